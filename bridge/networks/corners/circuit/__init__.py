"""HT3D as an integer circuit.

    directions     input: a channel for each set of gradient directions, and a spike at each edge pixel
    voters         for each plane, the edge pixels that vote in it
    hough          chains that relay each spike one row on; the input `clear` empties them after ηΔp steps
    u, s, c        relay a cell's last row; the inputs `shut_u` and `shut_s` end those two trains early
    leaking        beside each c: fires while the p1 and p2 that it drives are above 0, and so gives them their leak
    p1, p2         the patterns, as in the fused model
    arms           the OR of a cell's normal and flipped p2
    n6, n5         the OR of the arms at a corner's angle, and the AND of that with p2
    endpoints      the race; the input `hold` keeps a pixel out of it unless the input `edges` lets it in

The picture enters at step 0. `hough` fires from step 2, u, s and c from 3, p1 and p2 from 4, and the last vote is in by
step ηΔp + 7. The race fills the rest of the frame, but for its last step.

The relays keep nothing. The other Hough-space neurons are reset every 32 or 64 steps, and hear nothing from the picture
after the first of those resets; the second undoes the last leak. `endpoints` is reset at each frame's start. `hold`
silences it in the last step, so that no inhibition is under way by then.
"""

import numpy as np
from scipy.spatial import KDTree

from bridge.chip.circuit import Circuit
from bridge.chip.mapping import ChipMapping
from bridge.core.activity import Activity, Array, Shape, Spikes
from bridge.core.notes import tell
from bridge.networks.corners import synapses
from bridge.networks.corners.circuit.layout import Layout, layout_of
from bridge.networks.corners.circuit.stages import all_stages, clock_spikes, direction_sets
from bridge.networks.corners.circuit.timetable import timetable
from bridge.networks.corners.edge_map import NO_EDGE
from bridge.networks.corners.parameters import CornerParameters

NEAR_PX, NEAR_SHARE = 3, 0.9
STEPS_BEHIND = {"hough": 1, "u": 1, "s": 1, "c": 1, "p1": 1, "p2": 1, "n6": 2, "n5": 1}  # for `voters` and `arms`


def _as_fused(name: str, spikes: Spikes, layout: Layout) -> Spikes:
    """The same spikes, with the fused model's neuron numbers and steps."""
    steps, neurons = spikes.steps - STEPS_BEHIND[name], layout.layers[name].fused_numbers(spikes.neurons)
    if name == "n6" and layout.flips_share_n6:
        return Spikes.from_events(np.tile(steps, 2), np.append(neurons, neurons + synapses.cell_count(layout.space)))
    return Spikes(steps, neurons)


class CornerMapping(ChipMapping[CornerParameters]):
    output = "endpoints"
    also_read = ("n5",)
    crosscheck_side = 16
    approximation = "90% of points within 3 px, since stock LIF only approximates the linear leak"

    def circuit(self, size: Shape, params: CornerParameters) -> Circuit:
        layout = layout_of(size, params)
        times = timetable(layout.space, params)
        return all_stages(layout, times, params).circuit(times.frame_steps)

    def input_spikes(self, stimulus: Array, params: CornerParameters) -> dict[str, Spikes]:
        space = layout_of(stimulus.shape, params).space
        edges = Spikes.at_step(0, stimulus != NO_EDGE)
        channels = direction_sets(space).channel_of_code[stimulus.flat[edges.neurons]]
        directions = Spikes.from_events(edges.steps, channels * stimulus.size + edges.neurons)
        return {"edges": edges, "directions": directions} | clock_spikes(space, timetable(space, params), params)

    def translate(self, run: Activity, circuit: Circuit, stimulus: Array, params: CornerParameters) -> Activity:
        layout = layout_of(stimulus.shape, params)
        race = timetable(layout.space, params).race
        spikes = {"edges": Spikes.at_step(0, stimulus != NO_EDGE)}
        spikes |= {name: _as_fused(name, run.spikes[name], layout) for name in STEPS_BEHIND if name in run.spikes}
        fired = spikes["endpoints"] = run.spikes["endpoints"]

        if (fired.steps < race.first_step).any():
            tell(
                f"the circuit's race ranks up to {race.threshold // race.vote - 1} votes, and some pixels got more, so "
                "their votes and order may be wrong; raise delta_theta or the thresholds, or lower window_px"
            )
            fired = fired[np.sort(np.unique(fired.neurons, return_index=True)[1])]  # such a pixel may fire twice
        rise = fired.steps - race.first_step + 1
        votes = (race.threshold - rise) // race.vote
        cells, _ = synapses.patterns_to_pixels(layout.space, fired.neurons)
        corner_votes = np.isin(cells, spikes["n5"].neurons).reshape(2 * layout.space.planes, -1).sum(axis=0)
        return Activity(run.steps, {"points": np.stack([fired.neurons, votes, corner_votes], axis=1)}, spikes)

    def resembles(self, one: dict[str, Array], other: dict[str, Array], stimulus: Array) -> bool:
        first, second = (np.stack(np.divmod(run["points"][:, 0], stimulus.shape[1]), axis=1) for run in (one, other))
        if not (len(first) and len(second)):
            return len(first) == len(second)
        both_ways = (first, second), (second, first)
        return all((KDTree(these).query(those)[0] <= NEAR_PX).mean() >= NEAR_SHARE for these, those in both_ways)

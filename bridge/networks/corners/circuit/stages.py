"""The corner circuit's neurons and synapses, stage by stage. Synapses are counted here, and listed only on demand."""

from collections.abc import Callable
from functools import partial
from math import ceil
from typing import NamedTuple

import numpy as np

from bridge.chip.bundles import bundle, one_to_all, one_to_one
from bridge.chip.circuit import SCALE, Population, Source
from bridge.chip.connections import Bundle, Convolution
from bridge.chip.parts import Part
from bridge.chip.weights import synaptic_weight
from bridge.core.activity import Array, Spikes, spikes_of_one_neuron
from bridge.networks.corners import synapses, wiring
from bridge.networks.corners.circuit.layout import Layout, count_at_offsets, renumbered
from bridge.networks.corners.circuit.timetable import HOUGH_STEP, Timetable
from bridge.networks.corners.edge_map import ANY_DIRECTION
from bridge.networks.corners.parameters import UNITS_PER_SPIKE, CornerParameters, in_units
from bridge.networks.corners.synapses import Offsets, Pairs
from bridge.networks.corners.wiring import Space

SPIKE = 100  # the weight of c onto p1 and p2
LARGEST_HOLD = 255 * 2**7  # the largest weight within a 16-bit payload


class DirectionSets(NamedTuple):
    """Edge codes that vote in the same planes share a channel of `directions`, and likewise planes in `voters`."""

    channel_of_code: Array
    channel_of_plane: Array
    votes: Array  # channel of `voters` × channel of `directions`


def direction_sets(space: Space) -> DirectionSets:
    any_code = np.maximum(np.arange(space.voters.shape[1]), ANY_DIRECTION)  # so that NO_EDGE takes no channel
    by_plane, channel_of_code = np.unique(space.voters[:, any_code], axis=1, return_inverse=True)
    votes, channel_of_plane = np.unique(by_plane, axis=0, return_inverse=True)
    return DirectionSets(channel_of_code.ravel(), channel_of_plane.ravel(), votes)


def _in_circuit(layout: Layout, source: str, target: str, fused_pairs: Callable[[], Pairs]) -> Callable[[], Pairs]:
    return lambda: renumbered(fused_pairs(), layout.layers.get(source), layout.layers.get(target))


def _most_spikes(threshold: float, params: CornerParameters) -> int:
    """The most that a pattern neuron can fire in one frame, even with no leak."""
    return params.segment_px // (_vth(threshold, params) // SPIKE + 1)


def _vth(threshold: float, params: CornerParameters) -> int:
    """A circuit's neuron fires above its threshold, and the fused model's at it. No train gives more than ηΔp."""
    return min(ceil(in_units(threshold) * SPIKE / UNITS_PER_SPIKE) - 1, SPIKE * params.segment_px)


def _hold(space: Space, times: Timetable, params: CornerParameters) -> int:
    """Inhibition that outweighs all of a pixel's votes: at each angle, p1 as often as it can fire, and n5 once."""
    most_votes = 2 * space.planes * (_most_spikes(params.threshold, params) + 1)
    return synaptic_weight(min(times.race.vote * (most_votes + 1), LARGEST_HOLD))


def clock_spikes(space: Space, times: Timetable, params: CornerParameters) -> dict[str, Spikes]:
    """The inputs that are the same in every frame."""
    clearing_step = HOUGH_STEP + params.segment_px  # the first in which the chains are silent
    spikes = {"clear": spikes_of_one_neuron([clearing_step - 1])}
    for name in ("u", "s"):
        train_steps = synapses.subpattern_cells(space)[name] * space.delta_p
        spikes[f"shut_{name}"] = spikes_of_one_neuron(np.arange(HOUGH_STEP + train_steps, clearing_step))
    rows, columns = np.indices((times.race.radius_px + 1,) * 2)
    payloads = _hold(space, times, params) - wiring.head_starts(rows, columns, times.race)
    spikes["hold"] = Spikes.joined([Spikes.at_step(step, payloads) for step in (0, times.race.stop_step - 1)])
    return spikes


def _hough(layout: Layout) -> Part:
    space, hough, sets = layout.space, layout.layers["hough"], direction_sets(layout.space)
    image, pixels = (space.height, space.width), space.height * space.width

    def voters_to_hough() -> Pairs:
        voters = sets.channel_of_plane[:, None] * pixels + np.arange(pixels)
        return renumbered((voters.ravel(), synapses.hough_neurons(space, np.arange(pixels)).ravel()), None, hough)

    chains = _in_circuit(layout, "hough", "hough", partial(synapses.chains, space))
    pixels_per_row = 2 * space.delta_d + 2  # at most
    return Part(
        [Population("voters", (len(sets.votes), *image), vth=0), Population("hough", hough.size, vth=0)],
        [
            Convolution("directions", "voters", sets.votes[:, :, None, None].astype(np.int32)),
            bundle("voters", "hough", voters_to_hough, space.planes * pixels, pixels_per_row, 1),
            bundle("hough", "hough", chains, hough.size - hough.columns, 1, 1),
            one_to_all("clear", "hough", hough.size, -1),
        ],
        [Source("directions", (sets.votes.shape[1], *image), 1, pixels), Source("clear", (1,), 1, 1)],
    )


def _subpatterns(layout: Layout, times: Timetable, params: CornerParameters) -> Part:
    """The paper ends a train with a delayed copy of an earlier row. All edges enter at once, so a clock does the same.

    That spares delays of up to ηΔp steps, which would leave a core room for only a few hundred neurons.
    """
    cells, clock = layout.layers["c"].size, clock_spikes(layout.space, times, params)
    last_rows = _in_circuit(layout, "hough", "c", partial(synapses.hough_to_subpattern, layout.space, 0))
    return Part(
        [Population(name, cells, vth=0) for name in ("u", "s", "c")],
        [
            *(bundle("hough", name, last_rows, cells, 1, 1) for name in ("u", "s", "c")),
            *(one_to_all(f"shut_{name}", name, cells, -1) for name in ("u", "s")),
        ],
        [Source(name, (1,), 1, len(clock[name])) for name in ("shut_u", "shut_s")],
    )


def _patterns(layout: Layout, times: Timetable, params: CornerParameters) -> Part:
    """Stock LIF has no linear leak, so `leaking` supplies it.

    Its current does not decay, gains a spike's weight from c, and loses the leak with each of its own spikes. So the
    current follows an uninhibited pattern neuron's potential, and it fires for as long as there is something to lose.
    """
    layers, offsets, leak = layout.layers, synapses.pattern_inputs(layout.space), round(SPIKE * params.leak)
    p1_vth, p2_vth = _vth(params.threshold, params), _vth(params.corner_threshold, params)

    def link(source: str, target: str, where: Offsets, weight: float) -> Bundle:
        pairs = _in_circuit(layout, source, target, partial(synapses.subpattern_to_pattern, layout.space, where))
        count = count_at_offsets(layers[source], layers[target], where)
        return bundle(source, target, pairs, count, len(where.columns), round(weight))

    links = [
        one_to_one("c", "leaking", layers["c"].size, SPIKE * (leak > 0)),
        one_to_one("leaking", "leaking", layers["c"].size, -leak),
        link("c", "p1", offsets["centre"], SPIKE),
        link("leaking", "p1", offsets["centre"], -leak),
        link("c", "p1", offsets["endpoint_side"], -SPIKE * params.endpoint_penalty),
        link("u", "p1", offsets["overrun"], -SPIKE * params.overrun_penalty * params.segment_px),
        link("c", "p2", offsets["centre"], SPIKE),
        link("leaking", "p2", offsets["centre"], -leak),
        link("s", "p2", offsets["corner_side"], -SPIKE * params.corner_penalty),
    ]
    if _most_spikes(params.threshold, params) > 1:  # a neuron that has just fired has nothing to lose
        links.append(one_to_one("p1", "p1", layers["p1"].size, min(leak, p1_vth)))
    if _most_spikes(params.corner_threshold, params) > 1:  # n5 must not hear its p2 twice
        links.append(one_to_one("p2", "p2", layers["p2"].size, -SPIKE * params.segment_px))
    populations = [
        Population("leaking", layers["leaking"].size, vth=leak // 2, du=0, reset_interval=times.reset_steps),
        Population("p1", layers["p1"].size, vth=p1_vth, dv=0, reset_interval=times.reset_steps),
        Population("p2", layers["p2"].size, vth=p2_vth, dv=0, reset_interval=times.reset_steps),
    ]
    return Part(populations, links)


def _corners(layout: Layout, times: Timetable, params: CornerParameters) -> Part:
    """Where a plane's two flips have the same partners, they share `arms` and n6, with a quarter of the synapses."""
    space, (p2, arms, n6, n5) = layout.space, (layout.layers[name] for name in ("p2", "arms", "n6", "n5"))
    angles = np.arange(2 * space.planes)
    has_neurons = angles < n6.flips * space.planes
    partners = space.partners & has_neurons & has_neurons[:, None]
    fan_ins = partners.sum(axis=1)
    link_count = int(fan_ins @ n6.cells_by_plane[angles % space.planes])  # less a few beyond the space's rim
    arms_to_n6 = _in_circuit(layout, "arms", "n6", partial(synapses.p2_to_n6, space._replace(partners=partners)))

    def p2_to_arms() -> Pairs:
        return np.arange(p2.size), np.arange(p2.size) % arms.size

    def p2_to_n5() -> Pairs:
        return p2.own_numbers(n5.fused_numbers(np.arange(n5.size))), np.arange(n5.size)

    def n6_to_n5() -> Pairs:
        return np.arange(n5.size) % n6.size, np.arange(n5.size)

    most_n6_spikes = params.segment_px  # so n5 passes this only with its one p2 spike and an n6 spike, and only once
    return Part(
        [
            Population("arms", arms.size, vth=0),
            Population("n6", n6.size, vth=0),
            Population("n5", n5.size, vth=most_n6_spikes, dv=0, reset_interval=times.reset_steps),
        ],
        [
            bundle("p2", "arms", p2_to_arms, p2.size, p2.flips // arms.flips, 1),
            bundle("arms", "n6", arms_to_n6, link_count, int(fan_ins.max()), 1),
            bundle("p2", "n5", p2_to_n5, n5.size, 1, most_n6_spikes),
            bundle("n6", "n5", n6_to_n5, n5.size, 1, 1),
        ],
    )


def _endpoints(layout: Layout, times: Timetable, params: CornerParameters) -> Part:
    """Each place in the tile of head starts has a `hold`, which takes that much less than an edge spike gives back."""
    space, race, hold = layout.space, times.race, _hold(layout.space, times, params)
    image, pixels, period_px = (space.height, space.width), space.height * space.width, race.radius_px + 1

    def tile_to_pixels() -> Pairs:
        rows, columns = np.indices(image) % period_px
        return (rows * period_px + columns).ravel(), np.arange(pixels)

    votes = _in_circuit(layout, "p1", "endpoints", partial(synapses.patterns_to_pixels, space, np.arange(pixels)))
    window = partial(synapses.window_pairs, space, race.radius_px)
    down, across = (side + 2 * int(np.minimum(np.arange(side), race.radius_px).sum()) for side in image)
    angles = 2 * space.planes
    endpoints = Population(
        "endpoints",
        image,
        vth=race.threshold + race.first_step - 1,  # the bias raises v from the frame's start, not the race's
        dv=0,
        bias_mant=SCALE,
        reset_interval=times.frame_steps,
    )
    return Part(
        [endpoints],
        [
            bundle("hold", "endpoints", tile_to_pixels, pixels, 1, -1),
            one_to_one("edges", "endpoints", pixels, hold),
            *(bundle(name, "endpoints", votes, angles * pixels, angles, race.vote) for name in ("p1", "n5")),
            # More than the rest of the frame can give back.
            bundle(
                "endpoints", "endpoints", window, down * across - pixels, params.window_px**2 - 1, -times.frame_steps
            ),
        ],
        [Source("edges", image, 1, pixels), Source("hold", (period_px, period_px), hold, 2 * period_px**2)],
    )


def all_stages(layout: Layout, times: Timetable, params: CornerParameters) -> Part:
    return Part.joined(
        _hough(layout),
        _subpatterns(layout, times, params),
        _patterns(layout, times, params),
        _corners(layout, times, params),
        _endpoints(layout, times, params),
    )

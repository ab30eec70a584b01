"""The region network as an integer circuit: the edge circuit, the pooling, and the wave sheet.

    output -> edge_relay --------------------------------------------------------------> gates
                ^    +-> blocks -> over_2_steps ... -> strobed -> totals -> nearby ------> candidates
             shutter                                     ^          +-> groups -> everywhere ---^
                                                       strobe -> start

The pools are graded neurons. They divide, which rounds, so they are read only once, when they hold the whole frame.
The levels then depend on how often each edge neuron fired, and not on when.
"""

from dataclasses import replace
from math import prod

import numpy as np
from scipy import sparse

from bridge.chip.bundles import all_to_one, many_to_one, one_to_all, one_to_one
from bridge.chip.circuit import FORGET, Circuit, Population, Source
from bridge.chip.connections import Connection, Convolution, Projection
from bridge.chip.levelled_sheet import LAYERS
from bridge.chip.limits import MAX_WEIGHT
from bridge.chip.mapping import ChipMapping
from bridge.chip.parts import Part, graded
from bridge.chip.wave_labels import labels_of_waves, spike_steps
from bridge.chip.weights import synaptic_weight
from bridge.core.activity import Activity, Array, Shape, Spikes, spikes_of_one_neuron
from bridge.networks.edges.circuit import EdgeMapping
from bridge.networks.edges.circuit.timing import timetable
from bridge.networks.regions.parameters import RegionParameters
from bridge.networks.regions.wiring import (
    BLOCKS_PER_GROUP,
    GATE_BLUR,
    NEARBY_BLOCKS,
    STEPS_FROM_STROBE_TO_START,
    Pooling,
)

EDGES = EdgeMapping()
STEPS_FROM_DONE_TO_FINISHED = 3  # at least
SHARE_IN_MATCHING_REGIONS = 0.9


def _relay(pooling: Pooling) -> Part:
    """The sheet hears the edge neurons only while the shutter fires. Without their reset, as in NIR, they fire on.

    The threshold lies clear of one input's weight, since NIR's neurons keep a trace of the step before.
    """
    pixels = pooling.height * pooling.width
    return Part(
        [Population("edge_relay", (1, pooling.height, pooling.width), vth=3)],
        [
            one_to_one("output", "edge_relay", pixels, 2),
            one_to_all("shutter", "edge_relay", pixels, 2),
            Convolution("edge_relay", "gates", -np.outer(GATE_BLUR, GATE_BLUR)[None, None], padding=(1, 1)),
        ],
    )


def _totals(pooling: Pooling) -> Part:
    """`totals` sends once: the spikes of each leader's block, in the whole frame.

    The last stage before it has a threshold that only the strobe can pass, and `totals` takes the strobe off again.
    """
    spacing, plane = pooling.sheet.leader_spacing, (1, *pooling.sheet.leader_shape)
    leaders, margin = prod(plane), spacing // 2
    block = np.zeros((1, 1, 2 * margin + 1, 2 * margin + 1), np.int64)
    block[..., :spacing, :spacing] = 1
    most_spikes = pooling.most_spikes_in_a_block
    strobe_weight = synaptic_weight(most_spikes + 1)

    stages = ["blocks", *(f"over_{2**stage}_steps" for stage in range(1, pooling.doublings)), "strobed"]
    links: list[Connection] = [
        Convolution("edge_relay", "blocks", block, (margin, margin), stride=(spacing, spacing)),
        one_to_all("strobe", "strobed", leaders, strobe_weight),
        one_to_all("strobe", "totals", leaders, -strobe_weight, delay=1),
        one_to_one("strobed", "totals", leaders, 1),
    ]
    for stage in range(pooling.doublings):
        copy = one_to_one(stages[stage], stages[stage + 1], leaders, 1)
        links += [copy, replace(copy, delay=2**stage)]
    thresholds = {"strobed": most_spikes}
    return Part([graded(name, plane, thresholds.get(name, 0)) for name in (*stages, "totals")], links)


def _means(pooling: Pooling) -> Part:
    """The edge spikes near each leader, and those of the whole picture."""
    plane, reach = (1, *pooling.sheet.leader_shape), NEARBY_BLOCKS // 2
    leaders, window = prod(plane), np.ones((1, 1, NEARBY_BLOCKS, NEARBY_BLOCKS), np.int64)
    return Part(
        [graded("nearby", plane), graded("groups", pooling.groups), graded("everywhere", 1)],
        [
            Convolution("totals", "nearby", window, (reach, reach), weight_exp=-pooling.nearby_halvings),
            many_to_one("totals", "groups", leaders, BLOCKS_PER_GROUP, 1, weight_exp=-pooling.group_halvings),
            all_to_one("groups", "everywhere", pooling.groups, 1, weight_exp=-pooling.everywhere_halvings),
        ],
    )


def _leads(pooling: Pooling) -> Part:
    links: list[Connection] = [one_to_one("strobe", "start", 1, 1, delay=STEPS_FROM_STROBE_TO_START - 1)]
    for source, (mantissas, exponent) in pooling.lead_weights.items():
        if mantissas.any():
            weights = -mantissas.ravel()
            matrix = sparse.diags(weights, dtype=int) if source == "nearby" else weights[:, None]
            links.append(Projection(source, "candidates", matrix, weight_exp=exponent))
    last_level = (pooling.sheet.levels - 1) * pooling.sheet.lead_unit
    fine = last_level % (MAX_WEIGHT + 1)  # one synapse has too few bits for it
    # These reach the first leader alone.
    links += [one_to_one("start", "candidates", 1, -part) for part in (last_level - fine, fine) if part]
    return Part([Population("start", 1, vth=0)], links)


def after_edges(pooling: Pooling, lag: int = 0) -> Circuit:
    """All that follows the edge neurons, whose spikes are the input `output`, `lag` steps behind the fused model's."""
    sheet, duration = pooling.sheet, pooling.params.duration_ms
    parts = Part.joined(_relay(pooling), _totals(pooling), _means(pooling), _leads(pooling), sheet.parts("start"))
    inputs = [
        Source("output", (1, sheet.height, sheet.width), 1, sheet.height * sheet.width * duration),
        Source("shutter", (1,), 1, duration),
        Source("strobe", (1,), 1, 1),
    ]
    return parts.circuit(lag + pooling.start_step + sheet.most_steps(), inputs, stop_on="done")


def timing_spikes(pooling: Pooling, lag: int = 0) -> dict[str, Spikes]:
    """The inputs that are the same for every frame."""
    return {
        "shutter": spikes_of_one_neuron(lag + np.arange(pooling.params.duration_ms)),
        "strobe": spikes_of_one_neuron([lag + pooling.strobe_step]),
    }


def _in_time_with_resets(period: int) -> Part:
    """The edge neurons are reset by the chip's clock, so a frame must last a whole number of their periods.

    From `done`, `waiting` fires on a current that lasts until its own reset. `finished` marks where it stops.
    """
    return Part(
        [
            Population("waiting", 1, vth=0, du=0, dv=FORGET, reset_interval=period, reset_offset=period - 2),
            Population("finished", 1, vth=0),
        ],
        [
            one_to_one("done", "waiting", 1, MAX_WEIGHT),
            one_to_one("waiting", "finished", 1, 1, delay=1),
            one_to_one("waiting", "finished", 1, -1),
        ],
    )


def share_in_matching_regions(one: Array, other: Array) -> float:
    """The share of pixels that agree, where each region matches the other labelling's that it overlaps most."""
    overlaps = sparse.csr_matrix((np.ones(one.size), (one.ravel(), other.ravel())))
    return float(min(overlaps.max(axis=axis).sum() for axis in (0, 1)) / one.size)


class RegionMapping(ChipMapping[RegionParameters]):
    output = "pixels"
    also_read = ("output", "done")
    crosscheck_side = 20
    approximation = "99% of pixels within one edge spike, as in `edges`, and 90% of pixels in matching regions"

    def frame_size(self, stimulus_shape: Shape, params: RegionParameters) -> Shape:
        return EDGES.frame_size(stimulus_shape, params.edges)

    def circuit(self, size: Shape, params: RegionParameters) -> Circuit:
        edges, times = EDGES.circuit(size, params.edges), timetable(params.edges)
        rest = after_edges(Pooling(size[-2], size[-1], params), times.output_lag)
        parts = Part.joined(
            Part(edges.populations, edges.connections),
            Part(rest.populations, rest.connections),
            _in_time_with_resets(times.frame_steps),
        )
        periods = -(-(rest.steps + STEPS_FROM_DONE_TO_FINISHED) // times.frame_steps)
        inputs = [*edges.inputs, *(source for source in rest.inputs if source.name != "output")]
        return parts.circuit(periods * times.frame_steps, inputs, stop_on="finished")

    def input_spikes(self, stimulus: Array, params: RegionParameters) -> dict[str, Spikes]:
        pooling = Pooling(stimulus.shape[-2], stimulus.shape[-1], params)
        return EDGES.input_spikes(stimulus, params.edges) | timing_spikes(pooling, timetable(params.edges).output_lag)

    def translate(self, run: Activity, circuit: Circuit, stimulus: Array, params: RegionParameters) -> Activity:
        edges, lag = EDGES.translate(run, circuit, stimulus, params.edges), timetable(params.edges).output_lag
        spikes = {name: run.spikes[name].later(-lag) for name in LAYERS if name in run.spikes}
        outputs = {"spike_step": spike_steps(spikes["pixels"], stimulus.shape[-2:])} | edges.outputs
        return Activity(int(spikes["done"].steps[0]) + 1, outputs, edges.spikes | spikes)

    def resembles(self, one: dict[str, Array], other: dict[str, Array], stimulus: Array) -> bool:
        """Only the edge neurons are rounded, so the same counts must give the same waves."""
        if np.array_equal(one["strength"], other["strength"]):
            return np.array_equal(one["spike_step"], other["spike_step"])
        labels = (labels_of_waves(outputs["spike_step"])[0] for outputs in (one, other))
        return EDGES.resembles(one, other, stimulus) and share_in_matching_regions(*labels) >= SHARE_IN_MATCHING_REGIONS

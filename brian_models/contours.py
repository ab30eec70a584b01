"""The layers that thin the edge filters' spikes into contours, as Brian2 equations. They are not in the paper.

    filters -> rivals -> crests -> output
    filters ----------->  lines -> output
    filters -> inhibitor -> lines

No neuron here leaks. The filters fire for T steps. Each step applies the threshold, delivers the spikes, and resets.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from brian2 import NeuronGroup, SpikeMonitor, Synapses, mV

from brian_models.runner import Layer, Model
from bridge.core.activity import Array, Shape
from bridge.networks.edges import contours
from bridge.networks.edges.parameters import EdgeParameters

Kernels = Mapping[tuple[int, int], Array]  # a weight matrix for each (target plane, source plane) that is connected

# Sums of this step's filter spikes. They keep nothing, and stand for synapses too many to list one by one.
COUNTS = "S : 1  # of one channel's filters at a pixel, or of one orientation's"
POOLS = """
P : 1         # the channels' S, under a small Gaussian
S_row : 1     # the channels' S, summed along the surround's row
S_around : 1  # and over the whole surround
"""

RIVAL = """
v : 1
lead : 1  # a neighbour's P less the pixel's own, or a like difference
"""
RIVAL_LISTENS = "v += lead"
RIVAL_FIRES = "timestep(t, dt) == T and v > 0"

LINE = """
v : volt
centre_surround : 1  # P - surround * mean S nearby
S_along : 1          # its orientation's S, weighted along its line
levels_left = T + levels - timestep(t, dt) : integer
"""
LINE_LISTENS = "v += w * (centre_surround + S_along)"
LINE_IS_INHIBITED = "v_post -= w * inhibitor * v_pre / pixels"
LINE_FIRES = "0 <= levels_left and levels_left < levels and v > levels_left * theta"

INHIBITOR = """
v : 1        # the payload of its spike
arrived : 1  # all the filters' spikes of the step before
"""

# The order of what follows the filters' spikes within a step.
POOLING, SUMMING_COLUMNS, WEIGHING, DELIVERING, CLEARING = range(5)


def _correlating(
    source: Any, target: Any, shape: Shape, kernels: Kernels, summed: str = "", on_pre: str | None = None
) -> Any:
    """Synapses whose weights K correlate the source's planes with the kernels."""
    rows, columns = (axis.ravel() for axis in np.indices(shape))
    listed = [np.empty((3, 0))]
    for (target_plane, source_plane), kernel in kernels.items():
        places = np.argwhere(kernel)
        for weight, (down, across) in zip(kernel[kernel != 0], places - np.array(kernel.shape) // 2, strict=True):
            y, x = rows + down, columns + across
            inside = np.flatnonzero((y >= 0) & (y < shape[0]) & (x >= 0) & (x < shape[1]))
            heard = y[inside] * shape[1] + x[inside]
            ends = source_plane * len(rows) + heard, target_plane * len(rows) + inside
            listed.append(np.array([*ends, np.full(len(inside), weight)]))
    sources, targets, weights = np.hstack(listed)
    synapses = Synapses(source, target, "K : 1\n" + summed, on_pre=on_pre)
    if len(sources):
        synapses.connect(i=sources.astype(int), j=targets.astype(int))
        synapses.K = weights
    synapses.active = bool(len(sources))  # Brian2 refuses to run synapses that join nothing
    return synapses


def _summed(order: int, source: Any, target: Any, shape: Shape, kernels: Kernels, equation: str) -> Any:
    synapses = _correlating(source, target, shape, kernels, summed=f"{equation} : 1 (summed)")
    for updater in synapses.summed_updaters.values():
        updater.when, updater.order = "after_synapses", order
    return synapses


def _as_kernels(weights: Array) -> Kernels:
    """The weights, given as target planes × source planes × height × width, by pair of planes."""
    return {(target, source): weights[target, source] for target, source in np.ndindex(weights.shape[:2])}


def _dendrites(filters: Any, rivals: Any, lines: Any, shape: Shape, params: EdgeParameters) -> list[Any]:
    """The groups and synapses that take the filters' spikes to the rivals and the lines."""
    pixels, one = shape[0] * shape[1], np.ones((1, 1))
    channels = len(filters) // pixels // params.directions
    groups = contours.filter_groups(params, channels, params.directions)
    counts, pools = NeuronGroup(len(groups) * pixels, COUNTS), NeuronGroup(pixels, POOLS)
    counts.run_regularly("S = 0", when="after_synapses", order=CLEARING)

    side = np.ones((1, 2 * params.surround_radius_px + 1))
    taps = [contours.pool_taps(params, channel) for channel in range(channels)]
    gaussians = {(0, channel): np.outer(each, each) for channel, each in enumerate(taps)}
    along_row = {(0, channel): side for channel in range(channels)}
    along_line = {(line, channels + line): each for line, each in enumerate(contours.collinear_weights(params))}
    to_each_line = {(line, 0): one for line in range(params.orientations)}
    centre_surround = f"centre_surround_post = P_pre - {params.surround / params.surround_area!r} * S_around_pre"
    return [
        counts,
        pools,
        _correlating(filters, counts, shape, _as_kernels(groups[..., None, None]), on_pre="S_post += K"),
        _summed(POOLING, counts, pools, shape, gaussians, "P_post = K * S_pre"),
        _summed(POOLING, counts, pools, shape, along_row, "S_row_post = S_pre"),
        _summed(SUMMING_COLUMNS, pools, pools, shape, {(0, 0): side.T}, "S_around_post = S_row_pre"),
        _summed(WEIGHING, pools, rivals, shape, _as_kernels(contours.RIVAL_WEIGHTS[:, None]), "lead_post = K * P_pre"),
        _summed(WEIGHING, pools, lines, shape, to_each_line, centre_surround),
        _summed(WEIGHING, counts, lines, shape, along_line, "S_along_post = K * S_pre"),
    ]


def contour_model(filters: Any, shape: Shape, params: EdgeParameters) -> Model:
    pixels = shape[0] * shape[1]
    constants = {
        "T": params.steps,
        "levels": params.levels,
        "theta": params.threshold * mV,
        "w": params.output_weight_mv * mV,
        "inhibitor": params.inhibitor,
        "pixels": pixels,
    }

    def neurons(name: str, count: int, equations: str, threshold: str, reset: str) -> Any:
        return NeuronGroup(count, equations, threshold=threshold, reset=reset, namespace=constants, name=name)

    rivals = neurons("rivals", len(contours.RIVALS) * pixels, RIVAL, RIVAL_FIRES, "v = 0")
    crests = neurons(
        "crests", len(contours.CREST_WEIGHTS) * pixels, "v : 1", f"v > {contours.CREST_THRESHOLD}", "v = 0"
    )
    lines = neurons("lines", params.orientations * pixels, LINE, LINE_FIRES, "v = 0*mV")
    inhibitor = neurons("inhibitor", 1, INHIBITOR, "v > 0", "")
    inhibitor.run_regularly("v = arrived\narrived = 0", when="groups")
    # A crest weighs as much as all of a pixel's lines, so it takes a crest and a line to fire it. It has no reset.
    output = neurons("output", pixels, "v : 1", f"v > {params.orientations}", "")

    gathering = Synapses(filters, inhibitor, on_pre="arrived_post += 1")
    inhibiting = Synapses(inhibitor, lines, on_pre=LINE_IS_INHIBITED, namespace=constants)
    for everywhere in (gathering, inhibiting):
        everywhere.connect()
    weights = [
        (rivals, crests, contours.CREST_WEIGHTS),
        (crests, output, np.full((1, len(contours.CREST_WEIGHTS), 1, 1), params.orientations)),
        (lines, output, np.ones((1, params.orientations, 1, 1))),
    ]
    synapses = [_correlating(pre, post, shape, _as_kernels(each), on_pre="v_post += K") for pre, post, each in weights]
    listening = [gathering, *_dendrites(filters, rivals, lines, shape, params)]
    adding_up = [
        group.run_regularly(code, when="after_synapses", order=DELIVERING)
        for group, code in ((rivals, RIVAL_LISTENS), (lines, LINE_LISTENS))
    ]

    counter = SpikeMonitor(output, record=False)
    return Model(
        layers={
            "filters": Layer(filters, unit=mV),
            "inhibitor": Layer(inhibitor, potential=None, payload="v"),
            "rivals": Layer(rivals),
            "crests": Layer(crests),
            "lines": Layer(lines, unit=mV),
            "output": Layer(output),
        },
        others=[*listening, inhibiting, *synapses, counter],
        steps=params.frame_steps,
        read_out=lambda: {"strength": np.array(counter.count, np.int32).reshape(shape)},
        early=(params.steps, [filters, *listening, *adding_up]),
    )

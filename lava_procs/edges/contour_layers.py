"""The layers that thin edges into contours, a frame or a step at a time. `bridge.networks.edges.contours` wires them.

None of these neurons leaks, or fires before the filters have finished. So a whole frame needs only each filter's spike
count, and its spikes follow from the sums.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from bridge.core.activity import Activity, Array, Shape, Spikes
from bridge.core.jit import in_parallel
from bridge.networks.edges.contours import (
    CREST_THRESHOLD,
    CREST_WEIGHTS,
    RIVAL_WEIGHTS,
    collinear_weights,
    filter_groups,
    pool_taps,
)
from bridge.networks.edges.parameters import EdgeParameters
from lava_procs.edges.filter_layer import ROWS_PER_THREAD, FilterLayer
from lava_procs.edges.kernels import lateral, pooling
from lava_procs.simulation import Step

STRIP_PIXELS, LEAST_STRIP_ROWS = 2**16, 64  # thinned at once; the rows around a strip are summed twice


class _Fired(NamedTuple):
    """Each is planes × H × W."""

    rivals: Array
    crests: Array
    lines: Array  # how many steps before the frame's end each fires; 0 for never


def _weighed(plane: Array, weights: Array) -> Array:
    return lateral.weigh(np.ascontiguousarray(plane, float), np.ascontiguousarray(weights, float))


def _blurred(plane: Array, taps: Array) -> Array:
    return _weighed(_weighed(plane, taps[None]), taps[:, None])


def _from_filters(params: EdgeParameters, counts: Array) -> tuple[Array, Array]:
    """What the rivals get, in spikes, and the lines, in mV, from the spikes of `filter_groups` × H × W."""
    by_channel, by_orientation = np.split(counts, [-params.orientations])
    pooled = np.sum([_blurred(plane, pool_taps(params, channel)) for channel, plane in enumerate(by_channel)], axis=0)
    around = _blurred(by_channel.sum(axis=0), np.ones(2 * params.surround_radius_px + 1))
    centre_surround = pooled - params.surround / params.surround_area * around
    lines = np.array([_weighed(*each) for each in zip(by_orientation, collinear_weights(params), strict=True)])
    lines += centre_surround
    lines *= params.output_weight_mv
    return np.array([_weighed(pooled, weights) for weights in RIVAL_WEIGHTS]), lines


def _from_inhibitor_mv(params: EdgeParameters, spikes: int, pixels: int) -> float:
    return -params.output_weight_mv * params.inhibitor * spikes / pixels


def _from_rivals(fired: Array) -> Array:
    heard = np.zeros((len(CREST_WEIGHTS), *fired.shape[1:]))
    for crest, rival in np.argwhere(CREST_WEIGHTS.any(axis=(2, 3))):
        heard[crest] += _weighed(fired[rival], CREST_WEIGHTS[crest, rival])
    return heard


def _group_counts(filters: FilterLayer) -> Array:
    """The whole frame's spikes, as `filter_groups` × H × W."""
    groups = filter_groups(filters.params, filters.channels, filters.per_channel)
    members = [np.flatnonzero(group) for group in groups]
    counts = np.empty((len(groups), filters.height, filters.width), np.uint16)

    def count_rows(start: int, stop: int) -> None:
        for rows, trains in filters.bands(start, stop):
            each = np.empty(trains.shape[1:], np.int32)
            pooling.count_spikes(trains.reshape(len(trains), -1), each.ravel())
            for plane, chosen in zip(counts, members, strict=True):
                plane[rows] = each[chosen].sum(axis=0, dtype=np.int32).reshape(-1, filters.width)

    in_parallel(count_rows, filters.height, ROWS_PER_THREAD)
    return counts


def _fired_in(params: EdgeParameters, counts: Array, rows: slice, inhibition_mv: float) -> _Fired:
    pool_px = max(len(pool_taps(params, channel)) for channel in (0, 1)) // 2
    reach = max(params.surround_radius_px, params.collinear_radius_px, pool_px + 2)  # a rival and a crest add 1 each
    first = max(rows.start - reach, 0)
    rivals, lines_mv = _from_filters(params, counts[:, first : rows.stop + reach])
    inside, fired = slice(rows.start - first, rows.stop - first), rivals > 0
    levels = np.ceil((lines_mv[:, inside] + inhibition_mv) / params.threshold).clip(0, params.levels)
    return _Fired(fired[:, inside], _from_rivals(fired)[:, inside] > CREST_THRESHOLD, levels.astype(np.uint8))


def _spikes(params: EdgeParameters, filters: Spikes, fired: _Fired, strength: Array) -> dict[str, Spikes]:
    lines, marked = np.flatnonzero(fired.lines), np.flatnonzero(strength)
    end, lasting = params.frame_steps, strength.flat[marked]
    totals = np.bincount(filters.steps)
    busy = np.flatnonzero(totals)
    output = [(step, marked[lasting >= end - step]) for step in range(end - params.levels, end)]
    return {
        "filters": filters,
        "inhibitor": Spikes.from_events(busy + 1, 0 * busy, totals[busy]),
        "rivals": Spikes.at_step(params.steps, fired.rivals),
        "crests": Spikes.at_step(params.steps + 1, fired.crests),
        "lines": Spikes.from_events(end - 1 - fired.lines.flat[lines].astype(int), lines),
        "output": Spikes.joined([Spikes(np.full(len(firing), step, np.int32), firing) for step, firing in output]),
    }


class ContourLayers:
    def __init__(self, stimulus_shape: Shape, params: EdgeParameters) -> None:
        self.channels, self.shape, self.params = stimulus_shape[0], stimulus_shape[1:], params
        self._last_total = 0  # of the filters' spikes in the step before, which the inhibitor sends in this one

    def run(self, filters: FilterLayer, record: bool) -> Activity:
        params, counts, strength = self.params, _group_counts(filters), np.empty(self.shape, np.int32)
        inhibition_mv = _from_inhibitor_mv(params, int(counts[: self.channels].sum()), strength.size)
        strip_rows = max(STRIP_PIXELS // filters.width, LEAST_STRIP_ROWS)

        def thin_rows(start: int, stop: int) -> list[_Fired]:
            recorded = []
            for first in range(start, stop, strip_rows):
                rows = slice(first, min(first + strip_rows, stop))
                fired = _fired_in(params, counts, rows, inhibition_mv)
                strength[rows] = fired.lines.max(axis=0) * fired.crests.any(axis=0)
                recorded += [fired] if record else []
            return recorded

        strips = [strip for share in in_parallel(thin_rows, filters.height, LEAST_STRIP_ROWS) for strip in share]
        activity = Activity(params.frame_steps, {"strength": strength})
        if record:
            whole = _Fired(*(np.concatenate(layer, axis=1) for layer in zip(*strips, strict=True)))
            activity.spikes = _spikes(params, filters.recorded_spikes(), whole, strength)
        return activity

    @cached_property
    def _potentials(self) -> dict[str, Array]:
        planes = {"rivals": len(RIVAL_WEIGHTS), "crests": len(CREST_WEIGHTS), "lines": self.params.orientations}
        return {name: np.zeros((count, *self.shape)) for name, count in planes.items()} | {
            "output": np.zeros(self.shape)
        }

    @property
    def v(self) -> Array:
        return self._potentials["output"]

    def step(self, step: int, filter_spikes: Array) -> Step:
        """Every neuron, given this step's spikes as filters × pixels: threshold, deliver, and reset."""
        params, v = self.params, self._potentials
        levels_left = params.steps + params.levels - step
        thresholds = {
            "rivals": 0 if step == params.steps else np.inf,
            "crests": CREST_THRESHOLD,
            "lines": levels_left * params.threshold if 0 <= levels_left < params.levels else np.inf,
            "output": params.orientations,
        }
        fired = {name: v[name] > threshold for name, threshold in thresholds.items()}

        v["lines"] += _from_inhibitor_mv(params, self._last_total, self.v.size)
        self._last_total = int(filter_spikes.sum())
        if self._last_total:
            counts = filter_groups(params, self.channels, params.directions) @ filter_spikes
            rivals, lines_mv = _from_filters(params, counts.reshape(-1, *self.shape))
            v["rivals"] += rivals
            v["lines"] += lines_mv
        if fired["rivals"].any():
            v["crests"] += _from_rivals(fired["rivals"])
        v["output"] += params.orientations * fired["crests"].sum(axis=0) + fired["lines"].sum(axis=0)

        for name in ("rivals", "crests", "lines"):  # an output neuron keeps its potential, and so goes on firing
            v[name][fired[name]] = 0
        return {"output": fired["output"].astype(np.int64)}, v

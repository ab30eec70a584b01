"""Coincidence detectors, a row of the image at a time.

    v <- max(floor(v·kept) + floor(gain[t]·h + bias[t]) - constant_leak, 0);  at v >= threshold send v, and v <- 0

h is the weight of the spikes that arrive at step t. A row's h is first added up for all the steps, in one of two ways
that give the same sums, and then its detectors are stepped. Potentials are whole numbers, held in floats because
those multiply faster than 64-bit integers.
"""

from typing import NamedTuple

import numpy as np
from numba import float64, int32, uint8
from numpy.typing import DTypeLike

from bridge.core.activity import Array
from bridge.core.jit import inlined, kernel
from bridge.core.vectors import Vector, VectorType, as_vector, floor, load, store, where

HALF_BYTE_BITS = 4  # where weights are 0 or 1, two rows of detectors share each byte, and so each addition
BUNDLE = 4  # shifted lines added in one pass
# At most three of those are pairs, and a line holds two rows of points. So their sum fits half a byte.
BUNDLE_POINTS = 2 * (2 * BUNDLE - 1)
BUNDLED_WEIGHT = 255 // BUNDLE_POINTS  # the largest whose sum still fits a whole byte
LINE_KINDS = 3
ALONE, WITH_RIGHT, WITH_LOWER = range(LINE_KINDS)  # a line holds points, or their sums with that neighbour
EMPTY_LINE = -1

BYTES_PX, DOUBLES_PX = 128, 32  # pixels taken at once
BYTES, SUMS = VectorType(uint8, BYTES_PX), VectorType(int32, BYTES_PX)
COUNTS, DOUBLES = VectorType(int32, DOUBLES_PX), VectorType(float64, DOUBLES_PX)


class Points(NamedTuple):
    """The spikes that start an epoch."""

    weights: Array  # sets × H × W
    heaviest: int
    crowded: bool  # whether to deliver them by whole rows; the two lists are then empty
    row_starts: Array  # where each row of each set starts among `columns`
    columns: Array


class Synapses(NamedTuple):
    """The part of the stencils that delivers within some steps. A run shares its input set and its row offset."""

    run_sets: Array
    run_row_offsets: Array
    run_starts: Array  # where each run starts among the synapses, and where the last one stops
    column_offsets: Array
    arrival_steps: Array  # counted from the first of these steps


class Bundles(NamedTuple):
    """The same synapses, for delivery by rows. `bundles.py` makes them."""

    steps: Array  # at which each bundle delivers, in order
    lines: Array  # bundles × BUNDLE: a flat index into set × row offset × kind, or EMPTY_LINE
    column_offsets: Array
    radius: int


class Neuron(NamedTuple):
    threshold: float
    kept: float  # the share of v that is left after a step
    constant_leak: float


class Schedule(NamedTuple):
    """One value for each step to take."""

    gain: Array
    bias: Array
    pooling: Array  # empty where the largest payload is kept


class State(NamedTuple):
    """What the steps change. `v` and `sent` may be empty, where nobody will read them."""

    v: Array  # H × W
    tally: Array  # H × W: the largest payload, or the weighted sum of their squares
    sent: Array  # steps × H × W payloads


@kernel
def list_points(weights: Array) -> tuple[Array, Array]:
    """`row_starts` and `columns` of `Points`."""
    rows = weights.reshape(-1, weights.shape[2])
    row_starts, columns = np.zeros(len(rows) + 1, np.int64), np.empty(np.count_nonzero(rows) + 1, np.int32)
    count = 0
    for row in range(len(rows)):
        for column in range(rows.shape[1]):
            columns[count] = column  # overwritten unless it is a point, which spares a branch
            count += rows[row, column] != 0
        row_starts[row + 1] = count
    return row_starts, columns


@kernel
def _deliver_by_spikes(points: Points, synapses: Synapses, places: Array, row: int, arrived: Array) -> None:
    """Each point adds its weight to the detectors of this row that it reaches.

    `places` has each synapse's place in the flattened `arrived`, for a point in column 0.
    """
    weights, row_starts, columns = points.weights, points.row_starts, points.columns
    height, flat = weights.shape[1], arrived.ravel()
    for run in range(len(synapses.run_sets)):
        input_set, source_row = synapses.run_sets[run], row - synapses.run_row_offsets[run]
        if 0 <= source_row < height:
            targets = places[synapses.run_starts[run] : synapses.run_starts[run + 1]]
            listed_row = input_set * height + source_row
            for point in range(row_starts[listed_row], row_starts[listed_row + 1]):
                column = np.uint64(columns[point])  # an unsigned index is not checked for wrapping around
                weight = weights[input_set, source_row, columns[point]]
                for target in range(len(targets)):
                    flat[targets[target] + column] += weight


@inlined
def _folded(weights: Array, row: int, offset: int, x: int) -> Vector:
    """The sum of the rows that far above and below. Lanes beyond the image's width hold other rows' points."""
    height, width = weights.shape
    total = as_vector(BYTES, 0)
    if row >= offset:
        total = load(BYTES, weights, (row - offset) * width + x)
    if offset and row + offset < height:
        total = total + load(BYTES, weights, (row + offset) * width + x)
    return total


@kernel
def _fill_lines(weights: Array, row: int, rows: int, radius: int, lines: Array) -> None:
    """For one row of detectors, or for two, of which the first gets the upper half of each byte.

    Each line has `radius` zeros before the image's first column, and at least as many after its last.
    """
    width, length = weights.shape[2], lines.shape[1]
    for input_set in range(len(weights)):
        image, first_line = weights[input_set], input_set * (radius + 1) * LINE_KINDS
        for offset in range(radius + 1):
            alone = (first_line + offset * LINE_KINDS + ALONE) * length + radius
            for x in range(0, width, BYTES_PX):
                points = _folded(image, row, offset, x)
                if rows == 2:
                    points = points * (1 << HALF_BYTE_BITS) + _folded(image, row + 1, offset, x)
                store(lines, alone + x, points)
            store(lines, alone + width, as_vector(BYTES, 0))
        for offset in range(radius + 1):
            line = first_line + offset * LINE_KINDS
            for x in range(0, width + radius, BYTES_PX):
                alone = (line + ALONE) * length + x
                points = load(BYTES, lines, alone)
                store(lines, (line + WITH_RIGHT) * length + x, points + load(BYTES, lines, alone + 1))
                store(lines, (line + WITH_LOWER) * length + x, points + load(BYTES, lines, alone + LINE_KINDS * length))


@inlined
def _write(arrived: Array, start: int, sums: Vector, adds: bool) -> None:
    if adds:
        store(arrived, start, as_vector(SUMS, sums) + load(SUMS, arrived, start))
    else:
        store(arrived, start, sums)


@kernel
def _deliver_by_rows(lines: Array, heaviest: int, steps: Array, places: Array, rows: int, arrived: Array) -> None:
    """Each synapse adds a whole shifted line. Sums stay in bytes while they fit, since a vector holds most of those.

    `arrived` is 2 × steps × W, for the `rows` of detectors that share the bytes of `lines`.
    """
    _, step_count, width = arrived.shape
    bundles_per_byte = BUNDLED_WEIGHT // heaviest
    for x in range(0, width, BYTES_PX):
        wholes = upper_halves = as_vector(BYTES, 0)
        added, last_step = 0, -1
        for bundle in range(len(steps)):
            total = as_vector(BYTES, 0)
            for member in range(BUNDLE):
                total = total + load(BYTES, lines, places[bundle, member] + x)
            wholes, upper_halves = wholes + total, upper_halves + (total >> HALF_BYTE_BITS)
            step, added = steps[bundle], added + 1
            if added == bundles_per_byte or bundle + 1 == len(steps) or steps[bundle + 1] != step:
                if rows == 2:
                    _write(arrived, step * width + x, upper_halves, step == last_step)
                    # This leaves the lower halves' sum, however often `wholes` has wrapped around.
                    wholes = wholes - upper_halves * (1 << HALF_BYTE_BITS)
                _write(arrived, ((rows - 1) * step_count + step) * width + x, wholes, step == last_step)
                wholes = upper_halves = as_vector(BYTES, 0)
                added, last_step = 0, step


@inlined
def _fire(neuron: Neuron, gain: float, bias: float, arrived: Array, v: Array, payload: Array) -> None:
    threshold, kept = neuron.threshold, neuron.kept
    offset = bias - neuron.constant_leak  # a whole number may move inside the floor
    for x in range(len(v)):
        level = np.floor(gain * arrived[x] + offset)
        if kept:
            level += np.floor(v[x] * kept)
        payload[x] = level if level >= threshold else 0.0
        v[x] = level if (level > 0) & (level < threshold) else 0.0


@inlined
def _read_out(pooling: Array, step: int, payload: Array, tally: Array) -> None:
    if len(pooling):
        weight = float(pooling[step])
        for x in range(len(tally)):
            tally[x] += weight * payload[x] * payload[x]
    else:
        for x in range(len(tally)):
            tally[x] = payload[x] if payload[x] > tally[x] else tally[x]


@kernel
def _tally_row(neuron: Neuron, schedule: Schedule, arrived: Array, margin: int, tally: Array) -> None:
    """`_fire` and `_read_out` in one pass, for detectors that keep no potential from one step to the next."""
    threshold, pooled = neuron.threshold, len(schedule.pooling) > 0
    for x in range(0, len(tally), DOUBLES_PX):
        total = load(DOUBLES, tally, x)
        for step in range(len(schedule.gain)):
            arriving = load(COUNTS, arrived, step * arrived.shape[1] + margin + x)
            offset = schedule.bias[step] - neuron.constant_leak
            level = floor(schedule.gain[step] * as_vector(DOUBLES, arriving) + offset)
            sent = total + schedule.pooling[step] * level * level if pooled else where(level > total, level, total)
            total = where(level >= threshold, sent, total)
        store(tally, x, total)


@kernel
def _step_row(neuron: Neuron, schedule: Schedule, arrived: Array, margin: int, row: int, state: State) -> None:
    tally, sent = state.tally[row], state.sent
    if not (neuron.kept or state.v.size or sent.size):
        _tally_row(neuron, schedule, arrived, margin, tally)
        return
    v = state.v[row] if state.v.size else np.zeros(len(tally))
    payload = np.empty(len(tally))
    for step in range(len(schedule.gain)):
        _fire(neuron, schedule.gain[step], schedule.bias[step], arrived[step, margin:], v, payload)
        _read_out(schedule.pooling, step, payload, tally)
        if sent.size:
            for x in range(len(payload)):
                sent[step, row, x] = payload[x]


@kernel
def detect_rows(
    points: Points,
    synapses: Synapses,
    bundles: Bundles,
    neuron: Neuron,
    schedule: Schedule,
    state: State,
    sum_type: DTypeLike,
    first_row: int,
    stop_row: int,
) -> None:
    """Take the schedule's steps. `sum_type` must hold the largest weight that can arrive in one."""
    set_count, _, width = points.weights.shape
    steps, padded_width = len(schedule.gain), -(-width // BYTES_PX) * BYTES_PX
    if len(bundles.steps):
        radius, rows_per_byte = bundles.radius, 2 if points.heaviest == 1 else 1
        together = np.zeros((2, steps, padded_width), sum_type)
        length = padded_width + 2 * radius + BYTES_PX
        lines = np.zeros((set_count * (radius + 1) * LINE_KINDS + 1, length), np.uint8)  # the last stays empty
        places = bundles.lines % len(lines) * length + radius + bundles.column_offsets
        for top_row in range(first_row, stop_row, rows_per_byte):
            rows = min(rows_per_byte, stop_row - top_row)
            _fill_lines(points.weights, top_row, rows, radius, lines)
            _deliver_by_rows(lines, points.heaviest, bundles.steps, places, rows, together)
            for row in range(rows):
                _step_row(neuron, schedule, together[row], 0, top_row + row, state)
    else:
        margin = np.abs(synapses.column_offsets).max() if len(synapses.column_offsets) else 0
        arrived = np.empty((steps, padded_width + 2 * margin), sum_type)  # the margins take what misses the image
        places = (synapses.arrival_steps * arrived.shape[1] + margin + synapses.column_offsets).astype(np.uint64)
        for row in range(first_row, stop_row):
            arrived[:] = 0
            _deliver_by_spikes(points, synapses, places, row, arrived)
            _step_row(neuron, schedule, arrived, margin, row, state)

"""Coincidence detectors, a row of the image at a time.

    v <- max(floor(v·kept) + floor(gain[t]·h + bias[t]) - constant_leak, 0);  at v >= threshold send v, and v <- 0

h is the weight of the spikes that arrive at step t. A row's h is first added up for all the steps, in one of two ways
that give the same sums, and then its detectors are stepped. Potentials are whole numbers, held in floats because
those multiply faster than 64-bit integers.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from bridge.core.activity import Array
from bridge.core.jit import inlined, kernel

HALF_BYTE = 16  # where weights are 0 or 1, two rows of detectors share each byte, and so each addition
BUNDLE = 7  # shifted lines added in one pass; a line holds two rows of points, so their sum fits half a byte
BUNDLED_WEIGHT = 255 // (2 * BUNDLE)  # the largest whose sum still fits a whole byte
VECTOR_PX = 128  # rows are padded to a multiple of this, which leaves the vector loops no scalar remainder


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
def _add(total: Array, values: Array) -> None:
    for x in range(len(total)):
        total[x] += values[x]


@kernel
def _fold_rows(weights: Array, row: int, margin: int, lines: Array, carried: int) -> None:
    """Line n of a set becomes the sum of its rows n above and n below, whose synapses have the same delays.

    What a line held before is multiplied by `carried`. The last line stays empty.
    """
    height, width = weights.shape[1:]
    empty = lines[0, -1]
    for input_set in range(len(weights)):
        for offset in range(lines.shape[1] - 1):
            line = lines[input_set, offset, margin : margin + width]
            above = weights[input_set, row - offset] if row >= offset else empty
            below = weights[input_set, row + offset] if offset and row + offset < height else empty
            for x in range(len(line)):
                line[x] = carried * line[x] + above[x] + below[x]


@kernel
def _bundle(synapses: Synapses, lines: Array, margin: int) -> tuple[Array, Array]:
    """Group synapses that deliver at the same step. For each bundle: that step, and BUNDLE places in `lines`."""
    _, lines_per_set, line_length = lines.shape
    empty_line = lines.size - line_length  # for the spare places of a bundle
    most_bundles, step_count = len(synapses.arrival_steps), synapses.arrival_steps.max() + 1
    steps, places = np.empty(most_bundles, np.int64), np.full((most_bundles, BUNDLE), empty_line, np.int64)
    open_bundle, filled = np.full(step_count, -1), np.full(step_count, BUNDLE)
    count = 0
    for run in range(len(synapses.run_sets)):
        if synapses.run_row_offsets[run] < 0:  # folded into the opposite row
            continue
        line = synapses.run_sets[run] * lines_per_set + synapses.run_row_offsets[run]
        for synapse in range(synapses.run_starts[run], synapses.run_starts[run + 1]):
            step = synapses.arrival_steps[synapse]
            if filled[step] == BUNDLE:
                steps[count], open_bundle[step], filled[step] = step, count, 0
                count += 1
            places[open_bundle[step], filled[step]] = line * line_length + margin + synapses.column_offsets[synapse]
            filled[step] += 1
    by_step = np.argsort(steps[:count])
    return steps[by_step], places[by_step].astype(np.uint64)


@inlined
def _add_bundle(flat: Array, places: Array, bundle: int, wholes: Array, upper_halves: Array) -> None:
    """Written out, so that it compiles to one vector loop. An unsigned index is not checked for wrapping around."""
    at0, at1, at2, at3 = places[bundle, 0], places[bundle, 1], places[bundle, 2], places[bundle, 3]
    at4, at5, at6 = places[bundle, 4], places[bundle, 5], places[bundle, 6]
    for x in range(np.uint64(len(wholes))):
        first_four = flat[at0 + x] + flat[at1 + x] + flat[at2 + x] + flat[at3 + x]
        total = np.uint8(first_four + flat[at4 + x] + flat[at5 + x] + flat[at6 + x])
        wholes[x] += total
        upper_halves[x] += total // np.uint8(HALF_BYTE)


@kernel
def _deliver_by_rows(lines: Array, heaviest: int, bundle_steps: Array, bundle_places: Array, arrived: Array) -> None:
    """Each synapse adds a whole shifted line. Sums stay in bytes while they fit, since a vector holds most of those.

    `arrived` is rows × steps × W, for one row of detectors or for the two that share the bytes of `lines`.
    """
    flat, width = lines.ravel(), arrived.shape[2]
    wholes, upper_halves = np.zeros(width, np.uint8), np.zeros(width, np.uint8)
    bundles_per_byte, added = BUNDLED_WEIGHT // heaviest, 0
    for bundle in range(len(bundle_steps)):
        _add_bundle(flat, bundle_places, bundle, wholes, upper_halves)
        step, added = bundle_steps[bundle], added + 1
        if added == bundles_per_byte or bundle + 1 == len(bundle_steps) or bundle_steps[bundle + 1] != step:
            if len(arrived) == 2:
                _add(arrived[0, step], upper_halves)
                for x in range(width):  # leaves the lower halves' sum, however often `wholes` has wrapped around
                    wholes[x] -= HALF_BYTE * upper_halves[x]
            _add(arrived[-1, step], wholes)
            wholes[:], upper_halves[:], added = 0, 0, 0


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
    for step in range(len(schedule.gain)):
        gain, offset = schedule.gain[step], schedule.bias[step] - neuron.constant_leak
        weight, arriving = float(schedule.pooling[step]) if pooled else 0.0, arrived[step, margin:]
        for x in range(len(tally)):
            level = np.floor(gain * arriving[x] + offset)
            payload = level if level >= threshold else 0.0
            tally[x] = tally[x] + weight * payload * payload if pooled else max(tally[x], payload)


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
    neuron: Neuron,
    schedule: Schedule,
    state: State,
    sum_type: DTypeLike,
    first_row: int,
    stop_row: int,
) -> None:
    """Take the schedule's steps. `sum_type` must hold the largest weight that can arrive in one."""
    set_count, _, width = points.weights.shape
    steps, any_synapses = len(schedule.gain), len(synapses.arrival_steps) > 0
    margin = np.abs(synapses.column_offsets).max() if any_synapses else 0
    padded_width = (width + VECTOR_PX - 1) // VECTOR_PX * VECTOR_PX
    if points.crowded and any_synapses:
        rows_per_byte = 2 if points.heaviest == 1 else 1
        together = np.empty((rows_per_byte, steps, padded_width), sum_type)
        line_count = synapses.run_row_offsets.max() + 2  # offset 0, the others, and an empty line
        lines = np.zeros((set_count, line_count, padded_width + 2 * margin), np.uint8)
        bundle_steps, bundle_places = _bundle(synapses, lines, margin)
        for top_row in range(first_row, stop_row, rows_per_byte):
            rows = range(top_row, min(top_row + rows_per_byte, stop_row))
            together.fill(0)
            for row in rows:
                _fold_rows(points.weights, row, margin, lines, 0 if row == top_row else HALF_BYTE)
            _deliver_by_rows(lines, points.heaviest, bundle_steps, bundle_places, together[: len(rows)])
            for row in rows:
                _step_row(neuron, schedule, together[row - top_row], 0, row, state)
    else:
        arrived = np.empty((steps, padded_width + 2 * margin), sum_type)  # the margins take what misses the image
        places = (synapses.arrival_steps * arrived.shape[1] + margin + synapses.column_offsets).astype(np.uint64)
        for row in range(first_row, stop_row):
            arrived[:] = 0
            _deliver_by_spikes(points, synapses, places, row, arrived)
            _step_row(neuron, schedule, arrived, margin, row, state)

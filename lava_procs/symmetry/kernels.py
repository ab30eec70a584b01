"""Coincidence detectors, a row of the image at a time.

    v <- max(v·kept/4096 - constant_leak + gain[t]·h + bias[t], 0);  at v >= threshold send v, and v <- 0

h is the weight of the spikes that arrive at step t.
"""

from typing import NamedTuple

import numpy as np

from bridge.activity import Array
from bridge.jit import inlined, kernel


class Synapses(NamedTuple):
    """The part of the stencils that arrives within some steps. A run shares its set and its row offset."""

    runs: Array  # set, row offset, first, stop
    columns: Array  # offsets
    slots: Array  # arrival step, counted from the first of these steps


class Detector(NamedTuple):
    threshold: int
    kept: int
    constant_leak: int


@kernel
def list_points(sets: Array) -> tuple[Array, Array]:
    """The columns of all points, and where each row of each set starts among them."""
    rows = sets.reshape(-1, sets.shape[2])
    starts, columns = np.zeros(len(rows) + 1, np.int64), np.empty(np.count_nonzero(rows) + 1, np.int32)
    count = 0
    for row in range(len(rows)):
        for column in range(rows.shape[1]):
            columns[count] = column
            count += rows[row, column] != 0
        starts[row + 1] = count
    return starts, columns


@kernel
def _scatter(
    sets: Array, points: tuple[Array, Array], synapses: Synapses, row: int, places: Array, arrived: Array
) -> None:
    """Event-driven: each point adds its weight to the detectors of this row that it reaches."""
    height, (starts, columns), flat = sets.shape[1], points, arrived.ravel()
    for run in range(len(synapses.runs)):
        source, source_row = synapses.runs[run, 0], row - synapses.runs[run, 1]
        if 0 <= source_row < height:
            targets = places[synapses.runs[run, 2] : synapses.runs[run, 3]]
            for point in range(starts[source * height + source_row], starts[source * height + source_row + 1]):
                column, weight = np.uint64(columns[point]), sets[source, source_row, columns[point]]
                for k in range(len(targets)):
                    flat[targets[k] + column] += weight


@inlined
def _add(total: Array, values: Array) -> None:
    for x in range(len(total)):
        total[x] += values[x]


@inlined
def _add_two(total: Array, left: Array, right: Array) -> None:
    for x in range(len(total)):
        total[x] += left[x] + right[x]


@kernel
def _gather(sets: Array, synapses: Synapses, row: int, margin: int, line: Array, arrived: Array) -> None:
    """Vectorised, for crowded inputs: whole rows are shifted and added, four mirrored offsets at once."""
    height, width = sets.shape[1:]
    for run in range(len(synapses.runs)):
        source, offset = synapses.runs[run, 0], synapses.runs[run, 1]
        if offset < 0 or (row < offset and row + offset >= height):
            continue
        line[:] = 0
        if row >= offset:
            _add(line[margin : margin + width], sets[source, row - offset])
        if offset and row + offset < height:
            _add(line[margin : margin + width], sets[source, row + offset])
        for k in range(synapses.runs[run, 2], synapses.runs[run, 3]):
            shift = synapses.columns[k]
            if shift > 0:
                _add_two(arrived[synapses.slots[k]], line[margin - shift :], line[margin + shift :])
            elif shift == 0:
                _add(arrived[synapses.slots[k]], line[margin:])


@kernel
def detect_rows(
    sets: Array,
    points: tuple[Array, Array],
    synapses: Synapses,
    crowded: bool,
    detector: Detector,
    gain: Array,
    bias: Array,
    pooling: Array,
    start: int,
    stop: int,
    counter: Array,
    potential: Array,
    tally: Array,
    sent: Array,
) -> None:
    """Take one step for each gain. `counter` gives only its type; `potential` and `sent` may be empty."""
    width, margin = sets.shape[2], np.abs(synapses.columns).max() if len(synapses.columns) else 0
    padded = -(-width // 64) * 64  # no scalar remainder in the vector loops
    left = 0 if crowded else margin
    arrived, line = (
        np.empty((len(gain), padded + 2 * left), counter.dtype),
        np.empty(padded + 2 * margin, counter.dtype),
    )
    places = (synapses.slots * arrived.shape[1] + synapses.columns + margin).astype(np.uint64)
    scratch, payload = np.empty(width, np.int64), np.empty(width, np.int64)
    for row in range(start, stop):
        arrived[:] = 0
        if crowded:
            _gather(sets, synapses, row, margin, line, arrived)
        else:
            _scatter(sets, points, synapses, row, places, arrived)
        scratch[:] = 0
        v, total = potential[row] if potential.size else scratch, tally[row]
        for step in range(len(gain)):
            h, scale, offset = arrived[step, left:], gain[step], bias[step] - detector.constant_leak
            pooled, weight = len(pooling) > 0, pooling[step] if len(pooling) else 0
            for x in range(width):
                level = max(((v[x] * detector.kept) >> 12) + scale * h[x] + offset, 0)
                spike = level if level >= detector.threshold else 0
                v[x], payload[x] = level - spike, spike
                total[x] = total[x] + weight * spike * spike if pooled else max(total[x], spike)
            for x in range(width if sent.size else 0):
                sent[step, row, x] = payload[x]

"""Count spikes: those of a pixel's filters, of its surround, and of a whole frame."""

import numpy as np

from bridge.core.activity import Array
from bridge.core.jit import inlined, kernel
from lava_procs.edges.kernels.trains import EVEN, EVEN_BYTES, LOWEST_BITS, ODD, TRAIN_WORDS

TOP_BYTE_SHIFT = 56  # multiplying a word by LOWEST_BITS leaves the sum of its bytes there


@inlined
def _word(train: int, word: int) -> int:
    return (train >> word) & LOWEST_BITS


@kernel
def pool(trains: Array, pooled: Array) -> None:
    """From trains × filters × pixels to words × pixels, summed over the filters."""
    filters = trains.shape[1]
    for word in range(len(pooled)):
        counts, shift, rows = pooled[word], word % TRAIN_WORDS, trains[word // TRAIN_WORDS]
        counts[:] = 0
        for index in range(0, filters - filters % 4, 4):  # four at once spare most of the loading and storing
            a, b, c, d = rows[index], rows[index + 1], rows[index + 2], rows[index + 3]
            for x in range(len(counts)):
                counts[x] += _word(a[x], shift) + _word(b[x], shift) + _word(c[x], shift) + _word(d[x], shift)
        for index in range(filters - filters % 4, filters):
            train = rows[index]
            for x in range(len(counts)):
                counts[x] += _word(train[x], shift)


@kernel
def count_spikes(trains: Array, counts: Array) -> None:
    """From trains × neurons to each neuron's spikes."""
    counts[:] = 0
    for index in range(len(trains)):
        train = trains[index]
        for x in range(len(counts)):
            by_byte = 0
            for word in range(TRAIN_WORDS):
                by_byte += _word(train[x], word)
            counts[x] += np.int32((by_byte * LOWEST_BITS) >> TOP_BYTE_SHIFT)


@inlined
def _replace_row(leaving: Array, entering: Array, even: Array, odd: Array) -> None:
    for x in range(len(leaving)):
        even[x] += (entering[x] & EVEN_BYTES) - (leaving[x] & EVEN_BYTES)
        odd[x] += ((entering[x] >> 8) & EVEN_BYTES) - ((leaving[x] >> 8) & EVEN_BYTES)
    for x in range(len(leaving)):
        leaving[x] = entering[x]


@inlined
def _slide(columns: Array, radius: int, around: Array) -> None:
    """Window sums of `columns`, which has `radius` zeros at each end."""
    total = columns[: 2 * radius].sum()
    entering = columns[2 * radius :]
    for x in range(len(around)):
        around[x] = total + entering[x]
        total += entering[x] - columns[x]


@kernel
def sum_surrounds(pooled: Array, start: int, recent: Array, columns: Array, around: Array) -> None:
    """Take in `pooled`, words × rows × columns from the row `start`, and put in its place the rows a radius earlier.

    Their surrounds are then complete, and go into `around`, words × 2 × rows × columns. Between calls, `recent` keeps
    the last 2·radius + 1 rows, and `columns` their sums, with a radius of zeros at each end.
    """
    side = recent.shape[1]
    radius = side // 2
    for word in range(len(pooled)):
        even, odd = columns[word, EVEN], columns[word, ODD]
        for row in range(pooled.shape[1]):
            counts = pooled[word, row]
            _replace_row(recent[word, (start + row) % side], counts, even[radius:], odd[radius:])
            _slide(even, radius, around[word, EVEN, row])
            _slide(odd, radius, around[word, ODD, row])
            earlier = recent[word, (start + row - radius) % side]
            for x in range(len(counts)):
                counts[x] = earlier[x]

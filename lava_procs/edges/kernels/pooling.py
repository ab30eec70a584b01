"""Count spikes: those of a pixel's filters, of its surround, and of a whole frame."""

import numpy as np
from numba import int64

from bridge.core.activity import Array
from bridge.core.jit import inlined, kernel
from bridge.core.vectors import VectorType, as_vector, load, store
from lava_procs.edges.kernels.trains import EVEN, EVEN_BYTES, LOWEST_BITS, ODD, TRAIN_WORDS

STRIP_PX = 16
WORDS = VectorType(int64, STRIP_PX)
TOP_BYTE_SHIFT = 56  # multiplying a word by LOWEST_BITS leaves the sum of its bytes there


@inlined
def _word(train: int, word: int) -> int:
    return (train >> word) & LOWEST_BITS


@kernel
def pool(trains: Array, differences: bool, pooled: Array) -> None:
    """From trains × filters × pixels to words × pixels: the sum of the filters' spikes, or of eq 14's differences."""
    _, filters, pixels = trains.shape
    for word in range(0, len(pooled), 4):  # four at once load each train a quarter as often
        first_filter, shift = word // TRAIN_WORDS * filters, word % TRAIN_WORDS
        for x in range(0, pixels, STRIP_PX):
            first = second = third = fourth = as_vector(WORDS, 0)
            for index in range(first_filter + differences, first_filter + filters):
                train = load(WORDS, trains, index * pixels + x)
                if differences:
                    train = train ^ load(WORDS, trains, (index - 1) * pixels + x)
                train = train >> shift
                first, second = first + _word(train, 0), second + _word(train, 1)
                third, fourth = third + _word(train, 2), fourth + _word(train, 3)
            for offset, counts in enumerate((first, second, third, fourth)):
                if word + offset < len(pooled):
                    store(pooled[word + offset], x, counts)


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
def _take_in_row(counts: Array, leaving: Array, earlier: Array, even: Array, odd: Array) -> None:
    """The counts take the place of the `leaving` row, also in the columns' sums, and become the `earlier` row."""
    for x in range(0, len(counts), STRIP_PX):
        new, old = load(WORDS, counts, x), load(WORDS, leaving, x)
        store(even, x, load(WORDS, even, x) + (new & EVEN_BYTES) - (old & EVEN_BYTES))
        store(odd, x, load(WORDS, odd, x) + (new >> 8 & EVEN_BYTES) - (old >> 8 & EVEN_BYTES))
        store(leaving, x, new)
        store(counts, x, load(WORDS, earlier, x))


@inlined
def _slide(even: Array, odd: Array, radius: int, even_sums: Array, odd_sums: Array) -> None:
    """Window sums of the columns, which have `radius` zeros at each end."""
    even_total, odd_total = even[: 2 * radius].sum(), odd[: 2 * radius].sum()
    even_ahead, odd_ahead = even[2 * radius :], odd[2 * radius :]
    for x in range(len(even_sums)):
        even_total, odd_total = even_total + even_ahead[x], odd_total + odd_ahead[x]
        even_sums[x], odd_sums[x] = even_total, odd_total
        even_total, odd_total = even_total - even[x], odd_total - odd[x]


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
            leaving, earlier = recent[word, (start + row) % side], recent[word, (start + row - radius) % side]
            _take_in_row(pooled[word, row], leaving, earlier, even[radius:], odd[radius:])
            _slide(even, odd, radius, around[word, EVEN, row], around[word, ODD, row])

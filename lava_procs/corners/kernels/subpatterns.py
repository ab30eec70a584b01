"""The subpattern neurons u, s and c, read off the Hough bits.

One that spans l rows up to row K is excited by h_K, and inhibited l steps later by h_(K-l), which
cancels everything older. So it fires b[K - t] at each step t < l: a slice of the bits is its train.
"""

import numpy as np
from numba import int64, uint32

from bridge.core.activity import Array
from bridge.core.jit import inlined, kernel
from bridge.core.vectors import VectorType, load, ones_in_each, true_lanes, where
from bridge.networks.corners.parameters import UNITS_PER_SPIKE
from bridge.networks.corners.wiring import Space
from lava_procs.corners.kernels.trains import (
    NEURON,
    PAD_BITS,
    PAD_COLUMNS,
    WORD_BITS,
    WORD_SHIFT,
    Inputs,
    PatternLayer,
    Planes,
    count_ones,
    lowest_set_bit,
)

SCANNED_WORDS = 64
WORDS = VectorType(uint32, SCANNED_WORDS)
TRAINS = VectorType(int64, WORD_BITS)  # as many as may start in one word


@inlined
def _two_words(bits: Array, plane: int, column: int, word: int) -> int:
    """Enough for any train that starts in the first. Unsigned indices spare Numba's test for negative ones."""
    low = bits[np.uint64(plane), np.uint64(column + PAD_COLUMNS), np.uint64(word)]
    high = bits[np.uint64(plane), np.uint64(column + PAD_COLUMNS), np.uint64(word + 1)]
    return np.int64(low) | np.int64(high) << WORD_BITS  # type: ignore[return-value]


@inlined
def _train(space: Space, bits: Array, plane: int, column: int, cell: int, span: int) -> int:
    """The spikes of the neuron that spans that many cells, up to `cell`. Step t is bit ηΔp - 1 - t."""
    rows = span * space.delta_p
    first_bit = (cell + 1) * space.delta_p - rows + PAD_BITS
    onwards = _two_words(bits, plane, column, first_bit >> WORD_SHIFT) >> (first_bit % WORD_BITS)
    return (onwards & ((1 << rows) - 1)) << (space.eta * space.delta_p - rows)


@inlined
def _beyond(space: Space, bits: Array, plane: int, column: int, cell: int, flipped: int) -> tuple[int, int, int]:
    """The three u neurons just past the end of a p1 neuron's segment."""
    next_cell = cell - 1 if flipped else cell + 1
    return (
        _train(space, bits, plane, column - 1, next_cell, 1),
        _train(space, bits, plane, column, next_cell, 1),
        _train(space, bits, plane, column + 1, next_cell, 1),
    )


@kernel
def _busy_words(bits: Array, spikes_needed: int) -> Array:
    """The flat indices of the words that, with the next, have at least that many bits set."""
    places, count = np.empty(bits.size, np.int64), 0
    for first in range(0, bits.size, SCANNED_WORDS):
        spikes = ones_in_each(load(WORDS, bits, first)) + ones_in_each(load(WORDS, bits, first + 1))
        busy = true_lanes(spikes >= spikes_needed)
        while busy:
            places[count] = first + lowest_set_bit(busy)
            busy &= busy - 1
            count += 1
    return places[:count]


@kernel
def full_segments(space: Space, planes: Planes, spikes_needed: int) -> Array:
    """The c neurons with at least that many spikes, as NEURON records whose angle is their plane."""
    bits, rows = planes.bits, space.eta * space.delta_p
    most = min(planes.votes * space.eta // spikes_needed, len(bits) * space.columns * space.cells)  # η hear each vote
    segments, count, train_mask = np.empty(most, NEURON), 0, (1 << rows) - 1
    cell_offsets = load(TRAINS, np.arange(WORD_BITS) * space.delta_p, 0)
    for place in _busy_words(bits, spikes_needed):
        line, word = divmod(np.uint32(place), np.uint32(bits.shape[2]))  # unsigned division is quicker
        plane, padded_column = divmod(line, np.uint32(bits.shape[1]))
        column = np.int64(padded_column) - PAD_COLUMNS
        stretch = _two_words(bits, int(plane), int(column), int(word))
        # Each lane is a cell whose train starts in this word.
        first_cell = max((WORD_BITS * word - PAD_BITS + rows - 1) // space.delta_p, 0)
        first_bit = (first_cell + 1) * space.delta_p - rows + PAD_BITS - WORD_BITS * word
        start_bits = cell_offsets + first_bit
        trains = where(start_bits >= WORD_BITS, 0, (stretch >> (start_bits & (WORD_BITS - 1))) & train_mask)
        full = true_lanes(ones_in_each(trains) >= spikes_needed)
        while full and first_cell + lowest_set_bit(full) < space.cells:
            lane, segment = lowest_set_bit(full), segments[np.uint64(count)]
            segment.angle, segment.column, segment.cell = planes.first + plane, column, first_cell + lane
            segment.train = (stretch >> (first_bit + lane * space.delta_p)) & train_mask
            full, count = full & (full - 1), count + 1
    return segments[:count]


@kernel
def awake_patterns(space: Space, planes: Planes, layer: PatternLayer, segments: Array) -> Array:
    """The pattern neurons that those segments excite, in order, without those that provably stay silent."""
    bits, neurons, count = planes.bits, np.empty(2 * len(segments), NEURON), 0
    overrun_comes_first = layer.is_p1 and layer.spikes_needed > space.delta_p  # u's train lasts Δp steps
    rebound = layer.leak * layer.train_steps  # the most that the leak can give back to an inhibited neuron
    for flipped in range(2):
        for segment in segments:
            excitation, cell = count_ones(segment.train), segment.cell - flipped * (space.eta - 1)
            is_awake = (excitation >= layer.spikes_needed) & (cell >= 0)
            if overrun_comes_first:
                left, centre, right = _beyond(space, bits, segment.angle - planes.first, segment.column, cell, flipped)
                inhibition = layer.overrun * (count_ones(left) + count_ones(centre) + count_ones(right))
                is_awake &= UNITS_PER_SPIKE * excitation - inhibition + rebound >= layer.threshold
            neuron = neurons[np.uint64(count)]  # always written, and kept only if awake: a branch would be slow
            neuron.angle, neuron.column, neuron.cell = flipped * space.planes + segment.angle, segment.column, cell
            count += is_awake
    return neurons[:count]


@kernel
def pattern_inputs(space: Space, planes: Planes, layer: PatternLayer, neurons: Array) -> Inputs:
    """Fig. 7. p1 has c at its sides and u beyond its end; p2 has s at its sides, which leaves out its own cell."""
    bits, silent = planes.bits, np.zeros(len(neurons), np.int32)
    centre, left, right = silent.copy(), silent.copy(), silent.copy()
    beyond_left, beyond_centre, beyond_right = silent.copy(), silent.copy(), silent.copy()
    for index in range(len(neurons)):
        neuron = neurons[index]
        flipped = int(neuron.angle >= space.planes)
        plane, column = neuron.angle - flipped * space.planes - planes.first, neuron.column
        last_cell = neuron.cell + flipped * (space.eta - 1)
        if last_cell < space.cells:
            side_cell, side_span = (last_cell, space.eta) if layer.is_p1 else (last_cell - 1 + flipped, space.eta - 1)
            centre[index] = _train(space, bits, plane, column, last_cell, space.eta)
            if layer.side:
                left[index] = _train(space, bits, plane, column - 1, side_cell, side_span)
                right[index] = _train(space, bits, plane, column + 1, side_cell, side_span)
        if layer.is_p1:
            beyond = _beyond(space, bits, plane, column, neuron.cell, flipped)
            beyond_left[index], beyond_centre[index], beyond_right[index] = beyond
    return Inputs(centre, left, right, beyond_left, beyond_centre, beyond_right)

"""The synapses that pass through the image's coordinates: from p2 by n6 to n5, and the votes for pixels.

Neither n6 nor n5 is stepped. n6's train is the OR of its partners', and n5's follows from that and its p2's.
Here x and y are measured from the image's centre, in fine units of 2^-21 pixels.
"""

from typing import NamedTuple

import numpy as np
from numba import int32

from bridge.core.activity import Array
from bridge.core.jit import inlined, kernel
from bridge.core.vectors import VectorType, load, true_lanes
from bridge.networks.corners.edge_map import NO_EDGE
from bridge.networks.corners.wiring import FINE_PIXEL_BITS, HALF_PIXEL_BITS, TRIG_BITS, Space
from lava_procs.corners.kernels.trains import NEURON, count_ones, lowest_set_bit

ANGLES_PER_WORD = 64
COMPARED_AT_ONCE = 32
CELLS = VectorType(int32, COMPARED_AT_ONCE)
NOT_LISTED = -1
SPARE = (1 << FINE_PIXEL_BITS) // 20  # a twentieth of a pixel, for the rounding of sines and cosines


class P2Index(NamedTuple):
    """Finds the p2 neurons that fired at a place. A set of angles is an array of words, with a bit for each."""

    angles_near: Array  # block row × block column: the set of angles with a spike whose cell may touch the block
    partners: Array  # angle: the set of angles that form a corner with it
    starts: Array  # angle × column: where that column's neurons begin in the list, which has them in order of cell
    stops: Array
    cells: Array  # of each neuron in the list


@inlined
def _plane_of(space: Space, angle: int) -> int:
    return angle - space.planes if angle >= space.planes else angle


@inlined
def _to_plane(space: Space, plane: int, x: int, y: int, fraction_bits: int) -> tuple[int, int]:
    """Eqs 12 and 13: d and p in whole pixels from the space's negative end, for x and y in 2^-fraction_bits pixels."""
    cos, sin, shift = space.cos[plane], space.sin[plane], TRIG_BITS + fraction_bits
    return ((x * cos + y * sin) >> shift) + space.d_offset_px, ((y * cos - x * sin) >> shift) + space.p_offset_px


@inlined
def _centre(space: Space, plane: int, column: int, cell: int) -> tuple[int, int]:
    """Eqs 8 and 9: x and y of a cell's centre."""
    d_half_px = (2 * column + 1) * space.delta_d - 2 * space.d_offset_px
    p_half_px = (2 * cell + 1) * space.delta_p - 2 * space.p_offset_px
    cos, sin = space.cos[plane], space.sin[plane]
    return d_half_px * cos - p_half_px * sin, d_half_px * sin + p_half_px * cos


@inlined
def _reach(space: Space, plane: int) -> tuple[int, int]:
    """Half the width and height of the upright box around a cell."""
    cos, sin = abs(space.cos[plane]), abs(space.sin[plane])
    return space.delta_d * cos + space.delta_p * sin + SPARE, space.delta_d * sin + space.delta_p * cos + SPARE


@inlined
def _block_bits(space: Space) -> int:
    """p2 spikes are indexed by square blocks of the image, so large that a cell touches at most 2×2 of them."""
    return 2 if space.delta_d + space.delta_p <= 4 else 4  # each is at most 8


@inlined
def _block(space: Space, position: int, side_px: int) -> np.uint64:
    """Along one side of the image, the block that holds a position, or the nearest."""
    from_border, bits = position + (side_px << TRIG_BITS), _block_bits(space)
    return np.uint64(min(max(from_border >> (FINE_PIXEL_BITS + bits), 0), side_px >> bits))


@inlined
def _first_pixel(position: int, reach: int, box_px: int, side_px: int) -> int:
    """Along one side of the image, where a box starts that lies inside it and holds the pixels near a position."""
    from_first_pixel = position + ((side_px - 1) << TRIG_BITS)
    return min(max(((from_first_pixel - reach) >> FINE_PIXEL_BITS) + 1, 0), side_px - box_px)


@inlined
def _first_spike(train: int) -> int:
    return train & -train


@inlined
def _find(cells: Array, start: int, stop: int, cell: int) -> int:
    """Its place in that stretch of the list, which is in order. Bisects until one comparison covers the rest."""
    while stop - start > COMPARED_AT_ONCE:
        middle = (start + stop) >> 1
        start, stop = (middle, stop) if cells[middle] <= cell else (start, middle)
    found = true_lanes(load(CELLS, cells, start) == cell) & ((1 << (stop - start)) - 1)
    return start + lowest_set_bit(found) if found else NOT_LISTED


@kernel
def index_p2(space: Space, p2: Array) -> P2Index:
    angles = 2 * space.planes
    words = (angles + ANGLES_PER_WORD - 1) // ANGLES_PER_WORD
    bits = _block_bits(space)
    angles_near = np.zeros(((space.height >> bits) + 1, (space.width >> bits) + 1, words), np.int64)
    starts, stops = np.zeros((angles, space.columns), np.int32), np.zeros((angles, space.columns), np.int32)
    cells = np.empty(len(p2), np.int32)
    for place in range(len(p2)):
        angle, column, plane = p2[place].angle, p2[place].column, _plane_of(space, p2[place].angle)
        starts[angle, column] = starts[angle, column] if stops[angle, column] else place
        stops[angle, column], cells[place] = place + 1, p2[place].cell
        x, y = _centre(space, plane, column, p2[place].cell)
        reach_x, reach_y = _reach(space, plane)
        top, bottom = _block(space, y - reach_y, space.height), _block(space, y + reach_y, space.height)
        left, right = _block(space, x - reach_x, space.width), _block(space, x + reach_x, space.width)
        for row, block in ((top, left), (top, right), (bottom, left), (bottom, right)):
            angles_near[row, block, np.uint64(angle // ANGLES_PER_WORD)] |= 1 << (angle % ANGLES_PER_WORD)
    partners = np.zeros((angles, words), np.int64)
    for angle in range(angles):
        for other in range(angles):
            is_partner = np.int64(space.partners[angle, other])
            partners[angle, other // ANGLES_PER_WORD] |= is_partner << (other % ANGLES_PER_WORD)
    return P2Index(angles_near, partners, starts, stops, cells)


@kernel
def n6_trains(space: Space, p2: Array, index: P2Index, listeners: Array, timed: bool) -> Array:
    """The train of each listed n6 neuron. Unless `timed`, only whether it is zero is right, which is quicker."""
    angles_near, partners, starts, stops, cells = index
    margin_half_px = space.delta_d + space.delta_p
    x_limit = (space.width - 1 + margin_half_px) << TRIG_BITS
    y_limit = (space.height - 1 + margin_half_px) << TRIG_BITS
    trains = np.zeros(len(listeners), np.int32)
    for listener in range(len(listeners)):
        angle = listeners[listener].angle
        x, y = _centre(space, _plane_of(space, angle), listeners[listener].column, listeners[listener].cell)
        if abs(x) > x_limit or abs(y) > y_limit:
            continue
        row, block = _block(space, y, space.height), _block(space, x, space.width)
        for word in range(partners.shape[1]):
            untried = angles_near[row, block, word] & partners[angle, word]
            while untried and (timed or not trains[listener]):
                other = ANGLES_PER_WORD * word + lowest_set_bit(untried)
                untried &= untried - 1
                d_px, p_px = _to_plane(space, _plane_of(space, other), x, y, FINE_PIXEL_BITS)
                if not (0 <= d_px < space.columns * space.delta_d and p_px >= 0):
                    continue
                column = np.uint32(d_px) // np.uint32(space.delta_d)  # unsigned division is quicker
                cell = np.uint32(p_px) // np.uint32(space.delta_p)
                place = _find(cells, starts[other, column], stops[other, column], int(cell))
                if place != NOT_LISTED:
                    trains[listener] |= p2[place].train
    return trains


@kernel
def n5_spikes(p2: Array, n6: Array) -> Array:
    """n5 fires once, a step after it has heard both its p2 and its n6. Its train starts where n6's does."""
    n5, count = np.empty(np.count_nonzero(n6), NEURON), 0
    for place in range(len(p2)):
        if n6[place]:
            n5[count] = p2[place]
            n5[count].train = max(_first_spike(p2[place].train), _first_spike(n6[place]) << 1)
            count += 1
    return n5


@kernel
def count_votes(space: Space, codes: Array, voters: Array) -> Array:
    """For each edge pixel, how many spikes the listed neurons whose cells hold it have sent."""
    votes = np.zeros(codes.shape, np.int16)  # at most 630 angles, with 30 spikes each
    for voter in voters:
        plane, spikes = _plane_of(space, voter.angle), count_ones(voter.train)
        x, y = _centre(space, plane, voter.column, voter.cell)
        reach_x, reach_y = _reach(space, plane)
        # The box is as large wherever the cell lies, and no test branches, so the processor guesses these loops right.
        rows = min((2 * reach_y >> FINE_PIXEL_BITS) + 1, space.height)
        columns = min((2 * reach_x >> FINE_PIXEL_BITS) + 1, space.width)
        top, left = _first_pixel(y, reach_y, rows, space.height), _first_pixel(x, reach_x, columns, space.width)
        first_d_px, first_p_px = voter.column * space.delta_d, voter.cell * space.delta_p
        for row in range(top, top + rows):
            for column in range(left, left + columns):
                x_half_px, y_half_px = 2 * column - (space.width - 1), 2 * row - (space.height - 1)
                d_px, p_px = _to_plane(space, plane, x_half_px, y_half_px, HALF_PIXEL_BITS)
                in_column = np.uint64(d_px - first_d_px) < np.uint64(space.delta_d)  # a negative one wraps around
                in_cell = np.uint64(p_px - first_p_px) < np.uint64(space.delta_p)
                votes[np.uint64(row), np.uint64(column)] += spikes * (in_column & in_cell)
    votes *= codes != NO_EDGE
    return votes

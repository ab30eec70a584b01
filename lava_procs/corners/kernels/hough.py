"""The Hough neurons that the edge layer fires.

A column is kept as bits b, one a row. Its chain only relays them, h_k(t) = b[k - t], so it is never stepped.
"""

from typing import NamedTuple

import numpy as np

from bridge.core.activity import Array, Shape
from bridge.core.jit import kernel
from bridge.networks.corners.edge_map import ANY_DIRECTION, CODES, NO_EDGE
from bridge.networks.corners.wiring import FINE_PIXEL_BITS, Space
from lava_procs.corners.kernels.trains import PAD_BITS, PAD_COLUMNS, WORD_BITS, WORD_SHIFT

BYTE_VALUES = 256
BLOCK = 1024  # edge pixels whose votes stay in the first-level cache
RECIPROCAL_BITS = 32  # enough for a product to give the exact quotient of any d that fits an image


class EdgePixels(NamedTuple):
    """Sorted by code, and measured from the image's centre."""

    x_half_px: Array
    y_half_px: Array
    starts: Array  # where each code's pixels begin


@kernel
def list_edges(codes: Array) -> EdgePixels:
    flat, (height, width) = codes.ravel(), codes.shape
    pixels, count = np.empty(np.count_nonzero(flat) + 1, np.int32), 0
    for pixel in range(len(flat)):  # listed without a branch, which would be unpredictable
        pixels[count] = pixel
        count += flat[pixel] != NO_EDGE
    starts = np.zeros(BYTE_VALUES + 1, np.int64)
    for pixel in pixels[:count]:
        starts[flat[pixel] + 1] += 1
    starts = np.cumsum(starts)
    x_half_px, y_half_px, next_place = np.empty(count, np.int32), np.empty(count, np.int32), starts.copy()
    for pixel in pixels[:count]:
        row, column = divmod(pixel, width)
        place = next_place[flat[pixel]]
        x_half_px[place], y_half_px[place] = 2 * column - (width - 1), 2 * row - (height - 1)
        next_place[flat[pixel]] += 1
    return EdgePixels(x_half_px, y_half_px, starts)


def plane_shape(space: Space) -> Shape:
    """Padded columns × words. A flipped pattern in the last cell reads up to η cells past it."""
    rows = (space.cells + space.eta) * space.delta_p + 2 * PAD_BITS
    return space.columns + 2 * PAD_COLUMNS, rows // WORD_BITS + 1


@kernel
def _voting_blocks(votes_here: Array, starts: Array) -> list[tuple[int, int]]:
    """The start and stop of each stretch of the edge list that votes in a plane. None is longer than BLOCK."""
    blocks, first = [], starts[ANY_DIRECTION]
    for code in range(ANY_DIRECTION, CODES + 1):
        if code == CODES or not votes_here[code]:
            for start in range(first, starts[code], BLOCK):
                blocks.append((start, min(start + BLOCK, starts[code])))
            first = starts[code + 1]
    return blocks


@kernel
def excite(space: Space, edges: EdgePixels, first_plane: int, bits: Array) -> int:
    """Fill `bits` with the planes from that one on, and count the votes cast."""
    words_per_column, votes = bits.shape[2], 0
    reciprocal = (1 << RECIPROCAL_BITS) // space.delta_d + 1  # multiplying by it is quicker than dividing by Δd
    places, masks = np.empty(BLOCK, np.uint32), np.empty(BLOCK, np.uint32)
    for plane in range(first_plane, first_plane + len(bits)):
        words, cos, sin = bits[plane - first_plane].ravel(), np.int32(space.cos[plane]), np.int32(space.sin[plane])
        words[:] = 0
        for start, stop in _voting_blocks(space.voters[plane], edges.starts):
            x, y = edges.x_half_px[start:stop], edges.y_half_px[start:stop]
            votes += len(x)
            for pixel in range(len(x)):  # apart from the next loop, so that it compiles to vector code
                d_px = ((x[pixel] * cos + y[pixel] * sin) >> FINE_PIXEL_BITS) + space.d_offset_px  # eq 12
                p_px = ((y[pixel] * cos - x[pixel] * sin) >> FINE_PIXEL_BITS) + space.p_offset_px  # eq 13
                column, bit = ((d_px * reciprocal) >> RECIPROCAL_BITS) + PAD_COLUMNS, p_px + PAD_BITS
                places[pixel], masks[pixel] = column * words_per_column + (bit >> WORD_SHIFT), 1 << (bit % WORD_BITS)
            for pixel in range(len(x)):
                words[places[pixel]] |= masks[pixel]
    return votes

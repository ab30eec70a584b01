"""The stages before the wave sheet, a whole frame at a time. Each gives exactly what the circuit's neurons would.

Indices are cast to unsigned, so that Numba does not test them for wrap-around.
"""

import numpy as np

from bridge.core.activity import Array
from bridge.core.jit import inlined, kernel

UNREACHED = -1  # in place of a hop: background that the wave may still reach
BLOCKED = -2  # the figure, and what lies beyond the frame


@inlined
def _add_scaled(total: Array, scale: int, values: Array) -> None:
    for x in range(len(total)):
        total[x] += np.int32(scale) * np.int32(values[x])


@inlined
def _store_shifted(out: Array, total: Array, bits: int) -> None:
    for x in range(len(total)):
        out[x] = total[x] >> np.int32(bits)


@kernel
def correlate(plane: Array, taps: Array, spacing: int, bits: int) -> Array:
    """Across and then down, over zero padding. Each sum is divided by 2^bits, and rounded down."""
    height, width = plane.shape
    reach = len(taps) // 2 * spacing
    rows, out = np.empty((height, width), np.int32), np.empty((height, width), np.int32)
    line, total = np.zeros(width + 2 * reach, np.int32), np.empty(width, np.int32)
    for y in range(height):
        _store_shifted(line[reach : reach + width], plane[y], 0)
        total[:] = 0
        for tap in range(len(taps)):
            _add_scaled(total, taps[tap], line[tap * spacing :])
        _store_shifted(rows[y], total, bits)
    for y in range(height):
        total[:] = 0
        for tap in range(len(taps)):
            if 0 <= y + tap * spacing - reach < height:
                _add_scaled(total, taps[tap], rows[y + tap * spacing - reach])
        _store_shifted(out[y], total, bits)
    return out


@kernel
def open_places(figure: Array, reach: int) -> Array:
    """Where no pixel within `reach` rows and columns is figure."""
    height, width = figure.shape
    is_open, last_row_with_figure = np.empty((height, width), np.bool_), np.full(width, -2 * reach - 1, np.int32)
    for y in range(-reach, height):
        if y + reach < height:
            for x in range(width):
                last_row_with_figure[x] = y + reach if figure[y + reach, x] else last_row_with_figure[x]
        if y < 0:
            continue
        last_column_with_figure = -2 * reach - 1
        for x in range(-reach, width):
            if x + reach < width and last_row_with_figure[np.uint32(x + reach)] >= y - reach:
                last_column_with_figure = x + reach
            if x >= 0:
                is_open[y, np.uint32(x)] = last_column_with_figure < x - reach
    return is_open


@kernel
def spread_ground(bordered: Array) -> int:
    """Breadth-first search from the pixels of hop 0, which gives each UNREACHED one its hop. Returns the last hop.

    The border must be BLOCKED.
    """
    width, hops = bordered.shape[1], bordered.ravel()
    queue, queued = np.empty(len(hops), np.uint32), 0
    for pixel in range(width, len(hops) - width):
        if hops[np.uint32(pixel)] == UNREACHED:
            for offset in (-width, -1, 1, width):
                if hops[np.uint32(pixel + offset)] == 0:
                    hops[np.uint32(pixel)], queue[queued] = 1, pixel
                    queued += 1
                    break
    turn, last_hop = 0, 0
    while turn < queued:
        reached = queue[turn]
        last_hop = hops[reached]
        for offset in (-width, -1, 1, width):
            neighbour = np.uint32(reached + offset)
            if hops[neighbour] == UNREACHED:
                hops[neighbour], queue[queued] = last_hop + 1, neighbour
                queued += 1
        turn += 1
    return last_hop


@inlined
def _sweep(row: Array, finished_row: Array, straight: int, diagonal: int) -> None:
    """Take the wave from a neighbouring row, and then along this one. Both have a border."""
    for x in range(1, len(row) - 1):
        diagonally = min(finished_row[np.uint32(x - 1)], finished_row[np.uint32(x + 1)]) + diagonal
        row[np.uint32(x)] = min(row[np.uint32(x)], finished_row[np.uint32(x)] + straight, diagonally)
    arrival = row[0]
    for x in range(1, len(row) - 1):
        arrival = min(row[np.uint32(x)], arrival + straight)
        row[np.uint32(x)] = arrival


@kernel
def depths(inside: Array, straight: int, diagonal: int, most: int) -> Array:
    """The steps that the inward wave takes to each pixel, up to `most`. None comes from beyond the frame."""
    height, width = inside.shape
    depth = np.full((height + 2, width + 2), most, np.int32)
    for y in range(height):
        row = depth[y + 1, 1:]
        for x in range(width):
            row[x] = most * inside[y, x]
        _sweep(depth[y + 1], depth[y], straight, diagonal)
    for y in range(height, 0, -1):
        _sweep(depth[y, ::-1], depth[y + 1, ::-1], straight, diagonal)
    return depth[1:-1, 1:-1].copy()

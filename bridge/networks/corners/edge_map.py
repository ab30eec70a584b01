"""The edge layer's input: one-pixel-wide edges, each with its gradient's direction.

This is Canny's method. scikit-image's takes longer than the network, and keeps no directions.
"""

import numpy as np

from bridge.core.activity import Array
from bridge.core.jit import in_parallel, inlined, kernel
from bridge.imaging.discs import disc_offsets, list_set
from bridge.imaging.filters import gaussian, magnitude, rows_per_thread, sobel
from bridge.networks.corners.parameters import CornerParameters

NO_EDGE, ANY_DIRECTION, FIRST_DIRECTION = 0, 1, 2  # then one code a degree
CODES = FIRST_DIRECTION + 180

TIE = 1e-4  # heights within this share of each other count as equal
TINY_GRADIENT = 1e-20  # stands in for zero as a divisor
SPIKE_COUNT_BLUR_PX = 1.0
LEAST_ELONGATION = 0.33  # of pixels that have a direction: their two principal variances' difference over their sum


@inlined
def _direction_code(slant: float, steep: bool, same_signs: bool) -> int:
    """`slant` is the gradient's smaller component over its larger, which is the vertical one if `steep`."""
    degrees = 45 * slant + slant * (1 - slant) * (14.02 + 3.8 * slant)  # a cubic that is arctan to 0.1°
    degrees = 90 - degrees if steep else degrees
    degrees = degrees if same_signs else 180 - degrees
    return FIRST_DIRECTION + int(np.int32(degrees + 0.5 if degrees + 0.5 < 180 else 0.0))


@kernel
def _ridges(height: Array, down: Array, right: Array, low: float, start: int, stop: int, codes: Array) -> None:
    """In those rows, mark the pixels that reach `low` and are higher than both neighbours along the gradient.

    Every pixel loads all its neighbours and then chooses among them, so that the loop compiles to vector code.
    """
    for y in range(max(start, 1), min(stop, len(height) - 1)):
        above, level, below = height[y - 1], height[y], height[y + 1]
        downs, rights, marks = down[y, 1:], right[y, 1:], codes[y, 1:]
        for x in range(len(level) - 2):
            north_west, north, north_east = above[x], above[x + 1], above[x + 2]
            west, own, east = level[x], level[x + 1], level[x + 2]
            south_west, south, south_east = below[x], below[x + 1], below[x + 2]
            slope_y, slope_x = abs(downs[x]), abs(rights[x])
            steep, same_signs = slope_y > slope_x, (downs[x] > 0) == (rights[x] > 0)
            slant = min(slope_y, slope_x) / max(slope_y, slope_x, TINY_GRADIENT)
            # The gradient's line passes between a neighbour on an axis and one on a diagonal, at each side.
            lower_axial = south if steep else east if same_signs else west
            upper_axial = north if steep else west if same_signs else east
            lower = (1 - slant) * lower_axial + slant * (south_east if same_signs else south_west)
            upper = (1 - slant) * upper_axial + slant * (north_west if same_signs else north_east)
            ahead, behind = lower if downs[x] > 0 else upper, upper if downs[x] > 0 else lower
            # A sharp step makes two equal pixels: keep the brighter, whatever the rounding.
            is_ridge = (own >= low) & (own * (1 - TIE) > ahead) & (own * (1 + TIE) >= behind)
            marks[x] = _direction_code(slant, steep, same_signs) * is_ridge


@kernel
def _hysteresis(height: Array, codes: Array, high: float) -> Array:
    """Keep the ridge pixels that are joined to a high one. None is on the border, so each has eight neighbours."""
    width, heights, unvisited = codes.shape[1], height.ravel(), codes.ravel()
    kept, stack = np.zeros(codes.size, np.uint8), np.empty(codes.size, np.int32)
    for seed in range(codes.size):
        if (unvisited[seed] != NO_EDGE) & (heights[seed] >= high):
            kept[seed], unvisited[seed] = unvisited[seed], NO_EDGE
            stack[0], depth = seed, 1
            while depth:
                depth -= 1
                pixel = stack[depth]
                for offset in (-width - 1, -width, 1 - width, -1, 1, width - 1, width, width + 1):
                    neighbour = pixel + offset
                    if unvisited[neighbour] != NO_EDGE:
                        kept[neighbour], unvisited[neighbour] = unvisited[neighbour], NO_EDGE
                        stack[depth] = neighbour
                        depth += 1
    return kept.reshape(codes.shape)


def _thin(height: Array, down: Array, right: Array, low: float, high: float) -> Array:
    codes = np.zeros(height.shape, np.uint8)
    in_parallel(
        lambda start, stop: _ridges(height, down, right, low, start, stop, codes),
        len(codes),
        rows_per_thread(codes.shape[1]),
    )
    return _hysteresis(height, codes, high)


def canny(brightness: Array, params: CornerParameters) -> Array:
    down, right = sobel(gaussian(brightness, params.sigma_px))
    return _thin(magnitude(down, right), down, right, params.canny_low, params.canny_high)


@kernel
def _fit_lines(framed: Array, disc: Array) -> Array:
    """A code for each edge pixel, in reading order. None is so near the border that its disc leaves the picture."""
    flat, offsets = framed.ravel(), disc[:, 0] * framed.shape[1] + disc[:, 1]
    pixels, near = np.flatnonzero(flat), np.empty(len(disc), np.uint32)
    codes = np.full(len(pixels), ANY_DIRECTION, np.uint8)
    for number, pixel in enumerate(pixels):
        count = list_set(flat, pixel, offsets, near)
        sum_x = sum_y = sum_xx = sum_yy = sum_xy = 0
        for index in range(count):
            y, x = disc[near[index], 0], disc[near[index], 1]
            sum_x, sum_y = sum_x + x, sum_y + y
            sum_xx, sum_yy, sum_xy = sum_xx + x * x, sum_yy + y * y, sum_xy + x * y
        xx, yy, xy = count * sum_xx - sum_x**2, count * sum_yy - sum_y**2, count * sum_xy - sum_x * sum_y
        if (xx - yy) ** 2 + 4 * xy**2 > (LEAST_ELONGATION * (xx + yy)) ** 2:
            along_deg = np.degrees(np.arctan2(2 * xy, xx - yy)) / 2
            codes[number] = FIRST_DIRECTION + int(along_deg + 90.5) % 180
    return codes


def with_directions(edges: Array, radius_px: float) -> Array:
    """A boolean map's codes. A pixel's gradient is across the line that best fits the edge pixels within that radius.

    Where those form no line, as at a corner, it has none.
    """
    codes, reach = edges.astype(np.uint8), int(radius_px)
    if reach:
        codes[edges] = _fit_lines(np.pad(np.ascontiguousarray(edges), reach), disc_offsets(radius_px))
    return codes


def thinned_spikes(strength: Array, brightness: Array, params: CornerParameters) -> Array:
    """The ridges of the edge network's spike counts, blurred to break their ties."""
    down, right = sobel(gaussian(brightness, params.sigma_px))
    counts = gaussian(strength.astype(np.float32), SPIKE_COUNT_BLUR_PX)
    return _thin(counts, down, right, low=params.edge_spikes / 2, high=params.edge_spikes)

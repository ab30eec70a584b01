"""luvHarris: Glover, Dinale, De Souza Rosa, Bamford and Bartolozzi, IEEE TPAMI, 2022.

An event sets its pixel of a threshold-ordinal surface to 255 and takes 1 from those around it. A pixel that falls too
far drops to 0. Harris's response over that surface is a look-up table, in which each event finds its score.
"""

from collections.abc import Iterable, Iterator

import numpy as np
from scipy import ndimage

from bridge.core.activity import Array
from bridge.core.jit import kernel
from bridge.events.stream import Sensor

NEWEST = 255
HARRIS_K = 0.04
SOBEL_SMOOTHING = np.array([1, 4, 6, 4, 1]) / 16  # of a 5×5 Sobel filter
SOBEL_SLOPE = np.array([-1, -2, 0, 2, 1]) / 8


@kernel
def _update(events: Array, radius_px: int, lowest: int, framed: Array) -> None:
    for event in events:
        for row in range(event.y, event.y + 2 * radius_px + 1):
            for column in range(event.x, event.x + 2 * radius_px + 1):
                framed[row, column] = framed[row, column] - 1 if framed[row, column] > lowest else 0
        framed[event.y + radius_px, event.x + radius_px] = NEWEST


def ordinal_surfaces(parts: Iterable[Array], sensor: Sensor, radius_px: int, depth: int) -> Iterator[Array]:
    """From 0 to 1, after each part. The paper has a radius of 3, and a depth of twice the window's side."""
    framed = np.zeros((sensor.height + 2 * radius_px, sensor.width + 2 * radius_px), np.uint8)
    for part in parts:
        _update(part, radius_px, NEWEST - depth, framed)
        yield framed[radius_px:-radius_px, radius_px:-radius_px] / np.float32(NEWEST)


def harris_response(surface: Array, block_px: int) -> Array:
    def slope(axis: int) -> Array:
        smoothed = ndimage.correlate1d(surface, SOBEL_SMOOTHING, 1 - axis)
        return np.asarray(ndimage.correlate1d(smoothed, SOBEL_SLOPE, axis))

    down, across = slope(0), slope(1)
    yy, xx, xy = (ndimage.uniform_filter(term, block_px) for term in (down * down, across * across, down * across))
    return np.asarray(xx * yy - xy * xy - HARRIS_K * (xx + yy) ** 2)

"""The one form in which events travel."""

from typing import NamedTuple

import numpy as np

from bridge.core.activity import Array

# As Tonic's data sets have it. x counts columns from the left and y rows from the top, t is in µs, and p is 1 where
# the pixel grew brighter and 0 where it grew darker. Wide fields keep `y * width + x` from overflowing.
EVENT_DTYPE = np.dtype([("x", np.int64), ("y", np.int64), ("t", np.int64), ("p", np.int64)])
MAX_SENSOR_SIDE_PX = 20_000


class Sensor(NamedTuple):
    """An event camera's size, in pixels."""

    width: int
    height: int


def joined(parts: list[Array]) -> Array:
    """The events of all parts in one array. They are copied as plain numbers, which is far quicker than as records."""
    if len(parts) == 1:
        return parts[0]
    numbers: Array = np.concatenate([np.empty(0, np.int64), *(part.view(np.int64) for part in parts)])
    return numbers.view(EVENT_DTYPE)

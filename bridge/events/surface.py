"""An edge map from events that looks the same at any speed, since it counts events and never reads a clock."""

import numpy as np
from numpy.typing import NDArray

from bridge.core.activity import Array
from bridge.core.jit import kernel
from bridge.events.parameters import EventParameters
from bridge.events.stream import Sensor

RADIUS_PX = 2


@kernel
def _stamp(events: Array, depth: int, first_serial: int, levels: Array, serials: Array) -> None:
    for index in range(len(events)):
        row, column = events[index].y, events[index].x
        for near_row in range(row, row + 2 * RADIUS_PX + 1):
            for near_column in range(column, column + 2 * RADIUS_PX + 1):
                levels[near_row, near_column] -= levels[near_row, near_column] > 0
        levels[row + RADIUS_PX, column + RADIUS_PX] = depth
        serials[row, column] = first_serial + index


class Surface:
    def __init__(self, sensor: Sensor, params: EventParameters) -> None:
        self._depth = params.surface_depth
        self._expiry_events = max(round(params.surface_expiry * sensor.width * sensor.height), 1)
        self._levels = np.zeros((sensor.height + 2 * RADIUS_PX, sensor.width + 2 * RADIUS_PX), np.uint8)
        self._serials = np.zeros((sensor.height, sensor.width), np.int64)
        self._events_seen = 0

    def add(self, events: Array) -> None:
        _stamp(events, self._depth, self._events_seen, self._levels, self._serials)
        self._events_seen += len(events)

    def edges(self) -> NDArray[np.bool_]:
        levels = self._levels[RADIUS_PX:-RADIUS_PX, RADIUS_PX:-RADIUS_PX]
        return (levels > 0) & (self._serials >= self._events_seen - self._expiry_events)

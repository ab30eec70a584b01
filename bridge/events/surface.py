"""An edge map from events that looks the same at any speed, since it counts events and never reads a clock."""

import numpy as np
from numpy.typing import NDArray

from bridge.core.activity import Array
from bridge.core.jit import kernel
from bridge.events.parameters import EventParameters
from bridge.events.stream import Sensor

RADIUS_PX = 2
# A strong edge sends several events from each pixel. If all counted in full, it would wear holes in itself.
FULL_WEIGHT, REPEAT_WEIGHT = 3, 1
REPEAT_WITHIN = 5 * FULL_WEIGHT  # a repeat has the polarity of its pixel's last event, and less weight near it since
NO_POLARITY = -1
# A sensor's noise grows with its area, but outlines only with its side, so a large one must forget sooner.
LARGE_SENSOR_PX, LARGE_SENSOR_SHARE = 100_000, 0.6
WORN_OUT = 1000  # beyond any surface_depth


@kernel
def _stamp(events: Array, weight_seen: int, wear: Array, stamps: Array, polarities: Array) -> int:
    for index in range(len(events)):
        row, column, polarity = events[index].y, events[index].x, events[index].p
        repeats = polarities[row, column] == polarity and wear[row + RADIUS_PX, column + RADIUS_PX] < REPEAT_WITHIN
        weight = REPEAT_WEIGHT if repeats else FULL_WEIGHT
        for down in range(2 * RADIUS_PX + 1):
            for right in range(2 * RADIUS_PX + 1):
                near = np.uint64(row + down), np.uint64(column + right)  # which spares the checks for negative indices
                wear[near] = min(wear[near] + weight, WORN_OUT)
        weight_seen += weight
        wear[row + RADIUS_PX, column + RADIUS_PX] = 0
        stamps[row, column], polarities[row, column] = weight_seen, polarity
    return weight_seen


class Surface:
    def __init__(self, sensor: Sensor, params: EventParameters) -> None:
        self._depth = FULL_WEIGHT * params.surface_depth
        pixels = sensor.width * sensor.height
        share = LARGE_SENSOR_SHARE if pixels > LARGE_SENSOR_PX else 1
        self._expiry = FULL_WEIGHT * max(round(params.surface_expiry * pixels * share), 1)
        # Each pixel's wear is the weight of the events in its window since its own last. It starts worn out.
        self._wear = np.full((sensor.height + 2 * RADIUS_PX, sensor.width + 2 * RADIUS_PX), WORN_OUT, np.int16)
        self._stamps = np.zeros((sensor.height, sensor.width), np.int64)  # the weight seen up to its last event
        self._polarities = np.full((sensor.height, sensor.width), NO_POLARITY, np.int8)
        self._weight_seen = 0

    def add(self, events: Array) -> None:
        self._weight_seen = _stamp(events, self._weight_seen, self._wear, self._stamps, self._polarities)

    def edges(self) -> NDArray[np.bool_]:
        wear = self._wear[RADIUS_PX:-RADIUS_PX, RADIUS_PX:-RADIUS_PX]
        return (wear < self._depth) & (self._stamps > self._weight_seen - self._expiry)

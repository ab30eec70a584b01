"""eFAST (Mueggler, Bartolozzi and Scaramuzza, BMVC 2017) and Arc* (Alzugaray and Chli, IEEE RA-L, 2018).

Each keeps every pixel's latest time, for each polarity. An event is a corner if, on both of two circles round it, the
newest times form an arc of the right length. Arc* also takes the complementary lengths, and skips an event that
follows one of the same polarity at its pixel within 50 ms. We test each length, where Arc* grows one arc greedily.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from bridge.core.activity import Array
from bridge.core.jit import kernel
from bridge.events.stream import Sensor

REACH_PX = 4
REDUNDANT_US = 50_000
NEVER_US = -(2**62)


def _circle(quarter: list[tuple[int, int]]) -> Array:
    return np.concatenate([np.array(quarter) @ np.linalg.matrix_power([[0, -1], [1, 0]], turn) for turn in range(4)])


INNER, INNER_ARC = _circle([(0, 3), (1, 3), (2, 2), (3, 1)]), (3, 6)
OUTER, OUTER_ARC = _circle([(0, 4), (1, 4), (2, 3), (3, 2), (4, 1)]), (4, 8)


@kernel
def _has_arc(latest: Array, row: int, column: int, circle: Array, lengths: tuple[int, int], or_rest: bool) -> bool:
    """An arc that is newer than all the rest grows from the newest pixel, by its newer neighbour at each step."""
    count, times = len(circle), np.empty(len(circle), np.int64)
    for index in range(count):
        times[index] = latest[row + circle[index, 0], column + circle[index, 1]]
    first = last = times.argmax()
    oldest = times[first]
    for length in range(2, (count - lengths[0] if or_rest else lengths[1]) + 1):
        if times[(first - 1) % count] > times[(last + 1) % count]:
            first -= 1
        else:
            last += 1
        oldest = min(oldest, times[first % count], times[last % count])
        if lengths[0] <= length <= lengths[1] or (or_rest and length >= count - lengths[1]):
            newest_of_rest = NEVER_US
            for index in range(last + 1, first + count):
                newest_of_rest = max(newest_of_rest, times[index % count])
            if oldest > newest_of_rest:
                return True
    return False


@kernel
def _label(events: Array, is_arc_star: bool, latest: Array, heard: Array, labels: Array) -> None:
    for event in events:
        own_us, other_us = heard[event.p, event.y, event.x], heard[1 - event.p, event.y, event.x]
        heard[event.p, event.y, event.x] = event.t
        if is_arc_star and event.t - own_us <= REDUNDANT_US and own_us > other_us:
            continue
        times, row, column = latest[event.p], event.y + REACH_PX, event.x + REACH_PX
        times[row, column] = event.t
        on_inner = _has_arc(times, row, column, INNER, INNER_ARC, is_arc_star)
        labels[event.y, event.x] = on_inner and _has_arc(times, row, column, OUTER, OUTER_ARC, is_arc_star)


def corner_labels(parts: Iterable[Array], sensor: Sensor, is_arc_star: bool) -> Iterator[Array]:
    """After each part, whether each pixel's latest tested event was a corner."""
    latest = np.full((2, sensor.height + 2 * REACH_PX, sensor.width + 2 * REACH_PX), NEVER_US)
    heard = np.full((2, sensor.height, sensor.width), NEVER_US)
    labels = np.zeros((sensor.height, sensor.width), bool)
    for part in parts:
        _label(part, is_arc_star, latest, heard, labels)
        yield labels.copy()

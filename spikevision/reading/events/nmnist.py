"""The .bin of N-MNIST and N-Caltech101: five bytes an event, for x, y, the polarity's bit and 23 bits of time."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from bridge.core.activity import Array
from bridge.events.stream import Sensor
from spikevision.reading.events.source import Block, Source, records

_RECORD = np.dtype([("x", "u1"), ("y", "u1"), ("high", "u1"), ("low", ">u2")])
_OVERFLOW_ROW = 240  # no event, but a sign that the clock has moved on
_OVERFLOW_US = 2**13
_JUDGED_EVENTS = 1000
_NMNIST = Sensor(34, 34)


def _times(words: Array) -> Array:
    return np.asarray((words["high"] & 0x7F).astype(np.int64) << 16 | words["low"])


def begins_as_events(head: bytes) -> bool:
    """The format has no signature, so this asks whether its times would run forwards."""
    words = np.frombuffer(head, _RECORD, min(len(head) // _RECORD.itemsize, _JUDGED_EVENTS))
    if len(words) < 2 or words["y"].max() > _OVERFLOW_ROW:
        return False
    steps_us = np.diff(_times(words) + _OVERFLOW_US * np.cumsum(words["y"] == _OVERFLOW_ROW))
    runs_forwards = np.sum(steps_us > 0) > 10 * np.sum(steps_us < 0)
    is_a_ramp = np.mean(abs(words["x"].astype(int) - words["y"]) <= 1) > 0.9  # as the bytes of a smooth picture are
    return bool(runs_forwards and not is_a_ramp)


def open_nmnist(path: Path) -> Source:
    def blocks() -> Iterator[Block]:
        overflows = 0
        with path.open("rb") as file:
            for words, progress in records(file, _RECORD, path.stat().st_size):
                x, y, times_us = words["x"].copy(), words["y"].copy(), _times(words) + overflows * _OVERFLOW_US
                kept: Array | slice = slice(None)
                if (is_overflow := y == _OVERFLOW_ROW).any():
                    times_us += _OVERFLOW_US * is_overflow.cumsum()
                    overflows += int(is_overflow.sum())
                    kept = ~is_overflow
                yield Block(x[kept], y[kept], times_us[kept], (words["high"] >= 0x80)[kept], progress)

    return Source(blocks, time_unit="us", usual_sensor=_NMNIST)

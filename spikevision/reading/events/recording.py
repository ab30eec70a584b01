"""A recording's events, checked and brought to one form, a chunk at a time."""

from collections.abc import Generator, Iterator
from contextlib import contextmanager
from itertools import islice

import numpy as np

from bridge.core.activity import Array
from bridge.core.errors import InputError, SpikevisionError, naming_shortages, one_line
from bridge.core.notes import collecting, tell
from bridge.events.stream import EVENT_DTYPE, MAX_SENSOR_SIDE_PX, Sensor
from bridge.events.time_units import (
    LATEST_US,
    US_PER_UNIT,
    counts_nanoseconds_since_1970,
    doubt_about,
    guess_unit,
    to_microseconds,
)
from spikevision.reading.events.clock import Clock
from spikevision.reading.events.source import Block, Source

_EVENTS_FOR_A_GUESS = 1000
_MOST_EVENTS_FOR_A_GUESS = 500_000  # a recording may open with a burst at one time


@contextmanager
def naming_faults(name: str, is_file: bool) -> Iterator[None]:
    """Errors say which recording they are about. What a user's own iterator raises passes untouched."""
    try:
        with naming_shortages():
            yield
    except InputError as error:
        if not is_file:
            raise
        raise InputError(f"{name}: {error}") from error
    except Exception as error:  # decoders raise every kind of exception on damaged data
        if isinstance(error, SpikevisionError) or not is_file:
            raise
        raise InputError(f"{name} is damaged or cut short ({one_line(error)})") from error


def _first_outside(values: Array, low: float, high: float) -> int | None:
    """The index of the first value that is not within [low, high), which includes NaN."""
    if (values.dtype.kind in "bu" or values.min() >= low) and values.max() < high:
        return None
    return int(np.argmin((values >= low) & (values < high)))


class Recording:
    """An iterator over a recording's events, in chunks that have the fields x, y, t in µs, and p as 0 or 1.

    Attributes:
        name: the file's name, or "the events".
        progress: the share that has been read, from 0 to 1; None where that is unknown.
    """

    def __init__(self, source: Source, name: str, is_file: bool, given: Sensor, time_unit: str | None) -> None:
        self.name = name
        self.progress: float | None = 0.0 if source.can_repeat else None
        self._source, self._is_file, self._time_unit = source, is_file, time_unit or source.time_unit
        self._sensor = Sensor(given.width or source.sensor.width, given.height or source.sensor.height)
        self._total_events: int | None = None
        self._events_read = 0
        self._told: set[str] = set()
        self._chunks = self._read()

    def __iter__(self) -> "Recording":
        return self

    def __next__(self) -> Array:
        return next(self._chunks)

    def __repr__(self) -> str:
        return f"<Recording of {self.name}>"

    def close(self) -> None:
        """Close the file before its end."""
        self._chunks.close()

    @property
    def sensor(self) -> Sensor:
        """Width and height. If they are neither given nor stated, finding them takes a pass over the events."""
        if not all(self._sensor):
            self.set_sensor(self._guessed_sensor())
            tell(
                f"the sensor is taken to be {self._sensor.width} wide and {self._sensor.height} high; "
                "sensor_width and sensor_height set it"
            )
        return self._sensor

    def set_sensor(self, sensor: Sensor) -> None:
        """A side of 0 stays as it is."""
        self._sensor = Sensor(sensor.width or self._sensor.width, sensor.height or self._sensor.height)

    def _guessed_sensor(self) -> Sensor:
        if not self._source.can_repeat:
            raise InputError(
                "these chunks can be read only once, so the sensor's size cannot be taken from them; "
                "set sensor_width and sensor_height"
            )
        width = height = count = 0
        with naming_faults(self.name, self._is_file), collecting():  # a cut is told of when it is read in earnest
            for block in self._filled_blocks():
                if outside := self._outside_sensor(block, count):
                    raise InputError(outside[1])
                width, height = max(width, int(block.x.max()) + 1), max(height, int(block.y.max()) + 1)
                count += len(block.t)
            if not count:
                raise InputError("there are no events to take the sensor's size from")
        self._total_events = count
        usual = self._source.usual_sensor
        if width <= usual.width and height <= usual.height:
            width, height = usual
        return Sensor(self._sensor.width or width, self._sensor.height or height)

    def _filled_blocks(self) -> Iterator[Block]:
        return (block for block in self._source.blocks() if len(block.t))

    def _tell_once(self, message: str) -> None:
        if message not in self._told:
            self._told.add(message)
            tell(message)

    def _read(self) -> Generator[Array, None, None]:
        with naming_faults(self.name, self._is_file):
            clock = Clock()
            unit, blocks = self._with_unit(self._filled_blocks())
            for block in blocks:
                chunk, fault = self._cleaned(block, unit, clock)
                self._events_read += len(chunk)
                self.progress = self._events_read / self._total_events if self._total_events else block.progress
                if len(chunk):
                    yield chunk
                if fault:
                    raise InputError(fault)
        self.progress = 1.0
        if not self._events_read:
            self._tell_once("there are no events")

    def _with_unit(self, blocks: Iterator[Block]) -> tuple[str, Iterator[Block]]:
        """The time unit, and the blocks again, since a guess takes the first few."""
        if self._time_unit:
            first = list(islice(blocks, 1))
            if first and (doubt := doubt_about(self._time_unit, first[0].t)):
                self._tell_once(doubt)
            return self._time_unit, _drained(first, blocks)
        ahead: list[Block] = []
        count = 0
        for block in blocks:
            if self._source.usually_us and block.t.dtype.kind in "ui" and not counts_nanoseconds_since_1970(block.t):
                return "us", _drained([*ahead, block], blocks)
            x, y, t, p = map(np.copy, block[:4])  # a camera's driver may fill the same array again
            ahead.append(Block(x, y, t, p, block.progress))
            count += len(t)
            if count >= (_EVENTS_FOR_A_GUESS if block.t[-1] != ahead[0].t[0] else _MOST_EVENTS_FOR_A_GUESS):
                break
        if not ahead:
            return "us", blocks
        unit, announcement = guess_unit(np.concatenate([block.t for block in ahead]))
        self._tell_once(announcement)
        return unit, _drained(ahead, blocks)

    def _outside_sensor(self, block: Block, earlier_events: int) -> tuple[int, str] | None:
        faults = []
        for axis, values, side, size in zip("xy", block[:2], ("width", "height"), self._sensor, strict=True):
            index = _first_outside(values, 0, size or MAX_SENSOR_SIDE_PX)
            if index is not None:
                limit = f"the sensor's 0 to {size - 1}; check sensor_{side}" if size else "any sensor"
                faults.append(
                    (index, f"event {earlier_events + index:,} has {axis} = {values[index]:g}, outside {limit}")
                )
        return min(faults, default=None)

    def _first_fault(self, block: Block, unit: str) -> tuple[int, str] | None:
        faults = [outside] if (outside := self._outside_sensor(block, self._events_read)) else []
        latest = min(LATEST_US / US_PER_UNIT[unit], 9e18)
        if (index := _first_outside(block.t, -latest, latest)) is not None:
            event = f"event {self._events_read + index:,} has t = {block.t[index]:g}"
            faults.append((index, f"{event}, which is no time in {unit}"))
        if block.p.dtype != bool and (index := _first_outside(block.p, -1, 1.5)) is not None:
            event = f"event {self._events_read + index:,} has p = {block.p[index]:g}"
            faults.append((index, f"{event}, but a polarity is 0 or 1, or -1 or 1"))
        return min(faults, default=None)

    def _cleaned(self, block: Block, unit: str, clock: Clock) -> tuple[Array, str | None]:
        """The block's events up to its first fault, and what that is."""
        count, fault = self._first_fault(block, unit) or (len(block.t), None)
        if not count:
            return np.empty(0, EVENT_DTYPE), fault
        self._tell_of_rounding(block, unit)
        stored_us = to_microseconds(block.t[:count], unit)
        if self._source.offset_us:
            stored_us = stored_us + self._source.offset_us
        times_us = clock.advance(stored_us)
        if len(times_us) < count:
            count = len(times_us)
            fault = (
                f"time runs backwards at event {self._events_read + count:,}, from {clock.latest_us:,} µs to "
                f"{stored_us[count]:,} µs; sort the events by time, or split the recording there"
            )
        chunk = np.empty(count, EVENT_DTYPE)
        chunk["x"], chunk["y"], chunk["t"] = block.x[:count], block.y[:count], times_us
        chunk["p"] = block.p[:count] if block.p.dtype.kind in "bu" else block.p[:count] > 0
        return chunk, fault

    def _tell_of_rounding(self, block: Block, unit: str) -> None:
        if any(axis.dtype.kind == "f" and (axis != np.floor(axis)).any() for axis in (block.x, block.y)):
            self._tell_once("some coordinates have fractions, which are dropped")
        if block.t.dtype.kind == "f" and np.spacing(block.t[-1]) * US_PER_UNIT[unit] > 1:
            self._tell_once(f"t is stored as {block.t.dtype.name}, which is too coarse for its microseconds")


def _drained(ahead: list[Block], rest: Iterator[Block]) -> Iterator[Block]:
    """Lets go of each block that was read ahead as it is used."""
    while ahead:
        yield ahead.pop(0)
    yield from rest

"""Gather filtered events into frames."""

from collections.abc import Iterable, Iterator

import numpy as np

from bridge.core.activity import Array
from bridge.core.errors import InputError
from bridge.events.frame import EventFrame
from bridge.events.parameters import EventParameters
from bridge.events.stream import Sensor, joined
from bridge.events.surface import Surface

MOST_EMPTY_FRAMES = 30_000  # in a row; five minutes at 100 frames a second


def _refuse_a_long_silence(start_us: int, next_event_us: int, frame_us: int) -> None:
    empty_frames = (next_event_us - start_us) // frame_us
    if empty_frames > MOST_EMPTY_FRAMES:
        raise InputError(
            f"there is no event from {start_us} µs to {next_event_us} µs, which would make {empty_frames:,} empty "
            f"frames of frame_us={frame_us}; check time_unit, raise frame_us, or split the recording there"
        )


def frames_of(filtered: Iterable[tuple[Array, Array]], sensor: Sensor, params: EventParameters) -> Iterator[EventFrame]:
    """Frames, from batches of events and whether each passed. If reading fails, the frame under way comes first."""
    surface, end_us = Surface(sensor, params), None
    parts: list[Array] = []  # of the frame under way

    def finished(time_us: int) -> EventFrame:
        events = joined(parts)
        parts.clear()
        surface.add(events)
        return EventFrame(time_us, surface.edges(), events)

    try:
        for events, passed in filtered:
            times_us, start = np.ascontiguousarray(events["t"]), 0
            while start < len(events):
                next_event_us = int(times_us[start])
                end_us = next_event_us + params.frame_us if end_us is None else end_us
                while end_us <= next_event_us:
                    yield finished(end_us)
                    _refuse_a_long_silence(end_us, next_event_us, params.frame_us)
                    end_us += params.frame_us
                stop = int(np.searchsorted(times_us, end_us))
                parts.append(events[start:stop].compress(passed[start:stop]))
                start = stop
    except InputError:
        if parts and end_us is not None:
            yield finished(end_us)
        raise
    if end_us is not None:
        yield finished(end_us)

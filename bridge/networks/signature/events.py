"""Event streams, as Tonic gives them: a structured array with x, y, t in µs, and p."""

from collections.abc import Iterator

import numpy as np

from bridge.core.activity import Array
from bridge.core.errors import InputError
from bridge.core.notes import tell
from bridge.events.stream import MAX_SENSOR_SIDE_PX
from bridge.events.time_units import plausible_units, to_microseconds
from bridge.imaging.images import check_size
from bridge.networks.signature.parameters import SignatureParameters

MAX_FRAMES = 20_000
SHORTEST_FRAME_IN_US = 10  # a smaller frame_us is a frame_us in the events' own unit


def _coordinates(events: Array, name: str, size: int) -> tuple[Array, int]:
    """The events' x or y, and the sensor's size that way, which for a size of 0 is taken from them."""
    values = events[name].astype(float)
    limit = size or MAX_SENSOR_SIDE_PX
    outside = ~((values >= 0) & (values < limit))
    if outside.any():
        index = outside.argmax()
        raise InputError(f"event {index} has {name} = {values[index]:g}, outside the sensor's 0 to {limit - 1}")
    return values.astype(np.intp), size or int(values.max(initial=0)) + 1


def _frame_numbers(events: Array, params: SignatureParameters) -> Array:
    """The frame of each event. The first frame starts with the earliest event."""
    times_us = events["t"].astype(float)
    if not np.isfinite(times_us).all():
        raise InputError("some events have a NaN or infinite time")
    if params.shutter == "single" or not len(events):
        return np.zeros(len(events))
    if 0 < (span := np.ptp(times_us)) < params.frame_us:
        one_frame = f"the events span {span:g} µs, so they fall into one frame; if t is in seconds"
        if params.frame_us >= SHORTEST_FRAME_IN_US and plausible_units(times_us) == ("s",):
            tell(f"{one_frame} they span {span:g} s, which is likelier, so t is read as seconds")
            times_us = to_microseconds(times_us, "s")
        else:
            tell(f"{one_frame}, multiply it by 1e6")
    return np.asarray((times_us - times_us.min()) // params.frame_us)


def event_frames(events: Array, params: SignatureParameters) -> Iterator[Array]:
    """Boolean frames of where events fell, of either polarity."""
    if missing := [name for name in "xyt" if name not in (events.dtype.names or ())]:
        raise InputError(f"events need the fields x, y and t, but {' and '.join(missing)} is missing")
    events = events.ravel()
    x, width = _coordinates(events, "x", params.sensor_width)
    y, height = _coordinates(events, "y", params.sensor_height)
    check_size((height, width))
    if not (params.sensor_width and params.sensor_height):
        tell(f"the sensor is taken to be {width} wide and {height} high; sensor_width and sensor_height set it")
    frame_of = _frame_numbers(events, params)
    count = int(frame_of.max(initial=0)) + 1
    if count > MAX_FRAMES:
        raise InputError(f"the events span {count:,} frames, above the limit of {MAX_FRAMES:,}; raise frame_us")
    order = np.argsort(frame_of, kind="stable")
    for chosen in np.split(order, np.searchsorted(frame_of[order], np.arange(1, count))):
        frame = np.zeros((height, width), bool)
        frame[y[chosen], x[chosen]] = True
        yield frame

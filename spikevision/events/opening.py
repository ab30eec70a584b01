"""Tell event recordings from sequences of pictures, and open them."""

from collections.abc import Iterable
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np

from bridge.events.parameters import EventParameters
from spikevision.reading.events import Recording, holds_events, read_events
from spikevision.reading.paths import check_file

READING_SETTINGS = ("sensor_width", "sensor_height", "time_unit", "columns")


def peeked(items: Iterable[Any]) -> tuple[Iterable[Any], object]:
    """The same items, and a sample to tell events by: all of an array or a recording, or else the first item."""
    if isinstance(items, np.ndarray | Recording):
        return items, items
    iterator = iter(items)
    ahead = list(islice(iterator, 1))
    first_array = ahead[0] if ahead and isinstance(ahead[0], np.ndarray) else None
    if isinstance(items, list | tuple):  # which can be read twice, as a guess at the sensor's size needs
        return items, first_array
    return chain(ahead, iterator), first_array


def is_recording(source: object) -> bool:
    if isinstance(source, Path):
        check_file(source)
    return isinstance(source, Recording) or (isinstance(source, Path | np.ndarray) and holds_events(source))


def open_recording(source: Any, params: EventParameters) -> Recording:
    return read_events(
        source,
        sensor_width=params.sensor_width,
        sensor_height=params.sensor_height,
        time_unit=params.time_unit,
        columns=params.columns,
    )

"""One picture for a whole recording, so that it can be one example or one query."""

from collections.abc import Iterable, Iterator
from contextlib import closing
from itertools import chain
from typing import NamedTuple

import numpy as np

from bridge.core.activity import Array
from bridge.events.parameters import EventParameters
from bridge.events.small_things import picture_of_small_thing, shows_a_small_thing
from bridge.events.stream import joined
from spikevision.declaration import EventView
from spikevision.events.frames import event_frames
from spikevision.reading.events import Recording

JUDGED_EVENTS = 20_000
MOST_KEPT_FRAMES = 32
TYPICAL_RANK = 2 / 3  # by area; above the median, since the first frames show only a part


class Whole(NamedTuple):
    picture: Array
    is_from_frames: bool


def _opening(chunks: Iterator[Array]) -> list[Array]:
    opening: list[Array] = []
    count = 0
    while count < JUDGED_EVENTS and (chunk := next(chunks, None)) is not None:
        opening.append(chunk)
        count += len(chunk)
    return opening


def typical_mask(images: Iterable[Array]) -> Array | None:
    """Chosen among evenly spaced frames that show something; None if none does."""
    kept: list[Array] = []
    stride = 1
    for index, mask in enumerate(image > 0 for image in images if image.any()):
        if index % stride == 0:
            kept.append(mask)
        if len(kept) > MOST_KEPT_FRAMES:
            kept, stride = kept[::2], 2 * stride
    return sorted(kept, key=np.count_nonzero)[int(TYPICAL_RANK * len(kept))] if kept else None


def whole_picture(recording: Recording, view: EventView, params: EventParameters, backend: str) -> Whole:
    """A typical frame, unless the thing is so small that a silhouette would lose its strokes."""
    with closing(recording):
        opening = _opening(recording)
        chunks = chain(opening, recording)
        if not opening or shows_a_small_thing(joined(opening)[:JUDGED_EVENTS]):
            return Whole(picture_of_small_thing(chunks), is_from_frames=False)
        sensor = recording.sensor
        with closing(event_frames(chunks, sensor, params, backend)) as frames:
            mask = typical_mask(map(view, frames))
    picture = np.zeros((sensor.height, sensor.width), np.float32) if mask is None else mask.astype(np.float32)
    return Whole(picture, is_from_frames=True)

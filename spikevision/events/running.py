"""Run a network on an event recording: a frame at a time, or on one picture of all of it."""

from collections.abc import Generator
from contextlib import closing
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from bridge.core.activity import Array, ImageLike
from bridge.core.errors import InputError
from bridge.core.notes import collecting
from bridge.core.parameters import Unused
from bridge.core.result import R
from spikevision.events.opening import READING_SETTINGS, is_recording, open_recording
from spikevision.overlap import map_beside
from spikevision.reading.events import Recording
from spikevision.reading.files import is_numpy_file
from spikevision.settings import EVENT_PRESET, EVENT_SPECS
from spikevision.stages import Stages

if TYPE_CHECKING:
    from bridge.events.frame import EventFrame

_UNUSED_ON_A_SMALL_THING = Unused(
    [name for name in EVENT_SPECS if name not in READING_SETTINGS],
    "so small a thing is pictured without the filter or any frames",
)


def runs_by_frame(stages: Stages[Any], source: object, is_one_input: bool = False) -> bool:
    """Whether these are events that the noise filter and the surface must turn into frames.

    A front end that takes events itself, as that of `signature` does, gets a .npy file as it is, and so too an array
    that stands where one input is expected. The preset for events turns that off.
    """
    source = Path(source) if isinstance(source, str | PathLike) else source
    takes_raw_events = stages.params.TAKES_EVENTS and stages.preset != EVENT_PRESET
    is_array = isinstance(source, np.ndarray)
    return is_recording(source) and not (takes_raw_events and ((is_array and is_one_input) or is_numpy_file(source)))


def follow(stages: Stages[R], recording: Recording) -> Generator[tuple[Array, R], None, None]:
    """What the network saw of each frame, and its result."""
    from spikevision.events.frames import event_frames

    view, stages = stages.declaration.event_view(), stages.for_recordings()
    if stages.params.takes_stack:
        raise InputError("a recording runs a frame at a time, but these parameters make several images one input")

    def seen(frame: "EventFrame") -> tuple[Array, int]:
        image = view(frame)
        stages.adviser.look_at_recording(image)
        return image, frame.time_us

    def run(moment: tuple[Array, int]) -> tuple[Array, R]:
        image, time_us = moment
        with collecting():  # notes on a frame that we made, such as its being blank, would come in hundreds
            return image, replace(stages.run(image), time_us=time_us)

    with closing(event_frames(recording, recording.sensor, stages.event_params, stages.backend.name)) as frames:
        yield from map_beside(run, map(seen, frames))


def is_pictured_whole(stages: Stages[Any], source: object) -> bool:
    """Whether this input is a recording, of which `read_one` makes one picture."""
    if not stages.declaration.takes_whole_recordings or stages.params.takes_stack:
        return False
    return runs_by_frame(stages, source, is_one_input=True)


def stages_for(stages: Stages[R], source: object) -> Stages[R]:
    """With the preset that suits this one input."""
    return stages.for_recordings() if is_pictured_whole(stages, source) else stages


def read_one(stages: Stages[Any], source: ImageLike) -> Array:
    """As `stages.read`, but a network that takes whole recordings gets one picture of such an input."""
    if not is_pictured_whole(stages, source):
        return stages.read(source)
    from spikevision.events.whole_picture import whole_picture

    recording, view = open_recording(source, stages.event_params), stages.declaration.event_view()
    picture, is_from_frames = whole_picture(recording, view, stages.event_params, stages.backend.name)
    stages.adviser.look_at_recording(picture, [] if is_from_frames else [_UNUSED_ON_A_SMALL_THING])
    return picture

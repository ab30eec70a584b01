"""From whatever the user has, a file or an array, to the network's input."""

from collections.abc import Iterable, Iterator
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from bridge.core.activity import Array
from bridge.core.errors import InputError
from bridge.core.parameters import Parameters
from bridge.imaging.images import AS_STORED, Reading, as_image, as_input, check_size, stack_images, too_many_images
from spikevision.reading.files import read_event_array, read_frames
from spikevision.reading.frame import Frame
from spikevision.reading.sequence import images_of


def _only(images: Iterator[Array], path: Path) -> Array:
    first, *more = islice(images, 2)
    if more:
        raise InputError(f"{path.name} holds several frames; Network.stream and the network commands run them all")
    return first


def _frames_in(item: Any, reading: Reading) -> Iterable[Array]:
    return read_frames(Path(item), reading) if isinstance(item, str | PathLike) else [as_image(item, reading)]


def read_inputs(
    path: Path, params: Parameters, reading: Reading = AS_STORED, may_be_recording: bool = True
) -> Iterator[Array]:
    """A file's inputs, one at a time: each frame, or for a network that takes a stack, all as one."""
    if params.TAKES_EVENTS and (table := read_event_array(path)) is not None:
        yield as_input(table, params)
        return
    if not params.takes_stack:
        yield from read_frames(path, reading, may_be_recording)
        return
    frames = []
    for frame in read_frames(path, reading, may_be_recording):
        frames.append(stack_images([frame])[0])
        check_size((len(frames), *frame.shape[:2]))
    yield stack_images(frames)


def read_each(frames: Iterable[Any], params: Parameters, reading: Reading = AS_STORED) -> Iterator[Array]:
    """An input for each item. The frames of one array share a value range and a background, as a file's do."""
    if isinstance(frames, np.ndarray) and frames.ndim >= 3 and frames.dtype.kind in "uif" and not params.takes_stack:
        return images_of(lambda: map(Frame, frames), reading)
    return (read_input(frame, params, reading) for frame in frames)


def read_input(source: Any, params: Parameters, reading: Reading = AS_STORED) -> Array:
    """One input from a path, an array, or for a network that takes a stack, a list of either."""
    if isinstance(source, str | PathLike):
        return _only(read_inputs(Path(source), params, reading), Path(source))
    if isinstance(source, list | tuple) and any(isinstance(item, str | PathLike) for item in source):
        if not params.takes_stack:
            raise too_many_images(len(source))
        return stack_images([frame for item in source for frame in _frames_in(item, reading)])
    if hasattr(source, "getbands"):  # a Pillow image, whose bare array may be palette indices or CMYK
        from spikevision.reading.pillow import frame_of

        return as_input(frame_of(source).image(reading), params)
    return as_input(source if isinstance(source, list | tuple) else np.asarray(source), params, reading)

"""Read a file's images, and make every failure one clear line."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from bridge.core.activity import Array
from bridge.core.errors import InputError, SpikevisionError, one_line
from bridge.imaging.images import Reading, not_a_picture
from spikevision.reading import npy
from spikevision.reading.events import holds_events
from spikevision.reading.formats import decoder_of
from spikevision.reading.paths import check_file
from spikevision.reading.sequence import images_of


def read_frames(path: Path, reading: Reading, may_be_recording: bool = True) -> Iterator[Array]:
    """A recording is refused. A caller that has ruled one out says so, and the file is not looked into again."""
    check_file(path)
    if may_be_recording and holds_events(path):
        raise not_a_picture(str(path))
    try:
        found = False
        for image in images_of(partial(decoder_of(path), path, reading), reading):
            found = True
            yield image
        if not found:
            raise InputError("it holds no image, or is damaged or truncated")
    except SpikevisionError as error:
        raise InputError(f"{path}: {error}") from error
    except Exception as error:  # decoders raise every kind of exception on damaged data
        raise InputError(f"{path} is damaged or truncated ({one_line(error)})") from error


def is_numpy_file(source: object) -> bool:
    if not isinstance(source, Path):
        return False
    with source.open("rb") as file:
        return file.read(len(npy.SIGNATURE)) == npy.SIGNATURE


def read_event_array(path: Path) -> Array | None:
    """The whole of a .npy file that holds events; None for anything else."""
    check_file(path)
    if not is_numpy_file(path):
        return None
    try:
        array = np.load(path, mmap_mode="r")
    except (ValueError, EOFError):  # read_frames will say why
        return None
    return np.array(array) if array.dtype.names or holds_events(array) else None

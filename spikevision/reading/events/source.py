"""What the reader of a format gives to a `Recording`."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import IO, Any, NamedTuple

import numpy as np

from bridge.core.activity import Array
from bridge.core.errors import InputError
from bridge.core.notes import tell
from bridge.events.column_names import Layout
from bridge.events.stream import Sensor

BLOCK_EVENTS = 16_384  # small enough to stay in the processor's cache
UNSTATED = Sensor(0, 0)


class Block(NamedTuple):
    """Some events as they are stored, in any type of number and still unchecked."""

    x: Array
    y: Array
    t: Array
    p: Array
    progress: float | None = None

    @classmethod
    def of(cls, columns: Mapping[int, Array] | Sequence[Array], layout: Layout, progress: float | None) -> "Block":
        x, y, t = (columns[layout[role]] for role in "xyt")
        return cls(x, y, t, columns[layout["p"]] if "p" in layout else np.ones(len(t), bool), progress)


@dataclass(frozen=True)
class Source:
    blocks: Callable[[], Iterator[Block]]  # each call starts at the first event
    sensor: Sensor = UNSTATED  # a side that is not stated is 0
    time_unit: str | None = None  # None where it is not stated
    usually_us: bool = False  # whole times are µs by convention, so taking them so is no guess
    offset_us: int = 0
    usual_sensor: Sensor = UNSTATED  # the guess, if all events fit it
    can_repeat: bool = True


def library(name: str, needed_for: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        raise InputError(
            f"{needed_for} needs {name}; install spikevision with its `events` extra, as in: pip install '.[events]'"
        ) from None


def tell_cut(where: str = "in the middle of an event") -> None:
    tell(f"the file is cut short {where}; the events before that are kept")


def records(file: IO[bytes], dtype: np.dtype[Any], size_bytes: int) -> Iterator[tuple[Array, float]]:
    """The records in a file's next `size_bytes`, a block at a time, each with the share that has been read."""
    done_bytes = 0
    while done_bytes < size_bytes:
        wanted_bytes = min(BLOCK_EVENTS * dtype.itemsize, size_bytes - done_bytes)
        content = file.read(wanted_bytes)
        done_bytes += len(content)
        count, rest = divmod(len(content), dtype.itemsize)
        yield np.frombuffer(content, dtype, count), done_bytes / size_bytes
        if rest or len(content) < wanted_bytes:
            tell_cut()
            return

"""All results of an event recording, in one `.npz` and one CSV. docs/files.md describes the files."""

import io
import json
from bisect import bisect_right
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import accumulate
from math import prod
from pathlib import Path
from typing import Any, BinaryIO, overload

import numpy as np
from numpy.typing import NDArray

from bridge.core.activity import Array
from bridge.core.errors import InputError, one_line
from bridge.core.result import Result
from spikevision.storage import (
    FORMAT_VERSION,
    arrays_of,
    atomically,
    csv_lines,
    rows_of,
    settings_of,
    writing_npz,
)

RECORDING_FORMAT_VERSION = 2
# Frames are stored in blocks, since a zip file's index grows in memory with every member.
FRAMES_PER_BLOCK = 256
BYTES_PER_BLOCK = 8 << 20
SETTINGS = ("network", "backend", "preset", "parameters")

FrameArrays = dict[str, Array]


class ResultsWriter:
    """Takes a recording's results in order, and holds only one block of them."""

    def __init__(self, add_arrays: Callable[[Mapping[str, Any]], None], table_file: BinaryIO) -> None:
        self._add_arrays, self._table_file = add_arrays, table_file
        self._block: list[FrameArrays] = []
        self._block_bytes = 0
        self._block_starts = [0]
        self.times_us: list[int | None] = []
        self.last: Result | None = None

    def add(self, result: Result) -> None:
        self._add_rows(result)
        self.times_us.append(result.time_us)
        self.last = result
        self._block.append({name: np.asarray(value) for name, value in arrays_of(result).items()})
        self._block_bytes += sum(array.nbytes for array in self._block[-1].values())
        if len(self._block) == FRAMES_PER_BLOCK or self._block_bytes >= BYTES_PER_BLOCK:
            self._write_block()

    def _add_rows(self, result: Result) -> None:
        """A row for each thing that the frame holds, or where a result is no table, one row with its summary."""
        table = result.table()
        summary = {} if table else result.summary()
        if not self.times_us:
            self._table_file.write(csv_lines([["frame", "time_us", *(table or summary)]]))
        rows = rows_of(table) if table else [tuple(summary.values())]
        self._table_file.write(csv_lines([len(self.times_us), result.time_us, *row] for row in rows))

    def _write_block(self) -> None:
        prefix = f"blocks/{len(self._block_starts) - 1}"
        for name in dict.fromkeys(name for frame in self._block for name in frame):
            frames = [index for index, frame in enumerate(self._block) if name in frame]
            arrays = [self._block[index][name] for index in frames]
            self._add_arrays(
                {
                    f"{prefix}/values/{name}": np.concatenate([array.ravel() for array in arrays]),
                    f"{prefix}/shapes/{name}": np.array([array.shape for array in arrays], np.int64),
                    f"{prefix}/frames/{name}": frames,
                }
            )
        self._block_starts.append(len(self.times_us))
        self._block, self._block_bytes = [], 0

    def finish(self, event_parameters: Mapping[str, object], stamp: Mapping[str, str]) -> None:
        if self.last is None:
            raise InputError("it holds no events")
        if self._block:
            self._write_block()
        self._add_arrays(
            {
                "format_version": RECORDING_FORMAT_VERSION,
                **settings_of(self.last, stamp),
                "event_parameters": json.dumps(dict(event_parameters)),
                "time_us": np.array(self.times_us, np.int64),
                "block_starts": self._block_starts[:-1],
            }
        )


@contextmanager
def writing_results(
    results_path: Path, table_path: Path, event_parameters: Mapping[str, object], stamp: Mapping[str, str]
) -> Iterator[ResultsWriter]:
    """Each file appears whole or not at all. The `.npz` comes last, since its stamp says that the input is done."""
    with writing_npz(results_path) as add_arrays, atomically(table_path) as table_file:
        writer = ResultsWriter(add_arrays, table_file)
        yield writer
        writer.finish(event_parameters, stamp)


class RecordingResults(Sequence[Result]):
    """The stored results of an event recording, a frame each. They are unpacked as you ask for them.

    Attributes:
        time_us: the end of each frame, on the recording's clock.
        event_parameters: the settings that made frames of the events.
    """

    def __init__(self, path: Path, content: bytes, restore: Callable[[Mapping[str, Any]], Result]) -> None:
        """It keeps the file's content, since a rerun may replace the file."""
        self._path, self._content, self._restore = path, content, restore
        self._stored = np.load(io.BytesIO(content), allow_pickle=False)
        self._settings = {name: self._stored[name] for name in SETTINGS} | {"format_version": FORMAT_VERSION}
        self._block_starts: list[int] = self._stored["block_starts"].tolist()
        self._unpacked: tuple[int, dict[int, FrameArrays]] = -1, {}
        self.time_us: NDArray[np.int64] = self._stored["time_us"]
        self.event_parameters: dict[str, object] = json.loads(self._stored["event_parameters"].item())

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self._path, self._content, self._restore)

    def __len__(self) -> int:
        return len(self.time_us)

    def __repr__(self) -> str:
        return f"<{len(self)} results of {self._settings['network']}, from {self._path.name}>"

    @overload
    def __getitem__(self, index: int) -> Result: ...

    @overload
    def __getitem__(self, index: slice) -> list[Result]: ...

    def __getitem__(self, index: int | slice) -> Result | list[Result]:
        if isinstance(index, slice):
            return [self[each] for each in range(len(self))[index]]
        if not -len(self) <= index < len(self):
            raise IndexError(f"there is no frame {index}; the recording has {len(self)}")
        index %= len(self)
        block = bisect_right(self._block_starts, index) - 1
        try:
            arrays = self._frames_of(block)[index - self._block_starts[block]]
            return self._restore({**self._settings, **arrays, "time_us": self.time_us[index]})
        except Exception as error:
            raise InputError(f"{self._path} is damaged at frame {index} ({one_line(error)})") from error

    def _frames_of(self, block: int) -> dict[int, FrameArrays]:
        unpacked_block, frames = self._unpacked
        if unpacked_block == block:
            return frames
        frames, prefix = {}, f"blocks/{block}"
        for name in [key.removeprefix(f"{prefix}/values/") for key in self._stored if f"{prefix}/values/" in key]:
            values, shapes = self._stored[f"{prefix}/values/{name}"], self._stored[f"{prefix}/shapes/{name}"].tolist()
            pieces = np.split(values, list(accumulate(map(prod, shapes)))[:-1])
            for frame, piece, shape in zip(self._stored[f"{prefix}/frames/{name}"], pieces, shapes, strict=True):
                frames.setdefault(int(frame), {})[name] = piece.reshape(shape)
        self._unpacked = block, frames
        return frames

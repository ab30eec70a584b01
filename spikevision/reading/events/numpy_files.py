"""Events in NumPy's files: one table in a .npy, or in a .npz one table or an array for each column."""

import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import islice
from math import prod
from pathlib import Path
from typing import IO, Any

import numpy as np

from bridge.core.activity import Array
from bridge.core.errors import InputError
from bridge.core.notes import collecting
from bridge.events.column_names import role_of
from bridge.events.columns import is_event_table
from spikevision.reading.events.arrays import (
    as_table,
    columns_of,
    is_event_array,
    names_events,
    understand,
    understand_array,
)
from spikevision.reading.events.source import BLOCK_EVENTS, Block, Source, records
from spikevision.reading.events.stated import sensor_in

_EVERY_NTH_ROW = 64  # of the first blocks, to sample beyond an opening burst
_SAMPLED_BLOCKS = 16


@dataclass(frozen=True)
class _Stored:
    """An array that is read from its file a block at a time. A memory map would count as memory once it was read."""

    open: Callable[[], AbstractContextManager[IO[bytes]]]
    shape: tuple[int, ...]
    is_by_column: bool
    dtype: np.dtype[Any]
    start: int

    @classmethod
    def of(cls, open_file: Callable[[], AbstractContextManager[IO[bytes]]]) -> "_Stored":
        npy: Any = np.lib.format
        with open_file() as file:
            read_header = npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
            shape, is_by_column, dtype = read_header(file)
            if dtype.hasobject:
                raise InputError("it holds Python objects, not numbers")
            return cls(open_file, shape, is_by_column, dtype, file.tell())

    def _records(self, dtype: np.dtype[Any], count: int, skipped: int = 0) -> Iterator[tuple[Array, float]]:
        with self.open() as file:
            file.seek(self.start + skipped * dtype.itemsize)
            yield from records(file, dtype, count * dtype.itemsize)

    def rows(self) -> Iterator[tuple[Array, float]]:
        if self.dtype.names or len(self.shape) != 2 or self.shape[1] == 1:
            yield from self._records(self.dtype, prod(self.shape))
            return
        count, width = self.shape
        if not self.is_by_column:
            yield from self._records(np.dtype((self.dtype, (width,))), count)
            return
        for blocks in zip(*(self._records(self.dtype, count, index * count) for index in range(width)), strict=False):
            whole_rows = min(len(column) for column, _ in blocks)
            yield np.stack([column[:whole_rows] for column, _ in blocks]).T, blocks[0][1]

    def sample(self) -> Array:
        first = next(self.rows(), (np.empty((0, *self.shape[1:]), self.dtype), 0))[0]
        if len(first) < BLOCK_EVENTS:
            return first
        return np.concatenate([rows[::_EVERY_NTH_ROW].copy() for rows, _ in islice(self.rows(), _SAMPLED_BLOCKS)])

    def holds_events(self) -> bool:
        if self.dtype.names:
            return is_event_array(np.empty(0, self.dtype))
        return self.shape[1:] == (4,) and is_event_table(self.sample())


def _table_source(stored: _Stored, given: Sequence[str], sizes: dict[str, Any]) -> Source:
    if not stored.dtype.names:
        as_table(np.broadcast_to(np.zeros((), stored.dtype), stored.shape))  # which says why a shape will not do
    if not prod(stored.shape):
        return Source(lambda: iter(()))
    with collecting():  # a cut is told of when it is read in earnest
        sample = stored.sample()
    table = understand_array(sample, given)
    return Source(
        lambda: (Block.of(columns_of(rows), table.layout, progress) for rows, progress in stored.rows()),
        sensor_in(sizes),
        table.time_unit,
        usually_us=bool(stored.dtype.names),
    )


def _npy(path: Path) -> _Stored:
    return _Stored.of(lambda: path.open("rb"))


def npy_holds_events(path: Path) -> bool:
    return _npy(path).holds_events()


def open_npy(path: Path, given: Sequence[str]) -> Source:
    return _table_source(_npy(path), given, {})


@contextmanager
def _open_member(path: Path, member: str) -> Iterator[IO[bytes]]:
    with zipfile.ZipFile(path) as archive, archive.open(member) as file:
        yield file


def _member(path: Path, key: str) -> _Stored:
    return _Stored.of(partial(_open_member, path, f"{key}.npy"))


def _keys(path: Path) -> list[str]:
    with zipfile.ZipFile(path) as archive:
        return [member.removesuffix(".npy") for member in archive.namelist() if member.endswith(".npy")]


def _table_key(keys: Sequence[str]) -> str | None:
    return keys[0] if len(keys) == 1 else next((key for key in keys if key.lower().startswith("event")), None)


def npz_holds_events(path: Path) -> bool:
    keys = _keys(path)
    if "format_version" in keys:  # one of our own results
        return False
    if names_events(keys):
        return len({_member(path, key).shape for key in keys if role_of(key)}) == 1
    key = _table_key(keys)
    return key is not None and _member(path, key).holds_events()


def open_npz(path: Path, given: Sequence[str]) -> Source:
    keys = _keys(path)
    with np.load(path) as archive:
        sizes = {key: archive[key] for key in keys if key.lower().endswith(("width", "height"))}
    if not names_events(keys):
        key = _table_key(keys)
        if key is None:
            raise InputError(f"it has no arrays named x, y and t, or events; it has {', '.join(keys[:12]) or 'none'}")
        return _table_source(_member(path, key), given, sizes)
    names = list(filter(role_of, keys))
    columns = [_member(path, name) for name in names]
    if len({column.shape for column in columns}) > 1 or columns[0].shape[1:] not in ((), (1,)):
        shapes = ", ".join(f"{name} {column.shape}" for name, column in zip(names, columns, strict=True))
        raise InputError(f"its arrays must be lists of one length, but they are {shapes}")
    numeric = {index: np.empty(0) for index, column in enumerate(columns) if column.dtype.kind in "buif"}
    table = understand(names, numeric, (), len(names))

    def blocks() -> Iterator[Block]:
        for parts in zip(*(column.rows() for column in columns), strict=True):
            yield Block.of([values for values, _ in parts], table.layout, parts[0][1])

    return Source(blocks, sensor_in(sizes), table.time_unit, usually_us=True)

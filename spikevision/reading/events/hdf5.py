"""Events in HDF5: a data set for each column, as in DSEC, or one table, as in MVSEC."""

from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from bridge.core.activity import Array
from bridge.core.errors import InputError, one_line
from bridge.core.notes import tell
from bridge.events.column_names import role_of, unit_in
from spikevision.reading.events.arrays import columns_of, is_event_array, names_events, understand, understand_array
from spikevision.reading.events.source import BLOCK_EVENTS, Block, Source, library
from spikevision.reading.events.stated import sensor_in

_MOST_MEMBERS = 200  # of a group, and of groups in all: a file may hold a data set for each of its pictures
_SAMPLE_RUNS, _SAMPLE_RUN_ROWS = 4, 1024
_FIRST_PLUGIN_FILTER = 256  # lower numbers are HDF5's own


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    with library("h5py", "HDF5").File(path, "r", rdcc_nbytes=0, locking=False) as file:  # no chunk is read twice
        yield file


def _members(group: Any) -> dict[str, Any]:
    """Links are not followed, since they may lead to other files or in circles."""
    hard_link = library("h5py", "HDF5").HardLink
    names = islice(group, _MOST_MEMBERS)
    return {name: group[name] for name in names if isinstance(group.get(name, getlink=True), hard_link)}


def _load_filters(data_set: Any) -> None:
    properties = data_set.id.get_create_plist()
    for index in range(properties.get_nfilters()):
        number, _, _, name = properties.get_filter(index)
        is_available = library("h5py", "HDF5").h5z.filter_avail
        if number >= _FIRST_PLUGIN_FILTER and not is_available(number):
            library("hdf5plugin", "compressed HDF5")
            if not is_available(number):
                raise InputError(
                    f"it is compressed with {name.decode(errors='replace') or number}, which needs its maker's HDF5 "
                    "plugin; name that plugin's folder in HDF5_PLUGIN_PATH"
                )


def _sample(table: Any) -> Array:
    _load_filters(table)
    if len(table) <= _SAMPLE_RUNS * _SAMPLE_RUN_ROWS:
        return np.asarray(table[()])
    starts = np.linspace(0, len(table) - _SAMPLE_RUN_ROWS, _SAMPLE_RUNS).astype(int)
    return np.concatenate([table[start : start + _SAMPLE_RUN_ROWS] for start in starts])


def _is_table(data_set: Any) -> bool:
    if data_set.dtype.names:
        return bool(data_set.ndim == 1) and names_events(data_set.dtype.names)
    if data_set.ndim != 2 or data_set.shape[1] != 4:
        return False
    return data_set.name.lower().endswith("events") or is_event_array(_sample(data_set))


def _streams(file: Any) -> Iterator[list[Any]]:
    """Each stream of events, as its one table or as its columns."""
    groups = deque([file])
    for _ in range(_MOST_MEMBERS):
        if not groups:
            return
        members = _members(groups.popleft())
        groups.extend(member for member in members.values() if hasattr(member, "keys"))
        data_sets = {name: member for name, member in members.items() if getattr(member, "shape", None)}
        columns = {name: each for name, each in data_sets.items() if role_of(name) and each.shape[1:] in ((), (1,))}
        is_grid = len(set(map(len, columns.values()))) > 1 and "p" not in map(role_of, columns)  # x, y, t are its axes
        if names_events(columns) and not is_grid:
            yield list(columns.values())
        yield from ([data_set] for data_set in data_sets.values() if _is_table(data_set))


def holds_events(path: Path, plainly: bool) -> bool:
    try:
        with _opened(path) as file:
            return any(len(stream) != 3 or not plainly for stream in _streams(file))
    except InputError:  # reading it will say what to install
        return not plainly
    except OSError as error:
        return not plainly and "truncated" in one_line(error)


def _described(data_set: Any) -> dict[str, Any]:
    """The attributes and single numbers at a data set and above it. The nearest come first, and win."""
    values: dict[str, Any] = dict(data_set.attrs)
    group = data_set
    while group.name != "/":
        group = group.parent
        numbers = {name: each[()] for name, each in _members(group).items() if getattr(each, "shape", 0) in ((), (1,))}
        values |= {name: value for name, value in (numbers | dict(group.attrs)).items() if name not in values}
    return values


def _columns_in_blocks(path: Path, names: Sequence[str]) -> Iterator[tuple[list[Array], float]]:
    with _opened(path) as file:
        stream = [file[name] for name in names]
        count = len(stream[0])
        stored_rows = max(data_set.chunks[0] if data_set.chunks else 1 for data_set in stream)
        step = -(-4 * BLOCK_EVENTS // stored_rows) * stored_rows  # whole chunks, and few calls into HDF5
        for start in range(0, count, step):
            parts = [data_set[start : start + step] for data_set in stream]
            columns = columns_of(parts[0]) if len(parts) == 1 else [part.reshape(-1) for part in parts]
            for first in range(0, len(parts[0]), BLOCK_EVENTS):
                block = [column[first : first + BLOCK_EVENTS] for column in columns]
                yield block, (start + first + len(block[0])) / count


def open_hdf5(path: Path, given: Sequence[str]) -> Source:
    with _opened(path) as file:
        stream, *others = list(_streams(file)) or [[]]
        if not stream:
            raise InputError("it has no data sets named x, y and t in one group, and no table of events")
        if others:
            tell(f"the file holds {len(others) + 1} streams of events; only that with {stream[0].name} is read")
        names = [data_set.name for data_set in stream]
        if len(set(map(len, stream))) > 1:
            lengths = ", ".join(f"{data_set.name} has {len(data_set):,}" for data_set in stream)
            raise InputError(f"its data sets must have one length, but {lengths}")
        for data_set in stream:
            _load_filters(data_set)
        if len(stream) == 1:
            table = understand_array(_sample(stream[0]), given)
            time_data_set, has_names = stream[0], bool(stream[0].dtype.names)
        else:
            numeric = {index: np.empty(0) for index, each in enumerate(stream) if each.dtype.kind in "buif"}
            table = understand([name.rpartition("/")[2] for name in names], numeric, (), len(names))
            time_data_set, has_names = stream[table.layout["t"]], True
        described = _described(time_data_set)
    return Source(
        lambda: (Block.of(columns, table.layout, progress) for columns, progress in _columns_in_blocks(path, names)),
        sensor_in(described),
        table.time_unit or _stated_unit(described),
        usually_us=has_names,
        offset_us=int(np.ravel(described.get("t_offset", 0))[0]),
    )


def _stated_unit(described: dict[str, Any]) -> str | None:
    stated = [described[name] for name in ("time_unit", "unit", "units") if name in described]
    return unit_in(stated[0].decode() if isinstance(stated[0], bytes) else str(stated[0])) if stated else None

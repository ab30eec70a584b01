"""Events in memory: a structured array, an N×4 table, or chunks of either."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from bridge.core.activity import Array
from bridge.core.errors import InputError
from bridge.core.notes import tell
from bridge.events.column_names import Layout, role_of, unit_in
from bridge.events.columns import find_layout, is_event_table, sample_of
from spikevision.reading.events.source import BLOCK_EVENTS, Block, Source


@dataclass(frozen=True)
class Table:
    """How a table's columns are to be read."""

    layout: Layout
    time_unit: str | None


def understand(own_names: Sequence[str], sample: Mapping[int, Array], given: Sequence[str], count: int) -> Table:
    """A table of `count` columns, of which `sample` has those that hold numbers. Names that a user has `given` win."""
    if given and len(given) != count:
        raise InputError(f"columns names {len(given)} columns, but there are {count}; _ skips one")
    names = given or own_names
    layout, announcement = find_layout(names, {} if given else sample)
    for role, index in layout.items():
        if index not in sample:
            raise InputError(f"column {index + 1} should hold {role}, but it does not hold numbers")
    if announcement:
        tell(announcement)
    time_names = [each[layout["t"]] for each in (given, own_names) if each]
    return Table(layout, next(filter(None, map(unit_in, time_names)), None))


def names_events(names: Iterable[str]) -> bool:
    return set(map(role_of, names)) >= set("xyt")


def is_event_array(array: Array) -> bool:
    return names_events(array.dtype.names) if array.dtype.names else is_event_table(array)


def columns_of(table: Array) -> list[Array]:
    return [table[name] for name in table.dtype.names] if table.dtype.names else list(table.T)


def understand_array(table: Array, given: Sequence[str]) -> Table:
    own_names = table.dtype.names or ()
    columns = dict(enumerate(columns_of(table[:BLOCK_EVENTS]))) if own_names else sample_of(table)
    sample = {index: values for index, values in columns.items() if values.dtype.kind in "buif" and values.ndim == 1}
    return understand(own_names, sample, given, len(columns))


def as_table(chunk: Any) -> Array:
    if isinstance(chunk, Mapping):
        raise InputError("events must be one array, not a mapping; numpy.rec.fromarrays joins columns into one")
    if hasattr(chunk, "to_records"):  # a pandas DataFrame, whose bare array would lose the names
        chunk = chunk.to_records(index=False)
    try:
        array = np.asarray(chunk)
    except ValueError:
        raise InputError("the events are a ragged list, not a table") from None
    if array.dtype.names:
        return array.reshape(-1)
    if not array.size:
        return np.empty((0, 4))
    if array.dtype.kind not in "uif" or array.ndim != 2 or array.shape[1] > 16:
        hint = "; transpose it" if array.ndim == 2 and len(array) == 4 else ""
        raise InputError(
            "events must be an array with the fields x, y, t and p, or N×4 numbers; "
            f"got {array.dtype} of shape {array.shape}{hint}"
        )
    return array


def _form_of(table: Array) -> object:
    return table.dtype.names or f"{table.shape[1]} columns"


def _is_one_table(events: Any) -> bool:
    if isinstance(events, list | tuple):  # of rows, or of chunks
        first = events[0] if events else None
        is_chunk = isinstance(first, np.ndarray) and (first.ndim > 1 or bool(first.dtype.names))
        return not is_chunk and not hasattr(first, "to_records")
    return hasattr(events, "__array__") or isinstance(events, Mapping) or not isinstance(events, Iterable)


def open_arrays(events: Any, given: Sequence[str]) -> Source:
    chunks = [as_table(events)] if _is_one_table(events) else events
    can_repeat = isinstance(chunks, Sequence)
    tables = filter(len, map(as_table, chunks))
    first = next(tables, None)
    if first is None:
        return Source(lambda: iter(()))
    table, form = understand_array(first, given), _form_of(first)
    total = sum(map(len, chunks)) if can_repeat else None
    only_pass = chain([first], tables)

    def blocks() -> Iterator[Block]:
        done = 0
        for chunk in filter(len, map(as_table, chunks)) if can_repeat else only_pass:
            if _form_of(chunk) != form:
                raise InputError(f"the chunks must be alike, but one has {form} and another {_form_of(chunk)}")
            for start in range(0, len(chunk), BLOCK_EVENTS):
                rows = chunk[start : start + BLOCK_EVENTS]
                done += len(rows)
                yield Block.of(columns_of(rows), table.layout, done / total if total else None)

    return Source(blocks, time_unit=table.time_unit, usually_us=bool(first.dtype.names), can_repeat=can_repeat)

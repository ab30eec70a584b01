"""Events as text, a row each."""

import warnings
from collections.abc import Iterator, Sequence
from io import TextIOWrapper
from itertools import islice
from pathlib import Path

import numpy as np

from bridge.core.activity import Array
from bridge.core.errors import InputError
from bridge.events.column_names import COLUMNS_HINT, ROLES, Layout, role_of
from bridge.events.columns import are_plainly_events
from spikevision.reading.events.arrays import Table, understand
from spikevision.reading.events.source import Block, Source, tell_cut
from spikevision.reading.events.text_dialect import Dialect, dialect_of, number, split

_BLOCK_CHARACTERS = 1 << 18


def holds_events(path: Path, plainly: bool) -> bool:
    dialect = dialect_of(path)
    roles = set(map(role_of, dialect.names)) - {None}
    if not plainly:  # then reading it can say what is ambiguous
        return len(roles) >= 3 or len(dialect.sample) in (len(ROLES), len(ROLES) + 1)
    if dialect.names:
        return roles == set(ROLES)
    return not dialect.has_other_header and are_plainly_events(dialect.sample, timed_by_row=False)


class _Parser:
    def __init__(self, dialect: Dialect, layout: Layout) -> None:
        self._dialect, self._layout = dialect, layout
        self._decimal_comma = dialect.separator != ","
        kinds = [float if index in layout.values() else "U1" for index in range(dialect.width)]
        self._row_type = np.dtype([(str(index), kind) for index, kind in enumerate(kinds)])

    def quickly(self, lines: list[str]) -> dict[int, Array]:
        """Raises ValueError at anything unusual."""
        text = "".join(lines).lower().replace("true", "1").replace("false", "0")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # that the lines are all blank
            rows = np.loadtxt(
                (text.replace(",", ".") if self._decimal_comma else text).split("\n"),
                self._row_type,
                delimiter=self._dialect.separator,
                comments=None,
                quotechar='"',
                ndmin=1,
            )
        return {index: rows[str(index)] for index in self._layout.values()}

    def row(self, line: str) -> list[float] | None:
        """In the layout's order; None for a line that is no row. Raises InputError for a faulty one."""
        dialect = self._dialect
        fields = split(line, dialect.separator)
        if not fields or fields == dialect.names:  # files that were joined repeat their header
            return None
        fewest = max(self._layout.values()) + 1 if dialect.separator else dialect.width
        if not fewest <= len(fields) <= max(dialect.width, len(dialect.names)):
            raise InputError(f"has {len(fields)} value(s), where others have {dialect.width}: {line.strip()[:60]!r}")
        values = []
        for role, index in self._layout.items():
            value = number(fields[index], self._decimal_comma)
            if value is None:
                raise InputError(f"has {role} = {fields[index][:60]!r}, which is not a plain number")
            values.append(value)
        return values

    def carefully(self, lines: list[str], first_line: int) -> tuple[dict[int, Array], str | None]:
        """The rows before the first fault, and what that is."""
        rows, fault = [], None
        for line_number, line in enumerate(lines, first_line):
            try:
                rows.append(self.row(line))
            except InputError as error:
                fault = f"line {line_number:,} {error}"
                break
        columns = np.array(list(filter(None, rows)), float).reshape(-1, len(self._layout)).T
        return dict(zip(self._layout.values(), columns, strict=True)), fault

    def is_cut(self, last_line: str, line_before: str) -> bool:
        """For a last line without its end. A time that has lost digits lies before the one above it."""
        time = list(self._layout).index("t")
        try:
            before = self.row(line_before)
        except InputError:
            before = None
        try:
            row = self.row(last_line)
        except InputError:
            return True
        ends_with_time = self._layout["t"] == self._dialect.width - 1
        return bool(ends_with_time and row and before and row[time] < before[time])


def _blocks(path: Path, dialect: Dialect, layout: Layout) -> Iterator[Block]:
    parser, size_bytes = _Parser(dialect, layout), path.stat().st_size
    with path.open("rb") as content, TextIOWrapper(content, dialect.encoding, "replace") as file:
        lines_read = sum(1 for _ in islice(iter(file.readline, ""), dialect.skipped_lines))
        line_before = ""
        while lines := file.readlines(_BLOCK_CHARACTERS):
            is_cut = not lines[-1].endswith("\n") and parser.is_cut(lines[-1], [line_before, *lines[-2:]][-2])
            line_before, lines = lines[-1], lines[:-1] if is_cut else lines
            try:
                columns, fault = parser.quickly(lines), None
            except ValueError:
                columns, fault = parser.carefully(lines, lines_read + 1)
            lines_read += len(lines)
            yield Block.of(columns, layout, min(content.tell() / size_bytes, 1))
            if fault:
                raise InputError(fault)
            if is_cut:
                tell_cut(f"in line {lines_read + 1:,}")


def open_text(path: Path, given: Sequence[str]) -> Source:
    dialect = dialect_of(path)
    if not dialect.sample:
        if dialect.names:
            return _header_only(path, dialect)
        raise InputError("it is text, but has no rows of x, y, t and p")
    names = [*dialect.names[: dialect.width], *filter(role_of, dialect.names[dialect.width :])]
    if names and len(names) != dialect.width and not given:
        hint = (
            "write numbers without commas" if dialect.separator == "," and len(names) < dialect.width else COLUMNS_HINT
        )
        raise InputError(f"its header names {len(names)} columns, but its rows have {dialect.width} values; {hint}")
    table = understand(names if len(names) == dialect.width else (), dialect.sample, given, dialect.width)
    _refuse_thousands(dialect, table)
    return Source(lambda: _blocks(path, dialect, table.layout), dialect.sensor, table.time_unit)


def _refuse_thousands(dialect: Dialect, table: Table) -> None:
    """As decimals, 999 and 1.001 would run backwards, and no camera gives fractions of a µs."""
    column = table.layout["t"]
    if column not in dialect.grouped:
        return
    times = dialect.sample[column]
    if table.time_unit in ("us", "ns") or not (times[1:] >= times[:-1] / 2).all():
        raise InputError(
            f"t = {dialect.grouped[column]!r} is ambiguous, since its mark may separate thousands; "
            "save the numbers without such separators"
        )


def _header_only(path: Path, dialect: Dialect) -> Source:
    """No events, unless there are rows that are not numbers."""
    with path.open(encoding=dialect.encoding, errors="replace") as file:
        for line_number, line in enumerate(file, 1):
            fields = split(line, dialect.separator)
            if len(fields) >= len(dialect.names) and fields != dialect.names:
                raise InputError(f"line {line_number:,} is not a row of numbers: {line.strip()[:60]!r}")
    return Source(lambda: iter(()), dialect.sensor)

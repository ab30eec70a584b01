"""Which column of a table is x, y, t and p: by their names if those tell, and else by their values."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import permutations

import numpy as np

from bridge.core.activity import Array
from bridge.core.errors import InputError
from bridge.core.notes import tell
from bridge.events.column_names import COLUMNS_HINT, ROLES, Layout, named_roles
from bridge.events.stream import MAX_SENSOR_SIDE_PX
from bridge.events.time_units import guess_unit, to_microseconds

_USUAL_ORDERS = ("txyp", "xytp", "xypt")  # of Zurich's data sets, of Tonic, and of Prophesee
_FEWEST_ROWS = 8  # in fewer, a pattern may be chance
_SAMPLE_ROWS = 4096


class _Column:
    """What a column's values could be."""

    def __init__(self, values: Array) -> None:
        self.values = values[np.isfinite(values)].astype(float)

    @cached_property
    def varies(self) -> bool:
        return bool(len(self.values) and np.ptp(self.values))

    @cached_property
    def is_polarity(self) -> bool:
        return bool(np.isin(self.values, (0, 1)).all() or (abs(self.values) == 1).all())

    @cached_property
    def is_coordinate(self) -> bool:
        return bool(((self.values >= 0) & (self.values < MAX_SENSOR_SIDE_PX) & (self.values % 1 == 0)).all())

    @cached_property
    def is_in_order(self) -> bool:
        """Whether the values only rise, but for some jitter."""
        lag = np.maximum.accumulate(self.values) - self.values
        return not self.varies or bool(lag.max() <= 0.05 * np.ptp(self.values))

    @cached_property
    def wanders(self) -> bool:
        steps = np.diff(self.values)
        return bool((steps > 0).any() and (steps < 0).any())

    @cached_property
    def counts_rows(self) -> bool:
        return len(self.values) > 1 and self.values[0] in (0, 1) and bool((np.diff(self.values) == 1).all())


def order_of(layout: Layout) -> str:
    return "".join(sorted(layout, key=layout.__getitem__))


def _possible_layouts(columns: Mapping[int, _Column], named: Layout) -> Iterator[Layout]:
    unnamed = [index for index in columns if index not in named.values()]
    missing = [role for role in ROLES if role not in named]
    if len(unnamed) == len(missing) + 1 and unnamed[0] == 0 and (columns[0].counts_rows or columns[0].is_in_order):
        unnamed.pop(0)  # an index, as pandas writes
    if len(unnamed) != len(missing):
        return
    for choice in permutations(unnamed):
        layout = named | dict(zip(missing, choice, strict=True))
        has_x_first = "x" in named or "y" in named or layout["x"] < layout["y"]  # values cannot tell them apart
        if has_x_first and ("p" in named or columns[layout["p"]].is_polarity):
            yield layout


def _likeliest_layouts(columns: Mapping[int, _Column], named: Layout) -> list[Layout]:
    signs: list[Callable[[Layout], bool]] = [  # the most telling first
        lambda layout: columns[layout["x"]].varies and columns[layout["y"]].varies,
        lambda layout: columns[layout["t"]].is_in_order,
        lambda layout: columns[layout["x"]].is_coordinate and columns[layout["y"]].is_coordinate,
        lambda layout: columns[layout["p"]].varies,
        lambda layout: order_of(layout) in _USUAL_ORDERS,
    ]
    layouts = list(_possible_layouts(columns, named))
    for sign in signs:
        layouts = list(filter(sign, layouts)) or layouts
    return layouts


def find_layout(names: Sequence[str], sample: Mapping[int, Array]) -> tuple[Layout, str | None]:
    """The layout, and if it was guessed, the message that announces it.

    `sample` has some rows of each column that holds numbers. `names` may be empty.
    """
    named = named_roles(names)
    if len(named) == len(ROLES):
        return named, None
    layouts = _likeliest_layouts({index: _Column(values) for index, values in sample.items()}, named)
    if len(layouts) == 1:
        order = ", ".join(order_of(layouts[0]))
        return layouts[0], f"the columns are taken to be {order}; to change that, {COLUMNS_HINT}"
    if layouts:
        choices = " or ".join(f'"{",".join(order_of(layout))}"' for layout in layouts[:3])
        raise InputError(f"the columns are ambiguous: they could be {choices}; {COLUMNS_HINT}")
    if set(named) == set("xyt"):
        return named, "no column is named as the polarity, so every event is taken to be ON"
    if names:
        missing = " or ".join(role for role in "xyt" if role not in named)
        raise InputError(f"none of the columns {', '.join(map(repr, names[:12]))} is {missing}; {COLUMNS_HINT}")
    if len(sample) == len(ROLES):
        raise InputError(f"no column holds a polarity, as 0 and 1 or as -1 and 1; {COLUMNS_HINT}")
    raise InputError(f"it has {len(sample)} columns of numbers, where events have x, y, t and p; {COLUMNS_HINT}")


def are_plainly_events(sample: Mapping[int, Array], timed_by_row: bool = True) -> bool:
    """Whether unnamed columns are events beyond doubt. `timed_by_row` lets t be a mere count of the rows."""
    columns = {index: _Column(values) for index, values in sample.items()}

    def is_plain(layout: Layout) -> bool:
        x, y, t, p = (columns[layout[role]] for role in ROLES)
        return (
            len(t.values) >= _FEWEST_ROWS
            and all(not np.any(axis.values % 1) and not axis.is_polarity for axis in (x, y))
            and (x.wanders or y.wanders or p.wanders)
            and (p.varies or order_of(layout) in _USUAL_ORDERS)
            and t.varies
            and (t.is_in_order or (p.varies and x.is_coordinate and y.is_coordinate and not t.is_coordinate))
            and (timed_by_row or not t.counts_rows)
        )

    return any(map(is_plain, _likeliest_layouts(columns, {})))


def sample_of(table: Array) -> dict[int, Array]:
    """The columns of a few rows from all over an N×M table, since a recording may open with a burst."""
    rows = np.linspace(0, len(table) - 1, min(len(table), _SAMPLE_ROWS)).astype(int)
    return dict(enumerate(np.asarray(table[rows]).T))


def is_event_table(array: Array) -> bool:
    """An N×4 array that no one would take for a picture four pixels wide."""
    could_be = array.shape[1:] == (len(ROLES),) and array.dtype.kind in "uif" and array.dtype.itemsize > 1
    return could_be and are_plainly_events(sample_of(array))


def named_events(table: Array) -> Array:
    """A whole N×4 table as a structured array, in its own order and with t in µs."""
    layout, guessed_order = find_layout((), sample_of(table))
    x, y, times, polarities = (table[:, layout[role]] for role in ROLES)
    if not np.isfinite(times).all():
        raise InputError("some events have a NaN or infinite time")
    unit, guessed_unit = guess_unit(times)
    tell(f"the {len(table)}×4 array is read as events: {guessed_order}")
    tell(guessed_unit)
    fields = np.dtype([("x", table.dtype), ("y", table.dtype), ("t", np.int64), ("p", bool)])
    return np.asarray(np.rec.fromarrays([x, y, to_microseconds(times, unit), polarities > 0], fields))

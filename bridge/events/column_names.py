"""The names that x, y, t and p, and the units of time, go by in a table's header."""

import re
from collections.abc import Sequence

from bridge.core.errors import InputError, ParameterError

Layout = dict[str, int]  # the column of x, y, t and, if there is one, p

ROLES = "xytp"
COLUMNS_HINT = 'name them in a header, or set columns, as in "t,x,y,p"'
_ALIASES = {
    "x": ("x", "xs", "col", "cols", "column"),
    "y": ("y", "ys", "row", "rows"),
    "t": ("t", "ts", "time", "times", "timestamp", "timestamps", "stamp", "stamps"),
    "p": ("p", "ps", "pol", "pols", "polarity", "polarities", "on", "onoff", "sign"),
}
_FILLERS = {"event", "events", "ev", "px", "pixel", "pixels", "pos", "position", "coord", "coordinate", "addr", "in"}
_UNIT_WORDS = {
    "s": r"s|secs?|seconds?",
    "ms": r"ms|msecs?|milliseconds?",
    "us": r"[uµμ]s|[uµμ]secs?|microseconds?",
    "ns": r"ns|nsecs?|nanoseconds?",
}


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name).lower())


def unit_in(name: str) -> str | None:
    """The unit in a name such as "t [s]" or "timestamp_us"."""
    words = _words(name)
    return next((unit for unit, word in _UNIT_WORDS.items() if any(re.fullmatch(word, each) for each in words)), None)


def role_of(name: str) -> str | None:
    """x, y, t or p, for the names that they go by. What stands in brackets is a remark."""
    words = _words(re.sub(r"(?<=\w)\s*[(\[].*", "", name))
    core = "".join(word for word in words if word not in _FILLERS and not unit_in(word))
    return next((role for role, aliases in _ALIASES.items() if core in aliases), None)


def named_roles(names: Sequence[str]) -> Layout:
    """Where two names fit one role, its own letter wins: beside "y", "row" is only a counter."""
    layout = {}
    for role in ROLES:
        fitting = [index for index, name in enumerate(names) if role_of(name) == role]
        fitting = [index for index in fitting if _words(names[index]) == [role]] or fitting
        if len(fitting) > 1:
            rivals = " and ".join(repr(names[index]) for index in fitting)
            raise InputError(f"the columns are ambiguous: {rivals} could each be {role}; {COLUMNS_HINT}")
        if fitting:
            layout[role] = fitting[0]
    return layout


def given_names(columns: str | Sequence[str]) -> list[str]:
    """A user's names for the columns: "txyp", "_, t, x, y, p" or a list. Any other name skips its column."""
    try:
        names = re.split(r"[,;\s]+", columns.strip()) if isinstance(columns, str) else list(columns)
        names = list(names[0]) if len(names) == 1 else names
        roles = [role for role in map(role_of, names) if role]
    except TypeError:
        roles = []
    if sorted(roles) not in (sorted("xyt"), sorted(ROLES)):
        raise ParameterError(f'columns must name x, y, t and perhaps p, once each, as in "t,x,y,p"; got {columns!r}')
    return names

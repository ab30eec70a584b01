"""From an event camera's file, or an array of its events, to chunks of one form."""

from collections.abc import Sequence
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Any

from bridge.core.errors import ParameterError, naming_shortages
from bridge.core.parameters import check_name
from bridge.events.column_names import given_names
from bridge.events.stream import MAX_SENSOR_SIDE_PX, Sensor
from bridge.events.time_units import US_PER_UNIT
from spikevision.reading.events.arrays import open_arrays
from spikevision.reading.events.formats import holds_events, open_file
from spikevision.reading.events.recording import Recording, naming_faults
from spikevision.reading.paths import check_file

__all__ = ["Recording", "holds_events", "read_events"]


def _side(name: str, size: object) -> int:
    if isinstance(size, bool) or not isinstance(size, Integral) or not 0 <= int(size) <= MAX_SENSOR_SIDE_PX:
        raise ParameterError(f"{name} must be a whole number from 0 to {MAX_SENSOR_SIDE_PX}; got {size!r}")
    return int(size)


@naming_shortages()
def read_events(
    source: Any,
    *,
    sensor_width: int = 0,
    sensor_height: int = 0,
    time_unit: str = "auto",
    columns: str | Sequence[str] | None = None,
) -> Recording:
    """Read an event camera's recording a chunk at a time, in constant memory.

    Arguments:
        source: a file (AEDAT 2 or 4, Prophesee RAW or DAT, .es, HDF5, N-MNIST's .bin, .npy, .npz, text or CSV),
            a structured array as Tonic gives, an N×4 array, or an iterable of such arrays.
        sensor_width, sensor_height: in pixels; 0 takes them from the file, or else from the events.
        time_unit: s, ms, us or ns; auto takes it from the format or the header, or else guesses it and says so.
        columns: the order of a table's columns, as in "t,x,y,p", where "_" skips one.

    Returns:
        An iterator over structured arrays with the fields x, y, t and p, all 64-bit integers. t is in µs on the
        recording's own clock, and never falls. p is 1 for brighter and 0 for darker. The iterator also has `.sensor`
        (width and height), `.name`, `.progress` (0 to 1, or None where that is unknown) and `.close()`.

    Example:
        count = sum(len(chunk) for chunk in spikevision.read_events("street.aedat4"))
    """
    given = Sensor(_side("sensor_width", sensor_width), _side("sensor_height", sensor_height))
    time_unit = "us" if time_unit in ("µs", "μs") else time_unit
    check_name("time_unit", time_unit, ["auto", *US_PER_UNIT])
    unit = None if time_unit == "auto" else time_unit
    names = () if columns is None or (isinstance(columns, str) and columns in ("", "auto")) else given_names(columns)
    if isinstance(source, Recording):
        if unit not in (None, "us") or names:
            raise ParameterError("give time_unit and columns to the read_events that opens the recording")
        source.set_sensor(given)
        return source
    if not isinstance(source, str | PathLike):
        return Recording(open_arrays(source, names), "the events", False, given, unit)
    path = Path(source)
    check_file(path, "a recording")
    with naming_faults(path.name, is_file=True):
        return Recording(open_file(path, names), path.name, True, given, unit)

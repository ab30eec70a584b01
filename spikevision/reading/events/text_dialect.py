"""How a text table is written: its encoding, separator, header and what stands above that."""

import codecs
import csv
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bridge.core.activity import Array
from bridge.events.column_names import role_of
from bridge.events.stream import MAX_SENSOR_SIDE_PX, Sensor
from spikevision.reading.events.stated import sensor_in_text

SAMPLE_BYTES = 1 << 15
COMMENT_MARKS = ("#", "%", "//")
LINE_END = re.compile(r"\r\n|\r|\n")
WORDS = {"true": "1", "false": "0", "on": "1", "off": "0"}
_MARKED_ENCODINGS = {  # UTF-32's mark begins as UTF-16's
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_SEPARATORS = (";", "\t", "|", ",", None)  # None is any run of blanks; a comma may be a decimal one, so it comes late
# A spreadsheet's #N/A or #DIV/0! is a faulty value, not a comment.
_COMMENT = re.compile(r'^["\t]*(%|//).*|"?#(?!N/A|[A-Z/0]+[!?]).*')
_IN_THOUSANDS = re.compile(r"\d{1,3}([.,'\s]\d{3})*")
_SAMPLE_LINES = 250
_JUDGED_LINES = 40


def encoding_of(head: bytes) -> str:
    for mark, encoding in _MARKED_ENCODINGS.items():
        if head.startswith(mark):
            return encoding
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > 0.9 * len(high_bytes):
            return encoding
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return "latin-1"  # of all that a code page changes, only the µ of a header matters
    return "utf-8"


def is_text(head: bytes) -> bool:
    """A recorder that was killed may leave zeros at the end."""
    text = head.decode(encoding_of(head), "replace").rstrip("\0")
    return bool(text) and not re.search(r"[\0-\x08]", text)


def split(line: str, separator: str | None) -> list[str]:
    """No fields for a comment or an empty row."""
    line = line.strip("\ufeff\x1a\0\r\n ")
    line = _COMMENT.sub("", line)
    if separator is None:
        fields = re.findall(r'"[^"]*"|\S+', re.sub(r"\s+(?=[(\[])", "", line))  # "t [s]" is one name
    else:
        fields = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    fields = [field.strip().strip("\"'").strip() for field in fields]
    while fields and not fields[-1]:
        fields.pop()
    return fields


def number(field: str, decimal_comma: bool) -> float | None:
    field = WORDS.get(field.lower(), field).replace("−", "-")
    if "," in field and not decimal_comma:
        return None
    try:
        return None if "_" in field else float(field.replace(",", "."))
    except ValueError:
        return None


def _numbers_in(fields: list[str]) -> int:
    return sum(number(field, True) is not None for field in fields)


def _is_row(fields: list[str]) -> bool:
    return _numbers_in(fields) >= 3


@dataclass(frozen=True)
class Dialect:
    encoding: str
    separator: str | None
    skipped_lines: int  # above the first event
    names: list[str]  # empty without a header
    has_other_header: bool  # whose names are not those of events
    width: int  # in columns
    sensor: Sensor
    sample: dict[int, Array]  # of each column that holds numbers, from the file's start and end
    grouped: dict[int, str]  # a value such as 1.234, from each column whose marks could all separate thousands


def _sample_lines(path: Path) -> tuple[str, list[str], list[str]]:
    """The encoding, and some whole lines at the file's start and at its end."""
    size = path.stat().st_size
    with path.open("rb") as file:
        head = file.read(SAMPLE_BYTES)
        file.seek(max(SAMPLE_BYTES, (size - SAMPLE_BYTES) // 4 * 4))
        tail = file.read()
    encoding = encoding_of(head)
    first, last = (LINE_END.split(part.decode(encoding, "replace")) for part in (head, tail))
    first, last = (first[:-1], last[1:-1]) if tail else (first, first[_SAMPLE_LINES:-1])
    uncommented = [index for index, line in enumerate(first) if line.strip() and not line.startswith(COMMENT_MARKS)]
    return encoding, first[: max(uncommented[:_SAMPLE_LINES], default=len(first)) + 1], last[-_SAMPLE_LINES:]


def _separator(lines: list[str]) -> str | None:
    """The first that splits most of the last lines into numbers. Titles and comments stand above them."""
    judged = [line for line in lines if line.strip()][-_JUDGED_LINES:]
    rows = {separator: sum(_is_row(split(line, separator)) for line in judged) for separator in _SEPARATORS}
    if any(rows.values()):
        return next(separator for separator in _SEPARATORS if 2 * rows[separator] > max(rows.values()))
    return next((separator for separator in _SEPARATORS[:-1] if judged and separator in judged[-1]), None)


def _header(above: list[str], separator: str | None, width: int) -> list[str]:
    """The nearest line that names the columns. In a comment, as NumPy writes it, that may have another separator."""
    for line in reversed(above):
        is_comment = not split(line, separator)
        for each_separator in (separator, ",", None):
            names = split(line.lstrip("\ufeff#%/ "), each_separator)
            roles = set(map(role_of, names)) - {None}
            if len(names) == width and (roles >= set("xy") or (each_separator and len(roles) >= 2)):
                return names
            if roles >= set("xyt") and not is_comment and each_separator == separator:
                return names
    return []


def _aligned(names: list[str], width: int, sample: dict[int, Array]) -> list[str]:
    """R leaves the index out of its header."""
    if len(names) == width - 1 and 0 in sample and np.median(np.diff(sample[0], prepend=sample[0][0] - 1)) == 1:
        return ["", *names]
    return names


def _stated_sensor(above: list[str]) -> Sensor:
    for line in above:
        sides = re.fullmatch(r'[\ufeff#%\s"]*(\d+)[\s,;|x×"]+(\d+)[\s,;|"]*', line)
        if sides and max(map(int, sides.groups())) <= MAX_SENSOR_SIDE_PX:
            return Sensor(*map(int, sides.groups()))
    return sensor_in_text("\n".join(above))


def _starts_the_rows(fields: list[str], width: int) -> bool:
    """A faulty row does too, so that it is reported and not skipped as a title."""
    if fields in (["0", "1", "2", "3"], ["", "0", "1", "2", "3"]):  # pandas' header for columns without names
        return False
    numbers = _numbers_in(fields)
    if len(fields) == width and numbers >= 2 and _numbers_in(fields[:1]):
        return True
    return numbers >= 3 and (numbers > len(fields) / 2 or len(fields) == width)


def dialect_of(path: Path) -> Dialect:
    encoding, first_lines, last_lines = _sample_lines(path)
    separator = _separator(first_lines)
    first_rows, last_rows = ([split(line, separator) for line in lines] for lines in (first_lines, last_lines))
    widths = Counter(map(len, filter(_is_row, first_rows)))
    width = max(widths, key=widths.__getitem__, default=0)
    skipped = next((index for index, row in enumerate(first_rows) if _starts_the_rows(row, width)), len(first_rows))
    rows = [fields for fields in first_rows[skipped:] + last_rows if width and len(fields) == width]
    columns = dict(enumerate(zip(*rows, strict=True)))
    grouped = {
        index: max(fields, key=len)
        for index, fields in columns.items()
        if all(map(_IN_THOUSANDS.fullmatch, fields)) and not "".join(fields).isdigit()
    }
    numbers = {index: [number(field, separator != ",") for field in fields] for index, fields in columns.items()}
    sample = {
        index: np.array(values, float)
        for index, values in numbers.items()
        if 2 * values.count(None) <= len(values) or index in grouped
    }
    above = first_lines[:skipped]
    names = _aligned(_header(above, separator, width), width, sample)
    has_other_header = not names and any(len(row) == width and not _numbers_in(row) for row in first_rows[:skipped])
    return Dialect(encoding, separator, skipped, names, has_other_header, width, _stated_sensor(above), sample, grouped)

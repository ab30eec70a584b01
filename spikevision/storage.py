"""Write results. docs/files.md describes the files."""

import csv
import hashlib
import io
import json
import os
import stat
import tempfile
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

import imagecodecs
import numpy as np

from bridge.core.errors import InputError, RunError
from bridge.core.result import Result, Table

FORMAT_VERSION = 1
ORIGIN = ("network", "backend", "preset", "steps")
QUICKLY_DEFLATED_BYTES = range(1 << 14, 1 << 25)  # a larger array would be copied twice over
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = "a file has that name" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"cannot make the output folder {folder}: {cause}") from error
    try:
        tempfile.TemporaryFile(dir=folder).close()  # permissions mislead for root, and on network file systems
    except OSError as error:
        raise InputError(f"cannot write in the output folder {folder}: {error.strerror}") from error


def prepare_file(path: Path) -> None:
    """Make its folder, and refuse a file that could not be written there."""
    make_folder(path.parent)
    try:
        is_folder = stat.S_ISDIR(path.stat().st_mode)
    except FileNotFoundError:
        return
    except OSError as error:  # such as a name that is too long
        raise InputError(f"cannot write {path}: {error.strerror}") from error
    if is_folder:
        raise InputError(f"{path} is a folder; give the file's name")


@contextmanager
def atomically(path: Path) -> Iterator[BinaryIO]:
    """The file appears whole or not at all."""
    # A fixed name, so that a rerun reuses what a killed run left.
    partial = path.with_name(f".{hashlib.sha256(os.fsencode(path.name)).hexdigest()[:16]}.part")
    try:
        with partial.open("w+b") as file:
            yield file
        partial.replace(path)
    except OSError as error:
        raise RunError(f"cannot write {path}: {error.strerror}") from error
    finally:
        with suppress(OSError):
            partial.unlink()


class _QuickDeflater:
    """Stands in for zlib's compressor in a zip member. libdeflate takes under half the time, but cannot stream."""

    def __init__(self) -> None:
        self._parts: list[bytes] = []

    def compress(self, part: bytes) -> bytes:
        self._parts.append(part)
        return b""

    def flush(self) -> bytes:
        return bytes(imagecodecs.deflate_encode(b"".join(self._parts), level=1, raw=True))


@contextmanager
def writing_npz(path: Path) -> Iterator[Callable[[Mapping[str, Any]], None]]:
    """Yields a function that adds arrays. As numpy.savez_compressed, but at the quickest level and bit by bit."""
    with atomically(path) as file, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:

        def add(arrays: Mapping[str, Any]) -> None:
            for name, value in arrays.items():
                with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                    if getattr(value, "nbytes", 0) in QUICKLY_DEFLATED_BYTES:
                        member._compressor = _QuickDeflater()  # type: ignore[attr-defined]  # zipfile has no option
                    np.save(member, value, allow_pickle=False)

        yield add


def settings_of(result: Result, stamp: Mapping[str, str] | None) -> dict[str, str]:
    """The keys that all frames of one input share."""
    settings = {name: getattr(result, name) for name in ("network", "backend", "preset")}
    settings["parameters"] = json.dumps(dict(result.parameters))
    return settings | ({"stamp": json.dumps(dict(stamp))} if stamp else {})


def arrays_of(result: Result) -> dict[str, Any]:
    """The keys that belong to one frame."""
    arrays = {name: getattr(result, name) for name in ("steps", *result.own_fields())}
    for layer, spikes in result.spikes.items():
        arrays |= {f"spikes/{layer}/{name}": array for name, array in vars(spikes).items() if array is not None}
    return arrays


def save(result: Result, path: Path, stamp: Mapping[str, str] | None = None) -> None:
    with writing_npz(path) as add:
        add({"format_version": FORMAT_VERSION, **settings_of(result, stamp), **arrays_of(result)})
        if result.time_us is not None:
            add({"time_us": result.time_us})


def csv_lines(rows: Iterable[Iterable[object]]) -> bytes:
    """A spreadsheet runs text that begins like a formula, so such text gets an apostrophe before it."""
    text = io.StringIO()
    csv.writer(text).writerows(
        [f"'{cell}" if isinstance(cell, str) and cell.startswith(FORMULA_STARTS) else cell for cell in row]
        for row in rows
    )
    return text.getvalue().encode(errors="backslashreplace")


def rows_of(table: Table) -> Iterator[tuple[object, ...]]:
    return zip(*(column.tolist() for column in table.values()), strict=True)


def save_table(table: Table, path: Path) -> None:
    """A file that already holds this table is left untouched."""
    content = csv_lines([table, *rows_of(table)])
    if not path.is_file() or path.read_bytes() != content:
        with atomically(path) as file:
            file.write(content)


def stamp_of(path: Path) -> dict[str, str]:
    """What a stored result was made from; empty if that cannot be told."""
    try:
        with np.load(path) as stored:
            return dict(json.loads(stored["stamp"].item()))
    except Exception:  # missing, damaged or foreign: all mean "not ours"
        return {}

"""Tell a recording's format by its content. Only N-MNIST's, which has no signature, needs its name too."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import numpy as np

from bridge.core.errors import InputError, ParameterError, shortage_behind
from bridge.core.notes import collecting
from spikevision.reading import npy
from spikevision.reading.events import aedat2, faery_files, hdf5, nmnist, numpy_files, prophesee, text
from spikevision.reading.events.arrays import is_event_array
from spikevision.reading.events.source import Source
from spikevision.reading.events.text_dialect import is_text
from spikevision.reading.formats import decoder_of
from spikevision.reading.unread import UnreadFormat

_HEAD_BYTES = 1 << 16
_HDF5 = re.compile(rb"(.{512}|.{1024})?\x89HDF\r\n", re.DOTALL)
_NPZ = re.compile(rb"PK\x03\x04.{26}[^\0]{1,200}?\.npy", re.DOTALL)
_AEDAT = re.compile(rb"#!AER-DAT(\d)")


@dataclass(frozen=True)
class _Format:
    open: Callable[[Path, Sequence[str]], Source]  # given the user's names for the columns
    holds_events: Callable[[Path, bool], bool] = lambda path, plainly: True


def _camera_format(open_file: Callable[[Path], Source]) -> _Format:
    def open_without_columns(path: Path, given: Sequence[str]) -> Source:
        if given:
            raise ParameterError(f"columns is for tables, and {path.name} is not one")
        return open_file(path)

    return _Format(open_without_columns)


def _refuse_other_aedat(path: Path) -> Source:
    raise InputError("only versions 2 and 4 of AEDAT are read; convert it with iniVation's DV, or load it with Tonic")


def _is_picture(path: Path) -> bool:
    """Some pictures are text, such as a plain PGM."""
    try:
        decoder_of(path)
    except UnreadFormat as refusal:
        return refusal.name is not None
    return True


def _format_of(path: Path) -> _Format | None:
    """None for pictures, films and whatever else is known to be no recording."""
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    if aedat := _AEDAT.match(head):
        versions = {b"2": aedat2.open_aedat2, b"4": faery_files.open_aedat4}
        return _camera_format(versions.get(aedat[1], _refuse_other_aedat))
    if head.startswith(b"Event Stream") and head[12:13] < b"\t":  # its version, where a title would go on
        return _camera_format(faery_files.open_es)
    if prophesee.is_dat(head):
        return _camera_format(prophesee.open_dat)
    if prophesee.is_raw(head):
        return _camera_format(prophesee.open_raw)
    if head.startswith(npy.SIGNATURE):
        return _Format(numpy_files.open_npy, lambda path, plainly: numpy_files.npy_holds_events(path))
    if _NPZ.match(head):
        return _Format(numpy_files.open_npz, lambda path, plainly: numpy_files.npz_holds_events(path))
    if _HDF5.match(head) and not head.startswith(b"MATLAB"):
        return _Format(hdf5.open_hdf5, hdf5.holds_events)
    if path.suffix.lower() == ".bin" and nmnist.begins_as_events(head) and not is_text(head[:1024]):
        return _camera_format(nmnist.open_nmnist)
    return _Format(text.open_text, text.holds_events) if is_text(head) and not _is_picture(path) else None


def open_file(path: Path, given: Sequence[str]) -> Source:
    found = _format_of(path)
    if found is None:
        raise InputError(
            "not a recording in a format that can be read: AEDAT 2 or 4, Prophesee RAW or DAT, .es, HDF5, "
            "N-MNIST's .bin, .npy, .npz, or a table as text; unpack it if it is an archive"
        )
    return found.open(path, given)


def holds_events(source: object, *, plainly: bool = False) -> bool:
    """Whether a path or an array is a recording. A picture never is.

    A table that could be events counts, so that reading it can say what is ambiguous. With `plainly`, as for files that
    merely lie in a folder, it does not.
    """
    if isinstance(source, np.ndarray):
        return is_event_array(source)
    if not isinstance(source, str | PathLike):
        return False
    path = Path(source)
    try:
        found = _format_of(path) if path.is_file() else None
        with collecting():
            return found is not None and found.holds_events(path, plainly)
    except Exception as error:  # whoever reads it as a picture will say what is wrong with it
        if shortage_behind(error):
            raise
        return False

"""Give each input an output name that no other input has, in this run or an earlier one."""

import hashlib
import os
import unicodedata
from collections.abc import Sequence
from pathlib import Path

from spikevision.storage import stamp_of

MAX_STEM_BYTES = 200  # leaves room for our suffixes in a 255-byte name


def source_id(path: Path) -> str:
    """Tells inputs apart without storing the user's paths in their results."""
    return hashlib.sha256(os.fsencode(os.path.realpath(path))).hexdigest()[:16]


def content_id(paths: Sequence[Path]) -> str:
    digest = hashlib.sha256()
    for path in paths:
        with path.open("rb") as file:
            while block := file.read(1 << 20):
                digest.update(block)
    return digest.hexdigest()


def short_stem(path: Path) -> str:
    stem = path.stem
    while len(os.fsencode(stem)) > MAX_STEM_BYTES:
        stem = stem[:-1]
    return stem


def frame_stem(stem: str, index: int) -> str:
    return f"{stem}.frame{index:06d}"


def _stored_stamp(folder: Path, stem: str, network: str) -> dict[str, str]:
    return stamp_of(folder / f"{stem}.{network}.npz") or stamp_of(folder / f"{frame_stem(stem, 0)}.{network}.npz")


def output_stems(files: Sequence[Path], folder: Path, network: str) -> dict[Path, str]:
    """The file's stem, or where another input has that, the stem and a tag made from its path."""
    sources = {path: source_id(path) for path in files}
    in_this_run = set(sources.values())
    stems: dict[str, str] = {}
    taken: set[str] = set()
    for path, source in sources.items():
        if source in stems:
            continue
        plain = short_stem(path)
        tagged = f"{plain}-{source[:8]}"
        key = unicodedata.normalize("NFC", plain).casefold()  # as macOS and Windows compare names
        owner = _stored_stamp(folder, plain, network)
        free = key not in taken and not _stored_stamp(folder, tagged, network)
        if free and owner and owner["source"] != source:  # still ours if the file has only moved
            free = owner["source"] not in in_this_run and _has_content(path, owner["content"])
        stems[source] = plain if free else tagged
        taken.add(key if free else tagged.casefold())
    return {path: stems[source] for path, source in sources.items()}


def _has_content(path: Path, content: str) -> bool:
    try:
        return path.is_file() and content_id([path]) == content
    except OSError:
        return False

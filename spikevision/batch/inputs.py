"""Turn the command's files and folders into a list of files."""

import os
import re
from collections import deque
from collections.abc import Iterator, Sequence
from pathlib import Path

from bridge.core.errors import InputError
from bridge.core.notes import tell
from spikevision.catalogue import NETWORKS
from spikevision.reading.events import holds_events
from spikevision.reading.formats import decoder_of
from spikevision.reading.unread import UnreadFormat

# A file of no known format with such a name is a broken image, so it must fail rather than be passed over.
_IMAGE_SUFFIXES = {
    *(".png", ".jpg", ".jpeg", ".tif", ".tiff", ".bmp", ".webp", ".gif", ".pgm", ".ppm", ".pbm", ".pnm"),
    *(".jp2", ".avif", ".heic", ".jxl", ".npy", ".mp4", ".mov", ".avi", ".mkv", ".webm", ".aedat", ".aedat4"),
}
_NO_IMAGE = "are not images"
_OUR_OUTPUT = re.compile(rf".*\.({'|'.join(NETWORKS)})(\.crosscheck)?\.(npz|png|csv)")


def _why_passed_over(path: Path) -> str | None:
    """None for a file that is to be run: a recording, one that has a decoder, or one whose failure must be reported."""
    is_named_as_image = path.suffix.lower() in _IMAGE_SUFFIXES
    try:
        if not path.is_file():
            return None if is_named_as_image else _NO_IMAGE
        if not holds_events(path, plainly=True):
            decoder_of(path)
    except UnreadFormat as refusal:
        if not is_named_as_image:
            return f"are in a format that is not read ({refusal.name})" if refusal.name else _NO_IMAGE
    except OSError:
        pass
    return None


def _refuse_folder(error: OSError) -> None:
    raise InputError(f"cannot read the folder {error.filename}: {error.strerror}")


def _files_below(root: Path) -> list[Path]:
    """Each folder is searched once. Links come last, so that a folder that is also linked keeps its own name."""
    files: list[Path] = []
    searched: set[Path] = set()
    starts = deque([root])
    while starts:
        for parent, folders, names in os.walk(starts.popleft(), onerror=_refuse_folder):
            real_parent = Path(parent).resolve()
            if real_parent in searched:
                folders.clear()
                continue
            searched.add(real_parent)
            files += [Path(parent, name) for name in names if not name.startswith(".")]
            folders[:] = sorted(name for name in folders if not name.startswith(".") and name != "__MACOSX")
            for link in filter(Path.is_symlink, (Path(parent, name) for name in folders)):
                leads_up = link.resolve() in (*real_parent.parents, *root.resolve().parents)
                if not leads_up:  # which would bring in all that lies beside the folder
                    starts.append(link)
    return sorted(files, key=lambda path: (path.parent.parts, path.name))


def images_in(folder: Path) -> Iterator[Path]:
    """Every image and recording below a folder and its links, in order, without hidden files and our own outputs."""
    passed_over: dict[str, list[str]] = {}
    for path in _files_below(folder):
        if _OUR_OUTPUT.fullmatch(path.name):
            continue
        if reason := _why_passed_over(path):
            passed_over.setdefault(reason, []).append(path.name)
        else:
            yield path
    for reason, names in passed_over.items():
        tell(f"{folder}: passed over {len(names)} file(s) that {reason}, such as {names[0]}")


def expand(inputs: Sequence[Path]) -> list[Path]:
    files = [file for path in inputs for file in (images_in(path) if os.path.isdir(path) else [path])]  # noqa: PTH112
    if not files:
        raise InputError(f"no images in {', '.join(map(str, inputs))}")
    return files

"""Name images after the best example in a memory, or the nearest Ripple Pond signature in a folder."""

import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from bridge.core.activity import Array, ImageLike
from bridge.core.errors import InputError, ParameterError, naming_shortages
from bridge.core.match import Match
from bridge.core.notes import collecting, tell
from bridge.core.parameters import check_name
from bridge.networks.shape.result import ShapeResult
from bridge.networks.signature.blueprint import SignatureResult
from bridge.networks.signature.matching import SIMILARITIES, comparable
from spikevision.events.running import is_pictured_whole, read_one, stages_for
from spikevision.learning import Lesson, Memory, lessons_in_folder
from spikevision.network import Network
from spikevision.stages import Stages


class Gallery:
    """A folder's signatures. An image's label is its subfolder, or at the top level its stem."""

    def __init__(self, folder: Path, lessons: list[Lesson], stages: Stages[SignatureResult], similarity: str) -> None:
        self._stages, self._similarity = stages, similarity
        labels, rows = [], []
        for label, path, name in lessons:
            with collecting() as notes:
                row = self._row(path)
            for note in notes if row is not None else ["it is blank, so it is left out of the gallery"]:
                tell(f"{name}: {note}")
            if row is not None:
                labels.append(label)
                rows.append(row)
        if not rows:
            raise InputError(f"the gallery {folder} is empty: it has no image with anything in it")
        if len({len(row) for row in rows}) > 1:
            raise InputError(f"the gallery {folder} mixes pictures with boolean or event data, which skip the filters")
        self._labels, self._rows = np.array(labels), np.array(rows)

    def _row(self, image: ImageLike) -> Array | None:
        signatures = self._stages.run(read_one(self._stages, image)).signatures
        return comparable(signatures[:1], self._similarity)[0] if len(signatures) else None

    def match(self, image: ImageLike) -> Match:
        row = self._row(image)
        if row is None:
            return Match(None, 0.0, None, 0.0)
        if len(row) != self._rows.shape[1]:
            raise InputError(
                "boolean or event data skip the filters, so they cannot be matched with pictures; "
                "the preset events makes a picture of events"
            )
        scores = (self._rows @ row).clip(-1, 1)
        order = np.argsort(-scores, kind="stable")
        best, others = order[0], order[self._labels[order] != self._labels[order[0]]]
        second = (str(self._labels[others[0]]), float(scores[others[0]])) if len(others) else (None, 0.0)
        return Match(str(self._labels[best]), float(scores[best]), *second)


def is_memory(gallery: object) -> bool:
    """Whether that is a memory or is meant as the path of one, and not a folder."""
    if not isinstance(gallery, str | PathLike):
        if not isinstance(gallery, Memory):
            raise InputError(f"a gallery is a folder or a memory, which `learn` makes; got {type(gallery).__name__}")
        return True
    path = Path(gallery)
    return not path.is_dir() and (path.suffix.lower() == ".npz" or (path.is_file() and zipfile.is_zipfile(path)))


@contextmanager
def matching(
    gallery: str | PathLike[str] | Memory, similarity: str, options: dict[str, Any]
) -> Iterator[Callable[[ImageLike], Match]]:
    """A function that matches one image, through a runtime that stays live."""
    if isinstance(gallery, Memory) or is_memory(gallery):
        if similarity != "cosine":
            raise ParameterError(f"a memory's neurons compute the cosine; similarity={similarity} is for folders")
        if "memory" in options:
            raise ParameterError("the gallery is the memory, so memory= cannot be given too")
        memory = gallery if isinstance(gallery, Memory) else Path(gallery)
        with Network[ShapeResult]("shape", memory=memory, **options) as shapes:
            yield lambda image: shapes(image).match
    else:
        check_name("similarity", similarity, SIMILARITIES)
        lessons = lessons_in_folder(Path(gallery))
        with Stages[SignatureResult]("signature", **options) as stages:
            # A query and its gallery must share a preset, so a recording on either side gives both that for events.
            has_recordings = any(is_pictured_whole(stages, lesson.image) for lesson in lessons)
            usual = stages.for_recordings() if has_recordings else stages
            gallery_for = cache(lambda chosen: Gallery(Path(gallery), lessons, chosen, similarity))
            gallery_for(usual)  # a bad gallery is one error, before any query
            yield lambda image: gallery_for(stages_for(usual, image)).match(image)


@naming_shortages()
def recognize(
    images: ImageLike, gallery: str | PathLike[str] | Memory, *, similarity: str = "cosine", **options: Any
) -> Match | list[Match]:
    """A `Match` for an array or a path, or a list of them for a list. Other keywords are `Network`'s.

    The gallery is a memory from `learn` or its file, which the network "shape" reads; or a folder of images, whose
    signatures are compared. A memory's match also has `angle_deg`, `mirrored` and `nearest`, and its `label` is None
    where the score is below `min_score=`. An event recording, as a path or a structured array, is one query.
    """
    with matching(gallery, similarity, options) as match:
        return [match(image) for image in images] if isinstance(images, list | tuple) else match(images)

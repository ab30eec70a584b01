"""The 2018 Data Science Bowl's pictures of nuclei, and the score on them."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image

from bridge.core.activity import Array

BRIGHTEST_MEDIAN_OF_LIGHT_NUCLEI = 110
RAMP = 0.2  # of the range from black to white


class Picture(NamedTuple):
    image: Array  # H×W×3, from 0 to 1
    objects: str  # light or dark
    truth: Array  # H×W labels

    def under_ramp(self) -> "Picture":
        """With light added from left to right. The picture is dimmed to make room, so that nothing is clipped."""
        ramp = np.linspace(0, RAMP, self.image.shape[1], dtype=np.float32)[:, None]
        return self._replace(image=(1 - RAMP) * self.image + ramp)


class Scores(NamedTuple):
    f1: float  # of the objects of all pictures together
    precision: float
    recall: float
    mean_f1: float  # in which each picture counts once


def _picture(labels_path: Path) -> Picture:
    """Nuclei are light in grey pictures that are mostly dark, and dark in all others."""
    with Image.open(str(labels_path).removesuffix("_labels.png") + ".png") as file, Image.open(labels_path) as labels:
        rgb, truth = np.asarray(file.convert("RGB")), np.asarray(labels)
    is_light = (rgb == rgb[..., :1]).all() and np.median(rgb) < BRIGHTEST_MEDIAN_OF_LIGHT_NUCLEI
    return Picture(rgb / np.float32(255), "light" if is_light else "dark", truth)


def tuning_and_held_out(folder: Path, most: int) -> tuple[list[Picture], list[Picture]]:
    """In the order of their names, the pictures go to the two parts in turn."""
    pictures = [_picture(path) for path in sorted(folder.glob("*_labels.png"))[:most]]
    return pictures[::2], pictures[1::2]


def tally(labels: Array, truth: Array) -> tuple[int, int, int]:
    """The numbers of matched, found and true objects. A match shares more than half of the two objects' union."""
    areas, true_areas = np.bincount(labels.ravel()), np.bincount(truth.ravel())
    in_both = (labels > 0) & (truth > 0)
    pairs, shared = np.unique(labels[in_both].astype(np.int64) * len(true_areas) + truth[in_both], return_counts=True)
    found, true = np.divmod(pairs, len(true_areas))
    matches = 2 * shared > areas[found] + true_areas[true] - shared
    return int(matches.sum()), int(np.count_nonzero(areas[1:])), int(np.count_nonzero(true_areas[1:]))


def pooled(tallies: Iterable[tuple[int, int, int]]) -> Scores:
    """Every picture of the set has a nucleus."""
    matched, found, true = np.array(list(tallies)).T
    return Scores(
        f1=float(2 * matched.sum() / (found.sum() + true.sum())),
        precision=float(matched.sum() / max(found.sum(), 1)),
        recall=float(matched.sum() / true.sum()),
        mean_f1=float(np.mean(2 * matched / (found + true))),
    )

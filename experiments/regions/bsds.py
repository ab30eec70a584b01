"""Score labels against BSDS500's human segmentations, as Arbeláez, Maire, Fowlkes and Malik define it (TPAMI, 2011)."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image
from scipy.io import loadmat

from bridge.core.activity import Array


class Photo(NamedTuple):
    image: Array
    truths: list[Array]  # a labelling by each person


class Scores(NamedTuple):
    covering: float  # each human region's best overlap, as IoU, weighted by its area; higher is better
    rand_index: float  # the share of pairs of pixels on which both agree whether they belong together
    variation_bits: float  # the variation of information; lower is better
    regions: int  # the median


def tuning_and_held_out(folder: Path, most: int) -> tuple[list[Photo], list[Photo]]:
    """Of `val` in the order of the names, the 1st, 3rd, ... were tuned on, and the 2nd, 4th, ... were not."""
    photos = []
    for path in sorted((folder / "data/images/val").glob("*.jpg"))[:most]:
        people = loadmat(folder / f"data/groundTruth/val/{path.stem}.mat")["groundTruth"][0]
        with Image.open(path) as image:
            photos.append(Photo(np.asarray(image), [person["Segmentation"][0, 0] for person in people]))
    return photos[::2], photos[1::2]


def _entropy_bits(counts: Array) -> float:
    shares = counts[counts > 0] / counts.sum()
    return float(-(shares * np.log2(shares)).sum())


def _pairs(counts: Array) -> float:
    return float((counts * (counts - 1)).sum() / 2)


def tally(labels: Array, truths: list[Array]) -> Array:
    """For one photo: the covering summed over people, their number, the Rand index, the variation, and the regions."""
    columns, rows = int(labels.max()) + 1, []
    for truth in truths:
        cells = truth.ravel().astype(np.int64) * columns + labels.ravel()
        joint = np.bincount(cells, minlength=(int(truth.max()) + 1) * columns).reshape(-1, columns).astype(float)
        human, ours = joint.sum(axis=1), joint.sum(axis=0)
        best_overlap = (joint / (human[:, None] + ours - joint).clip(min=1)).max(axis=1)
        disputed = _pairs(human) + _pairs(ours) - 2 * _pairs(joint)
        variation = 2 * _entropy_bits(joint) - _entropy_bits(human) - _entropy_bits(ours)
        rows.append((human @ best_overlap / labels.size, 1 - disputed / _pairs(np.array(labels.size)), variation))
    covering, rand_index, variation = np.mean(rows, axis=0)
    return np.array([covering * len(truths), len(truths), rand_index, variation, np.count_nonzero(ours)])


def pooled(tallies: Iterable[Array]) -> Scores:
    """The covering is pooled over all people's labellings, and the others are averaged over the photos."""
    table = np.array(list(tallies))
    covered, people, rand_index, variation, _ = table.mean(axis=0).tolist()
    return Scores(covered / people, rand_index, variation, int(np.median(table[:, -1])))

"""Match found points to true corners, one to one."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching
from scipy.spatial.distance import cdist

from bridge.core.activity import Array
from bridge.events.stream import Sensor

TOLERANCE_PX = 3.5


class Tally(NamedTuple):
    matched: int
    found: int
    true: int

    @property
    def precision(self) -> float:
        return self.matched / max(self.found, 1)

    @property
    def recall(self) -> float:
        return self.matched / max(self.true, 1)

    @property
    def f1(self) -> float:
        return 2 * self.matched / max(self.found + self.true, 1)


def total(tallies: list[Tally]) -> Tally:
    return Tally(*(sum(counts) for counts in zip(Tally(0, 0, 0), *tallies, strict=True)))


def visible(corners: Array, sensor: Sensor) -> Array:
    return np.asarray(corners[((corners >= -0.5) & (corners <= np.array(sensor) - 0.5)).all(axis=1)])


def tally(found: Array, true: Array, sensor: Sensor) -> Tally:
    """Both are N×2, x and y. Corners outside the sensor do not count; every point does."""
    true = visible(true, sensor)
    if not (len(found) and len(true)):
        return Tally(0, len(found), len(true))
    partners = maximum_bipartite_matching(csr_array(cdist(found, true) <= TOLERANCE_PX))
    return Tally(int((partners >= 0).sum()), len(found), len(true))


def _hits(found: Array, true: Array) -> Array:
    """Whether each point is the first to lie at its nearest corner. Points a window apart seldom compete."""
    hits = np.zeros(len(found), bool)
    if len(true):
        distances = cdist(found, true)
        near = np.flatnonzero(distances.min(axis=1) <= TOLERANCE_PX)
        hits[near[np.unique(distances[near].argmin(axis=1), return_index=True)[1]]] = True
    return hits


def best_threshold(frames: Sequence[tuple[Array, Array]], truths: Sequence[Array]) -> tuple[float, float]:
    """The highest F1 of any threshold, and that threshold. Each frame has its points, strongest first, and scores."""
    hits = np.concatenate([_hits(points, true) for (points, _), true in zip(frames, truths, strict=True)])
    scores = np.concatenate([scores for _, scores in frames])
    if not len(scores):
        return 0.0, 0.0
    order = np.argsort(-scores, kind="stable")
    f1 = 2 * np.cumsum(hits[order]) / (np.arange(1, len(order) + 1) + sum(map(len, truths)))
    return float(f1.max()), float(scores[order[f1.argmax()]])

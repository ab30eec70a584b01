"""Our detector and the baselines, on events that have passed the same filter."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import product
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
from scipy import ndimage

from bridge.core.activity import Array
from bridge.events.batches import filter_inputs
from bridge.events.gaps import with_gaps_closed
from bridge.events.parameters import EventParameters
from bridge.events.stream import Sensor, joined
from bridge.events.surface import Surface
from experiments.events import arcs, luvharris
from experiments.events.scoring import best_threshold, visible
from lava_procs.corners.kernels.race import winners
from spikevision.events.filters import open_filter
from spikevision.network import Network

MARGIN_PX = 3  # as our preset has


class Clip(NamedTuple):
    events: Array  # those that passed the filter
    sensor: Sensor
    times_us: Sequence[int]  # at which it is scored
    corners: list[Array]  # at each of those times, N×2 as x and y

    def parts(self) -> list[Array]:
        """The events up to each scored time, from the one before."""
        return np.split(self.events, np.searchsorted(self.events["t"], self.times_us))[:-1]


def filtered(events: Array, sensor: Sensor) -> Array:
    params = EventParameters()
    with closing(open_filter("lava", sensor, params)) as noise_filter:
        inputs = filter_inputs([events], sensor, params)
        return joined([batch.compress(noise_filter.passed(given)) for batch, given in inputs])


def surfaces(clip: Clip) -> Iterator[Array]:
    surface = Surface(clip.sensor, EventParameters())
    for part in clip.parts():
        surface.add(part)
        yield surface.edges()


def our_points(network: Network[Any], clip: Clip) -> Iterator[Array]:
    return (network(with_gaps_closed(edges)).points[:, ::-1] for edges in surfaces(clip))


def peaks(scores: Array, window_px: int) -> tuple[Array, Array]:
    """The points, as x and y, and their scores, strongest first. Each silences the weaker in its window."""
    rows, columns = np.nonzero(scores > 0)
    order = np.argsort(-scores[rows, columns], kind="stable")
    order = order[winners(rows[order], columns[order], window_px // 2, *scores.shape)]
    points = np.stack([columns[order], rows[order]], axis=1)
    points = points[((points >= MARGIN_PX) & (points < np.array(scores.shape[::-1]) - MARGIN_PX)).all(axis=1)]
    return points, scores[points[:, 1], points[:, 0]]


class LuvHarris(NamedTuple):
    """The paper reads the response only at events. Our surface gives the latest, which is better than all pixels."""

    radius_px: int
    depth: int
    block_px: int

    def scores(self, clip: Clip) -> Iterator[Array]:
        ordinal = luvharris.ordinal_surfaces(clip.parts(), clip.sensor, self.radius_px, self.depth)
        for surface, edges in zip(ordinal, surfaces(clip), strict=True):
            yield luvharris.harris_response(surface, self.block_px) * edges


class ArcDetector(NamedTuple):
    """These label single events. A pixel's score is the density of our surface's pixels with that label."""

    test: str  # "eFAST" or "Arc*"
    blur_px: float

    def scores(self, clip: Clip) -> Iterator[Array]:
        labelled = arcs.corner_labels(clip.parts(), clip.sensor, is_arc_star=self.test == "Arc*")
        for labels, edges in zip(labelled, surfaces(clip), strict=True):
            yield ndimage.gaussian_filter((labels & edges).astype(np.float32), self.blur_px)


Baseline = LuvHarris | ArcDetector
ORDINAL_SURFACES = ((4, 36), (5, 55), (5, 70), (6, 78))  # radius and depth
BLOCKS_PX = (3, 5, 7)
BASELINES: dict[str, list[Baseline]] = {
    "luvHarris": [LuvHarris(*surface, block_px) for surface, block_px in product(ORDINAL_SURFACES, BLOCKS_PX)],
    "luvHarris, paper's surface": [LuvHarris(3, 14, block_px) for block_px in BLOCKS_PX],
    "eFAST": [ArcDetector("eFAST", blur_px) for blur_px in (1.0, 2.0, 3.0)],
    "Arc*": [ArcDetector("Arc*", blur_px) for blur_px in (0.7, 1.4, 2.0)],
}
WINDOWS_PX = (11, 15, 19)


class Tuned(NamedTuple):
    baseline: Baseline
    window_px: int
    threshold: float

    def points(self, clip: Clip) -> Iterator[Array]:
        for scores in self.baseline.scores(clip):
            points, heights = peaks(scores, self.window_px)
            yield points[heights >= self.threshold]


def at_its_best(candidates: Sequence[Baseline], clips: Sequence[Clip]) -> Tuned:
    """The setting, window and threshold with the highest F1 on those clips."""
    truths = [visible(corners, clip.sensor) for clip in clips for corners in clip.corners]
    tried = []
    for baseline in candidates:
        maps = [scores for clip in clips for scores in baseline.scores(clip)]
        for window_px in WINDOWS_PX:
            f1, threshold = best_threshold([peaks(scores, window_px) for scores in maps], truths)
            tried.append((f1, Tuned(baseline, window_px, threshold)))
    return max(tried, key=itemgetter(0))[1]

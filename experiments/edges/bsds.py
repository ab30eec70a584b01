"""Score edge-strength maps against BSDS500's human boundaries (ODS and OIS F-measure).

This approximates the official benchmark: maps are thinned once rather than per threshold, and the
matching has maximum size but is only nearest-first, not minimum-cost.
"""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
from scipy import ndimage
from scipy.io import loadmat
from scipy.spatial import KDTree
from skimage.morphology import thin

from bridge.core.activity import Array
from bridge.core.jit import kernel
from bridge.networks.edges.parameters import EdgeParameters
from experiments.parallel import for_each
from spikevision.reading import read_input

TOLERANCE = 0.0075  # matching radius, as a fraction of the image diagonal
N_THRESHOLDS = 50


def images_of_a_split(folder: Path, splits: Sequence[str] = ("test", "val", "train")) -> tuple[list[Path], Path]:
    """The photos of the first of these splits that the folder has, and the folder of their boundaries."""
    split = next(name for name in splits if (folder / "data/images" / name).is_dir())
    return sorted((folder / "data/images" / split).glob("*.jpg")), folder / "data/groundTruth" / split


def colour_photos(paths: list[Path]) -> dict[str, Array]:
    images = {path.stem: read_input(path, EdgeParameters()) for path in paths}
    return {name: image if image.ndim == 3 else np.dstack([image] * 3) for name, image in images.items()}


def suppress(strength: Array) -> Array:
    """Keep one-pixel-wide ridges; the blur breaks the ties in spike counts."""
    smooth = ndimage.gaussian_filter(strength, 1.0)
    yy, xy, xx = (ndimage.gaussian_filter(smooth, 2.0, order=o) for o in ((2, 0), (1, 1), (0, 2)))
    angle = 0.5 * np.arctan2(-2 * xy, yy - xx)  # direction of most negative curvature
    normal = np.stack([np.sin(angle), np.cos(angle)])
    grid = np.indices(strength.shape)
    ridge = strength > 0
    for side in (normal, -normal):
        ridge &= 1.01 * smooth >= ndimage.map_coordinates(smooth, grid + side, order=1, mode="nearest")
    return np.where(thin(ridge), smooth, 0.0)


@kernel
def match(truth: Array, pred: Array, n_truth: int, n_pred: int) -> Array:
    """Flag predictions in a maximum one-to-one matching; pairs come nearest first."""
    of_truth, of_pred = np.full(n_truth, -1), np.full(n_pred, -1)
    for k in range(len(truth)):
        t, p = truth[k], pred[k]
        if of_truth[t] < 0 and of_pred[p] < 0:
            of_truth[t], of_pred[p] = p, t
    first, following = np.full(n_truth, -1), np.empty_like(truth)
    for k in range(len(truth) - 1, -1, -1):  # linked list of each truth pixel's pairs
        following[k], first[truth[k]] = first[truth[k]], k
    came_from, queue = np.full(n_pred, -1), np.empty(n_truth, np.int64)
    for root in np.flatnonzero(of_truth < 0):  # breadth-first augmenting paths
        queue[0], head, tail, free = root, 0, 1, -1
        while head < tail and free < 0:
            k = first[queue[head]]
            while k >= 0 and free < 0:
                p = pred[k]
                if came_from[p] < 0:
                    came_from[p] = queue[head]
                    if of_pred[p] < 0:
                        free = p
                    else:
                        queue[tail] = of_pred[p]
                        tail += 1
                k = following[k]
            head += 1
        if free >= 0:  # a failed search keeps its marks: those pixels stay dead ends
            visited, p = of_truth[queue[1:tail]], free
            while p >= 0:
                t = came_from[p]
                of_pred[p], of_truth[t], p = t, p, of_truth[t]
            came_from[visited], came_from[free] = -1, -1
    return of_pred >= 0


def count_hits(ridges: Array, gt_file: Path, thresholds: Array) -> Array:
    """Per rising threshold: matched truth, all truth, matched predictions, all predictions."""
    points, values = KDTree(np.argwhere(ridges > 0)), ridges[ridges > 0]
    kept = values >= thresholds[:, None]
    correct = np.zeros_like(kept)
    counts = np.zeros((len(thresholds), 4))
    for annotation in loadmat(gt_file)["groundTruth"][0]:
        boundary = annotation["Boundaries"][0, 0]
        if boundary.shape != ridges.shape:
            raise ValueError(f"{gt_file.stem}: shape {ridges.shape}, expected {boundary.shape}")
        truth = KDTree(np.argwhere(boundary))
        pairs = truth.sparse_distance_matrix(points, TOLERANCE * np.linalg.norm(ridges.shape), output_type="ndarray")
        pairs = pairs[np.lexsort((pairs["j"], pairs["i"], pairs["v"]))]
        truth_ends, point_ends = pairs["i"], pairs["j"]
        for row, keep in enumerate(kept):
            live = np.flatnonzero(keep[point_ends])  # the thresholds rise, so a pair that is dropped never returns
            truth_ends, point_ends = truth_ends[live], point_ends[live]
            hit = match(truth_ends, point_ends, truth.n, points.n)
            correct[row] |= hit
            counts[row, :2] += hit.sum(), truth.n
    counts[:, 2], counts[:, 3] = correct.sum(axis=1), kept.sum(axis=1)
    return counts


def f_measure(counts: Array) -> Array:
    """Harmonic mean of precision and recall over the last axis of count_hits."""
    recall = counts[..., 0] / np.maximum(counts[..., 1], 1)
    precision = counts[..., 2] / np.maximum(counts[..., 3], 1)
    return np.asarray(2 * precision * recall / np.maximum(precision + recall, 1e-12))


def score(maps: dict[str, Array], truth_folder: Path, already_thin: bool = False) -> tuple[float, float]:
    """Return (ODS, OIS). Thresholds are pooled quantiles, so the scale is irrelevant."""
    thinned = np.asarray if already_thin else suppress
    ridges = dict(zip(maps, for_each(lambda strength: thinned(strength.astype(float)), maps.values()), strict=True))
    pooled = np.concatenate([r[r > 0] for r in ridges.values()])
    if pooled.size == 0:
        return 0.0, 0.0
    thresholds = np.quantile(pooled, 1 - np.geomspace(1, 0.01, N_THRESHOLDS))
    counts = np.stack(for_each(lambda name: count_hits(ridges[name], truth_folder / f"{name}.mat", thresholds), maps))
    best = counts[np.arange(len(counts)), f_measure(counts).argmax(axis=1)]
    return float(f_measure(counts.sum(axis=0)).max()), float(f_measure(best.sum(axis=0)))


def score_detector(
    detect: Callable[[Array], Array], images: dict[str, Array], truth_folder: Path
) -> tuple[float, float]:
    return score(dict(zip(images, for_each(detect, images.values()), strict=True)), truth_folder)

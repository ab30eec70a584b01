"""The classical recipes for counting things, from scikit-image and SciPy."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import ndimage
from skimage import feature, filters, segmentation

from bridge.core.activity import Array
from bridge.imaging.colour import grey


@dataclass(frozen=True)
class Recipe:
    """Blur, threshold, fill holes, label, and drop the small. A setting of 0 leaves its step out."""

    blur_px: float = 0
    least_area_px: int = 30
    marker_distance_px: int = 0  # between the markers of a watershed on the distance transform
    distance_blur_px: float = 0
    top_hat_px: int = 0  # the square of an opening that is taken away first, to even the light
    otsu_share: float = 1  # of Otsu's level

    def __call__(self, image: Array, objects: str = "light") -> Array:
        brightness = ndimage.gaussian_filter(grey(image) if objects == "light" else 1 - grey(image), self.blur_px)
        if self.top_hat_px:
            brightness = ndimage.white_tophat(brightness, self.top_hat_px)
        mask = ndimage.binary_fill_holes(brightness > self.otsu_share * filters.threshold_otsu(brightness))
        if self.marker_distance_px:
            labels = watershed(mask, self.marker_distance_px, self.distance_blur_px)
        else:
            labels = ndimage.label(mask)[0]
        return np.asarray(labels * (np.bincount(labels.ravel()) >= self.least_area_px)[labels])


def watershed(mask: Array, marker_distance_px: int, distance_blur_px: float = 0) -> Array:
    distance = ndimage.gaussian_filter(ndimage.distance_transform_edt(mask), distance_blur_px)
    peaks = feature.peak_local_max(distance, min_distance=marker_distance_px, exclude_border=False)
    markers = np.zeros(mask.shape, np.int32)
    markers[tuple(peaks.T)] = np.arange(1, len(peaks) + 1)
    return np.asarray(segmentation.watershed(-distance, markers, mask=mask))


Choices = Mapping[str, Sequence[Any]]

_COMMON: Choices = {"blur_px": (0, 0.5, 1), "least_area_px": (15, 30, 60)}
_SPLITTING: Choices = {"marker_distance_px": (5, 8, 11), "distance_blur_px": (0.5, 1, 2), **_COMMON}
_EVENING: Choices = {"otsu_share": (0.8, 1, 1.2), "top_hat_px": (31, 61, 91), **_SPLITTING}
_WATERSHED = Recipe(marker_distance_px=8, distance_blur_px=1)

# Where each search starts, and what it tries.
BASELINES: dict[str, tuple[Recipe, Choices]] = {
    "Otsu and label": (Recipe(), _COMMON),
    "distance-transform watershed": (_WATERSHED, _SPLITTING),
    "top-hat, then that watershed": (replace(_WATERSHED, top_hat_px=61), _EVENING),
}


def tuned(recipe: Recipe, choices: Choices, score: Callable[[Recipe], float]) -> Recipe:
    """The best value of each setting in turn."""
    for name, values in choices.items():
        recipe = max((replace(recipe, **{name: value}) for value in values), key=score)
    return recipe

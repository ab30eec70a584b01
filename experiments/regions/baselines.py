"""Two classical ways to divide a photo, and the settings among which each is tuned."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage
from skimage import color, morphology, segmentation

from bridge.core.activity import Array


@dataclass(frozen=True)
class Felzenszwalb:
    scale: float = 300
    sigma_px: float = 1.5
    min_size_px: int = 1500
    in_lab: bool = False

    def __call__(self, image: Array) -> Array:
        channels = color.rgb2lab(image) / 100 if self.in_lab else image
        return np.asarray(segmentation.felzenszwalb(channels, self.scale, self.sigma_px, self.min_size_px))


@dataclass(frozen=True)
class GradientWatershed:
    """Of the gradient in Lab, from the minima that are at least `depth` deep."""

    depth: float = 2.2
    sigma_px: float = 3.5
    colour_gain: float = 2

    def __call__(self, image: Array) -> Array:
        lab = (
            np.moveaxis(color.rgb2lab(image), -1, 0) * np.array([1, self.colour_gain, self.colour_gain])[:, None, None]
        )
        gradient = np.linalg.norm([ndimage.gaussian_gradient_magnitude(each, self.sigma_px) for each in lab], axis=0)
        markers, _ = ndimage.label(morphology.h_minima(gradient, self.depth), np.ones((3, 3)))
        return np.asarray(segmentation.watershed(gradient, markers))


Baseline = Felzenszwalb | GradientWatershed
FELZENSZWALB_CHOICES: dict[str, list[float]] = {
    "scale": [130, 200, 300, 450, 700],
    "sigma_px": [0.6, 1, 1.5, 2.2, 3],
    "min_size_px": [400, 800, 1500, 3000, 6000],
}
BASELINES: dict[str, tuple[Baseline, dict[str, list[float]]]] = {
    "Felzenszwalb": (Felzenszwalb(), FELZENSZWALB_CHOICES),
    "Felzenszwalb in Lab": (Felzenszwalb(in_lab=True), FELZENSZWALB_CHOICES),
    "gradient watershed": (
        GradientWatershed(),
        {"colour_gain": [1, 2, 3], "depth": [1.1, 1.6, 2.2, 3, 4], "sigma_px": [1.8, 2.5, 3.5, 5]},
    ),
}

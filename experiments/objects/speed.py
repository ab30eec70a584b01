"""`objects` against scikit-image's watershed recipe, and how its time and memory grow."""

from skimage import data, filters

from bridge.core.activity import Array
from experiments.findings import Findings
from experiments.growth import time_beside
from experiments.objects.baselines import watershed

MARKER_DISTANCE_PX = 15


def _recipe(image: Array) -> Array:
    return watershed(image > filters.threshold_otsu(image), MARKER_DISTANCE_PX)


def run(findings: Findings) -> None:
    title = (
        "Tiled coins, from array to labels on one thread. The recipe is Otsu, distance transform, peaks and watershed."
    )
    time_beside(findings, "objects", "recipe", _recipe, data.coins(), title)

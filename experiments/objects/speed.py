"""`objects` against scikit-image's watershed recipe, and how its time and memory grow."""

import tracemalloc

import numpy as np
from skimage import data, filters

from bridge.core.activity import Array, Probe
from bridge.core.jit import limit_threads
from bridge.imaging.images import as_image
from bridge.networks.objects.blueprint import ObjectResult, Objects
from bridge.networks.objects.parameters import ObjectParameters
from experiments.benchmark.measure import isolated, seconds
from experiments.findings import Findings
from experiments.objects.baselines import watershed
from lava_procs.objects.simulation import ObjectSimulation
from spikevision.network import Network

SIZES = (480, 640), (1518, 2024)  # the second has ten times the pixels
MARKER_DISTANCE_PX = 15


def _coins(height: int, width: int) -> Array:
    """Mirrored outwards."""
    return np.pad(data.coins(), ((0, height), (0, width)), "symmetric")[:height, :width].copy()


def _peak_bytes(image: Array) -> int:
    """Of the arrays of the front end, the kernels and the read-out, run in this process."""
    params = ObjectParameters()
    tracemalloc.start()
    stimulus = Objects().encode(as_image(image), params)
    Objects().decode(ObjectSimulation(stimulus, params).run(Probe()), stimulus, params)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


def _measure(height: int, width: int, budget_s: float) -> tuple[float, float, int]:
    limit_threads(1)
    image = _coins(height, width)
    with Network[ObjectResult]("objects") as network:
        ours_s = seconds(lambda: network(image), budget_s)
    theirs_s = seconds(lambda: watershed(image > filters.threshold_otsu(image), MARKER_DISTANCE_PX), budget_s)
    return ours_s, theirs_s, _peak_bytes(image)


def run(findings: Findings) -> None:
    findings.progress("timing")
    rows, shrink = [], findings.size(1, 8)
    for height, width in (np.array(SIZES) // shrink).tolist():
        ours_s, theirs_s, peak_bytes = isolated(_measure, height, width, 2 / shrink**2)
        pixels = height * width
        times = [f"{1e3 * ours_s:.1f}", f"{1e3 * theirs_s:.1f}", f"{theirs_s / ours_s:.1f}×"]
        rows.append([f"{width}×{height}", *times, f"{1e9 * ours_s / pixels:.0f}", f"{peak_bytes / pixels:.0f}"])
    findings.table(
        "Tiled coins, from array to labels on one thread. The recipe is Otsu, distance transform, peaks and watershed.",
        ["size", "objects, ms", "recipe, ms", "recipe / objects", "objects, ns a pixel", "objects, bytes a pixel"],
        rows,
    )

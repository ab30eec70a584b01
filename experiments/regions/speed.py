"""`regions` against Felzenszwalb's method, and how its time and memory grow."""

import tracemalloc
from functools import partial

import numpy as np
from skimage import data

from bridge.core.activity import Array, Probe
from bridge.core.jit import limit_threads
from bridge.imaging.images import as_image
from bridge.networks.regions.blueprint import RegionResult, Regions
from bridge.networks.regions.parameters import RegionParameters
from experiments.benchmark.measure import isolated, seconds
from experiments.findings import Findings
from experiments.regions.baselines import Felzenszwalb
from lava_procs.regions.simulation import RegionSimulation
from spikevision.network import Network

SIZES = (480, 640), (1518, 2024)  # the second has ten times the pixels


def _coffee(height: int, width: int) -> Array:
    """Mirrored outwards."""
    return np.pad(data.coffee(), ((0, height), (0, width), (0, 0)), "symmetric")[:height, :width].copy()


def _measure(height: int, width: int, budget_s: float) -> tuple[float, int]:
    """The seconds of a whole call, and the peak bytes of its arrays when its stages run in this process."""
    limit_threads(1)
    image, params = _coffee(height, width), RegionParameters()
    with Network[RegionResult]("regions") as network:
        call_s = seconds(lambda: network(image), budget_s)
    tracemalloc.start()
    stimulus = Regions().encode(as_image(image), params)
    Regions().decode(RegionSimulation(stimulus, params).run(Probe()), stimulus, params)
    return call_s, tracemalloc.get_traced_memory()[1]


def run(findings: Findings) -> None:
    findings.progress("timing")
    rows, shrink = [], findings.size(1, 8)
    for height, width in (np.array(SIZES) // shrink).tolist():
        ours_s, peak_bytes = isolated(_measure, height, width, 2 / shrink**2)
        image, pixels = _coffee(height, width), height * width
        theirs_s = seconds(partial(Felzenszwalb(), image), 2 / shrink**2)
        times = [f"{1e3 * ours_s:.1f}", f"{1e3 * theirs_s:.1f}", f"{theirs_s / ours_s:.1f}×"]
        rows.append([f"{width}×{height}", *times, f"{1e9 * ours_s / pixels:.0f}", f"{peak_bytes / pixels:.0f}"])
    findings.table(
        "The coffee cup, mirrored outwards, from array to labels on one thread",
        ["size", "regions, ms", "Felzenszwalb, ms", "ratio", "regions, ns a pixel", "regions, bytes a pixel"],
        rows,
    )

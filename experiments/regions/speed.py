"""`regions` against Felzenszwalb's method, and how its time and memory grow."""

from skimage import data

from experiments.findings import Findings
from experiments.growth import time_beside
from experiments.regions.baselines import Felzenszwalb


def run(findings: Findings) -> None:
    title = "The coffee cup, mirrored outwards, from array to labels on one thread"
    time_beside(findings, "regions", "Felzenszwalb", Felzenszwalb(), data.coffee(), title)

"""The whole call on a 640×480 colour photo, against mirrored SIFT."""

from functools import partial

import spikevision as sv
from experiments.axes.mirrored_sift import Settings, mirrored_sift
from experiments.benchmark.measure import seconds
from experiments.benchmark.workloads import photo
from experiments.findings import Findings


def run(findings: Findings) -> None:
    image, budget_s = photo(480, 640), findings.size(30, 1) / 10
    with sv.Network("axes") as network:
        ours_s = seconds(partial(network, image), budget_s)
    sift_s = seconds(partial(mirrored_sift, image, Settings()), budget_s)
    findings.table(
        "A 640×480 colour photo, from the array to its axes; either may use every core",
        ["axes, ms", "frames a second", "mirrored SIFT at 512 px, ms", "SIFT / axes"],
        [[f"{1000 * ours_s:.1f}", f"{1 / ours_s:.0f}", f"{1000 * sift_s:.0f}", f"{sift_s / ours_s:.1f}×"]],
    )

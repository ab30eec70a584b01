"""A large image through every network."""

from experiments.benchmark.measure import isolated, time_network
from experiments.benchmark.workloads import Workload, photo
from experiments.findings import Findings
from spikevision.catalogue import NETWORKS


def run(findings: Findings) -> None:
    rows, image = [], photo(findings.size(4000, 40), findings.size(6000, 60))
    for name in list(NETWORKS)[: findings.size(len(NETWORKS), 1)]:
        findings.progress(f"{name} on a large photo")
        timing = isolated(time_network, Workload(name, "photo", image))
        rows.append([name, f"{timing.frame_s:.2f}", f"{max(timing.peaks_mb):,.0f}", f"{sum(timing.peaks_mb):,.0f}"])
    header = ["network", "s", "largest process, MB", "sum of all peaks, MB"]
    findings.table(f"A {image.shape[1]}×{image.shape[0]} colour photo", header, rows)

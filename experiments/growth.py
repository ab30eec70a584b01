"""A network's time beside a classical method's, and how time and memory grow with the picture."""

import tracemalloc
from collections.abc import Callable

import numpy as np

from bridge.core.activity import Array, Probe
from bridge.core.jit import limit_threads
from bridge.core.result import Result
from experiments.benchmark.measure import isolated, seconds
from experiments.findings import Findings
from spikevision.network import Network
from spikevision.stages import Stages

SIZES = (480, 640), (1518, 2024)  # the second has ten times the pixels
BUDGET_S = 2

Baseline = Callable[[Array], object]


def _mirrored_outwards(sample: Array, height: int, width: int) -> Array:
    margins = [(0, height), (0, width), (0, 0)][: sample.ndim]
    return np.pad(sample, margins, "symmetric")[:height, :width].copy()


def _peak_bytes(stages: Stages[Result], image: Array) -> int:
    """Of the arrays of the front end, the kernel and the read-out, run in this process."""
    process, params = stages.declaration.kernel(), stages.params
    assert process, f"{stages.declaration.name} has no kernel to measure"
    tracemalloc.start()
    stimulus = stages.encode(stages.read(image))
    stages.blueprint.decode(process.simulation(stimulus, params).run(Probe()), stimulus, params)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


def _measure(name: str, baseline: Baseline, image: Array, budget_s: float) -> tuple[float, float, int]:
    limit_threads(1)
    with Network[Result](name) as network:
        ours_s = seconds(lambda: network(image), budget_s)
    with Stages[Result](name) as stages:
        return ours_s, seconds(lambda: baseline(image), budget_s), _peak_bytes(stages, image)


def time_beside(
    findings: Findings, name: str, baseline_name: str, baseline: Baseline, sample: Array, title: str
) -> None:
    rows, shrink = [], findings.size(1, 8)
    for height, width in (np.array(SIZES) // shrink).tolist():
        image, pixels = _mirrored_outwards(sample, height, width), height * width
        ours_s, theirs_s, peak_bytes = isolated(_measure, name, baseline, image, BUDGET_S / shrink**2)
        times = [f"{1e3 * ours_s:.1f}", f"{1e3 * theirs_s:.1f}", f"{theirs_s / ours_s:.1f}×"]
        rows.append([f"{width}×{height}", *times, f"{1e9 * ours_s / pixels:.0f}", f"{peak_bytes / pixels:.0f}"])
    header = ["size", f"{name}, ms", f"{baseline_name}, ms", f"{baseline_name} / {name}"]
    findings.table(title, [*header, f"{name}, ns a pixel", f"{name}, bytes a pixel"], rows)

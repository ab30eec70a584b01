"""What a chip would score: the edge circuit on whole BSDS500 images, beside the fused model."""

from pathlib import Path

import numpy as np

import spikevision as sv
from bridge.core.activity import Array
from bridge.core.notes import collecting
from experiments.edges.bsds import images_of_a_split, score
from experiments.findings import Findings

IMAGES = 80  # the circuit takes seconds for each


def _groups(split: str, paths: list[Path]) -> dict[str, list[Path]]:
    """`tuned` was tuned on every second image of `val`. No record says which, so the two halves are scored apart."""
    halves = {"1st, 3rd, ...": paths[::2], "2nd, 4th, ...": paths[1::2]} if split == "val" else {"all": paths}
    return {name: half for name, half in halves.items() if half}


def _strengths(paths: list[Path], preset: str, backend: str) -> dict[str, Array]:
    with sv.Network("edges", preset=preset, backend=backend) as network, collecting():
        return {path.stem: network(path).strength for path in paths}


def run(findings: Findings) -> None:
    if not (folder := findings.data_set("BSDS500")):
        return
    paths, truth = images_of_a_split(folder)
    paths, split, rows = paths[: findings.size(IMAGES, 1)], truth.name, []
    for preset in ("tuned", "paper"):
        for name, group in _groups(split, paths).items():
            findings.progress(f"{preset}, {len(group)} images")
            fused, circuit = (_strengths(group, preset, backend) for backend in ("lava", "loihi2-fast"))
            fused_ods, circuit_ods = (score(maps, truth)[0] for maps in (fused, circuit))
            shares = [(abs(fused[stem] - circuit[stem]) <= 1).mean() for stem in fused]
            scores = f"{fused_ods:.4f}", f"{circuit_ods:.4f}", f"{circuit_ods - fused_ods:+.4f}"
            rows.append([preset, name, *scores, f"{np.mean(shares):.2%}", f"{min(shares):.2%}"])
    header = ["preset", "images", "ODS, fused", "ODS, circuit", "difference", "within one spike", "worst image"]
    findings.table(f"The first {len(paths)} images of BSDS500 {split}, whole", header, rows)

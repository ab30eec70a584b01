"""The `contours` preset: how thin its lines are, and BSDS500 beside `tuned`, Canny and the colour gradient."""

from pathlib import Path
from typing import Any

import numpy as np
from skimage import data

import spikevision as sv
from bridge.core.activity import Array
from bridge.core.notes import collecting
from bridge.imaging.images import as_image
from experiments.edges.baselines import FAMILIES, canny
from experiments.edges.bsds import colour_photos, images_of_a_split, score, score_detector
from experiments.findings import Findings, panels, settings_text
from spikevision.figures.canvas import show

SAMPLES = ("astronaut", "camera", "coffee", "coins", "page", "text", "brick", "grass", "gravel")
BASELINES = ("Canny", "colour Gaussian gradient")
# Inhibition balances the collinear excitation, so it must be weaker without that.
WITHOUT: dict[str, dict[str, float]] = {
    "the inhibitor": {"inhibitor": 0},
    "collinear lines": {"collinear": 0, "inhibitor": 0.8, "surround": 0.2},
}


def _strengths(images: dict[str, Array], **options: Any) -> dict[str, Array]:
    with sv.Network("edges", **options) as network, collecting():
        return {name: network(image).strength for name, image in images.items()}


def _squares(marked: Array) -> int:
    """How many 2×2 blocks are wholly marked."""
    return int((marked[1:, 1:] & marked[1:, :-1] & marked[:-1, 1:] & marked[:-1, :-1]).sum())


def _samples(findings: Findings) -> None:
    stride = findings.size(1, 8)
    images = {name: as_image(getattr(data, name)()[::stride, ::stride]) for name in SAMPLES}
    thick, thin = (_strengths(images, preset=preset) for preset in ("tuned", "contours"))
    rows = [
        [name, *(f"{(maps[name] > 0).mean():.1%}" for maps in (thick, thin)), _squares(thin[name] > 0)]
        for name in SAMPLES
    ]
    findings.table("Pixels marked", ["sample", "tuned", "contours", "2×2 blocks in the contours"], rows)

    greys = {str(level): np.full((40, 40), level, np.uint8) for level in range(0, 256, findings.size(1, 51))}
    spikes = sum(int(strength.sum()) for strength in _strengths(greys, preset="contours").values())
    findings.note(f"{len(greys)} uniform greys give {spikes} output spikes.")

    figure, grid = panels(3, 4)
    for row, name in zip(grid, SAMPLES, strict=False):
        show(row[0], images[name], "input")
        maps = {"Canny, σ 3": canny(images[name], 3), "tuned": thick[name], "contours": thin[name]}
        for axes, (title, strength) in zip(row[1:], maps.items(), strict=True):
            show(axes, np.sqrt(strength), title, cmap="gray_r")
    findings.figure(figure, "samples", "Contours beside tuned and Canny; darkness is the square root of strength")


def _bsds(findings: Findings, folder: Path) -> None:
    """`contours` was tuned on the 1st, 3rd, ... images of `val`, sorted as text. Baselines are tuned on them too.

    `tuned` was tuned on `val` as well, so the held-out images may not be new to it.
    """
    paths, truth = images_of_a_split(folder, ("val", "test", "train"))
    tuning, held_out = (colour_photos(paths[first::2][: findings.size(1000, 1)]) for first in (0, 1))
    contours = _strengths(held_out, preset="contours")
    rows = [["contours", *score(contours, truth, already_thin=True), "as it stands"]]
    for part, changes in WITHOUT.items():
        maps = _strengths(held_out, preset="contours", **changes)
        setting = settings_text(changes)
        rows.append([f"contours without {part}", *score(maps, truth, already_thin=True), f"{setting}; as it stands"])
    rows.append(["tuned", *score(_strengths(held_out), truth), "thinned by the scorer"])
    for family in BASELINES:
        findings.progress(f"{family}, {len(FAMILIES[family])} settings on {len(tuning)} images")
        setting, detect = max(FAMILIES[family].items(), key=lambda each: score_detector(each[1], tuning, truth))
        rows.append([family, *score_detector(detect, held_out, truth), f"{setting}; thinned by the scorer"])
    title = f"BSDS500 {truth.name}, the {len(held_out)} images that were kept out of the tuning of contours"
    findings.table(title, ["detector", "ODS", "OIS", "setting"], rows)
    marked = [(strength > 0).mean() for strength in contours.values()]
    findings.note(f"contours marks {np.mean(marked):.1%} of their pixels, and at most {max(marked):.1%} of an image.")


def run(findings: Findings) -> None:
    _samples(findings)
    if folder := findings.data_set("BSDS500"):
        _bsds(findings, folder)

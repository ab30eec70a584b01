"""The printed equations, the three neuron models, and BSDS500."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from skimage import data

import spikevision as sv
from bridge.core.activity import Array
from bridge.core.notes import collecting
from bridge.imaging.colour import grey
from bridge.imaging.images import as_image
from bridge.networks.edges.parameters import NEURONS
from experiments.edges import as_printed
from experiments.edges.baselines import FAMILIES, canny, sobel
from experiments.edges.bsds import colour_photos, images_of_a_split, score, score_detector
from experiments.findings import Findings, panels, verdict
from spikevision.figures.canvas import show

CONTRASTS = (0.05, 0.1, 0.2, 0.4, 0.8)
NEARLY_THE_SAME = 0.95  # a correlation; a looser likeness is no part of that claim


def _step(degrees: float, contrast: float) -> Array:
    rows, columns = np.indices((41, 41)) - 20
    across = columns * np.cos(np.radians(degrees)) + rows * np.sin(np.radians(degrees))
    return np.asarray(0.5 + contrast * across.clip(-0.5, 0.5), np.float32)


def _steps_and_greys(findings: Findings) -> None:
    rows = []
    with sv.Network("edges", preset="paper") as paper, sv.Network("edges") as tuned, collecting():
        detectors: dict[str, Callable[[Array], Array]] = {
            "as printed": as_printed.strength,
            "paper": lambda image: paper(image).strength,
            "tuned": lambda image: tuned(image).strength,
        }
        for name, detect in detectors.items():
            on_grey = max(detect(np.full((9, 9), level, np.float32)).max() for level in np.linspace(0, 1, 11))
            peaks = [min(detect(_step(a, c))[15:26, 15:26].max() for a in range(0, 360, 45)) for c in CONTRASTS]
            rows.append([name, on_grey, *peaks])
    header = ["", "any uniform grey", *(f"step of {contrast}" for contrast in CONTRASTS)]
    findings.table("Output spikes; for a step, in the weakest of eight directions", header, rows)
    ours, control = f"{rows[0][1]} of 50 spikes as printed", f"{rows[1][1]} with balanced lobes"
    findings.claim("Silent on a uniform image", "stated", ours, control, verdict(rows[0][1] == 0))


def _pictures(findings: Findings) -> None:
    photo = as_image(data.astronaut()[:: findings.size(2, 16), :: findings.size(2, 16)])
    settings: dict[str, dict[str, Any]] = {f"paper, {neuron}": {"neuron": neuron} for neuron in NEURONS}
    maps = {name: sv.detect_edges(photo, preset="paper", **changes).strength for name, changes in settings.items()}
    maps = {"as printed": as_printed.strength(grey(photo)), "Sobel": sobel(photo), "Canny": canny(photo, 1.5), **maps}
    maps["tuned"] = sv.detect_edges(photo).strength
    figure, grid = panels(2, 4)
    show(grid[0, 0], photo, "input")
    for axes, (name, strength) in zip(grid.flat[1:], maps.items(), strict=True):
        show(axes, strength, name, cmap="gray_r")
    findings.figure(figure, "fig4", "Fig. 4: the detectors side by side")
    alike = np.corrcoef(maps["paper, reduced"].ravel(), maps["paper, hodgkin_huxley"].ravel())[0, 1]
    ours = f"their edge maps correlate by {alike:.2f}"
    findings.claim(
        "The reduced neuron stands in for Hodgkin-Huxley",
        "nearly the same",
        ours,
        "",
        verdict(alike > NEARLY_THE_SAME),
    )


def _bsds(findings: Findings, folder: Path) -> None:
    paths, truth = images_of_a_split(folder)
    images, rows = colour_photos(paths[: findings.size(1000, 1)]), {}
    for preset in ("paper", "tuned"):
        with sv.Network("edges", preset=preset) as network:
            maps = {name: network(image).strength for name, image in images.items()}
        rows[f"network, {preset}"] = (*score(maps, truth), "")
    rows["as printed"] = (*score_detector(lambda image: as_printed.strength(grey(image)), images, truth), "")
    for family, settings in FAMILIES.items():
        findings.progress(f"{family}, {len(settings)} settings on {len(images)} images")
        rows[family] = max((*score_detector(detect, images, truth), name) for name, detect in settings.items())
    title = f"BSDS500 {truth.name}, {len(images)} images; baselines at their best setting on these images"
    findings.table(title, ["detector", "ODS", "OIS", "setting"], [[name, *row] for name, row in rows.items()])
    own, by_sobel, by_canny = (rows[name][0] for name in ("network, paper", "Sobel", "Canny"))
    ours, control = (
        f"ODS {own:.3f}; as printed {rows['as printed'][0]:.3f}",
        f"Sobel {by_sobel:.3f}, Canny {by_canny:.3f}",
    )
    findings.claim(
        "Better edges than Sobel and Canny (Fig. 4)", "by eye", ours, control, verdict(own > max(by_sobel, by_canny))
    )


def run(findings: Findings) -> None:
    _steps_and_greys(findings)
    _pictures(findings)
    if folder := findings.data_set("BSDS500"):
        _bsds(findings, folder)
    else:
        findings.claim("Better edges than Sobel and Canny (Fig. 4)", "by eye", "needs BSDS500", "", "not run")

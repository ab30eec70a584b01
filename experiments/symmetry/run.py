"""Figs. 2 and 4-9, and how often the maximum lies on a true axis."""

from itertools import islice, product
from pathlib import Path
from typing import Any, Literal

import numpy as np
from scipy import ndimage, stats
from skimage import draw

import spikevision as sv
from bridge.core.activity import Array
from bridge.core.notes import collecting
from bridge.networks.symmetry.axes import DEGREES
from bridge.networks.symmetry.blueprint import Symmetry
from experiments.findings import Findings, panels, verdict
from experiments.shapes import mirrored_shape, on_circle, outline
from experiments.symmetry.algorithms import algorithm_1, algorithm_2, algorithm_3
from experiments.symmetry.spacenet import tiles_with_buildings
from spikevision.figures.canvas import show

SIDE = 129
# Half an aircraft, nose first, as (row, distance from the axis).
WING = np.array(
    [(8, 0), (26, 5), (44, 7), (48, 12), (62, 13), (84, 44), (92, 44), (96, 14), (112, 27), (119, 25), (113, 5)]
)
CONTROL = "control: edge density, σ = 16"


def _density(image: Any, **options: Any) -> Array:
    return np.asarray(sv.symmetry_density(image, preset="paper", **options).density)


def _aircraft() -> Array:
    return outline(np.concatenate([WING, WING[::-1] * (1, -1)]) + np.array([0, SIDE // 2]), SIDE)


def _row(findings: Findings, stem: str, caption: str, pictures: dict[str, Array]) -> None:
    figure, row = panels(1, len(pictures))
    for axes, (title, picture) in zip(row, pictures.items(), strict=True):
        show(axes, picture, title, cmap="magma")
    findings.figure(figure, stem, caption)


def _corners_and_feedback(findings: Findings) -> None:
    points = np.zeros((SIDE, SIDE), bool)
    points[:: SIDE - 1, :: SIDE - 1] = True
    first = sv.symmetry_density(points, preset="paper", radius=2 * SIDE, record=True)
    spikes, arrivals = first.spikes["detectors"], np.zeros((first.steps, SIDE))
    on_a_row = spikes[spikes.neurons // SIDE == 40]
    arrivals[on_a_row.steps, on_a_row.neurons % SIDE] = on_a_row.values
    fed_back = _density(points, radius=2 * SIDE, threshold=2, feedback_rounds=1)
    pictures = {
        "(a) four points": ndimage.binary_dilation(points, iterations=3),
        "(b) arrivals along row 40, time downwards": arrivals[30:160],
        "(c) density": first.density,
        "(d) after feedback": fed_back,
    }
    _row(findings, "fig2", "Fig. 2: from points to histograms to density", pictures)
    exact = np.array_equal(first.density, algorithm_1(points, 2 * SIDE))
    exact &= np.array_equal(_density(_aircraft()), algorithm_1(_aircraft(), 50))
    findings.claim(
        "The network computes Algorithm 1", "identical", "identical" if exact else "different", "", verdict(exact)
    )
    again = algorithm_1(points | (first.density >= 2), 2 * SIDE)
    same = np.array_equal(fed_back, again * (again >= 2))
    findings.claim(
        "Feedback repeats the algorithm (Fig. 2d)", "similar", "identical" if same else "different", "", verdict(same)
    )


def _sets(findings: Findings) -> None:
    sets = np.zeros((2, 65, 65), bool)
    sets[0, [16, 48], 14] = sets[1, [16, 48], 50] = True
    options = {"radius": 90, "threshold": 2}
    own, between = (
        _density(sets, sets="intra", set_scheme="exact", **options),
        _density(sets, sets="inter", set_scheme="exact", radius=90),
    )
    coded = _density(sets, sets="intra", **options)
    pictures = {
        "(a) two sets": ndimage.grey_dilation(sets[0] + 2.0 * sets[1], 3),
        "(b) together": _density(sets.any(axis=0), **options),
        "(c) intra-set, by codes": coded,
        "(d) inter-set, by inhibition": _density(sets, sets="inter", **options),
        "intra-set, exact": own,
        "inter-set, exact": between,
    }
    _row(findings, "fig4", "Fig. 4: symmetry within and between two sets", pictures)
    random = np.random.default_rng(0).random((2, 65, 65)) < 0.003
    rows = []
    for name, pair in (("Fig. 4's four points", sets), (f"{random.sum()} random points", random)):
        within = _density(pair, sets="intra", set_scheme="exact", **options) > 0
        only_between = (_density(pair, sets="inter", set_scheme="exact", radius=90) > 0) & ~within
        fired = _density(pair, sets="intra", **options) > 0
        rows.append((name, float(fired[within].mean()), float(fired[only_between].mean())))
    findings.table(
        "Share of pixels where the coded layer fires", ["input", "intra-set pixels", "inter-set-only pixels"], rows
    )
    _, kept, leaked = rows[1]
    ours = f"keeps {kept:.0%} of intra-set pixels, but also fires on {leaked:.0%} of inter-set-only ones"
    separated = kept > 0.99 and leaked < 0.05  # a layer that fires everywhere keeps all, so that alone is no part
    findings.claim("Codes separate the sets (Fig. 4)", "shown", ours, "the exact form", verdict(separated))


def _scales(findings: Findings) -> None:
    corners = 136 + on_circle(120.0, np.array([90, 210, 330])) - (0, 8)
    spot, fractal = np.full(2, 128.0), np.zeros((256, 256), bool)
    for choice in np.random.default_rng(0).integers(0, 3, 60_000):
        spot = (spot + corners[choice]) / 2
        fractal[tuple(np.rint(spot).astype(int))] = True
    limits = {f"limit {share}%": _density(fractal, radius=round(2.56 * share)) for share in (9, 19, 39, 78)}
    _row(findings, "fig7", "Fig. 7: the distance limit picks a scale", {"fractal": fractal, **limits})


def _noise(findings: Findings) -> None:
    sigmas = (0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50)
    clean = _density(_aircraft(), radius=180)
    noisy = {sigma: _density(_aircraft(), radius=180, delay_noise_px=sigma) for sigma in sigmas}
    errors = {sigma: np.mean((picture - clean) ** 2) for sigma, picture in noisy.items()}
    figure, row = panels(1, 4)
    for axes, title, picture in zip(row, ("no noise", "σ = 1", "σ = 5"), (clean, noisy[1], noisy[5]), strict=False):
        show(axes, picture, title, cmap="magma")
    row[3].semilogx(sigmas, list(errors.values()), "o-")
    row[3].set(xlabel="σ of the delay noise, px", ylabel="mean squared error")
    findings.figure(figure, "fig8", "Fig. 8: noise on the delays, for an aircraft outline of our own")
    ours = f"MSE {errors[1]:.0f} at σ = 1, {errors[10]:.0f} at 10, {errors[50]:.0f} at 50"
    outcome = verdict(errors[1] < errors[10] / 2, errors[50] < 1.3 * errors[10])
    findings.claim(
        "Error is slight up to σ = 1, then rises and levels by 10 (Fig. 8)", "MSE 53 at σ = 1", ours, "", outcome
    )
    findings.claim("Noise reveals inexact symmetry", "shown by eye", "no measure of it", "", "not tested")


def _outlines(findings: Findings) -> None:
    circle = np.zeros((SIDE, SIDE), bool)
    circle[draw.circle_perimeter(64, 64, 45)] = True
    shapes = {
        "circle": circle,
        "square": outline(64 + on_circle(56.0, 45 + 90 * np.arange(4)), SIDE),
        "triangle": outline(68 + on_circle(56.0, 90 + 120 * np.arange(3)) - (0, 4), SIDE),
        "star": outline(64 + on_circle(np.tile([56, 22], 5), 90 + 36 * np.arange(10)), SIDE),
        "aircraft": _aircraft(),
    }
    _row(
        findings,
        "fig9",
        "Fig. 9: five outlines, on a log scale",
        {n: np.log1p(_density(s, radius=180)) for n, s in shapes.items()},
    )


def _digital_design(findings: Findings) -> None:
    ends = np.zeros((8, 8), bool)
    ends[3, [1, 5]] = True
    digital = sv.symmetry_density(
        ends, preset="paper", metric="manhattan", radius=16, leak=0, constant_leak=1, threshold=1
    )
    line = bool((digital.density.astype(bool) == (np.arange(8) == 3)).all())
    ours = f"{'the bisector' if line else 'something else'} after {digital.steps} steps in simulation; no FPGA"
    findings.claim("The 8×8 digital design on an FPGA", "18 cycles", ours, "", "not tested")


def _across(degrees: float) -> Array:
    return np.asarray(on_circle(1.0, np.array([degrees + 90]))[0])


def _peaks_on_axis(density: Array, centre: Array, degrees: float) -> bool:
    peak = np.unravel_index(density.argmax(), density.shape)
    return bool(abs((peak - centre) @ _across(degrees)) <= 1.5)


def _axes(findings: Findings) -> None:
    count, rows = findings.size(200, 3), []
    with sv.Network("symmetry", preset="paper") as paper, sv.Network("symmetry") as tuned:
        for smooth, of_pixels in product((False, True), repeat=2):
            hits = []
            for seed in range(1000, 1000 + count):
                image, centre, degrees = mirrored_shape(np.random.default_rng(seed), of_pixels=of_pixels, smooth=smooth)
                by_paper, by_tuned = paper(image), tuned(image)
                on_axis = [_peaks_on_axis(result.density, centre, degrees) for result in (by_paper, by_tuned)]
                hits.append([*on_axis, abs((by_tuned.axes[0, DEGREES] - degrees + 90) % 180 - 90) <= 5])
            clutter = "5% of all pixels" if of_pixels else "5% more points"
            rows.append(["smooth" if smooth else "polygons", clutter, *np.mean(hits, axis=0).tolist()])
    header = ["shapes", "clutter", "paper", "tuned", "tuned's first axis within 5°"]
    findings.table(f"Maximum within 1.5 px of the true axis, {count} shapes of 128×128 a row", header, rows)


def _axes_between_sets(findings: Findings) -> None:
    """Each half of a mirrored polygon is a set."""
    count, rows = findings.size(100, 1), []
    schemes: tuple[Literal["codes", "exact"], ...] = ("codes", "exact")
    read_outs: tuple[Literal["peak", "rms"], ...] = ("peak", "rms")
    for scheme, read_out in product(schemes, read_outs):
        hits = []
        with sv.Network("symmetry", sets="inter", set_scheme=scheme, read_out=read_out) as network:
            for seed in range(1000, 1000 + count):
                image, centre, degrees = mirrored_shape(np.random.default_rng(seed))
                one_side = (np.dstack(list(np.indices(image.shape))) - centre) @ _across(degrees) > 0
                hits.append(_peaks_on_axis(network([image & one_side, image & ~one_side]).density, centre, degrees))
        rows.append([scheme, read_out, float(np.mean(hits))])
    title = f"Inter-set maximum within 1.5 px of the axis between two halves, {count} polygons"
    findings.table(title, ["set_scheme", "read_out", "share"], rows)


def _spacenet(findings: Findings, folder: Path) -> None:
    scores: dict[str, list[tuple[float, float, float]]] = {}
    figure, grid = panels(2, 4, 3)
    with sv.Network("symmetry", preset="paper") as paper, sv.Network("symmetry") as tuned, collecting():
        for index, tile in enumerate(islice(tiles_with_buildings(folder), findings.size(10**6, 1))):
            edges = (Symmetry().encode(tile.photo[..., 0] / np.float32(255), Symmetry.parameters()) > 0) & tile.valid
            maps = {
                "network, paper (Algorithm 1)": paper(edges).density,
                "network, tuned": tuned(edges).density,
                "Algorithm 2": algorithm_2(edges, 50),
                "Algorithm 3": algorithm_3(edges, 50),
                CONTROL: ndimage.gaussian_filter(edges.astype(float), 16),
            }
            for name, values in maps.items():
                inside, outside = values[tile.valid & tile.buildings], values[tile.valid & ~tile.buildings]
                auc = stats.mannwhitneyu(inside, outside).statistic / inside.size / outside.size
                scores.setdefault(name, []).append((values[tile.valid].mean(), inside.mean(), auc))
            if index < 4:
                box = ndimage.find_objects(tile.valid.astype(int))[0]
                show(grid[0, index], tile.photo[box], tile.name.rpartition("_")[2])
                show(grid[1, index], maps["network, paper (Algorithm 1)"][box], "density", cmap="magma")
                grid[1, index].contour(tile.buildings[box], [0.5], colors="cyan", linewidths=0.5)
    if not scores:
        findings.note("No SpaceNet tile has building outlines; the summaryData table may be missing.")
        return
    findings.figure(figure, "fig5", "Fig. 5: SpaceNet tiles and their density, with the building outlines")
    figure, row = panels(1, len(scores))
    rows, wins = [], {}
    for axes, (name, triples) in zip(row, scores.items(), strict=True):
        whole, inside, auc = np.transpose(triples)
        axes.plot(whole, inside, "o")
        axes.axline((0, 0), slope=1, color="grey")
        axes.set(title=name, xlabel="mean of the valid pixels", ylabel="mean in buildings")
        wins[name] = (inside > whole).mean()
        rows.append([name, f"{(inside > whole).sum()} of {len(whole)}", float(auc.mean())])
    findings.figure(figure, "fig6", "Fig. 6: buildings against the whole tile")
    findings.table("SpaceNet, valid pixels only", ["", "tiles where buildings beat the mean", "mean AUC"], rows)
    found = {name: f"{tiles} tiles, AUC {auc:.2f}" for name, tiles, auc in rows}
    ours, control = f"Algorithm 3: {found['Algorithm 3']}", f"plain edge density: {found[CONTROL]}"
    outcome = verdict(wins["Algorithm 3"] >= 0.93, wins["Algorithm 3"] > wins[CONTROL])
    findings.claim("Symmetry singles out buildings (Fig. 6)", "93% of tiles", ours, control, outcome)


def run(findings: Findings) -> None:
    for part in (_corners_and_feedback, _sets, _scales, _noise, _outlines, _digital_design, _axes, _axes_between_sets):
        part(findings)
    if folder := findings.data_set("SpaceNet"):
        _spacenet(findings, folder)
    else:
        findings.claim("Symmetry singles out buildings (Fig. 6)", "93% of tiles", "needs SpaceNet", "", "not run")

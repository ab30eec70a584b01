"""Fig. 14 and Table 1, on York Urban."""

from pathlib import Path
from typing import Any

import numpy as np

import spikevision as sv
from bridge.core.activity import Array
from bridge.imaging.colour import grey
from bridge.networks.corners.parameters import CornerParameters
from experiments.corners import york
from experiments.corners.baselines import FAMILIES, harris
from experiments.findings import Findings, panels, verdict
from experiments.parallel import for_each
from experiments.shapes import polygon_image, wedge
from spikevision.figures.canvas import show
from spikevision.reading import read_input

Points = list[Array]  # for each image, N×2 and strongest first

PRESETS = ("paper", "tuned")
ANGLES_DEG = (35, 60, 90, 120, 145)
OFF_AXIS_DEG = 4
RELIABLE_SHARE = 0.9  # of the rotations
SIMILAR_RATES = 0.03
TABLE_1: dict[str, dict[str, Any]] = {
    "Δd = Δp = 2, Δθ = 0.04": {},
    # The same 12 px pieces, so that the thresholds keep their meaning.
    "Δd = Δp = 3, Δθ = 0.04": {"delta_d": 3, "delta_p": 3, "eta": 4},
    "Δd = Δp = 2, Δθ = 0.08": {"delta_theta": 0.08},
}


def _found_corners(network: sv.Network[sv.CornerResult], angle_deg: int, rotations_deg: Array) -> int:
    wedges = (wedge(angle_deg, rotation_deg) for rotation_deg in rotations_deg)
    return sum(york.hits(network(polygon_image(corners)).points, corners[:1]) for corners in wedges)


def _corner_angles(findings: Findings) -> None:
    rotations_deg = np.linspace(0, 360, findings.size(24, 2), endpoint=False) + OFF_AXIS_DEG
    found, tries = {}, len(rotations_deg)
    for preset in PRESETS:
        with sv.Network("corners", preset=preset) as network:
            found[preset] = [_found_corners(network, angle_deg, rotations_deg) for angle_deg in ANGLES_DEG]
    findings.table(
        "Polygon corners with a point of either kind within 3 px, over rotations",
        ["", *(f"{angle_deg}°" for angle_deg in ANGLES_DEG)],
        [[preset, *(f"{count}/{tries}" for count in counts)] for preset, counts in found.items()],
    )
    acute, *_, obtuse = found["paper"]
    findings.claim(
        "Finds acute and obtuse corners",
        "35° to 145°",
        f"{acute}/{tries} at 35°, {obtuse}/{tries} at 145°",
        "",
        verdict(min(acute, obtuse) > tries / 2, min(acute, obtuse) >= RELIABLE_SHARE * tries),
    )


class _York:
    """The photos, and scores against their marked endpoints."""

    def __init__(self, photos: list[Path]) -> None:
        self.images = [grey(read_input(photo, CornerParameters())) for photo in photos]
        self.truths = [york.true_endpoints(photo) for photo in photos]
        self.true_counts = np.array([len(truth) for truth in self.truths])

    def network_points(self, **options: Any) -> Points:
        with sv.Network("corners", **options) as network:
            return [network(image).points for image in self.images]

    def hit_counts(self, found: Points) -> Array:
        return np.array([york.hits(points, truth) for points, truth in zip(found, self.truths, strict=True)])

    def rate(self, found: Points) -> float:
        return float(self.hit_counts(found).sum() / self.true_counts.sum())

    def count_and_rate(self, found: Points) -> tuple[int, float]:
        return round(np.mean([len(points) for points in found])), self.rate(found)


def _as_many(ranked: Points, like: Points) -> Points:
    return [points[: len(others)] for points, others in zip(ranked, like, strict=True)]


def _best_baselines(findings: Findings, photos: _York, ours: dict[str, Points]) -> dict[str, dict[str, Points]]:
    """By preset and family: the points of the family's best setting, given as many as that preset finds."""
    best: dict[str, dict[str, Points]] = {preset: {} for preset in ours}
    rows = {preset: [[f"network, {preset}", "", *photos.count_and_rate(own)]] for preset, own in ours.items()}
    for family, settings in FAMILIES.items():
        findings.progress(f"{family}, {len(settings)} settings on {len(photos.images)} images")
        ranked = {name: for_each(detector, photos.images) for name, detector in settings.items()}
        for preset, own in ours.items():
            rates = {name: photos.rate(_as_many(found, own)) for name, found in ranked.items()}
            setting = max(rates, key=rates.__getitem__)
            best[preset][family] = _as_many(ranked[setting], own)
            rows[preset].append([family, setting, *photos.count_and_rate(best[preset][family])])
    for preset in ours:
        findings.table(
            f"York Urban, {len(photos.images)} images: "
            f"baselines at their best, given as many points as `{preset}` finds",
            ["detector", "setting", "points an image", "hit rate"],
            rows[preset],
        )
    return best


def _figures(findings: Findings, photos: _York, curves: dict[str, Points]) -> None:
    figure, (precision, recall) = panels(2, 1, 3, wide=3.5)
    for name, found in curves.items():
        precision.plot(photos.hit_counts(found) / [max(len(points), 1) for points in found], ".-", label=name)
        recall.plot(photos.hit_counts(found) / photos.true_counts, ".-")
    precision.set(ylabel="correct / detected")
    recall.set(ylabel="correct / true", xlabel="image")
    precision.legend()
    findings.figure(figure, "fig14", "Fig. 14: each image's share of correct detections, and its hit rate")

    figure, pair = panels(1, 2, 4.2, wide=1.3)
    true_rows, true_columns = photos.truths[0].T
    for axes, name in zip(pair, ("Harris", "network, paper"), strict=True):
        rows, columns = curves[name][0].T
        show(axes, photos.images[0], name)
        axes.plot(true_columns, true_rows, "s", color="lime", fillstyle="none", markersize=6)
        axes.plot(columns, rows, "r.", markersize=3)
    findings.figure(figure, "fig12", "Figs. 10-13: detections (red) and York Urban's endpoints (green)")


def _baseline_claims(findings: Findings, photos: _York, ours: Points, best: dict[str, Points]) -> None:
    spiking, regular = photos.rate(ours), photos.rate(best["regular HT3D"])
    papers_harris = photos.rate(_as_many([harris(image, window_px=5, k=0.04) for image in photos.images], ours))
    lead_points = 100 * (spiking - papers_harris)
    findings.claim(
        "Hit rate above Harris's",
        "by 15 to 25 points",
        f"by {lead_points:.1f} at equal counts, with the paper's Harris settings",
        f"by {100 * (spiking - photos.rate(best['Harris'])):.1f} at Harris's best; "
        f"LSD endpoints {photos.rate(best['LSD endpoints']):.3f}",
        verdict(lead_points > 0, lead_points >= 15),
    )
    findings.claim(
        "As accurate as the regular HT3D",
        "similar",
        f"{spiking:.3f}",
        f"{regular:.3f}, by our own regular HT3D",
        verdict(spiking > regular - SIMILAR_RATES),
    )


def _table_1(findings: Findings, photos: _York, by_preset: Points) -> None:
    found = {
        name: photos.network_points(preset="paper", **changes) if changes else by_preset
        for name, changes in TABLE_1.items()
    }
    found["first setting, spiking edge layer"] = photos.network_points(preset="paper", edge_source="spiking")
    rows = [[name, *photos.count_and_rate(points)] for name, points in found.items()]
    findings.table("Table 1's settings, over all images", ["setting", "points an image", "hit rate"], rows)
    fine, coarse_cells, coarse_angles = (photos.rate(found[name]) for name in TABLE_1)
    findings.claim(
        "Coarser Δd and Δp cost more hits than a coarser Δθ (Table 1)",
        "0.692, 0.579, 0.652",
        f"{fine:.3f}, {coarse_cells:.3f}, {coarse_angles:.3f}",
        "",
        verdict(fine > coarse_angles > coarse_cells),
    )
    findings.claim("Table 1's counts for each image", "eight images", "we could not identify them", "", "not tested")


def _york(findings: Findings, folder: Path) -> None:
    photos = _York(york.photos(folder)[: findings.size(1000, 2)])
    ours = {preset: photos.network_points(preset=preset) for preset in PRESETS}
    best = _best_baselines(findings, photos, ours)["paper"]
    curves = {"network, paper": ours["paper"], "regular HT3D": best["regular HT3D"], "Harris": best["Harris"]}
    _figures(findings, photos, curves)
    _baseline_claims(findings, photos, ours["paper"], best)
    _table_1(findings, photos, ours["paper"])


def run(findings: Findings) -> None:
    _corner_angles(findings)
    if folder := findings.data_set("YorkUrbanDB"):
        _york(findings, folder)
    else:
        findings.claim("Hit rates against Harris and HT3D (Fig. 14, Table 1)", "", "needs YorkUrbanDB", "", "not run")
    findings.claim("Parallel hardware would outrun the regular HT3D", "argued", "needs a chip", "", "not tested")

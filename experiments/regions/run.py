"""`regions` on BSDS500 beside classical methods, what each of its parts adds, and its circuit beside its kernel."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from skimage import data, segmentation

import spikevision as sv
from bridge.core.activity import Array
from bridge.core.notes import collecting
from bridge.networks.regions.circuit import SHARE_IN_MATCHING_REGIONS, share_in_matching_regions
from experiments.findings import Findings, panels, settings_text
from experiments.parallel import for_each
from experiments.regions.baselines import BASELINES, Baseline
from experiments.regions.bsds import Photo, Scores, pooled, tally, tuning_and_held_out
from spikevision.figures.canvas import show

SAMPLES = ("coffee", "astronaut", "chelsea", "rocket")
COARSENESSES = (0.5, 1, 2)
COVERING_PER_BIT = 0.15  # tuning maximises covering - this · variation, for the network and the baselines alike
VARIANTS: list[dict[str, Any]] = [
    {"coarseness": 0.8},
    {"coarseness": 1.25},
    {"centre_bias": 0},
    {"global_inhibition": 0, "local_inhibition": 1.47},
    {"global_inhibition": 1.47, "local_inhibition": 0},
    {"colour_gain": 0},
]
RESAMPLINGS = 1000
CROP_SIDE_PX = 96


def _tallies(baseline: Baseline, photos: Sequence[Photo]) -> Array:
    return np.array(for_each(lambda photo: tally(baseline(photo.image), photo.truths), photos))


def _network_tallies(photos: Sequence[Photo], **changes: Any) -> Array:
    with sv.Network("regions", **changes) as network, collecting():
        return np.array([tally(network(image).labels, truths) for image, truths in photos])


def _climbed(start: Baseline, choices: Mapping[str, Sequence[Any]], score: Callable[[Baseline], Scores]) -> Baseline:
    """Move one setting at a time to a neighbouring choice, for as long as any such move gains."""

    def merit(baseline: Baseline) -> float:
        return score(baseline).covering - COVERING_PER_BIT * score(baseline).variation_bits

    best, previous = start, None
    while best != previous:
        previous = best
        for name, values in choices.items():
            place = values.index(getattr(best, name))
            best = max((replace(best, **{name: value}) for value in values[max(place - 1, 0) : place + 2]), key=merit)
    return best


def _lead(ours: Array, theirs: Array) -> tuple[str, str]:
    """In covering and in variation, with the standard error, from resampling the photos."""
    draws = np.random.default_rng(0).integers(0, len(ours), (RESAMPLINGS, len(ours)))
    errors = np.std([np.subtract(pooled(ours[draw]), pooled(theirs[draw])) for draw in draws], axis=0)
    covering, _, variation, _ = np.subtract(pooled(ours), pooled(theirs))
    return f"{covering:+.3f} ± {errors[0]:.3f}", f"{variation:+.2f} ± {errors[2]:.2f}"


def _bsds(findings: Findings, tuning: list[Photo], held_out: list[Photo]) -> None:
    @cache
    def in_tuning(baseline: Baseline) -> Scores:
        findings.progress(str(baseline))
        return pooled(_tallies(baseline, tuning))

    ours, tuned_on = _network_tallies(held_out), pooled(_network_tallies(tuning))
    rows = [["`regions`", *pooled(ours), tuned_on.covering, tuned_on.variation_bits]]
    leads = []
    for name, (start, choices) in BASELINES.items():
        best = start if findings.quick else _climbed(start, choices, in_tuning)
        theirs = _tallies(best, held_out)
        rows.append([name, *pooled(theirs), in_tuning(best).covering, in_tuning(best).variation_bits])
        leads.append([name, settings_text(vars(best)), *_lead(ours, theirs)])
    header = ["covering", "Rand index", "variation, bits", "regions"]
    title = f"BSDS500: {len(held_out)} held-out photos"
    findings.table(title, ["method", *header, "covering in tuning", "variation in tuning"], rows)
    findings.table(
        "The lead of `regions` on those photos, with its standard error; a lower variation is better",
        ["over", "at its best settings", "covering", "variation, bits"],
        leads,
    )
    findings.table(
        "`regions` on those photos, with other settings",
        ["settings", *header],
        [[settings_text(each), *pooled(_network_tallies(held_out, **each))] for each in VARIANTS],
    )


def _circuit_beside_kernel(findings: Findings, images: Sequence[Array]) -> None:
    findings.progress("the circuit")
    side, shares, counts = findings.size(CROP_SIDE_PX, 16), [], []
    with sv.Network("regions") as kernel, sv.Network("regions", backend="loihi2-fast") as circuit, collecting():
        for image in images:
            top, left = (np.array(image.shape[:2]) - side) // 2
            found = [network(image[top : top + side, left : left + side]) for network in (kernel, circuit)]
            shares.append(share_in_matching_regions(found[0].labels, found[1].labels))
            counts.append(found[0].count)
    agreeing = np.count_nonzero(np.greater_equal(shares, SHARE_IN_MATCHING_REGIONS))
    findings.table(
        f"The circuit on `loihi2-fast` beside the kernel, on the central {side}×{side} pixels of {len(images)} photos",
        ["regions, on average", "pixels in matching regions, median", "at worst", "photos with at least 90%"],
        [[f"{np.mean(counts):.1f}", f"{np.median(shares):.1%}", f"{min(shares):.1%}", agreeing]],
    )


def _samples(findings: Findings, images: Sequence[Array]) -> None:
    figure, axes = panels(len(COARSENESSES), len(images), wide=1.3)
    for row, coarseness in zip(axes, COARSENESSES, strict=True):
        with sv.Network("regions", coarseness=coarseness) as network:
            for panel, image in zip(row, images, strict=True):
                found = network(image)
                outlined = segmentation.mark_boundaries(image, found.labels, mode="thick")
                show(panel, outlined, f"coarseness={coarseness}: {found.count} regions")
    findings.figure(figure, "samples", "scikit-image's samples, from fine to coarse")


def run(findings: Findings) -> None:
    images = [getattr(data, name)() for name in SAMPLES]
    _samples(findings, images)
    if folder := findings.data_set("BSDS500"):
        tuning, held_out = tuning_and_held_out(folder, most=findings.size(100, 4))
        _bsds(findings, tuning, held_out)
        images = [photo.image for photo in held_out]
    _circuit_beside_kernel(findings, images)

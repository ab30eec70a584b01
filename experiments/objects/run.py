"""`objects` on nuclei beside the classical recipes, and on coins, a cell and noise."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from functools import cache

import numpy as np
from skimage import data, transform

import spikevision as sv
from bridge.core.activity import Array
from bridge.core.notes import collecting
from experiments.findings import Findings, settings_text
from experiments.objects.baselines import BASELINES, Recipe, tuned
from experiments.objects.nuclei import Picture, pooled, tally, tuning_and_held_out
from spikevision.network import Network

Labeller = Callable[[Array, str], Array]  # from an image, and whether its objects are light or dark
KINDS = ("light", "dark")
COINS = 24


def _tallies(label: Labeller, pictures: Sequence[Picture]) -> Array:
    return np.array([tally(label(image, objects), truth) for image, objects, truth in pictures])


def _standard_error(tallies: Array) -> float:
    """Of F1, by drawing the pictures again with replacement."""
    return float(np.std([pooled(drawn).f1 for drawn in np.random.default_rng(0).choice(tallies, (1000, len(tallies)))]))


def _row(label: Labeller, tuning: Sequence[Picture], held_out: Sequence[Picture]) -> list[object]:
    tallies, kinds = _tallies(label, held_out), np.array([picture.objects for picture in held_out])
    f1, *other_scores = pooled(tallies)
    by_kind = [pooled(tallies[kinds == kind]).f1 if kind in kinds else "none" for kind in KINDS]
    elsewhere = [pooled(_tallies(label, part)).f1 for part in ([each.under_ramp() for each in held_out], tuning)]
    return [f"{f1:.3f} ± {_standard_error(tallies):.3f}", *other_scores, *by_kind, *elsewhere]


def _by_network(stack: ExitStack, name: str) -> Labeller:
    networks = {
        objects: stack.enter_context(Network[sv.ObjectResult | sv.SegmentResult](name, objects=objects))
        for objects in KINDS
    }
    return lambda image, objects: networks[objects](image).labels


def _nuclei(findings: Findings) -> None:
    if not (folder := findings.data_set("DSB2018")):
        return
    tuning, held_out = tuning_and_held_out(folder, most=findings.size(100, 4))

    @cache
    def f1_in_tuning(recipe: Recipe) -> float:
        return pooled(_tallies(recipe, tuning)).f1

    with ExitStack() as stack, collecting():
        rows = [[f"`{name}`", *_row(_by_network(stack, name), tuning, held_out)] for name in ("objects", "segment")]
    settings = []
    for name, (start, choices) in BASELINES.items():
        findings.progress(f"tuning {name}")
        best = tuned(start, choices, f1_in_tuning)
        rows.append([name, *_row(best, tuning, held_out)])
        settings.append([name, settings_text({setting: getattr(best, setting) for setting in choices})])
    header = ["method", "F1", "precision", "recall", "mean F1 of a picture", "F1, light nuclei", "F1, dark nuclei"]
    header += ["F1 under uneven light", "F1 in tuning"]
    findings.table(f"Cell nuclei (DSB2018): {len(held_out)} held-out pictures", header, rows)
    findings.table("The baselines' best settings in tuning", ["method", "settings"], settings)


def _scenes(copies: int) -> Iterator[tuple[str, list[Array], float, int]]:
    """What is shown, its pictures, the size to set, and the true count."""
    coins, random = data.coins() / 255, np.random.default_rng(0)

    def noisy(image: Array, sigma: float) -> list[Array]:
        return [random.normal(image, sigma).clip(0, 1) for _ in range(copies)]

    yield "coins", [coins], 30, COINS
    yield "coins at half brightness", [coins / 2], 30, COINS
    for sigma in (0.05, 0.1, 0.2):
        yield f"coins with Gaussian noise of σ {sigma}", noisy(coins, sigma), 30, COINS
    yield "coins at half scale", [transform.rescale(coins, 0.5)], 15, COINS
    yield "coins at triple scale", [transform.rescale(coins, 3)], 90, COINS
    yield "cell", [data.cell()], 30, 1
    for sigma in (0.02, 0.2):
        yield f"Gaussian noise of σ {sigma} on grey", noisy(np.full(coins.shape, 0.5), sigma), 30, 0
    yield "uniform noise from black to white", list(random.random((copies, *coins.shape))), 30, 0


def _counts(findings: Findings) -> None:
    rows = []
    for name, images, size_px, true_count in _scenes(findings.size(100, 2)):
        with sv.Network[sv.ObjectResult]("objects", size_px=size_px) as network:
            right = sum(network(image).count == true_count for image in images)
        rows.append([name, size_px, true_count, f"{right}/{len(images)}"])
    findings.table(
        "Counts on scikit-image's samples, and on noise", ["picture", "size_px", "objects", "counted right"], rows
    )


def run(findings: Findings) -> None:
    _nuclei(findings)
    _counts(findings)
    findings.figure(sv.find_objects(data.coins()).plot(data.coins()), "coins", "scikit-image's coins")
    findings.figure(sv.find_objects(data.page(), preset="text").plot(data.page()), "page", "The preset for text")

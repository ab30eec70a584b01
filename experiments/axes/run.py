"""How often the first axis is right, on photos and on generated shapes, and what its score tells."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from itertools import product
from typing import Any

import numpy as np
from scipy import ndimage, stats

import spikevision as sv
from bridge.core.activity import Array
from bridge.core.notes import collecting
from experiments.axes.mirrored_sift import Settings, mirrored_sift
from experiments.axes.pix2per import Picture, cropped_and_turned, held_out, is_right
from experiments.findings import Findings, panels
from experiments.shapes import mirrored_shape, on_circle, outline
from spikevision.figures.canvas import show

Finder = Callable[[Array], Array]  # from a picture to rows of (row, column, degrees, score), strongest first
FIRST_HELD_OUT_SEED = 1000  # the shapes that helped in tuning have lower ones
SHAPE_SIDE_PX = 128
MAX_DEGREES, MAX_ASIDE_PX = 5, 3
FURTHER_DRAWS = "b", "c", "d"
NOISE_SHAPES = (8, 8), (32, 32), (64, 64), (128, 128), (150, 200), (480, 640)
CHIP = "axes, preset chip"


def _finder(stack: ExitStack, name: str, **options: Any) -> Finder:
    network: sv.Network[Any] = stack.enter_context(sv.Network(name, **options))
    return lambda image: np.asarray(network(image).axes)


def _score(find: Finder, image: Array) -> float:
    return float(find(image)[:, 3].max(initial=0))


def _shape(seed: int, smooth: bool, filled: bool, **clutter: Any) -> tuple[Array, Array, float]:
    image, centre, degrees = mirrored_shape(np.random.default_rng(seed), smooth=smooth, **clutter)
    if filled:
        image |= ndimage.binary_fill_holes(mirrored_shape(np.random.default_rng(seed), smooth=smooth, clutter=0)[0])
    return image, centre, degrees


def _finds(find: Finder, image: Array, centre: Array, degrees: float) -> bool:
    across = on_circle(1.0, np.array([degrees + 90]))[0]
    return any(
        abs((axis[2] - degrees + 90) % 180 - 90) <= MAX_DEGREES and abs((axis[:2] - centre) @ across) <= MAX_ASIDE_PX
        for axis in find(image)[:1]
    )


def _shapes(findings: Findings, finders: dict[str, Finder]) -> None:
    seeds, rows = range(FIRST_HELD_OUT_SEED, FIRST_HELD_OUT_SEED + findings.size(200, 1)), []
    clutters: dict[str, dict[str, Any]] = {
        "none": {"clutter": 0},
        "5% more points": {},
        "5% of all pixels": {"of_pixels": True},
    }
    for smooth, filled, clutter in product((False, True), (False, True), clutters):
        shapes = [_shape(seed, smooth, filled, **clutters[clutter]) for seed in seeds]
        shares = [float(np.mean([_finds(finders[name], *shape) for shape in shapes])) for name in ("axes", CHIP)]
        rows.append(["smooth" if smooth else "polygons", "filled" if filled else "outline", clutter, *shares])
    title = f"First axis within {MAX_DEGREES}° and {MAX_ASIDE_PX} px, {len(seeds)} shapes of 128×128 a row"
    findings.table(title, ["shapes", "drawn as", "clutter", "axes", CHIP], rows)


def _noises(random: np.random.Generator, shape: tuple[int, int]) -> Iterator[tuple[str, Array]]:
    for strength, bands in product((0.01, 0.1, 1), ((), (3,))):
        yield "Gaussian, σ 0.01 to 1, grey and colour", random.normal(0.5, strength, shape + bands).clip(0, 1)
    yield "uniform", random.random(shape)
    for share in (0.5, 0.1, 0.02):
        yield f"{share:.0%} of the pixels set", random.random(shape) < share
    yield "blurred by σ 2 px", (0.5 + ndimage.gaussian_filter(random.normal(size=shape), 2)).clip(0, 1)


def _noise(findings: Findings, find: Finder) -> None:
    random, found = np.random.default_rng(0), dict[str, dict[tuple[int, int], list[bool]]]()
    for shape, _ in product(NOISE_SHAPES, range(findings.size(10, 1))):
        for kind, image in _noises(random, shape):
            found.setdefault(kind, {}).setdefault(shape, []).append(len(find(image)) > 0)
    rows = [[kind, *(f"{sum(each)} of {len(each)}" for each in by_size.values())] for kind, by_size in found.items()]
    findings.table("Pictures of noise that get an axis", ["noise", *(f"{w}×{h}" for h, w in NOISE_SHAPES)], rows)


def _told_apart(kind: str, find: Finder, symmetric: list[Array], others: list[Array]) -> list[object]:
    high, low = ([_score(find, image) for image in images] for images in (symmetric, others))
    area_under_curve = stats.mannwhitneyu(high, low).statistic / len(high) / len(low)
    return [kind, len(high), float(np.median(high)), float(np.median(low)), float(area_under_curve)]


def _lopsided_polygon(random: np.random.Generator) -> Array:
    """As `mirrored_shape` draws one, but with two unrelated halves."""
    count = random.integers(3, 7)
    turns = np.r_[np.sort(random.uniform(10, 170, count)), np.sort(random.uniform(190, 350, count))]
    corners = on_circle(random.uniform(0.15, 0.38, 2 * count), turns + random.uniform(0, 180))
    return outline((0.5 + corners) * SHAPE_SIDE_PX, SHAPE_SIDE_PX)


def _with_left_half_mirrored(image: Array) -> Array:
    half = image[:, : image.shape[1] // 2]
    return np.hstack([half, half[:, ::-1]])


def _scores(findings: Findings, find: Finder, pictures: list[Picture]) -> None:
    seeds = range(FIRST_HELD_OUT_SEED, FIRST_HELD_OUT_SEED + findings.size(100, 2))
    mirrored = [_shape(seed, smooth=False, filled=False, clutter=0)[0] for seed in seeds]
    lopsided = [_lopsided_polygon(np.random.default_rng(seed)) for seed in seeds]
    rows = [_told_apart("mirrored polygons, against lopsided ones", find, mirrored, lopsided)]
    if images := [picture.image for picture in pictures]:
        mirrored = list(map(_with_left_half_mirrored, images))
        rows.append(_told_apart("photos with one half mirrored, against as they are", find, mirrored, images))
    header = ["pictures", "of each", "median, symmetric", "median, others", "AUC"]
    findings.table("The first axis's score", header, rows)


def _share_right(find: Finder, pictures: list[Picture], ranks: int = 1) -> float:
    return float(np.mean([any(is_right(axis, each) for axis in find(each.image)[:ranks]) for each in pictures]))


def _photos(findings: Findings, finders: dict[str, Finder], pictures: list[Picture]) -> None:
    sets = pictures, list(map(cropped_and_turned, pictures))
    rows = [[name, *(_share_right(find, each) for each in sets)] for name, find in finders.items()]
    rows.append(["axes, any of its three", *(_share_right(finders["axes"], each, ranks=3) for each in sets)])
    title = f"PIX2PER, {len(pictures)} held-out pictures: the share whose first axis is right"
    findings.table(title, ["", "as they are", "cropped and turned"], rows)
    further = [[cropped_and_turned(picture, draw) for picture in pictures] for draw in FURTHER_DRAWS]
    shares = ", ".join(f"{_share_right(finders['axes'], each):.3f}" for each in further)
    findings.note(f"With other random crops and turns, axes scores {shares}.")


def _gallery(findings: Findings, pictures: list[Picture]) -> None:
    figure, grid = panels(3, 6)
    with sv.Network("axes", axes=1) as network:
        for panel in grid.flat:
            panel.set_axis_off()
        for panel, picture in zip(grid.flat, pictures[:: max(len(pictures) // grid.size, 1)], strict=False):
            result = network(picture.image)
            show(panel, picture.image, f"score {result.axes[:, 3].max(initial=0):.2f}")
            panel.plot(*picture.segments.T, color="lime", linewidth=3)
            panel.plot(*result.ends.T[::-1], color="red")
    findings.figure(figure, "photos", "PIX2PER: the first axis in red, and people's in green")


def _baselines(stack: ExitStack) -> dict[str, Finder]:
    return {
        "mirrored SIFT, 512 px": lambda image: np.reshape(mirrored_sift(image, Settings()) or (), (-1, 4)),
        "the upright centre line": lambda image: np.array([[*(np.array(image.shape[:2]) - 1) / 2, 90, 0]]),
        "symmetry": _finder(stack, "symmetry"),
    }


def run(findings: Findings) -> None:
    folder = findings.data_set("PIX2PER")
    pictures = held_out(folder)[: findings.size(10**6, 2)] if folder else []
    with ExitStack() as stack, collecting():
        finders = {
            "axes": _finder(stack, "axes"),
            "axes, upright_gain=1": _finder(stack, "axes", upright_gain=1),
            CHIP: _finder(stack, "axes", preset="chip"),
        }
        if pictures:
            _photos(findings, finders | _baselines(stack), pictures)
            _gallery(findings, pictures)
        _shapes(findings, finders)
        _noise(findings, finders["axes"])
        _scores(findings, finders["axes"], pictures)

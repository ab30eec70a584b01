"""The shape memory beside Zernike moments, and what its threshold for unknown shapes costs and rejects."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from skimage import data as samples

import spikevision as sv
from bridge.core.activity import Array
from bridge.networks.shape.built_in import OUTLINES, drawn
from bridge.networks.shape.parameters import ShapeParameters
from bridge.networks.signature.matching import comparable
from experiments.findings import Findings
from experiments.shape import data_sets, scoring, zernike
from experiments.shape.data_sets import DataSet
from experiments.shapes import catalogue, moved, text_image
from spikevision.learning import Memory

MIN_SCORE = ShapeParameters().min_score
THRESHOLDS = sorted({0.45, 0.5, MIN_SCORE, 0.6, 0.7, 0.8})
VIEWS_APART = 18  # COIL's views are 5° apart, so this keeps four
EXAMPLES_PER_CLASS = 10


class Compared(NamedTuple):
    """One set of queries against all pictures of a data set."""

    data: DataSet
    network: Array  # queries × examples
    baseline: Callable[[zernike.Setting], Array]


def _learnt(pictures: Sequence[Array]) -> Memory:
    return sv.learn(dict(enumerate(pictures)))


def _scores(memory: Memory, queries: Sequence[Array]) -> Array:
    with sv.Network("shape", memory=memory) as network:
        return np.array([result.scores for result in network.stream(queries)])


def _compare(findings: Findings, data: DataSet, memory: Memory, spoilers: Sequence[str]) -> dict[str, Compared]:
    moments, compared = zernike.magnitudes(data.pictures), {}
    for how in spoilers:
        findings.progress(f"{len(data.pictures)} queries, {how}")
        queries = data_sets.spoiled(data, how)
        baseline = partial(zernike.similarity, moments if how == "clean" else zernike.magnitudes(queries), moments)
        compared[how] = Compared(data, _scores(memory, queries), baseline)
    return compared


def _row(task: str, compared: Compared, measure: Callable[[Array, float, Array], float]) -> list[object]:
    """`measure` takes a similarity, the least score that is accepted, and the queries that count.

    The baseline gets the setting that is best for this very task on the tuning classes, and rejects nothing.
    """
    held_out = compared.data.is_held_out
    setting = max(zernike.SETTINGS, key=lambda each: measure(compared.baseline(each), -np.inf, ~held_out))
    return [
        task,
        measure(compared.network, MIN_SCORE, held_out),
        measure(compared.baseline(setting), -np.inf, held_out),
        f"{setting.order}, {setting.power:g}",
        measure(compared.network, MIN_SCORE, ~held_out),
    ]


def _top1(data: DataSet, splits: Sequence[Array], similarity: Array, min_score: float, counted: Array) -> float:
    """Each split marks the examples that are learnt; the other pictures are its queries."""
    rights = []
    for is_learnt in splits:
        is_right, scores = scoring.best_matches(similarity, data.classes, is_learnt)
        rights.append((is_right & (scores >= min_score))[counted & ~is_learnt])
    return float(np.concatenate(rights).mean())


def _halves(is_first: Array) -> list[Array]:
    return [is_first, ~is_first]


def _foreign_pictures() -> list[Array]:
    """Words, textures and photographs, none of which is a silhouette."""
    words = [text_image(word) for word in ("HELLO", "2048", "spike", "W", "&", "%")]
    photos = [getattr(samples, name)()[::4, ::4] / 255 for name in ("camera", "brick", "grass", "gravel", "moon")]
    noise = np.random.default_rng(0).random((128, 128))
    return [*words, *photos, noise, samples.checkerboard() / 255, samples.page() / 255, samples.coins() / 255]


def _thresholds(findings: Findings, tasks: dict[str, tuple[Compared, list[Array]]], foreign_scores: Array) -> None:
    clean, splits = tasks["clean"]
    data, held_out = clean.data, clean.data.is_held_out
    other_half = splits[0][:, None] != splits[0]
    unlearnt = scoring.scores_if_unlearnt(clean.network, data.classes, other_half)[held_out]
    by_class = [
        clean.network[held_out & (data.classes != each)][:, splits[0] & (data.classes == each)].max(axis=1)
        for each in np.unique(data.classes)
    ]
    rows = [
        [
            f"{least:g}",
            *(_top1(each.data, its, each.network, least, each.data.is_held_out) for each, its in tasks.values()),
            *(float((scores < least).mean()) for scores in (foreign_scores, np.concatenate(by_class), unlearnt)),
        ]
        for least in (0, *THRESHOLDS)
    ]
    rejected = ["not silhouettes", "another class, one learnt", "another class, all others learnt"]
    findings.table("Held-out top-1, and the shares rejected, by min_score", ["min_score", *tasks, *rejected], rows)


def _by_signatures(pictures: Sequence[Array]) -> Array:
    """Pictures × pictures, as `recognize` compares them when its gallery is a folder."""
    with sv.Network("signature") as network:
        rows = np.array([comparable(result.signatures[:1], "cosine")[0] for result in network.stream(pictures)])
    return np.asarray(rows @ rows.T)


def _on_data_sets(findings: Findings, mpeg7: DataSet, coil: DataSet | None) -> None:
    memory, odd_and_even = _learnt(mpeg7.pictures), _halves(mpeg7.numbers % 2 == 1)
    compared = _compare(findings, mpeg7, memory, list(data_sets.SPOILERS))
    tasks = {how: (each, odd_and_even) for how, each in compared.items()}
    rows = [_row(f"MPEG-7, {how}", each, partial(_top1, mpeg7, odd_and_even)) for how, each in compared.items()]
    in_order = _halves(mpeg7.numbers <= EXAMPLES_PER_CLASS)
    rows += [
        _row(f"first and last ten, {how}", each, partial(_top1, mpeg7, in_order)) for how, each in compared.items()
    ]
    other_half = odd_and_even[0][:, None] != odd_and_even[0]

    def rejection(similarity: Array, counted: Array) -> tuple[float, float]:
        learnt = scoring.best_matches(similarity, mpeg7.classes, other_half)[1]
        unlearnt = scoring.scores_if_unlearnt(similarity, mpeg7.classes, other_half)
        return scoring.rejection(learnt[counted], unlearnt[counted])

    clean = compared["clean"]
    rows += [
        _row("bullseye", clean, lambda alike, _, counted: scoring.bullseyes(alike, mpeg7.classes)[counted].mean()),
        _row("unlearnt classes rejected", clean, lambda alike, _, counted: rejection(alike, counted)[1]),
    ]
    if coil:
        views = _compare(findings, coil, _learnt(coil.pictures), ["clean"])["clean"]
        fours = [coil.numbers % VIEWS_APART == first for first in np.unique(coil.numbers % VIEWS_APART)]
        rows.append(_row("COIL-20, views 0°, 90°, 180°, 270°", views, partial(_top1, coil, fours[:1])))
        rows.append(_row("COIL-20, any four views 90° apart", views, partial(_top1, coil, fours)))
        tasks["COIL-20"] = views, fours[:1]
    header = ["task", "network", "Zernike", "its order and power", "network, on the tuning classes"]
    findings.table("Queries of the held-out classes, against examples of all classes", header, rows)
    plain = _top1(mpeg7, odd_and_even, _by_signatures(mpeg7.pictures), -np.inf, mpeg7.is_held_out)
    findings.note(f"`signature`, which a folder as the gallery uses, names {plain:.3f} of the clean MPEG-7 queries.")
    findings.note(f"min_score={rejection(clean.network, mpeg7.is_held_out)[0]:.2f} accepts 95% of the clean queries.")
    _thresholds(findings, tasks, _scores(memory, _foreign_pictures())[:, odd_and_even[0]].max(axis=1))


def _on_generated_shapes(findings: Findings) -> None:
    """Needs no data set: whether the pose is right too."""
    random, count = np.random.default_rng(0), findings.size(120, 12)
    pictures = catalogue(count, seed=1)
    flags = [drawn("flag")] * count
    angles, mirrored = random.uniform(-180, 180, count), random.random(count) < 0.5
    rows = []
    for name, originals, labels, memory in (
        ("letters, words, polygons, faces, fish", pictures, list(map(str, range(count))), _learnt(pictures)),
        ("the built-in flag", flags, ["flag"] * count, sv.learn({name: drawn(name) for name in OUTLINES})),
    ):
        poses = zip(originals, angles, mirrored, random.uniform(0.5, 1, count), strict=True)
        queries = [moved(picture[:, ::-1] if flip else picture, angle, scale) for picture, angle, flip, scale in poses]
        with sv.Network("shape", memory=memory) as network:
            matches = [result.match for result in network.stream(queries)]
        is_named = np.array([match.label for match in matches]) == labels
        has_hand = np.array([match.mirrored for match in matches]) == mirrored
        errors = abs((np.array([match.angle_deg for match in matches]) - angles + 180) % 360 - 180)
        rows.append([name, float(is_named.mean()), float(has_hand.mean()), float(np.median(errors[has_hand]))])
    header = ["examples", "top-1", "mirrored or not, right", "median error of the angle, degrees"]
    findings.table("One example a label, mirrored, turned and shrunk at random", header, rows)


def run(findings: Findings) -> None:
    _on_generated_shapes(findings)
    mpeg7, coil = (
        data_sets.load(folder, most_classes=findings.size(1000, 4)) if folder else None
        for folder in map(findings.data_set, ("MPEG7", "COIL20"))
    )
    if mpeg7:
        _on_data_sets(findings, mpeg7, coil)
    elif coil:
        findings.note("COIL-20 is scored beside MPEG-7, so it is left out too.")

"""N-MNIST through a learnt memory, beside plain pixels. Only the training digits were used in tuning."""

from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from zipfile import ZipFile

import numpy as np
from PIL import Image
from scipy.ndimage import center_of_mass

from bridge.core.activity import Array
from bridge.imaging.filters import gaussian
from experiments.events.files import DIGITS_ARCHIVE
from experiments.findings import Findings, settings_text
from spikevision.events.running import read_one
from spikevision.learning import learn
from spikevision.network import Network
from spikevision.reading.events import read_events
from spikevision.stages import Stages

SIDE_PX = 34
TURNS = 24
ANGLES_PER_DIGIT = 3
BLURS_PX = (0.0, 0.5, 1.0, 1.5)


def turned(events: Array, angle_deg: float) -> Array:
    """About the sensor's middle, to the nearest pixel. Events that leave the sensor are lost."""
    middle = (SIDE_PX - 1) / 2 * (1 + 1j)
    places = (events["x"] + 1j * events["y"] - middle) * np.exp(-1j * np.radians(angle_deg)) + middle
    moved = events.copy()
    moved["x"], moved["y"] = np.rint(places.real), np.rint(places.imag)
    return moved.compress((np.minimum(moved["x"], moved["y"]) >= 0) & (np.maximum(moved["x"], moved["y"]) < SIDE_PX))


def _read(folder: Path, step: int) -> tuple[Array, list[Array]]:
    paths = sorted(folder.glob("*/*.bin"))[::step]
    return np.array([path.parent.name for path in paths]), [np.concatenate(list(read_events(path))) for path in paths]


def _rows(pictures: Sequence[Array], blur_px: float, angle_deg: float = 0) -> Array:
    """Of unit length, each turned about its own centre of brightness, which then lies in the middle."""
    rows = []
    for picture in pictures:
        row, column = np.add(center_of_mass(picture), 0.5)
        shift = picture.shape[1] / 2 - column, picture.shape[0] / 2 - row
        image = Image.fromarray(gaussian(picture, blur_px))
        image = image.rotate(angle_deg, Image.Resampling.BILINEAR, center=(column, row), translate=shift)
        rows.append(np.asarray(image).ravel())
    return np.asarray(rows / np.linalg.norm(rows, axis=1, keepdims=True))


def _cosines(queries: Sequence[Array], known: Sequence[Array], blur_px: float, turns: int) -> Array:
    rows = _rows(queries, blur_px)
    return np.asarray(np.max([rows @ _rows(known, blur_px, 360 * turn / turns).T for turn in range(turns)], axis=0))


def _best_blur_px(known: Sequence[Array], labels: Array, turns: int) -> float:
    """By leaving one out."""

    def right(blur_px: float) -> int:
        cosines = _cosines(known, known, blur_px, turns)
        np.fill_diagonal(cosines, -1)
        return int((labels[cosines.argmax(axis=1)] == labels).sum())

    return max(BLURS_PX, key=right)


def digits(findings: Findings, folder: Path) -> None:
    if not (folder / DIGITS_ARCHIVE).exists():
        findings.note(f"{DIGITS_ARCHIVE} was not given, so N-MNIST is left out.")
        return
    with ZipFile(folder / DIGITS_ARCHIVE) as archive, TemporaryDirectory() as unpacked:
        archive.extractall(unpacked)
        (labels, known), (truth, upright) = (
            _read(Path(unpacked, part), findings.size(1, 10)) for part in ("train", "test")
        )
    random = np.random.default_rng(0)
    queries = upright, [turned(events, random.uniform(0, 360)) for events in upright * ANGLES_PER_DIGIT]
    memory = learn({label: [known[index] for index in np.flatnonzero(labels == label)] for label in np.unique(labels)})
    with Stages[Any]("shape", memory=memory) as stages:
        known_pictures, *pictures = ([read_one(stages, events) for events in part] for part in (known, *queries))

    answers: dict[str, list[Any]] = {}
    changes: dict[str, Any]
    for changes in ({}, {"mirror": True}, {"max_turn_deg": 20}):
        with Network[Any]("shape", memory=memory, **changes) as network:
            method = "Memory, " + (settings_text(changes) or "as learnt")
            answers[method] = [[network(picture).match.label for picture in part] for part in pictures]
    for turns in (TURNS, 1):
        blur_px = _best_blur_px(known_pictures, labels, turns)
        answers[f"Pixels at {turns} turn(s), blurred by {blur_px:g} px"] = [
            labels[_cosines(part, known_pictures, blur_px, turns).argmax(axis=1)] for part in pictures
        ]
    rows = [
        [method, *(float(np.mean(np.resize(truth, len(part)) == part)) for part in parts)]
        for method, parts in answers.items()
    ]
    title = f"N-MNIST: {len(known)} digits learnt, {len(upright)} tested, each at {ANGLES_PER_DIGIT} random angles"
    findings.table(title, ["Method", "Upright", "Turned"], rows)

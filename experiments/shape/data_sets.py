"""MPEG-7 part B and COIL-20, their split into tuning and held-out classes, and ways to make a query harder."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np
from PIL import Image

from bridge.core.activity import Array

SIDE_PX = 192
OBJECT_PX = 128  # the longer side of a file's picture, within that square
DOTS, DOT_RADII_PX = 6, (4, 8)
HIDDEN_SHARE = 0.15
OBJECT_LEVEL = 25 / 255


class DataSet(NamedTuple):
    pictures: list[Array]  # float32, bright on black
    classes: Array  # numbered in the order of their names
    numbers: Array  # within the class: MPEG-7's from 1, and COIL's views in steps of 5°

    @property
    def is_held_out(self) -> Array:
        """Every second class. Only the others were looked at to choose the network's and the baseline's settings."""
        return np.asarray(self.classes % 2 == 1)


def _on_square(path: Path) -> Array:
    with Image.open(path) as file:
        picture = np.array(file.convert("L"))
    zoom = OBJECT_PX / max(picture.shape)
    small = cv2.resize(picture, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_AREA)
    margins = [(spare // 2, spare - spare // 2) for spare in SIDE_PX - np.array(small.shape)]
    return np.asarray(np.pad(small, margins), np.float32) / 255


def load(folder: Path, most_classes: int) -> DataSet:
    """From files named CLASS-N.gif, or objCLASS__N.png."""
    named = {
        (parts[1].lower().zfill(2), int(parts[2])): path
        for path in folder.iterdir()
        if (parts := re.fullmatch(r"(?:obj)?(.+)(?:-|__)(\d+)\.(?:gif|png)", path.name))
    }
    names = sorted({name for name, _ in named})[:most_classes]
    keys = sorted(key for key in named if key[0] in names)
    classes, numbers = np.array([(names.index(name), number) for name, number in keys]).T
    return DataSet([_on_square(named[key]) for key in keys], classes, numbers)


def _slope(random: np.random.Generator) -> Array:
    """Rises by 1 across the picture in some direction, through 0 in the middle."""
    angle = random.uniform(0, 2 * np.pi)
    down, across = np.indices((SIDE_PX, SIDE_PX), np.float32) / SIDE_PX - 0.5
    return np.asarray(across * np.float32(np.cos(angle)) + down * np.float32(np.sin(angle)))


def _turned(picture: Array, random: np.random.Generator) -> Array:
    matrix = cv2.getRotationMatrix2D((SIDE_PX / 2, SIDE_PX / 2), random.uniform(0, 360), random.uniform(0.6, 1))
    return np.asarray(cv2.warpAffine(picture, matrix, (SIDE_PX, SIDE_PX)))


def _among_dots(picture: Array, random: np.random.Generator) -> Array:
    random.uniform()  # the other spoilers begin by drawing an angle
    smallest, largest = DOT_RADII_PX
    dotted = picture.copy()
    for centre in random.integers(largest, SIDE_PX - largest, (DOTS, 2)).tolist():
        cv2.circle(dotted, centre, int(random.integers(smallest, largest + 1)), 1.0, cv2.FILLED)
    return dotted


def _partly_hidden(picture: Array, random: np.random.Generator) -> Array:
    slope = _slope(random)
    return np.asarray(picture * (slope <= np.quantile(slope[picture > np.float32(OBJECT_LEVEL)], 1 - HIDDEN_SHARE)))


def _unevenly_lit(picture: Array, random: np.random.Generator) -> Array:
    lit = 0.5 * picture + 0.25 + 0.3 * _slope(random) + random.normal(0, 0.03, picture.shape)
    return np.asarray(lit.clip(0, 1), np.float32)


SPOILERS: dict[str, Callable[[Array, np.random.Generator], Array]] = {
    "clean": lambda picture, random: picture,
    "turned": _turned,
    "clutter": _among_dots,
    "15% hidden": _partly_hidden,
    "uneven light": _unevenly_lit,
}


def spoiled(data: DataSet, how: str) -> list[Array]:
    """Each picture's place in the set is its seed."""
    return [SPOILERS[how](picture, np.random.default_rng(seed)) for seed, picture in enumerate(data.pictures)]

"""PIX2PER's paintings and photos, with the mirror axes that people marked in them, and how an axis is judged."""

import csv
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np

from bridge.core.activity import Array

MAX_DEGREES = 10
MAX_SHARE_OF_LENGTH = 0.2
LEAST_SHARE_OF_VOTES = 0.5  # of those for the picture's favourite axis
FADE_SHARE = 0.03  # of a turned picture's side


class Picture(NamedTuple):
    name: str
    image: Array  # H×W×3 bytes
    segments: Array  # K×2×2: the ends (x, y) of each marked axis, the favourite first


def _marked_axes(path: Path) -> Array:
    with path.open() as file:
        rows = sorted(csv.DictReader(file), key=lambda row: -float(row["num_labels"]))
    segments = []
    for row in rows:
        if float(row["num_labels"]) >= LEAST_SHARE_OF_VOTES * float(rows[0]["num_labels"]):
            upright = row["axis"] == "vertical_axis"
            radians = np.radians(float(row["rotation"]) + 90 * upright)  # clockwise
            arm = (
                float(row["height_box" if upright else "width_box"]) / 2 * np.array([np.cos(radians), np.sin(radians)])
            )
            centre = np.array([float(row["centerX"]), float(row["centerY"])])
            segments.append([centre - arm, centre + arm])
    return np.array(segments)


def held_out(folder: Path) -> list[Picture]:
    """Every second picture by name, from the second on. The network and the baseline were tuned on the others."""
    found = []
    for labels in sorted(folder.glob("labels/*/*.csv")):
        path, segments = folder / f"images/images_{labels.parent.name}/{labels.stem}.jpg", _marked_axes(labels)
        if len(segments) and path.exists():
            found.append((f"{labels.parent.name}/{labels.stem}", path, segments))
    return [
        Picture(name, cv2.cvtColor(cv2.imread(str(path)), cv2.COLOR_BGR2RGB), segments)
        for name, path, segments in found[1::2]
    ]


def cropped_and_turned(picture: Picture, draw: str = "") -> Picture:
    """Without 20-35% of its width and up to 15% of its height, and turned by any angle. Each `draw` is another.

    That undoes the habit of centring a subject and holding it upright. The corners fade into a blur, since a frame
    would be symmetric itself.
    """
    random = np.random.default_rng(zlib.crc32((picture.name + draw).encode()))
    size = np.array(picture.image.shape[1::-1])
    cut = (size * [random.uniform(0.2, 0.35), random.uniform(0, 0.15)]).astype(int)
    favourite, either_side = picture.segments[0].mean(axis=0) / size, cut * random.integers(0, 2, 2)
    left, top = start = np.select([favourite < 0.45, favourite > 0.55], [0, cut], either_side)
    width, height = size - cut
    side = int(max(width, height))

    turn = cv2.getRotationMatrix2D(((width - 1) / 2, (height - 1) / 2), random.uniform(0, 360), 1)
    turn[:, 2] += (side - width) / 2, (side - height) / 2
    crop = picture.image[top : top + height, left : left + width].astype(np.float32)
    sharp = cv2.warpAffine(crop, turn, (side, side), flags=cv2.INTER_CUBIC, borderMode=cv2.BORDER_REPLICATE)
    inside = cv2.warpAffine(np.ones((height, width), np.uint8), turn, (side, side))
    share = (cv2.distanceTransform(inside, cv2.DIST_L2, 3) / (FADE_SHARE * side)).clip(0, 1)[..., None]
    thumbnail = cv2.GaussianBlur(cv2.resize(sharp, (32, 32), interpolation=cv2.INTER_AREA), (0, 0), 2)
    image = share * sharp + (1 - share) * cv2.resize(thumbnail, (side, side), interpolation=cv2.INTER_CUBIC)
    segments = (picture.segments - start) @ turn[:, :2].T + turn[:, 2]
    return Picture(picture.name, image.round().clip(0, 255).astype(np.uint8), segments)


def is_right(axis: Sequence[float], picture: Picture) -> bool:
    """Whether (row, column, degrees) is within 10° of a marked axis, and within a fifth of its length from it."""
    starts, along = picture.segments[:, 0], picture.segments[:, 1] - picture.segments[:, 0]
    lengths, offsets = np.hypot(*along.T), np.array([axis[1], axis[0]]) - starts
    turns = (np.degrees(np.arctan2(-along[:, 1], along[:, 0])) - axis[2] + 90) % 180 - 90
    nearest = ((offsets * along).sum(axis=1) / lengths**2).clip(0, 1)[:, None] * along
    return bool(((abs(turns) < MAX_DEGREES) & (np.hypot(*(offsets - nearest).T) < MAX_SHARE_OF_LENGTH * lengths)).any())

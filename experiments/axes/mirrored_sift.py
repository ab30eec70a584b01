"""Mirrored SIFT, after Loy and Eklundh, "Detecting symmetry and symmetric constellations of features", 2006.

Each SIFT keypoint is matched against the mirror images of the others. A pair votes for its perpendicular bisector, by
how well its two directions mirror each other, how alike its sizes are, and optionally how near it is.
"""

from typing import NamedTuple

import cv2
import numpy as np
from scipy import ndimage

from bridge.core.activity import Array

SIDE_PX = 512
ANGLE_BINS, BIN_PX = 180, 2
DESCRIPTOR_SHAPE = (-1, 4, 4, 8)  # rows, columns, gradient directions


class Settings(NamedTuple):
    """The defaults did best on the tuning pictures."""

    contrast: float = 0.04  # OpenCV's default
    matches: int = 1  # for each keypoint
    distance_px: float = 1000.0  # the Gaussian's width; the paper leaves this weight optional
    blur_bins: float = 3.0
    upright_gain: float = 1.4  # not in the paper; the network has one, so the baseline may too


class Pairs(NamedTuple):
    one: Array  # x, y, direction in radians, size
    other: Array
    zoom: float
    shape: tuple[int, ...]  # after zooming


def mirrored(descriptors: Array) -> Array:
    """Those of the patches mirrored about their own direction, without computing them again."""
    grid = descriptors.reshape(DESCRIPTOR_SHAPE)
    return np.ascontiguousarray(grid[:, ::-1, :, -np.arange(8)].reshape(descriptors.shape))


def matched_pairs(image: Array, settings: Settings) -> Pairs:
    zoom = SIDE_PX / max(image.shape[:2])
    grey = cv2.resize(cv2.cvtColor(image, cv2.COLOR_RGB2GRAY), None, fx=zoom, fy=zoom, interpolation=cv2.INTER_AREA)
    keypoints, descriptors = cv2.SIFT.create(contrastThreshold=settings.contrast).detectAndCompute(grey, None)
    if len(keypoints) <= settings.matches:
        return Pairs(np.empty((0, 4)), np.empty((0, 4)), zoom, grey.shape)
    points = np.array([(*point.pt, np.radians(point.angle), point.size) for point in keypoints])
    matches = cv2.BFMatcher().knnMatch(descriptors, mirrored(descriptors), settings.matches)
    one, other = np.transpose([(match.queryIdx, match.trainIdx) for row in matches for match in row])
    return Pairs(points[one], points[other], zoom, grey.shape)


def strongest_axis(pairs: Pairs, settings: Settings) -> tuple[float, float, float, float] | None:
    """Row, column, degrees anticlockwise from the x axis, and score."""
    one, other = pairs.one, pairs.other
    across, down = (other - one)[:, :2].T
    distance, radians = np.hypot(across, down), np.arctan2(down, across) % np.pi
    weights = (-np.cos(one[:, 2] + other[:, 2] - 2 * radians)).clip(min=0) * (distance > 2)
    weights *= np.exp(-2 * abs(one[:, 3] - other[:, 3]) / (one[:, 3] + other[:, 3]))
    weights *= np.exp(-0.5 * (distance / settings.distance_px) ** 2)
    if not weights.any():
        return None

    # A whole turn, in which each line appears twice, so that the votes wrap around.
    middles = np.tile((one + other)[:, :2] / 2, (2, 1))
    radians, weights, reach = np.r_[radians, radians + np.pi], np.tile(weights, 2), int(SIDE_PX / BIN_PX)
    x, y = (middles - np.array(pairs.shape[::-1]) / 2).T
    angles = np.rint(radians / np.pi * ANGLE_BINS).astype(int) % (2 * ANGLE_BINS)
    offsets = np.rint((x * np.cos(radians) + y * np.sin(radians)) / BIN_PX).astype(int) + reach
    votes = np.zeros((2 * ANGLE_BINS, 2 * reach), np.float32)
    np.add.at(votes, (angles, offsets), weights)
    votes = ndimage.gaussian_filter(votes, settings.blur_bins, mode="wrap")[:ANGLE_BINS]
    votes[0] *= settings.upright_gain
    angle, offset = np.unravel_index(votes.argmax(), votes.shape)

    turns = (angles - angle + ANGLE_BINS) % (2 * ANGLE_BINS) - ANGLE_BINS
    weights *= np.exp(-0.5 * (turns**2 + (offsets - offset) ** 2) / settings.blur_bins**2)
    column, row = (weights @ middles / weights.sum() + 0.5) / pairs.zoom - 0.5
    return row, column, float(90 - angle * 180 / ANGLE_BINS) % 180, float(votes.max())


def mirrored_sift(image: Array, settings: Settings) -> tuple[float, float, float, float] | None:
    return strongest_axis(matched_pairs(image, settings), settings)

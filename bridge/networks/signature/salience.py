"""Bring the object onto the disc. Works on images and volumes, and on dark or light backgrounds."""

from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from bridge.core.activity import Array
from bridge.imaging.filters import gaussian
from bridge.networks.signature.parameters import SignatureParameters

SURVEY_PX = 400  # a larger image is averaged down to between this and twice this, to find its object
DENOISE_SIGMA_PX = 1.0
NOISE_SIGMAS = 4.0
SIGMAS_PER_MEDIAN_DEVIATION = 1.48  # for Gaussian noise
FLOOR_SHARE = 0.15  # of the strongest contrast; fainter pixels are background
FAINTEST = 1e-3  # with less contrast than this there is no object
SMALLEST_VOLUME_PX = 8


class _Object(NamedTuple):
    """What differs from the image's border."""

    centroid: Array
    radius_px: float  # of gyration
    background: float
    contrast: float


def _averaged(image: Array, factor: int) -> Array:
    """The mean of each whole block of `factor` pixels a side."""
    if factor > 1:
        for axis in range(image.ndim):
            lines = np.moveaxis(image, axis, 0)
            whole_blocks = lines[: len(lines) // factor * factor]
            first, *others = (whole_blocks[offset::factor] for offset in range(factor))
            image = np.moveaxis(sum(others, first) / np.float32(factor), 0, axis)
    return np.ascontiguousarray(image)


def _blurred(image: Array, sigma_px: float) -> Array:
    return gaussian(image, sigma_px) if image.ndim == 2 else ndimage.gaussian_filter(image, sigma_px, mode="nearest")


def _border(image: Array) -> Array:
    return np.concatenate([image.take(end, axis).ravel() for axis in range(image.ndim) for end in (0, -1)])


def _centroid_and_radius(mass: Array) -> tuple[Array, float]:
    centroid, variance = [], 0.0
    for axis in range(mass.ndim):
        profile = mass.sum(axis=tuple(other for other in range(mass.ndim) if other != axis)).astype(float)
        places = np.arange(len(profile))
        centroid.append(np.average(places, weights=profile))
        variance += np.average((places - centroid[-1]) ** 2, weights=profile)
    return np.array(centroid), variance**0.5


def _find_object(image: Array) -> _Object | None:
    factor = max(1, min(max(image.shape) // SURVEY_PX, min(image.shape)))
    survey = _blurred(_averaged(image, factor), DENOISE_SIGMA_PX)
    border = _border(survey)
    background = float(np.median(border))
    noise = SIGMAS_PER_MEDIAN_DEVIATION * float(np.median(abs(border - background)))
    survey -= np.float32(background)
    contrast = np.abs(survey, out=survey)
    strongest = float(contrast.max())
    if strongest < FAINTEST:
        return None
    floor = min(max(FLOOR_SHARE * strongest, NOISE_SIGMAS * noise), strongest / 2)  # a busy border must leave some
    contrast *= contrast > floor
    centroid, radius_px = _centroid_and_radius(contrast)
    return _Object((centroid + 0.5) * factor - 0.5, max(radius_px, 1) * factor, background, strongest)


def _neighbours(places: Array, length: int, repeats_border: bool) -> list[tuple[Array, Array, Array]]:
    """For the pixel before each place and the one after it: its index, whether it lies outside, and its share."""
    places = places.clip(0, length - 1) if repeats_border else places
    before = np.floor(places).astype(np.intp)
    share = 1 - (places - before)
    sides = (before, share), (before + 1, 1 - share)
    return [(index.clip(0, length - 1), (index < 0) | (index >= length), share) for index, share in sides]


def _bilinear(image: Array, corner: Array, pitch_px: float, side: int, background: float | None) -> Array:
    """The values of `ndimage.affine_transform` for a plain zoom, in a fifth of its time."""
    rows, columns = (
        _neighbours(start + pitch_px * np.arange(side), length, background is None)
        for start, length in zip(corner, image.shape, strict=True)
    )
    field = np.zeros((side, side))
    for (row, row_outside, row_share), (column, column_outside, column_share) in product(rows, columns):
        pixels = image[row].take(column, axis=1).astype(float)
        if background is not None:
            pixels[row_outside], pixels[:, column_outside] = background, background
        field += pixels * row_share[:, None] * column_share
    return field.astype(np.float32)


def _resampled(image: Array, centre: Array, pitch_px: float, side: int, background: float | None) -> Array:
    """A square of that side around the centre, with a sample every `pitch_px`.

    Outside the image lies the background, or else its border.
    """
    factor = max(1, min(int(pitch_px), min(image.shape)))  # average first, or fine detail would alias
    image = _averaged(image, factor)
    centre, pitch_px = (centre + 0.5) / factor - 0.5, pitch_px / factor
    corner, scale = centre - pitch_px * (side - 1) / 2, pitch_px * np.eye(image.ndim)
    if image.ndim == 2:
        return _bilinear(image, corner, pitch_px, side, background)
    outside = {"mode": "nearest"} if background is None else {"mode": "grid-constant", "cval": background}
    return np.asarray(ndimage.affine_transform(image, scale, corner, (side,) * image.ndim, order=1, **outside))


def field_of_attention(image: Array, params: SignatureParameters) -> Array:
    """What the disc sees: `disc_px` a side, or for a volume, no finer than it already is."""
    side = params.disc_px if image.ndim == 2 else min(params.disc_px, max(SMALLEST_VOLUME_PX, max(image.shape)))
    pitch_px = min(image.shape) / side
    found = None if params.salience == "none" else _find_object(image)
    if found is None:
        middle = (np.array(image.shape) - 1) / 2
        return image if set(image.shape) == {side} else _resampled(image, middle, pitch_px, side, None)
    if params.salience == "centre":
        return _resampled(image, found.centroid, pitch_px, side, found.background)
    zoomed_pitch_px = found.radius_px / (params.object_radius * side / 2)
    field = _resampled(image, found.centroid, zoomed_pitch_px, side, found.background)
    return np.asarray(field / np.float32(found.contrast))

"""Find the object, and bring it onto the disc: centred, zoomed, made rounder, and without the clutter around it."""

from typing import NamedTuple

import numpy as np
from PIL import Image
from scipy import ndimage

from bridge.core.activity import Array
from bridge.imaging.filters import gaussian
from bridge.networks.shape.parameters import ShapeParameters

DISC_PX = 96
SURVEY_PX = 400  # a larger picture is averaged down to between this and twice this, to find its object
FAINTEST = 1e-3  # with less contrast than this there is no object
SIGMAS_PER_MEDIAN_DEVIATION = 1.48  # for Gaussian noise
NOISE_SIGMAS = 4.0
PLANE_FITS = 3
PIXEL_VARIANCE = 1 / 12  # of a unit square, along either side
NEIGHBOURS = np.ones((3, 3), bool)
BACKGROUND, OBJECT, CLUTTER = range(3)


class Field(NamedTuple):
    """What the disc sees, DISC_PX a side."""

    contrast: Array  # with the background: about 1 at its strongest, for dark and light objects alike
    is_background: Array


def _averaged(image: Array, factor: int) -> Array:
    return image if factor == 1 else np.array(Image.fromarray(image).reduce(factor))


def _background(survey: Array) -> tuple[Array, float]:
    """The plane through the border, as (level, slope down, slope across), and the border's noise about it.

    Each fit leaves out what lay far from the last, such as an object that touches the border.
    """
    on_border = np.ones(survey.shape, bool)
    on_border[1:-1, 1:-1] = False
    rows, columns = np.nonzero(on_border)
    values, terms = survey[rows, columns], np.column_stack([np.ones(len(rows)), rows, columns])
    plane = np.array([np.median(values), 0, 0])
    for _ in range(PLANE_FITS):
        deviations = abs(values - terms @ plane)
        noise = SIGMAS_PER_MEDIAN_DEVIATION * float(np.median(deviations))
        near = deviations <= max(NOISE_SIGMAS * noise, FAINTEST)
        plane = plane + np.linalg.lstsq(terms[near], (values - terms @ plane)[near], rcond=None)[0]
    return plane, noise


def _level_at(plane: Array, rows: Array, columns: Array) -> Array:
    return np.asarray(plane[0] + plane[1] * rows + plane[2] * columns, np.float32)


def _roles(stands_out: Array, part_share: float) -> Array:
    """BACKGROUND, OBJECT or CLUTTER for each pixel. A part's size is area times span, so a thin one outranks a dot."""
    parts, _ = ndimage.label(stands_out, NEIGHBOURS)
    spans = [
        np.hypot(down.stop - down.start, across.stop - across.start) for down, across in ndimage.find_objects(parts)
    ]
    sizes = np.bincount(parts.ravel())[1:] * spans
    role_of_part = np.r_[BACKGROUND, np.where(sizes >= part_share * sizes.max(), OBJECT, CLUTTER)].astype(np.uint8)
    return np.asarray(role_of_part[parts])


def _surroundings(is_object: Array, factor: int) -> tuple[slice, ...]:
    """The object's box with a margin, in the picture that was averaged by that factor."""
    (box,) = ndimage.find_objects(is_object.astype(np.uint8))
    margin = 2 + max(side.stop - side.start for side in box) // 8
    return tuple(slice(max(0, side.start - margin) * factor, (side.stop + margin) * factor) for side in box)


def _centre_and_steps(is_object: Array, params: ShapeParameters) -> tuple[Array, Array]:
    """The centroid, and the matrix that turns a step on the disc into a step in the picture.

    The matrix is symmetric: it stretches along the object's own axes, and turns nothing.
    """
    pixels = np.array(np.nonzero(is_object), float)
    variances, axes = np.linalg.eigh(np.cov(pixels, bias=True) + PIXEL_VARIANCE * np.eye(2))
    squeezes = variances ** (params.stretch / 2)
    gyration_radius = np.sqrt((variances / squeezes**2).sum())
    pitches = squeezes * gyration_radius / (params.object_radius * DISC_PX / 2)
    return pixels.mean(axis=1), (axes * pitches) @ axes.T


def _sampled(image: Array, places: Array, pitch_px: float) -> tuple[Array, Array]:
    """The image at those places, and how far each lies inside it, from 0 to 1."""
    factor = max(1, int(pitch_px))  # average first, or fine detail would alias
    values = ndimage.map_coordinates(_averaged(image, factor), (places + 0.5) / factor - 0.5, order=1, mode="nearest")
    margins = np.minimum(places + 1, np.reshape(image.shape, (2, 1, 1)) - places)
    return values, margins.clip(0, 1).prod(axis=0)


def field_of_attention(image: Array, params: ShapeParameters) -> Field | None:
    """What the disc sees of a grey float32 picture, or None where nothing differs from the background."""
    factor = max(1, max(image.shape) // SURVEY_PX)
    survey = gaussian(_averaged(image, factor), params.denoise_px)
    plane, noise = _background(survey)
    contrast = abs(survey - _level_at(plane, *np.ogrid[: survey.shape[0], : survey.shape[1]]))
    strongest = float(contrast.max())
    if strongest < FAINTEST:
        return None
    floor = max(params.object_level * strongest, min(NOISE_SIGMAS * noise, strongest / 2))  # even on a busy border
    roles = _roles(contrast > floor, params.part_share)
    if factor > 1:
        close_up = image[_surroundings(roles == OBJECT, factor)]
        if 2 * max(close_up.shape) <= max(image.shape):  # the survey was too coarse for so small an object
            return field_of_attention(np.ascontiguousarray(close_up), params)
    centre, steps = _centre_and_steps(roles == OBJECT, params)

    offsets = np.indices((DISC_PX, DISC_PX)) - (DISC_PX - 1) / 2
    in_survey = centre[:, None, None] + np.tensordot(steps, offsets, 1)
    values, inside = _sampled(image, (in_survey + 0.5) * factor - 0.5, factor * np.linalg.eigvalsh(steps).min())
    seen = ndimage.map_coordinates(roles, in_survey, order=0, mode="nearest")
    is_clutter = ndimage.binary_dilation(seen == CLUTTER, NEIGHBOURS) & (seen != OBJECT)
    field = abs(values - _level_at(plane, *in_survey)) * inside * ~is_clutter / strongest
    return Field(field.astype(np.float32), (seen == BACKGROUND) & (inside == 1))

"""Host code: the contrast of each pixel, as a small centre less a wide surround."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from bridge.core.activity import Array
from bridge.core.jit import kernel
from bridge.imaging.colour import grey
from bridge.imaging.filters import gaussian
from bridge.networks.objects.parameters import ObjectParameters
from bridge.networks.objects.wiring import FULL_CONTRAST

CENTRE_SIGMA_PER_SIZE = 0.03
SURROUND_SIGMA_PER_SIZE = 1.75
SURROUND_REACH_SIGMAS = 3
BLOCKS_PER_SIZE = 4
SMALLEST_BLOCK_PX = 4
FITS = 5
STIFFNESS_PER_SIZE = 1 / 16  # over a picture much narrower than this, the surround stays level


class _Axis(NamedTuple):
    """Sparse matrices that act along the rows, or along the columns."""

    to_blocks: Any
    fit: Any
    to_pixels: Any


def _line_fit(centres: Array, block_px: float, size_px: float) -> Any:
    """At each block, the value of a line fitted with Gaussian weights. Unlike a blur, it follows a ramp to the edge."""
    blocks, sigma_px = len(centres), SURROUND_SIGMA_PER_SIZE * size_px
    reach = min(blocks - 1, round(SURROUND_REACH_SIGMAS * sigma_px / block_px))
    own, other = np.broadcast_arrays(
        np.arange(blocks)[:, None], np.arange(blocks)[:, None] + np.arange(-reach, reach + 1)
    )
    exists = (other >= 0) & (other < blocks)
    offsets = centres[other.clip(0, blocks - 1)] - centres[own]
    weights = exists * np.exp(-0.5 * (offsets / sigma_px) ** 2)
    weights /= weights.sum(axis=1, keepdims=True)
    mean = (weights * offsets).sum(axis=1, keepdims=True)
    variance = (weights * (offsets - mean) ** 2).sum(axis=1, keepdims=True) + (STIFFNESS_PER_SIZE * size_px) ** 2
    weights *= 1 - mean * (offsets - mean) / variance
    return sparse.csr_matrix((weights[exists], (own[exists], other[exists])), dtype=np.float32)


def _interpolation(centres: Array, length: int) -> Any:
    """Linear between the blocks' centres, and beyond the outer ones."""
    if len(centres) == 1:
        return sparse.csr_matrix(np.ones((length, 1), np.float32))
    pixels = np.arange(length)
    before = (np.searchsorted(centres, pixels) - 1).clip(0, len(centres) - 2)
    share = (pixels - centres[before]) / np.diff(centres)[before]
    places = np.r_[pixels, pixels], np.r_[before, before + 1]
    return sparse.csr_matrix((np.r_[1 - share, share], places), dtype=np.float32)


@lru_cache(maxsize=8)
def _axis(length: int, size_px: float) -> _Axis:
    blocks = max(1, round(length / max(SMALLEST_BLOCK_PX, size_px / BLOCKS_PER_SIZE)))
    pixels = np.arange(length)
    block_of_pixel = pixels * blocks // length
    shares = 1 / np.bincount(block_of_pixel)[block_of_pixel]
    centres = np.bincount(block_of_pixel, pixels * shares)
    to_blocks = sparse.csr_matrix((shares, (block_of_pixel, pixels)), dtype=np.float32)
    return _Axis(to_blocks, _line_fit(centres, length / blocks, size_px), _interpolation(centres, length))


def surround(brightness: Array, size_px: float) -> Array:
    """The background under light objects: a smooth surface, fitted again and again to whatever lies below it."""
    down, across = (_axis(length, size_px) for length in brightness.shape)
    blocks = down.to_blocks @ brightness @ across.to_blocks.T
    surface, darkest = blocks, blocks.min()
    for _ in range(FITS):
        # Beside a large object the fitted lines tilt, and would dip below any background at the frame's edge.
        surface = np.maximum(down.fit @ np.minimum(blocks, surface) @ across.fit.T, darkest)
    return np.asarray(down.to_pixels @ (surface @ across.to_pixels.T))


@kernel
def _as_stimulus(contrast: Array, full_contrast: int) -> Array:
    stimulus = np.empty(len(contrast), np.uint16)
    for pixel in range(len(contrast)):
        stimulus[pixel] = np.uint16((min(max(contrast[pixel], -1), 1) + 1) * full_contrast + 0.5)
    return stimulus


def encode_contrast(image: Array, params: ObjectParameters) -> Array:
    """FULL_CONTRAST plus each pixel's contrast. A mask is taken as it is: white on black, and sharp."""
    contrast = brightness = grey(image)
    if image.dtype != bool:
        if params.objects == "dark":
            brightness = 1 - brightness
        contrast = gaussian(brightness, CENTRE_SIGMA_PER_SIZE * params.size_px)
        if params.surround:
            contrast -= surround(brightness, params.size_px)
    return _as_stimulus(contrast.ravel(), FULL_CONTRAST).reshape(contrast.shape)

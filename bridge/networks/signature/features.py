"""The feature strength at each relay."""

from functools import lru_cache
from math import prod
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from bridge.core.activity import Array, Shape
from bridge.core.jit import kernel
from bridge.imaging.filters import gaussian
from bridge.networks.signature.gabor import FIXED_ORIENTATIONS, gabor_energies
from bridge.networks.signature.parameters import SignatureParameters
from bridge.networks.signature.placement import relay_pixels, relay_positions

DOG_RATIO = 1.6  # of the wider Gaussian's σ to the narrower's


class _Interpolation(NamedTuple):
    """For each relay of each feature: the flat indices of its two nearest fixed energies, and the second's share."""

    below: Array
    above: Array
    share_above: Array


@kernel
def _picked(values: Array, flat_indices: Array) -> Array:
    """`values.take`, in half the time, for indices that are known to be inside."""
    flat, indices = values.ravel(), flat_indices.ravel()
    picked = np.empty(len(indices), values.dtype)
    for i in range(len(indices)):
        picked[i] = flat[indices[i]]
    return picked.reshape(flat_indices.shape)


@lru_cache(maxsize=4)
def _interpolation(shape: Shape, params: SignatureParameters) -> _Interpolation:
    down, across = relay_positions(params)
    alpha = np.pi * np.arange(params.orientations)[:, None, None] / params.orientations
    beta = np.arctan2(down, across) if params.features == "radial_gabor" else np.zeros_like(down)
    theta = alpha + beta  # eq 4
    below, share_above = np.divmod(theta * FIXED_ORIENTATIONS / np.pi, 1)

    def flat_indices(orientation: Array) -> Array:
        planes = orientation.astype(np.intp) % FIXED_ORIENTATIONS
        return np.asarray(planes * prod(shape) + relay_pixels(shape, params), np.uint32)

    return _Interpolation(flat_indices(below), flat_indices(below + 1), share_above.astype(np.float32))


def _difference_of_gaussians(field: Array, sigma_px: float) -> Array:
    blur = gaussian if field.ndim == 2 else ndimage.gaussian_filter
    return np.asarray(abs(blur(field, sigma_px) - blur(field, DOG_RATIO * sigma_px)))


def at_relays(field: Array, params: SignatureParameters) -> Array:
    """Feature × ring × arm."""
    if field.ndim == 3 or params.features == "dog":
        response = _difference_of_gaussians(field, params.sigma_px)
        return np.asarray(response.take(relay_pixels(field.shape, params))[None])
    energies = gabor_energies(field, params.sigma_px, params.wavelength_px)
    nearest = _interpolation(field.shape, params)
    below, above = _picked(energies, nearest.below), _picked(energies, nearest.above)
    return np.asarray(below + nearest.share_above * (above - below))

"""Hu and Zernike moments, the classical invariants."""

from functools import cache
from math import factorial

import numpy as np
from skimage import measure

from bridge.core.activity import Array
from bridge.networks.signature.parameters import SignatureParameters
from bridge.networks.signature.salience import field_of_attention

SIDE = 64
# They get the network's own centring, zoom and contrast step, so that only the descriptor differs.
_FRAMING = SignatureParameters(disc_px=SIDE, object_radius=0.45)


def _object(image: Array) -> Array:
    field = field_of_attention(image, _FRAMING)
    field = abs(field - np.median(field[0]))
    return np.asarray(field * (field > 0.2), float)


def hu(image: Array) -> Array:
    """Each invariant's root of its own degree, which puts them on one scale."""
    invariants = measure.moments_hu(measure.moments_normalized(measure.moments_central(_object(image))))
    return np.asarray(np.sign(invariants) * abs(invariants) ** (1 / np.array([1, 2, 2, 2, 4, 3, 4])))


@cache
def zernike_basis(order: int) -> Array:
    y, x = (np.indices((SIDE, SIDE)).reshape(2, -1) - (SIDE - 1) / 2) / (SIDE / 2)
    radius, angle, basis = np.hypot(y, x), np.arctan2(y, x), []
    for n in range(order + 1):
        for m in range(n % 2, n + 1, 2):
            radial = sum(
                (-1) ** k * factorial(n - k) * radius ** (n - 2 * k)
                / (factorial(k) * factorial((n + m) // 2 - k) * factorial((n - m) // 2 - k))
                for k in range((n - m) // 2 + 1)
            )  # fmt: skip
            basis.append((n + 1) ** 0.5 * radial * np.exp(1j * m * angle) * (radius <= 1))
    return np.array(basis)


def zernike(image: Array, order: int = 16) -> Array:
    magnitudes = abs(zernike_basis(order) @ _object(image).ravel())
    return np.asarray(magnitudes / (np.linalg.norm(magnitudes) or 1))

"""The energies of Gabor filters at fixed orientations. With a round envelope, each filter is a column times a row.

The padded field is filtered as one long line, in which the pixel below lies a stride further on. That gives
`correlate`'s values, in a quarter of its time.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from bridge.core.activity import Array
from bridge.core.jit import inlined, kernel
from bridge.imaging.filters import correlate

GABOR_REACH_SIGMAS = 3
FIXED_ORIENTATIONS = 12  # between which a turned filter's energy is interpolated
TAPS_PER_PASS = 5
BLOCK_ROWS = 8  # filtered together, so that their sums stay in the cache


class _Gabor(NamedTuple):
    """The taps are 2 × N: the real part and the imaginary, with zeros up to a whole number of passes."""

    column: Array
    row: Array
    response_to_uniform: np.float32


@lru_cache(maxsize=4)
def _filters(sigma_px: float, wavelength_px: float) -> tuple[Array, list[_Gabor]]:
    """The envelope, and the filters of a quarter turn."""
    reach = int(GABOR_REACH_SIGMAS * sigma_px + 0.5)
    offsets = np.arange(-reach, reach + 1)
    envelope = np.exp(-0.5 * (offsets / sigma_px) ** 2)
    envelope /= envelope.sum()

    def parts(taps: Array) -> Array:
        return np.pad(np.array([taps.real, taps.imag], np.float32), ((0, 0), (0, -len(taps) % TAPS_PER_PASS)))

    filters = []
    for index in range(FIXED_ORIENTATIONS // 2 + 1):
        angle = np.pi * index / FIXED_ORIENTATIONS
        column = envelope * np.exp(2j * np.pi * offsets * np.sin(angle) / wavelength_px)
        row = envelope * np.exp(2j * np.pi * offsets * np.cos(angle) / wavelength_px)
        filters.append(_Gabor(parts(column), parts(row), np.float32(column.real.sum() * row.real.sum())))
    return envelope, filters


@inlined
def _five(taps: Array, first: int) -> tuple[float, float, float, float, float]:
    return taps[first], taps[first + 1], taps[first + 2], taps[first + 3], taps[first + 4]


@kernel
def _filter_line(line: Array, stride: int, taps: Array, cos: Array, sin: Array) -> None:
    """cos[i] = Σ taps[0, n]·line[i + n·stride], and sin likewise. A pass is written out, to make one vector loop."""
    cos[:], sin[:] = 0, 0
    for first in range(0, taps.shape[1], TAPS_PER_PASS):
        cos0, cos1, cos2, cos3, cos4 = _five(taps[0], first)
        sin0, sin1, sin2, sin3, sin4 = _five(taps[1], first)
        at0 = line[first * stride :]
        at1, at2, at3, at4 = at0[stride:], at0[2 * stride :], at0[3 * stride :], at0[4 * stride :]
        for i in range(len(cos)):
            v0, v1, v2, v3, v4 = at0[i], at1[i], at2[i], at3[i], at4[i]
            cos[i] = cos[i] + cos0 * v0 + cos1 * v1 + cos2 * v2 + cos3 * v3 + cos4 * v4
            sin[i] = sin[i] + sin0 * v0 + sin1 * v1 + sin2 * v2 + sin3 * v3 + sin4 * v4


@inlined
def _length(real: float, imaginary: float) -> float:
    return np.sqrt(real * real + imaginary * imaginary)  # type: ignore[no-any-return]


@kernel
def _energies(padded: Array, gabor: _Gabor, uniform: Array, energy: Array, mirrored: Array) -> None:
    """`uniform` is the filter's response to the local mean. The mirror image of a filter needs only other signs."""
    (height, width), stride = energy.shape, padded.shape[1]
    columns = np.zeros((2, (BLOCK_ROWS + 1) * stride), np.float32)  # the last row reaches only the padding
    sums = np.empty((4, BLOCK_ROWS * stride), np.float32)
    for top in range(0, height, BLOCK_ROWS):
        rows = min(BLOCK_ROWS, height - top)
        size = rows * stride
        _filter_line(padded[top:].ravel(), stride, gabor.column, columns[0, :size], columns[1, :size])
        _filter_line(columns[0], 1, gabor.row, sums[0, :size], sums[1, :size])
        _filter_line(columns[1], 1, gabor.row, sums[2, :size], sums[3, :size])
        for row in range(top, top + rows):
            start = (row - top) * stride
            cos_cos, cos_sin, sin_cos, sin_sin = sums[0, start:], sums[1, start:], sums[2, start:], sums[3, start:]
            for x in range(width):
                mirrored[row, x] = _length(cos_cos[x] - uniform[row, x] + sin_sin[x], sin_cos[x] - cos_sin[x])
            for x in range(width):
                energy[row, x] = _length(cos_cos[x] - uniform[row, x] - sin_sin[x], sin_cos[x] + cos_sin[x])


def gabor_energies(field: Array, sigma_px: float, wavelength_px: float) -> Array:
    """FIXED_ORIENTATIONS × H × W."""
    envelope, filters = _filters(sigma_px, wavelength_px)
    reach = len(envelope) // 2
    padded = np.pad(field, (reach, filters[0].row.shape[1] - 1 - reach), "edge")
    local_mean = correlate(field, envelope, envelope)
    energies = np.empty((FIXED_ORIENTATIONS, *field.shape), np.float32)
    for index, gabor in enumerate(filters):
        _energies(padded, gabor, gabor.response_to_uniform * local_mean, energies[index], energies[-index])
    return energies

"""Correlate the image with separable terms, repeating its border pixels."""

import numpy as np
from numba import float64

from bridge.core.activity import Array
from bridge.core.jit import inlined, kernel
from bridge.core.vectors import HAS_AVX512, VectorType, as_vector, load, store

STRIP_PX = 32 if HAS_AVX512 else 16
DOUBLES = VectorType(float64, STRIP_PX)


@inlined
def _down_columns(image: Array, row: int, reach: int, taps: Array, lines: Array) -> None:
    """For two terms at once, which so load each pixel once. Their lines get `reach` more pixels at each end."""
    height, width = image.shape
    for x in range(0, width, STRIP_PX):
        one = other = as_vector(DOUBLES, 0)
        for tap in range(2 * reach + 1):
            pixels = load(DOUBLES, image, min(max(row + tap - reach, 0), height - 1) * width + x)
            one, other = one + taps[0, tap] * pixels, other + taps[1, tap] * pixels
        store(lines, reach + x, one)
        store(lines, lines.shape[1] + reach + x, other)
    for line in range(2):
        for beyond in range(reach):
            lines[line, beyond] = lines[line, reach]
            lines[line, reach + width + beyond] = lines[line, reach + width - 1]


@inlined
def _along_row(lines: Array, reach: int, taps: Array, first_term: Array, second_term: Array) -> None:
    for x in range(0, len(first_term), STRIP_PX):
        one = other = as_vector(DOUBLES, 0)
        for tap in range(2 * reach + 1):
            one = one + taps[0, tap] * load(DOUBLES, lines, x + tap)
            other = other + taps[1, tap] * load(DOUBLES, lines, lines.shape[1] + x + tap)
        store(first_term, x, one)
        store(second_term, x, other)


@kernel
def correlate_terms(
    stimulus: Array, channels: Array, reaches: Array, vertical: Array, horizontal: Array, start: int, terms: Array
) -> None:
    """Fill terms × rows × columns, from the row `start`. The terms are those of a `Bank`."""
    lines = np.zeros((2, stimulus.shape[2] + horizontal.shape[1] + STRIP_PX))
    for term in range(0, len(terms), 2):
        image, reach = stimulus[channels[term]], reaches[term]
        for row in range(terms.shape[1]):
            _down_columns(image, start + row, reach, vertical[term : term + 2], lines)
            _along_row(lines, reach, horizontal[term : term + 2], terms[term, row], terms[term + 1, row])


@kernel
def mix(weights: Array, terms: Array) -> Array:
    """The product of filters × terms and terms × pixels, where most weights are 0."""
    drives = np.zeros((len(weights), terms.shape[1]))
    for index in range(len(weights)):
        for term in np.flatnonzero(weights[index]):
            drive, weight, values = drives[index], weights[index, term], terms[term]
            for x in range(len(drive)):
                drive[x] += weight * values[x]
    return drives

"""Correlate the image with separable terms, repeating its border pixels."""

import numpy as np

from bridge.core.activity import Array
from bridge.core.jit import inlined, kernel

TAPS_PER_PASS = 5  # a pass for each tap would spend its time loading and storing the total


@inlined
def _weighted(taps: tuple[float, ...], sources: tuple[Array, ...], x: int, total: float) -> float:
    (a, b, c, d, e), (first, second, third, fourth, fifth) = taps, sources
    return total + a * first[x] + b * second[x] + c * third[x] + d * fourth[x] + e * fifth[x]  # type: ignore[no-any-return]


@inlined
def _taps_from(taps: Array, first: int) -> tuple[float, ...]:
    return taps[first], taps[first + 1], taps[first + 2], taps[first + 3], taps[first + 4]


@inlined
def _row(image: Array, row: int) -> Array:
    return image[min(max(row, 0), len(image) - 1)]  # type: ignore[no-any-return]


@kernel
def _down_columns(image: Array, row: int, reach: int, taps: Array, lines: Array) -> None:
    """For two terms at once, which so load each pixel once. Their lines get `reach` more pixels at each end."""
    lines[:] = 0.0
    width, one, other = image.shape[1], lines[0, reach:], lines[1, reach:]
    for tap in range(0, 2 * reach + 1, TAPS_PER_PASS):
        y, for_one, for_other = row + tap - reach, _taps_from(taps[0], tap), _taps_from(taps[1], tap)
        rows = _row(image, y), _row(image, y + 1), _row(image, y + 2), _row(image, y + 3), _row(image, y + 4)
        for x in range(width):
            one[x], other[x] = _weighted(for_one, rows, x, one[x]), _weighted(for_other, rows, x, other[x])
    for line in lines:
        line[:reach] = line[reach]
        line[reach + width :] = line[reach + width - 1]


@kernel
def _along_row(line: Array, reach: int, taps: Array, total: Array) -> None:
    total[:] = 0.0
    for tap in range(0, 2 * reach + 1, TAPS_PER_PASS):
        weights = _taps_from(taps, tap)
        shifted = line[tap:], line[tap + 1 :], line[tap + 2 :], line[tap + 3 :], line[tap + 4 :]
        for x in range(len(total)):
            total[x] = _weighted(weights, shifted, x, total[x])


@kernel
def correlate_terms(
    stimulus: Array, channels: Array, reaches: Array, vertical: Array, horizontal: Array, start: int, terms: Array
) -> None:
    """Fill terms × rows × columns, from the row `start`. The terms are those of a `Bank`."""
    lines = np.empty((2, stimulus.shape[2] + horizontal.shape[1]))
    for term in range(0, len(terms), 2):
        image, reach = stimulus[channels[term]], reaches[term]
        for row in range(terms.shape[1]):
            _down_columns(image, start + row, reach, vertical[term : term + 2], lines)
            _along_row(lines[0], reach, horizontal[term], terms[term, row])
            _along_row(lines[1], reach, horizontal[term + 1], terms[term + 1, row])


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

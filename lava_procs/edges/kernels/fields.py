"""Correlate the image with separable terms, repeating its border pixels."""

import numpy as np

from bridge.core.activity import Array
from bridge.core.jit import inlined, kernel

TAPS_PER_PASS = 5  # a pass for each tap would spend its time loading and storing the total


@inlined
def _add_taps(total: Array, taps: Array, sources: tuple[Array, ...]) -> None:
    first, second, third, fourth, fifth = sources
    a, b, c, d, e = taps[0], taps[1], taps[2], taps[3], taps[4]
    for x in range(len(total)):
        total[x] = total[x] + a * first[x] + b * second[x] + c * third[x] + d * fourth[x] + e * fifth[x]


@inlined
def _row(image: Array, row: int) -> Array:
    return image[min(max(row, 0), len(image) - 1)]  # type: ignore[no-any-return]


@kernel
def correlate_terms(
    stimulus: Array, channels: Array, reaches: Array, vertical: Array, horizontal: Array, start: int, terms: Array
) -> None:
    """Fill terms × rows × columns, from the row `start`. Each term's taps are followed by zeros, to fill a pass."""
    width = stimulus.shape[2]
    line = np.zeros(width + horizontal.shape[1])
    for term in range(len(terms)):
        image, reach = stimulus[channels[term]], reaches[term]
        inside = line[reach : reach + width]
        for row in range(terms.shape[1]):
            inside[:] = 0.0
            for tap in range(0, 2 * reach + 1, TAPS_PER_PASS):
                y = start + row + tap - reach
                rows = _row(image, y), _row(image, y + 1), _row(image, y + 2), _row(image, y + 3), _row(image, y + 4)
                _add_taps(inside, vertical[term, tap:], rows)
            line[:reach] = inside[0]
            line[reach + width :] = inside[-1]
            total = terms[term, row]
            total[:] = 0.0
            for tap in range(0, 2 * reach + 1, TAPS_PER_PASS):
                shifted = line[tap:], line[tap + 1 :], line[tap + 2 :], line[tap + 3 :], line[tap + 4 :]
                _add_taps(total, horizontal[term, tap:], shifted)

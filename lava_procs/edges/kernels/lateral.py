"""Weighted sums over neighbouring pixels."""

import numpy as np

from bridge.core.activity import Array
from bridge.core.jit import kernel


@kernel
def weigh(plane: Array, weights: Array) -> Array:
    """Correlate, with zeros beyond the border. It skips weights of 0, which most of a line's or a rival's are."""
    height, width = plane.shape
    sums = np.zeros((height, width))
    downs, acrosses = np.nonzero(weights)
    for row in range(height):
        for tap in range(len(downs)):
            weight = weights[downs[tap], acrosses[tap]]
            source_row, shift = row + downs[tap] - weights.shape[0] // 2, acrosses[tap] - weights.shape[1] // 2
            if 0 <= source_row < height:
                total, source = sums[row, max(-shift, 0) :], plane[source_row, max(shift, 0) :]
                for x in range(width - abs(shift)):
                    total[x] += weight * source[x]
    return sums

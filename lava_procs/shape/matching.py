"""The memory neurons' sums, for all examples and poses in one matrix product."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from bridge.core.activity import Array

EXAMPLES_PER_BLOCK = 128  # whose weights stay in the cache as floats


def memory_sums(lines: Array, weights: Array) -> Array:
    """Examples × (plain, mirrored) × turns. Every partial sum is a whole number below 2^24, so float32 is exact."""
    heard = sliding_window_view(lines.astype(np.float32), weights.shape[-1], axis=-1)  # rows × flips × turns × sectors
    poses = heard.shape[1:3]
    by_feature = heard.transpose(0, 3, 1, 2).reshape(weights[0].size, -1)
    rows = weights.reshape(len(weights), -1)
    sums = np.empty((len(rows), by_feature.shape[1]), np.int32)
    for first in range(0, len(rows), EXAMPLES_PER_BLOCK):
        block = slice(first, first + EXAMPLES_PER_BLOCK)
        sums[block] = rows[block].astype(np.float32) @ by_feature
    return sums.reshape(len(rows), *poses)

"""The set pixels near a pixel of a sparse boolean picture."""

import numpy as np

from bridge.core.activity import Array
from bridge.core.jit import inlined


def disc_offsets(radius_px: float) -> Array:
    """N×2, as row and column."""
    reach = int(radius_px)
    square = np.argwhere(np.ones((2 * reach + 1, 2 * reach + 1))) - reach
    return np.asarray(square[np.hypot(*square.T) <= radius_px])


@inlined
def list_set(flat: Array, pixel: int, offsets: Array, listed: Array) -> int:
    """List the indices of those offsets at which the flat picture is set, and count them. All must lie inside it."""
    count = 0
    for index in range(len(offsets)):  # without a branch, and unsigned, which spares the checks for negative indices
        listed[np.uint64(count)] = index
        count += flat[np.uint64(pixel + offsets[index])]
    return count

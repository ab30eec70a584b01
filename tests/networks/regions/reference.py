"""The page's formulas in floats, with none of the network's wiring."""

import numpy as np
from scipy import ndimage


def gate_in_spikes(counts):
    return ndimage.correlate(counts.astype(float), np.outer([1, 2, 1], [1, 2, 1]) / 16, mode="constant")


def lead_in_spikes(counts, params):
    (height, width), spacing = counts.shape, params.leader_spacing_px
    rows, columns = range(0, height, spacing), range(0, width, spacing)
    pooled = counts[: rows[-1] + spacing - spacing // 2, : columns[-1] + spacing - spacing // 2]

    def five_blocks(centre):
        first = centre - spacing // 2 - 2 * spacing
        return slice(max(first, 0), first + 5 * spacing)

    def lead(row, column):
        nearby = pooled[five_blocks(row), five_blocks(column)].mean()
        towards_the_frame = 2 * max(abs(row / height - 0.5), abs(column / width - 0.5))
        inhibition = params.local_inhibition * nearby + params.global_inhibition * pooled.mean()
        return params.threshold + (1 + params.centre_bias * (towards_the_frame - 2 / 3)) * inhibition

    return params.coarseness * np.array([[lead(row, column) for column in columns] for row in rows])

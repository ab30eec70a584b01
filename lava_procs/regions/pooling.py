"""The levels that the pooling neurons give the sheet, from the edge neurons' spike counts, with the same rounding."""

import numpy as np
from scipy import ndimage

from bridge.core.activity import Array
from bridge.core.jit import kernel
from bridge.networks.regions.wiring import BLOCKS_PER_GROUP, GATE_BLUR, NEARBY_BLOCKS, Pooling


@kernel
def _blurred_levels(counts: Array, blur: Array, unit: int) -> Array:
    """Three taps both ways, with no spikes beyond the picture."""
    height, width = counts.shape
    levels, line = np.empty((height, width), np.int32), np.zeros(width + 2, np.int32)
    level_of = np.arange(blur.sum() ** 2 * counts.max() + 1) // unit
    for y in range(height):
        line[:] = 0
        for row in range(max(y - 1, 0), min(y + 2, height)):
            weight = blur[row - y + 1]
            for x in range(width):
                line[x + 1] += weight * counts[row, x]
        for x in range(width):
            levels[y, x] = level_of[np.uint32(blur[0] * line[x] + blur[1] * line[x + 1] + blur[2] * line[x + 2])]
    return levels


@kernel
def _block_totals(counts: Array, row_bounds: Array, column_bounds: Array) -> Array:
    totals = np.zeros((len(row_bounds) - 1, len(column_bounds) - 1), np.int64)
    for down in range(len(totals)):
        strip = counts[row_bounds[down] : row_bounds[down + 1]].sum(axis=0)
        for across in range(totals.shape[1]):
            totals[down, across] = strip[column_bounds[across] : column_bounds[across + 1]].sum()
    return totals


def gate_and_lead(pooling: Pooling, counts: Array) -> tuple[Array, Array]:
    sheet = pooling.sheet
    totals = _block_totals(counts, pooling.block_bounds(sheet.height), pooling.block_bounds(sheet.width))
    nearby = ndimage.correlate(totals, np.ones((NEARBY_BLOCKS, NEARBY_BLOCKS)), mode="constant")
    groups = np.add.reduceat(totals.ravel(), np.arange(0, totals.size, BLOCKS_PER_GROUP)) >> pooling.group_halvings
    inhibition = pooling.lead_inhibition(nearby >> pooling.nearby_halvings, groups.sum() >> pooling.everywhere_halvings)
    lead = inhibition // sheet.lead_unit
    lead[0, 0] = sheet.levels - 1
    return _blurred_levels(counts, GATE_BLUR, sheet.gate_unit), lead

"""The network as docs/objects.md describes it, in SciPy and plain loops, with none of the product's wiring."""

import numpy as np
from scipy import ndimage

from tests.chip.flood_reference import flooded

# By size_px: pool taps, probe spacing, open square, least depths, smoothing spacing, levels, gate unit and lead unit.
SCALES = {
    8: ([85, 86, 85], 4, 9, (4, 2), 1, 16, 128, 144),
    30: ([28, 29, 28, 29, 28, 29, 28, 29, 28], 4, 31, (14, 9), 1, 64, 128, 144),
    60: ([15] * 8 + [16] + [15] * 8, 8, 61, (28, 18), 2, 64, 256, 288),
}


def inhibition(level, lowest_rung, share):
    """The share of the middle of the quarter octave in which the level lies, to a quarter of a grey level."""
    rungs = [lowest_rung * 256 / round(255 / 2 ** (rung / 4)) for rung in range(24)]
    reached = [rung for rung in rungs if level >= rung]
    return 4 * round(share * max(reached) * 2 ** (1 / 8) / 4) if reached else 0


def figure(contrast, size_px, threshold=2, peak_share=0.11, local_share=0.75):
    """Also which pixels are bright."""
    taps, spacing, *_ = SCALES[size_px]
    pool = contrast
    for axis in (1, 0):
        pool = ndimage.correlate1d(pool, taps, axis, mode="constant") // 256
    samples = np.sort(contrast[::spacing, ::spacing], axis=None)
    noise = inhibition(-samples[(len(samples) - 1) // 32], 16, 1.5)
    peak = inhibition(pool[::spacing, ::spacing].max(), 64, peak_share)
    local = np.ceil(round(256 * local_share) * pool / 256)
    bars = np.maximum(max(16 * threshold + noise, peak + noise / 2), local + peak / 4)
    return contrast > bars, contrast > 2 * (noise + peak)


def filled(figure, size_px):
    starts = ~ndimage.maximum_filter(figure, SCALES[size_px][2], mode="constant")
    starts[0] = starts[-1] = starts[:, 0] = starts[:, -1] = True
    return ~ndimage.binary_propagation(starts & ~figure, mask=~figure)


def depth(inside, most):
    """The shortest way to a pixel outside, at 3 for a straight move and 4 for a diagonal one."""
    found = np.full(inside.shape, most)
    for place in np.argwhere(~inside):
        offsets = abs(np.indices(inside.shape) - place[:, None, None])
        found = np.minimum(found, 3 * offsets.max(axis=0) + offsets.min(axis=0))
    return found


def labels(contrast, size_px, fill_holes=True, split=True, **shares):
    *_, (least_if_faint, least_if_bright), spacing, levels, gate_unit, lead_unit = SCALES[size_px]
    inside, bright = figure(contrast, size_px, **shares)
    if fill_holes:
        inside = filled(inside, size_px)
    deep = depth(inside, levels * gate_unit // 64)
    taps = np.zeros(4 * spacing + 1, int)
    taps[::spacing] = 1, 2, 2, 2, 1
    smoothed = ndimage.correlate(deep, np.outer(taps, taps), mode="constant")
    gate, lead = (levels - np.ceil(smoothed / unit) if split else 0 for unit in (gate_unit, lead_unit))
    may_lead = deep >= np.where(bright, least_if_bright, least_if_faint)
    found = flooded(np.where(inside, gate, levels), np.where(may_lead, lead, levels), levels)
    in_raster_order = list(dict.fromkeys([0, *found.ravel()]))
    return np.argsort(in_raster_order)[found]

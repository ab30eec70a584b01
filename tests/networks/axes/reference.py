"""The network as docs/axes.md states it, one pair of cells at a time. It uses none of the product's wiring."""

from collections import Counter
from itertools import combinations, product
from math import ceil

import numpy as np


def meeting(left, right, tolerance, multiplies):
    """What a detector sends. Channel k's gradient is 45k° from the lane, and mirroring makes that 180° - 45k°."""
    pairs = [(left[k], right[(180 - 45 * k) % 360 // 45]) for k in range(8)]
    if not multiplies:
        return sum(one > 0 and other > 0 for one, other in pairs)
    match = sum(one * other for one, other in pairs) - 29 * sum(left[:8]) * sum(right[:8]) // 256
    room = max(tolerance**2 - sum((one - other) ** 2 for one, other in zip(left[8:], right[8:], strict=True)), 0)
    likeness = room * ceil(2**20 / tolerance**2) // 2**14
    return (match * likeness**2 + 2**17) // 2**18


def spikes(stimulus, params):
    """By layer: {(step, *place): payload}."""
    directions, _, lanes, cells = stimulus.shape
    multiplies, longest = params.coincidence == "product", max(1, round(params.reach * params.retina_px / 6))
    detectors, pools, axes = {}, Counter(), Counter()
    for direction, lane in product(range(directions), range(lanes)):
        fields = stimulus[direction, :, lane].T.tolist()
        for i, j in combinations(range(cells), 2):
            step = ceil((j - i) / 2)
            if step <= longest and (sent := meeting(fields[i], fields[j], params.colour_tolerance, multiplies)):
                detectors[step, direction, lane, i + j] = sent
    for (_, direction, lane, position), sent in detectors.items():
        for aside, weight in ((-1, 2), (0, 3), (1, 2)):
            pools[longest + 1, direction, lane // 3, position + aside] += weight * sent
    for (_, direction, pool, position), sent in pools.items():
        for size, (length, first) in enumerate(((2, -1), (5, -2), (10, -5))):
            weight = round(32 * length**-0.2 * (params.upright_gain if direction == 0 else 1))
            for own in range(lanes // 3):
                if 0 <= pool - (own + first) < length:
                    axes[longest + 2, direction, size, own, position] += weight * sent
    threshold = params.threshold * (2**19 if multiplies else 2**11)
    return {
        "detectors": detectors,
        "pools": {place: sent for place, sent in pools.items() if sent},
        "axes": {place: sent for place, sent in axes.items() if sent > threshold},
    }


def kite(shape, centre, degrees, radius):
    """A boolean picture of a figure whose only mirror axis has that (row, column) and angle."""
    rows, columns = np.ogrid[: shape[0], : shape[1]]
    up, right = np.float32((centre[0] - rows) / radius), np.float32((columns - centre[1]) / radius)
    cos, sin = np.float32(np.cos(np.radians(degrees))), np.float32(np.sin(np.radians(degrees)))
    along, aside = right * cos + up * sin, abs(up * cos - right * sin)
    return (aside < 0.5 * (1 - along)) & (aside < 1.4 * (1 + along)) & (np.hypot(along + 0.3, aside - 0.3) > 0.15)

"""The learning rule: one showing of a pattern sets an example's weights.

Patterns are compared by the cosine of their distinctive parts. `distinctive` is linear and symmetric, so both of its
uses fold into the weights, and a memory neuron's plain weighted sum is proportional to that cosine.
"""

import numpy as np

from bridge.core.activity import Array

# All shapes share much of their mean activity, so part of it is taken away.
RING_MEAN_SHARE, OVERALL_MEAN_SHARE = 0.2, 0.35
TYPICAL_WEIGHT = 16  # root mean square
LARGEST_WEIGHT = 127


def distinctive(pattern: Array) -> Array:
    ring_means = pattern.mean(axis=-1, keepdims=True)
    return np.asarray(pattern - RING_MEAN_SHARE * ring_means - OVERALL_MEAN_SHARE * pattern.mean())


def longest_weights(features: int) -> float:
    """No example's weights are longer than this, as a vector. Rounding adds up to a half to each."""
    return float((TYPICAL_WEIGHT + 0.5) * np.sqrt(features))


def perfect_sum(pattern: Array) -> float:
    """What a memory neuron that had learnt this very pattern would send for it."""
    return float(TYPICAL_WEIGHT * np.sqrt(pattern.size) * np.linalg.norm(distinctive(pattern)))


def learnt_weights(pattern: Array) -> Array:
    """Signed bytes in the pattern's shape; all 0 for a silent pattern."""
    part = distinctive(pattern)
    weights = distinctive(part) * TYPICAL_WEIGHT * np.sqrt(pattern.size) / (np.linalg.norm(part) or 1)
    return np.asarray(np.rint(weights).clip(-LARGEST_WEIGHT, LARGEST_WEIGHT), np.int8)

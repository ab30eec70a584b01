"""A synapse holds a weight as an 8-bit mantissa times a power of two."""

from math import ceil, log2

import numpy as np

from bridge.chip.limits import MAX_WEIGHT, WEIGHT_EXP_RANGE
from bridge.core.activity import Array


def mantissa_and_exponent(weight: int) -> tuple[int, int]:
    """A whole weight as mantissa·2^exponent. One that is too large for 8 bits is rounded away from zero."""
    exponent = max(0, ceil(log2(max(abs(weight), 1) / MAX_WEIGHT)))
    return int(np.sign(weight)) * ceil(abs(weight) / 2**exponent), exponent


def synaptic_weight(weight: int) -> int:
    """What a synapse really delivers when it is given that weight."""
    mantissa, exponent = mantissa_and_exponent(weight)
    return mantissa << exponent


def in_8_bits(weights: Array) -> tuple[Array, int]:
    """Real weights from 0 up, as the nearest mantissas with one exponent, which is as low as they allow."""
    exponent = ceil(log2(max(weights.max() / MAX_WEIGHT, 2.0 ** WEIGHT_EXP_RANGE[0])))
    return np.rint(weights / 2.0**exponent).astype(np.int64), exponent

"""Convolutions along one axis, which keep the plane's size."""

import numpy as np

from bridge.chip.connections import Convolution
from bridge.core.activity import Array


def across(source: str, target: str, taps: Array, weight_exp: int = 0) -> Convolution:
    return Convolution(source, target, np.reshape(taps, (1, 1, 1, -1)), (0, len(taps) // 2), weight_exp=weight_exp)


def down(source: str, target: str, taps: Array, weight_exp: int = 0) -> Convolution:
    return Convolution(source, target, np.reshape(taps, (1, 1, -1, 1)), (len(taps) // 2, 0), weight_exp=weight_exp)

"""Short ways to write the circuit's connections."""

import numpy as np

from bridge.chip.connections import Bundle, Convolution, all_to_all, one_to_one
from bridge.chip.levelled_sheet import weighted
from bridge.core.activity import Array


def each_to_its_own(source: str, target: str, size: int, weight: int, delay: int = 0) -> Bundle:
    return weighted(one_to_one(source, target, size, 1), weight, delay)


def one_to_all(source: str, target: str, size: int, weight: int, delay: int = 0) -> Bundle:
    return weighted(all_to_all(source, target, 1, size, 1), weight, delay)


def across(source: str, target: str, taps: Array, weight_exp: int = 0) -> Convolution:
    return Convolution(source, target, np.reshape(taps, (1, 1, 1, -1)), (0, len(taps) // 2), weight_exp=weight_exp)


def down(source: str, target: str, taps: Array, weight_exp: int = 0) -> Convolution:
    return Convolution(source, target, np.reshape(taps, (1, 1, -1, 1)), (len(taps) // 2, 0), weight_exp=weight_exp)

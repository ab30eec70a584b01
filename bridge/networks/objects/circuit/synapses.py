"""Short ways to write the circuit's connections."""

from dataclasses import replace

import numpy as np

from bridge.chip.connections import Bundle, Convolution, all_to_all, mantissa_and_exponent, one_to_one
from bridge.core.activity import Array


def _with(bundle: Bundle, weight: int, delay: int) -> Bundle:
    mantissa, exponent = mantissa_and_exponent(weight)
    return replace(bundle, weight=mantissa, weight_exp=exponent, delay=delay)


def each_to_its_own(source: str, target: str, size: int, weight: int, delay: int = 0) -> Bundle:
    return _with(one_to_one(source, target, size, 1), weight, delay)


def one_to_all(source: str, target: str, size: int, weight: int, delay: int = 0) -> Bundle:
    return _with(all_to_all(source, target, 1, size, 1), weight, delay)


def across(source: str, target: str, taps: Array, weight_exp: int = 0) -> Convolution:
    return Convolution(source, target, np.reshape(taps, (1, 1, 1, -1)), (0, len(taps) // 2), weight_exp=weight_exp)


def down(source: str, target: str, taps: Array, weight_exp: int = 0) -> Convolution:
    return Convolution(source, target, np.reshape(taps, (1, 1, -1, 1)), (len(taps) // 2, 0), weight_exp=weight_exp)

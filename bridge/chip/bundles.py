"""The usual patterns of synapses. Each delivers `synaptic_weight(weight)` times 2^weight_exp."""

from collections.abc import Callable

import numpy as np

from bridge.chip.connections import Bundle
from bridge.chip.weights import mantissa_and_exponent
from bridge.core.activity import Array


def bundle(
    source: str,
    target: str,
    pairs: Callable[[], tuple[Array, Array]],
    count: int,
    fan_in: int,
    weight: int,
    weight_exp: int = 0,
    delay: int = 0,
) -> Bundle:
    """Any pattern: `pairs` lists the source and the target neuron of each of the `count` synapses."""
    mantissa, exponent = mantissa_and_exponent(weight)
    return Bundle(source, target, pairs, count, fan_in, mantissa, exponent + weight_exp, delay)


def one_to_one(source: str, target: str, size: int, weight: int, weight_exp: int = 0, delay: int = 0) -> Bundle:
    return bundle(source, target, lambda: (np.arange(size), np.arange(size)), size, 1, weight, weight_exp, delay)


def all_to_all(
    source: str, target: str, sources: int, targets: int, weight: int, weight_exp: int = 0, delay: int = 0
) -> Bundle:
    count = sources * targets
    return bundle(source, target, lambda: divmod(np.arange(count), targets), count, sources, weight, weight_exp, delay)


def one_to_all(source: str, target: str, targets: int, weight: int, weight_exp: int = 0, delay: int = 0) -> Bundle:
    return all_to_all(source, target, 1, targets, weight, weight_exp, delay)


def all_to_one(source: str, target: str, sources: int, weight: int, weight_exp: int = 0) -> Bundle:
    return all_to_all(source, target, sources, 1, weight, weight_exp)


def many_to_one(source: str, target: str, sources: int, per_target: int, weight: int, weight_exp: int = 0) -> Bundle:
    """The first `per_target` sources reach the first target, the next as many the second, and so on."""

    def pairs() -> tuple[Array, Array]:
        return np.arange(sources), np.arange(sources) // per_target

    return bundle(source, target, pairs, sources, min(sources, per_target), weight, weight_exp)

"""The synapses as lists, for Brian2 and the circuit. Neurons are numbered as in `Wiring.shapes`, flattened."""

from collections.abc import Iterable
from math import prod
from typing import NamedTuple

import numpy as np

from bridge.core.activity import Array
from bridge.networks.axes.wiring import AXIS_LENGTHS, LANES_PER_POOL, POOL_WEIGHTS, Wiring, pool_span


class Synapses(NamedTuple):
    sources: Array
    targets: Array
    values: Array  # the weights, or in a delay line the steps that a spike takes


def _numbered(layer: str, wiring: Wiring) -> Array:
    return np.arange(prod(wiring.shapes[layer]), dtype=np.int32).reshape(wiring.shapes[layer])


def _joined(parts: Iterable[tuple[Array, Array, Array | int]]) -> Synapses:
    columns = zip(*(np.broadcast_arrays(*part) for part in parts), strict=True)
    return Synapses(*(np.concatenate([part.ravel() for part in column], dtype=np.int32) for column in columns))


def _shifted(size: int, offset: int) -> tuple[slice, slice]:
    """The sources and targets of a line in which each target hears the source that far from its own place."""
    return slice(max(offset, 0), max(size + min(offset, 0), 0)), slice(max(-offset, 0), max(size - max(offset, 0), 0))


def distances(wiring: Wiring) -> range:
    """How many cells apart two spikes can be, and meet."""
    return range(1, min(2 * wiring.longest_delay + 1, wiring.cells))


def delay_lines(wiring: Wiring, from_left: bool) -> Synapses:
    """Synapses from each cell to the detectors on one side of it, wherever a partner could answer from the other."""
    cells, detectors = _numbered("lanes", wiring), _numbered("detectors", wiring)
    return _joined(
        (
            cells[..., :-apart] if from_left else cells[..., apart:],
            detectors[..., apart:-apart:2],
            (apart + 1) // 2,
        )
        for apart in distances(wiring)
    )


def onto_pools(wiring: Wiring) -> Synapses:
    detectors = _numbered("detectors", wiring).reshape(wiring.directions, wiring.pools, LANES_PER_POOL, -1)
    pools, parts = _numbered("pools", wiring)[:, :, None], []
    for offset, weight in enumerate(POOL_WEIGHTS, start=-1):
        sources, targets = _shifted(wiring.positions, offset)
        parts.append((detectors[..., sources], pools[..., targets], weight))
    return _joined(parts)


def onto_axes(wiring: Wiring) -> Synapses:
    pools, axes, parts = _numbered("pools", wiring), _numbered("axes", wiring), []
    for size, length in enumerate(AXIS_LENGTHS):
        for offset in pool_span(length):
            sources, targets = _shifted(wiring.pools, offset)
            parts.append((pools[:, sources], axes[:, size, targets], wiring.axis_weights[:, size, None, None]))
    return _joined(parts)

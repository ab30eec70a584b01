"""The filter's neurons. Every potential leaks at every step; all else happens only where there is an event."""

from typing import NamedTuple

import numpy as np

from bridge.core.activity import Array
from bridge.core.jit import inlined, kernel
from bridge.events.filter_wiring import (
    HIGHEST_POTENTIAL,
    RETENTION_BITS,
    UNITS_PER_EVENT,
    FilterInput,
    in_units,
    layer_shape,
)
from bridge.events.parameters import EventParameters
from bridge.events.stream import Sensor


class Fired(NamedTuple):
    """What became of each event. Of those that share a step and a neuron, only the first counts as relayed."""

    relayed: Array
    passed: Array


@inlined
def _excite_neighbours(v: Array, neuron: int, height: int, width: int) -> None:
    row, column = divmod(neuron % (height * width), width)
    for down in range(-1 if row > 0 else 0, 2 if row < height - 1 else 1):
        for across in range(-1 if column > 0 else 0, 2 if column < width - 1 else 1):
            if down or across:
                neighbour = neuron + down * width + across
                v[neighbour] = min(v[neighbour] + UNITS_PER_EVENT, HIGHEST_POTENTIAL)


@kernel
def _advance(
    given: FilterInput, first_step: int, quiet_steps: int, threshold: int, potentials: Array, ready_step: Array
) -> Fired:
    (_, height, width), v = potentials.shape, potentials.reshape(-1)
    relayed, passed = np.zeros(len(given.steps), np.bool_), np.zeros(len(given.steps), np.bool_)
    stop = 0
    for step in range(len(given.retention)):
        retention = np.uint32(given.retention[step])
        for neuron in range(len(v)):  # in 16 bits, so that the processor's vectors take many at once
            v[neuron] = np.uint32(np.uint32(v[neuron]) * retention) >> RETENTION_BITS
        start = stop
        while stop < len(given.steps) and given.steps[stop] == step:
            neuron = given.neurons[stop]
            relayed[stop] = first_step + step >= ready_step[neuron]
            ready_step[neuron] = first_step + step + quiet_steps
            if relayed[stop]:
                _excite_neighbours(v, neuron, height, width)
            stop += 1
        for event in range(start, stop):
            passed[event] = v[given.neurons[event]] >= threshold
    return Fired(relayed, passed)


class FilterNeurons:
    """Both layers, from rest. Each run goes on from the last."""

    def __init__(self, sensor: Sensor, params: EventParameters) -> None:
        self.v = np.zeros(layer_shape(sensor), np.uint16)
        self.threshold = in_units(params.filter_threshold)
        self._quiet_steps = params.filter_quiet_ms
        self._ready_step = np.zeros(self.v.size, np.int64)  # from which an event would fire each relay
        self._step = 0

    def run(self, given: FilterInput) -> Fired:
        fired = _advance(given, self._step, self._quiet_steps, self.threshold, self.v, self._ready_step)
        self._step += len(given.retention)
        return fired


def compile_kernel() -> None:
    """Compile the kernel on one neuron without events, so that forked actors inherit it."""
    nothing = np.empty(0, np.int64)
    FilterNeurons(Sensor(1, 1), EventParameters()).run(FilterInput(nothing, nothing, np.empty(0, np.uint16)))

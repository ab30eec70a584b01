"""The pattern neurons p1 and p2, stepped.

Eqs 10 and 11: v <- sign(v)·max(abs(v) - leak, 0) + input; at v >= threshold, spike and v <- 0.
Everything is kept to 32 bits, so that the processor's vectors hold as many neurons as they can.
"""

import numpy as np
from numba import int32

from bridge.core.activity import Array
from bridge.core.jit import inlined, kernel
from bridge.core.vectors import Vector, VectorType, as_vector, load, store, where
from bridge.networks.corners.parameters import UNITS_PER_SPIKE
from lava_procs.corners.kernels.trains import NEURON, Inputs, PatternLayer

STRIP = 32
NUMBERS = VectorType(int32, STRIP)


@inlined
def _heard(trains: Vector, now: int, weight: int) -> Vector:
    return where((trains & now) > 0, as_vector(NUMBERS, weight), 0)


@kernel
def integrate(layer: PatternLayer, inputs: Inputs, v: Array, first: int, stop: int) -> Array:
    """Advance `v` through those of the layer's steps. Bit t of the result is a spike at step `first` + t."""
    trains = np.empty(len(v), np.int32)
    for start in range(0, len(v), STRIP):
        potential, spikes = load(NUMBERS, v, start), as_vector(NUMBERS, 0)
        centre = load(NUMBERS, inputs.centre, start)
        sides = load(NUMBERS, inputs.left, start), load(NUMBERS, inputs.right, start)
        beyond = (
            load(NUMBERS, inputs.beyond_left, start),
            load(NUMBERS, inputs.beyond_centre, start),
            load(NUMBERS, inputs.beyond_right, start),
        )
        for step in range(first, stop):
            now = 1 << (layer.train_steps - 1 - step) if step < layer.train_steps else 0
            lost = where(potential > layer.leak, layer.leak, where(potential > -layer.leak, potential, -layer.leak))
            potential = potential - lost + _heard(centre, now, UNITS_PER_SPIKE)
            if layer.side:
                for train in sides:
                    potential = potential - _heard(train, now, layer.side)
            if layer.overrun:
                for train in beyond:
                    potential = potential - _heard(train, now, layer.overrun)
            fires = potential >= layer.threshold
            potential, spikes = where(fires, 0, potential), where(fires, spikes | (1 << (step - first)), spikes)
        store(v, start, potential)
        store(trains, start, spikes)
    return trains


@kernel
def spiking(neurons: Array, trains: Array) -> Array:
    """The neurons that fired, with their trains."""
    fired, count = np.empty(np.count_nonzero(trains) + 1, NEURON), 0
    for index in range(len(neurons)):  # listed without a branch, which would be unpredictable
        fired[count] = neurons[index]
        fired[count].train = trains[index]
        count += trains[index] != 0
    return fired[:count]

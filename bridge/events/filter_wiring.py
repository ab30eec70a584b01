"""The noise filter's units, layout and input, which Lava and Brian2 share.

Each layer has a neuron for each polarity and pixel, laid out as polarity × row × column. All is in whole numbers.
"""

from typing import NamedTuple

import numpy as np

from bridge.core.activity import Array, Shape, Spikes, event_keys
from bridge.events.stream import Sensor

STEP_US = 1000  # so that a number of milliseconds is a number of steps
UNITS_PER_EVENT = 4096  # the weight of a synapse
HIGHEST_POTENTIAL = 2**16 - 1  # it saturates there, just below 16 events
RETENTION_BITS = 16  # at each step, v <- v × retention >> RETENTION_BITS


class FilterInput(NamedTuple):
    """The events of a run of whole steps, in order of time. Several may share a step and a neuron."""

    steps: Array  # of each event, counted from the run's first
    neurons: Array  # of each event
    retention: Array  # of each step, also of those without events

    def keys(self) -> Array:
        return event_keys(self.steps, self.neurons)

    def as_spikes(self, chosen: Array | slice = slice(None)) -> Spikes:
        """The chosen events as spikes. Events that share a step and a neuron make one spike."""
        _, firsts = np.unique(self.keys()[chosen], return_index=True)
        return Spikes.from_events(self.steps[chosen][firsts], self.neurons[chosen][firsts])


def layer_shape(sensor: Sensor) -> Shape:
    return 2, sensor.height, sensor.width


def neurons_of(events: Array, sensor: Sensor) -> Array:
    return np.asarray((events["p"] * sensor.height + events["y"]) * sensor.width + events["x"])


def in_units(events: float) -> int:
    return round(events * UNITS_PER_EVENT)


def retention_for(tau_ms: float) -> int:
    return round((1 << RETENTION_BITS) * float(np.exp(-STEP_US / 1000 / tau_ms)))

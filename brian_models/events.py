"""An event camera's noise filter as Brian2 equations.

    camera -> relays -> filter      a relay excites its eight neighbours of the same polarity
       \\__________________^         and the camera opens its own pixel's gate

A step is 1 ms, and a spike passes all three layers within it. Values are whole numbers, which floats hold exactly.
"""

from itertools import product

import numpy as np
from brian2 import SpikeGeneratorGroup, defaultclock

from brian_models.parts import connect, neurons, timetable
from brian_models.runner import Layer, Model, simulate
from bridge.core.activity import Activity, Array, Probe, event_keys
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

# Every event tires its relay, whether that fires or not. So a hot pixel's relay stays silent.
RELAY = """
fatigue = has_event * quiet_steps + (1 - has_event) * fatigue - 1
has_event = 0
"""
RELAY_FIRES = "has_event > 0 and fatigue <= 0"

# The potential is what the neighbours' recent events have left. A spike does not reset it.
FILTER = """
v = floor(clip(v, 0, highest) * retention(t) / full_retention)
has_event = 0
"""
FILTER_FIRES = "has_event > 0 and v >= v_threshold"

CAMERA_SYNAPSE = "has_event_post = 1"
NEIGHBOUR_SYNAPSE = f"v_post += {UNITS_PER_EVENT}"


def _neighbours(sensor: Sensor) -> tuple[Array, Array]:
    index = np.arange(2 * sensor.height * sensor.width, dtype=np.int32).reshape(layer_shape(sensor))
    framed = np.pad(index, ((0, 0), (1, 1), (1, 1)), constant_values=-1)
    corners = [corner for corner in product(range(3), repeat=2) if corner != (1, 1)]
    targets = np.stack([framed[:, top : top + sensor.height, left : left + sensor.width] for top, left in corners])
    return np.broadcast_to(index, targets.shape)[targets >= 0], targets[targets >= 0]


def build(given: FilterInput, state: dict[str, Array], sensor: Sensor, params: EventParameters) -> Model:
    size, events = len(state["v"]), given.as_spikes()
    camera = SpikeGeneratorGroup(size, events.neurons, events.steps * defaultclock.dt, sorted=True)
    relays = neurons(size, "fatigue has_event", RELAY, RELAY_FIRES, quiet_steps=params.filter_quiet_ms)
    relays.set_states({name: state[name] for name in ("fatigue", "has_event")})
    cells = neurons(
        size,
        "v has_event",
        FILTER,
        FILTER_FIRES,
        retention=timetable(given.retention),
        full_retention=2**RETENTION_BITS,
        highest=HIGHEST_POTENTIAL,
        v_threshold=in_units(params.filter_threshold),
    )
    cells.v = state["v"]
    from_camera = connect(camera, relays, CAMERA_SYNAPSE) + connect(camera, cells, CAMERA_SYNAPSE)
    from_relays = connect(relays, cells, NEIGHBOUR_SYNAPSE, _neighbours(sensor))

    # Each stage follows the one that feeds it, within the step.
    stages = [relays.thresholder["spike"], *(synapses.pre for synapses in from_relays), cells.thresholder["spike"]]
    for order, stage in enumerate(stages):
        stage.when, stage.order = "after_synapses", order

    return Model(
        layers={"relays": Layer(relays, potential=None), "filter": Layer(cells)},
        others=[camera, *from_camera, *from_relays],
        steps=len(given.retention),
        read_out=lambda: {
            "v": np.minimum(cells.v[:], HIGHEST_POTENTIAL).astype(np.int64),
            **relays.get_states(["fatigue", "has_event"]),
        },
    )


class Brian2Filter:
    """Each run builds the network again, in the state that the last one left, since Brian2's own state is global."""

    fewest_steps = 250

    def __init__(self, sensor: Sensor, params: EventParameters) -> None:
        self._sensor, self._params = sensor, params
        at_rest = np.zeros(2 * sensor.height * sensor.width)
        self._state = dict.fromkeys(("v", "fatigue", "has_event"), at_rest)

    def record(self, given: FilterInput) -> Activity:
        activity, _ = simulate(lambda: build(given, self._state, self._sensor, self._params), Probe(spikes=True))
        self._state = activity.outputs
        return activity

    def passed(self, given: FilterInput) -> Array:
        spikes = self.record(given).spikes["filter"]
        return np.isin(given.keys(), event_keys(spikes.steps, spikes.neurons))

    def close(self) -> None:
        """Nothing stays live between runs."""

"""The Ripple Pond Network (Afshar et al., 2013) as Brian2 equations.

    light -> sensors -> relays -> relays one ring further in ... -> sum
                 ^  \\      |
                 |   v     v
                 +- inhibitor       (only with the asynchronous shutter)

Every synapse has weight 1 and takes one step, the paper's Δt. Values are counts of spikes, without units.
"""

from typing import Any

import numpy as np
from brian2 import SpikeMonitor, StateMonitor, TimedArray, defaultclock

from brian_models.parts import connect, neurons, timetable
from brian_models.runner import Layer, Model, step_of
from bridge.core.activity import Array
from bridge.networks.signature import wiring
from bridge.networks.signature.parameters import SignatureParameters

# Relays, summing neurons and the inhibitor are alike. Each forgets within a step: v is what arrived in the last one.
# The spikes of the summing neurons and the inhibitor are graded, and carry v.
COUNTER = """
v = arrived
arrived = 0
"""

# `light` is 1 where the front end finds a feature, and what arrives at a sensor is inhibition.
SENSOR = """
v = light(t, i) * shutter_is_open(t) - arrived
arrived = 0
"""

VARIABLES = "v arrived"
FIRES = "v >= 1"
SYNAPSE = "arrived_post += 1"


def _counters(count: int) -> Any:
    return neurons(count, VARIABLES, COUNTER, FIRES)


def build(stimulus: Array, params: SignatureParameters) -> Model:
    """The stimulus is frames × rings × arms, with the rings of all discs end to end, each disc's centre first."""
    frames, rings, arms = stimulus.shape
    relay_count = rings * arms

    # Each frame is shown for `frame_steps`. The shutter opens once (single), at every step (open), every N steps
    # (periodic) or every second step (asynchronous), and stays shut while the disc drains at the end.
    shutter_is_open = wiring.offered_frames(frames, params) != wiring.CLOSED
    light = TimedArray(stimulus.reshape(frames, relay_count).astype(float), params.frame_steps * defaultclock.dt)
    sensors = neurons(relay_count, VARIABLES, SENSOR, FIRES, light=light, shutter_is_open=timetable(shutter_is_open))
    relays = _counters(relay_count)
    sums = _counters(wiring.disc_count(rings, params))
    layers = {
        "sensors": Layer(sensors, potential=None),
        "relays": Layer(relays, potential=None),
        "sum": Layer(sums, payload="v"),
    }

    # Each sensor fires its own relay.
    projection = connect(sensors, relays, SYNAPSE)
    # Eq 1: the relay on ring n fires the one on ring n - 1 of the same arm and disc.
    synapses = connect(relays, relays, SYNAPSE, wiring.inward_synapses(rings, params))
    # Eq 2: ring 0 of a disc, on every arm, reaches that disc's summing neuron. The paper adds ring 1, which would
    # count each spike twice.
    synapses += connect(relays, sums, SYNAPSE, wiring.summing_synapses(rings, params))

    if params.shutter == "asynchronous":
        inhibitor = _counters(1)
        each, the_inhibitor = np.arange(relay_count), np.zeros(relay_count, int)
        # Eq 3: it hears every relay. Unlike the paper's it hears the sensors too, to answer a step sooner.
        synapses += connect(relays, inhibitor, SYNAPSE, (each, the_inhibitor))
        synapses += connect(sensors, inhibitor, SYNAPSE, (each, the_inhibitor))
        # While it fires, no sensor can.
        synapses += connect(inhibitor, sensors, SYNAPSE, (the_inhibitor, each))
        layers["inhibitor"] = Layer(inhibitor, payload="v")

    sensed, sent = SpikeMonitor(sensors), StateMonitor(sums, "v", record=True, when="end")
    last_opening = int(np.flatnonzero(shutter_is_open)[-1])
    return Model(
        layers=layers,
        others=[*projection, *synapses, sensed, sent],
        steps=len(shutter_is_open),
        read_out=lambda: {
            "pattern": np.array(sent.v[:, wiring.SUM_LATENCY :], np.int32),
            "onsets": np.unique(step_of(sensed)),
        },
        early=(last_opening + 1, [sensors, sensed, *projection]),
    )

"""The wave network in Brian2. It is ours, not the paper's: one object after another fires once, as a wave.

Potentials are whole numbers, in units of what a neuron gains in a step. There is no leak, and every spike takes one
step to arrive.
"""

import numpy as np
from brian2 import SpikeMonitor

from brian_models.parts import connect, neurons
from brian_models.runner import Layer, Model, recorded_spikes
from bridge.chip.wave_labels import spike_steps
from bridge.core.activity import Array
from bridge.networks.segment import wiring
from bridge.networks.segment.parameters import SegmentParameters

INTEGRATOR = """
v += drift + arrived
arrived = 0
"""


def build(scene: Array, params: SegmentParameters) -> Model:
    # The C candidates are the object pixels with no coupled neighbour above or to the left, ranked from 1 in raster
    # order. A candidate starts at 1 - 2·rank, `done` as if its rank were C + 1, and any other pixel at -(2C + 4).
    # The weight is 2C + 5 + threshold, enough to fire any neuron that has not fired yet.
    plan = wiring.wave(scene, params)
    pixels = neurons(scene.size, "v arrived", INTEGRATOR, "v >= theta", "v = 0", theta=plan.threshold, drift=1)
    done = neurons(1, "v arrived", INTEGRATOR, "v >= theta", "v = 0", theta=plan.threshold, drift=1)
    inhibitor = neurons(1, "v arrived", INTEGRATOR, "v >= 1", "v = 0", drift=0)
    pixels.v, done.v = plan.start.ravel(), plan.done_start

    # Object pixels that share a side, and differ in brightness by at most `similarity`.
    neighbours = wiring.neighbour_pairs(*wiring.couplings(scene, params))
    every_pixel, the_inhibitor = np.arange(scene.size), np.zeros(scene.size, int)
    synapses = [
        *connect(pixels, pixels, f"arrived_post += {plan.weight}", neighbours),
        # A pixel inhibits itself by as much as its neighbours can give back, so it fires once.
        *connect(pixels, pixels, f"arrived_post -= {wiring.NEIGHBOURS * plan.weight}"),
        # While a wave runs, the inhibitor cancels every neuron's drift.
        *connect(pixels, inhibitor, "arrived_post += 1", (every_pixel, the_inhibitor)),
        *connect(inhibitor, pixels, "arrived_post -= 1", (the_inhibitor, every_pixel)),
        *connect(inhibitor, done, "arrived_post -= 1"),
    ]
    monitor = SpikeMonitor(pixels)

    return Model(
        layers={"pixels": Layer(pixels), "inhibitor": Layer(inhibitor, potential=None), "done": Layer(done)},
        others=[*synapses, monitor],
        steps=wiring.most_wave_steps(scene, plan),
        read_out=lambda: {"spike_step": spike_steps(recorded_spikes(monitor), scene.shape)},
        finished=lambda: len(done.spikes) > 0,
    )

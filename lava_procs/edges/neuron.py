"""The parameters as the neuron kernels take them."""

import numpy as np

from bridge.core.activity import Array
from bridge.networks.edges.membrane import exact_step
from bridge.networks.edges.parameters import NEURONS, EdgeParameters
from lava_procs.edges.kernels.neurons import STATE_ROWS, Neuron, integrate, rest


def neuron_of(params: EdgeParameters) -> Neuron:
    step = exact_step(params)
    return Neuron(
        model=NEURONS.index(params.neuron),
        dt_ms=params.dt_ms,
        threshold_mv=params.threshold,
        tau_membrane_ms=params.tau_membrane_ms,
        synapse_decay=step.synapse_decay,
        membrane_decay=step.membrane_decay,
        coupling=step.coupling,
        weight_mv=params.output_weight_mv,
        surround_weight_mv=params.output_weight_mv * params.surround / params.surround_area,
    )


def at_rest(params: EdgeParameters, neurons: int) -> Array:
    state = np.empty((STATE_ROWS, neurons))
    rest(neuron_of(params), state)
    return state


def step(params: EdgeParameters, state: Array, excitation_mv: Array, inhibition_mv: Array) -> Array:
    """Advance the state by one step, and give 1 for each neuron that fires."""
    spikes = np.zeros(state.shape[1], np.int64)
    integrate(neuron_of(params), state, excitation_mv, inhibition_mv, spikes, 1)
    return spikes

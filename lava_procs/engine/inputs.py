"""Pack a frame's input spikes for the kernels, which check nothing."""

from collections.abc import Mapping

import numpy as np

from bridge.chip.circuit import Circuit
from bridge.core.activity import NO_SPIKES, Spikes, event_keys
from bridge.core.errors import InputError
from lava_procs.engine.tables import Given


def _is_in_order(spikes: Spikes) -> bool:
    steps, neurons = spikes.steps, spikes.neurons
    return bool((steps[1:] >= steps[:-1]).all() and ((steps[1:] > steps[:-1]) | (neurons[1:] > neurons[:-1])).all())


def _tidied(circuit: Circuit, name: str, spikes: Spikes) -> Spikes:
    """The spikes as stock Lava takes them: a neuron's last in a step counts, and a payload of 0 is no spike."""
    size = circuit.size(name)
    if len(spikes) and not 0 <= spikes.neurons.min() <= spikes.neurons.max() < size:
        raise InputError(f"the spikes of {name} must be of its neurons, 0 to {size - 1}")
    if not _is_in_order(spikes):
        spikes = spikes[::-1]
        spikes = spikes[np.unique(event_keys(spikes.steps, spikes.neurons), return_index=True)[1]]
    if spikes.values is not None and not circuit.is_graded(name) and not spikes.values.all():
        return spikes[spikes.values != 0]
    return spikes


def pack_inputs(circuit: Circuit, inputs: Mapping[str, Spikes], steps: int) -> Given:
    """The inputs' first `steps` steps. An input that is not named stays silent."""
    layers = [_tidied(circuit, source.name, inputs.get(source.name, NO_SPIKES)) for source in circuit.inputs]
    steps = min(steps, max([0, *(int(spikes.steps[-1]) + 1 for spikes in layers if len(spikes))]))
    total = sum(map(len, layers))
    any_graded = any(circuit.is_graded(source.name) for source in circuit.inputs)
    given = Given(
        np.empty((len(layers), steps + 1), np.int64), np.empty(total, np.int32), np.empty(total * any_graded, np.int32)
    )
    first = 0
    for number, spikes in enumerate(layers):
        given.starts[number] = first + np.searchsorted(spikes.steps, np.arange(steps + 1, dtype=spikes.steps.dtype))
        given.neurons[first : first + len(spikes)] = spikes.neurons
        if any_graded:
            given.payloads[first : first + len(spikes)] = 1 if spikes.values is None else spikes.values
        first += len(spikes)
    return given

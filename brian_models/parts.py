"""Building blocks for the networks that run in whole numbers, which floats hold exactly."""

from typing import Any

import numpy as np
from brian2 import NeuronGroup, Synapses, TimedArray, defaultclock

from bridge.core.activity import Array


def neurons(size: int, variables: str, update: str, threshold: str, reset: str = "", **constants: Any) -> Any:
    """Neurons that run `update` at every step, before the threshold."""
    equations = "\n".join(f"{name} : 1" for name in variables.split())
    group = NeuronGroup(size, equations, threshold=threshold, reset=reset, namespace=constants)
    if update:
        group.run_regularly(update, when="groups")
    return group


def connect(
    source: Any,
    target: Any,
    on_pre: str,
    pairs: tuple[Array, Array] | None = None,
    delay_steps: int | Array = 0,
    **values: Array,
) -> list[Any]:
    """Synapses between those pairs, or else one to one. Each of `values` has one number a synapse.

    The result is a list, empty where there is no synapse, which Brian2 would refuse.
    """
    if pairs is None:
        pairs = np.arange(len(source)), np.arange(len(source))
    if not len(pairs[0]):
        return []
    uniform = np.ndim(delay_steps) == 0
    model = "\n".join(f"{name} : 1 (constant)" for name in values)
    synapses = Synapses(source, target, model, on_pre=on_pre, delay=delay_steps * defaultclock.dt if uniform else None)
    synapses.connect(i=pairs[0], j=pairs[1])
    synapses.set_states({name: np.asarray(array, float) for name, array in values.items()})
    if not uniform:
        synapses.delay = delay_steps * defaultclock.dt
    return [synapses]


def timetable(values: Array) -> Any:
    """A value for each step, or for each step and neuron."""
    return TimedArray(np.asarray(values, float), defaultclock.dt)

"""What both forms of NIR graph are made of."""

from dataclasses import dataclass, field
from math import prod
from typing import Any

import numpy as np

from bridge.chip.circuit import DECAY_ONE, SCALE, Population
from bridge.core.activity import Array
from bridge.core.errors import InputError

NO_LEAK_STEPS = 2.0**60
MAX_VALUES = 250_000_000
VALUES_PER_NEURON = 7  # the fields of a CubaLIF


@dataclass
class Graph:
    nodes: dict[str, Any] = field(default_factory=dict)
    edges: list[tuple[str, str]] = field(default_factory=list)

    def add(self, name: str, node: Any, *sources: str) -> str:
        """A node that hears the sum of its sources. Returns its name."""
        self.nodes[name] = node
        self.edges += [(source, name) for source in sources]
        return name


def cuba_fields(population: Population, dt_s: float) -> dict[str, float]:
    """The CubaLIF whose step of forward Euler is the circuit's update less its bias, in units of a weight."""
    synapse_steps = DECAY_ONE / (population.du + 1)
    membrane_steps = DECAY_ONE / population.dv if population.dv else NO_LEAK_STEPS
    return {
        "tau_syn": synapse_steps * dt_s,
        "w_in": synapse_steps,
        "tau_mem": membrane_steps * dt_s,
        "r": membrane_steps,
        "v_leak": 0,
        "v_threshold": population.vth,
        "v_reset": 0,
    }


def bias_per_step(population: Population) -> Array:
    """Each neuron's bias, in units of a weight."""
    return np.full(prod(population.shape), population.bias_mant * 2**population.bias_exp / SCALE)


def current_kept(population: Population) -> float:
    """The share of u that outlasts a step."""
    return 1 - (population.du + 1) / DECAY_ONE


def has_starting_state(population: Population) -> bool:
    is_cleared_at_once = population.reset_interval and not population.reset_offset
    return bool(np.any(population.u) or np.any(population.v)) and not is_cleared_at_once


def starting_pulses(population: Population) -> Array:
    """NIR has no initial state. These inputs at steps 0 and 1, as neurons × 2, stand for it.

    The first brings what is left of u and of v. The second takes v's part out of the current again.
    """
    left_of_u = np.full(prod(population.shape), population.u * current_kept(population) / SCALE)
    left_of_v = np.full(prod(population.shape), population.v * (1 - population.dv / DECAY_ONE) / SCALE)
    return np.stack([left_of_u + left_of_v, -left_of_v * current_kept(population)], axis=1)


def refuse_if_too_large(values: int) -> None:
    if values > MAX_VALUES:
        raise InputError(
            f"NIR stores weights densely, so this graph would hold {values:,} values ({4 * values / 1e9:,.1f} GB), "
            f"above the limit of {MAX_VALUES:,}; export a smaller image"
        )

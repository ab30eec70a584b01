"""The ranges of Loihi 2's numbers, and the ones that a circuit exceeds."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil

import numpy as np

from bridge.chip.circuit import DECAY_ONE, SCALE, STATE_LIMIT, Circuit, Population
from bridge.core.errors import InputError

MAX_WEIGHT = 2**8 - 1
MAX_DELAY = 62  # the field holds 63, but Lava's own tools keep to 62
MAX_INPUT = 2**15 - 1
WEIGHT_EXP_RANGE = (-8, 9)  # above 9, one spike of the largest weight wraps the current
NEURON_RANGES = {
    "du": (0, DECAY_ONE - 1),
    "dv": (0, DECAY_ONE - 1),
    "vth": (0, 2**17 - 1),
    "bias_mant": (-(2**12), 2**12 - 1),
    "bias_exp": (0, 7),
    "u": (1 - STATE_LIMIT, STATE_LIMIT - 1),
    "v": (1 - STATE_LIMIT, STATE_LIMIT - 1),
}


def reset_interval_from(steps: int) -> int:
    """The shortest reset interval of at least that many steps. A chip resets only at a power of two."""
    return 1 << (steps - 1).bit_length()


@dataclass(frozen=True)
class Excess:
    what: str
    value: int
    limit: int
    corrupts: bool  # Lava would compute something else without a word, so the circuit is refused

    def __str__(self) -> str:
        return f"{self.what} is {self.value:,}, beyond the limit of {self.limit:,}"


@dataclass(frozen=True)
class WorstCase:
    """The sizes reached if every synapse of one sign fires at every step."""

    input: int
    current: int


def worst_case(circuit: Circuit, population: Population) -> WorstCase:
    lowest, highest = circuit.input_range(population.name)
    arriving = max(-lowest, highest)
    if population.graded:
        return WorstCase(arriving, 0)
    held_steps = min(DECAY_ONE / max(population.du + 1, 1), population.reset_interval or circuit.steps, circuit.steps)
    return WorstCase(arriving, ceil(arriving * SCALE * held_steps))


def _outside(what: str, values: object, bounds: tuple[int, int], corrupts: bool = True) -> Iterator[Excess]:
    low, high = int(np.asarray(values).min()), int(np.asarray(values).max())
    if low < bounds[0]:
        yield Excess(what, low, bounds[0], corrupts)
    if high > bounds[1]:
        yield Excess(what, high, bounds[1], corrupts)


def excesses(circuit: Circuit) -> list[Excess]:
    found: list[Excess] = []
    for link, census in circuit.censuses:
        name, payload = f"{link.source} -> {link.target}", circuit.largest_payload(link.source)
        found += _outside(f"the largest weight of {name}", census.largest_weight, (0, MAX_WEIGHT))
        found += _outside(f"the longest delay of {name}", census.longest_delay, (0, MAX_DELAY))
        found += _outside(f"weight_exp of {name}", link.weight_exp, WEIGHT_EXP_RANGE)
        unscaled = payload * census.sums.max()
        found += _outside(f"the worst-case sum of {name}", unscaled, (0, 2**31 - 1))
    for source in circuit.inputs:
        found += _outside(f"the largest payload of {source.name}", source.largest, (0, STATE_LIMIT - 1))
    for population in circuit.populations:
        for field, bounds in NEURON_RANGES.items():
            found += _outside(f"{field} of {population.name}", getattr(population, field), bounds)
        worst, name = worst_case(circuit, population), population.name
        if population.graded:
            found += _outside(f"the worst-case payload of {name}", worst.input, (0, STATE_LIMIT - 1))
            continue
        found += _outside(f"the worst-case input of {name}", worst.input, (0, MAX_INPUT), corrupts=False)
        found += _outside(f"the worst-case current of {name}", worst.current, (0, STATE_LIMIT), corrupts=False)
        # Lava wraps the current only once, so a larger step would leave the 24 bits altogether.
        found += _outside(f"the worst-case step in the current of {name}", SCALE * worst.input, (0, 2 * STATE_LIMIT))
    return found


def refuse_corruption(circuit: Circuit) -> None:
    if corrupting := [str(excess) for excess in excesses(circuit) if excess.corrupts]:
        raise InputError("the circuit cannot run as written: " + "; ".join(corrupting))

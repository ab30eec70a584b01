"""Any Circuit in Brian2, bit for bit as Lava computes it in fixed point."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from brian_models.parts import connect, neurons, timetable
from brian_models.runner import Layer, Model, simulate
from bridge.chip.circuit import STATE_LIMIT, Circuit, Population, Source
from bridge.chip.connections import Connection, Entries
from bridge.chip.limits import refuse_corruption
from bridge.core.activity import Activity, Array, CircuitProbe, Probe, Spikes

# Whole numbers below 2^53, so floats are exact. Brian2's integer clip() can end a Cython run silently.
LIF = """
u = sign(u) * floor(abs(u) * (4095 - du) / 4096) + 64 * arrived
u = u - 2 * limit * (int(u > limit) - int(u <= -limit))  # wraps around
v = sign(v) * floor(abs(v) * (4096 - dv) / 4096) + u + bias
v = v + int(abs(v) > limit - 1) * (sign(v) * (limit - 1) - v)  # saturates
"""

PERIODIC_RESET = """
kept = int(timestep(t, dt) % reset_interval != reset_offset)
u = kept * u
v = kept * v
"""

GRADED = """
sent = arrived * int(abs(arrived) > vth)
"""


class Part(NamedTuple):
    """Synapses whose spikes are summed in one accumulator of the target, and scaled together."""

    link: Connection
    entries: Entries
    accumulator: str


def _parts(circuit: Circuit) -> list[Part]:
    """With a negative exponent Lava rounds each sign and delay by itself, so each needs its own accumulator."""
    parts: list[Part] = []
    for link in circuit.connections:
        for entries in circuit.entries(link).by_sign():
            if link.weight_exp >= 0 and not circuit.is_graded(link.source):
                parts.append(Part(link, entries, "a"))
                continue
            for delay in np.unique(entries.delays):
                accumulator = f"a{len(parts)}" if link.weight_exp < 0 else "a"
                parts.append(Part(link, entries.only(entries.delays == delay), accumulator))
    return parts


def _delay_line(circuit: Circuit, name: str) -> tuple[str, str]:
    """A payload must travel with its spike, so a sender keeps what it sent: `sent1` a step ago, and so on."""
    delays = [census.longest_delay for link, census in circuit.censuses if link.source == name]
    stages = ["sent", *(f"sent{age}" for age in range(1, max(delays, default=0) * circuit.is_graded(name) + 1))]
    return " ".join(stages), "".join(f"{older} = {newer}\n" for newer, older in reversed(list(pairwise(stages))))


def _input_neurons(circuit: Circuit, source: Source) -> Any:
    variables, shift = _delay_line(circuit, source.name)
    given = timetable(circuit.input_raster(source))
    return neurons(circuit.size(source.name), variables, f"{shift}sent = given(t, i)", "sent != 0", given=given)


def _population(circuit: Circuit, population: Population, parts: list[Part]) -> Any:
    terms = {"a": "a"}
    for link, _, accumulator in parts:
        if link.target == population.name and link.weight_exp < 0:
            terms[accumulator] = f"floor({accumulator} / {2.0**-link.weight_exp})"
    collect = f"arrived = {' + '.join(terms.values())}\n" + "".join(f"{accumulator} = 0\n" for accumulator in terms)
    size, variables = circuit.size(population.name), f"u v bias {' '.join(terms)}"
    if population.graded:
        payloads, shift = _delay_line(circuit, population.name)
        return neurons(size, f"{variables} {payloads}", collect + shift + GRADED, "sent != 0", vth=population.vth)

    constants = {"du": float(population.du), "dv": float(population.dv), "limit": float(STATE_LIMIT)}
    constants |= {name: getattr(population, name) for name in ("vth", "reset_interval", "reset_offset")}
    update = collect + (PERIODIC_RESET if population.reset_interval else "") + LIF
    group = neurons(size, variables, update, "v > 64 * vth", "v = 0", **constants)
    group.u, group.v = population.u, population.v
    group.bias = population.bias_mant * 2**population.bias_exp
    return group


def _synapses(circuit: Circuit, part: Part, groups: Mapping[str, Any]) -> list[Any]:
    link, entries, accumulator = part
    delays = entries.delays if np.ptp(entries.delays) else int(entries.delays[0])
    payload = f" * sent{delays or ''}_pre" if circuit.is_graded(link.source) else ""
    weights = entries.weights * 2.0 ** max(link.weight_exp, 0)
    on_pre, pairs = f"{accumulator}_post += w{payload}", (entries.sources, entries.targets)
    return connect(groups[link.source], groups[link.target], on_pre, pairs, delays, w=weights)


def build(circuit: Circuit, probe: CircuitProbe, senders: Mapping[str, Any] | None = None) -> Model:
    """`senders` are groups of another model, whose plain spikes stand for the inputs of those names."""
    refuse_corruption(circuit)
    parts = _parts(circuit)
    senders = senders or {}
    inputs = {each.name: _input_neurons(circuit, each) for each in circuit.inputs if each.name not in senders}
    groups = {population.name: _population(circuit, population, parts) for population in circuit.populations}
    synapses = [each for part in parts for each in _synapses(circuit, part, {**senders, **inputs, **groups})]

    def read_out() -> dict[str, Array]:
        outputs: dict[str, Array] = {}
        for name in probe.spikes if probe.final_state else ():
            outputs |= {f"{name}.u": groups[name].u[:], f"{name}.v": groups[name].v[:]}
        return {name: np.array(values, np.int32) for name, values in outputs.items()}

    stopper = groups.get(circuit.stop_on or "")
    return Model(
        layers={
            name: Layer(group, potential=None, payload="sent") if circuit.is_graded(name) else Layer(group)
            for name, group in groups.items()
        },
        others=[*inputs.values(), *synapses],
        steps=circuit.steps,
        read_out=read_out,
        finished=None if stopper is None else lambda: len(stopper.spikes) > 0,
    )


class Brian2Circuit:
    """Brian2 is the reference, so each frame runs alone in a network built afresh."""

    def __init__(self, circuit: Circuit, probe: CircuitProbe) -> None:
        self._circuit, self._probe = circuit, probe

    def run(self, inputs: Mapping[str, Spikes]) -> Activity:
        circuit, probe = self._circuit.with_input_spikes(inputs), self._probe
        return simulate(lambda: build(circuit, probe), Probe(spikes=True, traces=probe.traces))[0]

    def close(self) -> None:
        """Nothing stays live between frames."""

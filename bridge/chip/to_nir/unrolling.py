"""Rewrite a feed-forward circuit as a chain of layers with no delays, in which each layer hears only the one before.

A spike then crosses the whole chain in the step in which it enters, and the waiting moves to the input:

- To hear a population d steps late is to hear a copy of it whose own inputs all come d steps late.
- A connection that skips a layer crosses it by relay neurons.
- Biases and starting states become weights from a clock, which is an input of constant 1.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from math import prod
from typing import NamedTuple

import numpy as np

from bridge.chip.bundles import one_to_one
from bridge.chip.circuit import Circuit, Population
from bridge.chip.connections import Bundle, Connection, Convolution, Entries
from bridge.chip.to_nir.kernels import kernel_delays
from bridge.chip.to_nir.nodes import bias_per_step, current_kept, has_starting_state, starting_pulses
from bridge.core.activity import Array, Shape
from bridge.core.errors import InputError

CLOCK = "(clock)"  # no circuit name has brackets


class Copy(NamedTuple):
    """An input or population whose spikes all come `lag` steps later than in the circuit."""

    name: str
    lag: int


@dataclass(frozen=True, eq=False)
class ClockLink:
    """Changes in a population's steady input, as neurons × the circuit's first steps."""

    target: str
    changes: Array
    source: str = CLOCK
    weight_exp: int = 0

    def entries(self, source: Shape, target: Shape) -> Entries:
        targets, steps = np.nonzero(self.changes)
        return Entries(np.zeros_like(targets), targets, self.changes[targets, steps], steps - 1)  # 0 would be step 1


Link = Connection | ClockLink


class Wire(NamedTuple):
    """Those of a link's synapses that have this delay."""

    source: Copy
    target: Copy
    link: Link
    delay: int


class Layer(NamedTuple):
    members: list[Copy]
    neurons: list[Population]  # for each member; empty where the layer only sums, or is the input
    wires: list[Wire]  # from the layer before


def not_portable(reason: str) -> InputError:
    return InputError(f"this circuit cannot be made portable: {reason}; the plain export has no such limit")


def part_shapes(circuit: Circuit) -> dict[str, Shape]:
    return circuit.shapes | {CLOCK: (1,)}


def _clock_link(population: Population) -> ClockLink:
    """A bias is a current that is there from step 0, and is then topped up by what decays."""
    bias = bias_per_step(population)
    top_up = bias * (1 - current_kept(population))
    first_inputs = np.stack([bias, top_up, top_up], axis=1)
    if has_starting_state(population):
        first_inputs[:, :2] += starting_pulses(population)
    return ClockLink(population.name, np.diff(first_inputs, axis=1, prepend=0))


def _delays(link: Link, shapes: dict[str, Shape]) -> list[int]:
    if isinstance(link, Convolution):
        return kernel_delays(link)
    if isinstance(link, Bundle):
        return [link.delay]
    return [int(delay) for delay in np.unique(link.entries(shapes[link.source], shapes[link.target]).delays)]


def _links_onto(circuit: Circuit, outputs: Sequence[str]) -> dict[str, list[Link]]:
    """The links onto each population that the outputs depend on."""
    populations = {population.name: population for population in circuit.populations}
    found: dict[str, list[Link]] = {}
    waiting = list(outputs)
    while waiting:
        if (name := waiting.pop()) in populations and name not in found:
            found[name] = [link for link, census in circuit.censuses if link.target == name and census.synapses]
            waiting += [link.source for link in found[name]]
            if np.any(populations[name].bias_mant) or has_starting_state(populations[name]):
                found[name].append(_clock_link(populations[name]))
    return found


def _depths(links_onto: dict[str, list[Link]]) -> dict[str, int]:
    """Each population stands in the first layer that comes after all its sources. Inputs are layer 0."""
    sources = {name: [link.source for link in links] for name, links in links_onto.items()}
    try:
        order = list(TopologicalSorter(sources).static_order())
    except CycleError as error:
        loop = " -> ".join(error.args[1])
        raise not_portable(f"it has a loop ({loop}), and only a feed-forward circuit can do without delays") from None
    depths: dict[str, int] = {}
    for name in order:
        depths[name] = 1 + max((depths[source] for source in sources[name]), default=0) if name in sources else 0
    return depths


def last_populations(circuit: Circuit) -> list[str]:
    """The populations that no other hears. A loop is refused, since it might lead to none of them."""
    names = [population.name for population in circuit.populations]
    links_onto = _links_onto(circuit, names)
    _depths(links_onto)
    heard = {link.source for links in links_onto.values() for link in links}
    return [name for name in names if name not in heard]


def _relay_wire(member: Copy, shape: Shape) -> Wire:
    if len(shape) == 3:
        return Wire(member, member, Convolution(member.name, member.name, np.eye(shape[0])[:, :, None, None]), 0)
    return Wire(member, member, one_to_one(member.name, member.name, prod(shape), 1), 0)


def _neurons(circuit: Circuit, members: list[Copy], at_home: list[Population]) -> list[Population]:
    """A layer either fires, or passes on its sums. `at_home` are the populations of its depth; the rest are relayed."""
    for population in at_home:
        if population.graded and population.vth:
            raise not_portable(
                f"{population.name} sends graded spikes above a threshold, and neither snnTorch nor Norse reads "
                "a node that does"
            )
    firing = {population.name: population for population in at_home if not population.graded}
    if not firing:
        return []
    for name, _ in members:
        if circuit.is_graded(name):
            raise not_portable(
                f"the graded spikes of {name} would have to pass through the layer of {next(iter(firing))}, "
                "whose neurons send only 0 or 1"
            )
    shapes = part_shapes(circuit)
    return [firing.get(name) or Population("relay", shapes[name], vth=0) for name, _ in members]


def unrolled(circuit: Circuit, outputs: Sequence[str], steps: int) -> list[Layer]:
    """The layers, from the input to the outputs, which fire at the same steps as in the circuit."""
    shapes, links_onto = part_shapes(circuit), _links_onto(circuit, outputs)
    depths = _depths(links_onto)

    def wires_onto(member: Copy) -> Iterator[Wire]:
        for link in links_onto[member.name]:
            for delay in _delays(link, shapes):
                if (lag := member.lag + 1 + delay) < steps:
                    yield Wire(Copy(link.source, lag), member, link, delay)

    layers, members = [], [Copy(name, 0) for name in outputs]
    for depth in range(max(depths.values()), 0, -1):
        wires: list[Wire] = []
        for member in members:
            wires += wires_onto(member) if depths[member.name] == depth else [_relay_wire(member, shapes[member.name])]
        if not wires:
            raise not_portable(f"no input reaches {', '.join(outputs)} within its {steps} steps")
        at_home = [population for population in circuit.populations if depths.get(population.name) == depth]
        layers.append(Layer(members, _neurons(circuit, members, at_home), wires))
        members = sorted({wire.source for wire in wires})
    return [Layer(members, [], []), *reversed(layers)]

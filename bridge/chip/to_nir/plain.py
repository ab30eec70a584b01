"""The plain NIR graph: a node for each population, and a Delay on every connection."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import ceil, prod
from typing import Any

import nir
import numpy as np

from bridge.chip.circuit import Circuit, Population
from bridge.chip.connections import Bundle, Census, Connection, Convolution, Projection
from bridge.chip.limits import refuse_corruption
from bridge.chip.to_nir.graded import NODES_PER_BIT, add_graded, add_rounding
from bridge.chip.to_nir.kernels import Window, in_window, kernel_delays, reach, square_window, ungrouped_kernel
from bridge.chip.to_nir.nodes import (
    VALUES_PER_NEURON,
    Graph,
    bias_per_step,
    cuba_fields,
    has_starting_state,
    refuse_if_too_large,
    starting_pulses,
)
from bridge.core.activity import Shape, Spikes

DT_S = 2.0**-10  # about a millisecond, and exact in binary
START = "start.input"  # no circuit name has a dot
VALUES_PER_INPUT_SPIKE = 3
LONGEST_DENSE_DIAGONAL = 4096  # a longer one is a Scale, which fewer simulators read than a Linear


def _input(shape: Shape, spikes: Spikes) -> Any:
    values = np.ones(len(spikes), np.int32) if spikes.values is None else spikes.values
    return nir.Input(np.array(shape), metadata={"steps": spikes.steps, "neurons": spikes.neurons, "values": values})


def _neurons(population: Population, shape: Shape) -> Any:
    fields = {name: np.broadcast_to(float(value), shape) for name, value in cuba_fields(population, DT_S).items()}
    fields["v_leak"] = bias_per_step(population).reshape(shape) * fields["r"]
    return nir.CubaLIF(**fields)


def _window(circuit: Circuit, link: Connection) -> Window | None:
    """The square kernel that the connection becomes, or None where it has to be a matrix."""
    if not isinstance(link, Convolution):
        return None
    return square_window(*reach(link), link.stride, circuit.shapes[link.source][1:], circuit.shapes[link.target][1:])


def _kernels(link: Convolution, window: Window, source: Shape) -> Iterator[tuple[int, Any]]:
    for delay in kernel_delays(link):
        kernel, padding, dilation = ungrouped_kernel(link, delay), link.padding, link.dilation
        if kernel.shape[2] != kernel.shape[3]:
            kernel, padding, dilation = in_window(kernel, reach(link)[0], dilation, window), window.padding, (1, 1)
        yield delay, nir.Conv2d(source[1:], kernel, link.stride, padding, dilation, 1, np.zeros(len(kernel)))


def _is_long_diagonal(circuit: Circuit, link: Connection) -> bool:
    size = circuit.size(link.source)
    if not (isinstance(link, Bundle) and link.count == size == circuit.size(link.target) > LONGEST_DENSE_DIAGONAL):
        return False
    return bool(link.weight) and all(np.array_equal(ends, np.arange(size)) for ends in link.pairs())


def _matrices(circuit: Circuit, link: Connection) -> Iterator[tuple[int, Any]]:
    if isinstance(link, Bundle) and _is_long_diagonal(circuit, link):
        yield link.delay, nir.Scale(np.full(link.count, link.weight * 2.0**link.weight_exp, np.float32))
        return
    sources, targets, weights, delays = circuit.entries(link)
    for delay in np.unique(delays):
        matrix, chosen = np.zeros((circuit.size(link.target), circuit.size(link.source)), np.float32), delays == delay
        np.add.at(matrix, (targets[chosen], sources[chosen]), weights[chosen] * 2.0**link.weight_exp)
        yield delay, nir.Linear(matrix)


def _rounded_bits(circuit: Circuit, link: Connection, census: Census) -> int:
    """The bits of a sum that the graph rounds down, or 0. Only sums from or onto graded neurons are rounded."""
    graded = {population.name for population in circuit.populations if population.graded}
    if link.weight_exp >= 0 or not {link.source, link.target} & graded:
        return 0
    largest_sum = circuit.largest_payload(link.source) * float(census.sums.sum(axis=0).max())
    return ceil(largest_sum * 2.0**link.weight_exp).bit_length()


def _by_sign(node: Any) -> dict[str, Any]:
    signs = {"positive": node.weight.clip(min=0), "negative": node.weight.clip(max=0)}
    return {name: replace(node, weight=weight) for name, weight in signs.items()}


def _add_connection(graph: Graph, circuit: Circuit, number: int, shapes: dict[str, Shape], into: str) -> None:
    """NIR delays whole channels, so there is a branch for each delay."""
    link, census = circuit.censuses[number]
    before, bits = shapes[link.source], _rounded_bits(circuit, link, census)
    window = _window(circuit, link) if len(before) == 3 else None
    made = circuit.shapes[link.target] if window else (circuit.size(link.target),)
    branches = _kernels(link, window, before) if window and isinstance(link, Convolution) else _matrices(circuit, link)
    for delay, weights in branches:
        prefix = f"{link.source}.{link.target}.{number}.{delay}"
        late = graph.add(f"{prefix}.delay", nir.Delay(np.full(before, (delay + 1) * DT_S, np.float32)), link.source)
        if not window and len(before) > 1:
            late = graph.add(f"{prefix}.flatten", nir.Flatten(np.array(before), start_dim=0), late)
        parts = _by_sign(weights) if bits and census.parts > 1 else {"weights": weights}  # each is rounded by itself
        sums = [graph.add(f"{prefix}.{part}", node, late) for part, node in parts.items()]
        if bits:
            sums = [add_rounding(graph, each, bits, made) for each in sums]
        if made != shapes[link.target]:
            sums = [graph.add(f"{prefix}.flatten", nir.Flatten(np.array(made), start_dim=0), *sums)]
        graph.edges += [(each, into) for each in sums]


def _node_shapes(circuit: Circuit) -> dict[str, Shape]:
    """NIR can flatten but not reshape, so whatever a dense matrix feeds is flat."""
    flat = {population.name for population in circuit.populations if has_starting_state(population)}
    flat |= {link.target for link in circuit.connections if not _window(circuit, link)}
    for _ in circuit.populations:
        flat |= {link.target for link in circuit.connections if link.source in flat}
    return {name: (prod(shape),) if name in flat else shape for name, shape in circuit.shapes.items()}


def _stored_values(circuit: Circuit, shapes: dict[str, Shape]) -> int:
    values = VALUES_PER_NEURON * circuit.neurons
    values += VALUES_PER_INPUT_SPIKE * sum(source.count for source in circuit.inputs)
    graded = [population for population in circuit.populations if population.graded]
    values += sum(NODES_PER_BIT * each.vth.bit_length() * prod(each.shape) for each in graded)
    for link, census in circuit.censuses:
        varied = isinstance(link, Convolution | Projection) and not np.isscalar(link.delays)
        is_kernel = _window(circuit, link) and len(shapes[link.source]) == 3
        dense = not (is_kernel or _is_long_diagonal(circuit, link))
        each_branch = circuit.size(link.source) * (1 + dense * circuit.size(link.target))
        each_branch += NODES_PER_BIT * census.parts * _rounded_bits(circuit, link, census) * circuit.size(link.target)
        values += each_branch * (census.longest_delay + 1 if varied else 1) * (census.synapses > 0)
    return values


def plain_graph(circuit: Circuit, outputs: Sequence[str], steps: int) -> Any:
    shapes = _node_shapes(circuit)
    refuse_if_too_large(_stored_values(circuit, shapes))
    refuse_corruption(circuit)
    graph = Graph()
    for source in circuit.inputs:
        graph.add(source.name, _input(source.shape, source.spikes))
    entrances = {}
    for population in circuit.populations:
        name = population.name
        if population.graded:
            entrances[name] = add_graded(graph, population, circuit.input_range(name), shapes[name])
        else:
            entrances[name] = graph.add(name, _neurons(population, shapes[name]))
        if has_starting_state(population):
            graph.add(START, _input((2,), Spikes.from_events([0, 1], [0, 1])))
            graph.edges.append((graph.add(f"{name}.start", nir.Linear(starting_pulses(population)), START), name))
    for number, link in enumerate(circuit.connections):
        _add_connection(graph, circuit, number, shapes, entrances[link.target])
    for name in outputs:
        graph.add(f"{name}.output", nir.Output(np.array(shapes[name])), name)
    return nir.NIRGraph(graph.nodes, graph.edges, metadata={"dt": DT_S, "steps": steps})

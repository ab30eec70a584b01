"""Run both backends on one input, and compare what they did."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from bridge.chip.circuit import Circuit
from bridge.core.activity import Activity, Array, CircuitProbe, Probe, Spikes
from bridge.core.comparison import EXACT, Tolerance, compare_layers, objections, silence
from bridge.core.errors import ParameterError
from bridge.core.notes import collecting
from bridge.core.result import Result
from spikevision.backends import OnCircuit, OnKernel
from spikevision.circuits import execute
from spikevision.crosschecking.verdict import CrossCheck
from spikevision.stages import Stages

if TYPE_CHECKING:
    pass

TRACES_PER_LAYER = 8


def _sample(spikes: Spikes) -> Array:
    """Neurons from the busiest to the quietest that fired, and the first, which may not have."""
    neurons, counts = np.unique(spikes.neurons, return_counts=True)
    ranked = neurons[np.argsort(-counts, kind="stable")]
    chosen = ranked[np.linspace(0, len(ranked) - 1, min(len(ranked), TRACES_PER_LAYER - 1)).astype(int)]
    return np.array(list(dict.fromkeys([*chosen, 0])), np.int64)


def _traced(scouted: Activity) -> dict[str, Array]:
    return {name: _sample(spikes) for name, spikes in scouted.spikes.items()}


def _run_circuits(circuits: Sequence[Circuit], names: Sequence[str]) -> tuple[Activity, Activity]:
    """Every population's spikes, sampled traces and final state."""
    populations = [population.name for population in circuits[0].populations]
    # The engine and Brian2 start faster than a graph of stock processes, so they scout where they take part.
    scout = next((names.index(name) for name in ("loihi2-fast", "brian2") if name in names), 0)
    traces = _traced(execute(circuits[scout], names[scout], CircuitProbe(populations)))
    one, other = (
        execute(circuit, name, CircuitProbe([p.name for p in circuit.populations], traces=traces, final_state=True))
        for circuit, name in zip(circuits, names, strict=True)
    )
    return one, other


def _verdict(
    network: str, names: Sequence[str], runs: tuple[Activity, Activity], tolerance: Tolerance, witness: str
) -> CrossCheck:
    found, layers = objections(*runs, tolerance, witness), compare_layers(*runs, tolerance.steps)
    return CrossCheck(network, (names[0], names[1]), found, layers, tolerance, None, runs)


def compare_networks(first: Stages[Result], second: Stages[Result], image: Array) -> CrossCheck:
    """Exactly where both run the circuit, by resemblance where it only approximates, or else to a tolerance."""
    network, params, backends = first.declaration.name, first.params, (first.backend, second.backend)
    names, witness = [backend.name for backend in backends], first.blueprint.witness_layer(params)
    stimulus = first.encode(image)
    with collecting():
        perturbed = second.encode(image)
    mapping = next((backend.mapping for backend in backends if isinstance(backend, OnCircuit)), None)
    if mapping and not any(isinstance(backend, OnKernel) for backend in backends):  # Brian2 runs the circuit too
        circuits = mapping.build(stimulus, params), mapping.build(perturbed, second.params)
        runs_on = [backend.runs_on if isinstance(backend, OnCircuit) else backend.name for backend in backends]
        if runs_on[0] == runs_on[1] and params == second.params and names[0] != names[1]:
            raise ParameterError(f"{network} has no kernel, so {names[0]} and {names[1]} are the same engine")
        return _verdict(network, names, _run_circuits(circuits, runs_on), EXACT, witness)

    probe = Probe(spikes=True)
    if not mapping:  # a circuit's potentials are on a scale of their own
        probe = Probe(spikes=True, traces=_traced(first.backend.run(stimulus, probe)))
    runs = first.backend.run(stimulus, probe), second.backend.run(perturbed, probe)
    if not (mapping and mapping.approximation):
        return _verdict(network, names, runs, first.blueprint.tolerance(params), witness)
    check = _verdict(network, names, runs, Tolerance(0, 0, 0, mapping.approximation), witness)
    resembles = mapping.resembles(runs[0].outputs, runs[1].outputs, stimulus)
    missed = [] if resembles else ["the results differ too much"]
    return replace(check, objections=silence(check.layers, witness) + missed)


def compare_circuit(circuit: Circuit, names: Sequence[str]) -> CrossCheck:
    """A user's circuit names no witness layer, so its busiest population stands in."""
    runs = _run_circuits([circuit, circuit], names)
    busiest = max(runs[0].spikes, key=lambda name: len(runs[0].spikes[name]))
    return _verdict("circuit", names, runs, EXACT, busiest)

"""The engine beside stock Lava and Brian2, on the same circuits."""

import time
from collections.abc import Callable
from contextlib import closing
from functools import partial
from math import inf
from typing import NamedTuple

import numpy as np
from skimage import data

from bridge.chip.circuit import Circuit
from bridge.core.activity import Activity, CircuitProbe, Probe
from bridge.core.errors import RunError
from bridge.core.jit import limit_threads
from bridge.core.notes import collecting
from experiments.benchmark import circuits
from experiments.benchmark.measure import isolated, seconds
from experiments.benchmark.workloads import PAPERS_NETWORKS
from experiments.findings import Findings
from spikevision.building import build_circuit
from spikevision.catalogue import NETWORKS
from spikevision.circuits import execute, load_circuit

SIDE_PX = 32
OTHER_SIDES_PX = {"corners": 16, "segment": 64}  # so that a frame takes stock Lava seconds, not minutes
# Cython compiles for seconds for each connection, and then calls each from Python at every step.
MOST_CYTHON_CONNECTIONS = 10
RECURRENT = 20_000, 2_000_000, 2_000  # neurons, synapses and steps
QUICK_RECURRENT = 500, 10_000, 100
CHIP_STEPS = 100
# The published figures for a chip, and the dense synapses that Intel's compiler puts on one.
FULL_CHIPS = {
    "convolutions": (circuits.convolved, 2**20, 122_000_000),
    "listed, in bundles of one weight": (circuits.bundled, 2**20, 120_000_000),
    "listed, each with its weight and delay": (circuits.recurrent, 120 * 4096, 6_000_000),
}


class Job(NamedTuple):
    """Each measurement has a fresh process, which makes the circuit for itself."""

    make: Callable[[], Circuit]
    output: str


def _network_circuit(name: str, side: int) -> Circuit:
    with collecting():
        return build_circuit(name, data.camera()[150:, 250:][:side, :side])


def _frame_seconds(job: Job, backend: str, threads: int | None = None) -> tuple[Activity, float]:
    """The first frame's activity, and the time of a later one through the live runtime."""
    if threads:
        limit_threads(threads)
    circuit = job.make()
    with closing(load_circuit(circuit, backend, CircuitProbe([job.output]))) as loaded:
        frame = partial(loaded.run, circuit.input_spikes())
        first = frame()
        return first, seconds(frame) if backend == "loihi2-fast" else _once(frame)[1]


def _once(call: Callable[[], Activity]) -> tuple[Activity, float]:
    start = time.perf_counter()
    return call(), time.perf_counter() - start


def _brian2_seconds(job: Job, mode: str) -> float:
    """Its run loop alone, on one thread and recording nothing. Raises unless it ends in the engine's state."""
    from brian_models.circuit import build
    from brian_models.runner import Model, simulate
    from experiments.benchmark.in_brian2 import run_standalone

    circuit = job.make()
    probe = CircuitProbe([population.name for population in circuit.populations], final_state=True)
    ours, model = execute(circuit, "loihi2-fast", probe), partial(build, circuit, probe)

    def then_switch_to_cython() -> Model:
        """Wiring is not timed, and under Cython it would take a compilation of its own for each connection."""
        from brian2 import prefs  # after brian_models, which mends its import

        built = model()
        prefs.codegen.target = "cython"
        return built

    if mode == "cython":
        theirs, run_s = simulate(then_switch_to_cython, Probe(), steps=ours.steps)
    else:
        theirs, run_s = run_standalone(model, ours.steps, f"circuit {job.output} {circuit.neurons}")
    if any(not np.array_equal(state, theirs.outputs[name]) for name, state in ours.outputs.items()):
        raise RunError(f"Brian2's {mode} mode ended in another state than the engine")
    return run_s


def _require_the_same_spikes(ours: Activity, stock: Activity) -> None:
    if not sum(map(len, ours.spikes.values())) or ours.spikes != stock.spikes:
        raise RunError("the engine and stock Lava must give the same spikes, and some")


def _stepping(findings: Findings) -> None:
    mappings = {name: mapping for name in PAPERS_NETWORKS if (mapping := NETWORKS[name].circuit())}
    rows = []
    for name in list(mappings)[: findings.size(len(mappings), 1)]:
        side = findings.size(OTHER_SIDES_PX.get(name, SIDE_PX), 12)
        job = Job(partial(_network_circuit, name, side), mappings[name].output)
        findings.progress(f"{name} on the engine and on stock Lava")
        ours, ours_s = isolated(_frame_seconds, job, "loihi2-fast")
        stock, stock_s = isolated(_frame_seconds, job, "loihi2-sim")
        _require_the_same_spikes(ours, stock)
        circuit = job.make()
        row = [name, f"{side}×{side}", *(f"{count:,}" for count in (circuit.neurons, circuit.synapses, ours.steps))]
        row += [f"{1000 * ours_s:,.2f}", f"{1000 * stock_s:,.0f}", f"{stock_s / ours_s:,.0f}×"]
        if findings.quick:  # Brian2 compiles for longer than all the rest takes
            rows.append(row + 4 * ["-"])
            continue
        findings.progress(f"compiling {name} in Brian2")
        alone_s = isolated(_frame_seconds, job, "loihi2-fast", 1)[1]
        standalone_s = isolated(_brian2_seconds, job, "cpp_standalone")
        tries_cython = len(circuit.connections) <= MOST_CYTHON_CONNECTIONS
        cython_s = isolated(_brian2_seconds, job, "cython") if tries_cython else inf
        row += [f"{1000 * time_s:,.2f}" if time_s < inf else "not run" for time_s in (alone_s, cython_s, standalone_s)]
        rows.append([*row, f"{min(cython_s, standalone_s) / alone_s:,.1f}×"])
    header = ["network", "crop", "neurons", "synapses", "steps", "engine", "stock Lava", "stock / engine"]
    header += ["engine, one thread", "Cython", "standalone", "faster mode / one thread"]
    findings.table("A frame of each network's circuit, in ms", header, rows)


def _whole_call(size: tuple[int, int, int], backend: str) -> tuple[Activity, float]:
    """From a Circuit to its spikes, with the runtime's start and stop. A tiny circuit first loads the libraries."""
    circuit, probe = circuits.recurrent(*size), CircuitProbe(["neurons"])
    execute(circuits.recurrent(*QUICK_RECURRENT), backend, probe)
    return _once(partial(execute, circuit, backend, probe))


def _recurrent(findings: Findings) -> None:
    size = QUICK_RECURRENT if findings.quick else RECURRENT
    findings.progress("a recurrent circuit")
    (ours, ours_s), (stock, stock_s) = (isolated(_whole_call, size, name) for name in ("loihi2-fast", "loihi2-sim"))
    _require_the_same_spikes(ours, stock)
    counts = (f"{count:,}" for count in (*size, len(ours.spikes["neurons"])))
    findings.table(
        "A whole call on a random recurrent circuit",
        ["neurons", "synapses", "steps", "spikes", "engine, s", "stock Lava, s", "stock / engine"],
        [[*counts, f"{ours_s:.2f}", f"{stock_s:.1f}", f"{stock_s / ours_s:.0f}×"]],
    )


def _memory(findings: Findings) -> None:
    rows, shrink = [], findings.size(1, 256)
    for label, (make, neurons, synapses) in FULL_CHIPS.items():
        findings.progress(f"a full chip: {label}")
        footprint = isolated(circuits.footprint, make, neurons // shrink, synapses // shrink, CHIP_STEPS)
        rows.append([label, *(f"{figure:,.0f}" for figure in footprint)])
    header = ["synapses are", "neurons", "synapses", "spikes", "at the start, MB", "peak, MB", "estimated growth, MB"]
    findings.table(f"Circuits that fill one chip, for {CHIP_STEPS} steps", header, rows)


def run(findings: Findings) -> None:
    for part in (_stepping, _recurrent, _memory):
        part(findings)

"""Run a Circuit, a network's or the user's own."""

from contextlib import closing
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bridge.chip.circuit import Circuit
from bridge.chip.limits import refuse_corruption
from bridge.chip.loaded import LoadedCircuit
from bridge.core.activity import Activity, CircuitProbe, Spikes
from bridge.core.errors import naming_shortages
from bridge.core.parameters import check_name
from spikevision.catalogue import CHIP_BACKENDS
from spikevision.memory_limit import circuit_bytes, refuse_above_limit


@dataclass(frozen=True, eq=False)
class CircuitRun:
    """By population: every spike, and u and v after the last step."""

    steps: int
    spikes: dict[str, Spikes]
    u: dict[str, NDArray[np.int32]]
    v: dict[str, NDArray[np.int32]]


def check_available(backend: str) -> None:
    check_name("circuit backend", backend, (*CHIP_BACKENDS, "brian2"))
    if backend == "loihi2":
        from lava_procs.chip.extension import require_chip

        require_chip()


def load_circuit(circuit: Circuit, backend: str, probe: CircuitProbe) -> LoadedCircuit:
    check_available(backend)
    refuse_corruption(circuit)
    refuse_above_limit(backend, circuit_bytes(circuit, backend))
    if backend == "brian2":
        from brian_models.circuit import Brian2Circuit

        return Brian2Circuit(circuit, probe)
    if backend == "loihi2-fast":
        from lava_procs.engine.run import EngineCircuit

        return EngineCircuit(circuit, probe)
    from lava_procs.chip.run import StockCircuit

    return StockCircuit(circuit, probe, on_chip=backend == "loihi2")


def execute(circuit: Circuit, backend: str, probe: CircuitProbe) -> Activity:
    """One frame: the input that the circuit holds."""
    with closing(load_circuit(circuit, backend, probe)) as loaded:
        return loaded.run(circuit.input_spikes())


@naming_shortages()
def run_circuit(circuit: Circuit, *, backend: str = "loihi2-sim") -> CircuitRun:
    """Run on `loihi2-sim`, `loihi2-fast` or `loihi2`, or in bit-exact `brian2`."""
    names = [population.name for population in circuit.populations]
    run = execute(circuit, backend, CircuitProbe(names, final_state=True))
    u, v = ({name: run.outputs[f"{name}.{part}"].reshape(circuit.shapes[name]) for name in names} for part in "uv")
    return CircuitRun(run.steps, run.spikes, u, v)

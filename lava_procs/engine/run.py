"""The `loihi2-fast` backend: the engine as one Process, in a runtime that stays up between frames."""

from collections.abc import Mapping
from typing import Any

from bridge.chip.circuit import Circuit
from bridge.chip.loaded import STRETCH_STEPS
from bridge.core.activity import Activity, CircuitProbe, Spikes
from lava_procs.engine.inputs import pack_inputs
from lava_procs.engine.stepping import Stepper, compile_kernels
from lava_procs.engine.tables import Given
from lava_procs.engine.wiring import wire
from lava_procs.service import Service, ServiceModel


def run_frame(stepper: Stepper, circuit: Circuit, probe: CircuitProbe, given: Given) -> Activity:
    """Stock Lava cannot stop at a spike, and runs on to the end of a stretch. So does this, to leave the same state."""
    stepper.start_frame()
    stepper.run_until(circuit.steps, given)
    steps = stepper.step
    if circuit.stop_on and not probe.final_state:
        while stepper.step % STRETCH_STEPS:
            stepper.run_until(steps + -steps % STRETCH_STEPS, given)
    return stepper.recorder.take(steps)


class EngineModel(ServiceModel):
    """Answers a frame's input with its activity."""

    def __init__(self, proc_params: Any) -> None:
        super().__init__(proc_params)
        self.circuit, self.probe = proc_params["circuit"], proc_params["probe"]
        self.stepper = Stepper(self.circuit, proc_params["wiring"], self.probe)

    def answer(self, request: Given) -> Activity:
        return run_frame(self.stepper, self.circuit, self.probe, request)


class EngineCircuit:
    def __init__(self, circuit: Circuit, probe: CircuitProbe) -> None:
        compile_kernels()
        self._circuit, self._probe = circuit, probe
        self._wiring = wire(circuit)  # here, so that the actor shares its pages
        self._engine: Service | None = None

    def run(self, inputs: Mapping[str, Spikes]) -> Activity:
        given = pack_inputs(self._circuit, inputs, self._circuit.steps + STRETCH_STEPS)
        if self._engine is None or not self._engine.alive:  # after a failure, a new one starts from rest
            self._engine = Service(EngineModel, circuit=self._circuit, wiring=self._wiring, probe=self._probe)
        activity: Activity = self._engine.ask(given)
        return activity

    def close(self) -> None:
        if self._engine is not None:
            self._engine.close()

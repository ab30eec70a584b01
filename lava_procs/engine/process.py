"""Any Circuit as one Process in a user's own graph."""

from typing import Any

import numpy as np
from lava.magma.core.decorator import implements, requires
from lava.magma.core.model.py.model import PyLoihiProcessModel
from lava.magma.core.model.py.ports import PyInPort, PyOutPort
from lava.magma.core.model.py.type import LavaPyType
from lava.magma.core.process.ports.ports import InPort, OutPort
from lava.magma.core.process.variable import Var
from lava.magma.core.resources import CPU
from lava.magma.core.sync.protocols.loihi_protocol import LoihiProtocol
from numpy.typing import ArrayLike

from bridge.chip.circuit import STATE_LIMIT, Circuit, graded_spikes
from bridge.chip.connections import whole_numbers
from bridge.chip.limits import refuse_corruption
from bridge.core.activity import Array, CircuitProbe, Spikes
from bridge.core.errors import BackendError, InputError, ParameterError
from bridge.core.parameters import check_name
from lava_procs.base import AlarmedProcess
from lava_procs.engine.inputs import pack_inputs
from lava_procs.engine.stepping import Stepper, compile_kernels
from lava_procs.engine.wiring import wire
from lava_procs.selection import pin_model


class _Potentials(Var):
    def set(self, value: ArrayLike, idx: None = None) -> None:
        """Checked here, in the user's own process."""
        if self.process.circuit.is_graded(self.process.output):
            raise ParameterError(f"{self.process.output} is graded, so it keeps no potential")
        potentials = whole_numbers(value, "v")
        if potentials.size not in (1, np.prod(self.shape)) or abs(potentials).max() >= STATE_LIMIT:
            raise ParameterError(f"v takes numbers of 24 bits, with the shape {self.shape}")
        super().set(np.resize(potentials, self.shape))


class CircuitProcess(AlarmedProcess):
    """A Circuit on the engine, bit for bit as stock Lava computes it in fixed point. It runs on the CPU.

    A frame ends after the circuit's `steps`, or when its `stop_on` fires. The next then starts, with the state and
    the spikes in flight as they were left, and the circuit's inputs play again.

    Vars, which Monitor can probe and `set` changes between runs:
        v: the output population's potentials after the last step, in 1/64 of a weight.

    Arguments:
        circuit: a `spikevision.Circuit`.
        output: the population that `s_out` reports, in that population's shape.
        lock_step: by default each Lava step runs a whole frame, and `s_out` carries each neuron's count of spikes, or
            the sum of its payloads. With lock_step, it is one step of the circuit, and `s_out` carries that step's.
        input: the input whose spikes arrive on `a_in`, in place of those that it holds. They have its shape with
            lock_step, and otherwise steps × its shape. No payload may exceed the largest that it was made with.
        name: Lava's name for the Process.

    Example:
        process = CircuitProcess(spikevision.build_circuit("edges", image), output="output", lock_step=True)
    """

    def __init__(
        self,
        circuit: Circuit,
        output: str,
        *,
        lock_step: bool = False,
        input: str | None = None,
        name: str | None = None,
    ) -> None:
        if not isinstance(circuit, Circuit):
            raise ParameterError(f"CircuitProcess takes a Circuit; got {type(circuit).__name__}")
        populations = {population.name: population for population in circuit.populations}
        check_name("population", output, populations)
        if input is not None:
            if not circuit.inputs:
                raise ParameterError(f"the circuit has no inputs, so none is called {input!r}")
            check_name("input", input, [source.name for source in circuit.inputs])
        refuse_corruption(circuit)
        compile_kernels()

        self.circuit, self.output, self.input, self.lock_step = circuit, output, input, lock_step
        super().__init__(name=name, circuit=circuit, wiring=wire(circuit), output=output, input=input)
        shape = circuit.shapes[output]
        self.s_out = OutPort(shape=shape)
        self.v = _Potentials(shape=shape, init=np.resize(populations[output].v, shape))
        steps = () if lock_step else (int(circuit.steps),)
        self.a_in = InPort(shape=(1,) if input is None else (*steps, *circuit.shapes[input]))
        pin_model(self, CircuitLockStepModel if lock_step else CircuitFrameModel)

    def refuse_a_chip(self) -> None:
        """Called under a chip's run configuration, where Lava would use the CPU without a word."""
        raise BackendError("CircuitProcess runs on the CPU alone; for a chip, use run_circuit with backend='loihi2'")


@implements(proc=CircuitProcess, protocol=LoihiProtocol)
@requires(CPU)
class _CircuitModel(PyLoihiProcessModel):
    a_in: PyInPort = LavaPyType(PyInPort.VEC_DENSE, float)  # so that a fraction is seen, not truncated
    s_out: PyOutPort = LavaPyType(PyOutPort.VEC_DENSE, np.int32)
    v: Array = LavaPyType(np.ndarray, np.int32)

    def __init__(self, proc_params: Any) -> None:
        super().__init__(proc_params)
        self.circuit: Circuit = proc_params["circuit"]
        self.output, self.input = proc_params["output"], proc_params["input"]
        self.stepper = Stepper(self.circuit, proc_params["wiring"], CircuitProbe([self.output]))

    def run_spk(self) -> None:
        arrived = self.a_in.recv()
        sent = np.zeros(self.v.size, np.int32)
        try:
            if (self.v.ravel() != self.stepper.potentials(self.output)).any():  # the user has set it
                self.stepper.set_potentials(self.output, self.v.ravel())
            self.stepper.start_frame()
            self._advance({} if self.input is None else {self.input: self._as_spikes(arrived)})
            spikes = self.stepper.recorder.take(self.stepper.step).spikes[self.output]
            sent[:] = np.bincount(spikes.neurons, spikes.values, len(sent))
            self.v[...] = self.stepper.potentials(self.output).reshape(self.v.shape)
        except Exception as error:
            self.proc_params["alarm"].ring(error)
            self._req_stop = True
        self.s_out.send(sent.reshape(self.v.shape))

    def _as_spikes(self, arrived: Array) -> Spikes:
        lowest, highest = self.circuit.payload_range(self.input)
        if not ((arrived >= lowest) & (arrived <= highest) & (arrived == np.rint(arrived))).all():
            raise InputError(
                f"CircuitProcess.a_in takes whole numbers from {lowest} to {highest}, as {self.input} does"
            )
        return graded_spikes(arrived.reshape(-1, self.circuit.size(self.input)))

    def _advance(self, from_port: dict[str, Spikes]) -> None:
        raise NotImplementedError


class CircuitFrameModel(_CircuitModel):
    def _advance(self, from_port: dict[str, Spikes]) -> None:
        steps = self.circuit.steps
        self.stepper.run_until(steps, pack_inputs(self.circuit, self.circuit.input_spikes() | from_port, steps))


class CircuitLockStepModel(_CircuitModel):
    step = 0  # of the frame

    def _advance(self, from_port: dict[str, Spikes]) -> None:
        held = {name: spikes.between(self.step, self.step + 1) for name, spikes in self.circuit.input_spikes().items()}
        has_ended = self.stepper.run_until(1, pack_inputs(self.circuit, held | from_port, 1))
        self.step = 0 if has_ended else (self.step + 1) % self.circuit.steps

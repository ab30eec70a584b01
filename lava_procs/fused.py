"""The models that run a network's Simulation: every layer in one actor, with no channels between them."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from lava.magma.core.decorator import implements, requires, tag
from lava.magma.core.model.py.model import PyLoihiProcessModel
from lava.magma.core.model.py.ports import PyInPort, PyOutPort
from lava.magma.core.model.py.type import LavaPyType
from lava.magma.core.resources import CPU
from lava.magma.core.sync.protocols.loihi_protocol import LoihiProtocol

from bridge.core.activity import Array, Probe
from bridge.core.notes import collecting
from bridge.core.parameters import Parameters
from lava_procs.packets import Pipe
from lava_procs.process import NetworkProcess
from lava_procs.simulation import Simulation


@implements(proc=NetworkProcess, protocol=LoihiProtocol)
@requires(CPU)
@tag("floating_pt", "fixed_pt")
class _Fused(PyLoihiProcessModel):
    a_in: PyInPort = LavaPyType(PyInPort.VEC_DENSE, np.float32)
    s_out: PyOutPort = LavaPyType(PyOutPort.VEC_DENSE, np.int32)

    def __init__(self, proc_params: Any) -> None:
        super().__init__(proc_params)
        self.network: type[NetworkProcess] = proc_params["network"]
        self.params = proc_params["params"]

    def _simulation(self, stimulus: Array, params: Parameters) -> Simulation[Any]:
        return self.network.simulation(np.ascontiguousarray(stimulus, self.network.blueprint.contract.dtype), params)


class PacketModel(_Fused):
    """For `sv.Network`: each Lava step takes a stimulus of any size with a probe, and sends back the activity."""

    pipes: tuple[Pipe, Pipe] | None = None

    def run_spk(self) -> None:
        self.pipes = self.pipes or (Pipe(self.a_in.csp_ports[0]), Pipe(self.s_out.csp_ports[0]))
        requests, answers = self.pipes
        stimulus, probe = requests.receive(borrow=True)
        answers.send(self._simulation(stimulus, self.params).run(probe))


class _InGraph(_Fused):
    """What both modes share in a user's own graph."""

    v: Array = LavaPyType(np.ndarray, float)
    threshold: Array = LavaPyType(np.ndarray, float)

    def __init__(self, proc_params: Any) -> None:
        super().__init__(proc_params)
        self.held: Array | None = proc_params["held"]

    def run_spk(self) -> None:
        arrived = self.a_in.recv()
        try:
            with collecting():  # an actor has no user to tell
                if self.threshold[0] != self.params.threshold:
                    self._change_threshold()
                sent = self._step(arrived)
        except Exception as error:
            self.proc_params["alarm"].ring(error)
            self._req_stop, sent = True, np.zeros(self.s_out.shape, np.int32)
        self.s_out.send(sent)

    def _step(self, arrived: Array) -> Array:
        raise NotImplementedError

    def _change_threshold(self) -> None:
        self.params = replace(self.params, threshold=float(self.threshold[0]))
        if self.held is not None:  # the threshold may act in the front end
            self.held = self.network.blueprint.encode(self.proc_params["picture"], self.params)

    def _stimulus(self, arrived: Array) -> Array:
        return self.network.checked(arrived) if self.held is None else self.held


class WholeFrameModel(_InGraph):
    """Each Lava step runs a frame, and sends its read-out."""

    unread: tuple[Array, Parameters] | None = None  # the frame whose last potentials `v` should show

    def _step(self, arrived: Array) -> Array:
        self.unread = self._stimulus(arrived), self.params
        simulation = self._simulation(*self.unread)
        return simulation.frame_output(simulation.run(Probe()).outputs)

    def _update_v(self) -> None:
        """The whole-frame kernels keep no potentials, so the frame is stepped again, and only for a reader of v."""
        if self.unread is not None:
            simulation, self.unread = self._simulation(*self.unread), None
            for _ in simulation.lock_steps():
                pass
            self.v[...] = simulation.v

    def _get_var(self) -> None:
        if self.var_id_to_var_map[int(self.service_to_process.peek()[0])] == "v":
            self._update_v()
        super()._get_var()

    def _set_var(self) -> None:
        if self.var_id_to_var_map[int(self.service_to_process.peek()[0])] == "v":
            self.unread = None
        super()._set_var()

    def _handle_var_port(self, var_port: Any) -> None:
        if var_port.var_name == "v":
            self._update_v()
        super()._handle_var_port(var_port)


class LockStepModel(_InGraph):
    """Each Lava step is one step of the network, and sends the output layer's spikes."""

    def __init__(self, proc_params: Any) -> None:
        super().__init__(proc_params)
        self.simulation: Simulation[Any] | None = None
        self.steps: Iterator[Array] = iter(())
        self.v_as_left: Array | float = 0.0  # if `v` differs from this, the user has set it

    def _change_threshold(self) -> None:
        super()._change_threshold()
        if self.simulation is not None:
            stimulus = self.simulation.stimulus if self.held is None else self.held
            self.simulation.change_threshold(stimulus, self.params)

    def _step(self, arrived: Array) -> Array:
        v_was_set = bool((self.v != self.v_as_left).any())
        spikes = self._advance(v_was_set)
        if spikes is None:  # the frame has ended
            self.simulation = self._simulation(self._stimulus(arrived), self.params)
            self.steps = self.simulation.lock_steps()
            spikes = self._advance(v_was_set)
        assert spikes is not None and self.simulation is not None
        self.v[...] = self.simulation.v
        self.v_as_left = self.v.copy()
        return spikes

    def _advance(self, v_was_set: bool) -> Array | None:
        if v_was_set and self.simulation is not None:
            self.simulation.v[...] = self.v
        return next(self.steps, None)

"""A lone Process that answers our own program's requests, in a runtime that stays up between them."""

from typing import Any

import numpy as np
from lava.magma.core.decorator import implements, requires
from lava.magma.core.model.py.model import PyLoihiProcessModel
from lava.magma.core.model.py.ports import PyInPort, PyOutPort
from lava.magma.core.model.py.type import LavaPyType
from lava.magma.core.process.ports.ports import InPort, OutPort
from lava.magma.core.process.process import AbstractProcess
from lava.magma.core.resources import CPU
from lava.magma.core.run_configs import Loihi2SimCfg
from lava.magma.core.sync.protocols.loihi_protocol import LoihiProtocol

from lava_procs.packets import PACKET_SHAPE, PIPE_PACKETS, Pipe
from lava_procs.runtime import LiveGraph
from lava_procs.selection import pin_model


class _ServiceProcess(AbstractProcess):
    def __init__(self, model: type["ServiceModel"], **settings: Any) -> None:
        super().__init__(**settings)
        self.requests, self.answers = InPort(shape=PACKET_SHAPE), OutPort(shape=PACKET_SHAPE)
        self.requests.flag_external_pipe(PIPE_PACKETS)
        self.answers.flag_external_pipe(PIPE_PACKETS)
        pin_model(self, model)


@implements(proc=_ServiceProcess, protocol=LoihiProtocol)
@requires(CPU)
class ServiceModel(PyLoihiProcessModel):
    """Each Lava step takes one request, and sends back its answer."""

    requests: PyInPort = LavaPyType(PyInPort.VEC_DENSE, np.int32)
    answers: PyOutPort = LavaPyType(PyOutPort.VEC_DENSE, np.int32)
    pipes: tuple[Pipe, Pipe] | None = None

    def answer(self, request: Any) -> object:
        raise NotImplementedError

    def run_spk(self) -> None:
        self.pipes = self.pipes or (Pipe(self.requests.csp_ports[0]), Pipe(self.answers.csp_ports[0]))
        requests, answers = self.pipes
        answers.send(self.answer(requests.receive()))


class Service:
    """Starts the model, which finds the settings in its `proc_params`."""

    def __init__(self, model: type[ServiceModel], **settings: Any) -> None:
        graph = self._graph = LiveGraph(lambda: (_ServiceProcess(model, **settings), Loihi2SimCfg()))
        self._requests, self._answers = graph.open_pipes(graph.root.requests, graph.root.answers)
        graph.run_continuously()

    @property
    def alive(self) -> bool:
        return self._graph.alive

    def ask(self, request: object) -> Any:
        """Any failure closes the service, since the model may be halfway through the request."""
        with self._graph.closing_on_failure():
            self._graph.check()
            self._requests.send(request)
            return self._answers.receive()

    def close(self) -> None:
        self._graph.close()

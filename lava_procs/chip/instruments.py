"""The processes that surround a circuit in order to run and watch it. They take no part in its dynamics."""

from typing import Any

import numpy as np
from lava.magma.core.decorator import implements, requires, tag
from lava.magma.core.model.py.model import PyLoihiProcessModel
from lava.magma.core.model.py.ports import PyOutPort, PyRefPort
from lava.magma.core.model.py.type import LavaPyType
from lava.magma.core.process.ports.ports import OutPort, RefPort
from lava.magma.core.process.process import AbstractProcess
from lava.magma.core.resources import CPU
from lava.magma.core.sync.protocols.loihi_protocol import LoihiProtocol

from lava_procs.chip.graph import HoldingModel


class StateTap(AbstractProcess):
    """Sends a LIF's u and v after each step. `Var.get` would take a message for each neuron."""

    def __init__(self, lif: Any) -> None:
        super().__init__()
        self.u, self.v = RefPort(shape=lif.u.shape), RefPort(shape=lif.v.shape)
        self.state = OutPort(shape=(2, *lif.v.shape))


@implements(proc=StateTap, protocol=LoihiProtocol)
@requires(CPU)
@tag("fixed_pt")
class StateTapModel(PyLoihiProcessModel):
    u: PyRefPort = LavaPyType(PyRefPort.VEC_DENSE, np.int32)
    v: PyRefPort = LavaPyType(PyRefPort.VEC_DENSE, np.int32)
    state: PyOutPort = LavaPyType(PyOutPort.VEC_DENSE, np.int32)

    def post_guard(self) -> bool:
        return True

    def run_post_mgmt(self) -> None:
        self.state.send(np.stack([self.u.read(), self.v.read()]))


class Bench(AbstractProcess):
    """Makes one graph of processes that need not all be connected."""

    def __init__(self, processes: dict[str, Any]) -> None:
        super().__init__(processes=processes)


@implements(proc=Bench, protocol=LoihiProtocol)
class BenchModel(HoldingModel):
    def __init__(self, proc: Bench) -> None:
        self.hold(proc.proc_params["processes"])

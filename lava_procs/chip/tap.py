"""A process that watches a population, and takes no part in its dynamics."""

from typing import Any

import numpy as np
from lava.magma.core.decorator import implements, requires, tag
from lava.magma.core.model.py.model import PyLoihiProcessModel
from lava.magma.core.model.py.ports import PyInPort, PyOutPort, PyRefPort
from lava.magma.core.model.py.type import LavaPyType
from lava.magma.core.process.ports.ports import InPort, OutPort, RefPort
from lava.magma.core.process.process import AbstractProcess
from lava.magma.core.resources import CPU
from lava.magma.core.sync.protocols.loihi_protocol import LoihiProtocol


class StateTap(AbstractProcess):
    """Sends a LIF's u and v after each step. `Var.get` would take a message for each neuron."""

    def __init__(self, lif: Any) -> None:
        super().__init__()
        self.u, self.v = RefPort(shape=lif.u.shape), RefPort(shape=lif.v.shape)
        self.state = OutPort(shape=(2, *lif.v.shape))
        self.previous, self.following = InPort(shape=(1,)), OutPort(shape=(1,))  # join taps; they carry nothing


@implements(proc=StateTap, protocol=LoihiProtocol)
@requires(CPU)
@tag("fixed_pt")
class StateTapModel(PyLoihiProcessModel):
    u: PyRefPort = LavaPyType(PyRefPort.VEC_DENSE, np.int32)
    v: PyRefPort = LavaPyType(PyRefPort.VEC_DENSE, np.int32)
    state: PyOutPort = LavaPyType(PyOutPort.VEC_DENSE, np.int32)
    previous: PyInPort = LavaPyType(PyInPort.VEC_DENSE, np.int32)
    following: PyOutPort = LavaPyType(PyOutPort.VEC_DENSE, np.int32)

    def post_guard(self) -> bool:
        return True

    def run_post_mgmt(self) -> None:
        self.state.send(np.stack([self.u.read(), self.v.read()]))

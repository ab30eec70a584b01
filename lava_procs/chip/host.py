"""CPU processes beside a circuit, with a port for each of its inputs or populations."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
from lava.magma.core.model.py.model import PyLoihiProcessModel
from lava.magma.core.model.py.ports import PyInPort, PyOutPort, PyRefPort
from lava.magma.core.model.py.type import LavaPyType
from lava.magma.core.process.ports.ports import InPort, OutPort, RefPort
from lava.magma.core.process.process import AbstractProcess
from lava.magma.core.resources import CPU
from lava.magma.core.sync.protocols.loihi_protocol import LoihiProtocol

from bridge.core.activity import NO_SPIKES, Spikes
from lava_procs.chip.graph import Layout, StockGraph
from lava_procs.selection import pin_model

_PORT_MODELS = {InPort: PyInPort.VEC_DENSE, OutPort: PyOutPort.VEC_DENSE, RefPort: PyRefPort.VEC_DENSE}


class HostProcess(AbstractProcess):
    """Lava wants a model class that declares every port, so one is made for each of these processes."""

    def __init__(self, model: type["HostModel"], ports: Mapping[str, Any], **settings: Any) -> None:
        super().__init__(**settings)
        for name, port in ports.items():
            setattr(self, name, port)
        declared = {
            name: LavaPyType(_PORT_MODELS[type(port)], model.port_dtypes.get(name, np.int32))
            for name, port in ports.items()
        }
        pin_model(self, type(model.__name__, (model,), declared))


class HostModel(PyLoihiProcessModel):
    implements_process = HostProcess
    implements_protocol = LoihiProtocol
    required_resources: ClassVar[list[type]] = [CPU]
    port_dtypes: ClassVar[dict[str, type]] = {}  # where a port carries something other than whole numbers

    def send_inputs(self, inputs: Mapping[str, Spikes], step: int) -> None:
        """Send one step of the circuit's input, through the ports that `feeding_process` makes."""
        layouts: dict[str, Layout] = self.proc_params["input_layouts"]
        for name, layout in layouts.items():
            sent = inputs.get(name, NO_SPIKES).dense_at(step, layout.size)
            getattr(self, f"input_{name}").send(layout.to_lava(sent))


def feeding_process(
    model: type[HostModel],
    graph: StockGraph,
    ports: Mapping[str, Any],
    kind: type[HostProcess] = HostProcess,
    **settings: Any,
) -> Any:
    """A host process with those ports, and one more that is wired to each of the circuit's inputs."""
    layouts = {source.name: graph.layouts[source.name] for source in graph.circuit.inputs}
    input_ports = {f"input_{name}": OutPort(shape=layout.shape) for name, layout in layouts.items()}
    process = kind(model, {**ports, **input_ports}, input_layouts=layouts, **settings)
    for name in layouts:
        graph.feed(name, input_ports[f"input_{name}"])
    return process

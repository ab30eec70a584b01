"""The two CPU processes through which a backend feeds a circuit and hears it, a stretch of steps at a time."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from lava.magma.core.process.ports.ports import InPort, OutPort, RefPort

from bridge.core.activity import Array, Spikes
from lava_procs.chip.extension import sign_extended
from lava_procs.chip.graph import StockGraph
from lava_procs.chip.host import HostModel, HostProcess, feeding_process
from lava_procs.packets import PACKET_SHAPE, PIPE_PACKETS, Pipe

State = tuple[str, str]  # a population, and "u" or "v"
Watched = Mapping[State, Array | slice]  # the neurons to sample at every step


@dataclass
class Recording:
    """What one stretch recorded, with an item in each list for each step."""

    spikes: dict[str, list[Spikes]] = field(default_factory=dict)
    samples: dict[State, list[Array]] = field(default_factory=dict)
    last_states: dict[State, Array] = field(default_factory=dict)


class SenderModel(HostModel):
    pipe: Pipe | None = None

    def run_spk(self) -> None:
        self.pipe = self.pipe or Pipe(self.packets.csp_ports[0])
        step = (self.time_step - 1) % self.proc_params["stretch_steps"]
        if step == 0:
            self.inputs = self.pipe.receive()
        self.send_inputs(self.inputs, step)


class ReceiverModel(HostModel):
    def __init__(self, proc_params: Any) -> None:
        super().__init__(proc_params)
        self.pipe: Pipe | None = None
        self.recording = Recording()
        self.layouts, self.stretch_steps = proc_params["layouts"], proc_params["stretch_steps"]

    def run_spk(self) -> None:
        step = (self.time_step - 1) % self.stretch_steps
        for name, graded in self.proc_params["heard"].items():
            sent = self.layouts[name].from_lava(getattr(self, f"spikes_{name}").recv())
            spikes = Spikes.at_step(step, sign_extended(sent) if graded else sent != 0)
            self.recording.spikes.setdefault(name, []).append(spikes)
        if not self.post_guard():
            self._end_step()

    def post_guard(self) -> bool:
        """Lava lets a process read another's state only in a further phase of the step."""
        return bool(self.proc_params["watched"])

    def run_post_mgmt(self) -> None:
        for (name, var), neurons in self.proc_params["watched"].items():
            state = self.layouts[name].from_lava(getattr(self, f"{var}_{name}").read())
            self.recording.samples.setdefault((name, var), []).append(state[neurons].copy())
            self.recording.last_states[name, var] = state
        self._end_step()

    def _end_step(self) -> None:
        if self.time_step % self.stretch_steps == 0:
            self.pipe = self.pipe or Pipe(self.packets.csp_ports[0])
            self.pipe.send(self.recording)
            self.recording = Recording()


def wire_exchange(graph: StockGraph, heard: list[str], watched: Watched, stretch_steps: int) -> tuple[Any, Any]:
    """The sender and the receiver. Each has the external pipe `packets`."""
    sender_ports = {"packets": InPort(shape=PACKET_SHAPE), "link": OutPort(shape=(1,))}
    sender = feeding_process(SenderModel, graph, sender_ports, stretch_steps=stretch_steps)

    ports = {"packets": OutPort(shape=PACKET_SHAPE), "link": InPort(shape=(1,))}
    ports |= {f"spikes_{name}": InPort(shape=graph.layouts[name].shape) for name in heard}
    ports |= {f"{var}_{name}": RefPort(shape=graph.layouts[name].shape) for name, var in watched}
    graded = {name: graph.circuit.is_graded(name) for name in heard}
    settings = {"layouts": graph.layouts, "heard": graded, "watched": watched, "stretch_steps": stretch_steps}
    receiver = HostProcess(ReceiverModel, ports, **settings)
    for name in heard:
        graph.outlet(name).connect(ports[f"spikes_{name}"])
    for name, var in watched:
        ports[f"{var}_{name}"].connect_var(getattr(graph.neurons[name], var))

    sender.link.connect(receiver.link)  # carries nothing; Lava would drop a part that is not connected to the rest
    for process in (sender, receiver):
        process.packets.flag_external_pipe(PIPE_PACKETS)
    return sender, receiver

"""The `lava` backend's filter: the neurons of EventFilter in a runtime that stays up for a recording.

A Lava step costs far more than a step of the filter, so here each takes a packet with the events of many.
"""

from typing import Any

import numpy as np
from lava.magma.core.process.ports.ports import InPort, OutPort
from lava.magma.core.run_configs import Loihi2SimCfg

from bridge.core.activity import Activity, Array
from bridge.events.filter_wiring import FilterInput
from bridge.events.parameters import EventParameters
from bridge.events.stream import Sensor
from lava_procs.chip.host import HostModel, HostProcess
from lava_procs.events.neurons import FilterNeurons, Fired, compile_kernel
from lava_procs.packets import PACKET_SHAPE, PIPE_PACKETS, Pipe
from lava_procs.runtime import LiveGraph


class FilterPacketModel(HostModel):
    pipes: tuple[Pipe, Pipe] | None = None

    def __init__(self, proc_params: Any) -> None:
        super().__init__(proc_params)
        self.neurons = FilterNeurons(proc_params["sensor"], proc_params["params"])

    def run_spk(self) -> None:
        self.pipes = self.pipes or (Pipe(self.a_in.csp_ports[0]), Pipe(self.s_out.csp_ports[0]))
        requests, answers = self.pipes
        given, wants_potentials = requests.receive()
        answers.send((self.neurons.run(given), self.neurons.v if wants_potentials else None))


class LiveFilter:
    fewest_steps = 1

    def __init__(self, sensor: Sensor, params: EventParameters) -> None:
        def build() -> tuple[HostProcess, Any]:
            ports = {"a_in": InPort(shape=PACKET_SHAPE), "s_out": OutPort(shape=PACKET_SHAPE)}
            process = HostProcess(FilterPacketModel, ports, sensor=sensor, params=params)
            for port in ports.values():
                port.flag_external_pipe(PIPE_PACKETS)
            return process, Loihi2SimCfg()

        compile_kernel()
        graph = self._graph = LiveGraph(build)
        self._requests, self._answers = graph.open_pipes(graph.root.a_in, graph.root.s_out)
        graph.run_continuously()

    def _run(self, given: FilterInput, wants_potentials: bool) -> tuple[Fired, Array]:
        with self._graph.closing_on_failure():
            self._graph.check()
            self._requests.send((given, wants_potentials))
            fired, v = self._answers.receive()
        return fired, v

    def passed(self, given: FilterInput) -> Array:
        return self._run(given, wants_potentials=False)[0].passed

    def record(self, given: FilterInput) -> Activity:
        fired, v = self._run(given, wants_potentials=True)
        spikes = {"relays": given.as_spikes(fired.relayed), "filter": given.as_spikes(fired.passed)}
        return Activity(len(given.retention), {"v": v.ravel().astype(np.int64)}, spikes)

    def close(self) -> None:
        self._graph.close()

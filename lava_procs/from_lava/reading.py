"""Join the parts of a Lava graph into a Circuit."""

from dataclasses import replace
from typing import Any

import numpy as np
from lava.magma.core.process.process import AbstractProcess
from lava.proc.conv.process import Conv
from lava.proc.io.source import RingBuffer

from bridge.chip.bundles import one_to_one
from bridge.chip.circuit import Circuit, Population, Source
from bridge.chip.connections import Connection
from bridge.chip.limits import excesses
from bridge.core.activity import Array, Shape
from bridge.core.errors import InputError, ParameterError
from bridge.core.notes import tell
from lava_procs.from_lava.discovery import NEURONS, SYNAPSES, described, leaves_around
from lava_procs.from_lava.names import Names
from lava_procs.from_lava.networks import network_circuit
from lava_procs.from_lava.parts import Place, place_for, played, population, source
from lava_procs.from_lava.ports import Arrival, arrivals
from lava_procs.from_lava.synapses import synapses_of, weight_exp
from lava_procs.process import NetworkProcess


def _takes_payloads(synapses: Any) -> bool:
    return bool(np.asarray(synapses.num_message_bits.init).item() > 0)


class _Reader:
    def __init__(self, leaves: list[Any], steps: int) -> None:
        self.steps = steps
        self.neurons = [process for process in leaves if type(process) in NEURONS]
        self.networks = [process for process in leaves if isinstance(process, NetworkProcess)]
        self.heard = {process: arrivals(process.a_in) for process in self.neurons}
        self.heard |= {process: arrivals(process.s_in) for process in leaves if type(process) in SYNAPSES}
        self.names = Names(process for process in leaves if type(process) not in SYNAPSES)
        self.places: dict[Any, Place] = {}  # of each process's spikes
        self.buffers: dict[Any, Array] = {}  # steps × elements
        self.graded: set[str] = set()
        self.populations: list[Population] = []
        self.inputs: list[Source] = []
        self.connections: list[Connection] = []

    def circuit(self) -> Circuit:
        if not self.neurons and not self.networks:
            raise InputError("the graph has no neurons")
        for network in self.networks:
            self._add_network(network)
        for process in self.neurons:
            self.populations.append(population(process, self._place(process)))
        self.graded = {each.name for each in self.populations if each.graded}
        targets: dict[Any, list[Place]] = {}
        for process in self.neurons:
            for arrival in self.heard[process]:
                place = self.places[process]
                as_sent = place._replace(neurons=place.neurons[np.argsort(arrival.order)])
                if type(arrival.sender) in SYNAPSES:
                    targets.setdefault(arrival.sender, []).append(as_sent)
                else:
                    self._add_direct_input(arrival, process)
        for process, places in targets.items():
            synapses = synapses_of(process)
            for origin in self._origins(process):
                self.connections += [link for target in places for link in synapses.connections(origin, target)]
        return Circuit(self.populations, self.connections, self.steps, self.inputs)

    def _add_network(self, network: NetworkProcess) -> None:
        circuit, self.places[network] = network_circuit(network, self.names, self.steps)
        self.populations += circuit.populations
        self.connections += circuit.connections
        self.inputs += circuit.inputs

    def _conv_shape(self, process: Any) -> Shape | None:
        """The shape in which the first Conv that meets this process, untransposed, sees it."""
        for receiver, heard in self.heard.items():
            for arrival in heard:
                if arrival.sender is process and type(receiver) is Conv and arrival.keeps_order:
                    return tuple(receiver.input_shape)
                if receiver is process and type(arrival.sender) is Conv and arrival.keeps_order:
                    return tuple(arrival.sender.output_shape)
        return None

    def _place(self, process: Any) -> Place:
        conv_shape = self._conv_shape(process)
        place = self.places[process] = place_for(self.names.of(process), process.s_out.shape, conv_shape)
        if conv_shape and conv_shape[2] > 1:
            tell(f"{place.name} meets a Conv, so the circuit has its channels first, in the shape {place.shape}")
        return place

    def _played(self, arrival: Arrival) -> Array:
        """Steps × the elements of the receiving port, for one step more than the run."""
        buffer = arrival.sender
        if buffer not in self.buffers:
            data = played(buffer)
            if 1 < len(data) < self.steps:
                tell(f"{described(buffer)} holds {len(data)} steps, so Lava plays it again and again")
            self.buffers[buffer] = data[np.arange(self.steps + 1) % len(data)]
        return self.buffers[buffer][:, arrival.order]

    def _add_direct_input(self, arrival: Arrival, process: Any) -> None:
        """With no connection between them, values arrive in the step in which they are sent."""
        wiring = f"{described(arrival.sender)} is wired straight to {described(process)}"
        if type(arrival.sender) is not RingBuffer or (raster := self._played(arrival))[0].any():
            raise InputError(f"{wiring}, but in a Circuit every spike takes a step; put a Dense or Sparse between them")
        target = self.places[process]
        place = target._replace(name=self.names.unused(f"{target.name}_input"))
        tell(f"{wiring}, so the circuit's input {place.name} sends its data one step earlier")
        self.inputs.append(source(place, raster[1:]))
        self.connections.append(one_to_one(place.name, target.name, len(target.neurons), 1))

    def _origins(self, synapses: Any) -> list[Place]:
        """The places whose spikes, each passed through the connection by itself, give what Lava computes."""
        heard = self.heard[synapses]
        for sender, _ in heard:
            if type(sender) in SYNAPSES:
                raise InputError(f"{described(sender)} is wired straight to {described(synapses)}; put neurons between")
        if all(type(sender) is RingBuffer for sender, _ in heard):
            return [self._buffered_origin(synapses)]
        if len(heard) > 1 and (not _takes_payloads(synapses) or weight_exp(synapses) < 0):
            raise InputError(
                f"{described(synapses)} merges {' and '.join(described(sender) for sender, _ in heard)} before it "
                "weighs them, which a Circuit cannot; give each its own connection"
            )
        origins = [self._origin(arrival) for arrival in heard]
        if origins[0].name in self.graded and not _takes_payloads(synapses):
            raise InputError(
                f"{described(synapses)} has num_message_bits=0, so it takes each payload of "
                f"{described(heard[0].sender)} for 1, which a Circuit cannot; give it num_message_bits=24"
            )
        return origins

    def _origin(self, arrival: Arrival) -> Place:
        if arrival.sender not in self.places:  # a buffer is an input only once something hears it as it is
            unchanged = Arrival(arrival.sender, np.arange(len(arrival.order)))
            self.inputs.append(source(self._place(arrival.sender), self._played(unchanged)[:-1]))
        place = self.places[arrival.sender]
        return place._replace(neurons=place.neurons[arrival.order])

    def _buffered_origin(self, synapses: Any) -> Place:
        """Lava adds up what reaches a port. Unless that is one buffer's own data, it is an input of its own."""
        heard = self.heard[synapses]
        silence = np.zeros((self.steps, synapses.s_in.size), np.int64)
        arrived = sum((self._played(arrival)[:-1] for arrival in heard), silence)
        used = arrived if _takes_payloads(synapses) else (arrived != 0).astype(np.int64)
        if len(heard) == 1 and (used == arrived).all():
            return self._origin(heard[0])
        conv_shape = synapses.input_shape if type(synapses) is Conv else None
        place = place_for(self.names.unused(f"{synapses.name}_input"), synapses.s_in.shape, conv_shape)
        made = source(place, used)
        self.inputs.append(made if heard else replace(made, most_spikes=used.size))
        if not heard:
            tell(f"nothing feeds {described(synapses)}, so it gets the silent input {place.name}")
        if len(heard) > 1:
            tell(f"Lava adds up the buffers that feed {described(synapses)}; the input {place.name} is their sum")
        if (used != arrived).any():
            tell(f"{described(synapses)} has num_message_bits=0, so every value but 0 is a 1 in its input {place.name}")
        return place


def read_graph(process: object, steps: int) -> Circuit:
    if not isinstance(process, AbstractProcess):
        raise InputError(f"from_lava takes a Lava Process; got {type(process).__name__}")
    if isinstance(steps, bool) or not isinstance(steps, int | np.integer) or steps < 1:
        raise ParameterError(f"steps must be a whole number from 1 up; got {steps!r}")
    with leaves_around(process) as leaves:
        if any(leaf.runtime for leaf in leaves):
            tell("this graph has been run; the circuit starts from the values that its processes were made with")
        circuit = _Reader(leaves, int(steps)).circuit()
    if beyond := [str(excess) for excess in excesses(circuit) if excess.corrupts]:
        tell(f"the circuit is beyond a chip's ranges, so it can be fitted but not run: {'; '.join(beyond)}")
    return circuit

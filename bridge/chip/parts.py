"""What the networks' circuits are put together from."""

from collections.abc import Sequence
from dataclasses import dataclass

from bridge.chip.circuit import Circuit, Population, Source
from bridge.chip.connections import Connection


@dataclass(frozen=True)
class Part:
    """Some of a circuit's populations, the connections onto them, and the inputs that they bring in."""

    populations: Sequence[Population]
    connections: Sequence[Connection]
    inputs: Sequence[Source] = ()

    @classmethod
    def joined(cls, *parts: "Part") -> "Part":
        return cls(
            [population for part in parts for population in part.populations],
            [connection for part in parts for connection in part.connections],
            [source for part in parts for source in part.inputs],
        )

    def circuit(self, steps: int, inputs: Sequence[Source] = (), stop_on: str | None = None) -> Circuit:
        """The part as a whole circuit, with these inputs after its own."""
        return Circuit(self.populations, self.connections, steps, [*self.inputs, *inputs], stop_on)


def latches(name: str, shape: int | Sequence[int], vth: int) -> Population:
    """Neurons whose potential does not leak, so that they can wait without sending anything."""
    return Population(name, shape, vth, dv=0)


def graded(name: str, shape: int | Sequence[int], vth: int = 0) -> Population:
    """Neurons that keep nothing, and send on the sum of what arrived."""
    return Population(name, shape, vth, graded=True)

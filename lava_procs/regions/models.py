"""The sheet's models where it listens to the edge network's Process."""

from bridge.core.activity import Activity, Array
from lava_procs.fused import LockStepModel, PacketModel
from lava_procs.packets import Pipe
from lava_procs.regions.simulation import SheetSimulation, flooded


class FedPacketModel(PacketModel):
    """For `sv.Network`: each Lava step takes the edge network's activity, of any size, and sends it on with its own."""

    def run_spk(self) -> None:
        self.pipes = self.pipes or (Pipe(self.a_in.csp_ports[0]), Pipe(self.s_out.csp_ports[0]))
        from_edges, answers = self.pipes
        edges: Activity = from_edges.receive()
        answers.send(flooded(edges, self.params, record=bool(edges.spikes)))


class ListeningModel(LockStepModel):
    """Lock-step, in which `a_in` counts for as long as the edge neurons fire."""

    def _step(self, arrived: Array) -> Array:
        if isinstance(self.simulation, SheetSimulation) and self.held is None:
            self.simulation.hear(self._stimulus(arrived))
        return super()._step(arrived)

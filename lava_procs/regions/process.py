from bridge.core.errors import BackendError, InputError
from bridge.core.parameters import Parameters
from bridge.networks.regions.blueprint import EdgesToRegions, Regions
from bridge.networks.regions.circuit import RegionMapping
from bridge.networks.regions.parameters import RegionParameters
from lava_procs.edges.process import EdgeDetector
from lava_procs.fused import WholeFrameModel
from lava_procs.live import Chained
from lava_procs.process import NetworkProcess
from lava_procs.regions.models import FedPacketModel, ListeningModel
from lava_procs.regions.simulation import RegionSimulation, SheetSimulation


class RegionSheet(NetworkProcess):
    """The second half of the region network: it pools edge spikes, and floods a wave sheet with levels.

    With e a pixel's edge spikes in a frame, and centre a factor that is 1 on average and grows towards the frame:

        gate = e, blurred by [1, 2, 1] / 4 both ways
        lead = coarseness (threshold + centre (local_inhibition mean e nearby + global_inhibition mean e))

    The level rises. A wave recruits a pixel from the level of its gate. A leader that no wave has reached by the level
    of its lead starts a new one. Connect an EdgeDetector in the same mode, with the same duration_ms.

    a_in: H×W counts of edge spikes. In lock-step mode, the spikes themselves, in a frame's first duration_ms steps;
        the frame lasts a multiple of that. An `image` is an edge map, whose white fires at every step.
    s_out: H×W labels from 1, or in lock-step mode each pixel's one spike.
    v: H×W, of the neurons that recruit the pixels, which fire above 4: an open gate gives 4, and each neighbour 1.
    threshold: in edge spikes. A flood that has begun keeps the one that it had.
    """

    blueprint = EdgesToRegions()
    simulation = SheetSimulation

    @property
    def pinned_model(self) -> type:
        if self.takes_packets:
            return FedPacketModel
        return ListeningModel if self.lock_step else WholeFrameModel

    def check_wiring(self) -> None:
        super().check_wiring()
        for port in self.a_in.get_src_ports():
            edges = port.process
            if isinstance(edges, EdgeDetector) and self.held is None:
                if edges.lock_step != self.lock_step:
                    raise InputError("give RegionSheet and the EdgeDetector that feeds it the same lock_step")
                duration = self.params.duration_ms
                # In lock-step their frames must start together. Whole frames need only counts that are small enough.
                sent_steps = edges.params.frame_steps if self.lock_step else edges.params.steps
                suits = sent_steps == duration if self.lock_step else edges.params.duration_ms <= duration
                if not suits:
                    raise InputError(
                        f"RegionSheet listens for duration_ms={duration} steps, but a frame of the EdgeDetector that "
                        f"feeds it has {sent_steps}"
                    )

    def refuse_a_chip(self) -> None:
        """Called under a chip's run configuration, where Lava would use the CPU without a word."""
        raise BackendError("RegionSheet runs on the CPU alone; RegionFinder becomes the whole circuit for a chip")


class RegionFinder(NetworkProcess, Chained):
    """The whole region network as one Process: an EdgeDetector's neurons, and then a RegionSheet's.

    Those two give the equations. The edge neurons are those of EdgeDetector(directions=4, output_weight_mv=50,
    surround=0), with the gains and scales below.

    a_in: what `encode` makes of an image, as for EdgeDetector: H×W or 3×H×W, from 0 to 1.
    s_out: H×W labels from 1, or in lock-step mode each pixel's one spike.
    v: H×W, of the neurons that recruit the pixels, which fire above 4: an open gate gives 4, and each neighbour 1.
    threshold: in edge spikes. A flood that has begun keeps the one that it had.
    """

    blueprint = Regions()
    circuit = RegionMapping()
    simulation = RegionSimulation

    @classmethod
    def chain(cls, params: Parameters) -> list[NetworkProcess]:
        assert isinstance(params, RegionParameters)
        return [EdgeDetector(**vars(params.edges)), RegionSheet(**vars(params.sheet))]

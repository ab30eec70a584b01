from bridge.edges.blueprint import BLUEPRINT
from lava_procs.edges.simulation import EdgeSimulation
from lava_procs.fused import NetworkProcess


class EdgeDetector(NetworkProcess):
    """Edge detection.

    a_in: brightness in [0, 1], H×W, or the 3×H×W that `encode` makes of a colour image.
    s_out: H×W spike counts, or in lock-step mode the output layer's spikes.
    """

    blueprint = BLUEPRINT
    simulation = EdgeSimulation

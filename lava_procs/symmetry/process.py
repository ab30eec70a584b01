from bridge.networks.symmetry.blueprint import Symmetry
from bridge.networks.symmetry.circuit import SymmetryMapping
from lava_procs.process import NetworkProcess
from lava_procs.symmetry.simulation import SymmetrySimulation


class SymmetryDetector(NetworkProcess):
    """Mirror-symmetry density: a coincidence detector at each pixel (George et al., 2021).

    All points fire at step 0, and reach each detector within `radius` after their distance. With h the weight that
    arrives in a step, a detector follows

        v <- max(v·(1 - leak) + score(h) - constant_leak, 0);  at v >= threshold it sends v, and v <- 0

    score(h) is h itself for scoring=count, and (h - mean) / deviation, against chance, for zscore.

    a_in: the input points' whole-number weights from 0 to 255, H×W, or 2×H×W for two sets.
    EdgeDetector(preset="contours") can feed it directly.
    s_out: the H×W read-out of the payloads, or in lock-step mode the output layer's graded spikes. Both are in
    1/256 of the density's unit.
    v: the last detector layer's potentials, in 1/256 too. With leak=1 a value that you set is gone after a step, and
    with layers or feedback each new epoch clears it. For sets=inter, or set_scheme=exact, the output layer is
    `combined`, which keeps no potential: v is then 0.
    threshold: that of all detectors, in whole coincidences or standard deviations.
    """

    blueprint = Symmetry()
    circuit = SymmetryMapping()
    simulation = SymmetrySimulation
    graded_output = True

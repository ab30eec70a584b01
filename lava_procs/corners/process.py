from bridge.networks.corners.blueprint import Corners
from bridge.networks.corners.circuit import CornerMapping
from lava_procs.corners.simulation import CornerSimulation
from lava_procs.process import NetworkProcess


class CornerDetector(NetworkProcess):
    """Corners and segment endpoints, by a spiking 3D Hough transform.

    Edge pixels excite chains of Hough neurons, from which the neurons u, s and c send one spike for each edge pixel
    along a short piece of line. Those drive the pattern neurons p1 (a segment's end) and p2 (a corner's arm):

        input to p1 = c - endpoint_penalty·(c at the sides) - overrun_penalty·eta·delta_p·(u beyond the end)
        input to p2 = c - corner_penalty·(s at the sides)
        potential <- sign(potential)·max(|potential| - leak, 0) + input;  at the threshold, spike and return to 0

    n5 fires where two p2 neurons meet at a corner's angle. Each p1 or n5 spike is a vote for the edge pixels in its
    cell. The output layer has a neuron for each pixel:

        v <- v + vote·(spikes that arrive)    for the first eta·delta_p + 6 steps
        v <- v + 1                            from then on; the first to fire silences itself and its window

    a_in: H×W edge spikes as 0 and 1, or the codes with directions that `encode` makes.
        EdgeDetector(preset="contours") can feed it directly.
    s_out: H×W votes at the detected points, or in lock-step mode the output layer's spikes.
        margin_px and crowded_share act on the result alone, after these.

    v is in steps of that rise, and one vote is (window_px // 2 + 1)² of them. A frame starts with v at head starts
    of less than a vote, which break ties. threshold is that of p1, in spikes. The lower it is, the more votes a
    pixel can get, and the more steps a frame takes.
    """

    blueprint = Corners()
    circuit = CornerMapping()
    simulation = CornerSimulation

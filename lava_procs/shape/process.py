from bridge.networks.shape.blueprint import ShapeRecognition
from bridge.networks.shape.circuit import ShapeMapping
from lava_procs.process import NetworkProcess
from lava_procs.shape.simulation import ShapeSimulation


class ShapeMemory(NetworkProcess):
    """A Ripple Pond that keeps its sectors apart, memory neurons that read it, and a race that finds the best of them.

    With d a disc, b a time bin and s a sector:

        bins[d, b, s]    = Σ over rings and arms of lit sensors, with Gaussian weights in both
        pattern[d, b, s] = gain[b] · the number of thresholds that bins[d, b, s] reaches
        memory[e, turn]  = Σ weights[e, d, b, s] · pattern[d, b, s + turn], and likewise for the mirrored pattern
        winner[e]        fires if example e has the largest memory // 64, and that is above 0

    a_in: discs × rings × arms of lit sensors (0 or 1), as `encode` makes them.
    s_out: for each example, whether its winner neuron fired in the frame, or in lock-step mode in that step.
    v: the winner neurons' potentials, in weights: -1 while the inhibitor holds them back, and otherwise 0. The next
        step overwrites it, so setting it changes no spike.
    threshold: the gradient that fires a sensor. It acts in the front end, from the next frame. A memory that you
        give fixes it.
    """

    blueprint = ShapeRecognition()
    circuit = ShapeMapping()
    simulation = ShapeSimulation

from bridge.networks.edges.blueprint import Edges
from bridge.networks.edges.circuit import EdgeMapping
from lava_procs.edges.simulation import EdgeSimulation
from lava_procs.process import NetworkProcess


class EdgeDetector(NetworkProcess):
    """Edge detection: a neuron for each pixel and oriented filter, and an output neuron for each pixel.

    With K a filter, and S the spikes of a pixel's filter neurons in one step:

        filters:  tau_synapse du/dt = gain (K correlated with the stimulus) - u
        output:   tau_synapse du/dt = -u,  and at each step  u += output_weight (S - surround * mean S nearby)
        both:     tau_membrane dv/dt = u - v;  where v > threshold, a spike, and v = 0

    The last line is neuron="reduced". With "conductance", excitation and inhibition open conductances instead. With
    "hodgkin_huxley", u / threshold sets the current into a full Hodgkin-Huxley neuron, which has no reset.

    With thin=True, as in preset="contours", neurons without a leak take the place of that output layer. They add up
    the filters' spikes for duration_ms, with P for S under a small Gaussian:

        rivals:  v += a neighbour's P - the pixel's own P, or a like difference;  at the end, a spike where v > 0
        crests:  a spike where the rivals leave the pixel above both neighbours across the edge
        lines:   v += output_weight (P + collinear * S along a line - surround * mean S nearby - inhibitor * mean S)
        output:  fires at every step, once its pixel has had a crest's spike and a line's

    The lines' threshold then falls to 0 in `levels` steps of `threshold`, so a stronger line fires sooner.

    a_in: what `encode` makes of an image, from 0 to 1: brightness to the power gamma, H×W, or 3×H×W with the
        red-green and blue-yellow channels.
    s_out: H×W spike counts, or in lock-step mode the output layer's spikes. With thin=True a whole frame gives 1 on
        the contours and 0 elsewhere, which CornerDetector and SymmetryDetector take as it is.
    v: H×W, in mV above rest, after any reset. With thin=True, 1 for each line's spike and directions / 2 for a crest's.
    threshold: in mV above rest, for both layers.
    """

    blueprint = Edges()
    circuit = EdgeMapping()
    simulation = EdgeSimulation

    def sends_plain_spikes(self) -> bool:
        return self.params.thin or super().sends_plain_spikes()

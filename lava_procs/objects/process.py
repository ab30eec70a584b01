from bridge.networks.objects.blueprint import Objects
from bridge.networks.objects.circuit import ObjectMapping
from lava_procs.objects.simulation import ObjectSimulation
from lava_procs.process import NetworkProcess


class ObjectFinder(NetworkProcess):
    """Objects counted and outlined, by integer LIF neurons.

    With c a pixel's contrast, and T the threshold:

        on         fires where c > T + 1.5·noise; ladders of neurons read the noise and the peak
        strong     fires where c > 0.75·noise + peak_share·peak
        crests     fires where c > local_share·(mean of c nearby) + peak_share·peak/4
        figure     fires where all three do
        ground     a wave over the background; what it cannot reach is inside an object
        core       fires until a wave from the outline stops it, so its spikes count the pixel's depth
        pixels     fire once, in waves that start at the deepest places and sink level by level

    a_in: H×W contrast in sixteenths of a grey level, plus 4080, as `encode` makes it of an image.
    s_out: H×W labels, or in lock-step mode the pixel neurons' spikes.
    v: the pixel neurons' potentials, H×W, in 1/64 of a weight. They keep only 1/4096 from step to step, and fire
        above 0, so setting one to 4096 starts a wave there.
    threshold: in grey levels of 255. It is the ON cells', which fire in a frame's step 6, counted from 0.
    """

    blueprint = Objects()
    circuit = ObjectMapping()
    simulation = ObjectSimulation

from bridge.networks.axes.blueprint import Axes
from bridge.networks.axes.circuit import AxisMapping
from lava_procs.axes.simulation import AxisSimulation
from lava_procs.process import NetworkProcess


class AxisDetector(NetworkProcess):
    """Mirror axes: direction-selective spikes travel along lanes, and meet midway on a candidate axis.

    Every cell with an edge fires at step 0, and its spike travels both ways along its lane, a cell a step. With L and R
    the eight edge channels that reach a detector from the left and the right in one step, it sends

        (Σ L[k]·R[mirror image of k] - 29/256·ΣL·ΣR) · (likeness of the two colours)²

    Pools add what neighbouring detectors send, and release it after the longest delay. In the next step, the last,
    an axis neuron adds a row of pools into v, and sends v if that is above the threshold.

    a_in: directions × 11 channels × lanes × cells, whole numbers from 0 to 255, as `encode` makes them from a picture
    of any size.
    s_out: the axis neurons' graded spikes, as directions × 3 lengths × pools × positions. docs/axes.md gives their
    places, and the payload that stands for a score of 1.
    v: the axis neurons' potentials. They do not leak, so a value that you set adds to the frame's evidence.
    threshold: that of the axis neurons, as a score.
    """

    blueprint = Axes()
    circuit = AxisMapping()
    simulation = AxisSimulation
    graded_output = True

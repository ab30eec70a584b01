"""The axes network, with coincidence=and, as an integer circuit.

    lanes -> on_cells, between_cells -> detectors -> pools -> axes        the last three are graded

A stock neuron cannot multiply, so a detector becomes eight LIF neurons, one for each edge channel. Each needs a spike
from the left and its mirror image from the right in one step. `detectors` counts them.

Nor can a stock neuron both hold a sum and send it. So each detector reaches its pools once with every delay, and at
one step they hear all of the frame together. Before and after it they hear a part, which the read-out ignores.
"""

from math import prod

import numpy as np
from scipy import sparse

from bridge.chip.circuit import Circuit, Population, Source
from bridge.chip.connections import Bundle, Convolution, Projection
from bridge.chip.mapping import ChipMapping, inexpressible
from bridge.chip.parts import graded
from bridge.core.activity import NO_SPIKES, Activity, Array, Shape, Spikes
from bridge.networks.axes import synapses
from bridge.networks.axes.parameters import AxisParameters
from bridge.networks.axes.wiring import EDGE_CHANNELS, MIRRORED, Wiring, as_sent, wire

ANDS = "on_cells", "between_cells"  # for the even and the odd positions
AND_WEIGHT, AND_THRESHOLD = 2, 3  # midway between one spike and two, so that NIR's unrounded neurons agree
LATENESS = 1  # counting the ANDs takes a step that the fused detectors do not need


def _delay_lines(wiring: Wiring, parity: int) -> Convolution:
    """A neuron between two cells has the number of the left one."""
    reach, channels = wiring.longest_delay, np.arange(EDGE_CHANNELS)
    kernel, delays = np.zeros((EDGE_CHANNELS, EDGE_CHANNELS, 1, 2 * reach + 1), int), np.zeros((1, 2 * reach + 1), int)
    for step in range(1, reach + 1):
        left, right = reach - step + parity, reach + step
        kernel[channels, channels, 0, left] = kernel[channels, MIRRORED, 0, right] = AND_WEIGHT
        delays[0, [left, right]] = step - 1
    kernels = np.tile(kernel, (wiring.directions, 1, 1, 1))
    return Convolution("lanes", ANDS[parity], kernels, (0, reach), delays, groups=wiring.directions)


def _counting(wiring: Wiring, parity: int) -> Bundle:
    count, plane = wiring.directions * EDGE_CHANNELS * wiring.cells**2, wiring.cells**2

    def pairs() -> tuple[Array, Array]:
        ands = np.arange(count)
        return ands, 2 * (ands // (EDGE_CHANNELS * plane) * plane + ands % plane) + parity

    return Bundle(ANDS[parity], "detectors", pairs, count, fan_in=EDGE_CHANNELS, weight=1)


def _matrix(listed: synapses.Synapses, source: Shape, target: Shape) -> sparse.csr_matrix:
    return sparse.csr_matrix((listed.values, (listed.targets, listed.sources)), (prod(target), prod(source)))


class AxisMapping(ChipMapping[AxisParameters]):
    output = "axes"
    also_read = ("pools",)

    def circuit(self, size: Shape, params: AxisParameters) -> Circuit:
        if params.coincidence != "and":
            raise inexpressible("detectors that multiply two graded spikes", "the preset chip, or coincidence=and")
        wiring = wire(params)
        shapes, planes = wiring.shapes, (wiring.directions * EDGE_CHANNELS, wiring.cells, wiring.cells)
        pooling = _matrix(synapses.onto_pools(wiring), shapes["detectors"], shapes["pools"])
        return Circuit(
            inputs=[Source("lanes", planes, largest=1, most_spikes=prod(planes))],
            populations=[
                *(Population(name, planes, vth=AND_THRESHOLD) for name in ANDS),
                graded("detectors", prod(shapes["detectors"])),
                graded("pools", prod(shapes["pools"])),
                graded("axes", prod(shapes["axes"]), vth=wiring.threshold),
            ],
            connections=[
                *(link(wiring, parity) for link in (_delay_lines, _counting) for parity in (0, 1)),
                *(Projection("detectors", "pools", pooling, delay) for delay in range(wiring.longest_delay)),
                Projection("pools", "axes", _matrix(synapses.onto_axes(wiring), shapes["pools"], shapes["axes"])),
            ],
            steps=wiring.steps + LATENESS + wiring.longest_delay - 1,  # until the last partial sum has passed
        )

    def input_spikes(self, stimulus: Array, params: AxisParameters) -> dict[str, Spikes]:
        return {"lanes": Spikes.at_step(0, stimulus[:, :EDGE_CHANNELS] > 0)}

    def translate(self, run: Activity, circuit: Circuit, stimulus: Array, params: AxisParameters) -> Activity:
        wiring = wire(params)
        release = wiring.release_step
        late = {name: run.spikes.get(name, NO_SPIKES).later(-LATENESS) for name in ("detectors", "pools", "axes")}
        spikes = {
            "lanes": Spikes.at_step(0, as_sent(stimulus, params).sum(axis=1)),
            "detectors": late["detectors"],
            "pools": late["pools"][late["pools"].steps == release],
            "axes": late["axes"][late["axes"].steps == release + 1],
        }
        pools, fired = spikes["pools"].dense_at(release, circuit.size("pools")), spikes["axes"]
        assert fired.values is not None
        outputs: dict[str, Array] = {
            "pools": pools.reshape(wiring.shapes["pools"]),
            "neurons": fired.neurons,
            "payloads": fired.values,
        }
        return Activity(wiring.steps, outputs, spikes)

"""The NIR graph that snnTorch and Norse run rightly: one chain of weights and neurons, from `input` to `output`.

Neither reads a Delay or a second Input, and snnTorch refuses a v_leak. Where two branches meet, Norse can lose one of
them, so the graph has no branches.
"""

import json
from collections.abc import Sequence
from itertools import accumulate, pairwise
from math import prod
from typing import Any, NamedTuple

import nir
import numpy as np

from bridge.chip.circuit import FORGET, SCALE, Circuit, Population
from bridge.chip.connections import Convolution
from bridge.chip.limits import refuse_corruption
from bridge.chip.to_nir.kernels import Window, in_window, reach, square_window, ungrouped_kernel
from bridge.chip.to_nir.nodes import VALUES_PER_NEURON, Graph, cuba_fields, refuse_if_too_large
from bridge.chip.to_nir.unrolling import CLOCK, Copy, Layer, Wire, part_shapes, unrolled
from bridge.core.activity import Array, Shape, spikes_of_one_neuron

DT_S = 1e-4  # snnTorch assumes it
THRESHOLD_MARGIN = 0.5 / SCALE  # half the last bit of v, so that float32 cannot tip a potential that equals vth


class Layout(NamedTuple):
    """Where a layer's members lie in its node: as channels, each centred in the largest plane, or else end to end."""

    shape: Shape
    corners: dict[Copy, Shape]
    shapes: dict[Copy, Shape]

    def place(self, member: Copy) -> tuple[slice, ...]:
        return tuple(
            slice(start, start + side) for start, side in zip(self.corners[member], self.shapes[member], strict=True)
        )


class Kernel(NamedTuple):
    """The geometry that all wires between two layers share."""

    window: Window
    stride: tuple[int, int]


def _end_to_end(layer: Layer, shapes: dict[str, Shape]) -> Layout:
    sizes: dict[Copy, Shape] = {member: (prod(shapes[member.name]),) for member in layer.members}
    *starts, total = accumulate((size for (size,) in sizes.values()), initial=0)
    return Layout((total,), {member: (start,) for member, start in zip(sizes, starts, strict=True)}, sizes)


def _as_channels(layer: Layer, shapes: dict[str, Shape]) -> Layout | None:
    own = {member: shapes[member.name] for member in layer.members}
    if any(len(shape) != 3 for shape in own.values()):
        return None
    height, width = (max(shape[axis] for shape in own.values()) for axis in (1, 2))
    corners: dict[Copy, Shape] = {}
    channels = 0
    for member, shape in own.items():
        corners[member] = (channels, (height - shape[1]) // 2, (width - shape[2]) // 2)
        channels += shape[0]
    return Layout((channels, height, width), corners, own)


def _shared_kernel(wires: list[Wire], before: Layout | None, after: Layout | None) -> Kernel | None:
    """The geometry of one Conv2d that holds all the wires, or None if there is none."""
    links = [wire.link for wire in wires if isinstance(wire.link, Convolution)]
    if not (before and after) or len(links) < len(wires) or len({tuple(link.stride) for link in links}) > 1:
        return None
    if any(shape[1:] != after.shape[1:] for shape in after.shapes.values()):  # its margin would fire too
        return None
    offsets = np.concatenate(
        [np.add(reach(link), before.corners[wire.source][1:]) for wire, link in zip(wires, links, strict=True)]
    )
    stride = links[0].stride
    window = square_window(offsets.min(axis=0), offsets.max(axis=0), stride, before.shape[1:], after.shape[1:])
    return Kernel(window, stride) if window else None


def _gains(layer: Layer) -> dict[Copy, float]:
    """snnTorch has one threshold for a layer. All members take the first one's, and weights in proportion."""
    if not layer.neurons:
        return dict.fromkeys(layer.members, 1.0)
    thresholds = [population.vth + THRESHOLD_MARGIN for population in layer.neurons]
    return {member: thresholds[0] / own for member, own in zip(layer.members, thresholds, strict=True)}


def _convolution(layer: Layer, kernel: Kernel, before: Layout, after: Layout) -> Any:
    side, padding = kernel.window
    weights, gains = np.zeros((after.shape[0], before.shape[0], side, side), np.float32), _gains(layer)
    for source, target, link, delay in layer.wires:
        assert isinstance(link, Convolution)
        first_tap = reach(link)[0] + before.corners[source][1:]
        part = in_window(ungrouped_kernel(link, delay), first_tap, link.dilation, kernel.window)
        weights[after.place(target)[0], before.place(source)[0]] += gains[target] * part
    return nir.Conv2d(before.shape[1:], weights, kernel.stride, padding, 1, 1, np.zeros(len(weights), np.float32))


def _matrix(layer: Layer, shapes: dict[str, Shape], before: Layout, after: Layout) -> Any:
    weights, gains = np.zeros((*after.shape, *before.shape), np.float32), _gains(layer)
    for source, target, link, delay in layer.wires:
        synapses = link.entries(shapes[link.source], shapes[link.target])
        synapses = synapses.only(synapses.delays == delay)
        block = weights[after.place(target)[0], before.place(source)[0]]
        np.add.at(block, (synapses.targets, synapses.sources), synapses.weights * gains[target] * 2.0**link.weight_exp)
    return nir.Linear(weights)


def _cuba_fields(population: Population) -> dict[str, float]:
    fields = cuba_fields(population, DT_S)
    if population.dv == FORGET and population.vth < SCALE:  # the circuit rounds away the 1/4096 that is left of v
        fields |= {"tau_mem": DT_S, "r": 1}
    return fields


def _neurons(layer: Layer, layout: Layout) -> Any:
    fields = {name: np.zeros(layout.shape) for name in _cuba_fields(layer.neurons[0])}
    for member, population in zip(layer.members, layer.neurons, strict=True):
        for name, value in _cuba_fields(population).items():
            fields[name][layout.place(member)] = value
    fields["v_threshold"][...] = layer.neurons[0].vth + THRESHOLD_MARGIN
    return nir.CubaLIF(**fields)


class PortableGraph:
    def __init__(self, circuit: Circuit, outputs: Sequence[str], steps: int) -> None:
        self._circuit, self._steps, self._shapes = circuit, steps, part_shapes(circuit)
        self._layers = unrolled(circuit, outputs, steps)
        self._flat = [_end_to_end(layer, self._shapes) for layer in self._layers]
        stacked = [_as_channels(layer, self._shapes) for layer in self._layers]
        # NIR can flatten but not reshape, so all after the first matrix are matrices.
        self._kernels: dict[int, Kernel] = {}
        for depth, (before, after) in enumerate(pairwise(stacked), start=1):
            if not (kernel := _shared_kernel(self._layers[depth].wires, before, after)):
                break
            self._kernels[depth] = kernel
        last_stacked = max(self._kernels, default=-1)
        self._layouts = [
            layout if layout and depth <= last_stacked else self._flat[depth] for depth, layout in enumerate(stacked)
        ]
        refuse_if_too_large(sum(map(self._stored_values, range(1, len(self._layers)))))
        refuse_corruption(circuit)

    def _stored_values(self, depth: int) -> int:
        before, after = (layout.shape for layout in self._layouts[depth - 1 : depth + 1])
        kernel = self._kernels.get(depth)
        weights = before[0] * after[0] * kernel.window.side**2 if kernel else prod(before) * prod(after)
        return weights + VALUES_PER_NEURON * prod(after)

    @property
    def has_clock(self) -> bool:
        return any(member.name == CLOCK for member in self._layers[0].members)

    def _contents(self, depth: int) -> str:
        layout = self._layouts[depth]
        return json.dumps(
            [
                {**member._asdict(), "at": corner, "shape": layout.shapes[member]}
                for member, corner in layout.corners.items()
            ]
        )

    def graph(self) -> Any:
        graph = Graph()
        last = graph.add("input", nir.Input(np.array(self._layouts[0].shape)))
        for depth, (before, after) in enumerate(pairwise(self._layouts), start=1):
            layer = self._layers[depth]
            if depth in self._kernels:
                weights = _convolution(layer, self._kernels[depth], before, after)
            else:
                weights = _matrix(layer, self._shapes, self._flat[depth - 1], after)
                if len(before.shape) == 3:  # counted from the end, so that a batch may come first
                    last = graph.add("flatten", nir.Flatten(np.array(before.shape), start_dim=-3), last)
            last = graph.add(f"weights{depth}", weights, last)
            if layer.neurons:
                last = graph.add(f"neurons{depth}", _neurons(layer, after), last)
        graph.add("output", nir.Output(np.array(self._layouts[-1].shape)), last)
        metadata = {"dt": DT_S, "steps": self._steps, "input": self._contents(0), "output": self._contents(-1)}
        return nir.NIRGraph(graph.nodes, graph.edges, metadata=metadata)

    def input(self) -> Array:
        """The circuit's input spikes, as steps × the shape of the node `input`."""
        layout = self._layouts[0]
        refuse_if_too_large(self._steps * prod(layout.shape))
        given = self._circuit.input_spikes() | {CLOCK: spikes_of_one_neuron(np.arange(self._steps))}
        frames = np.zeros((self._steps, *layout.shape), np.float32)
        for member, shape in layout.shapes.items():
            spikes = given[member.name].later(member.lag)
            spikes = spikes[spikes.steps < self._steps]
            within = np.unravel_index(spikes.neurons, shape)
            places = (spikes.steps, *np.add(np.transpose(within), layout.corners[member]).T)
            frames[places] = 1 if spikes.values is None else spikes.values
        return frames

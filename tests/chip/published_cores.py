"""Networks whose per-core reports from Intel's compiler are saved in lava-dl's NetX notebooks, rebuilt as circuits."""

from typing import NamedTuple

import numpy as np

import spikevision as sv
from bridge.chip.bundles import all_to_all
from bridge.chip.circuit import Source


class Layer(NamedTuple):
    channels: int
    cores: int  # as reported
    kernel: int = 0  # 0 for a dense layer
    stride: tuple = (1, 1)
    padding: tuple = (0, 0)


def padded(channels, cores, stride=1):
    return Layer(channels, cores, 3, (stride, stride), (1, 1))


YOLO_KP = (
    (3, 448, 448),
    [
        *(padded(channels, cores, 2) for channels, cores in [(16, 224), (32, 112), (64, 56), (128, 28)]),
        *(padded(256, 56), padded(256, 16, 2), padded(512, 32), Layer(256, 14, 1), padded(512, 32), Layer(48, 4, 1)),
    ],
)
PILOTNET = (
    (3, 200, 66),
    [
        *(Layer(channels, cores, 3, (2, 2)) for channels, cores in [(24, 25), (36, 13), (48, 3)]),
        *(Layer(64, 3, 3, (1, 2), (0, 1)), Layer(64, 2, 3), Layer(100, 12), Layer(50, 1), Layer(10, 1), Layer(1, 1)),
    ],
)
OXFORD = (200,), [Layer(256, 3), Layer(200, 2)]


def as_circuit(shape, layers):
    source, populations, links = Source("layer0", shape, 1, 0), [], []
    for number, layer in enumerate(layers, 1):
        ends = f"layer{number - 1}", f"layer{number}"
        if layer.kernel:
            kernel = np.ones((layer.channels, shape[0], layer.kernel, layer.kernel), np.int8)
            links.append(sv.Convolution(*ends, kernel, layer.padding, stride=layer.stride))
            sides = (np.add(shape[1:], np.multiply(2, layer.padding)) - layer.kernel) // layer.stride + 1
            shape = (layer.channels, *sides.tolist())
        else:
            links.append(all_to_all(*ends, int(np.prod(shape)), layer.channels, 1))
            shape = (layer.channels,)
        populations.append(sv.Population(ends[1], shape, vth=1))
    return sv.Circuit(populations, links, 1, [source])

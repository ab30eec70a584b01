"""Convolutions in the one form whose shapes the nir package infers rightly: a square kernel, and no groups."""

from typing import NamedTuple

import numpy as np

from bridge.chip.connections import Convolution
from bridge.core.activity import Array, Shape


class Window(NamedTuple):
    side: int  # of the kernel
    padding: tuple[int, int]


def ungrouped_kernel(link: Convolution, delay: int) -> Array:
    """The weights with that delay, from every source channel to every target channel, and times 2^weight_exp."""
    kernel = link.kernel * (np.asarray(link.delays) == delay) * 2.0**link.weight_exp
    targets_per_group, sources_per_group = len(kernel) // link.groups, kernel.shape[1]
    whole = np.zeros((len(kernel), sources_per_group * link.groups, *kernel.shape[2:]))
    for target, weights in enumerate(kernel):
        first_source = target // targets_per_group * sources_per_group
        whole[target, first_source : first_source + sources_per_group] = weights
    return whole


def kernel_delays(link: Convolution) -> list[int]:
    delays = np.broadcast_to(link.delays, link.kernel.shape[2:])
    return [int(delay) for delay in np.unique(delays[link.kernel.any(axis=(0, 1))])]


def square_window(first: Array, last: Array, stride: Shape, source: Shape, target: Shape) -> Window | None:
    """The smallest square kernel and padding that turn the source's height and width into the target's, if any do.

    `first` and `last` are the (down, across) offsets between which it must have taps.
    """

    def padding_for(side: int, axis: int) -> int | None:
        for padding in range(max(0, -int(first[axis])), side - int(last[axis])):
            if (source[axis] + 2 * padding - side) // stride[axis] + 1 == target[axis]:
                return padding
        return None

    smallest = int((last - first).max()) + 1
    for side in range(smallest, smallest + 2 * int(max(*abs(first), *abs(last), *stride)) + 2):
        down, across = padding_for(side, 0), padding_for(side, 1)
        if down is not None and across is not None:
            return Window(side, (down, across))
    return None


def reach(link: Convolution) -> tuple[Array, Array]:
    """The offsets of its first and its last tap: the target pixel p hears the source pixel p·stride + offset."""
    first = -np.array(link.padding)
    return first, first + np.multiply(link.dilation, np.subtract(link.kernel.shape[2:], 1))


def in_window(kernel: Array, first: Array, dilation: Shape, window: Window) -> Array:
    """The kernel among zeros, with its first tap at that offset."""
    square = np.zeros((*kernel.shape[:2], window.side, window.side))
    top, left = first + window.padding
    square[:, :, top :: dilation[0], left :: dilation[1]][:, :, : kernel.shape[2], : kernel.shape[3]] = kernel
    return square

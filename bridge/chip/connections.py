"""The synapses of a circuit. Each kind can be counted without being built.

A spike sent at step t with delay d arrives at step t + 1 + d. The spikes of one step that pass
through one part of a connection (see `Entries.by_sign`) with one delay are summed, multiplied by
2^weight_exp, and rounded down.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from math import ceil, prod
from typing import Any, NamedTuple, Protocol, TypeGuard

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from bridge.core.activity import Array, Shape
from bridge.core.errors import InputError

MAX_CONV_SETTING = 127  # Lava's Conv keeps its kernel size, padding, stride, dilation and groups in a signed byte


def _must_split_by_sign(weights: Array) -> bool:
    return bool((weights > 0).any() and (weights < 0).any() and (weights & 1).any())


def _parts(weights: Array) -> int:
    return 2 if _must_split_by_sign(weights) else int(len(weights) > 0)


def _largest_stored(weights: Array) -> int:
    """The size of the largest weight. Among even weights of both signs -256 counts as 255, since Lava can hold it."""
    holds_256 = weights.max(initial=0) > 0 and not _must_split_by_sign(weights)
    return int(abs(np.where((weights == -256) & holds_256, -255, weights)).max(initial=0))


class SparseMatrix(Protocol):
    def tocsr(self) -> object: ...


class Entries(NamedTuple):
    sources: Array
    targets: Array
    weights: Array
    delays: Array

    def by_sign(self) -> list["Entries"]:
        """Lava drops the lowest bit of mixed-sign weights, so odd ones go in one connection a sign."""
        if _must_split_by_sign(self.weights):
            return [self.only(self.weights > 0), self.only(self.weights < 0)]
        return [self] if len(self.weights) else []

    def only(self, chosen: Array) -> "Entries":
        return Entries(*(column[chosen] for column in self))


class Taps(NamedTuple):
    """A convolution's weights that reach the image, one a row."""

    source_channels: Array
    target_channels: Array
    offsets: Array  # (down, across): the target pixel p listens to the source pixel p·stride + offset
    first: Array  # (row, column) of the first target pixel that has this synapse
    stop: Array  # one beyond the last
    weights: Array
    delays: Array

    def uses(self) -> Array:
        return np.asarray((self.stop - self.first).prod(axis=1))


class Census(NamedTuple):
    synapses: int
    largest_weight: int  # in size
    longest_delay: int
    sums: Array  # the most that one neuron's positive and its negative weights add up to: 2 × target channels, or 2 × 1
    fan_out: float  # of a source neuron, on average
    fan_in: int  # of one target neuron, at most
    parts: int  # the connections that Lava needs for it; see `Entries.by_sign`


def whole_numbers(values: Any, what: str) -> Array:
    array = np.asarray(values)
    if array.dtype.kind not in "buif" or not np.isfinite(array).all() or (array != np.rint(array)).any():
        raise InputError(f"{what} must be whole numbers; Lava would truncate them")
    return array.astype(np.int64)


def _shape(matrix: Any) -> Shape:
    return tuple(np.shape(matrix))


def _delays(values: Any, what: str) -> Array:
    delays = whole_numbers(values, f"the delays of {what}")
    if (delays < 0).any():
        raise InputError(f"the delays of {what} cannot be negative")
    return delays


@dataclass(frozen=True, eq=False)
class Projection:
    """`weights` is targets × sources, dense or sparse. `delays` is one number, or a matrix like it."""

    source: str
    target: str
    weights: ArrayLike | SparseMatrix
    delays: ArrayLike | SparseMatrix = 0
    weight_exp: int = 0

    def check(self, source: Shape, target: Shape) -> None:
        wanted, name = (prod(target), prod(source)), f"{self.source} -> {self.target}"
        if _shape(self.weights) != wanted or _shape(self.delays) not in ((), wanted):
            raise InputError(f"{name} needs matrices of shape {wanted}, targets × sources; got {_shape(self.weights)}")
        delayed = sparse.csr_matrix(self.delays).count_nonzero() if _shape(self.delays) else 0
        if delayed > np.count_nonzero(self._entries.delays):
            raise InputError(f"{name} has a delay where it has no weight; Lava would drop it")

    @cached_property
    def _entries(self) -> Entries:
        name = f"{self.source} -> {self.target}"
        targets, sources, weights = sparse.find(sparse.csr_matrix(self.weights))
        if not _shape(self.delays):
            delays = np.full(len(sources), self.delays)
        elif len(sources):
            delays = np.asarray(sparse.csr_matrix(self.delays)[targets, sources]).ravel()
        else:
            delays = np.empty(0, int)
        return Entries(sources, targets, whole_numbers(weights, f"the weights of {name}"), _delays(delays, name))

    def entries(self, source: Shape, target: Shape) -> Entries:
        return self._entries

    def census(self, source: Shape, target: Shape) -> Census:
        _, targets, weights, delays = self._entries
        sums = np.array([[np.bincount(targets, (sign * weights).clip(min=0), 1).max()] for sign in (1, -1)])
        largest, longest = _largest_stored(weights), int(delays.max(initial=0))
        fan_in = int(np.bincount(targets, minlength=1).max())
        return Census(len(weights), largest, longest, sums, len(weights) / prod(source), fan_in, _parts(weights))


@dataclass(frozen=True, eq=False)
class Convolution:
    """Correlation of channels × H × W with a kernel of out × in × height × width, over zero padding.

    `padding`, `stride` and `dilation` are (down, across). With `groups`, the channels are split into that many equal
    groups, each with its own kernels, so that the kernel's `in` is the channels of one group.
    """

    source: str
    target: str
    kernel: NDArray[np.integer[Any]] | NDArray[np.floating[Any]]
    padding: tuple[int, int] = (0, 0)
    delays: ArrayLike = 0  # one number, or one for each of the kernel's height × width
    weight_exp: int = 0
    stride: tuple[int, int] = (1, 1)
    dilation: tuple[int, int] = (1, 1)
    groups: int = 1

    def __post_init__(self) -> None:
        object.__setattr__(self, "kernel", np.asarray(self.kernel))  # it may come as nested lists

    def check(self, source: Shape, target: Shape) -> None:
        name = f"{self.source} -> {self.target}"
        kernel = whole_numbers(self.kernel, f"the weights of {name}")
        for what, least in (("padding", 0), ("stride", 1), ("dilation", 1)):
            pair = whole_numbers(getattr(self, what), f"the {what} of {name}")
            if pair.shape != (2,) or pair.min() < least:
                raise InputError(f"the {what} of {name} must be two numbers, from {least} up")
        if (
            kernel.ndim != 4
            or len(source) != 3
            or kernel.shape[1] * self.groups != source[0]
            or len(kernel) % self.groups
        ):
            raise InputError(f"{name}: a kernel of {kernel.shape} does not suit a source of {source}")
        span = np.multiply(self.dilation, np.subtract(kernel.shape[2:], 1)) + 1
        sides = (np.add(source[1:], np.multiply(2, self.padding)) - span) // self.stride + 1
        if (made := (len(kernel), *sides.tolist())) != target:
            raise InputError(f"{name} makes {made}, but the target is {target}")
        if _delays(self.delays, name).shape not in ((), kernel.shape[2:]):
            raise InputError(f"{name} needs one delay, or {kernel.shape[2:]} of them")

    @property
    def is_delayed(self) -> bool:
        return bool(np.any(self.delays))

    def kernels_by_sign(self, source: Shape, target: Shape) -> list[Array]:
        """The kernel in the parts of `Entries.by_sign`."""
        kernel = np.asarray(self.kernel, np.int64)
        if _must_split_by_sign(self.taps(source, target).weights):
            return [kernel.clip(min=0), kernel.clip(max=0)]
        return [kernel] if kernel.any() else []

    def taps(self, source: Shape, target: Shape) -> Taps:
        out, channel_in_group, *place = np.nonzero(self.kernel)
        offsets = np.transpose(place) * self.dilation - self.padding
        first = (-(offsets // self.stride)).clip(min=0)
        stop = np.minimum((np.subtract(source[1:], 1) - offsets) // self.stride + 1, target[1:])
        group = out // (len(self.kernel) // self.groups)
        taps = Taps(
            source_channels=group * self.kernel.shape[1] + channel_in_group,
            target_channels=out,
            offsets=offsets,
            first=first,
            stop=stop,
            weights=self.kernel[self.kernel != 0].astype(np.int32),
            delays=np.broadcast_to(self.delays, self.kernel.shape[2:])[tuple(place)].astype(np.int32),
        )
        reaches_the_image = (stop > first).all(axis=1)
        return Taps(*(column[reaches_the_image] for column in taps))

    def entries(self, source: Shape, target: Shape) -> Entries:
        taps = self.taps(source, target)
        source_index, target_index = (
            np.arange(prod(shape), dtype=np.int32).reshape(shape) for shape in (source, target)
        )
        sources, targets = [np.empty(0, np.int32)], [np.empty(0, np.int32)]
        for tap in range(len(taps.weights)):
            rows, columns = (
                np.arange(first, stop) for first, stop in zip(taps.first[tap], taps.stop[tap], strict=True)
            )
            source_rows = rows * self.stride[0] + taps.offsets[tap, 0]
            source_columns = columns * self.stride[1] + taps.offsets[tap, 1]
            sources.append(source_index[taps.source_channels[tap], source_rows[:, None], source_columns].ravel())
            targets.append(target_index[taps.target_channels[tap], rows[:, None], columns].ravel())
        uses = taps.uses()
        return Entries(
            np.concatenate(sources), np.concatenate(targets), taps.weights.repeat(uses), taps.delays.repeat(uses)
        )

    def census(self, source: Shape, target: Shape) -> Census:
        taps = self.taps(source, target)
        count = int(taps.uses().sum())
        sums = np.array(
            [np.bincount(taps.target_channels, (sign * taps.weights).clip(min=0), target[0]) for sign in (1, -1)]
        )
        largest, longest = int(abs(taps.weights).max(initial=0)), int(taps.delays.max(initial=0))
        fan_in = min(int(np.bincount(taps.target_channels, minlength=1).max()), prod(source))
        return Census(count, largest, longest, sums, count / prod(source), fan_in, _parts(taps.weights))


@dataclass(frozen=True, eq=False)
class Bundle:
    """Synapses of one weight and delay, listed only when a backend asks. The networks' circuits use it."""

    source: str
    target: str
    pairs: Callable[[], tuple[Array, Array]]
    count: int
    fan_in: int  # at most
    weight: int
    weight_exp: int = 0
    delay: int = 0

    def check(self, source: Shape, target: Shape) -> None:
        """Bundles are built by our own code, so there is nothing to validate."""

    def entries(self, source: Shape, target: Shape) -> Entries:
        sources, targets = self.pairs() if self.weight else np.empty((2, 0), np.int32)
        return Entries(sources, targets, *(np.full(len(sources), n, np.int32) for n in (self.weight, self.delay)))

    def census(self, source: Shape, target: Shape) -> Census:
        count = self.count if self.weight else 0
        fan_in = max(self.fan_in, ceil(count / prod(target))) if count else 0
        total = self.weight * self.fan_in
        sums = np.maximum([[total], [-total]], 0)
        return Census(count, abs(self.weight), self.delay, sums, count / prod(source), fan_in, int(count > 0))


Connection = Projection | Convolution | Bundle


def suits_conv(link: Connection) -> TypeGuard[Convolution]:
    """Whether Lava's `Conv`, which stores a kernel once, can be this connection. Any other is a `Sparse`."""
    if not isinstance(link, Convolution) or link.is_delayed:
        return False
    return max(*link.kernel.shape[2:], *link.padding, *link.stride, *link.dilation, link.groups) <= MAX_CONV_SETTING

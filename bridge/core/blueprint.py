"""The framework-free description of a network, which every backend works from."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from math import prod
from typing import ClassVar, Generic, NamedTuple

import numpy as np

from bridge.core.activity import Activity, Array, Shape
from bridge.core.comparison import EXACT, Tolerance
from bridge.core.contract import Contract, Layout, check_layout
from bridge.core.parameters import P, Unused
from bridge.core.result import R, Result

BLANK_SIDE_PX = 8


class Feeder(NamedTuple):
    """Another network that must see the image first."""

    network: str
    preset: str


class Blueprint(ABC, Generic[P, R]):
    """image -> `encode` -> stimulus -> a backend -> activity -> `decode` -> result.

    An image is boolean H×W, or float32 in [0, 1] as H×W or H×W×3. Where the parameters say
    `takes_stack`, it is N×H×W.
    """

    parameters: type[P]
    result: type[R]
    contract: ClassVar[Contract]  # what a stimulus may hold
    grows_with_image: ClassVar[bool] = True  # False where every image meets the same neurons

    @abstractmethod
    def encode(self, image: Array, params: P) -> Array:
        """The front end."""

    @abstractmethod
    def decode(self, activity: Activity, stimulus: Array, params: P) -> R:
        """The read-out."""

    @abstractmethod
    def witness_layer(self, params: P) -> str:
        """The layer that must spike for a cross-check to mean anything."""

    def feeder(self, params: P) -> Feeder | None:
        return None

    def encode_fed(self, image: Array, fed: Result, params: P) -> Array:
        """The front end of a network that has a feeder, given the feeder's result."""
        raise NotImplementedError

    def placed(self, result: R, image_shape: Shape, params: P) -> R:
        """The result in the image's own coordinates, where the stimulus does not tell its size."""
        return result

    def silences(self, params: P) -> Iterator[str]:
        """A sentence for each layer that provably cannot fire on any input, naming the parameters to change."""
        return iter(())

    def unused_for(self, image: Array, params: P) -> Iterator[Unused]:
        """The parameters that have no effect on this kind of input, such as colour gains on a grey picture."""
        return iter(())

    def stimulus_layouts(self, params: P) -> list[Layout]:
        """The shapes that a stimulus may have."""
        return [("H", "W")]

    def check_stimulus_shape(self, shape: Shape, params: P) -> None:
        check_layout(shape, self.stimulus_layouts(params))

    def blank_stimulus(self, params: P) -> Array:
        """A small stimulus of zeros, for a trial run."""
        layout = self.stimulus_layouts(params)[0]
        return np.zeros([BLANK_SIDE_PX if isinstance(axis, str) else axis for axis in layout], self.contract.dtype)

    def brian2_size(self, shape: Shape, params: P) -> tuple[int, int]:
        """At most how many neurons and synapses the Brian2 equations hold for an image of this shape."""
        return prod(shape), prod(shape)

    def crosscheck_side(self, params: P) -> int:
        """The side of the largest crop that Brian2 checks in a few seconds."""
        return 32

    def tolerance(self, params: P) -> Tolerance:
        return EXACT

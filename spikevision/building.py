"""Make a Circuit: a network's, for a picture or for a size, or that of a user's own Lava graph."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from bridge.chip.circuit import Circuit
from bridge.chip.connections import whole_numbers
from bridge.core.activity import Array, ImageLike
from bridge.core.errors import InputError, ParameterError, naming_shortages
from bridge.core.notes import collecting, tell
from bridge.core.parameters import Parameters
from bridge.core.result import Result
from bridge.imaging.images import check_size
from spikevision.backends import OnCircuit
from spikevision.catalogue import look_up
from spikevision.events.running import read_one
from spikevision.stages import Stages


class ChipJob(NamedTuple):
    chip: OnCircuit
    stimulus: Array  # blank, where only a size was given
    has_picture: bool

    def wiring(self) -> Circuit:
        """With silent inputs."""
        return self.chip.circuit_for(self.stimulus.shape)

    def circuit(self) -> Circuit:
        """With the picture's input spikes, if there is a picture."""
        return self.chip.mapping.build(self.stimulus, self.chip.params) if self.has_picture else self.wiring()


def _blank_picture(shape: Sequence[int], params: Parameters) -> Array:
    sides = whole_numbers(shape, "the sides of shape") if np.ndim(shape) == 1 else np.empty(0, int)
    if len(sides) not in ((2, 3) if params.takes_stack else (2,)) or sides.min() < 1:
        wanted = "(frames, height, width)" if params.takes_stack else "(height, width)"
        raise ParameterError(f"shape must be {wanted}, each from 1 up; got {shape!r}")
    check_size(tuple(sides.tolist()))
    return np.zeros((1, *sides) if params.takes_stack and len(sides) == 2 else sides, np.float32)


def chip_job(name: str, image: ImageLike | None, shape: Sequence[int] | None, options: dict[str, Any]) -> ChipJob:
    declaration = look_up(name)
    declaration.required(declaration.circuit(), "circuit", "a chip")
    if (image is None) == (shape is None):
        raise InputError(f"the circuit of {name} needs an image or a size (shape= in Python, --size), but not both")
    with Stages[Result](name, **options) as stages:  # for the front end
        chip = OnCircuit("loihi2-sim", declaration, stages.params)
        if image is not None:
            return ChipJob(chip, stages.encode(read_one(stages, image)), has_picture=True)
        assert shape is not None
        with collecting():  # nobody needs telling that it is blank
            return ChipJob(chip, stages.encode(_blank_picture(shape, stages.params)), has_picture=False)


def tell_of_unused_arguments(image: ImageLike | None, shape: Sequence[int] | None, options: dict[str, Any]) -> None:
    if image is not None or shape is not None or options:
        tell("a Circuit is complete as it is, so the image, size and parameters given with it are not used")


@naming_shortages()
def build_circuit(
    network: str, image: ImageLike | None = None, /, *, shape: Sequence[int] | None = None, **options: Any
) -> Circuit:
    """A network's integer circuit, which depends only on the parameters and the frame's size.

    Give an image, whose spikes become the circuit's input, or `shape=(height, width)` for silent inputs. The other
    keywords are `preset` and the network's parameters.
    """
    return chip_job(network, image, shape, options).circuit()


@naming_shortages()
def from_lava(process: object, *, steps: int) -> Circuit:
    """The graph around a Lava Process, as the Circuit that Lava computes in fixed point over that many steps.

    Populations have their processes' names. Where Lava silently alters a value, the circuit follows Lava and you are
    told. What a Circuit cannot express is refused by name. The graph itself is left as it was.
    """
    from lava_procs.from_lava.reading import read_graph  # Lava loads only for those who ask for it

    return read_graph(process, steps)

"""The ports, Vars and modes that every network's Process has."""

from dataclasses import replace
from inspect import cleandoc
from textwrap import indent
from typing import Any, ClassVar

import numpy as np
from lava.magma.core.process.ports.ports import InPort, OutPort
from lava.magma.core.process.variable import Var
from numpy.typing import ArrayLike

from bridge.chip.mapping import ChipMapping
from bridge.core.activity import Array, ImageLike, Shape
from bridge.core.advice import Adviser
from bridge.core.blueprint import Blueprint
from bridge.core.errors import BackendError, InputError, ParameterError
from bridge.core.notes import tell
from bridge.imaging.images import as_input
from lava_procs.base import AlarmedProcess, checked_shape, one_threshold
from lava_procs.packets import PACKET_SHAPE
from lava_procs.simulation import Simulation

_SHARED_HELP = """
Vars, which Monitor can probe and `set` changes between runs:
    v: the output layer's potentials after the last step.
    threshold: the parameter of that name, with shape (1,).

Arguments:
    image: a picture to hold, as an array. Or else:
    shape: the shape of the stimuli that will arrive on `a_in`; `encode` makes one from a picture.
    lock_step: by default each Lava step runs a whole frame. With lock_step, it is one step of the network, and
        `a_in` counts only at a frame's first step.
    preset: {presets}.
    name: Lava's name for the Process.

Parameters of the network, with their defaults:
{parameters}
"""


class _Threshold(Var):
    def set(self, value: ArrayLike, idx: None = None) -> None:
        """Checked here, in the user's own process."""
        if self.process.is_circuit:
            raise ParameterError("a circuit's threshold is part of its wiring; make a new Process with threshold=")
        params = replace(self.process.params, threshold=one_threshold(value))
        super().set(np.array([params.threshold]))
        self.process.params = params
        for silence in self.process.blueprint.silences(params):
            tell(silence)

    def get(self, idx: None = None) -> Array:
        return np.array([self.process.params.threshold]) if self.process.is_circuit else np.asarray(super().get(idx))


class _Potentials(Var):
    def get(self, idx: Array | None = None) -> Array:
        self._refuse_on_a_chip()
        return np.asarray(super().get(idx))

    def _refuse_on_a_chip(self) -> None:
        if self.process.is_circuit and self.aliased_var is None:
            raise BackendError("on a chip, potentials are read with a state probe; sv.crosscheck does that")

    def set(self, value: ArrayLike, idx: None = None) -> None:
        self._refuse_on_a_chip()
        potentials = np.asarray(value, float)
        if potentials.size not in (1, np.prod(self.shape)) or not np.isfinite(potentials).all():
            raise ParameterError(f"v takes finite numbers of shape {self.shape}; got shape {potentials.shape}")
        if potentials.any() and not self.process.lock_step:
            raise ParameterError("each whole frame starts from rest, so setting v needs lock_step=True")
        super().set(np.resize(potentials, self.shape))


class NetworkProcess(AlarmedProcess):
    """A whole network as one Lava Process. A subclass names its parts; `lava_procs.selection` finds its models."""

    blueprint: ClassVar[Blueprint[Any, Any]]
    simulation: ClassVar[type[Simulation[Any]]]
    circuit: ClassVar[ChipMapping[Any] | None] = None
    graded_output: ClassVar[bool] = False  # whether the output layer's spikes carry payloads

    def __init_subclass__(cls) -> None:
        if "blueprint" in vars(cls):
            parameters = cls.blueprint.parameters
            listed = indent("\n".join(parameters.help_lines()), "    ")
            shared = _SHARED_HELP.format(presets=" or ".join(parameters.PRESETS), parameters=listed)
            example = f"\nExample:\n    process = {cls.__name__}(image=skimage.data.camera(), lock_step=True)\n"
            cls.__doc__ = f"{cleandoc(cls.__doc__ or '')}\n{shared}{example}"

    def __init__(
        self,
        *,
        image: ImageLike | None = None,
        shape: Shape | None = None,
        lock_step: bool = False,
        preset: str | None = None,
        name: str | None = None,
        **parameters: object,
    ) -> None:
        self.params = self.blueprint.parameters.from_preset(preset, **parameters)
        self.lock_step, self.is_circuit = lock_step, False
        if image is not None and shape is not None:
            raise ParameterError("give image or shape, not both")
        self._adviser = Adviser(self.blueprint, self.params, preset)
        picture = None if image is None else as_input(image, self.params)
        self.held = None if picture is None else self._encoded(picture)
        shape = shape if self.held is None else self.held.shape
        if lock_step and shape is None:
            raise ParameterError("lock_step needs an image or a shape")
        if shape is not None:
            shape = checked_shape(shape)
            self.blueprint.check_stimulus_shape(shape, self.params)

        super().__init__(
            name=name,
            network=type(self),
            params=self.params,
            picture=picture,
            held=self.held,
            lock_step=lock_step,
        )
        self.takes_packets = shape is None  # how sv.Network keeps one runtime for frames of every size
        if shape is None:
            self.a_in = InPort(shape=PACKET_SHAPE)
            self.s_out = OutPort(shape=PACKET_SHAPE)
            return
        self.a_in = InPort(shape=shape)
        self.s_out = OutPort(shape=self.simulation.output_shape(shape, self.params, lock_step))
        self.v = _Potentials(shape=self.simulation.output_shape(shape, self.params, lock_step=True))
        self.threshold = _Threshold(shape=(1,), init=np.array([self.params.threshold]))

    def encode(self, image: ImageLike) -> Array:
        """Run the front end: an image array becomes the stimulus that `a_in` takes."""
        return self._encoded(as_input(image, self.params))

    def _encoded(self, picture: Array) -> Array:
        self._adviser.look_at(picture)
        return self.blueprint.encode(picture, self.params)

    @classmethod
    def checked(cls, arrived: Array) -> Array:
        """What arrived on `a_in`, as a stimulus."""
        cls.blueprint.contract.check(arrived, f"{cls.__name__}.a_in")
        return arrived.astype(cls.blueprint.contract.dtype)

    def become_circuit(self, output_v: Any) -> None:
        """Called when Lava chooses the circuit, with its output population's Var unless that is on a chip."""
        self.is_circuit = True
        if output_v is not None:
            self.v.alias(output_v)

    def check_wiring(self) -> None:
        """Refuse a sender whose values are in range for `a_in`, but mean something else."""
        senders = [port.process for port in self.a_in.get_src_ports()]
        receiver, contract = type(self).__name__, self.blueprint.contract
        if self.held is not None:
            if senders:
                tell(f"this {receiver} holds an image, so it ignores a_in; give it shape= instead")
            return
        for sender in (each for each in senders if isinstance(each, NetworkProcess)):
            if contract.coded and not sender.sends_plain_spikes():
                raise InputError(
                    f"{receiver}.a_in takes {contract.meaning}, but {type(sender).__name__}.s_out sends counts or "
                    "other amounts; put a layer between them that turns those into plain spikes, or use "
                    'EdgeDetector(preset="contours"), which sends them'
                )
            if self.lock_step and sender.lock_step:
                tell(
                    f"in lock-step, this {receiver} reads a_in only at a frame's first step, so it misses the other "
                    f"steps of {type(sender).__name__}; run the sender by whole frames"
                )

    def sends_plain_spikes(self) -> bool:
        return self.lock_step and not self.graded_output

    def uses_alarm(self) -> bool:
        """Packets run in our supervised runtime, which finds a model's errors itself."""
        return not self.takes_packets

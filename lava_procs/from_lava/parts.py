"""Populations and inputs, from Lava's neurons and source buffers."""

from math import prod
from typing import Any, NamedTuple

import numpy as np
from lava.proc.graded.process import GradedVec
from lava.proc.lif.process import LIFReset

from bridge.chip.circuit import Population, Source, Whole, graded_spikes
from bridge.chip.limits import NEURON_RANGES
from bridge.core.activity import Array, Shape
from bridge.core.errors import InputError
from bridge.core.notes import tell
from lava_procs.chip.graph import Layout
from lava_procs.from_lava.discovery import described
from lava_procs.from_lava.values import shared_number, stored, tell_of_unknown_arguments


class Place(NamedTuple):
    """Where the elements of a Lava port are in the circuit."""

    name: str
    shape: Shape  # of the population or input
    neurons: Array  # for each element of the port, flattened

    def in_circuit_order(self, values: Array) -> Array:
        """The last axis goes from the port's flat order to the circuit's."""
        return values[..., np.argsort(self.neurons)]


def place_for(name: str, port_shape: Shape, conv_shape: Shape | None) -> Place:
    """`conv_shape` is that of a Conv's port, with the channels last, where a circuit has them first."""
    if conv_shape is None:
        return Place(name, tuple(map(int, port_shape)) or (1,), np.arange(prod(port_shape)))
    shape = tuple(map(int, (conv_shape[2], *conv_shape[:2])))
    return Place(name, shape, Layout(shape, channels_last=True).to_lava(np.arange(prod(shape))).ravel())


def _one_or_each(values: Array, place: Place) -> Whole:
    return int(values.flat[0]) if (values == values.flat[0]).all() else place.in_circuit_order(values.ravel())


def _bias(process: Any) -> tuple[Array, int]:
    """Lava has an exponent for each neuron, and a Population has one for all."""
    mantissas, exponents = stored(process, "bias_mant", np.int16), stored(process, "bias_exp", np.int16)
    if exponents.min() == exponents.max() >= 0:
        return mantissas, int(exponents.max())
    biases = mantissas << exponents.clip(min=0) >> (-exponents).clip(min=0)
    if (biases != mantissas * 2.0**exponents).any():
        tell(f"Lava rounds the bias of {described(process)} down, since its bias_exp is negative")
    lowest, highest = NEURON_RANGES["bias_mant"]
    for exponent in range(NEURON_RANGES["bias_exp"][1] + 1):
        shared = biases >> exponent
        if (shared << exponent == biases).all() and lowest <= shared.min() and shared.max() <= highest:
            return shared, exponent
    raise InputError(f"the biases of {described(process)} cannot share one bias_exp, as a Population's must")


def population(process: Any, place: Place) -> Population:
    if type(process) is GradedVec:
        if np.any(process.exp.init):
            tell(f"Lava ignores exp of {described(process)}")
        return Population(place.name, place.shape, stored(process, "vth").item(), graded=True)
    interval = offset = 0
    if resets := ("reset_interval", "reset_offset") if type(process) is LIFReset else ():
        interval, offset = (process.proc_params[name] for name in resets)
        offset = (offset - 1) % interval  # Lava counts steps from 1
    tell_of_unknown_arguments(process, resets)
    vth, du, dv = (shared_number(process, name) for name in ("vth", "du", "dv"))
    u, v = (_one_or_each(stored(process, name), place) for name in "uv")
    mantissas, exponent = _bias(process)
    bias_mant = _one_or_each(mantissas, place)
    return Population(place.name, place.shape, vth, du, dv, bias_mant, exponent, v, interval, offset, u=u)


def played(buffer: Any) -> Array:
    """What a source RingBuffer sends before it starts again: steps × elements."""
    data = stored(buffer, "data")
    if not data.size:
        raise InputError(f"{described(buffer)} holds no data")
    return data.reshape(-1, data.shape[-1]).T


def source(place: Place, raster: Array) -> Source:
    """An input that plays the raster, which is steps × the port's elements."""
    spikes = graded_spikes(place.in_circuit_order(raster))
    largest = max(1, int(abs(raster).max()))
    return Source(place.name, place.shape, largest, len(spikes), spikes, signed=bool(raster.min() < 0))

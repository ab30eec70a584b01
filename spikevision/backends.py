"""The backends, behind one interface. Each imports its framework only when it first runs."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import Any

from bridge.activity import Activity, Array, Probe
from bridge.errors import InputError
from bridge.parameters import Parameters, check_name
from bridge.sizing import largest_side
from spikevision.catalogue import Entry
from spikevision.crop import plane_of

MEMORY_LIMIT_BYTES = 4 * 10**9
# Peak memory of Brian2's NumPy target, temporaries included, rounded up.
BRIAN2_NEURON_BYTES = 160
BRIAN2_SYNAPSE_BYTES = 80


class Backend(ABC):
    def __init__(self, entry: Entry, params: Parameters) -> None:
        self.entry = entry
        self.params = params

    def admit(self, image: Array) -> None:  # noqa: B027
        """Refuse an image that this backend cannot hold."""

    def crosscheck_side(self) -> int:
        return self.entry.blueprint.crosscheck_side(self.params)

    @abstractmethod
    def run(self, stimulus: Array, probe: Probe) -> Activity: ...

    def close(self) -> None:  # noqa: B027
        """Release whatever stays live between runs."""


def refuse_above_limit(backend: str, bytes_needed: float, bytes_at_side: Callable[[int], float]) -> None:
    if bytes_needed > MEMORY_LIMIT_BYTES:
        side = largest_side(lambda side: bytes_at_side(side) <= MEMORY_LIMIT_BYTES)
        advice = f"{side}×{side} pixels would fit" if side else "no image fits with these parameters"
        raise InputError(
            f"{backend} would need about {bytes_needed / 1e9:,.1f} GB for this input, above its limit of "
            f"{MEMORY_LIMIT_BYTES / 1e9:g} GB; {advice}, and the lava backend takes any size"
        )


class Lava(Backend):
    @cached_property
    def _live(self) -> Any:
        from lava_procs.live import LiveNetwork

        return LiveNetwork(self.entry.module("lava_procs.{}.models").Fused, self.params)

    def run(self, stimulus: Array, probe: Probe) -> Activity:
        activity: Activity = self._live.run(stimulus, probe)
        return activity

    def close(self) -> None:
        if "_live" in vars(self):
            self._live.close()


class Brian2(Backend):
    def admit(self, image: Array) -> None:
        def bytes_for(*plane: int) -> float:
            shape = (len(image), *plane) if self.params.takes_stack else (*plane, *image.shape[2:])
            neurons, synapses = self.entry.blueprint.brian2_size(shape, self.params)
            return neurons * BRIAN2_NEURON_BYTES + synapses * BRIAN2_SYNAPSE_BYTES

        plane = plane_of(image, self.params.takes_stack)
        refuse_above_limit("brian2", bytes_for(*plane), lambda side: bytes_for(side, side))

    def run(self, stimulus: Array, probe: Probe) -> Activity:
        from brian_models.runner import simulate

        build = self.entry.module("brian_models.{}").build
        return simulate(lambda: build(stimulus, self.params), probe)[0]


_KINDS: dict[str, type[Backend]] = {"lava": Lava, "brian2": Brian2}


def open_backend(name: str, entry: Entry, params: Parameters) -> Backend:
    check_name("backend", name, _KINDS)
    return _KINDS[name](entry, params)

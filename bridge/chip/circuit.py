"""A circuit is plain data: fixed-point LIF populations, inputs, and integer connections.

Each step, as in Lava's bit-accurate LIF (decays round towards zero):

    u <- u·(4095 - du)/4096 + 64·arrived         wraps around at ±2^23
    v <- v·(4096 - dv)/4096 + u + bias·2^bias_exp     saturates there
    spike and v <- 0 where v > 64·vth

A graded population is Lava's GradedVec instead. It keeps nothing, and sends what arrived where abs(arrived) > vth.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import ceil, floor, prod

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bridge.chip.connections import Census, Connection, Entries, whole_numbers
from bridge.core.activity import NO_SPIKES, Array, Shape, Spikes
from bridge.core.errors import InputError

SCALE = 64  # from a weight or threshold to u and v
DECAY_ONE = 4096
FORGET = DECAY_ONE - 1
STATE_LIMIT = 2**23


Whole = int | NDArray[np.int64]  # one number, or one for each neuron


@dataclass(frozen=True, eq=False, init=False)
class Population:
    """Fixed-point LIF neurons, as Lava's `LIF`, `LIFReset` or `GradedVec`.

    Arguments:
        name: letters, digits and underscores.
        shape: a number of neurons, or channels × H × W for a `Convolution`.
        vth: the threshold, in units of a weight.
        du, dv: what the current and the potential lose each step, of 4096. The defaults forget within a step.
        bias_mant, bias_exp: bias_mant·2^bias_exp is added to v each step. bias_mant may have one value a neuron.
        v: the starting potential, in 1/64 of a weight; one number, or one a neuron.
        reset_interval, reset_offset: u and v are cleared before each step t, counted from 0, at which
            t % reset_interval == reset_offset. An interval of 0 never clears them.
        graded: send what arrived as the spike's payload, where its size is above vth, and keep no state.
        u: the starting current, like v.
    """

    name: str
    shape: Shape
    vth: int
    du: int
    dv: int
    bias_mant: Whole
    bias_exp: int
    v: Whole
    reset_interval: int
    reset_offset: int
    graded: bool
    u: Whole

    def __init__(
        self,
        name: str,
        shape: int | Sequence[int],
        vth: int,
        du: int = FORGET,
        dv: int = FORGET,
        bias_mant: ArrayLike = 0,
        bias_exp: int = 0,
        v: ArrayLike = 0,
        reset_interval: int = 0,
        reset_offset: int = 0,
        graded: bool = False,
        u: ArrayLike = 0,
    ) -> None:
        sides = tuple(whole_numbers(shape, f"the shape of {name}").ravel().tolist())
        if min(sides, default=0) < 1:
            raise InputError(f"{name} has no neurons")

        def checked(what: str, given: ArrayLike, one_per_neuron: bool = False) -> Whole:
            values = whole_numbers(given, f"{what} of {name}")
            if values.ndim and not (one_per_neuron and values.size == prod(sides)):
                raise InputError(f"{what} of {name} has {values.size} values")
            return values.ravel() if values.ndim else int(values)

        shared = {"vth": vth, "du": du, "dv": dv, "bias_exp": bias_exp}
        shared |= {"reset_interval": reset_interval, "reset_offset": reset_offset}
        each_its_own = {"bias_mant": bias_mant, "v": v, "u": u}
        fields = vars(self)  # the class is frozen
        fields.update({what: checked(what, given) for what, given in shared.items()})
        fields.update({what: checked(what, given, one_per_neuron=True) for what, given in each_its_own.items()})
        fields.update(name=name, shape=sides, graded=bool(graded))
        if self.reset_interval < 0 or not 0 <= self.reset_offset < max(self.reset_interval, 1):
            raise InputError(f"reset_offset of {name} must be from 0 up, and less than its reset_interval")
        has_dynamics = (self.du, self.dv, self.reset_interval) != (FORGET, FORGET, 0)
        if graded and (has_dynamics or np.any(self.bias_mant) or np.any(self.v) or np.any(self.u)):
            raise InputError(f"{name} is graded, so it has no decay, bias, starting potential or reset")


@dataclass(frozen=True, eq=False)
class Source:
    """Input neurons. All but `spikes` is part of the wiring, and holds for every frame."""

    name: str
    shape: Shape
    largest: int  # the largest size of a payload; 1 for plain spikes
    most_spikes: int  # in one frame
    spikes: Spikes = field(default_factory=lambda: NO_SPIKES)
    signed: bool = False  # whether payloads may be negative

    def make(self) -> Spikes:
        """`spikes`, as programs written for 0.1.0 ask for them."""
        return self.spikes

    @property
    def count(self) -> int:
        return len(self.spikes)


def Input(name: str, spikes: ArrayLike) -> Source:
    """Spikes from outside, as an array of steps × neurons. Values other than 0 and 1 are graded spikes."""
    raster = whole_numbers(spikes, f"the spikes of {name}")
    if raster.ndim < 2 or not raster.size or raster.min() < 0:
        raise InputError(f"the spikes of {name} must be steps × neurons, and not negative")
    return Source(name, raster.shape[1:], int(raster.max()), int(np.count_nonzero(raster)), graded_spikes(raster))


def graded_spikes(raster: Sequence[Array] | Array) -> Spikes:
    return Spikes.joined([Spikes.at_step(step, row.astype(np.int32)) for step, row in enumerate(raster)])


@dataclass(frozen=True, eq=False)
class Circuit:
    """Populations, the connections onto them, and inputs from outside.

    A run ends after `steps`, or with the step in which the population `stop_on` first fires.
    """

    populations: Sequence[Population]
    connections: Sequence[Connection]
    steps: int
    inputs: Sequence[Source] = ()
    stop_on: str | None = None

    def __post_init__(self) -> None:
        neurons = [population.name for population in self.populations]
        if not neurons or len(self.shapes) != len(neurons) + len(self.inputs):
            raise InputError("a circuit needs at least one population, and a different name for each part")
        if bad := [name for name in self.shapes if not (isinstance(name, str) and name.isidentifier())]:
            raise InputError(f"the name {bad[0]!r} must be made of letters, digits and underscores")
        if not isinstance(self.steps, int | np.integer) or self.steps < 1:
            raise InputError(f"steps must be a whole number from 1 up; got {self.steps!r}")
        if self.stop_on not in (None, *neurons):
            raise InputError(f"stop_on names no population: {self.stop_on!r}")
        for link in self.connections:
            if link.source not in self.shapes or link.target not in neurons:
                raise InputError(
                    f"{link.source} -> {link.target} must lead from an input or population to a population"
                )
            whole_numbers(link.weight_exp, f"weight_exp of {link.source} -> {link.target}")
            link.check(self.shapes[link.source], self.shapes[link.target])
        self.censuses  # noqa: B018  (counting them checks the weights)

    @cached_property
    def shapes(self) -> dict[str, Shape]:
        return {source.name: source.shape for source in self.inputs} | {p.name: p.shape for p in self.populations}

    def size(self, name: str) -> int:
        return prod(self.shapes[name])

    def entries(self, link: Connection) -> Entries:
        return link.entries(self.shapes[link.source], self.shapes[link.target])

    @cached_property
    def censuses(self) -> list[tuple[Connection, Census]]:
        return [(link, link.census(self.shapes[link.source], self.shapes[link.target])) for link in self.connections]

    @property
    def neurons(self) -> int:
        return sum(self.size(population.name) for population in self.populations)

    @property
    def synapses(self) -> int:
        return sum(census.synapses for _, census in self.censuses)

    @cached_property
    def _sources(self) -> dict[str, Source]:
        return {source.name: source for source in self.inputs}

    @cached_property
    def _graded(self) -> set[str]:
        return {population.name for population in self.populations if population.graded}

    def is_graded(self, name: str) -> bool:
        """Whether the spikes of that input or population carry payloads."""
        source = self._sources.get(name)
        return name in self._graded or (source is not None and (source.largest > 1 or source.signed))

    def payload_range(self, name: str, _asking: tuple[str, ...] = ()) -> tuple[int, int]:
        """The lowest and highest that one of its neurons can send in a step."""
        if source := self._sources.get(name):
            return -source.largest * source.signed, source.largest
        if name not in self._graded:
            return 0, 1
        if name in _asking:
            raise InputError(f"the graded population {name} feeds itself with no LIF between, so nothing bounds it")
        return self.input_range(name, (*_asking, name))

    def input_range(self, name: str, _asking: tuple[str, ...] = ()) -> tuple[int, int]:
        """The lowest and highest that can arrive at one neuron of a population in a step."""
        lowest = highest = np.zeros(1)
        for link, census in self.censuses:
            if link.target == name:
                low, high = self.payload_range(link.source, _asking)
                excitation, inhibition = census.sums * 2.0**link.weight_exp
                highest = highest + high * excitation - low * inhibition
                lowest = lowest + low * excitation - high * inhibition
        return floor(lowest.min()), ceil(highest.max())

    def largest_payload(self, name: str) -> int:
        low, high = self.payload_range(name)
        return max(-low, high)

    def raster_steps(self, source: Source) -> int:
        """The rows of `input_raster`: up to the input's last spike, and one silent step more."""
        return min(self.steps, int(source.spikes.steps.max(initial=0)) + 2)

    def input_raster(self, source: Source) -> Array:
        """Steps × neurons. Where it is shorter than the run, its last row is silent and holds for the rest."""
        spikes = source.spikes[source.spikes.steps < self.steps]
        raster = np.zeros((self.raster_steps(source), self.size(source.name)), np.int32)
        raster[spikes.steps, spikes.neurons] = 1 if spikes.values is None else spikes.values
        return raster

    def input_spikes(self) -> dict[str, Spikes]:
        return {source.name: source.spikes for source in self.inputs}

    def with_input_spikes(self, spikes: Mapping[str, Spikes]) -> "Circuit":
        """The same wiring with another frame's input. An input that is not named stays silent."""
        return replace(self, inputs=[replace(given, spikes=spikes.get(given.name, NO_SPIKES)) for given in self.inputs])

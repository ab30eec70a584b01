"""What a backend is asked to record, and what it gives back."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
Shape = tuple[int, ...]


class PillowImage(Protocol):
    def getbands(self) -> tuple[str, ...]: ...


OneImage = ArrayLike | PathLike[str] | PillowImage  # ArrayLike takes in str
ImageLike = OneImage | Sequence[OneImage]  # several make one input where the parameters say so


@dataclass(frozen=True, eq=False)
class Spikes:
    """One layer's spikes, ordered by step, then by the neuron's index in the flattened layer."""

    steps: NDArray[np.int32]
    neurons: NDArray[np.int64]
    values: NDArray[np.int32] | None = None  # payloads, where spikes are graded

    @classmethod
    def from_events(cls, steps: ArrayLike, neurons: ArrayLike, values: ArrayLike | None = None) -> "Spikes":
        steps, neurons = np.asarray(steps, np.int32), np.asarray(neurons, np.int64)
        order = np.argsort(event_keys(steps, neurons), kind="stable")
        return cls(steps[order], neurons[order], None if values is None else np.asarray(values, np.int32)[order])

    @classmethod
    def at_step(cls, step: int, active: Array) -> "Spikes":
        """A spike from each neuron that is not 0 in `active`. Unless that is boolean, its values are the payloads."""
        neurons = np.flatnonzero(active)
        values = None if active.dtype == bool else active.ravel()[neurons].astype(np.int32)
        return cls(np.full(len(neurons), step, np.int32), neurons, values)

    @classmethod
    def joined(cls, parts: Sequence["Spikes"]) -> "Spikes":
        """The spikes of all the parts, which must follow one another in time."""
        values = [part.values for part in parts if part.values is not None]
        return cls(
            np.concatenate([part.steps for part in parts]),
            np.concatenate([part.neurons for part in parts]),
            np.concatenate(values) if values else None,
        )

    def __len__(self) -> int:
        return len(self.steps)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Spikes) and all(
            np.array_equal(getattr(self, name), getattr(other, name)) for name in ("steps", "neurons", "values")
        )

    def __getitem__(self, chosen: Array | slice) -> "Spikes":
        return Spikes(self.steps[chosen], self.neurons[chosen], None if self.values is None else self.values[chosen])

    def between(self, first_step: int, stop_step: int) -> "Spikes":
        """The spikes from `first_step` until before `stop_step`, with their steps counted from `first_step`."""
        start, stop = np.searchsorted(self.steps, np.array([first_step, stop_step], self.steps.dtype))
        return self[start:stop].later(-first_step)

    def later(self, steps: int) -> "Spikes":
        return Spikes(self.steps + np.int32(steps), self.neurons, self.values)

    def dense_at(self, step: int, size: int) -> NDArray[np.int32]:
        """What each neuron of the layer sends at that step."""
        spikes, sent = self.between(step, step + 1), np.zeros(size, np.int32)
        sent[spikes.neurons] = 1 if spikes.values is None else spikes.values
        return sent

    def counts(self, size: int) -> NDArray[np.int64]:
        return np.bincount(self.neurons, minlength=size)


NO_SPIKES = Spikes(np.empty(0, np.int32), np.empty(0, np.int64))
NEURON_BITS = 36


def spikes_of_one_neuron(steps: ArrayLike) -> Spikes:
    """The spikes of a layer that has a single neuron."""
    return Spikes.from_events(steps, np.zeros_like(steps))


def event_keys(steps: Array, neurons: Array) -> Array:
    """One integer for each (step, neuron), in the order of `Spikes`."""
    return np.asarray((steps.astype(np.int64) << NEURON_BITS) | neurons)


@dataclass(frozen=True)
class Probe:
    spikes: bool = False  # record every layer's spikes
    traces: Mapping[str, Array] = field(default_factory=dict)  # layer -> neurons whose potential to record


@dataclass(frozen=True)
class CircuitProbe:
    """What to record of a circuit, by population. Final states go into the outputs."""

    spikes: Collection[str]
    traces: Mapping[str, Array] = field(default_factory=dict)
    final_state: bool = False  # "NAME.u" and "NAME.v", for each of `spikes`


@dataclass
class Activity:
    steps: int
    outputs: dict[str, Array]  # what the result is read from
    spikes: dict[str, Spikes] = field(default_factory=dict)
    traces: dict[str, Array] = field(default_factory=dict)  # steps × probed neurons, at each step's end

"""What each network gives its fused ProcessModel."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import Generic

import numpy as np

from bridge.core.activity import Activity, Array, Probe, Shape, Spikes
from bridge.core.parameters import P

Step = tuple[Mapping[str, Array], Mapping[str, Array]]  # by layer: what was sent, and the potentials


class Simulation(ABC, Generic[P]):
    """The network's neurons, starting from rest, with one stimulus."""

    def __init__(self, stimulus: Array, params: P) -> None:
        self.stimulus = stimulus
        self.params = params

    @classmethod
    def output_shape(cls, stimulus_shape: Shape, params: P, lock_step: bool) -> Shape:
        return stimulus_shape[-2:]

    @abstractmethod
    def run(self, probe: Probe) -> Activity:
        """The whole frame at once."""

    def frame_output(self, outputs: Mapping[str, Array]) -> Array:
        """What `s_out` carries in whole-frame mode."""
        return next(iter(outputs.values()))

    @abstractmethod
    def lock_steps(self) -> Iterator[Array]:
        """One network step at a time, yielding the output layer's spikes."""

    @cached_property
    def v(self) -> Array:
        """The output layer's potentials, shaped like its spikes, and at rest to begin with.

        `lock_steps` reads and updates this array in place, so the caller may change it between steps.
        """
        return np.zeros(self.output_shape(self.stimulus.shape, self.params, lock_step=True))

    def change_threshold(self, stimulus: Array, params: P) -> None:
        """Called between two of `lock_steps`. The stimulus differs only where the threshold acts in the front end."""
        self.params = params


def record_steps(steps: Iterable[Step], probe: Probe) -> tuple[dict[str, Spikes], dict[str, Array]]:
    """Run the steps, and keep the spikes and traces that the probe asks for."""
    spikes: dict[str, list[Spikes]] = {}
    traces: dict[str, list[Array]] = {}
    for step, (sent, potentials) in enumerate(steps):
        for layer, active in sent.items() if probe.spikes else ():
            spikes.setdefault(layer, []).append(Spikes.at_step(step, active))
        for layer, neurons in probe.traces.items():
            if layer in potentials and neurons.max() < potentials[layer].size:  # a perturbed layer may be smaller
                traces.setdefault(layer, []).append(potentials[layer].flat[neurons])
    return (
        {layer: Spikes.joined(parts) for layer, parts in spikes.items()},
        {layer: np.array(samples) for layer, samples in traces.items()},
    )

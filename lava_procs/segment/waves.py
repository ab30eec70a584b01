"""The wave network. A whole frame's spikes are derived; lock-step and traces step the neurons."""

from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np

from bridge.chip.wave_labels import single_spikes
from bridge.core.activity import Activity, Array, Probe, spikes_of_one_neuron
from bridge.networks.segment import wiring
from bridge.networks.segment.labels import labels_from_waves
from bridge.networks.segment.parameters import SegmentParameters
from lava_procs.segment import kernels
from lava_procs.simulation import Step


class Waves:
    def __init__(self, scene: Array, params: SegmentParameters) -> None:
        self.scene, self.params = scene, params
        self.links = kernels.link(scene, wiring.largest_difference(params))
        self.threshold = wiring.wave_threshold(params)

    def change_threshold(self, params: SegmentParameters) -> None:
        """The weights stay as they are."""
        self.threshold = wiring.wave_threshold(params)

    def starting_v(self) -> Array:
        return self._plan.start.astype(float)

    @cached_property
    def _plan(self) -> wiring.Wave:
        return wiring.wave(self.scene, self.params)

    def run(self, probe: Probe) -> Activity:
        spike_step, steps = kernels.derive_waves(self.links, self.threshold)
        activity = Activity(steps, {"spike_step": spike_step})
        if probe.spikes:
            pixels = single_spikes(spike_step)
            activity.spikes = {
                "pixels": pixels,
                "inhibitor": spikes_of_one_neuron(np.unique(pixels.steps) + 1),  # it answers a step later
                "done": spikes_of_one_neuron([steps - 1]),
            }
        return activity

    def labels(self, outputs: Mapping[str, Array]) -> Array:
        labels, _ = labels_from_waves(outputs)
        return labels

    def steps(self, v: Array) -> Iterator[Step]:
        """Updates the pixels' flat potentials `v` in place."""
        weight, done_v = self._plan.weight, self._plan.done_start
        spikes, inhibitor_fired, done_fired = np.zeros(v.shape, bool), False, False
        while not done_fired:
            drift = 1 - inhibitor_fired
            spiking_neighbours = kernels.count_neighbours(self.links, spikes)
            v += drift + weight * (spiking_neighbours - wiring.NEIGHBOURS * spikes.astype(np.int64))
            done_v += drift
            inhibitor_fired = bool(spikes.any())
            spikes, done_fired = v >= self.threshold, done_v >= self.threshold
            v[spikes] = 0
            yield {"pixels": spikes}, {"pixels": v, "done": np.array([0 if done_fired else done_v])}

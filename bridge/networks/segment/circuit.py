"""The wave network as an integer circuit: the wave sheet, whose module gives its populations and timetable.

A frame's object pixels, and with `similarity` the links to cut, spike at step 0. The first wave starts 8 steps later
than `threshold`. The frame ends with the spike of `done`, by when the waves have emptied every latch.
"""

import numpy as np

from bridge.chip.circuit import Circuit
from bridge.chip.mapping import ChipMapping, inexpressible
from bridge.chip.wave_labels import spike_steps
from bridge.chip.wave_sheet import WaveSheet
from bridge.core.activity import Activity, Array, Shape, Spikes, spikes_of_one_neuron
from bridge.networks.segment import wiring
from bridge.networks.segment.labels import labels_from_waves
from bridge.networks.segment.parameters import SegmentParameters

LAYERS = ("pixels", "inhibitor", "done")  # that the fused model has too


def _sheet(size: Shape, params: SegmentParameters) -> WaveSheet:
    height, width = size
    return WaveSheet(height, width, has_links=params.similarity < 1)


def _start_step(params: SegmentParameters) -> int:
    """As in the fused model, the threshold only delays the waves."""
    return wiring.wave_threshold(params) - 1


def _cuts(scene: Array, params: SegmentParameters) -> Array:
    """2×H×W: where an object pixel is too unlike the object pixel above it, and the one to its left."""
    neighbours = np.stack(wiring.couplings(scene > 0, params))
    return np.asarray(neighbours & ~np.stack(wiring.couplings(scene, params)))


class SegmentMapping(ChipMapping[SegmentParameters]):
    output = "pixels"
    approximation = "identical labels; the spikes come at other steps, since neurons choose where each wave starts"

    def circuit(self, size: Shape, params: SegmentParameters) -> Circuit:
        if params.dynamics != "wave":
            raise inexpressible(
                "LEGION's oscillators, with their noise, traces and refractory period", "the tuned preset"
            )
        return _sheet(size, params).for_masks(_start_step(params))

    def input_spikes(self, stimulus: Array, params: SegmentParameters) -> dict[str, Spikes]:
        spikes = {"mask": Spikes.at_step(0, stimulus > 0), "start": spikes_of_one_neuron([_start_step(params)])}
        if _sheet(stimulus.shape, params).has_links:
            spikes["cuts"] = Spikes.at_step(0, _cuts(stimulus, params))
        return spikes

    def translate(self, run: Activity, circuit: Circuit, stimulus: Array, params: SegmentParameters) -> Activity:
        spike_step = spike_steps(run.spikes["pixels"], stimulus.shape)
        outputs = {"spike_step": spike_step, "hop_steps": np.array(_sheet(stimulus.shape, params).hop_steps)}
        return Activity(run.steps, outputs, {name: run.spikes[name] for name in LAYERS if name in run.spikes})

    def resembles(self, one: dict[str, Array], other: dict[str, Array], stimulus: Array) -> bool:
        return np.array_equal(labels_from_waves(one)[0], labels_from_waves(other)[0])

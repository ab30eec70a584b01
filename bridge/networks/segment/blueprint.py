"""Image to stimulus and spikes to result, for the segmentation networks."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import prod

import numpy as np
from numpy.typing import NDArray

from bridge.chip.wave_labels import SILENT
from bridge.core.activity import Activity, Array, Shape
from bridge.core.blueprint import Blueprint
from bridge.core.contract import Contract, Layout
from bridge.core.notes import tell
from bridge.core.parameters import Unused
from bridge.core.result import Result
from bridge.networks.segment.front_end import encode_scene
from bridge.networks.segment.labels import doubts, labels_from_bursts, labels_from_waves
from bridge.networks.segment.parameters import UNITS_PER_MV, SegmentParameters, in_units
from bridge.networks.segment.silences import noise_alone_can_fire, oscillator_silences
from bridge.networks.segment.wiring import LARGEST_STIMULUS, NEIGHBOURS, couplings

MOST_SCENES_NAMED = 9  # with more, one message stands for all
LARGEST_SPECK_PX = 9
FEWEST_SPECKS_TOLD = 10  # fewer are easily seen, and may be a small scene's real objects


@dataclass(frozen=True, kw_only=True, eq=False)
class SegmentResult(Result):
    """Labelled objects."""

    labels: NDArray[np.int32]  # H×W, 0 = background; of the last scene
    count: int
    settled: bool
    spike_step: NDArray[np.int32]  # H×W: when each pixel last fired, or -1
    # The rest is the oscillators', and empty for the wave network.
    scene_labels: NDArray[np.int32]  # scenes×H×W
    raster: NDArray[np.int64]  # N×2 (step, pixel): the spikes that the labels were read from
    weights_mv: NDArray[np.float64]  # H×W: the final weight of each neuron's active synapses

    def summary(self) -> dict[str, object]:
        return {"count": self.count, "steps": self.steps, "settled": self.settled}


def _read_waves(activity: Activity, scene: Array) -> SegmentResult:
    labels, count = labels_from_waves(activity.outputs)
    return SegmentResult(
        labels=labels,
        count=count,
        settled=bool(np.count_nonzero(labels) == np.count_nonzero(scene)),
        spike_step=activity.outputs["spike_step"],
        scene_labels=np.empty((0, *labels.shape), np.int32),
        raster=np.empty((0, 2), np.int64),
        weights_mv=np.empty((0, 0)),
    )


def _tell_of_specks(result: SegmentResult) -> None:
    if result.count < FEWEST_SPECKS_TOLD:
        return
    specks = np.count_nonzero(np.bincount(result.labels.ravel())[1:] <= LARGEST_SPECK_PX)
    if specks >= FEWEST_SPECKS_TOLD and 2 * specks > result.count:
        tell(
            f"{specks:,} of the {result.count:,} objects are specks of at most {LARGEST_SPECK_PX} pixels; to count "
            "things in a photo, use `spikevision objects` or find_objects, which ignores specks and uneven light"
        )


def _read_oscillators(activity: Activity, scenes: Array, params: SegmentParameters) -> SegmentResult:
    raster, window_steps = activity.outputs["raster"], min(params.window_steps, params.scene_steps)
    labels, settled = np.empty(scenes.shape, np.int32), True
    for index, scene in enumerate(scenes):
        stop_step = (index + 1) * params.scene_steps
        labels[index] = labels_from_bursts(raster, stop_step - window_steps, stop_step, scene.shape)
        up, left = couplings(scene, params)
        for doubt in doubts(labels[index], scene, up, left):
            settled = False
            which = f"scene {index + 1}" if 1 < len(scenes) <= MOST_SCENES_NAMED else "the scene"
            tell(f"the oscillators could not separate {which}: {doubt}; the tuned preset takes any number of objects")
    steps, pixels = raster.T
    spike_step = np.full(scenes.shape[1:], SILENT, np.int32)
    np.maximum.at(spike_step.ravel(), pixels, steps)
    return SegmentResult(
        labels=labels[-1],
        count=int(labels[-1].max()),
        settled=settled,
        spike_step=spike_step,
        scene_labels=labels,
        raster=raster,
        weights_mv=activity.outputs["weights"] / UNITS_PER_MV,
    )


def _background_synapses_matter(params: SegmentParameters) -> bool:
    """They take a share of an oscillator's weight until their trace dies, and carry any spikes of the background."""
    if params.dynamics == "wave" or in_units(params.coupling_mv) == 0:
        return False
    return params.normalise or noise_alone_can_fire(params)


class Segment(Blueprint[SegmentParameters, SegmentResult]):
    """The stimulus is H×W, or scenes×H×W: 0 on the background, else 1, or 1 + brightness in 0..255."""

    parameters = SegmentParameters
    result = SegmentResult
    contract = Contract(
        f"0 on the background, and a whole number up to {LARGEST_STIMULUS} on objects", np.uint16, LARGEST_STIMULUS
    )

    def encode(self, image: Array, params: SegmentParameters) -> Array:
        if params.scenes:
            return np.stack([encode_scene(scene, params) for scene in image])
        return encode_scene(image, params)

    def decode(self, activity: Activity, stimulus: Array, params: SegmentParameters) -> SegmentResult:
        if params.dynamics == "wave":
            result = _read_waves(activity, stimulus)
            if params.objects != "all":  # which asks for regions, not for things
                _tell_of_specks(result)
            return result
        return _read_oscillators(activity, stimulus.reshape(-1, *stimulus.shape[-2:]), params)

    def silences(self, params: SegmentParameters) -> Iterator[str]:
        if params.dynamics == "oscillators":
            yield from oscillator_silences(params)

    def unused_for(self, image: Array, params: SegmentParameters) -> Iterator[Unused]:
        if image.dtype == bool:
            yield Unused(["level", "objects"], "a boolean input is itself the mask: its true pixels are the objects")
            if not _background_synapses_matter(params):  # similarity below 1 cuts them
                yield Unused(["similarity"], "the objects of a boolean input all have one brightness")

    def stimulus_layouts(self, params: SegmentParameters) -> list[Layout]:
        return [("scenes", "H", "W") if params.scenes else ("H", "W")]

    def brian2_size(self, shape: Shape, params: SegmentParameters) -> tuple[int, int]:
        pixels = prod(shape[-2:] if params.scenes else shape[:2])
        synapses_per_pixel = NEIGHBOURS + 3  # also to itself, to the inhibitor and from it
        return pixels + 2, synapses_per_pixel * pixels

    def crosscheck_side(self, params: SegmentParameters) -> int:
        return 128 if params.dynamics == "wave" else 32

    def witness_layer(self, params: SegmentParameters) -> str:
        return "pixels"

"""Image to stimulus and spikes to result, for the network that finds objects."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bridge.chip.wave_labels import labels_of_waves
from bridge.core.activity import Activity, Array
from bridge.core.blueprint import Blueprint
from bridge.core.contract import Contract
from bridge.core.jit import kernel
from bridge.core.parameters import Unused
from bridge.core.result import Result, Table
from bridge.networks.objects.front_end import encode_contrast
from bridge.networks.objects.parameters import ObjectParameters
from bridge.networks.objects.wiring import FULL_CONTRAST, on_vth


@dataclass(frozen=True, kw_only=True, eq=False)
class ObjectResult(Result):
    """Outlined objects. Row k of `areas` and `centres` belongs to the label k + 1."""

    labels: NDArray[np.int32]  # H×W, 0 = background
    count: int
    areas: NDArray[np.int64]  # in pixels
    centres: NDArray[np.float64]  # count×2: the mean row and column of each object's pixels

    def summary(self) -> dict[str, object]:
        return {"count": self.count}

    def table(self) -> Table:
        rows, columns = self.centres.round(2).T
        return {"label": np.arange(1, self.count + 1), "x": columns, "y": rows, "area": self.areas}


@kernel
def _number_and_measure(labels: Array, count: int) -> Array:
    """Number the objects again, by their first pixels in raster order. Returns their areas, and sums of y and of x."""
    numbers, sums, seen = np.zeros(count + 1, np.int32), np.zeros((count, 3), np.int64), 0
    for y in range(labels.shape[0]):
        for x in range(labels.shape[1]):
            label = labels[y, x]
            if label == 0:
                continue
            if numbers[label] == 0:
                seen += 1
                numbers[label] = seen
            labels[y, x] = numbers[label]
            own = sums[numbers[label] - 1]
            own[0], own[1], own[2] = own[0] + 1, own[1] + y, own[2] + x
    return sums


def read_objects(spike_step: Array) -> ObjectResult:
    """The objects, from the step at which each pixel fired."""
    labels, count = labels_of_waves(spike_step)
    sums = _number_and_measure(labels, count)
    return ObjectResult(labels=labels, count=count, areas=sums[:, 0].copy(), centres=sums[:, 1:] / sums[:, :1])


class Objects(Blueprint[ObjectParameters, ObjectResult]):
    """The stimulus is H×W: FULL_CONTRAST, plus each pixel's contrast in sixteenths of a grey level."""

    parameters = ObjectParameters
    result = ObjectResult
    contract = Contract(
        f"whole numbers up to {2 * FULL_CONTRAST}, with {FULL_CONTRAST} for no contrast, as `encode` makes them",
        np.uint16,
        2 * FULL_CONTRAST,
    )

    def encode(self, image: Array, params: ObjectParameters) -> Array:
        return encode_contrast(image, params)

    def decode(self, activity: Activity, stimulus: Array, params: ObjectParameters) -> ObjectResult:
        return read_objects(activity.outputs["spike_step"])

    def silences(self, params: ObjectParameters) -> Iterator[str]:
        if on_vth(params) >= FULL_CONTRAST:
            yield f"no ON cell can fire: even white on black is not above threshold={params.threshold:g}; lower it"

    def unused_for(self, image: Array, params: ObjectParameters) -> Iterator[Unused]:
        if image.dtype == bool:
            yield Unused(["objects", "surround"], "a boolean input is itself the mask: its true pixels are the objects")

    def witness_layer(self, params: ObjectParameters) -> str:
        return "pixels"

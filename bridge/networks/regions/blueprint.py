"""Image to stimulus and spikes to result, for the region network and for its sheet alone."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import prod

import numpy as np
from numpy.typing import NDArray

from bridge.chip.wave_labels import labels_of_waves
from bridge.core.activity import Activity, Array, Shape
from bridge.core.blueprint import Blueprint
from bridge.core.comparison import Tolerance
from bridge.core.contract import Contract, Layout
from bridge.core.parameters import Unused
from bridge.core.result import Result, Table
from bridge.imaging.colour import grey
from bridge.networks.edges.blueprint import Edges
from bridge.networks.regions.parameters import LONGEST_MS, RegionParameters, SheetParameters

EDGES = Edges()
# Brian2 runs the pooling and the sheet as their circuit, which has at most so many for each leader and each pixel.
NEURONS_PER_PIXEL, SYNAPSES_PER_PIXEL = 4, 24
NEURONS_PER_LEADER, SYNAPSES_PER_LEADER = 13, 68


@dataclass(frozen=True, kw_only=True, eq=False)
class RegionResult(Result):
    """A picture, divided into regions."""

    labels: NDArray[np.int32]  # H×W, from 1 to count
    count: int
    strength: NDArray[np.int32]  # H×W: the edge neurons' spike counts
    spike_step: NDArray[np.int32]  # H×W: when the wave reached each pixel

    def summary(self) -> dict[str, object]:
        return {"count": self.count, "steps": self.steps}

    def table(self) -> Table:
        """Each region's area in pixels, and its centroid."""
        labels = self.labels.ravel()
        areas = np.bincount(labels)[1:]
        table: Table = {"label": np.arange(1, self.count + 1), "area": areas}
        for name, place in zip(("row", "column"), np.indices(self.labels.shape, sparse=True), strict=True):
            sums = np.bincount(labels, np.broadcast_to(place, self.labels.shape).ravel())[1:]
            table[name] = np.round(sums / areas, 2)
        return table


def _read_regions(activity: Activity) -> RegionResult:
    labels, count = labels_of_waves(activity.outputs["spike_step"])
    return RegionResult(
        labels=labels, count=count, strength=activity.outputs["strength"], spike_step=activity.outputs["spike_step"]
    )


class Regions(Blueprint[RegionParameters, RegionResult]):
    """The stimulus is the edge network's."""

    parameters = RegionParameters
    result = RegionResult
    contract = EDGES.contract

    def encode(self, image: Array, params: RegionParameters) -> Array:
        return EDGES.encode(image, params.edges)

    def decode(self, activity: Activity, stimulus: Array, params: RegionParameters) -> RegionResult:
        return _read_regions(activity)

    def silences(self, params: RegionParameters) -> Iterator[str]:
        if next(EDGES.silences(params.edges), None):
            yield (
                f"no image can fire the edge neurons with gain_mv={params.gain_mv:g} in "
                f"duration_ms={params.duration_ms}, so every picture is one region; raise either"
            )

    def unused_for(self, image: Array, params: RegionParameters) -> Iterator[Unused]:
        return EDGES.unused_for(image, params.edges)

    def stimulus_layouts(self, params: RegionParameters) -> list[Layout]:
        return EDGES.stimulus_layouts(params.edges)

    def brian2_size(self, shape: Shape, params: RegionParameters) -> tuple[int, int]:
        neurons, synapses = EDGES.brian2_size(shape, params.edges)
        pixels, lines = prod(shape[:2]), [-(-side // params.leader_spacing_px) for side in shape[:2]]
        arbiter = sum(line**2 for line in lines) // 2
        return (
            neurons + NEURONS_PER_PIXEL * pixels + NEURONS_PER_LEADER * prod(lines),
            synapses + SYNAPSES_PER_PIXEL * pixels + SYNAPSES_PER_LEADER * prod(lines) + arbiter,
        )

    def crosscheck_side(self, params: RegionParameters) -> int:
        return 64

    def witness_layer(self, params: RegionParameters) -> str:
        """The sheet floods even a blank picture, so its spikes alone would prove little."""
        return "output"

    def tolerance(self, params: RegionParameters) -> Tolerance:
        return EDGES.tolerance(params.edges)


class EdgesToRegions(Blueprint[SheetParameters, RegionResult]):
    """The stimulus is H×W counts of edge spikes. An image is an edge map, whose white fires at every step."""

    parameters = SheetParameters
    result = RegionResult
    contract = Contract("edge spikes, or their counts", np.int32, LONGEST_MS)

    def encode(self, image: Array, params: SheetParameters) -> Array:
        return np.asarray(np.rint(params.duration_ms * grey(image).clip(0, 1)), np.int32)

    def decode(self, activity: Activity, stimulus: Array, params: SheetParameters) -> RegionResult:
        return _read_regions(activity)

    def witness_layer(self, params: SheetParameters) -> str:
        return "pixels"

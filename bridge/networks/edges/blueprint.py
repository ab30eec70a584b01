"""Image to stimulus and spikes to result, for the edge network."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bridge.core.activity import Activity, Array, Shape
from bridge.core.blueprint import Blueprint
from bridge.core.comparison import Tolerance
from bridge.core.contract import Contract, Layout
from bridge.core.notes import tell
from bridge.core.parameters import Unused
from bridge.core.result import Result
from bridge.imaging.colour import grey, opponent
from bridge.networks.edges import contours
from bridge.networks.edges.parameters import COLOUR_CHANNELS, EdgeParameters
from bridge.networks.edges.silence import silent_layers, tell_if_too_faint

ROUNDING = Tolerance(
    identical_fraction=0.9999,
    steps=0,
    voltage=1e-6,
    reason="float64 sums in another order can tip a potential that lies on the threshold",
)
SPIKE_TIMING = Tolerance(
    identical_fraction=0.9999,
    steps=1,
    voltage=1e-3,
    reason="the sodium upstroke amplifies rounding, so a spike may fall one 0.05 ms step away",
)


@dataclass(frozen=True, kw_only=True, eq=False)
class EdgeResult(Result):
    """An edge map."""

    strength: NDArray[np.int32]  # H×W output spike counts, high = edge; with `thin`, 0 off the contours

    def summary(self) -> dict[str, object]:
        return {"output_spikes": int(self.strength.sum()), "max_strength": int(self.strength.max())}


def _contour_size(params: EdgeParameters, channels: int) -> tuple[int, int]:
    """A pixel's neurons after the filters, and its synapses, in Brian2."""
    counts, rivals, crests = channels + params.orientations, len(contours.RIVALS), len(contours.CREST_WEIGHTS)
    synapses = [
        3 * channels * params.directions,  # a filter counts for its channel, its orientation and the inhibitor
        sum(len(contours.pool_taps(params, channel)) ** 2 for channel in range(channels)),
        (channels + 1) * (2 * params.surround_radius_px + 1),
        params.orientations * (2 * params.collinear_radius_px + 4),
        np.count_nonzero(contours.RIVAL_WEIGHTS) + np.count_nonzero(contours.CREST_WEIGHTS) + crests,
    ]
    return counts + rivals + crests + params.orientations + 2, sum(synapses)


class Edges(Blueprint[EdgeParameters, EdgeResult]):
    """The stimulus is brightness, H×W, or brightness and two colour channels, 3×H×W."""

    parameters = EdgeParameters
    result = EdgeResult
    contract = Contract("brightness from 0 to 1, as `encode` makes it", np.float32, 1)

    def encode(self, image: Array, params: EdgeParameters) -> Array:
        if params.gamma != 1 and image.dtype != bool:
            image = image**params.gamma
        stimulus = opponent(image) if image.ndim == 3 and params.colour_gain else grey(image)
        tell_if_too_faint(stimulus, params)
        if params.thin and min(stimulus.shape[-2:]) == 1:
            tell("an image of one row or column has no contours, which must stand above their neighbours on both sides")
        return stimulus

    def decode(self, activity: Activity, stimulus: Array, params: EdgeParameters) -> EdgeResult:
        return EdgeResult(strength=activity.outputs["strength"])

    def silences(self, params: EdgeParameters) -> Iterator[str]:
        return silent_layers(params)

    def unused_for(self, image: Array, params: EdgeParameters) -> Iterator[Unused]:
        if image.ndim == 2:
            yield Unused(["colour_gain", "colour_sigma_px"], "the image has no colour")
        if image.dtype == bool:
            yield Unused(["gamma"], "a boolean image holds only black and white")

    def stimulus_layouts(self, params: EdgeParameters) -> list[Layout]:
        return [("H", "W"), (COLOUR_CHANNELS, "H", "W")]

    def brian2_size(self, shape: Shape, params: EdgeParameters) -> tuple[int, int]:
        filters = params.filters_per_channel * (COLOUR_CHANNELS if len(shape) == 3 and params.colour_gain else 1)
        pixels = shape[0] * shape[1]
        if params.thin:
            neurons, synapses = _contour_size(params, filters // params.directions)
            return (filters + neurons) * pixels, synapses * pixels
        surround = 2 * (2 * params.surround_radius_px + 1) if params.surround else 0  # along the row, then the column
        return (filters + 1) * pixels, (filters + surround) * pixels

    def crosscheck_side(self, params: EdgeParameters) -> int:
        return 24 if params.neuron == "hodgkin_huxley" else 48 if params.thin else 96

    def witness_layer(self, params: EdgeParameters) -> str:
        return "output"

    def tolerance(self, params: EdgeParameters) -> Tolerance:
        return SPIKE_TIMING if params.neuron == "hodgkin_huxley" else ROUNDING

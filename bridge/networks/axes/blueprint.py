"""Image to stimulus and spikes to result, for the axes network."""

from dataclasses import dataclass, replace
from math import prod

import numpy as np
from numpy.typing import NDArray

from bridge.core.activity import Activity, Array, Shape
from bridge.core.blueprint import Blueprint
from bridge.core.contract import Contract, Layout
from bridge.core.result import Result, Table
from bridge.networks.axes.lanes import into_lanes
from bridge.networks.axes.parameters import AxisParameters
from bridge.networks.axes.read_out import Axis, strongest_axes
from bridge.networks.axes.retina import look, pixel_size
from bridge.networks.axes.synapses import distances
from bridge.networks.axes.wiring import AXIS_LENGTHS, CHANNELS, POOL_WEIGHTS, wire


@dataclass(frozen=True, kw_only=True, eq=False)
class AxisResult(Result):
    """Mirror axes, strongest first, in the picture's own pixels."""

    axes: NDArray[np.float64]  # K×4: the centre's row and column, degrees anticlockwise from the x axis, score
    ends: NDArray[np.float64]  # K×2×2: each axis's two ends as (row, column); the angle points from first to second
    image_shape: NDArray[np.int64]  # height and width

    def summary(self) -> dict[str, object]:
        return {"axes": self.axes.round(2).tolist()}

    def table(self) -> Table:
        y, x, degrees, score = self.axes.round(3).T
        y1, x1, y2, x2 = self.ends.round(3).reshape(-1, 4).T
        return {"x": x, "y": y, "degrees": degrees, "score": score, "x1": x1, "y1": y1, "x2": x2, "y2": y2}


def _row_and_ends(axis: Axis, middle: float) -> tuple[list[float], list[tuple[float, float]]]:
    degrees = round(-np.degrees(np.angle(axis.along)), 6) % 360  # so that no rounding error gives 180
    ends = [axis.centre + length * axis.along for length in (axis.first_px, axis.last_px)]
    row = [middle + axis.centre.imag, middle + axis.centre.real, degrees % 180, axis.score]
    return row, [(middle + end.imag, middle + end.real) for end in (ends if degrees < 180 else ends[::-1])]


def _cut_at_the_border(centres: Array, ends: Array, last_pixel: Array) -> Array:
    """Each end, drawn in towards its centre until it is in the picture."""
    arms = ends - centres[:, None]
    room = np.where(arms > 0, last_pixel, 0) - centres[:, None]
    shares = np.divide(room, arms, out=np.ones_like(arms), where=abs(arms) > 1e-6).clip(max=1)
    return np.asarray((centres[:, None] + arms * shares.min(axis=2, keepdims=True)).clip(0, last_pixel))


class Axes(Blueprint[AxisParameters, AxisResult]):
    """The stimulus is directions × channels × lanes × cells: what each cell's spike carries."""

    parameters = AxisParameters
    result = AxisResult
    contract = Contract("the cells' payloads from 0 to 255, as `encode` makes them", np.uint8, 255)
    grows_with_image = False  # every picture is resampled onto the same retina

    def encode(self, image: Array, params: AxisParameters) -> Array:
        return into_lanes(look(image, params), params)

    def decode(self, activity: Activity, stimulus: Array, params: AxisParameters) -> AxisResult:
        """The axes in the retina's pixels. `placed` then moves them into the picture's."""
        found = [_row_and_ends(axis, (params.retina_px - 1) / 2) for axis in strongest_axes(activity.outputs, params)]
        return AxisResult(
            axes=np.reshape([row for row, _ in found], (-1, 4)),
            ends=np.reshape([ends for _, ends in found], (-1, 2, 2)),
            image_shape=np.full(2, params.retina_px),
        )

    def placed(self, result: AxisResult, image_shape: Shape, params: AxisParameters) -> AxisResult:
        shape, pixel = np.array(image_shape[:2]), pixel_size(image_shape, params)
        shift = (shape - 1) / 2 - pixel * (result.image_shape - 1) / 2
        centres = (result.axes[:, :2] * pixel + shift).clip(0, shape - 1)
        ends = _cut_at_the_border(centres, result.ends * pixel + shift, shape - 1)
        return replace(result, axes=np.c_[centres, result.axes[:, 2:]], ends=ends, image_shape=shape)

    def stimulus_layouts(self, params: AxisParameters) -> list[Layout]:
        return [wire(params).stimulus_shape]

    def brian2_size(self, shape: Shape, params: AxisParameters) -> tuple[int, int]:
        wiring = wire(params)
        sizes = {layer: prod(sides) for layer, sides in wiring.shapes.items()}
        pairs = wiring.directions * wiring.cells * sum(wiring.cells - apart for apart in distances(wiring))
        synapses = 2 * pairs + len(POOL_WEIGHTS) * sizes["detectors"] + sum(AXIS_LENGTHS) * sizes["pools"]
        return sum(sizes.values()) + sizes["detectors"] * CHANNELS // 4, synapses  # a detector has many variables

    def witness_layer(self, params: AxisParameters) -> str:
        return "pools"

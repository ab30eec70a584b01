"""Image to stimulus and spikes to result, for the shape memory."""

from collections.abc import Iterator

import numpy as np

from bridge.core.activity import Activity, Array
from bridge.core.blueprint import Blueprint
from bridge.core.contract import Contract, Layout
from bridge.networks.shape import wiring
from bridge.networks.shape.built_in import examples_of
from bridge.networks.shape.parameters import ShapeParameters
from bridge.networks.shape.result import LABELS_SHOWN, NO_WINNER, ShapeResult, best_of_each_label
from bridge.networks.shape.sensors import lit_sensors
from bridge.networks.shape.weights import perfect_sum


def _best_poses(sums: Array, params: ShapeParameters) -> tuple[Array, Array, Array]:
    """Each example's largest sum, its angle, and whether it is mirrored.

    A parabola through the neighbouring turns' sums places the angle between two sectors.
    """
    turns, each = wiring.turns(params), np.arange(len(sums))
    row, column = np.divmod(sums.reshape(len(sums), -1).argmax(axis=1), len(turns))
    before, peak, after = (sums[each, row, (column + side) % len(turns)].astype(float) for side in (-1, 0, 1))
    has_neighbours = (len(turns) == params.sectors) | ((column > 0) & (column < len(turns) - 1))
    between = has_neighbours * (after - before) / np.maximum(2 * (2 * peak - before - after), 1)
    mirrored = row == 1
    angles_deg = np.where(mirrored, -1, 1) * (turns[column] + between) * 360 / params.sectors
    return peak, 180 - (180 - angles_deg) % 360, mirrored


class ShapeRecognition(Blueprint[ShapeParameters, ShapeResult]):
    """The stimulus is discs × rings × arms of lit sensors.

    The outputs are `pattern`, the memory's `sums` as examples × (plain, mirrored) × turns, and the `winners`.
    """

    parameters = ShapeParameters
    result = ShapeResult
    contract = Contract("lit sensors (0 or 1), as `encode` makes them", np.bool_, 1)
    grows_with_image = False  # every image is resampled onto the same disc

    def encode(self, image: Array, params: ShapeParameters) -> Array:
        return lit_sensors(image, params)

    def decode(self, activity: Activity, stimulus: Array, params: ShapeParameters) -> ShapeResult:
        examples, pattern = examples_of(params), activity.outputs["pattern"]
        peaks, angles_deg, mirrored = _best_poses(activity.outputs["sums"], params)
        scores = (peaks / (perfect_sum(pattern) or 1)).clip(-1, 1)
        winners = np.flatnonzero(activity.outputs["winners"])  # several, if they tie in the bits that race
        winner = int(winners[peaks[winners].argmax()]) if len(winners) else NO_WINNER
        best = np.array(best_of_each_label(examples.labels, scores, winner, LABELS_SHOWN), np.int64)
        return ShapeResult(
            winner=winner,
            scores=scores,
            angles_deg=angles_deg,
            mirrored=mirrored,
            pattern=pattern,
            best=best,
            thumbnails=examples.thumbnails[best],
            labels_json=examples.labels_json,
        )

    def silences(self, params: ShapeParameters) -> Iterator[str]:
        if not examples_of(params).weights.any():
            yield f"no example fires a sensor with threshold={params.threshold:g}, so nothing can win; lower threshold"

    def stimulus_layouts(self, params: ShapeParameters) -> list[Layout]:
        return [(params.discs, params.rings, params.arms)]

    def witness_layer(self, params: ShapeParameters) -> str:
        return "winner"

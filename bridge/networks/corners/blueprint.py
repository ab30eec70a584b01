"""Image to stimulus and spikes to result, for the corner network."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bridge.core.activity import Activity, Array, Shape
from bridge.core.blueprint import Blueprint, Feeder
from bridge.core.contract import Contract
from bridge.core.errors import InputError, ParameterError
from bridge.core.notes import tell
from bridge.core.parameters import Unused
from bridge.core.result import Result, Table
from bridge.imaging.colour import grey
from bridge.networks.corners.edge_map import CODES, canny, thinned_spikes, with_directions
from bridge.networks.corners.parameters import CornerParameters
from bridge.networks.corners.silences import silences, too_few_edges
from bridge.networks.corners.synapses import cell_count, link_count
from bridge.networks.corners.vetoes import kept
from bridge.networks.corners.wiring import hough_space
from bridge.networks.edges.blueprint import EdgeResult

MAX_SIDE_PX = 32768  # a Hough plane grows with the square of the diagonal
FRONT_END = ("edge_source", "sigma_px", "canny_low", "canny_high", "edge_spikes")


@dataclass(frozen=True, kw_only=True, eq=False)
class CornerResult(Result):
    """Corners and segment ends, strongest first."""

    points: NDArray[np.int64]  # N×2 (row, column), strongest first
    votes: NDArray[np.int64]
    kinds: NDArray[np.str_]  # "corner" where two segments meet, else "endpoint"

    def summary(self) -> dict[str, object]:
        return {"points": len(self.points), "corners": int((self.kinds == "corner").sum())}

    def table(self) -> Table:
        return {"x": self.points[:, 1], "y": self.points[:, 0], "votes": self.votes, "kind": self.kinds}


def _check_sides(image: Array) -> None:
    if max(image.shape[:2]) > MAX_SIDE_PX:
        raise InputError(f"corners takes sides of up to {MAX_SIDE_PX} pixels; got {max(image.shape[:2])}")


def _checked_for_length(codes: Array, params: CornerParameters) -> Array:
    if shortage := too_few_edges(codes, params):
        tell(shortage)
    return codes


class Corners(Blueprint[CornerParameters, CornerResult]):
    """The stimulus is H×W: 0 no edge, 1 an edge, 2 + g an edge whose gradient points g degrees from x to y."""

    parameters = CornerParameters
    result = CornerResult
    contract = Contract(
        "edge spikes (0 or 1), or the direction codes that `encode` makes", np.uint8, CODES - 1, coded=True
    )

    def feeder(self, params: CornerParameters) -> Feeder | None:
        # The paper's 5×5 filters keep corners sharp.
        return Feeder("edges", "paper") if params.edge_source == "spiking" else None

    def encode_fed(self, image: Array, fed: Result, params: CornerParameters) -> Array:
        assert isinstance(fed, EdgeResult)
        _check_sides(image)
        codes = thinned_spikes(fed.strength, grey(image), params)
        if not codes.any() and np.ptp(image):
            tell(f"no edge reaches edge_spikes={params.edge_spikes:.3g}")
        return _checked_for_length(codes, params)

    def encode(self, image: Array, params: CornerParameters) -> Array:
        _check_sides(image)
        if image.dtype == bool:
            return _checked_for_length(with_directions(image, params.direction_radius_px), params)
        if params.edge_source == "spiking":
            raise ParameterError("edge_source=spiking runs two networks: use sv.Network, or give a boolean edge map")
        codes = canny(grey(image), params)
        if not codes.any() and np.ptp(image):
            tell(f"no edge reaches canny_high={params.canny_high:.3g}")
        return _checked_for_length(codes, params)

    def silences(self, params: CornerParameters) -> Iterator[str]:
        return silences(params)

    def unused_for(self, image: Array, params: CornerParameters) -> Iterator[Unused]:
        if image.dtype == bool:
            yield Unused(FRONT_END, "a boolean image is taken as the edge map")
            if params.direction_radius_px < 1:
                yield Unused(["direction_tolerance_deg"], "a boolean edge map has no directions")
        else:
            yield Unused(["direction_radius_px"], "the image is not a boolean edge map")

    def decode(self, activity: Activity, stimulus: Array, params: CornerParameters) -> CornerResult:
        pixels, votes, corner_votes = activity.outputs["points"].T
        points = np.stack(np.divmod(pixels, stimulus.shape[1]), axis=1)
        keep = kept(points, votes, stimulus, params)
        kinds = np.where(corner_votes > 0, "corner", "endpoint")
        return CornerResult(points=points[keep], votes=votes[keep], kinds=kinds[keep])

    def brian2_size(self, shape: Shape, params: CornerParameters) -> tuple[int, int]:
        space = hough_space(shape[:2], params)
        cells, pixels = cell_count(space), shape[0] * shape[1]
        neurons_per_cell = params.delta_p + 3 + 2 * 4  # hough; u, s, c; p1, p2, n6, n5 in both flips
        synapses_per_cell = params.delta_p + 3 * 2 + 2 * (6 + 3 + 2)  # into hough; u, s, c; p1, p2, n5 in both flips
        synapses_per_pixel = space.planes * (1 + 2 * 2)  # to hough; from p1 and n5 in both flips
        synapses = cells * synapses_per_cell + link_count(space) + pixels * synapses_per_pixel
        return cells * neurons_per_cell + 2 * pixels, synapses

    def witness_layer(self, params: CornerParameters) -> str:
        return "p1"

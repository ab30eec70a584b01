"""Which cells of the Hough space get neurons. The fused model's space is a box round the image at every rotation.

Each column keeps one run of its cells, so neurons and synapses can be counted column by column, without listing them.
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from math import hypot

import numpy as np

from bridge.core.activity import Array, Shape
from bridge.networks.corners.parameters import CornerParameters
from bridge.networks.corners.synapses import Offsets, Pairs, cell_count
from bridge.networks.corners.wiring import TRIG_BITS, Space, hough_space

SLACK_PX = 0.1  # more than the rounded sines and cosines can move a cell
NEARLY_ZERO = 1e-12  # stands in for a sine or cosine of 0 as a divisor
ABSENT = -1


@dataclass(frozen=True, eq=False)
class Layer:
    """Those neurons of a fused layer that the circuit has, in the same order."""

    space: Space
    first: Array  # plane × column: the first cell that has neurons
    stop: Array  # one beyond the last
    flips: int = 1
    neurons_per_cell: int = 1

    @property
    def cells_by_plane(self) -> Array:
        return np.asarray((self.stop - self.first).sum(axis=1))

    @property
    def size(self) -> int:
        return self.flips * self.neurons_per_cell * int(self.cells_by_plane.sum())

    @property
    def columns(self) -> int:
        """How many columns have neurons, over all planes."""
        return int(np.count_nonzero(self.stop > self.first))

    def _runs(self) -> tuple[Array, Array]:
        """For each column of each flip: its first neuron in the circuit, and what the fused model adds to that."""
        first, stop = (np.tile(cell.ravel(), self.flips) * self.neurons_per_cell for cell in (self.first, self.stop))
        starts = np.cumsum(stop - first) - (stop - first)
        fused_starts = np.arange(len(first)) * self.space.cells * self.neurons_per_cell + first
        return starts, fused_starts - starts

    def fused_numbers(self, neurons: Array) -> Array:
        starts, skipped = self._runs()
        return np.asarray(neurons + skipped[np.searchsorted(starts, neurons, side="right") - 1])

    def own_numbers(self, fused_neurons: Array) -> Array:
        """The circuit's numbers for those neurons of the fused model, or ABSENT where it lacks them."""
        own = np.arange(self.size)
        by_fused_number = np.full(self.flips * self.neurons_per_cell * cell_count(self.space), ABSENT, np.int32)
        by_fused_number[self.fused_numbers(own)] = own
        return np.asarray(by_fused_number[fused_neurons])


def renumbered(fused_pairs: Pairs, source: Layer | None, target: Layer | None) -> Pairs:
    """The synapses that have both their ends in the circuit. None is a layer of pixels, which lacks no neuron."""
    sources = source.own_numbers(fused_pairs[0]) if source else fused_pairs[0]
    targets = target.own_numbers(fused_pairs[1]) if target else fused_pairs[1]
    exists = (sources != ABSENT) & (targets != ABSENT)
    return sources[exists], targets[exists]


def count_at_offsets(source: Layer, target: Layer, offsets: Offsets) -> int:
    """The synapses onto both flips of a pattern layer from the source cells at those offsets."""
    count, columns = 0, np.arange(target.space.columns)
    for cell_offset in (offsets.normal_cell, offsets.flipped_cell):
        for column_offset in offsets.columns:
            own = columns[np.isin(columns + column_offset, columns)]
            first = np.maximum(target.first[:, own], source.first[:, own + column_offset] - cell_offset)
            stop = np.minimum(target.stop[:, own], source.stop[:, own + column_offset] - cell_offset)
            count += int((stop - first).clip(min=0).sum())
    return count


def _span_px(start_px: Array, slope: Array, limit_px: Array) -> tuple[Array, Array]:
    """The lowest and highest p at which abs(start + slope·p) <= limit."""
    slope = np.where(slope == 0, NEARLY_ZERO, slope)
    middle_px, half_px = -start_px / slope, limit_px / abs(slope)
    return middle_px - half_px, middle_px + half_px


def _cells_on_image(space: Space, margin_px: float = 0) -> Layer:
    """Every cell that overlaps the image, once that is grown by the margin."""
    cos, sin = space.cos[:, None] / 2**TRIG_BITS, space.sin[:, None] / 2**TRIG_BITS
    d_px = (np.arange(space.columns) + 0.5) * space.delta_d - space.d_offset_px
    # A cell's centre is at x = d cos θ - p sin θ, y = d sin θ + p cos θ, and may be half a cell outside.
    x_limit_px = (space.width - 1 + space.delta_d * abs(cos) + space.delta_p * abs(sin)) / 2 + margin_px + SLACK_PX
    y_limit_px = (space.height - 1 + space.delta_d * abs(sin) + space.delta_p * abs(cos)) / 2 + margin_px + SLACK_PX
    lowest_px, highest_px = zip(
        _span_px(d_px * cos, -sin, x_limit_px), _span_px(d_px * sin, cos, y_limit_px), strict=True
    )
    first = np.ceil((np.maximum(*lowest_px) + space.p_offset_px) / space.delta_p - 0.5).clip(0, space.cells)
    stop = np.floor((np.minimum(*highest_px) + space.p_offset_px) / space.delta_p + 0.5).clip(first, space.cells)
    return Layer(space, first.astype(np.int64), stop.astype(np.int64))


@dataclass(frozen=True, eq=False)
class Layout:
    space: Space
    layers: dict[str, Layer]  # by population
    flips_share_n6: bool  # a plane's two directions have the same partners, as when the corner angles add up to 180°


@lru_cache(maxsize=8)
def layout_of(size: Shape, params: CornerParameters) -> Layout:
    space = hough_space(size, params)
    by_flip = space.partners.reshape(2, space.planes, 2, space.planes)
    flips_share_n6 = bool((by_flip == by_flip[:1, :, :1]).all())
    arm_flips = 1 if flips_share_n6 else 2

    voting = _cells_on_image(space)
    # A spike travels η - 1 cells beyond its own before the chains are cleared.
    travelled = np.minimum(voting.stop + space.eta - 1, space.cells)
    reached = replace(voting, stop=np.where(voting.stop > voting.first, travelled, voting.stop))
    # An n6 hears the cells that hold its centre, which may lie that far off the image.
    heard = _cells_on_image(space, hypot(space.delta_d, space.delta_p) / 2)
    layers = {
        "hough": replace(reached, neurons_per_cell=space.delta_p),
        **dict.fromkeys(("u", "s", "c", "leaking"), reached),
        **dict.fromkeys(("p1", "n5"), replace(voting, flips=2)),
        "p2": replace(heard, flips=2),
        "arms": replace(heard, flips=arm_flips),
        "n6": replace(voting, flips=arm_flips),
    }
    return Layout(space, layers, flips_share_n6)

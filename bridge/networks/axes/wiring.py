"""The layers' sizes, timetable and whole-number weights, which depend on the parameters alone.

For each candidate direction the retina is cut into lanes that cross an axis of that direction, and each lane into
cells. Detectors sit on the cells and between them, so position 2i is cell i.

    lanes       directions × lanes × cells
    detectors   directions × lanes × positions
    pools       directions × pools × positions              a pool spans three lanes
    axes        directions × lengths × pools × positions
"""

from dataclasses import dataclass
from functools import lru_cache
from math import ceil, hypot

import numpy as np

from bridge.core.activity import Array, Shape
from bridge.networks.axes.parameters import AxisParameters

CELL_PX = 3  # a cell's side, on the retina
LANES_PER_POOL = 3
POOL_WEIGHTS = (2, 3, 2)  # of the position before a pool's own, its own, and the next
AXIS_LENGTHS = (2, 5, 10)  # in pools
LENGTH_POWER = 0.2
AXIS_WEIGHT_UNIT = 32

# What a cell's spike carries: the strength of its edges in eight gradient directions, 45° apart, and its colour.
EDGE_CHANNELS, COLOUR_CHANNELS = 8, 3
CHANNELS = EDGE_CHANNELS + COLOUR_CHANNELS
MIRRORED = (4, 3, 2, 1, 0, 7, 6, 5)  # channel 0 points along the lane, so its mirror image is channel 4

INHIBITION, INHIBITION_BITS = 29, 8  # 29/256 is a little under the 1/8 of all pairs of channels that match by chance
LIKENESS_BITS = 6  # equal colours have the likeness 64
COLOUR_GAIN_BITS = 14
PRODUCT_BITS = 6  # dropped from a product of graded spikes
POTENTIAL_PER_SCORE = {"product": 2**19, "and": 2**11}
DIRECTIONS_PER_THREAD = 12  # each direction is a network of its own; fewer are not worth a thread


@dataclass(frozen=True, eq=False)
class Wiring:
    directions: int
    cells: int  # in a lane; there are as many lanes
    longest_delay: int  # in steps; a spike travels one cell a step
    inhibition: int
    colour_limit: int  # the squared distance of two colours at which their likeness ends
    colour_gain: int
    dropped_bits: int
    axis_weights: Array  # directions × lengths
    threshold: int

    @property
    def positions(self) -> int:
        return 2 * self.cells

    @property
    def pools(self) -> int:
        return self.cells // LANES_PER_POOL

    @property
    def stimulus_shape(self) -> Shape:
        return self.directions, CHANNELS, self.cells, self.cells

    @property
    def shapes(self) -> dict[str, Shape]:
        return {
            "lanes": (self.directions, self.cells, self.cells),
            "detectors": (self.directions, self.cells, self.positions),
            "pools": (self.directions, self.pools, self.positions),
            "axes": (self.directions, len(AXIS_LENGTHS), self.pools, self.positions),
        }

    @property
    def release_step(self) -> int:
        """The pools then have heard the last coincidence, and fire. The axis neurons answer a step later."""
        return self.longest_delay + 1

    @property
    def steps(self) -> int:
        return self.release_step + 2


@lru_cache(maxsize=16)
def wire(params: AxisParameters) -> Wiring:
    graded = params.coincidence == "product"
    diagonal_cells = hypot(params.retina_px, params.retina_px) / CELL_PX + 1
    cells = LANES_PER_POOL * ceil(diagonal_cells / LANES_PER_POOL)
    gains = np.where(np.arange(params.directions) == 0, params.upright_gain, 1)
    weights = AXIS_WEIGHT_UNIT * np.outer(gains, np.power(AXIS_LENGTHS, -LENGTH_POWER))
    colour_limit = params.colour_tolerance**2 if graded else 1
    return Wiring(
        directions=params.directions,
        cells=cells,
        longest_delay=max(1, round(params.reach * params.retina_px / (2 * CELL_PX))),
        inhibition=INHIBITION if graded else 0,
        colour_limit=colour_limit,
        colour_gain=ceil(2 ** (LIKENESS_BITS + COLOUR_GAIN_BITS) / colour_limit),
        dropped_bits=2 * LIKENESS_BITS + PRODUCT_BITS * graded,
        axis_weights=np.rint(weights).astype(np.int64),
        threshold=int(params.threshold * POTENTIAL_PER_SCORE[params.coincidence]),
    )


def lane_radians(directions: int) -> Array:
    """Which way the lanes run, clockwise from the x axis as the picture is seen. Direction 0 has an upright axis."""
    return np.pi * np.arange(directions) / directions


def pool_span(length: int) -> range:
    """The pools that an axis neuron hears, counted from its own."""
    return range(-(length // 2), length - length // 2)


def as_sent(stimulus: Array, params: AxisParameters) -> Array:
    """What the cells send: with coincidence=and, a plain spike on each edge channel that is not 0, and no colour."""
    if params.coincidence == "product":
        return stimulus
    return np.asarray((stimulus > 0) & (np.arange(CHANNELS) < EDGE_CHANNELS)[:, None, None], np.uint8)

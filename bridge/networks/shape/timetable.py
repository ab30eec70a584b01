"""When each layer fires in a frame, and the race by which neurons find the best of the memory's sums.

A ramp lifts every sum until the first reaches a threshold. One step for each value would take thousands, so there are
two heats. `scouts` climb by a whole stride at each step. `racers` climb just behind them until the first scout has
fired, and from then on by 1, so the first racer to fire has the largest sum.
"""

from math import ceil, log2, sqrt
from typing import NamedTuple

import numpy as np

from bridge.chip.limits import reset_interval_from
from bridge.core.activity import Array
from bridge.networks.shape.parameters import ShapeParameters
from bridge.networks.shape.weights import longest_weights
from bridge.networks.shape.wiring import pond

RACE_SHIFT = 6  # the race leaves out this many low bits of a sum
OVERRUN_STRIDES = 2  # which the racers take while the news of the first scout is on its way
CLEARING_STEPS = 3  # from the end of the fine ramp until the last finisher has been held back
# The neurons of the input `clock`, which is the same in every frame.
GATE, SCOUT_TICK, RACER_TICK, END_RAMP, END_INHIBITION = CLOCK_NEURONS = range(5)


class Timetable(NamedTuple):
    bins_step: int  # at which the delays bring all rings together
    stride: int
    strides: int  # that lift a sum of 0 to the scouts' threshold

    @property
    def pattern_step(self) -> int:
        return self.bins_step + 2  # after the levels

    @property
    def memory_step(self) -> int:
        return self.pattern_step + 2  # after the lines

    @property
    def scout_threshold(self) -> int:
        return self.strides * self.stride

    @property
    def racer_threshold(self) -> int:
        return (self.strides + OVERRUN_STRIDES + 1) * self.stride

    @property
    def end_step(self) -> int:
        """The step by which even the smallest winning sum has fired its racer."""
        return self.memory_step + self.strides + OVERRUN_STRIDES + self.stride

    @property
    def steps(self) -> int:
        """The clock's last spike needs a step to arrive, and steps count from 0."""
        return reset_interval_from(self.end_step + CLEARING_STEPS + 2)

    def clock(self) -> Array:
        """Steps × CLOCK_NEURONS."""
        raster = np.zeros((self.steps, len(CLOCK_NEURONS)), bool)
        raster[self.bins_step, GATE] = True
        raster[self.memory_step :, SCOUT_TICK][: self.strides] = True
        raster[self.memory_step :, RACER_TICK][: self.strides + OVERRUN_STRIDES] = True
        raster[self.end_step, END_RAMP] = True
        raster[self.end_step + CLEARING_STEPS, END_INHIBITION] = True
        return raster


def timetable(params: ShapeParameters) -> Timetable:
    longest_pattern = params.levels * sqrt(params.discs * params.sectors * (pond(params).gains ** 2).sum())
    largest_entry = longest_pattern * longest_weights(params.features) / 2**RACE_SHIFT  # by Cauchy and Schwarz
    stride = 2 ** max(1, round(log2(largest_entry) / 2))
    # Ring n leaves the sensors at step 0, and the sums at step n + 2.
    return Timetable(bins_step=params.rings + 2, stride=stride, strides=ceil(largest_entry / stride))

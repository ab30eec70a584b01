"""The picture whose slopes best fit some measured ones, with the shortest outlines where none were measured.

It minimises the weighted sum of |slope - measured slope|, along and across the motion, by Chambolle and Pock's
primal-dual steps. The border is held at 0. Each solution starts from the last, so a few steps a frame are enough.
"""

from typing import NamedTuple

import numpy as np

from bridge.core.activity import Array
from bridge.core.jit import inlined, kernel

LEVEL_STEP = np.float32(0.12)  # converges below 1/8, given the tensions' step of 1
WEIGHT_ALONG = np.float32(1)
PULL_TO_ZERO = np.float32(0.01)  # the cost of a cell that is not background


class Evidence(NamedTuple):
    """For each cell, towards the next one down and the next one to the right. All are float32."""

    slope_down: Array
    slope_right: Array
    motion_down: Array  # a unit vector
    motion_right: Array
    weight_across: Array  # what it costs to differ from the measured slope across the motion; along it, that costs 1


@inlined
def _within(value: np.float32, limit: np.float32) -> np.float32:
    return min(max(value, -limit), limit)


@kernel
def _tighten(ahead: Array, tension_down: Array, tension_right: Array, evidence: Evidence) -> None:
    slope_down, slope_right, motion_down, motion_right, weight_across = evidence
    for row in range(ahead.shape[0] - 1):
        for column in range(ahead.shape[1] - 1):
            cell = row, column
            down = tension_down[cell] + ahead[row + 1, column] - ahead[cell] - slope_down[cell]
            right = tension_right[cell] + ahead[row, column + 1] - ahead[cell] - slope_right[cell]
            along = _within(down * motion_down[cell] + right * motion_right[cell], WEIGHT_ALONG)
            across = _within(right * motion_down[cell] - down * motion_right[cell], weight_across[cell])
            tension_down[cell] = along * motion_down[cell] - across * motion_right[cell]
            tension_right[cell] = along * motion_right[cell] + across * motion_down[cell]


@kernel
def _relax(levels: Array, ahead: Array, tension_down: Array, tension_right: Array) -> None:
    for row in range(levels.shape[0] - 2):
        for column in range(levels.shape[1] - 2):
            cell, above, left = (row + 1, column + 1), (row, column + 1), (row + 1, column)
            pull = tension_down[cell] - tension_down[above] + tension_right[cell] - tension_right[left]
            level = levels[cell] + LEVEL_STEP * pull
            level -= _within(level, LEVEL_STEP * PULL_TO_ZERO)
            ahead[cell] = level + level - levels[cell]
            levels[cell] = level


class Relief:
    def __init__(self, rows: int, columns: int) -> None:
        self.levels, self._tension_down, self._tension_right = np.zeros((3, rows, columns), np.float32)

    def fit(self, evidence: Evidence, steps: int) -> None:
        ahead = self.levels.copy()
        for _ in range(steps):
            _tighten(ahead, self._tension_down, self._tension_right, evidence)
            _relax(self.levels, ahead, self._tension_down, self._tension_right)

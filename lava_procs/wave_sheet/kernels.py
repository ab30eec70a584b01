"""The flood of a levelled wave sheet, which visits each pixel once and steps no neuron.

That is exact: a pixel fires one hop after its gate is open and a neighbour has fired, and the ticks and the arbiter
wait for silence. Indices are cast to unsigned, so that Numba does not test them for wrap-around.
"""

from typing import NamedTuple

import numpy as np

from bridge.core.activity import Array
from bridge.core.jit import kernel

TOUCHED = -1  # in place of a pixel's gate, once a neighbour has fired or the pixel was chosen
NOBODY = 0  # ends a list of pixels; it is a corner of the border


class Timetable(NamedTuple):
    """Steps between the sheet's events. They are arguments, since Numba's cache would not see a constant change."""

    hop: int
    tick_to_wave: int
    wave_to_clock: int
    clock_to_leader: int
    clock_to_tick: int


@kernel
def sort_by_level(lead: Array, levels: int) -> tuple[Array, Array]:
    """The indices of `lead`, by level and then in order, and where each level's start. Those of `levels` come last."""
    starts = np.zeros(levels + 2, np.int64)
    for level in lead:
        starts[level + 1] += 1
    starts = np.cumsum(starts)
    order, filled = np.empty(len(lead), np.uint32), starts.copy()
    for index, level in enumerate(lead):
        order[filled[level]] = index
        filled[level] += 1
    return order, starts


@kernel
def flood(
    gate: Array, spike_step: Array, leaders: Array, level_starts: Array, spacing: int, first_tick: int, steps: Timetable
) -> Array:
    """Fill in `spike_step`, and return the step of each tick, with that of the one which `clear` forestalls.

    `gate` has a border of TOUCHED, and is used up; `spike_step` has its shape. The leaders are from `sort_by_level`.
    """
    width, levels = gate.shape[1], len(level_starts) - 2
    leaders_per_row = (width - 2 + spacing - 1) // spacing
    gates, fired_at = gate.ravel(), spike_step.ravel()
    # A touched pixel joins the linked list of the level at which it will fire.
    first_waiting, next_waiting = np.full(levels + 1, NOBODY, np.uint32), np.empty(len(gates), np.uint32)
    ticks = np.full(levels + 1, first_tick, np.int32)
    for level in range(levels):
        step, turn = ticks[level] + steps.tick_to_wave, level_starts[level]
        while True:
            while first_waiting[level] != NOBODY:  # one hop
                pixel, first_waiting[level] = first_waiting[level], NOBODY
                while pixel != NOBODY:
                    fired_at[pixel] = step
                    for offset in (-width, -1, 1, width):
                        neighbour = np.uint32(pixel + offset)
                        if gates[neighbour] != TOUCHED:
                            due = np.uint32(max(gates[neighbour], level))
                            next_waiting[neighbour], first_waiting[due] = first_waiting[due], neighbour
                            gates[neighbour] = TOUCHED
                    pixel = next_waiting[pixel]
                step += steps.hop
            clock = step + steps.wave_to_clock

            while turn < level_starts[level + 1] and first_waiting[level] == NOBODY:
                row, column = divmod(np.int64(leaders[turn]), leaders_per_row)
                leader = np.uint32((row * spacing + 1) * width + column * spacing + 1)
                if gates[leader] != TOUCHED:  # its gate is open, so a touch would have fired it
                    gates[leader], next_waiting[leader], first_waiting[level] = TOUCHED, NOBODY, leader
                turn += 1
            if first_waiting[level] == NOBODY:
                break
            step = clock + steps.clock_to_leader
        ticks[level + 1] = clock + steps.clock_to_tick
    return ticks

"""A wave crosses the background from its open places and the frame's edge. What it cannot reach is inside an object.

figure -> near_figure -> touched <-> ground -> ground_rows -> spreading -> ground_done
   |                                  ^  |                                    |
   +----------------------------------+  +-------------> inside <-------------+
"""

import numpy as np

from bridge.chip.bundles import all_to_one, many_to_one, one_to_all, one_to_one
from bridge.chip.circuit import Population
from bridge.chip.connections import Bundle, Convolution
from bridge.chip.parts import Part, latches
from bridge.chip.wave_sheet import FOUR_NEIGHBOURS
from bridge.core.activity import Array
from bridge.networks.objects.circuit.convolutions import across, down
from bridge.networks.objects.wiring import (
    FIRST_GROUND_STEP,
    GROUND_HOP_STEPS,
    STEPS_FROM_GROUND_TO_REPORT,
    STEPS_FROM_REPORT_TO_INSIDE,
    Wiring,
)

GROUND_VTH = 2
FIRST_TOUCH_STEP = FIRST_GROUND_STEP - 1
STEPS_FROM_GROUND_TO_SPREADING = 2


def _onto_the_edge(wiring: Wiring) -> Bundle:
    """The start touches the frame's edge, however much figure is near."""
    height, width = wiring.height, wiring.width
    count = wiring.pixels - max(height - 2, 0) * max(width - 2, 0)

    def pairs() -> tuple[Array, Array]:
        on_edge = np.ones((height, width), bool)
        on_edge[1:-1, 1:-1] = False
        return np.zeros(count, int), np.flatnonzero(on_edge)

    return Bundle("start", "touched", pairs, count, 1, wiring.open_reach + 1, weight_exp=1, delay=FIRST_TOUCH_STEP - 1)


def _touches(wiring: Wiring) -> Part:
    """The start touches each pixel that has no figure near, and then the wave touches its neighbours."""
    window = np.ones(2 * wiring.open_reach + 1, int)
    return Part(
        [Population("near_figure", wiring.plane, vth=0), Population("touched", wiring.plane, vth=0)],
        [
            across("figure", "near_figure", window),
            down("near_figure", "touched", -window),
            one_to_all("start", "touched", wiring.pixels, 1, delay=FIRST_TOUCH_STEP - 1),
            _onto_the_edge(wiring),
            Convolution("ground", "touched", FOUR_NEIGHBOURS, padding=(1, 1)),
        ],
    )


def _latches(wiring: Wiring) -> Part:
    """Background waits at the threshold, and fires when touched. Figure waits one lower, where a touch is too weak.

    When the wave has ended, a stronger pulse fires all that still wait: the figure and its holes. Each touch and pulse
    is taken back a step later, and a neuron that it fired, and so reset, is given as much again.
    """
    pixels = wiring.pixels
    return Part(
        [latches("ground", wiring.plane, GROUND_VTH), Population("inside", wiring.plane, vth=1)],
        [
            one_to_all("start", "ground", pixels, GROUND_VTH),
            one_to_one("figure", "ground", pixels, -1),
            one_to_one("touched", "ground", pixels, 1),
            one_to_one("touched", "ground", pixels, -1, delay=1),
            one_to_one("ground", "ground", pixels, 1),
            one_to_all("ground_done", "ground", pixels, GROUND_VTH),
            one_to_all("ground_done", "ground", pixels, -GROUND_VTH, delay=1),
            one_to_one("inside", "ground", pixels, 1),
            one_to_one("ground", "inside", pixels, 1),
            one_to_all("ground_done", "inside", pixels, 1, delay=STEPS_FROM_REPORT_TO_INSIDE - 1),
        ],
    )


def _end_of_wave(wiring: Wiring) -> Part:
    """`ground_done` fires where the next hop fails to come. The start stands for a first hop, in case there is none."""
    return Part(
        [
            Population("ground_rows", wiring.height, vth=0),  # one core could not hear every pixel
            Population("spreading", 1, vth=0),
            Population("ground_done", 1, vth=0),
        ],
        [
            many_to_one("ground", "ground_rows", wiring.pixels, wiring.width, 1),
            all_to_one("ground_rows", "spreading", wiring.height, 1),
            one_to_one("start", "spreading", 1, 1, delay=FIRST_GROUND_STEP + STEPS_FROM_GROUND_TO_SPREADING - 1),
            one_to_one("spreading", "ground_done", 1, 1, delay=GROUND_HOP_STEPS),
            one_to_one("spreading", "ground_done", 1, -1),
            one_to_one("ground_done", "ground_done", 1, -1, delay=STEPS_FROM_GROUND_TO_REPORT),  # its pulse is no hop
        ],
    )


def ground_wave(wiring: Wiring) -> Part:
    return Part.joined(_touches(wiring), _latches(wiring), _end_of_wave(wiring))


def latest_inside_step(wiring: Wiring) -> int:
    """The step at which `inside` would fire if every hop took a single pixel."""
    last_ground_step = FIRST_GROUND_STEP + GROUND_HOP_STEPS * wiring.pixels
    return last_ground_step + STEPS_FROM_GROUND_TO_REPORT + STEPS_FROM_REPORT_TO_INSIDE

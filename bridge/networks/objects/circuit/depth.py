"""A wave runs inwards from every outline. The later it reaches a pixel, the sooner the sheet opens there.

    inside -> core <-> front          core -> gates, candidates  (smoothed)
               v
    bright -> specks -> candidates

A `core` neuron excites itself, and so fires at every step until the front of the wave stops it. Its count of spikes is
its pixel's depth.
"""

from itertools import pairwise
from math import ceil
from typing import NamedTuple

import numpy as np

from bridge.chip.bundles import one_to_all, one_to_one
from bridge.chip.circuit import Population
from bridge.chip.connections import Connection, Convolution
from bridge.chip.limits import MAX_DELAY
from bridge.chip.parts import Part
from bridge.networks.objects.wiring import (
    DIAGONAL_STEPS,
    SMOOTHING_TAPS,
    STEPS_FROM_DEPTH_TO_FRONT,
    STRAIGHT_STEPS,
    Wiring,
)

STEPS_TO_NEIGHBOURS = np.array(
    [
        [DIAGONAL_STEPS, STRAIGHT_STEPS, DIAGONAL_STEPS],
        [STRAIGHT_STEPS, 0, STRAIGHT_STEPS],
        [DIAGONAL_STEPS, STRAIGHT_STEPS, DIAGONAL_STEPS],
    ]
)
STEPS_ROUND_THE_LOOP = 2  # from `front` through `core` to `front`, without delays


class Outlines(NamedTuple):
    """The population that fires once for each pixel inside an object, and one neuron that tells when."""

    inside: str
    cue: str
    steps_after_cue: int


def _timer(name: str, source: str, steps: int) -> Part:
    """One neuron that fires `steps` after the source, through as many relays as the longest delay needs."""
    hops = ceil(steps / (MAX_DELAY + 1))
    chain = [source, *(f"{name}_relay{hop}" for hop in range(1, hops)), name]
    hop_steps = np.diff(np.arange(hops + 1) * steps // hops).tolist()
    return Part(
        [Population(neuron, 1, vth=0) for neuron in chain[1:]],
        [one_to_one(*ends, 1, 1, delay=taken - 1) for ends, taken in zip(pairwise(chain), hop_steps, strict=True)],
    )


def _specks(wiring: Wiring) -> Part:
    """Fires at `speck_time`, unless `core` still does, or did a little earlier and the pixel is bright.

    Until then, `bright` keeps itself firing.
    """
    pixels = wiring.pixels
    return Part(
        [Population("specks", wiring.plane, vth=0)],
        [
            one_to_all("speck_time", "specks", pixels, 3),
            one_to_one("core", "specks", pixels, -2, delay=wiring.least_depth - wiring.least_bright_depth),
            one_to_one("core", "specks", pixels, -1),
            one_to_one("bright", "specks", pixels, -1),
            one_to_one("bright", "bright", pixels, 1),
            one_to_all("speck_time", "bright", pixels, -1),
        ],
    )


def depth_wave(wiring: Wiring, outlines: Outlines) -> Part:
    """`front` fires where `core` has just stopped, or never began. `deadline` stops what the wave has not reached."""
    pixels, cue_steps = wiring.pixels, outlines.steps_after_cue
    neighbours = (STEPS_TO_NEIGHBOURS > 0).astype(int)[None, None]
    delays = (STEPS_TO_NEIGHBOURS - STEPS_ROUND_THE_LOOP).clip(min=0)
    own = Part(
        [Population(name, wiring.plane, vth=0) for name in ("core", "front")],
        [
            one_to_one(outlines.inside, "core", pixels, 1),
            one_to_one("core", "core", pixels, 1),
            Convolution("front", "core", -neighbours, padding=(1, 1), delays=delays),
            one_to_all("deadline", "core", pixels, -1),
            one_to_all(outlines.cue, "front", pixels, 1, delay=cue_steps + STEPS_FROM_DEPTH_TO_FRONT - 1),
            one_to_one("core", "front", pixels, 1, delay=1),
            one_to_one("core", "front", pixels, -1),
        ],
    )
    return Part.joined(
        own,
        _specks(wiring),
        _timer("speck_time", outlines.cue, cue_steps + wiring.least_depth),
        _timer("deadline", "speck_time", wiring.most_depth - wiring.least_depth),
    )


def onto_sheet(wiring: Wiring, outlines: Outlines) -> Part:
    """Gates outside objects never open, and specks never lead. Depth takes back the inhibition from the start."""
    pixels, spacing = wiring.pixels, wiring.smoothing_spacing
    connections: list[Connection] = [
        one_to_all("start", "gates", pixels, -wiring.veto),
        one_to_one(outlines.inside, "gates", pixels, wiring.veto),
        one_to_one("specks", "candidates", pixels, -wiring.veto),
    ]
    if wiring.params.split:
        smoothing, reach = np.outer(SMOOTHING_TAPS, SMOOTHING_TAPS)[None, None], len(SMOOTHING_TAPS) // 2 * spacing
        for target, span in (("gates", wiring.gate_span), ("candidates", wiring.lead_span)):
            connections += [
                one_to_all("start", target, pixels, -span),
                Convolution("core", target, smoothing, padding=(reach, reach), dilation=(spacing, spacing)),
            ]
    return Part([], connections)

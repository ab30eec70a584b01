"""The Ripple Pond's synapses and timetable.

Relays are laid out as ring × arm, with the rings of all discs end to end, each disc's centre first.
A sensor that fires at step t fires its relay at t + 1. The summing neuron counts ring n at t + 2 + n.
"""

from typing import NamedTuple

import numpy as np

from bridge.core.activity import Array
from bridge.networks.signature.parameters import SignatureParameters

CLOSED = -1
SUM_LATENCY = 2
# The inhibitor needs two steps to answer, so the asynchronous shutter is offered a frame that often.
SHUTTER_PERIOD = 2


class Pairs(NamedTuple):
    """The two neurons of each synapse."""

    sources: Array
    targets: Array


def ring_counts(params: SignatureParameters) -> list[int]:
    """The number of rings in each of the discs that one feature feeds."""
    return [params.rings // 2**halvings for halvings in range(params.densities)]


def disc_starts(total_rings: int, params: SignatureParameters) -> Array:
    """Each disc's first ring, and at the end their total."""
    features = total_rings // sum(ring_counts(params))
    return np.cumsum([0, *(ring_counts(params) * features)])


def disc_count(total_rings: int, params: SignatureParameters) -> int:
    return total_rings // sum(ring_counts(params)) * params.densities


def offered_frames(frames: int, params: SignatureParameters) -> Array:
    """For each step until the disc has drained: the frame that the sensors may take, or CLOSED."""
    shown_steps = 1 if params.shutter == "single" else frames * params.frame_steps
    period = {"single": 1, "open": 1, "asynchronous": SHUTTER_PERIOD, "periodic": params.rings}[params.shutter]
    steps = np.arange(shown_steps + params.rings + SUM_LATENCY - 1)
    return np.where((steps < shown_steps) & (steps % period == 0), steps // params.frame_steps, CLOSED)


def _relay_indices(total_rings: int, params: SignatureParameters) -> Array:
    return np.arange(total_rings * params.arms).reshape(total_rings, params.arms)


def inward_synapses(total_rings: int, params: SignatureParameters) -> Pairs:
    """Eq 1: from each relay but the central ones, to the next on its arm towards the centre."""
    centres = disc_starts(total_rings, params)[:-1]
    outer = np.delete(_relay_indices(total_rings, params), centres, axis=0).ravel()
    return Pairs(sources=outer, targets=outer - params.arms)


def summing_synapses(total_rings: int, params: SignatureParameters) -> Pairs:
    """Eq 2: from each disc's central relays to its summing neuron."""
    centres = disc_starts(total_rings, params)[:-1]
    central = _relay_indices(total_rings, params)[centres].ravel()
    return Pairs(sources=central, targets=np.repeat(np.arange(len(centres)), params.arms))

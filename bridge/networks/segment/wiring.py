"""Synapses, constants and starting states of the two segmentation networks."""

from math import ceil, exp
from typing import NamedTuple

import numpy as np

from bridge.core.activity import Array
from bridge.networks.segment.parameters import SegmentParameters, in_units

WHITE = 255  # a stimulus is 0 on the background, else 1 + brightness in 0..WHITE
LARGEST_STIMULUS = 2**16 - 1  # a mask may mark its objects by any number, such as their labels
NEIGHBOURS = 4

# The oscillators' 16-bit arithmetic.
STATE_MAX = 2**15 - 1
DECAY_BITS = 16  # a decay factor is a fraction with this many bits
TRACE_STEP = 8191  # what a spike adds to the trace L, and L's first value
LFSR_BITS = 16
LFSR_TAPS = 0xB400


class Oscillator(NamedTuple):
    """Potentials and weights are in units of 10 µV."""

    threshold: int
    drive: int
    coupling: int
    normalise: bool
    inhibition: int
    noise: int
    membrane_decay: int
    trace_decay: int
    refractory_steps: int


class Wave(NamedTuple):
    """Potentials and weights are in units of what a neuron gains in a step."""

    threshold: int
    weight: int  # between neighbours; a neuron inhibits itself by NEIGHBOURS times this
    start: Array  # each pixel's first potential
    done_start: int


def largest_difference(params: SegmentParameters) -> int:
    """The most by which the stimuli of two coupled neighbours may differ."""
    if params.similarity == 1:
        return LARGEST_STIMULUS
    return int(params.similarity * WHITE + 1e-6)  # so that n/255 is not rounded down to n - 1


def couplings(scene: Array, params: SegmentParameters) -> tuple[Array, Array]:
    """Where object pixels excite the one above, and the one to the left, and are excited by it."""
    levels, limit = scene.astype(np.int32), largest_difference(params)
    up, left = np.zeros((2, *scene.shape), bool)
    up[1:] = (levels[1:] > 0) & (levels[:-1] > 0) & (abs(np.diff(levels, axis=0)) <= limit)
    left[:, 1:] = (levels[:, 1:] > 0) & (levels[:, :-1] > 0) & (abs(np.diff(levels, axis=1)) <= limit)
    return up, left


def neighbour_pairs(up: Array, left: Array) -> tuple[Array, Array]:
    """Sources and targets, both ways."""
    width = up.shape[1]
    below, right = np.flatnonzero(up), np.flatnonzero(left)
    one, other = np.concatenate([below, right]), np.concatenate([below - width, right - 1])
    return np.concatenate([one, other]), np.concatenate([other, one])


def wave_threshold(params: SegmentParameters) -> int:
    return ceil(params.threshold)


def wave(scene: Array, params: SegmentParameters) -> Wave:
    """Every object has a pixel with no synapse up or left. These candidates start two steps apart."""
    up, left = couplings(scene, params)
    candidates = (scene > 0) & ~up & ~left
    count, threshold = int(candidates.sum()), wave_threshold(params)
    rank = candidates.cumsum().reshape(scene.shape)  # from 1, in raster order
    lowest_start = -2 * count - 4  # so low that the run ends before such a pixel could fire unexcited
    return Wave(
        threshold=threshold,
        weight=threshold - lowest_start + 1,  # fires any neuron that has not fired yet
        start=np.where(candidates, 1 - 2 * rank, lowest_start),
        done_start=1 - 2 * (count + 1),  # the next rank
    )


def most_wave_steps(scene: Array, plan: Wave) -> int:
    """The run takes threshold + 2·candidates + 1 steps, and one more for each step of each wave."""
    return plan.threshold - plan.done_start + int(np.count_nonzero(scene))


def _decay_factor(tau_steps: float) -> int:
    return round(exp(-1 / tau_steps) * (1 << DECAY_BITS))


def oscillator(params: SegmentParameters) -> Oscillator:
    return Oscillator(
        threshold=in_units(params.threshold),
        drive=in_units(params.drive_mv),
        coupling=in_units(params.coupling_mv),
        normalise=params.normalise,
        inhibition=in_units(params.inhibition_mv),
        noise=in_units(params.noise_mv),
        membrane_decay=_decay_factor(params.tau_membrane_steps),
        trace_decay=_decay_factor(params.tau_trace_steps),
        refractory_steps=params.refractory_steps,
    )


def lfsr_seeds(pixels: int, params: SegmentParameters) -> Array:
    """A seed for each oscillator, then the inhibitor's. Never zero, where an LFSR would stay."""
    return np.random.default_rng(params.seed).integers(1, 2**LFSR_BITS, pixels + 1)


def in_window(steps: Array, params: SegmentParameters) -> Array:
    """Which steps the read-out looks at."""
    return np.asarray(steps % params.scene_steps >= params.scene_steps - params.window_steps)

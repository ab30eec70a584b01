"""The detectors and pools of the axes network, in whole numbers.

Two cells of a lane that are d apart meet at the detector midway, at step ⌈d/2⌉, and at no other. So the kernels go
through pairs of cells instead of carrying spikes along. Silent cells are skipped.
"""

from typing import NamedTuple

import numpy as np
from numpy import int32, uint64

from bridge.core.activity import Array
from bridge.core.jit import inlined, kernel
from bridge.networks.axes.wiring import (
    CHANNELS,
    COLOUR_CHANNELS,
    COLOUR_GAIN_BITS,
    EDGE_CHANNELS,
    INHIBITION_BITS,
    LANES_PER_POOL,
    MIRRORED,
    POOL_WEIGHTS,
)

TOTAL = CHANNELS  # a further row below the cells' channels, with the sum of those for edges
AT_ONCE = 32  # cells; a loop of fixed length compiles to a few vector instructions


class Detector(NamedTuple):
    """The constants of `Wiring` that have these names."""

    inhibition: int
    colour_limit: int
    colour_gain: int
    dropped_bits: int


@inlined
def _meet(fields: Array, left: int, first_right: int, last_right: int, detector: Detector, sent: Array) -> None:
    """Add what the detectors send when one cell's spike meets those of the next few, up to `last_right`.

    Unsigned indices and the casts let the compiler take them as vectors of 32 bits.
    """
    limit, gain, bits = int32(detector.colour_limit), int32(detector.colour_gain), detector.dropped_bits & 31
    half = int32(1 << (bits - 1))
    own = fields[:, uint64(left)]
    edges = own[0], own[1], own[2], own[3], own[4], own[5], own[6], own[7]
    colour = own[EDGE_CHANNELS], own[EDGE_CHANNELS + 1], own[EDGE_CHANNELS + 2]
    inhibition = int32(own[TOTAL] * detector.inhibition)
    for offset in range(AT_ONCE):
        right = uint64(first_right + offset)
        match = int32(-(int32(inhibition * fields[TOTAL, right]) >> INHIBITION_BITS))
        for channel in range(EDGE_CHANNELS):
            match = int32(match + int32(edges[channel] * fields[MIRRORED[channel], right]))
        room = limit
        for channel in range(COLOUR_CHANNELS):
            difference = int32(colour[channel] - fields[EDGE_CHANNELS + channel, right])
            room = int32(room - int32(difference * difference))
        likeness = int32(int32(max(room, int32(0)) * gain) >> COLOUR_GAIN_BITS)
        payload = int32(int32(int32(match * int32(likeness * likeness)) + half) >> bits)
        sent[uint64(left) + right] += payload if int32(offset) <= int32(last_right - first_right) else 0


@kernel
def detect(stimulus: Array, first_step: int, last_step: int, detector: Detector, sent: Array) -> None:
    """What each detector sends from the first step to the last, added up, as directions × lanes × positions."""
    directions, _, lanes, cells = stimulus.shape
    count = lanes * cells  # the lanes lie end to end, so cells i and j meet at detector i + j
    fields, sums = np.zeros((CHANNELS + 1, count + AT_ONCE), np.int16), np.empty(2 * count + AT_ONCE, np.int32)
    firing = np.empty(count, np.int64)
    for direction in range(directions):
        fields[TOTAL], sums[:] = 0, 0
        for channel, payloads in enumerate(stimulus[direction].reshape(CHANNELS, count)):
            for cell in range(count):
                fields[channel, cell] = payloads[cell]
            for cell in range(count if channel < EDGE_CHANNELS else 0):
                fields[TOTAL, cell] += payloads[cell]
        for lane in range(lanes):
            spikes = 0
            for cell in range(lane * cells, (lane + 1) * cells):  # with no branch to mispredict
                firing[uint64(spikes)] = cell
                spikes += fields[TOTAL, uint64(cell)] > 0
            for left in firing[:spikes]:
                last_right = min(left + 2 * last_step, firing[spikes - 1])
                for right in range(left + 2 * first_step - 1, last_right + 1, AT_ONCE):
                    _meet(fields, left, right, last_right, detector, sums)
        payloads_sent = sent[direction].reshape(2 * count)
        for position in range(2 * count):
            payloads_sent[position] = sums[position]


@kernel
def pool(detected: Array, potentials: Array) -> None:
    """Add the detectors' payloads to their pools."""
    directions, lanes, positions = detected.shape
    before, own, after = POOL_WEIGHTS
    padded = np.zeros(positions + 2, np.int32)
    for direction in range(directions):
        for lane in range(lanes):
            line, pools = detected[direction, lane], potentials[direction, lane // LANES_PER_POOL]
            for position in range(positions):
                padded[position + 1] = line[position]
            for position in range(positions):
                pools[position] += before * padded[position] + own * padded[position + 1] + after * padded[position + 2]


@kernel
def sum_pools(released: Array, spans: Array, weights: Array, arrived: Array) -> None:
    """What arrives at the axis neurons. Each length has a span of pools: its first, and one beyond its last."""
    directions, pools, positions = released.shape
    for direction in range(directions):
        for length in range(len(spans)):
            weight = int32(weights[direction, length])
            for own in range(pools):
                line = arrived[direction, length, own]
                for heard in range(max(own + spans[length, 0], 0), min(own + spans[length, 1], pools)):
                    payloads = released[direction, heard]
                    for position in range(positions):
                        line[position] += weight * payloads[position]

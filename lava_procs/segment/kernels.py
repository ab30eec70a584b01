"""The compiled loops of the two segmentation networks, whose equations are in `Segmenter`'s docstring.

Indices are cast to unsigned, so that Numba does not test them for wrap-around.
"""

from typing import NamedTuple

import numpy as np

from bridge.chip.wave_labels import SILENT
from bridge.core.activity import Array
from bridge.core.jit import inlined, kernel
from bridge.networks.segment.wiring import (
    DECAY_BITS,
    LFSR_BITS,
    LFSR_TAPS,
    NEIGHBOURS,
    STATE_MAX,
    TRACE_STEP,
    Oscillator,
)

UP, LEFT, DOWN, RIGHT, CANDIDATE = 1, 2, 4, 8, 16  # the bits of a pixel's links
STEPS_PER_RANK = 2  # how far apart the candidates start
NOISE_BITS = LFSR_BITS - 1  # an LFSR state less its middle is a fraction with this many bits
LFSR_MIDDLE = 1 << NOISE_BITS
HALF = LFSR_MIDDLE // 2  # added before a shift, to round to the nearest


class OscillatorState(NamedTuple):
    """Each array has an entry for every pixel, and a last one for the inhibitor."""

    v: Array
    trace: Array
    refractory_steps_left: Array
    lfsr: Array
    weight: Array  # of each of the neuron's active synapses


@inlined
def _link_alike(row: Array, neighbours: Array, largest_difference: int, links: Array, side: int) -> None:
    for x in range(len(links)):
        difference = max(row[x], neighbours[x]) - min(row[x], neighbours[x])
        coupled = (row[x] != 0) & (neighbours[x] != 0) & (difference <= largest_difference)
        links[x] |= side if coupled else 0


@kernel
def link(scene: Array, largest_difference: int) -> Array:
    """For each pixel, a bit for each side with a synapse, and one if it is an object's with none up or left."""
    links = np.zeros(scene.shape, np.uint8)
    for y in range(len(scene)):
        row, sides = scene[y], links[y]
        _link_alike(row[1:], row, largest_difference, sides[1:], LEFT)
        _link_alike(row, row[1:], largest_difference, sides[:-1], RIGHT)
        if y:
            _link_alike(row, scene[y - 1], largest_difference, sides, UP)
            _link_alike(row, scene[y - 1], largest_difference, links[y - 1], DOWN)
        for x in range(len(row)):
            sides[x] |= CANDIDATE if (row[x] != 0) & (sides[x] & (UP | LEFT) == 0) else 0
    return links


@kernel
def derive_waves(links: Array, threshold: int) -> tuple[Array, int]:
    """Each pixel's spike step, and the number of steps, by a breadth-first search that steps no neuron.

    That is exact: all unexcited neurons share one drift, which stands still for as many steps as the inhibitor
    fires. One neighbour's spike always fires a fresh neuron, and never one that has inhibited itself.
    """
    width, sides = links.shape[1], links.ravel()
    fired_at = np.full(len(sides), SILENT, np.int32)
    queue = np.empty(len(sides) + 1, np.uint32)  # queue[head:tail] is the wave's front
    step = threshold - STEPS_PER_RANK  # when a candidate of rank 0 would fire
    for candidate in range(len(sides)):
        if sides[candidate] & CANDIDATE:
            step += STEPS_PER_RANK
            if fired_at[candidate] == SILENT:
                fired_at[candidate], queue[0] = step, candidate
                head, tail = 0, 1
                while head < tail:
                    step += 1
                    for pixel in queue[head:tail]:
                        head += 1
                        for side, offset in ((UP, -width), (LEFT, -1), (DOWN, width), (RIGHT, 1)):
                            neighbour = np.uint32(pixel + offset)
                            if sides[pixel] & side and fired_at[neighbour] == SILENT:
                                fired_at[neighbour], queue[np.uint32(tail)] = step, neighbour
                                tail += 1
    done_step = step + STEPS_PER_RANK  # `done` has the next rank
    return fired_at.reshape(links.shape), done_step + 1


@kernel
def count_neighbours(links: Array, active: Array) -> Array:
    """How many of each pixel's linked neighbours are active."""
    width, sides, counts = links.shape[1], links.ravel(), np.zeros(links.size, np.int32)
    for side, offset in ((UP, -width), (LEFT, -1), (DOWN, width), (RIGHT, 1)):
        first, stop = max(-offset, 0), len(sides) - max(offset, 0)
        own_sides, own_counts, neighbours = sides[first:stop], counts[first:stop], active[first + offset :]
        for pixel in range(len(own_sides)):
            own_counts[pixel] += (own_sides[pixel] & side != 0) & (neighbours[pixel] != 0)
    return counts


@kernel
def lfsr_table() -> Array:
    """Each state of the Galois LFSR, once all its bits have been shifted out."""
    table = np.arange(1 << LFSR_BITS)
    for _ in range(LFSR_BITS):
        table = (table >> 1) ^ (LFSR_TAPS * (table & 1))
    return table.astype(np.uint16)


@kernel
def oscillate(
    constants: Oscillator, scene: Array, links: Array, next_lfsr: Array, state: OscillatorState, raster: Array
) -> None:
    """Fill `raster[1:]` with one step each; `raster[0]` holds the spikes of the step before."""
    v, trace, steps_left, lfsr, weight = state.v, state.trace, state.refractory_steps_left, state.lfsr, state.weight
    stimulus, inhibitor = scene.ravel(), scene.size
    sharing = [max(active, 1) if constants.normalise else NEIGHBOURS for active in range(NEIGHBOURS + 1)]
    weight_by_active_synapses = constants.coupling // np.array(sharing)  # eq 4
    for step in range(1, len(raster)):
        before, spikes = raster[step - 1], raster[step]
        active_synapses, spiking_neighbours = count_neighbours(links, trace), count_neighbours(links, before)
        inhibition, spiking_pixels = constants.inhibition * before[inhibitor], before[:inhibitor].sum()
        for neuron in range(inhibitor + 1):
            lfsr[neuron] = next_lfsr[np.uint32(lfsr[neuron])]
            arriving = ((lfsr[neuron] - LFSR_MIDDLE) * constants.noise + HALF) >> NOISE_BITS
            if neuron == inhibitor:
                arriving += constants.coupling * spiking_pixels
            else:
                weight[neuron] = weight_by_active_synapses[np.uint32(active_synapses[neuron])]
                excitation = constants.drive + spiking_neighbours[neuron] * weight[neuron]  # eq 2
                arriving += (stimulus[neuron] != 0) * excitation - inhibition

            refractory = steps_left[neuron] > 0
            decayed = (v[neuron] * constants.membrane_decay) >> DECAY_BITS
            potential = 0 if refractory else max(decayed + arriving, -STATE_MAX)  # eq 1
            fires = potential >= constants.threshold
            spikes[neuron] = fires
            v[neuron] = 0 if fires else potential
            pauses = fires and neuron != inhibitor
            steps_left[neuron] = constants.refractory_steps if pauses else steps_left[neuron] - refractory
            decayed_trace = (trace[neuron] * constants.trace_decay) >> DECAY_BITS
            trace[neuron] = min(decayed_trace + TRACE_STEP * fires, STATE_MAX)  # eq 3

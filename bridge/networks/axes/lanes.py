"""The retina's edges and colours, sorted into the cells of every direction's lanes. Host code."""

from functools import cache

import numpy as np
from numpy import float32, int32, uint32, uint64

from bridge.core.activity import Array
from bridge.core.jit import in_parallel, inlined, kernel
from bridge.networks.axes.parameters import AxisParameters
from bridge.networks.axes.retina import Edges, Retina
from bridge.networks.axes.wiring import (
    CELL_PX,
    COLOUR_CHANNELS,
    DIRECTIONS_PER_THREAD,
    EDGE_CHANNELS,
    lane_radians,
    wire,
)

TUNING_STEPS = 128  # in a turn; a power of two
TUNING_SHARPNESS = 4.0
CROSSING_SHARE = 0.2  # of the weight of an edge that crosses the axis squarely, since any straight line mirrors itself
GRAIN_SHARPNESS, GRAIN_POWER = 8.0, 0.2
PAYLOAD_NORM = 1400.0  # the edges' strengths are scaled to this root of their sum of squares, or less
QUIET_ENERGY = 8.0  # for each pixel of the retina's side; keeps a few faint edges from being scaled up that far
PLAIN_SPIKE_PAYLOAD = 110  # with coincidence=and, a channel fires from here
MIDDLE_COLOUR = 128


@cache
def _tuning() -> Array:
    """What an edge gives each channel, by its gradient's angle from the lane."""
    radians = 2 * np.pi * np.arange(TUNING_STEPS)[:, None] / TUNING_STEPS
    preferred = 2 * np.pi * np.arange(EDGE_CHANNELS) / EDGE_CHANNELS
    weight = np.sqrt(1 - (1 - CROSSING_SHARE) * np.sin(radians) ** 4)
    return np.asarray(weight * np.exp(TUNING_SHARPNESS * (np.cos(radians - preferred) - 1)), np.float32)


def _grain(edges: Edges, radians: Array) -> Array:
    """A gain for each direction, higher where many edges run along the axis or square to it, as in a tilted photo."""
    count = len(radians)
    votes = np.bincount(np.rint(edges.radians * (count / np.pi)).astype(int) % count, edges.strengths, count)
    votes = votes @ np.exp(GRAIN_SHARPNESS * (np.cos(2 * (radians[:, None] - radians)) - 1))
    votes += np.roll(votes, count // 2)
    return np.asarray((votes / votes.mean()) ** GRAIN_POWER)


@inlined
def _add(sums: Array, start: int, tuned: tuple[float, ...], strength: float) -> None:
    for channel in range(EDGE_CHANNELS):
        sums[uint64(start) + uint64(channel)] += tuned[channel] * strength


@kernel
def _sum_edges(edges: Edges, radians: float, gain: float, tuning: Array, sums: Array, reached: Array) -> None:
    """Into lanes × cells × channels, flattened. An edge is shared between the two nearest cells of its lane."""
    cells = len(reached)
    middle, steps_per_radian = float32((cells - 1) / 2), float32(TUNING_STEPS / (2 * np.pi))
    cos, sin = float32(np.cos(radians) / CELL_PX), float32(np.sin(radians) / CELL_PX)
    first_step = float32(2 * TUNING_STEPS + 0.5 - radians * steps_per_radian)
    rows, columns, angles, strengths = edges
    for edge in range(len(rows)):
        place = middle + columns[edge] * cos + rows[edge] * sin
        lane, cell = uint32(middle + rows[edge] * cos - columns[edge] * sin + float32(0.5)), uint32(place)
        own = tuning[uint32(first_step + angles[edge] * steps_per_radian) % uint32(TUNING_STEPS)]
        tuned = own[0], own[1], own[2], own[3], own[4], own[5], own[6], own[7]  # a tuple stays in one register
        strength = float32(gain) * strengths[edge]
        to_next, start = (place - float32(cell)) * strength, (lane * cells + cell) * EDGE_CHANNELS
        _add(sums, start, tuned, strength - to_next)
        _add(sums, start + EDGE_CHANNELS, tuned, to_next)
        reached[lane, cell] = reached[lane, cell + uint32(1)] = True


@kernel
def _fill(edges: Edges, colours: Array, radians: Array, gains: Array, tuning: Array, stimulus: Array) -> None:
    cells, (height, width) = stimulus.shape[-1], colours.shape[1:]
    middle = (cells - 1) / 2
    sums, reached = np.empty(cells * cells * EDGE_CHANNELS, np.float32), np.empty((cells, cells), np.bool_)
    payloads, chosen = np.empty(len(sums), np.uint8), np.empty(cells, np.uint64)
    for direction, channels in enumerate(stimulus):
        sums[:], reached[:] = 0.5, False  # rounds to the nearest
        _sum_edges(edges, radians[direction], gains[direction], tuning, sums, reached)
        for index in range(len(sums)):
            payloads[index] = min(int32(sums[index]), int32(255))
        cos, sin = CELL_PX * np.cos(radians[direction]), CELL_PX * np.sin(radians[direction])
        for lane in range(cells):
            count = 0
            for cell in range(cells):  # without a branch, which would be mispredicted half the time
                chosen[uint64(count)] = cell
                count += reached[lane, cell]
            for cell in chosen[:count]:
                start = uint64((lane * cells + int32(cell)) * EDGE_CHANNELS)
                for channel in range(EDGE_CHANNELS):
                    channels[channel, lane, cell] = payloads[start + uint64(channel)]
                row = min(max(int(height / 2 + (cell - middle) * sin + (lane - middle) * cos), 0), height - 1)
                column = min(max(int(width / 2 + (cell - middle) * cos - (lane - middle) * sin), 0), width - 1)
                for channel in range(COLOUR_CHANNELS):
                    channels[EDGE_CHANNELS + channel, lane, cell] = colours[channel, row, column]


def into_lanes(retina: Retina | None, params: AxisParameters) -> Array:
    """Directions × channels × lanes × cells. A cell whose edge channels are all 0 does not fire."""
    stimulus = np.zeros(wire(params).stimulus_shape, np.uint8)
    if retina is None or not len(retina.edges.strengths):
        return stimulus
    radians = lane_radians(params.directions)
    energy = np.square(retina.edges.strengths).sum() + retina.noise_energy + QUIET_ENERGY * params.retina_px
    gain = PAYLOAD_NORM / np.sqrt(energy)  # so that a score is a share of all that the picture holds
    colours = np.rint(retina.colours + MIDDLE_COLOUR).clip(0, 255).astype(np.uint8)
    gains, tuning = gain * _grain(retina.edges, radians), _tuning()

    def fill(start: int, stop: int) -> None:
        _fill(retina.edges, colours, radians[start:stop], gains[start:stop], tuning, stimulus[start:stop])

    in_parallel(fill, params.directions, DIRECTIONS_PER_THREAD)
    if params.coincidence == "and":
        stimulus = (stimulus >= PLAIN_SPIKE_PAYLOAD).view(np.uint8)
        stimulus[:, EDGE_CHANNELS:] = 0
    return stimulus

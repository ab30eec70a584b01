"""Read the strongest distinct axes from the axis neurons' spikes. Host code."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from bridge.core.activity import Array
from bridge.networks.axes.parameters import AxisParameters
from bridge.networks.axes.wiring import (
    AXIS_LENGTHS,
    CELL_PX,
    LANES_PER_POOL,
    POTENTIAL_PER_SCORE,
    Wiring,
    pool_span,
    wire,
)

POSITION_PX, POOL_PX = CELL_PX / 2, CELL_PX * LANES_PER_POOL
SAME_RADIANS = np.radians(15)
SAME_LINE_SHARE = 0.06  # of the retina's side
MOST_UPRIGHT_TURNS = 2  # candidate directions by which an upright axis may be corrected
END_SHARE = 0.1  # of an axis's strongest pool: it ends with the last pools that have as much


class Axis(NamedTuple):
    """An axis on the retina. A point is x + iy from its centre, with y downwards, so that a product turns it."""

    centre: complex
    along: complex  # of length 1
    first_px: float  # the two ends, from the centre
    last_px: float
    score: float

    def is_repeated_by(self, centres: Any, alongs: Any, within_px: float) -> Array:
        """Which of these lines are nearly parallel to the axis, are centred beside it, and are near it or cross it."""
        offsets, turns = (np.asarray(centres) - self.centre) / self.along, np.asarray(alongs) / self.along
        parallel = abs(turns.imag) <= np.sin(SAME_RADIANS)
        beside = (offsets.real >= self.first_px - POOL_PX) & (offsets.real <= self.last_px + POOL_PX)
        first_side, last_side = (((end - offsets) / turns).imag for end in (self.first_px, self.last_px))
        return np.asarray(parallel & beside & ((abs(offsets.imag) <= within_px) | (first_side * last_side < 0)))


def _vertex(before: float, own: float, after: float) -> float:
    """Where a parabola through three samples peaks, from the middle one, within half a sample."""
    curvature = 2 * own - before - after
    return min(max((after - before) / (2 * curvature), -0.5), 0.5) if curvature > 0 else 0.0


def _turned(direction: Any, wiring: Wiring) -> Any:
    """The way that a direction's lanes run."""
    return np.exp(1j * np.pi * direction / wiring.directions)


def _place(pool: Any, position: Any, wiring: Wiring) -> Any:
    """A pool's position as a point of the retina, before it is turned with its lanes."""
    return (position - (wiring.cells - 1)) * POSITION_PX + 1j * (pool - (wiring.pools - 1) / 2) * POOL_PX


def _best_near(pools: Array, point: complex, direction: int, length: int, wiring: Wiring) -> float:
    """The most that a run of that many pools through this point adds up to. It has no upright gain."""
    direction %= wiring.directions
    place = point / _turned(direction, wiring)
    position = round(place.real / POSITION_PX + wiring.cells - 1)
    first = round(place.imag / POOL_PX + (wiring.pools - length) / 2)
    run = pools[direction, max(first, 0) : max(first + length, 0), max(position - 1, 0) : max(position + 2, 0)]
    return float(run.sum(axis=0).max(initial=0))


def _refined_direction(pools: Array, centre: complex, direction: int, length: int, wiring: Wiring) -> float:
    """The direction, between two candidates. An upright one may move further, since its gain may have made it win."""
    reach = MOST_UPRIGHT_TURNS + 1  # the parabola needs a neighbour on each side
    sums = [_best_near(pools, centre, direction + turn, length, wiring) for turn in range(-reach, reach + 1)]
    best = reach
    for _ in range(MOST_UPRIGHT_TURNS if direction == 0 else 0):
        best = max((best, best - 1, best + 1), key=sums.__getitem__)
    return direction + best - reach + _vertex(*sums[best - 1 : best + 2])


def _axis(neuron: int, score: float, pools: Array, wiring: Wiring) -> Axis:
    direction, size, own_pool, position = map(int, np.unravel_index(neuron, wiring.shapes["axes"]))
    span = pool_span(AXIS_LENGTHS[size])
    heard = np.arange(max(own_pool + span.start, 0), min(own_pool + span.stop, wiring.pools))
    support = pools[direction, heard, position].clip(min=0)
    middle = float(support @ heard / support.sum())
    beside = pools[direction, heard, max(position - 1, 0) : position + 2].sum(axis=0).tolist()
    aside = _vertex(*beside) if len(beside) == 3 else 0
    centre = _place(middle, position + aside, wiring) * _turned(direction, wiring)

    strong = pools[direction, :, position] >= END_SHARE * support.max()
    first, last = heard[strong[heard]][[0, -1]].tolist()
    while first > 0 and strong[first - 1]:  # an axis may be longer than the longest neuron
        first -= 1
    while last < wiring.pools - 1 and strong[last + 1]:
        last += 1
    along = 1j * _turned(_refined_direction(pools, centre, direction, len(span), wiring), wiring)
    return Axis(centre, along, min(first - 0.5 - middle, 0) * POOL_PX, max(last + 0.5 - middle, 0) * POOL_PX, score)


def _crests(neurons: Array, payloads: Array) -> tuple[Array, Array]:
    """The neurons and their payloads, without those whose neighbour, one position aside, sent more."""
    neighbours, rises, kept = np.diff(neurons) == 1, np.diff(payloads) > 0, np.ones(len(neurons), bool)
    kept[:-1] &= ~(neighbours & rises)
    kept[1:] &= ~(neighbours & ~rises)
    return neurons[kept], payloads[kept]


def strongest_axes(outputs: Mapping[str, Array], params: AxisParameters) -> list[Axis]:
    """The axes, strongest first. `outputs` has all `pools`, and the axis `neurons` that fired with their `payloads`."""
    wiring, within_px = wire(params), SAME_LINE_SHARE * params.retina_px
    neurons, payloads = _crests(outputs["neurons"], outputs["payloads"])
    directions, _, pools, positions = np.unravel_index(neurons, wiring.shapes["axes"])
    lanes = _turned(np.arange(wiring.directions), wiring)[directions]
    points, alongs = _place(pools, positions, wiring) * lanes, 1j * lanes
    scores = payloads / POTENTIAL_PER_SCORE[params.coincidence]
    kept: list[Axis] = []
    while len(kept) < params.axes and scores.any():
        best = int(scores.argmax())
        axis = _axis(int(neurons[best]), float(scores[best]), outputs["pools"], wiring)
        if not any(stronger.is_repeated_by(axis.centre, axis.along, within_px) for stronger in kept):
            kept.append(axis)
        scores[axis.is_repeated_by(points, alongs, within_px)] = scores[best] = 0
    return kept

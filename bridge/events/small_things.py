"""The picture of one small thing, such as a digit of N-MNIST, from all its events.

A thing that moves by d changes the brightness by -d·∇L, and the events' polarities count that change. Each short run of
events is moved to a common centre, and its d points from its OFF events to its ON events. The picture L is then the
least-squares fit to all the runs. A dark thing gives the same as a light one, since both d and L change their sign.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from bridge.core.activity import Array
from bridge.events.stream import joined

SMALL_RADIUS_PX = 19
SMALL_SHARE = 0.9  # of the events lie within that radius; the rest may be noise
SIDE_PX = 64
RUN_EVENTS = 200
REACH_PX = 28  # from a run's middle; what lies further is noise
SMOOTHNESS = 0.05  # settles the slopes across the motion, which no event tells of
PULL_TO_ZERO = 0.003


def _places(events: Array) -> Array:
    """2×N, rows and columns, from the events' median."""
    places = np.array([events["y"], events["x"]], float)
    return np.asarray(places - np.median(places, axis=1, keepdims=True))


def shows_a_small_thing(events: Array) -> bool:
    return bool(np.quantile(np.hypot(*_places(events)), SMALL_SHARE) <= SMALL_RADIUS_PX)


def _runs(chunks: Iterable[Array]) -> Iterator[Array]:
    """Runs of RUN_EVENTS events, however the chunks are cut. The last takes the rest too."""
    waiting: list[Array] = []
    for chunk in chunks:
        events = joined([*waiting, chunk])
        *runs, rest = np.split(events, range(RUN_EVENTS, len(events) - RUN_EVENTS + 1, RUN_EVENTS))
        yield from runs
        waiting = [rest]
    yield from waiting


def _fitted(changes: Array, headings: Array) -> Array:
    """The least-squares picture, from the changes along each axis, 2×H×W, and the headings' mean outer product."""
    waves = 2 * np.pi * np.fft.fftfreq(SIDE_PX)[np.indices((SIDE_PX, SIDE_PX))]  # radians a pixel, down and right
    stiffness = np.einsum("iyx,ij,jyx->yx", waves, headings + SMOOTHNESS * np.eye(2), waves) + PULL_TO_ZERO
    return np.asarray(np.fft.ifft2((1j * waves * np.fft.fft2(changes)).sum(axis=0) / stiffness).real)


def picture_of_small_thing(chunks: Iterable[Array]) -> Array:
    """SIDE_PX square, float32, light on black. It is blank unless the events have both polarities."""
    changes, headings = np.zeros((2, SIDE_PX, SIDE_PX)), np.zeros((2, 2))
    for run in _runs(chunks):
        places = _places(run)
        is_near = np.hypot(*places) <= REACH_PX
        places, polarities = places[:, is_near], run["p"][is_near]
        if not 0 < polarities.sum() < len(polarities):
            continue
        places -= places.mean(axis=1, keepdims=True)
        signs = polarities - polarities.mean()  # cameras favour one polarity
        heading = places @ signs
        heading /= np.hypot(*heading) or 1
        rows, columns = np.rint(places + SIDE_PX // 2).astype(int).clip(0, SIDE_PX - 1)
        change = np.bincount(rows * SIDE_PX + columns, signs, SIDE_PX**2).reshape(SIDE_PX, SIDE_PX)
        changes += heading[:, None, None] * change
        headings += np.outer(heading, heading)
    if not changes.any():
        return np.zeros((SIDE_PX, SIDE_PX), np.float32)
    picture = _fitted(changes, headings / headings.trace())
    return np.asarray(picture.clip(0) / picture.max(), np.float32)

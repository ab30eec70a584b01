"""Filled silhouettes of the things that move, from the frames of a recording.

An edge that lies along the motion sends no events, so outlines have gaps and cannot simply be filled. But the trail of
polarities behind an edge tells which of its sides is brighter. A relief that steps up by 1 at every edge, and is
otherwise as flat as can be, then has a plateau for each light thing and a pit for each dark one. Things that have
hardly moved leave no trail, and textured ones have no one brightness, so whatever the edges enclose counts too.
"""

from math import ceil, pi, sqrt

import numpy as np
from PIL import Image
from scipy import ndimage

from bridge.core.activity import Array, Shape
from bridge.events.frame import EventFrame
from bridge.events.relief import Evidence, Relief
from bridge.imaging.filters import correlate, gaussian, magnitude, sobel

# A larger sensor is averaged down by a whole factor. The sizes below are in the pixels that this leaves.
MOST_PIXELS = 100_000
WINDOW = np.ones(5)
FEWEST_IN_WINDOW = 4  # of the surface's pixels; with fewer it is noise
TRAIL_EVENTS = 16  # a polarity fades to 1/e in this many events for each pixel of the edges
FADED = 1e-3
TRAIL_SIGMA_PX = 1.5
WEAK_FRONT, CLEAR_FRONT = 0.3, 0.8  # Sobel magnitudes of the blurred trails
CELL_PX = 2  # of the relief
MOTION_SIGMA_CELLS = 8
GAP_WEIGHT = 0.4  # the cost of an unseen outline that lies along the motion; one across it costs 1
CLEAR_SLOPE = 1 / 3
STEPS_PER_FRAME = 60
OUTLINE_HEIGHT, CORE_HEIGHT = 0.4, 0.6
NOISE_BLOCK_PX = 8
QUIET_SHARE = 0.25  # of the blocks are taken to hold only noise
NOISE_SIGMAS = 4
WALL_SIGMA_PX = 1.5
WALL_DENSITY = 0.1  # a line of one pixel has 0.27
DEPTH_SIGMA_PX = 2.0
OUTLINE_DEPTH, CORE_DEPTH = 0.9, 0.99  # the first takes off what the walls' blur added
SMALLEST_CORE_PX = 40


def _averaged(image: Array, factor: int) -> Array:
    return image if factor == 1 else np.array(Image.fromarray(image).reduce(factor))


def _enlarged(image: Array, factor: int, shape: Shape) -> Array:
    """Undoes `_averaged`, whose last blocks may be partial."""
    height, width = shape
    box = (0, 0, width / factor, height / factor)
    return np.asarray(Image.fromarray(image).resize((width, height), Image.Resampling.BILINEAR, box))


def _without_specks(surface: Array) -> Array:
    return np.asarray(surface * (correlate(surface, WINDOW, WINDOW) >= FEWEST_IN_WINDOW))


def _slopes(edges: Array, trails: Array) -> tuple[Array, Array]:
    """The slopes down and right. They point to an edge's brighter side, and add up to 1 across its thickness."""
    down, right = sobel(gaussian(trails, TRAIL_SIGMA_PX))
    strength = magnitude(down, right)
    fronts = edges * ((strength - WEAK_FRONT) / (CLEAR_FRONT - WEAK_FRONT)).clip(0, 1)
    thickness_px = np.maximum(correlate(fronts, WINDOW, WINDOW) / len(WINDOW), 1)
    scale = fronts / (np.maximum(strength, WEAK_FRONT) * thickness_px)
    return down * scale, right * scale


def _evidence(edges: Array, trails: Array) -> Evidence:
    slopes, polarity = _slopes(edges, trails), np.sign(trails)
    # A pixel grows brighter when the brighter side comes over it. Only the motion's line matters, not its sense.
    motion_down, motion_right = (gaussian(_averaged(each * polarity, CELL_PX), MOTION_SIGMA_CELLS) for each in slopes)
    motion_down[magnitude(motion_down, motion_right) < 1e-9] = 1  # far from all edges, any direction will do
    speed = magnitude(motion_down, motion_right)

    down, right = (CELL_PX * _averaged(each, CELL_PX) for each in slopes)
    down[:-1], right[:, :-1] = (down[:-1] + down[1:]) / 2, (right[:, :-1] + right[:, 1:]) / 2  # between two cells
    is_seen = np.minimum(magnitude(down, right) / CLEAR_SLOPE, 1)
    return Evidence(down, right, motion_down / speed, motion_right / speed, GAP_WEIGHT + (1 - GAP_WEIGHT) * is_seen)


def _enclosed(surface: Array) -> Array:
    """How deep each pixel lies in a closed outline or a dense texture, from 0 to 1."""
    noise = float(np.quantile(_averaged(surface, NOISE_BLOCK_PX), QUIET_SHARE))
    noise_deviation = sqrt(noise / (4 * pi)) / WALL_SIGMA_PX  # after the blur
    is_open = gaussian(surface, WALL_SIGMA_PX) < WALL_DENSITY + noise + NOISE_SIGMAS * noise_deviation
    spaces, _ = ndimage.label(np.pad(is_open, 1, constant_values=True))
    return gaussian((spaces[1:-1, 1:-1] != spaces[0, 0]).astype(np.float32), DEPTH_SIGMA_PX)


def _things(heights: Array, depths: Array) -> Array:
    """What stands out of the background or is enclosed, and has a core where that is beyond doubt."""
    parts, count = ndimage.label((heights > OUTLINE_HEIGHT) | (depths > OUTLINE_DEPTH))
    is_core = (heights > CORE_HEIGHT) | (depths > CORE_DEPTH)
    return np.asarray((np.bincount(parts[is_core], minlength=count + 1) >= SMALLEST_CORE_PX).take(parts))


class Silhouettes:
    """Called with each frame of one recording, in order. It gives H×W float32: 1 on things, and 0 on the background.

    Nothing here reads a clock, so things look the same at any speed, and stay when everything stops.
    """

    def __init__(self) -> None:
        self._trails = np.empty((0, 0), np.float32)  # each pixel's last polarity, as ±1, fading
        self._relief: Relief | None = None

    def __call__(self, frame: EventFrame) -> Array:
        shape = frame.surface.shape
        factor = ceil(sqrt(frame.surface.size / MOST_PIXELS))
        # A block that a line of pixels crosses is wholly an edge.
        surface = np.minimum(factor * _averaged(frame.surface.astype(np.float32), factor), 1)
        edges = _without_specks(surface)
        if self._relief is None:
            self._trails = np.zeros(shape, np.float32)
            self._relief = Relief(*(ceil(side / CELL_PX) for side in edges.shape))
        self._extend_trails(frame.events, TRAIL_EVENTS * factor**2 * max(float(edges.sum()), 1))
        self._relief.fit(_evidence(edges, _averaged(self._trails, factor)), STEPS_PER_FRAME)
        heights = abs(_enlarged(self._relief.levels, CELL_PX, edges.shape))
        things = _things(heights, _enclosed(surface)).astype(np.float32)
        return things if factor == 1 else (_enlarged(things, factor, shape) > 0.5).astype(np.float32)

    def _extend_trails(self, events: Array, fading_events: float) -> None:
        self._trails *= np.float32(np.exp(-len(events) / fading_events))
        later_events = np.arange(len(events))[::-1]
        self._trails[events["y"], events["x"]] = (2 * events["p"] - 1) * np.exp(-later_events / fading_events)
        self._trails *= abs(self._trails) > FADED  # denormal numbers are slow

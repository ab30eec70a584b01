"""Close the short gaps in a surface's lines.

An outline sends no events where it moves along itself. To `corners`, each such gap would be two segment ends.
"""

from math import cos, radians

import numpy as np
from numpy.typing import NDArray

from bridge.core.activity import Array
from bridge.core.jit import kernel
from bridge.events.frame import EventFrame
from bridge.imaging.discs import disc_offsets, list_set

FEWEST_IN_LINE = 7  # pixels that touch; fewer may be noise
END_RADIUS_PX = 5.5
FEWEST_NEAR_END = 5
END_OFFSET_PX = 1.65  # a pixel is an end if the mean of the line pixels near it is this far away
LONGEST_GAP_PX = 12
FACING_COSINE = cos(radians(35))  # each end must point this well at the other

_BORDER_PX = int(END_RADIUS_PX)
_DISC = disc_offsets(END_RADIUS_PX)


@kernel
def _lines(framed: Array) -> Array:
    """The picture without its small groups of pixels. Listing each group is far quicker than labelling it all."""
    width, unvisited = framed.shape[1], framed.ravel().copy()
    lines, group = np.zeros(framed.size, np.bool_), np.empty(framed.size, np.int32)
    for seed in np.flatnonzero(unvisited):
        group[0], size, done = seed, int(unvisited[seed]), 0
        unvisited[seed] = False
        while done < size:
            for offset in (-width - 1, -width, 1 - width, -1, 1, width - 1, width, width + 1):
                neighbour = group[done] + offset
                if unvisited[neighbour]:
                    unvisited[neighbour], group[size] = False, neighbour
                    size += 1
            done += 1
        for pixel in group[:size]:
            lines[pixel] = size >= FEWEST_IN_LINE
    return lines.reshape(framed.shape)


@kernel
def _ends(lines: Array, disc: Array) -> Array:
    """From the top down, each end's row and column, and the unit vector that points on from it."""
    width, flat = lines.shape[1], lines.ravel()
    pixels, offsets = np.flatnonzero(flat), disc[:, 0] * width + disc[:, 1]
    ends, found, near = np.empty((len(pixels), 4)), 0, np.empty(len(disc), np.uint32)
    for pixel in pixels:
        count, down, right = list_set(flat, pixel, offsets, near), 0, 0
        for index in range(count):
            down, right = down + disc[near[index], 0], right + disc[near[index], 1]
        length = np.sqrt(down * down + right * right)
        if count >= FEWEST_NEAR_END and length >= END_OFFSET_PX * count:
            ends[found, 0], ends[found, 1] = divmod(pixel, width)
            ends[found, 2], ends[found, 3] = -down / length, -right / length
            found += 1
    return ends[:found]


@kernel
def _nearest_facing(ends: Array) -> Array:
    """For each end, the nearest that it faces and that faces it, or -1."""
    nearest, gaps_px = np.full(len(ends), -1), np.full(len(ends), float(LONGEST_GAP_PX))
    for one in range(len(ends)):
        for other in range(one + 1, len(ends)):
            down, right = ends[other, 0] - ends[one, 0], ends[other, 1] - ends[one, 1]
            if down >= LONGEST_GAP_PX:
                break
            gap_px = np.sqrt(down * down + right * right)
            ahead = min(down * ends[one, 2] + right * ends[one, 3], -down * ends[other, 2] - right * ends[other, 3])
            if ahead > FACING_COSINE * gap_px:
                for end, partner in ((one, other), (other, one)):
                    if gap_px < gaps_px[end]:
                        nearest[end], gaps_px[end] = partner, gap_px
    return nearest


@kernel
def _join(ends: Array, nearest: Array, framed: Array) -> None:
    for one, other in enumerate(nearest):
        if other > one and nearest[other] == one:
            down, right = ends[other, 0] - ends[one, 0], ends[other, 1] - ends[one, 1]
            steps = 2 * int(abs(down) + abs(right))
            for step in range(steps):
                row, column = ends[one, 0] + down * step / steps, ends[one, 1] + right * step / steps
                framed[int(row + 0.5), int(column + 0.5)] = True


def with_gaps_closed(surface: Array) -> NDArray[np.bool_]:
    """Two line ends that face each other are joined, if each is the other's nearest."""
    framed = np.pad(surface, _BORDER_PX)
    ends = _ends(_lines(framed), _DISC)
    _join(ends, _nearest_facing(ends), framed)
    return framed[_BORDER_PX:-_BORDER_PX, _BORDER_PX:-_BORDER_PX].copy()


def outlines(frame: EventFrame) -> Array:
    """What `corners` sees of a frame."""
    return with_gaps_closed(frame.surface)

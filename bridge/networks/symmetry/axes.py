"""Read mirror axes from the density: an axis shows as a straight ridge."""

import numpy as np

from bridge.core.activity import Array
from bridge.core.jit import in_parallel, inlined, kernel

BLOCK_PX = 8  # each block of the density offers one candidate point
CANDIDATES = 24
CANDIDATES_PER_AXIS = 4
CANDIDATES_PER_THREAD = 12
HALF_TURN_DEGREES = 180
COARSE_DEGREES = 3
FLANK_PX, FAR_FLANK_PX = 3, 10
STRIDE_PX = 2
SAME_ANGLE_DEGREES = 8
SAME_LINE_PX = 4
ROW, COLUMN, DEGREES, SCORE = AXIS_COLUMNS = (0, 1, 2, 3)


@kernel
def _block_peaks(density: Array) -> tuple[Array, Array, Array]:
    """Height, row and column of the highest pixel in each block."""
    blocks_down = (density.shape[0] + BLOCK_PX - 1) // BLOCK_PX
    blocks_across = (density.shape[1] + BLOCK_PX - 1) // BLOCK_PX
    count = blocks_down * blocks_across
    heights, rows, columns = np.zeros(count), np.zeros(count), np.zeros(count)
    for row in range(density.shape[0]):
        for column in range(density.shape[1]):
            block = row // BLOCK_PX * blocks_across + column // BLOCK_PX
            if density[row, column] > heights[block]:
                heights[block], rows[block], columns[block] = density[row, column], row, column
    return heights, rows, columns


@inlined
def _at(density: Array, row: float, column: float) -> float:
    """The nearest pixel's density."""
    inside_row = min(max(int(row + 0.5), 0), density.shape[0] - 1)
    inside_column = min(max(int(column + 0.5), 0), density.shape[1] - 1)
    return density[inside_row, inside_column]  # type: ignore[no-any-return]


@kernel
def _ridge(density: Array, row: float, column: float, degrees: float, reach_px: int) -> float:
    """How far a segment's density stands above its flanks, less how much those differ from each other.

    The second term tells a mirror axis from the bisector of a single corner, which is a ridge too.
    """
    down, right = -np.sin(np.radians(degrees)), np.cos(np.radians(degrees))
    total = 0.0
    for along in range(-reach_px, reach_px + 1, STRIDE_PX):
        y, x = row + along * down, column + along * right
        if -0.5 <= y < density.shape[0] - 0.5 and -0.5 <= x < density.shape[1] - 0.5:
            one = _at(density, y + FLANK_PX * right, x - FLANK_PX * down)
            other = _at(density, y - FLANK_PX * right, x + FLANK_PX * down)
            far_one = _at(density, y + FAR_FLANK_PX * right, x - FAR_FLANK_PX * down)
            far_other = _at(density, y - FAR_FLANK_PX * right, x + FAR_FLANK_PX * down)
            total += _at(density, y, x) - max(one, other) - abs(far_one - far_other) / 2
    return total / (2 * reach_px // STRIDE_PX + 1)


@kernel
def _refined(density: Array, row: float, column: float, coarse_degrees: int, reach_px: int) -> tuple[float, float]:
    """The best whole angle between a coarse one's two neighbours, and its score."""
    best_degrees = float(coarse_degrees)
    best_score = _ridge(density, row, column, best_degrees, reach_px)
    for offset in range(1 - COARSE_DEGREES, COARSE_DEGREES):
        degrees = float((coarse_degrees + offset) % HALF_TURN_DEGREES)
        score = _ridge(density, row, column, degrees, reach_px) if offset else best_score
        if score > best_score:
            best_degrees, best_score = degrees, score
    return best_degrees, best_score


@kernel
def _ridges_through(density: Array, rows: Array, columns: Array, reach_px: int) -> Array:
    """An axis for every locally best direction through each point."""
    directions = HALF_TURN_DEGREES // COARSE_DEGREES
    scores = np.empty(directions)
    ridges, count = np.empty((len(rows) * directions, len(AXIS_COLUMNS))), 0
    for point in range(len(rows)):
        row, column = rows[point], columns[point]
        for direction in range(directions):
            scores[direction] = _ridge(density, row, column, float(direction * COARSE_DEGREES), reach_px)
        least_score = (scores.max() + scores.mean()) / 2
        for direction in range(directions):
            if scores[direction] >= max(least_score, scores[direction - 1], scores[(direction + 1) % directions]):
                ridge = ridges[count]
                ridge[ROW], ridge[COLUMN] = row, column
                ridge[DEGREES], ridge[SCORE] = _refined(density, row, column, direction * COARSE_DEGREES, reach_px)
                count += 1
    return ridges[:count]


def _same_line(axis: Array, others: Array, reach_px: int) -> Array:
    down, right = others[:, ROW] - axis[ROW], others[:, COLUMN] - axis[COLUMN]
    angle = np.radians(axis[DEGREES])
    aside_px = abs(down * np.cos(angle) + right * np.sin(angle))
    turned_degrees = abs((others[:, DEGREES] - axis[DEGREES] + 90) % HALF_TURN_DEGREES - 90)
    overlapping = np.hypot(down, right) <= 2 * reach_px
    return np.asarray((turned_degrees <= SAME_ANGLE_DEGREES) & (aside_px <= SAME_LINE_PX) & overlapping)


def axis_reach_px(radius: int) -> int:
    """How far an axis is followed each way from its point."""
    return max(2, radius // 2)


def strongest_axes(density: Array, radius: int, count: int) -> Array:
    """Rows of (row, column, degrees anticlockwise from the x axis, score), strongest first."""
    reach_px = axis_reach_px(radius)
    heights, rows, columns = _block_peaks(density)
    highest = np.argsort(-heights, kind="stable")[: max(CANDIDATES, CANDIDATES_PER_AXIS * count)]
    candidates = highest[heights[highest] > 0]

    def ridges_of(start: int, stop: int) -> Array:
        return _ridges_through(density, rows[candidates[start:stop]], columns[candidates[start:stop]], reach_px)

    ridges = np.concatenate(in_parallel(ridges_of, len(candidates), CANDIDATES_PER_THREAD))
    axes: list[Array] = []
    while len(ridges) and len(axes) < count:
        axes.append(ridges[ridges[:, SCORE].argmax()])
        ridges = ridges[~_same_line(axes[-1], ridges, reach_px)]
    return np.reshape(axes, (-1, len(AXIS_COLUMNS)))

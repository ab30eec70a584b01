"""Host code that drops points after the race: where an edge only leaves the picture, and in texture."""

import numpy as np

from bridge.core.activity import Array
from bridge.networks.corners.parameters import CornerParameters

CROWD_RADIUS_PX = 20
CROWD_POWER = 4  # twice as crowded asks for 16 times the votes


def _edge_shares(points: Array, codes: Array) -> Array:
    """In the window round each point. What lies outside the picture has no edges."""
    first, stop = np.maximum(points - CROWD_RADIUS_PX, 0), points + CROWD_RADIUS_PX + 1
    windows = np.hstack([first, stop]).tolist()
    counts = [np.count_nonzero(codes[top:bottom, left:right]) for top, left, bottom, right in windows]
    return np.asarray(np.array(counts) / (2 * CROWD_RADIUS_PX + 1) ** 2)


def kept(points: Array, votes: Array, codes: Array, params: CornerParameters) -> Array:
    """For each point, given as row and column."""
    keep = ((points >= params.margin_px) & (points < np.array(codes.shape) - params.margin_px)).all(axis=1)
    if params.crowded_share < 1:
        keep &= votes >= params.min_votes * (_edge_shares(points, codes) / params.crowded_share) ** CROWD_POWER
    return np.asarray(keep)

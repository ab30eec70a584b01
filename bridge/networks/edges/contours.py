"""The wiring of the layers that thin edges into contours. None of their neurons leaks.

    steps 0 to T - 1   The filters fire. `rivals` and `lines` add up their spikes, and `inhibitor` passes on each
                       step's total to `lines`.
    step T             A rival fires if its sum is positive.
    step T + 1         A crest fires if the rivals have left its pixel on top.
    from step T + 1    The lines' threshold falls to 0, so the stronger a line, the earlier its one spike.
    from step T + 2    An output neuron fires at every step, once its pixel has a crest and a line.

Every weight matrix here is correlated with its input, which has no spikes beyond the image.
"""

import numpy as np

from bridge.core.activity import Array
from bridge.networks.edges.parameters import EdgeParameters
from bridge.networks.edges.wiring import GAUSSIAN_REACH_SIGMAS

# Near a strong edge a filter fires at every step over a good part of its width. Pooling finds the middle of that.
POOL_SHARE = 0.4  # of the filter's scale
POOL_GRAIN = 2**-10  # sums of such weights are exact in any order, so every backend finds the same ties
STEEPEST_CLIMB = 4  # along a crest, in units of its fall to both sides; anything steeper is a spur on an edge's flank

OWN, LEFT, RIGHT, ABOVE, BELOW = np.eye(9, dtype=np.int64)[[4, 3, 5, 1, 7]].reshape(5, 3, 3)
_FALL_ALONG_ROW, _FALL_ALONG_COLUMN = 2 * OWN - LEFT - RIGHT, 2 * OWN - ABOVE - BELOW

# What each of a pixel's rivals gets from the pooled spikes of that pixel and its neighbours.
RIVALS = {
    "right is stronger": RIGHT - OWN,
    "below is stronger": BELOW - OWN,
    "upright": _FALL_ALONG_ROW - _FALL_ALONG_COLUMN,
    "steep above": ABOVE - OWN - STEEPEST_CLIMB * _FALL_ALONG_ROW,
    "steep below": BELOW - OWN - STEEPEST_CLIMB * _FALL_ALONG_ROW,
    "steep left": LEFT - OWN - STEEPEST_CLIMB * _FALL_ALONG_COLUMN,
    "steep right": RIGHT - OWN - STEEPEST_CLIMB * _FALL_ALONG_COLUMN,
}
# What each of a pixel's crests gets from the rivals. It needs all of its excitation, and none of its inhibition.
_CRESTS = [
    {"right is stronger": LEFT - OWN, "upright": OWN, "steep above": -OWN, "steep below": -OWN},
    {"below is stronger": 2 * (ABOVE - OWN), "upright": -OWN, "steep left": -OWN, "steep right": -OWN},
]
CREST_THRESHOLD = 1

RIVAL_WEIGHTS = np.array(list(RIVALS.values()))  # rivals × 3 × 3
CREST_WEIGHTS = np.array([[crest.get(rival, 0 * OWN) for rival in RIVALS] for crest in _CRESTS])  # crests × rivals × …


def pool_taps(params: EdgeParameters, channel: int) -> Array:
    """A Gaussian, along rows and again along columns, over the spikes of one channel's filters."""
    sigma_px = POOL_SHARE * (params.colour_sigma_px if channel else params.sigma_px)
    reach_px = int(np.ceil(GAUSSIAN_REACH_SIGMAS * sigma_px))
    bell = np.exp(-0.5 * (np.arange(-reach_px, reach_px + 1) / sigma_px) ** 2)
    return np.asarray(np.rint(bell / bell.sum() / POOL_GRAIN) * POOL_GRAIN)


def collinear_weights(params: EdgeParameters) -> Array:
    """Orientations × side × side: a straight line of pixels at right angles to that orientation's gradient.

    Each sums to `collinear` times the number of orientations, so in a texture that favours none it balances a surround.
    """
    radius_px = params.collinear_radius_px
    weights = np.zeros((params.orientations, 2 * radius_px + 1, 2 * radius_px + 1))
    for orientation, line in enumerate(weights):
        angle = np.pi * orientation / params.orientations
        along = np.array([np.cos(angle), -np.sin(angle)])  # down and across
        hops = round(radius_px * abs(along).max())
        rows, columns = np.rint(np.outer(along / abs(along).max(), np.arange(-hops, hops + 1))).astype(int)
        line[radius_px + rows, radius_px + columns] = params.collinear * params.orientations / len(rows)
    return weights


def filter_groups(params: EdgeParameters, channels: int, per_channel: int) -> Array:
    """Groups × filters, 1 where a filter counts in a group: first each channel, then each orientation."""
    channel, direction = np.divmod(np.arange(channels * per_channel), per_channel)
    by_orientation = np.arange(params.orientations)[:, None] == direction % params.orientations
    return np.vstack([np.arange(channels)[:, None] == channel, by_orientation]).astype(np.int64)

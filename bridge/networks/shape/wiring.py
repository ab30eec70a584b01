"""The fixed weights of the pond, and the lines that offer its pattern to the memory at every turn."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from bridge.core.activity import Array
from bridge.networks.shape.parameters import ShapeParameters

SECTOR_SIGMA = 0.7  # in sectors
BIN_SIGMA = 0.45  # in bins
POOL_WEIGHT = 40  # what a sector's weights add up to before rounding, and likewise a bin's
SATURATING_SHARE = 0.65  # of a bin's relays
COMPRESSION = 0.35  # the levels that fire grow as this power of the share, so a short edge counts nearly as a long one
RIM_GAIN = 8


class Pond(NamedTuple):
    sector_weights: Array  # arms × sectors
    bin_weights: Array  # bins × rings
    thresholds: Array  # for each level, the count from which it fires
    gains: Array  # for each bin, the weight of its levels. Outer bins cover more of the picture.


def _pooling(distances: Array, sigma: float) -> Array:
    """Gaussian weights in whole numbers, for neurons × inputs."""
    bell = np.exp(-0.5 * (distances / sigma) ** 2)
    return np.asarray(np.rint(POOL_WEIGHT * bell / bell.sum(axis=1).max()), np.int64)


@lru_cache(maxsize=8)
def _pond(sectors: int, arms_per_sector: int, bins: int, rings_per_bin: int, levels: int) -> Pond:
    arms_apart = np.arange(sectors * arms_per_sector) / arms_per_sector - np.arange(sectors)[:, None]
    sector_weights = _pooling((arms_apart + sectors / 2) % sectors - sectors / 2, SECTOR_SIGMA)
    bin_middles = np.arange(bins) + 0.5
    bin_weights = _pooling((np.arange(bins * rings_per_bin) + 0.5) / rings_per_bin - bin_middles[:, None], BIN_SIGMA)
    shares = SATURATING_SHARE * ((np.arange(levels) + 0.5) / levels) ** (1 / COMPRESSION)
    thresholds = np.ceil(shares * POOL_WEIGHT**2).astype(np.int64)
    gains = np.rint(RIM_GAIN * np.sqrt(bin_middles / bins)).astype(np.int64)
    return Pond(sector_weights.T, bin_weights, thresholds, gains)


def pond(params: ShapeParameters) -> Pond:
    return _pond(params.sectors, params.arms_per_sector, params.bins, params.rings_per_bin, params.levels)


def pattern_of(sensors: Array, params: ShapeParameters) -> Array:
    """Discs × bins × sectors: what the pattern neurons send for those sensors, without stepping the pond."""
    sector_weights, bin_weights, thresholds, gains = pond(params)
    # Floats are quicker, and hold these whole numbers exactly.
    counts = bin_weights.astype(np.float32) @ (sensors.astype(np.float32) @ sector_weights.astype(np.float32))
    return np.asarray(np.searchsorted(thresholds, counts, side="right") * gains[:, None], np.int32)


def turns(params: ShapeParameters) -> Array:
    """The turns that are tried, in sectors anticlockwise: as many as cover `max_turn_deg` to within half a sector."""
    reach = int(params.max_turn_deg * params.sectors / 360 + 0.5)
    return np.arange(-reach, reach + 1)[: params.sectors]


def poses(params: ShapeParameters) -> tuple[int, int]:
    """The memory neurons of one example: plain and mirrored × turns."""
    return 1 + params.mirror, len(turns(params))


def line_sources(params: ShapeParameters) -> Array:
    """The pattern neuron that each line repeats, as (discs · bins) × (plain, mirrored) × places.

    A row of lines goes round the disc and on, so that the memory neuron of turn j reads the places from j to
    j + sectors. The mirrored row goes the other way round, and swaps each disc for that of the mirrored direction.
    """
    neurons = np.arange(params.features).reshape(params.pattern_shape)
    places = turns(params)[0] + np.arange(params.sectors + len(turns(params)) - 1)
    plain = neurons[..., places % params.sectors]
    mirrored = neurons[-np.arange(params.discs)][..., -places % params.sectors]
    rows = np.stack([plain, mirrored] if params.mirror else [plain], axis=2)
    return np.asarray(rows.reshape(-1, *rows.shape[2:]))

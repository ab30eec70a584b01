"""A picture of any size becomes edges on a small retina. Host code."""

from functools import lru_cache
from math import prod
from typing import NamedTuple

import numpy as np
from scipy import ndimage, sparse

from bridge.core.activity import Array, Shape
from bridge.core.jit import kernel
from bridge.core.notes import tell
from bridge.networks.axes.parameters import AxisParameters

# From red, green and blue to brightness, red-green and blue-yellow, in levels.
OPPONENT = np.array([[38, 75, 15], [110, -110, 0], [-55, -55, 110]], np.float32)
USUAL_CONTRAST = 25.0  # the standard deviation, in levels, to which a fainter picture is raised
MOST_CONTRAST_GAIN = 4.0
LEAST_SIDE_PX = 3  # of a picture, and of its retina, that can hold an edge
LEAST_BLUR_PX = 0.7  # in the picture's own pixels, which an enlargement would otherwise show as edges
COLOUR_BLUR_PX = 2.0
NOISE_ENERGY = 12.0  # for each squared unit of the slope that noise must be exceeded by
COMPRESSION = 0.7  # the power of an edge's slope that gives its strength
CROWDING_BLUR_PX, CROWDING_FLOOR = 6.0, 0.1


class Scale(NamedTuple):
    blur_px: float
    least_slope: float  # in levels a pixel
    unit_slope: float  # has the strength 1


SCALES = Scale(1.1, 2.0, 5.0), Scale(2.5, 0.75, 2.5)


class Edges(NamedTuple):
    rows: Array  # from the retina's centre
    columns: Array
    radians: Array  # of the gradient, clockwise from the x axis as the picture is seen
    strengths: Array


class Retina(NamedTuple):
    edges: Edges
    colours: Array  # 3 × height × width, about the picture's mean
    noise_energy: float  # what pixel noise counts as, beside the sum of the edges' squared strengths


def pixel_size(shape: Shape, params: AxisParameters) -> float:
    """The side of a retina's pixel, in pixels of the picture. The two share their centre."""
    return max(shape[:2]) / params.retina_px


@lru_cache(maxsize=8)
def _resampler(side: int, pixel: float) -> sparse.csr_matrix:
    """Retina × picture, along one side: linear interpolation, widened to average where it shrinks."""
    count, width = round(side / pixel), max(pixel, 1.0)
    centres = (np.arange(count) - (count - 1) / 2) * pixel + (side - 1) / 2
    sources = np.floor(centres - width)[:, None] + np.arange(1, np.ceil(2 * width) + 1)
    weights = (1 - abs(sources - centres[:, None]) / width).clip(min=0) * ((sources >= 0) & (sources < side))
    weights /= weights.sum(axis=1, keepdims=True)
    places = np.arange(count).repeat(sources.shape[1]), sources.clip(0, side - 1).astype(int).ravel()
    return sparse.csr_matrix((weights.ravel(), places), (count, side), np.float32)


@lru_cache(maxsize=32)
def _blur(side: int, sigma_px: float) -> Array:
    """A Gaussian as a matrix, which on so few pixels is quicker than a convolution."""
    return np.asarray(ndimage.gaussian_filter1d(np.eye(side, dtype=np.float32), sigma_px, axis=0, mode="nearest"))


def _blurred(planes: Array, sigma_px: float) -> Array:
    return np.asarray(_blur(planes.shape[1], sigma_px) @ planes @ _blur(planes.shape[2], sigma_px).T)


def _noise_gains(matrix: Array, resampler: sparse.csr_matrix) -> Array:
    """The standard deviation of each of a filter's outputs, for white noise of 1 in the picture before resampling."""
    covariance = (resampler @ resampler.T).toarray()
    return np.asarray(np.sqrt((matrix @ covariance * matrix).sum(axis=1).clip(min=0)))


@lru_cache(maxsize=8)
def _curvature_gain(side: int, pixel: float) -> float:
    resampler = _resampler(side, pixel)
    second_differences = np.diff(np.eye(resampler.shape[0]), 2, axis=0)
    return float(np.sqrt(np.square(_noise_gains(second_differences, resampler)).mean()))


class _SlopeFilter(NamedTuple):
    blurs: list[Array]  # matrices for the rows, and for the columns
    slopes: list[Array]
    noise_gains: Array  # at each pixel; higher at the border

    def gradient(self, levels: Array) -> tuple[Array, Array]:
        """The slopes downwards and rightwards."""
        return self.slopes[0] @ levels @ self.blurs[1].T, self.blurs[0] @ levels @ self.slopes[1].T


@lru_cache(maxsize=8)
def _slope_filter(shape: Shape, pixel: float, blur_px: float) -> _SlopeFilter:
    resamplers = [_resampler(side, pixel) for side in shape]
    blurs = [_blur(resampler.shape[0], max(blur_px, LEAST_BLUR_PX / pixel)) for resampler in resamplers]
    slopes = [np.gradient(blur, axis=0) for blur in blurs]
    blur_gains, slope_gains = (list(map(_noise_gains, matrices, resamplers)) for matrices in (blurs, slopes))
    gains = np.maximum(np.outer(slope_gains[0], blur_gains[1]), np.outer(blur_gains[0], slope_gains[1]))
    return _SlopeFilter(blurs, slopes, gains)


def _levels(image: Array, pixel: float) -> Array:
    """Channels × height × width on the retina, about their means. A grey picture has one channel."""
    height, width = image.shape[:2]
    mix = OPPONENT if image.ndim == 3 else OPPONENT[:1].sum(axis=1, keepdims=True)
    rows = _resampler(height, pixel) @ image.reshape(height, -1)
    columns = _resampler(width, pixel) @ rows.T.reshape(width, -1)  # columns × (bands, rows)
    mixed = mix @ columns.reshape(len(columns), -1, len(rows))
    levels = np.ascontiguousarray(mixed.transpose(1, 2, 0), np.float32)
    levels -= levels.mean(axis=(1, 2), keepdims=True)
    contrast = np.sqrt(np.square(levels).sum() / levels[0].size)
    levels *= USUAL_CONTRAST / np.clip(contrast, USUAL_CONTRAST / MOST_CONTRAST_GAIN, USUAL_CONTRAST)
    return levels


@kernel
def _crests(down: Array, right: Array, noise: Array, noise_gains: Array, least_slope: float) -> Array:
    """Row, column, gradient down and right, and slope above the noise, where that peaks across an edge.

    At each pixel the steepest channel counts.
    """
    channels, height, width = down.shape
    slopes, steepest = np.zeros((height, width), np.float32), np.zeros((height, width), np.uint8)
    for channel in range(channels):
        for row in range(height):
            for column in range(width):
                slope = np.sqrt(down[channel, row, column] ** 2 + right[channel, row, column] ** 2)
                slope -= noise[channel] * noise_gains[row, column]
                if slope > slopes[row, column]:
                    slopes[row, column], steepest[row, column] = slope, channel
    crests, count = np.empty((5, height * width), np.float32), 0
    for row in range(1, height - 1):
        for column in range(1, width - 1):
            slope = slopes[row, column]
            if slope > least_slope:
                y, x = down[steepest[row, column], row, column], right[steepest[row, column], row, column]
                # The nearest of the eight neighbours: tan 22.5° is 0.414.
                step_down = int(np.sign(y)) * (abs(y) > 0.414 * abs(x))
                step_right = int(np.sign(x)) * (abs(x) > 0.414 * abs(y))
                ahead = slopes[row + step_down, column + step_right]
                behind = slopes[row - step_down, column - step_right]
                if slope >= ahead and slope >= behind:
                    crests[0, count], crests[1, count], crests[2, count], crests[3, count] = row, column, y, x
                    crests[4, count] = slope
                    count += 1
    return crests[:, :count]


def _crowding(pixels: tuple[Array, Array], radians: Array, strengths: Array, shape: Shape) -> Array:
    """The mean strength around each edge, in which parallel edges count double and crossing ones not at all."""
    harmonics = np.stack([np.ones_like(radians), np.cos(2 * radians), np.sin(2 * radians)])
    planes = np.zeros((len(harmonics), *shape), np.float32)
    planes[:, pixels[0], pixels[1]] = harmonics * strengths
    around = _blurred(planes, CROWDING_BLUR_PX)
    return np.asarray((harmonics * around[:, pixels[0], pixels[1]]).sum(axis=0).clip(min=0))


def _pixel_noise(levels: Array, shape: Shape, pixel: float) -> Array:
    """Each channel's standard deviation in the picture itself, were its finest detail white noise."""
    curvature = np.diff(np.diff(levels, 2, axis=1), 2, axis=2)  # nearly blind to all that is smooth or straight
    doubt = 1 + 3 / np.sqrt((shape[0] - 2) * (shape[1] - 2))  # a few pixels may understate it
    gain = prod(_curvature_gain(side, pixel) for side in shape)
    return np.asarray(np.sqrt(np.square(curvature).mean(axis=(1, 2))) * doubt / gain, np.float32)


def _edges(levels: Array, noise: Array, slope_filter: _SlopeFilter, scale: Scale) -> Edges:
    down, right = slope_filter.gradient(levels)
    rows, columns, y, x, slopes = _crests(down, right, noise, slope_filter.noise_gains, scale.least_slope)
    height, width = levels.shape[1:]
    radians, strengths = np.arctan2(y, x), (slopes / scale.unit_slope) ** COMPRESSION
    crowding = _crowding((rows.astype(int), columns.astype(int)), radians, strengths, (height, width))
    strengths /= np.sqrt(CROWDING_FLOOR + crowding)
    return Edges(rows - (height - 1) / 2, columns - (width - 1) / 2, radians, strengths)


def look(image: Array, params: AxisParameters) -> Retina | None:
    """What the retina makes of a picture, or None if that is too thin to hold an edge."""
    shape, pixel = image.shape[:2], pixel_size(image.shape, params)
    if min(shape) < (least_px := LEAST_SIDE_PX * max(pixel, 1)):
        tell(f"the picture is too thin to have an axis; at this length it needs a width of {np.ceil(least_px):.0f} px")
        return None
    levels = _levels(image, pixel)
    noise = params.noise_margin * _pixel_noise(levels, shape, pixel)
    filters = [_slope_filter(shape, pixel, scale.blur_px) for scale in SCALES]
    found = [_edges(levels, noise, slope_filter, scale) for slope_filter, scale in zip(filters, SCALES, strict=True)]
    edges = Edges(*(np.concatenate(parts, dtype=np.float32) for parts in zip(*found, strict=True)))
    colours = np.zeros((3, *levels.shape[1:]), np.float32)
    colours[: len(levels)] = _blurred(levels, COLOUR_BLUR_PX)
    # An enlarged picture has fewer specks, which more easily look symmetric by chance.
    noise_slope, enlargement = float(noise.max() * filters[0].noise_gains.mean()), max(1 / pixel, 1)
    return Retina(edges, colours, NOISE_ENERGY * noise_slope**2 * enlargement)

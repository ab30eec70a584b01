"""The front end: which sensors a picture fires.

Arm 0 points up, and the arms follow anticlockwise. Ring 0 is the innermost. Disc 0 takes edges whose contrast rises
outwards along the arm, and each further disc a direction further anticlockwise. So turning a shape moves its spikes
from arm to arm, within their discs and rings.
"""

import numpy as np
from scipy import ndimage

from bridge.core.activity import Array
from bridge.core.notes import tell
from bridge.imaging.colour import grey
from bridge.imaging.filters import gaussian, magnitude, sobel
from bridge.networks.shape.framing import DISC_PX, field_of_attention
from bridge.networks.shape.parameters import ShapeParameters

SOBEL_GAIN = 8  # on a ramp of 1 a pixel
DISC_REACH = 0.75  # a disc takes directions this near its own, in spacings of the discs
NOISE_MEDIANS = 3  # of the background's gradient, which Gaussian noise passes at one sensor in 500


def lit_sensors(image: Array, params: ShapeParameters) -> Array:
    """Discs × rings × arms of booleans."""
    field = field_of_attention(grey(image), params)
    if field is None:
        return np.zeros((params.discs, params.rings, params.arms), bool)
    slopes = [slope / np.float32(SOBEL_GAIN) for slope in sobel(gaussian(field.contrast, params.sigma_px))]
    noise = np.median(magnitude(*slopes)[field.is_background]) if field.is_background.any() else 0

    bearings = 2 * np.pi * np.arange(params.arms) / params.arms
    radii_px = (np.arange(params.rings)[:, None] + 0.5) / params.rings * DISC_PX / 2
    places = (DISC_PX - 1) / 2 - np.array([radii_px * np.cos(bearings), radii_px * np.sin(bearings)])
    down, right = (ndimage.map_coordinates(slope, places, order=1, mode="nearest") for slope in slopes)
    strength = np.hypot(down, right)
    if strength.max() <= params.threshold:
        tell(f"no edge reaches threshold={params.threshold:g}; the strongest is {strength.max():.2g}")

    direction = (np.arctan2(-right, -down) - bearings) / (2 * np.pi) % 1 * params.discs
    apart = abs(direction - np.arange(params.discs)[:, None, None])
    is_preferred = np.minimum(apart, params.discs - apart) < DISC_REACH
    return np.asarray(is_preferred & (strength > max(params.threshold, NOISE_MEDIANS * noise)))

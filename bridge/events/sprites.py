"""Flat, rigid things that move before the simulated camera. Places are (x, y), with a pixel's centre at whole ones."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil, cos, hypot, pi, radians, sin

import numpy as np
from PIL import Image, ImageDraw
from scipy import ndimage

from bridge.core.activity import Array
from bridge.events.stream import Sensor

TEXELS_PER_PX = 7  # of a sprite's opacity, which places its outline finely


@dataclass(frozen=True)
class Motion:
    """A steady drift and spin, and on top of them an elliptical orbit."""

    centre_px: tuple[float, float]
    velocity_px_s: tuple[float, float] = (0, 0)
    spin_deg_s: float = 0
    orbit_px: tuple[float, float] = (0, 0)  # its half width and half height
    orbit_hz: float = 0
    orbit_phase_deg: float = 0

    def pose(self, time_us: float) -> tuple[Array, Array]:
        """The centre, and the matrix that turns a place on the sprite into an offset from it."""
        time_s = time_us / 1e6
        phase = 2 * pi * self.orbit_hz * time_s + radians(self.orbit_phase_deg)
        orbit_px = np.multiply(self.orbit_px, (cos(phase), sin(phase)))
        turn = radians(self.spin_deg_s * time_s)
        rotation = np.array([[cos(turn), -sin(turn)], [sin(turn), cos(turn)]])
        return self.centre_px + np.multiply(self.velocity_px_s, time_s) + orbit_px, rotation

    def placed(self, places: Array, time_us: float) -> Array:
        """Where those N×2 places of the sprite are on the sensor."""
        centre, rotation = self.pose(time_us)
        return np.asarray(places @ rotation.T + centre)


@dataclass(frozen=True, eq=False)
class Sprite:
    """Brightness and opacity may each be a texture, whose middle is the sprite's centre."""

    brightness: float | Array  # a texture has a texel for each pixel
    opacity: float | Array  # a texture has TEXELS_PER_PX
    reach_px: float  # nothing of it is further from its centre
    motion: Motion

    @property
    def top_speed_px_s(self) -> float:
        motion = self.motion
        orbiting = 2 * pi * abs(motion.orbit_hz) * max(map(abs, motion.orbit_px))
        return hypot(*motion.velocity_px_s) + orbiting + abs(radians(motion.spin_deg_s)) * self.reach_px


def regular_outline(corners: int, radius_px: float) -> Array:
    angles = 2 * pi * np.arange(corners) / corners
    return np.asarray(radius_px * np.stack([np.sin(angles), -np.cos(angles)], axis=1))


def polygon_sprite(outline: Array, brightness: float | Array, motion: Motion, blur_px: float = 0.45) -> Sprite:
    """The outline is N×2, from the centre. The blur stands for the lens and the pixel's own area."""
    reach_px = float(np.hypot(*outline.T).max()) + 3 * blur_px + 1
    middle = ceil(reach_px * TEXELS_PER_PX)
    canvas = Image.new("F", (2 * middle + 1, 2 * middle + 1))
    ImageDraw.Draw(canvas).polygon(np.rint(outline * TEXELS_PER_PX + middle).ravel().tolist(), fill=1)
    opacity = ndimage.gaussian_filter(np.asarray(canvas), blur_px * TEXELS_PER_PX, truncate=3)
    return Sprite(brightness, opacity, reach_px, motion)


def _sampled(texture: float | Array, to_texels: Array, corner_offset_px: Array, shape: Sequence[int]) -> float | Array:
    """The texture under each pixel of a box. Here places are (row, column), as SciPy has them."""
    if not isinstance(texture, np.ndarray):
        return texture
    offset = to_texels @ corner_offset_px + (np.array(texture.shape) - 1) / 2
    return np.asarray(ndimage.affine_transform(texture, to_texels, offset, shape, np.float32, order=1, mode="nearest"))


def render(sprites: Sequence[Sprite], background: float, sensor: Sensor, time_us: float) -> Array:
    """H×W brightness. Later sprites cover earlier ones."""
    picture = np.full((sensor.height, sensor.width), background, np.float32)
    for sprite in sprites:
        centre, rotation = sprite.motion.pose(time_us)
        left, top = np.clip(np.ceil(centre - sprite.reach_px), 0, sensor).astype(int)
        right, bottom = np.clip(np.ceil(centre + sprite.reach_px), 0, sensor).astype(int)
        box = picture[top:bottom, left:right]
        if box.size:
            # With x and y swapped, the same matrix turns the other way: from the sensor to the sprite.
            corner_offset_px = (top, left) - centre[::-1]
            opacity = _sampled(sprite.opacity, rotation * TEXELS_PER_PX, corner_offset_px, box.shape)
            box += opacity * (_sampled(sprite.brightness, rotation, corner_offset_px, box.shape) - box)
    return picture

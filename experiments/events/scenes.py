"""Simulated recordings with known corners. A seed draws the shapes, their motion and the camera's settings."""

from dataclasses import dataclass, replace
from math import cos, pi, radians, sin

import numpy as np
from scipy import ndimage
from skimage import data

from bridge.core.activity import Array
from bridge.events.simulation import SAMPLE_SENSOR as SENSOR
from bridge.events.simulation import Camera, merged, noise, watch
from bridge.events.sprites import Motion, Sprite, polygon_sprite, regular_outline

# Fixed before any tuning. Every setting, ours and the baselines', is chosen on the first, and reported on the second.
TUNING_SEEDS = range(0, 100)
HELD_OUT_SEEDS = range(1000, 1100)

DURATIONS_US = {30: 800_000, 120: 300_000, 500: 100_000}  # by speed in px/s
NOISE_HZ = {"clean": (0.05, 0.3), "noisy": (2.0, 8.0)}  # the range of a pixel's rate
HOT_PIXELS = 10
GRIDS = ((2, 2), (3, 2), (3, 2), (4, 2), (4, 3))  # across and down, with a shape in each cell
NO_CORNERS = np.empty((0, 2))


@dataclass(frozen=True, eq=False)
class Scene:
    seed: int
    speed_px_s: int
    events: Array
    corners: list[tuple[Array, Motion]]  # of each shape

    @property
    def duration_us(self) -> int:
        return DURATIONS_US[self.speed_px_s]

    def corners_at(self, time_us: int) -> Array:
        """N×2, x and y. Some may be outside the sensor."""
        return np.concatenate([motion.placed(corners, time_us) for corners, motion in self.corners])

    def with_noise(self, level: str) -> "Scene":
        random = np.random.default_rng([self.seed, self.speed_px_s, 1])
        rate_hz, hot_rate_hz = random.uniform(*NOISE_HZ[level]), random.uniform(100, 1000)
        added = noise(SENSOR, self.duration_us, rate_hz, HOT_PIXELS, hot_rate_hz, self.seed)
        return replace(self, events=merged(self.events, added))


def _outline(random: np.random.Generator) -> tuple[Array, bool]:
    """Within the unit circle, and whether its vertices are corners."""
    kind = random.choice(["polygon", "polygon", "rectangle", "ell", "star", "ellipse"])
    if kind == "polygon":
        count = random.integers(3, 7)
        angles = 2 * pi * (np.arange(count) + random.uniform(-0.18, 0.18, count)) / count
        return np.stack([np.cos(angles), np.sin(angles)], axis=1), True
    if kind == "rectangle":
        diagonal = random.uniform(0.4, pi / 4)
        return np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * (cos(diagonal), sin(diagonal)), True
    if kind == "ell":
        x, y = random.uniform(-0.15, 0.15, 2)
        return np.array([(-1, -1), (x, -1), (x, y), (1, y), (1, 1), (-1, 1)]) / np.sqrt(2), True
    if kind == "star":
        tips = random.integers(4, 6)
        return regular_outline(2 * tips, 1) * np.tile([1, random.uniform(0.42, 0.55)], tips)[:, None], True
    return regular_outline(72, 1) * (1, random.uniform(0.55, 1)), False


def _turned(places: Array, angle_deg: float) -> Array:
    return Motion((0, 0), spin_deg_s=angle_deg).placed(places, 1e6)


def _path(random: np.random.Generator, speed_px_s: int) -> Motion:
    """What all the shapes do together, round the origin: a straight line, or a circle."""
    heading_deg = random.uniform(0, 360)
    if random.random() < 0.5:
        radius_px = random.uniform(8, 25)
        orbit_hz = speed_px_s / (2 * pi * radius_px)
        return Motion((0, 0), orbit_px=(radius_px, radius_px), orbit_hz=orbit_hz, orbit_phase_deg=heading_deg)
    x_px_s, y_px_s = speed_px_s * cos(radians(heading_deg)), speed_px_s * sin(radians(heading_deg))
    half_s = DURATIONS_US[speed_px_s] / 2e6
    return Motion((-x_px_s * half_s, -y_px_s * half_s), (x_px_s, y_px_s))


def _texture(random: np.random.Generator, brightness: float, log_spread: float) -> Array:
    """A photo of gravel or grass, whose log brightness has that standard deviation."""
    photo = ndimage.gaussian_filter((data.gravel, data.grass)[random.integers(2)]().astype(np.float32), 1.0)
    return np.asarray(brightness * np.exp(log_spread * (photo - photo.mean()) / photo.std()), np.float32)


def simulated_scene(seed: int, speed_px_s: int, texture: str = "none") -> Scene:
    """Without noise. With "patches", every third shape is a disc of texture, which has no corners."""
    random = np.random.default_rng([seed, speed_px_s])
    camera = Camera(
        contrast=(contrast := random.uniform(0.15, 0.45)),
        contrast_spread=contrast * random.uniform(0.08, 0.2),
        refractory_us=int(random.choice([50, 300, 1000, 3000])),
        jitter_us=random.uniform(20, 300),
    )
    blur_px, background, path = random.uniform(0.3, 0.8), 0.3, _path(random, speed_px_s)
    across, down = GRIDS[random.integers(len(GRIDS))]
    cell_px = np.array(SENSOR) * 0.9 / (across, down)
    rim_share = random.choice([0, 0.3, 0.7])  # the most speed that a shape's spin adds at its rim
    sprites, corners = [], [(NO_CORNERS, path)]
    for cell in range(across * down):
        outline, has_corners = _outline(random)
        radius_px = random.uniform(0.7, 1) * (cell_px.min() / 2 - 2)
        outline = _turned(outline * radius_px, random.uniform(0, 360))
        x, y = (np.array([cell % across, cell // across]) + 0.5) * cell_px + np.array(SENSOR) * 0.05 + path.centre_px
        spin_deg_s = np.degrees(random.uniform(-1, 1) * rim_share * speed_px_s / radius_px)
        motion = replace(path, centre_px=(x, y), spin_deg_s=spin_deg_s)
        log_contrast = random.uniform(max(0.6, 2 * contrast), 1.8) * random.choice([-1, -1, 1])
        brightness: float | Array = background * float(np.exp(log_contrast))
        if texture == "patches" and cell % 3 == 1:
            outline, has_corners = regular_outline(72, radius_px), False
            brightness = _texture(random, background, log_spread=0.5)
        sprites.append(polygon_sprite(outline, brightness, motion, blur_px))
        corners.append((outline if has_corners else NO_CORNERS, motion))
    if texture == "background":
        backdrop = replace(path, centre_px=(SENSOR.width / 2, SENSOR.height / 2))
        sprites.insert(0, Sprite(_texture(random, background, log_spread=0.2), 1.0, SENSOR.width, backdrop))
    return Scene(seed, speed_px_s, watch(sprites, background, DURATIONS_US[speed_px_s], camera, seed), corners)

"""Simulated recordings of named shapes, with their true masks and poses. A seed draws the motion and the camera."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import cos, degrees, pi, sin

import numpy as np

from bridge.core.activity import Array
from bridge.events.simulation import SAMPLE_SENSOR, Camera, merged, noise, watch
from bridge.events.sprites import Motion, Sprite, polygon_sprite, render
from bridge.events.stream import Sensor
from bridge.networks.shape.built_in import OUTLINES

# Fixed before any tuning.
TUNING_SEEDS = range(0, 100)
HELD_OUT_SEEDS = range(1000, 1100)

SPEEDS_PX_S = (30, 120, 500)
MOTIONS = ("straight", "circling", "each its own")  # in the last, every shape has its own heading and spin
NOISE_HZ = {"clean": 0.1, "noisy": 5.0}
HOT_PIXELS = 10
TRAVEL_PX = 30
BACKGROUND = 0.3
OUTLINE_RADIUS = 6.5  # of the largest in OUTLINES
MIRROR_AXES_DEG = {"arrow": 90, "crescent": 0}  # of the shapes that have just one


@dataclass(frozen=True, eq=False)
class ShapeScene:
    sensor: Sensor
    duration_us: int
    names: Sequence[str]
    angles_deg: Sequence[float]  # anticlockwise, at time 0
    sprites: Sequence[Sprite]
    events: dict[str, Array]  # for each level of noise

    def masks_at(self, time_us: int) -> Array:
        """Shapes × H × W."""
        return np.array([render([replace(one, brightness=1.0)], 0, self.sensor, time_us) > 0.5 for one in self.sprites])

    def angle_at(self, index: int, time_us: int) -> float:
        return self.angles_deg[index] - self.sprites[index].motion.spin_deg_s * time_us / 1e6


def _motion(kind: str, centre: complex, heading: float, speed_px_s: float, spin_deg_s: float) -> Motion:
    if kind == "straight":
        start = centre - TRAVEL_PX / 2 * np.exp(1j * heading)
        return Motion((start.real, start.imag), (speed_px_s * cos(heading), speed_px_s * sin(heading)))
    orbit_px = 10 if kind == "circling" else 4
    return Motion(
        (centre.real, centre.imag),
        spin_deg_s=0 if kind == "circling" else spin_deg_s,
        orbit_px=(orbit_px, orbit_px),
        orbit_hz=speed_px_s / (2 * pi * orbit_px),
        orbit_phase_deg=degrees(heading),
    )


def shape_scene(
    seed: int, speed_px_s: int, motion: str, names: Sequence[str] = tuple(OUTLINES), sensor: Sensor = SAMPLE_SENSOR
) -> ShapeScene:
    """The shapes in a grid, each turned at random, and lighter or darker than the background."""
    random = np.random.default_rng([seed, speed_px_s, MOTIONS.index(motion)])
    contrast, blur_px, heading = random.uniform(0.2, 0.4), random.uniform(0.3, 0.8), random.uniform(0, 2 * pi)
    camera = Camera(sensor, contrast, contrast * random.uniform(0.08, 0.2), int(random.choice([50, 300, 1000])))
    down = int(np.sqrt(len(names)))
    across = -(-len(names) // down)
    cell_px = (np.array(sensor) - TRAVEL_PX) / (across, down)
    sprites, angles_deg = [], random.uniform(0, 360, len(names)).tolist()
    for name, angle_deg, cell in zip(names, angles_deg, random.permutation(len(names)), strict=True):
        radius_px = random.uniform(0.75, 0.95) * cell_px.min() / 2
        corners = (OUTLINES[name] * np.exp(1j * np.radians(angle_deg))).conj() * radius_px / OUTLINE_RADIUS
        centre = complex(*((np.array([cell % across, cell // across]) + 0.5) * cell_px + TRAVEL_PX / 2))
        heading = random.uniform(0, 2 * pi) if motion == "each its own" else heading
        spin_deg_s = degrees(random.uniform(-0.7, 0.7) * speed_px_s / radius_px)
        brightness = BACKGROUND * float(np.exp(random.uniform(0.8, 1.6) * random.choice([-1, -1, 1])))
        path = _motion(motion, centre, heading, speed_px_s, spin_deg_s)
        sprites.append(polygon_sprite(np.column_stack([corners.real, corners.imag]), brightness, path, blur_px))
    duration_us = round(1e6 * TRAVEL_PX / speed_px_s)
    signal = watch(sprites, BACKGROUND, duration_us, camera, seed)
    events = {
        level: merged(signal, noise(sensor, duration_us, rate_hz, HOT_PIXELS, seed=seed))
        for level, rate_hz in NOISE_HZ.items()
    }
    return ShapeScene(sensor, duration_us, names, angles_deg, sprites, events)

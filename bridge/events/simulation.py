"""A simulated event camera, which watches sprites move."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import ceil

import numpy as np

from bridge.core.activity import Array
from bridge.events.sprites import Motion, Sprite, polygon_sprite, regular_outline, render
from bridge.events.stream import EVENT_DTYPE, Sensor

PX_PER_PICTURE = 0.4  # nothing moves further between two rendered pictures
DARK_LEVEL = 0.01  # keeps the logarithm of black finite
SAMPLE_SENSOR = Sensor(240, 180)


@dataclass(frozen=True)
class Camera:
    sensor: Sensor = SAMPLE_SENSOR
    contrast: float = 0.35  # the change in log brightness that makes an event
    contrast_spread: float = 0.05  # its standard deviation, from pixel to pixel
    refractory_us: int = 100  # a pixel's events are lost for this long after one that it has sent
    jitter_us: float = 50.0  # the standard deviation of an event's time


def _in_order(x: Array, y: Array, t: Array, p: Array) -> Array:
    events, order = np.empty(len(t), EVENT_DTYPE), np.argsort(t, kind="stable")
    events["x"], events["y"], events["t"], events["p"] = x[order], y[order], t[order], p[order]
    return events


def watch(sprites: Sequence[Sprite], background: float, duration_us: int, camera: Camera, seed: int = 0) -> Array:
    """The events that the motion causes, from time 0 on, without noise.

    A pixel sends one whenever its log brightness is a contrast step away from that at its last. Between two
    pictures, log brightness is taken to change evenly.
    """
    random, sensor = np.random.default_rng(seed), camera.sensor
    contrast = random.normal(camera.contrast, camera.contrast_spread, sensor.width * sensor.height)
    contrast = contrast.clip(min=camera.contrast / 4).astype(np.float32)
    travel_px = max((sprite.top_speed_px_s for sprite in sprites), default=0) * duration_us / 1e6
    picture_times_us = np.linspace(0, duration_us, max(ceil(travel_px / PX_PER_PICTURE), 1) + 1)

    def log_brightness(time_us: float) -> Array:
        return np.asarray(np.log(render(sprites, background, sensor, time_us).ravel() + np.float32(DARK_LEVEL)))

    before = log_brightness(0)
    # As if it had been running for a while, each pixel starts part of the way to its next event.
    reference = before + contrast * random.uniform(-0.5, 0.5, len(before)).astype(np.float32)
    ready_us = np.zeros(len(before))
    sent = [(np.empty(0, np.int64), np.empty(0), np.empty(0, bool))]  # pixels, times and polarities
    for start_us, stop_us in pairwise(picture_times_us):
        after = log_brightness(stop_us)
        pixels = np.flatnonzero((abs(after - reference) >= contrast) & (after != before))
        while len(pixels):
            brighter = after[pixels] > reference[pixels]
            reference[pixels] += np.where(brighter, contrast[pixels], -contrast[pixels])
            share = (reference[pixels] - before[pixels]) / (after[pixels] - before[pixels])
            times_us = start_us + share.astype(float) * (stop_us - start_us)
            ready = times_us >= ready_us[pixels]
            ready_us[pixels[ready]] = times_us[ready] + camera.refractory_us
            sent.append((pixels[ready], times_us[ready], brighter[ready]))
            pixels = pixels[abs(after[pixels] - reference[pixels]) >= contrast[pixels]]
        before = after
    pixels, times_us, brighter = map(np.concatenate, zip(*sent, strict=True))
    times_us = (times_us + random.normal(0, camera.jitter_us, len(times_us))).clip(0, duration_us - 1)
    return _in_order(pixels % sensor.width, pixels // sensor.width, times_us.astype(np.int64), brighter)


def noise(
    sensor: Sensor, duration_us: int, rate_hz: float, hot_pixels: int = 0, hot_rate_hz: float = 300.0, seed: int = 0
) -> Array:
    """Events at random times: of either polarity from every pixel, and many more of one from each hot pixel."""
    random, area, duration_s = np.random.default_rng(seed), sensor.width * sensor.height, duration_us / 1e6
    anywhere = random.integers(2 * area, size=random.poisson(rate_hz * area * duration_s))
    hot = np.repeat(random.integers(2 * area, size=hot_pixels), random.poisson(hot_rate_hz * duration_s, hot_pixels))
    p, y, x = np.unravel_index(np.concatenate([anywhere, hot]), (2, sensor.height, sensor.width))
    return _in_order(x, y, random.integers(duration_us, size=len(x)), p)


def merged(*streams: Array) -> Array:
    return _in_order(*(np.concatenate([events[field] for events in streams]) for field in "xytp"))


def sample_recording() -> Array:
    """0.6 s of five polygons that circle and turn before a 240×180 camera, with noise and hot pixels."""
    duration_us = 600_000
    star = regular_outline(10, 33) * np.tile([1, 0.5], 5)[:, None]
    ell = np.array([(-22, -24), (0, -24), (0, 2), (24, 2), (24, 24), (-22, 24)])
    shapes = [  # outline, centre, degrees a second
        (regular_outline(3, 29), (48, 48), 70),
        (star, (122, 52), -50),
        (regular_outline(4, 27), (195, 50), 60),
        (ell, (76, 130), -45),
        (regular_outline(5, 29), (166, 130), 55),
    ]
    sprites = [
        polygon_sprite(outline, 0.2, Motion(centre, orbit_px=(9, 9), orbit_hz=1e6 / duration_us, spin_deg_s=spin))
        for outline, centre, spin in shapes
    ]
    signal = watch(sprites, 0.8, duration_us, Camera())
    return merged(signal, noise(SAMPLE_SENSOR, duration_us, rate_hz=1.0, hot_pixels=5))

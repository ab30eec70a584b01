"""Whether `corners` keeps up with a busy 240×180 camera, from a file to each frame's result."""

import os
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import spikevision as sv
from bridge.core.activity import Array
from bridge.events.simulation import SAMPLE_SENSOR as SENSOR
from bridge.events.simulation import Camera, merged, noise, watch
from bridge.events.sprites import Motion, polygon_sprite, regular_outline
from bridge.events.stream import joined
from experiments.findings import Findings

EVENTS_PER_S = 1_000_000
FRAME_US = 10_000
LAP_US = 200_000


def busy_recording(laps: int) -> Array:
    """Eight polygons circle at 380 px/s. Noise, of a few events a second from each pixel, makes up the rate."""
    sprites = [
        polygon_sprite(
            regular_outline(3 + index % 4, 22),
            0.2,
            Motion((39 + 54 * (index % 4), 55 + 70 * (index // 4)), orbit_px=(12, 12), orbit_hz=1e6 / LAP_US),
        )
        for index in range(8)
    ]
    signal = watch(sprites, 0.8, LAP_US, Camera())
    missing_per_s = max(EVENTS_PER_S - len(signal) * 1e6 / LAP_US, 0)
    lap = merged(signal, noise(SENSOR, LAP_US, missing_per_s / (SENSOR.width * SENSOR.height)))
    events = joined([lap.copy() for _ in range(laps)])
    events["t"] += np.repeat(np.arange(laps) * LAP_US, len(lap))
    return events


def _timed_stream(path: Path) -> tuple[list[int], float, float]:
    """Each frame's points; then the seconds on the clock and of CPU, with Lava's processes and their start."""
    started_s, cpu_started_s = time.perf_counter(), sum(os.times()[:4])
    with sv.Network("corners", frame_us=FRAME_US, sensor_width=SENSOR.width, sensor_height=SENSOR.height) as network:
        points = [len(result.points) for result in network.stream(path)]
    return points, time.perf_counter() - started_s, sum(os.times()[:4]) - cpu_started_s


def run(findings: Findings) -> None:
    events = busy_recording(laps=findings.size(25, 2))
    with TemporaryDirectory() as folder:
        path = Path(folder) / "busy.npy"
        np.save(path, events[: EVENTS_PER_S // 20])
        _timed_stream(path)  # loads the kernels
        np.save(path, events)
        points, clock_s, cpu_s = _timed_stream(path)
    rows = [
        (name, seconds, round(len(points) / seconds), len(events) / seconds / 1e6)
        for name, seconds in (
            ("the camera", len(points) * FRAME_US / 1e6),
            ("corners, by the clock", clock_s),
            ("corners, by CPU time", cpu_s),
        )
    ]
    title = f"Network.stream on a 240×180 recording, with {np.mean(points):.0f} points a frame"
    findings.table(title, ["", "seconds", "frames a second", "million events a second"], rows)

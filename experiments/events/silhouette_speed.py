"""What the silhouettes of a frame of events cost, by the sensor's size."""

import time

import numpy as np
from scipy import ndimage

from bridge.core.notes import collecting
from bridge.events.silhouettes import Silhouettes
from bridge.events.stream import Sensor
from experiments.events.networks import frames_of, overlap
from experiments.events.shape_scenes import HELD_OUT_SEEDS, SPEEDS_PX_S, shape_scene
from experiments.findings import Findings

SENSORS = Sensor(240, 180), Sensor(640, 480), Sensor(1280, 720)
FRAMES = 12


def _row(sensor: Sensor) -> list[object]:
    scene, view = shape_scene(HELD_OUT_SEEDS[0], SPEEDS_PX_S[-1], "straight", sensor=sensor), Silhouettes()
    times_ms = []
    for frame in list(frames_of(scene.events["noisy"], sensor, scene.duration_us // FRAMES)):
        start_s = time.process_time()
        found = view(frame) > 0
        times_ms.append(1e3 * (time.process_time() - start_s))
    truth = scene.masks_at(scene.duration_us).any(axis=0)
    return [
        f"{sensor.width}×{sensor.height}",
        f"{np.median(times_ms):.1f}",
        ndimage.label(found)[1],
        overlap(found, truth),
    ]


def run(findings: Findings) -> None:
    with collecting():
        rows = [_row(sensor) for sensor in SENSORS[: findings.size(len(SENSORS), 1)]]
    findings.table("Silhouettes of eight shapes", ["Sensor", "CPU ms a frame", "Found", "Overlap"], rows)

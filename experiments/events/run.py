"""Corners on events, beside published detectors: on simulated scenes, on texture, and on one real clip."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import cycle, product
from pathlib import Path
from typing import Any

import numpy as np

from bridge.core.activity import Array
from bridge.core.notes import collecting
from bridge.events.simulation import SAMPLE_SENSOR as SENSOR
from bridge.events.stream import joined
from experiments.events.detectors import BASELINES, Clip, Tuned, at_its_best, filtered, our_points
from experiments.events.scenes import (
    DURATIONS_US,
    HELD_OUT_SEEDS,
    NOISE_HZ,
    TUNING_SEEDS,
    Scene,
    simulated_scene,
)
from experiments.events.scoring import Tally, tally, total
from experiments.findings import Findings
from spikevision.network import Network
from spikevision.reading.events import read_events

Detectors = Mapping[str, Callable[[Clip], Iterable[Array]]]

OURS = "network"
SCORED_SHARES = (0.25, 0.6, 1.0)  # of a scene's duration
CONDITIONS = list(product(DURATIONS_US, NOISE_HZ))


def clip_of(scene: Scene, noise_level: str) -> Clip:
    times_us = [int(share * scene.duration_us) for share in SCORED_SHARES]
    events = filtered(scene.with_noise(noise_level).events, SENSOR)
    return Clip(events, SENSOR, times_us, [scene.corners_at(time_us) for time_us in times_us])


def each_condition_in_turn(seeds: Sequence[int], texture: str = "none") -> Iterator[Clip]:
    for seed, (speed_px_s, noise_level) in zip(seeds, cycle(CONDITIONS)):
        yield clip_of(simulated_scene(seed, speed_px_s, texture), noise_level)


def scored(detectors: Detectors, clip: Clip) -> dict[str, Tally]:
    return {
        name: total([tally(found, true, clip.sensor) for found, true in zip(detect(clip), clip.corners, strict=True)])
        for name, detect in detectors.items()
    }


def f1_of_each(clips: Sequence[dict[str, Tally]]) -> list[float]:
    return [total([tallies[name] for tallies in clips]).f1 for name in clips[0]]


def tuned_baselines(findings: Findings, clips: Sequence[Clip], title: str) -> dict[str, Tuned]:
    best = {name: at_its_best(settings[: findings.size(99, 2)], clips) for name, settings in BASELINES.items()}
    rows = [(name, tuned.baseline, tuned.window_px, f"{tuned.threshold:.3g}") for name, tuned in best.items()]
    findings.table(title, ["detector", "setting", "window, px", "threshold"], rows)
    return best


def plain_scenes(findings: Findings, detectors: Detectors) -> None:
    seeds, by_condition, by_seed = HELD_OUT_SEEDS[: findings.size(12, 1)], defaultdict(list), defaultdict(list)
    for seed, speed_px_s in product(seeds, DURATIONS_US):
        scene = simulated_scene(seed, speed_px_s)
        for noise_level in NOISE_HZ:
            tallies = scored(detectors, clip_of(scene, noise_level))
            by_condition[str(speed_px_s), noise_level].append(tallies)
            by_seed[seed].append(tallies)
    by_condition["all", "both"] = [tallies for clips in by_seed.values() for tallies in clips]
    scores = {condition: f1_of_each(clips) for condition, clips in by_condition.items()}
    rows = [(*condition, *f1, f1[0] - f1[1]) for condition, f1 in scores.items()]
    findings.table("Corner F1 on held-out scenes", ["px/s", "noise", *detectors, "lead over luvHarris"], rows)
    ours = total([tallies[OURS] for tallies in by_condition["all", "both"]])
    findings.note(f"The network's precision is {ours.precision:.3f}, and its recall {ours.recall:.3f}.")
    if len(seeds) > 1:
        leads = [f1[0] - f1[1] for f1 in map(f1_of_each, by_seed.values())]
        findings.note(f"The overall lead's standard error is {np.std(leads, ddof=1) / np.sqrt(len(leads)):.3f}.")


def textured_scenes(findings: Findings, detectors: Detectors) -> None:
    seeds = HELD_OUT_SEEDS[-findings.size(6, 1) :]
    with Network[Any]("corners", preset="events", crowded_share=1) as unchecked:
        detectors = {**detectors, "network, crowded_share=1": partial(our_points, unchecked)}
        rows = [
            (texture, *f1_of_each([scored(detectors, clip) for clip in each_condition_in_turn(seeds, texture)]))
            for texture in ("patches", "background")
        ]
    findings.table("Corner F1 on held-out scenes with texture", ["texture", *detectors], rows)


def real_clip(findings: Findings, detectors: Detectors, folder: Path) -> None:
    recording = read_events(folder / "shapes_rotation.txt", sensor_width=SENSOR.width, sensor_height=SENSOR.height)
    labels = np.loadtxt(folder / "shapes_rotation.corners.csv", delimiter=",", skiprows=1)  # t_us, corner, x, y
    times_us = np.unique(labels[:, 0]).astype(int).tolist()
    corners = [labels[labels[:, 0] == time_us, 2:] for time_us in times_us]
    clip = Clip(filtered(joined(list(recording)), SENSOR), SENSOR, times_us, corners)
    best = tuned_baselines(findings, [clip], "The baselines' best settings on shapes_rotation")
    tuned_here = {OURS: detectors[OURS], **{name: tuned.points for name, tuned in best.items()}}
    rows = [
        ("as on the scenes", *f1_of_each([scored(detectors, clip)])),
        ("tuned on this clip", *f1_of_each([scored(tuned_here, clip)])),
    ]
    title = "Corner F1 on shapes_rotation, which is model-labelled, and took part in the network's tuning"
    findings.table(title, ["baselines", *detectors], rows)


def run(findings: Findings) -> None:
    with collecting(), Network[Any]("corners", preset="events") as network:  # notes on nearly empty surfaces
        findings.progress("tuning the baselines")
        clips = list(each_condition_in_turn(TUNING_SEEDS[: findings.size(18, 1)]))
        best = tuned_baselines(findings, clips, "The baselines' best settings on the tuning scenes")
        detectors: Detectors = {
            OURS: partial(our_points, network),
            **{name: tuned.points for name, tuned in best.items()},
        }
        findings.progress("held-out scenes")
        plain_scenes(findings, detectors)
        textured_scenes(findings, detectors)
        if folder := findings.data_set("events"):
            real_clip(findings, detectors, folder)

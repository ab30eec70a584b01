"""The networks that need whole things, on events: simulated shapes, and N-MNIST through a learnt memory."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from itertools import product
from typing import Any

import numpy as np
from scipy import ndimage

from bridge.core.activity import Array
from bridge.core.notes import collecting
from bridge.events.frame import EventFrame
from bridge.events.parameters import EventParameters
from bridge.events.silhouettes import Silhouettes
from bridge.events.stream import Sensor
from bridge.networks.shape.built_in import OUTLINES, drawn
from experiments.events.digits import digits
from experiments.events.shape_scenes import (
    HELD_OUT_SEEDS,
    MIRROR_AXES_DEG,
    MOTIONS,
    NOISE_HZ,
    SPEEDS_PX_S,
    TRAVEL_PX,
    TUNING_SEEDS,
    ShapeScene,
    shape_scene,
)
from experiments.findings import Findings
from spikevision.catalogue import look_up
from spikevision.events.frames import event_frames
from spikevision.events.running import read_one
from spikevision.learning import Memory, learn
from spikevision.network import Network
from spikevision.stages import Stages

SCORED_TRAVEL_PX = (10, 20, 28)
ONE_SHAPE_SENSOR = Sensor(128, 96)
SAME_AXIS_DEG, SAME_AXIS_PX = 10, 5
Scores = dict[tuple[int, str], dict[str, list[float]]]  # by speed and noise, then by column


def frames_of(events: Array, sensor: Sensor, frame_us: int = EventParameters.frame_us) -> Iterator[EventFrame]:
    return event_frames([events], sensor, EventParameters(frame_us=frame_us))


def _scored_frames(scene: ShapeScene, noise: str) -> Iterator[tuple[EventFrame, Array]]:
    """The first frame after each scored distance, and its silhouettes."""
    view, due_us = Silhouettes(), [scene.duration_us * travel_px / TRAVEL_PX for travel_px in SCORED_TRAVEL_PX]
    for frame in frames_of(scene.events[noise], scene.sensor):
        silhouettes = view(frame)
        if due_us and frame.time_us >= due_us[0]:
            due_us.pop(0)
            yield frame, silhouettes


def _report(findings: Findings, title: str, scores: Scores) -> None:
    columns = list(dict.fromkeys(column for row in scores.values() for column in row))
    rows = [[*key, *(float(np.mean(row[column])) for column in columns)] for key, row in scores.items()]
    overall = [float(np.mean([value for row in scores.values() for value in row[column]])) for column in columns]
    findings.table(title, ["px/s", "Noise", *columns], [*rows, ["all", "", *overall]])


def _live(stack: ExitStack, *names: str) -> dict[str, Network[Any]]:
    return {name: stack.enter_context(Network(name, preset="events" if _has_preset(name) else None)) for name in names}


def _has_preset(name: str) -> bool:
    return "events" in look_up(name).parameters.PRESETS


def overlap(found: Array, truth: Array) -> float:
    return float((found & truth).sum() / (found | truth).sum())


def _best_overlaps(labels: Array, masks: Array) -> list[float]:
    """Of each shape, with the label that covers most of it."""
    return [overlap(labels == np.bincount(labels[mask]).argmax(), mask) for mask in masks]


def counting(findings: Findings, speeds: Sequence[int]) -> None:
    scores: Scores = defaultdict(lambda: defaultdict(list))
    seeds = HELD_OUT_SEEDS[: findings.size(2, 1)]
    with ExitStack() as stack:
        networks = _live(stack, "segment", "objects", "regions")
        for speed, motion, seed in product(speeds, MOTIONS[: findings.size(3, 1)], seeds):
            scene = shape_scene(seed, speed, motion)
            for noise in NOISE_HZ:
                row = scores[speed, noise]
                for frame, silhouettes in _scored_frames(scene, noise):
                    masks = scene.masks_at(frame.time_us)
                    row["Pieces of the surface"].append(ndimage.label(frame.surface)[1])
                    for name, network in networks.items():
                        result = network(silhouettes)
                        if name != "regions":  # whose count includes the background's
                            row[f"{name}: count right"].append(result.count == len(masks))
                        row[f"{name}: overlap"] += _best_overlaps(result.labels, masks)
    _report(findings, "Eight shapes at 240×180", scores)


def _is_the_axis(axes: Array, scene: ShapeScene, time_us: int) -> bool:
    if not len(axes):
        return False
    row, column, degrees, _ = axes[0]
    true_deg = scene.angle_at(0, time_us) + MIRROR_AXES_DEG[scene.names[0]]
    (x, y), _ = scene.sprites[0].motion.pose(time_us)
    aside_px = (row - y) * np.cos(np.radians(true_deg)) + (column - x) * np.sin(np.radians(true_deg))
    return bool(abs((degrees - true_deg + 90) % 180 - 90) <= SAME_AXIS_DEG and abs(aside_px) <= SAME_AXIS_PX)


def _memories() -> dict[str, Memory]:
    """From one example of each shape."""
    scenes = [
        shape_scene(seed, 120, "circling", [name], ONE_SHAPE_SENSOR)
        for seed, name in zip(TUNING_SEEDS, OUTLINES, strict=False)
    ]
    return {
        "pictures": learn({name: drawn(name) for name in OUTLINES}),
        "recordings": learn({scene.names[0]: scene.events["clean"] for scene in scenes}),
    }


def one_shape(findings: Findings, speeds: Sequence[int]) -> None:
    names = [*MIRROR_AXES_DEG, *OUTLINES][: findings.size(10, 1)]
    named: Scores = defaultdict(lambda: defaultdict(list))
    mirrored: Scores = defaultdict(lambda: defaultdict(list))
    with ExitStack() as stack:
        finders = _live(stack, "symmetry", "axes")
        learnt = _memories()
        memories: dict[str, Network[Any]] = {
            kind: stack.enter_context(Network("shape", memory=memory)) for kind, memory in learnt.items()
        }
        reader = stack.enter_context(Stages[Any]("shape", memory=learnt["pictures"]))
        for speed, (number, name) in product(speeds, enumerate(names)):
            scene = shape_scene(HELD_OUT_SEEDS[number], speed, MOTIONS[number % 3], [name], ONE_SHAPE_SENSOR)
            for noise in NOISE_HZ:
                for frame, silhouettes in _scored_frames(scene, noise):
                    for kind, network in memories.items():
                        named[speed, noise][f"Frames, by {kind}"].append(network(silhouettes).match.label == name)
                    for finder, network in finders.items() if name in MIRROR_AXES_DEG else ():
                        for seen, image in (("silhouettes", silhouettes), ("surface", frame.surface)):
                            is_right = _is_the_axis(network(image).axes, scene, frame.time_us)
                            mirrored[speed, noise][f"{finder}, {seen}"].append(is_right)
                whole = read_one(reader, scene.events[noise])
                for kind, network in memories.items():
                    named[speed, noise][f"Whole, by {kind}"].append(network(whole).match.label == name)
    _report(findings, "The first axis of a moving arrow or crescent is right", mirrored)
    _report(findings, "A moving shape is named rightly by a memory of eight", named)


def run(findings: Findings) -> None:
    speeds = SPEEDS_PX_S[-findings.size(3, 1) :]
    with collecting():  # each recording's guessed sensor
        findings.progress("counting")
        counting(findings, speeds)
        findings.progress("axes and names")
        one_shape(findings, speeds)
        if folder := findings.data_set("events"):
            findings.progress("N-MNIST")
            digits(findings, folder)

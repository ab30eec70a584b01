"""Run the noise filter in Lava and in Brian2 on a piece of a recording, and compare them spike for spike."""

from collections.abc import Iterable
from contextlib import closing
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from bridge.core.activity import Array
from bridge.core.comparison import EXACT, LayerComparison, compare_layers, objections
from bridge.core.errors import InputError
from bridge.events.batches import STEPS_AT_ONCE, filter_inputs
from bridge.events.filter_wiring import STEP_US
from bridge.events.parameters import EventParameters
from bridge.events.stream import Sensor, joined
from spikevision.events.filters import open_filter

SIDE_PX = 64
DURATION_US = 500_000
MOST_EVENTS = 4_000_000  # that are read to choose the piece


@dataclass(frozen=True)
class FilterCrosscheck:
    piece: str  # which part of the recording was run
    layers: dict[str, LayerComparison]
    objections: list[str]

    @property
    def agree(self) -> bool:
        return not self.objections


def _opening(chunks: Iterable[Array], duration_us: int) -> Array:
    parts: list[Array] = []
    room = MOST_EVENTS
    for chunk in filter(len, chunks):
        stop_us = (parts[0] if parts else chunk)["t"][0] + duration_us
        parts.append(chunk[chunk["t"] < stop_us][:room])
        room -= len(parts[-1])
        if len(parts[-1]) < len(chunk):
            break
    if not parts:
        raise InputError("the recording has no events")
    return joined(parts)


def _busiest_corner(events: Array, sensor: Sensor, crop: Sensor) -> tuple[int, int]:
    """The left and top of the crop in which most happens. A hot pixel counts for little."""
    counts = np.bincount(events["y"] * sensor.width + events["x"], minlength=sensor.width * sensor.height)
    activity = np.sqrt(counts).reshape(sensor.height, sensor.width)
    origin = (-(crop.height // 2), -(crop.width // 2))  # each mean is then stored at its window's corner
    means = ndimage.uniform_filter(activity, (crop.height, crop.width), mode="constant", origin=origin)
    inside = means[: sensor.height - crop.height + 1, : sensor.width - crop.width + 1]
    top, left = np.unravel_index(inside.argmax(), inside.shape)
    return int(left), int(top)


def crosscheck_filter(
    chunks: Iterable[Array],
    sensor: Sensor,
    params: EventParameters,
    side_px: int = SIDE_PX,
    duration_us: int = DURATION_US,
) -> FilterCrosscheck:
    """On the busiest square of that side, over the recording's opening, of 1 s at most. Silence is no agreement."""
    events = _opening(chunks, min(duration_us, STEPS_AT_ONCE * STEP_US))
    crop = Sensor(min(side_px, sensor.width), min(side_px, sensor.height))
    left, top = _busiest_corner(events, sensor, crop)
    x, y = events["x"] - left, events["y"] - top
    inside = (x >= 0) & (x < crop.width) & (y >= 0) & (y < crop.height)
    events = events[inside]
    events["x"], events["y"] = x[inside], y[inside]

    ((_, given),) = filter_inputs([events], crop, params, fewest_steps=STEPS_AT_ONCE)
    runs = []
    for backend in ("lava", "brian2"):
        with closing(open_filter(backend, crop, params)) as noise_filter:
            runs.append(noise_filter.record(given))
    in_lava, in_brian2 = runs
    piece = f"{len(events):,} events in {crop.width}×{crop.height} px at x={left}, y={top}, over {in_lava.steps} ms"
    return FilterCrosscheck(piece, compare_layers(in_lava, in_brian2), objections(in_lava, in_brian2, EXACT, "filter"))

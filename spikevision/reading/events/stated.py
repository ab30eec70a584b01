"""The ways in which files state a sensor's size."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from bridge.events.stream import MAX_SENSOR_SIDE_PX, Sensor


def _side(text: str, name: str, axis: str) -> int:
    """As in "width 640", "width=640" and faery's "x@640"."""
    match = re.search(rf"(?:(?<![a-z])(?:sensor[ _]?)?{name}[\s:=]+|\b{axis}@)(\d+)", text, re.IGNORECASE)
    return int(match[1]) if match else 0


def sensor_in_text(text: str) -> Sensor:
    """From a header or its comments. A side that is not there is 0."""
    geometry = re.search(r"geometry[\s:=]+(\d+)\s*[x,]\s*(\d+)", text, re.IGNORECASE)
    sides = map(int, geometry.groups()) if geometry else (_side(text, "width", "x"), _side(text, "height", "y"))
    return Sensor(*(side if side <= MAX_SENSOR_SIDE_PX else 0 for side in sides))


def sensor_in(attributes: Mapping[str, Any]) -> Sensor:
    """From named values."""
    lines = []
    for name, value in attributes.items():
        values = np.ravel(value)
        if name == "sensor_resolution" and len(values) == 2:  # rows first, as in event_utils' files
            lines.append(f"height {values[0]} width {values[1]}")
        elif len(values) == 1:
            lines.append(f"{name} {values[0].decode(errors='replace') if isinstance(values[0], bytes) else values[0]}")
    return sensor_in_text("\n".join(lines))

"""Eight drawn shapes, which the network knows when it is given no memory."""

from functools import lru_cache

import numpy as np
from PIL import Image, ImageDraw

from bridge.core.activity import Array
from bridge.core.errors import ParameterError
from bridge.core.notes import collecting
from bridge.networks.shape.examples import Examples, thumbnail
from bridge.networks.shape.parameters import BUILT_IN, HeldMemory, ShapeParameters
from bridge.networks.shape.sensors import lit_sensors
from bridge.networks.shape.wiring import pattern_of

SIDE_PX = 128
SUPERSAMPLING = 4
UNITS_PER_SIDE = 16


def _round(count: int, *radii: float) -> Array:
    """Corners at even angles from the top, with the radii in turn."""
    return np.asarray(1j * np.resize(radii, count) * np.exp(2j * np.pi * np.arange(count) / count))


# Corners as x + iy, with y upwards.
OUTLINES = {
    "disc": _round(90, 5),
    "square": np.array([4 + 4j, -4 + 4j, -4 - 4j, 4 - 4j]),
    "triangle": _round(3, 6),
    "star": _round(10, 6, 2.4),
    "cross": np.outer(1j ** np.arange(4), [5 - 1.5j, 5 + 1.5j, 1.5 + 1.5j]).ravel(),
    "arrow": np.array([6j, -4 + 1j, -1.5 + 1j, -1.5 - 5j, 1.5 - 5j, 1.5 + 1j, 4 + 1j]),
    "crescent": np.r_[_round(90, 5.5)[:46] + 2, (_round(90, 5.5).real * 0.4 + 1j * _round(90, 5.5).imag)[45::-1] + 2],
    "flag": np.array([-3 - 6j, -1.5 - 6j, -1.5 + 0j, 5 + 3j, -1.5 + 6j, -3 + 6j]),
}


def drawn(name: str, angle_deg: float = 0, mirrored: bool = False) -> Array:
    """White on black: mirrored left to right if asked, then turned anticlockwise."""
    corners = (-OUTLINES[name].conj() if mirrored else OUTLINES[name]) * np.exp(1j * np.radians(angle_deg))
    side = SIDE_PX * SUPERSAMPLING
    canvas = Image.new("L", (side, side))
    places = corners.conj() * side / UNITS_PER_SIDE + (1 + 1j) * side / 2
    ImageDraw.Draw(canvas).polygon([(place.real, place.imag) for place in places], fill=255)
    return np.asarray(canvas.reduce(SUPERSAMPLING), np.float32) / 255


@lru_cache(maxsize=8)
def _built_in(params: ShapeParameters) -> Examples:
    pictures = {name: drawn(name) for name in OUTLINES}
    with collecting():  # the user did not give these pictures
        patterns = {name: pattern_of(lit_sensors(picture, params), params) for name, picture in pictures.items()}
    shown = [(name, patterns[name], thumbnail(pictures[name])) for name in OUTLINES]
    return Examples.learnt(shown, params.preset_named(None), params)


def examples_of(params: ShapeParameters) -> Examples:
    """The examples that the parameter `memory` stands for."""
    if isinstance(params.memory, HeldMemory):
        return params.memory.examples
    if params.memory != BUILT_IN:
        raise ParameterError(f"memory={params.memory!r} only describes a memory; give the memory itself, or its file")
    return _built_in(params)

"""What drawing with Pillow alone needs: a font, and pictures as bytes."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from PIL import ImageFont

from bridge.core.activity import Array
from bridge.core.result import Result
from spikevision.text import printable

FIGURE_PX = (1100, 520)


@cache
def font(size_px: int) -> ImageFont.FreeTypeFont:
    """Matplotlib's, found without importing Matplotlib, which takes half a second."""
    package = find_spec("matplotlib")
    assert package and package.origin
    path = Path(package.origin).parent / "mpl-data/fonts/ttf/DejaVuSans.ttf"
    return ImageFont.truetype(path, size_px, layout_engine=ImageFont.Layout.BASIC)


def octets(image: Array, true_level: int = 255) -> Array:
    if image.dtype == bool:
        return np.asarray(image * np.uint8(true_level))
    scaled = image * np.float32(255)
    scaled += np.float32(0.5)
    return np.asarray(scaled.astype(np.uint8))


def heading(result: Result, input_name: str) -> str:
    title = f"{result.network} ({result.preset} preset, {result.backend} backend)"
    if result.time_us is not None:
        title += f" at {result.time_us:,} µs"
    return f"{printable(input_name)}: {title}" if input_name else title

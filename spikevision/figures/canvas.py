"""What all figures share. No pyplot, so the user's backend and open figures are left alone."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

from bridge.core.activity import Array, Shape
from bridge.core.locks import ForkSafeLock
from bridge.core.result import Result
from spikevision.catalogue import look_up
from spikevision.figures.plain import FIGURE_PX, heading
from spikevision.figures.png import encode_png
from spikevision.storage import atomically

DPI = 100
MAX_DRAWN_SIDE = 1200
MAX_DRAWN_SPIKES = 40_000
# These choose where figures appear, and not how they look.
_SESSION_SETTINGS = ("backend", "backend_fallback", "interactive")
_drawing = ForkSafeLock()  # rcParams are global


@contextmanager
def default_style() -> Iterator[None]:
    """Matplotlib's own defaults, whatever the user's matplotlibrc or rcParams say. Also a decorator.

    Some settings are read only when a figure is rendered, so both build and save it inside.
    """
    defaults: Any = {name: value for name, value in matplotlib.rcParamsDefault.items() if name not in _SESSION_SETTINGS}
    with _drawing, matplotlib.rc_context(defaults):
        yield


def show(axes: Axes, picture: Array, title: str, **style: Any) -> Any:
    """Draw a picture in its own pixel coordinates, however large it is."""
    height, width = picture.shape[:2]
    stride = -(-max(height, width) // MAX_DRAWN_SIDE)
    axes.set_title(title, fontsize=10, y=1)  # without y, Matplotlib lays out the hidden ticks to keep clear of them
    axes.set_axis_off()
    style = style or {"cmap": "gray", "vmin": 0, "vmax": 1}
    return axes.imshow(picture[::stride, ::stride], extent=(-0.5, width - 0.5, height - 0.5, -0.5), **style)


def show_input(axes: Axes, image: Array | None, shape: Shape, title: str = "input", **style: Any) -> None:
    """The input, or where a result is drawn without it, a grey sheet of its size."""
    if image is None:
        image, title = np.broadcast_to(np.float32(0.9), shape), f"{title} (give plot the image to see it)"
    show(axes, image, title, **style)


class NotebookFigure(Figure):
    """A notebook shows a plain Figure only once pyplot has been set up."""

    def _repr_png_(self) -> bytes:
        return png_bytes(self)


@default_style()
def png_bytes(figure: Figure, stamp: str = "") -> bytes:
    uncompressed = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a file name in a script that the font lacks
        figure.savefig(uncompressed, format="tiff", dpi=DPI)
    return encode_png(np.asarray(Image.open(uncompressed))[..., :3], stamp)


def save_figure(figure: Figure, path: Path, stamp: str = "") -> None:
    with atomically(path) as file:
        file.write(png_bytes(figure, stamp))


@default_style()
def result_figure(image: Array | None, result: Result, input_name: str) -> Figure:
    declaration = look_up(result.network)
    draw = declaration.required(declaration.figure(), "figure", "a plot")
    figure = NotebookFigure(figsize=(FIGURE_PX[0] / DPI, FIGURE_PX[1] / DPI))
    figure.subplots_adjust(left=0.02, right=0.93, top=0.86, bottom=0.1, wspace=0.15)
    figure.suptitle(heading(result, input_name), parse_math=False)
    draw(figure, image, result)
    return figure

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from skimage.segmentation import find_boundaries

from bridge.core.activity import Array
from bridge.networks.objects.blueprint import ObjectResult
from spikevision.figures.canvas import show, show_input
from spikevision.figures.segment import PALETTE, shades

OUTLINE_RGBA = np.array([255, 40, 40, 255], np.uint8)
OUTLINED_SIDE = 500  # about a panel's width in the file, so that an outline is one of its pixels wide
MOST_NUMBERED = 100


def _outline(axes: Axes, labels: Array) -> None:
    height, width = labels.shape
    stride = -(-max(height, width) // OUTLINED_SIDE)
    outlines = find_boundaries(labels[::stride, ::stride], mode="inner")
    axes.imshow(outlines[..., None] * OUTLINE_RGBA, extent=(-0.5, width - 0.5, height - 0.5, -0.5))


def draw(figure: Figure, image: Array | None, result: ObjectResult) -> None:
    left, right = figure.subplots(1, 2)
    figure.subplots_adjust(right=0.98, bottom=0.03, wspace=0.04)
    show_input(left, image, result.labels.shape, "input, with outlines")
    _outline(left, result.labels)
    style = {"cmap": ListedColormap(PALETTE), "vmin": 0, "vmax": len(PALETTE) - 1, "interpolation": "nearest"}
    show(right, shades(result.labels), f"{result.count:,} object{'s' * (result.count != 1)}", **style)
    if result.count <= MOST_NUMBERED:
        backing = {"boxstyle": "round,pad=0.1", "facecolor": "white", "alpha": 0.7, "linewidth": 0}
        for label, (row, column) in enumerate(result.centres, start=1):
            right.text(column, row, str(label), ha="center", va="center", fontsize=7, bbox=backing)

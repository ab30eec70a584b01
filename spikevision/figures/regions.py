import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from bridge.core.activity import Array
from bridge.networks.regions.blueprint import RegionResult
from spikevision.figures.canvas import MAX_DRAWN_SIDE, show, show_input
from spikevision.figures.segment import PALETTE, shades

OUTLINE = ListedColormap([(0, 0, 0, 0), (0, 0, 0, 1)])
OUTLINED_SIDE = MAX_DRAWN_SIDE // 4  # a finer line would be lost in a panel


def _outlines(labels: Array) -> Array:
    """Where a label differs from the one above or to the left, so that neighbours of one colour stay apart."""
    stride = -(-max(labels.shape) // OUTLINED_SIDE)
    drawn = labels[::stride, ::stride]
    padded = np.pad(drawn, ((1, 0), (1, 0)), mode="edge")
    return np.asarray((drawn != padded[:-1, 1:]) | (drawn != padded[1:, :-1]))


def draw(figure: Figure, image: Array | None, result: RegionResult) -> None:
    left, middle, right = figure.subplots(1, 3)
    figure.subplots_adjust(right=0.98, wspace=0.05)
    show_input(left, image, result.labels.shape)
    show(middle, result.strength, "edge spikes", cmap="gray_r", vmin=0, vmax=max(1, result.strength.max()))
    title = f"{result.count} region" + "s" * (result.count != 1)
    style = {"cmap": ListedColormap(PALETTE), "vmin": 0, "vmax": len(PALETTE) - 1, "interpolation": "nearest"}
    extent = show(right, shades(result.labels), title, **style).get_extent()
    right.imshow(_outlines(result.labels), cmap=OUTLINE, vmin=0, vmax=1, extent=extent, interpolation_stage="rgba")

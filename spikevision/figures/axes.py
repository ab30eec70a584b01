from typing import Any

import numpy as np
from matplotlib import patheffects
from matplotlib.figure import Figure
from scipy import ndimage

from bridge.core.activity import Array
from bridge.networks.axes.blueprint import AxisResult
from spikevision.figures.canvas import show, show_input

FOLDED_SIDE_PX = 400
LISTED_AXES = 6


def _folded(image: Array, axis: Array) -> Array:
    """The picture, averaged with its mirror image where it has one. What is symmetric stays sharp."""
    stride = -(-max(image.shape[:2]) // FOLDED_SIDE_PX)
    small = np.atleast_3d(image[::stride, ::stride]).astype(np.float32)
    centre, radians = np.r_[axis[:2] / stride, 0], np.radians(axis[2])
    normal = np.array([np.cos(radians), np.sin(radians), 0])
    mirror = np.eye(3) - 2 * np.outer(normal, normal)
    mirrored = ndimage.affine_transform(small, mirror, centre - mirror @ centre, order=1, cval=np.nan)
    folded = np.where(np.isnan(mirrored), small, (small + mirrored) / 2).clip(0, 1)
    return folded if image.ndim == 3 else folded[..., 0]


def draw(figure: Figure, image: Array | None, result: AxisResult) -> None:
    title = "input, with the strongest mirror axes" if len(result.axes) else "input; no mirror axis was found"
    shows_fold = image is not None and len(result.axes) > 0
    panel = figure.add_subplot(1, 1 + shows_fold, 1)
    show_input(panel, image, tuple(result.image_shape), title)
    panel.set_autoscale_on(False)
    for rank, ((row, column, degrees, score), ends) in enumerate(zip(result.axes, result.ends, strict=True)):
        width = 1.5 if rank else 3
        rim = [patheffects.withStroke(linewidth=width + 1.5, foreground="white")]
        style: dict[str, Any] = {"color": f"C{rank}", "zorder": 3 - rank / len(result.axes), "path_effects": rim}
        label = f"{degrees:.0f}°, score {score:.2f}" if rank < LISTED_AXES else None
        panel.plot(ends[:, 1], ends[:, 0], linewidth=width, label=label, **style)
        panel.plot(column, row, "o", markersize=2.5 * width, **style)
    if len(result.axes):
        panel.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=3, fontsize=8, frameon=False)
    if image is not None and shows_fold:
        show(figure.add_subplot(1, 2, 2), _folded(image, result.axes[0]), "folded on the first axis")

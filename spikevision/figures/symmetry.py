import numpy as np
from matplotlib.figure import Figure

from bridge.core.activity import Array
from bridge.networks.symmetry.axes import SCORE, axis_reach_px
from bridge.networks.symmetry.blueprint import SymmetryResult
from bridge.networks.symmetry.parameters import SymmetryParameters
from spikevision.figures.canvas import show, show_input


def draw(figure: Figure, image: Array | None, result: SymmetryResult) -> None:
    left, right = figure.subplots(1, 2)
    params = SymmetryParameters.from_preset(**result.parameters)
    if params.takes_stack and image is not None:
        image = np.dstack([image[0], image[1], image[0]]).astype(np.float32)  # magenta and green
    axes = result.axes[result.axes[:, SCORE] >= 0]  # a negative score says that there is no good axis
    title = "input, with the strongest mirror axes" if len(axes) else "input; no mirror axis stands out"
    show_input(left, image, result.density.shape, title)
    left.set_autoscale_on(False)
    reach = axis_reach_px(params.radius) * np.array([-1, 1])
    for row, column, degrees, score in axes:
        angle = np.radians(degrees)
        label = f"{degrees:.0f}°, score {score:.2g}"
        left.plot(column + reach * np.cos(angle), row - reach * np.sin(angle), linewidth=2, label=label)
    if len(axes):
        left.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=3, fontsize=8, frameon=False)
    drawn = show(right, result.density, "symmetry density", cmap="magma", vmin=0, vmax=result.density.max() or 1)
    unit = params.read_out + (" coincidences" if params.scoring == "count" else " z-score")
    figure.colorbar(drawn, cax=right.inset_axes((1.02, 0, 0.03, 1)), label=unit)

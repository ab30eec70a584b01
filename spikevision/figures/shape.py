import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import ndimage

from bridge.core.activity import Array
from bridge.networks.shape.result import LABELS_SHOWN, ShapeResult
from spikevision.figures.canvas import show, show_input
from spikevision.text import printable

LONGEST_LABEL_DRAWN = 20
UNSEEN_INPUT = (4, 4)


def _shortened(label: str) -> str:
    text = printable(label)
    return text if len(text) <= LONGEST_LABEL_DRAWN else text[: LONGEST_LABEL_DRAWN - 1] + "…"


def _verdict(result: ShapeResult) -> str:
    match = result.match
    if match.nearest is None:
        return "nothing matches"
    if match.label is None:
        return f"unknown: the best score is below {result.parameters['min_score']:g}"
    return f"recognised as {_shortened(match.label)}"


def _draw_example(as_learnt: Axes, as_matched: Axes, result: ShapeResult, rank: int) -> None:
    example, picture = result.best[rank], result.thumbnails[rank] / 255
    show(as_learnt, picture, "")
    title = f"{_shortened(result.labels[example])}\nscore {result.scores[example]:.2f}"
    is_answer = rank == 0 and result.match.label is not None
    as_learnt.set_title(title, fontsize=10, parse_math=False, fontweight="bold" if is_answer else "normal")

    angle_deg, mirrored = result.angles_deg[example], result.mirrored[example]
    shade = picture[0, 0]
    padded = np.pad(picture[:, ::-1] if mirrored else picture, len(picture) // 8, constant_values=shade)
    posed = ndimage.rotate(padded, angle_deg, reshape=False, order=1, cval=shade)
    show(as_matched, posed, f"{'mirrored, ' * int(mirrored)}turned {int(np.rint(angle_deg))}°")


def draw(figure: Figure, image: Array | None, result: ShapeResult) -> None:
    """The query, and beside it the best example of each of the best labels: as learnt, and below as it matched."""
    grid = figure.add_gridspec(2, LABELS_SHOWN + 1, width_ratios=[2.3, *[1] * LABELS_SHOWN], right=0.98)
    query = figure.add_subplot(grid[:, 0])
    show_input(query, image, UNSEEN_INPUT)
    query.text(0.5, -0.04, _verdict(result), transform=query.transAxes, ha="center", va="top", parse_math=False)
    for rank in range(len(result.best)):
        _draw_example(figure.add_subplot(grid[0, rank + 1]), figure.add_subplot(grid[1, rank + 1]), result, rank)

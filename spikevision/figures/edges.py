from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure

from bridge.core.activity import Array
from bridge.networks.edges.blueprint import EdgeResult
from spikevision.figures.canvas import show, show_input
from spikevision.figures.edge_map import edge_map


def draw(figure: Figure, image: Array | None, result: EdgeResult) -> None:
    left, right = figure.subplots(1, 2)
    show_input(left, image, result.strength.shape)
    # Dark edges on white, as eq 18 shows them.
    title, strength, gamma = edge_map(result)
    drawn = show(right, strength, title, cmap="gray_r", norm=PowerNorm(gamma, vmin=0, vmax=max(1, strength.max())))
    figure.colorbar(drawn, cax=right.inset_axes((1.02, 0, 0.03, 1)), label="output spikes")

"""An edge map as both of its figures show it. Free of Matplotlib, like the quick one."""

from typing import TYPE_CHECKING, NamedTuple

from bridge.core.activity import Array

if TYPE_CHECKING:
    from bridge.networks.edges.blueprint import EdgeResult

PANEL_SIDE_PX = 400
THIN_GAMMA = 0.5  # darkens faint lines, which a panel has few pixels to show


class EdgeMap(NamedTuple):
    title: str
    strength: Array
    gamma: float  # darkness is the share of the greatest strength, to this power


def edge_map(result: "EdgeResult") -> EdgeMap:
    """Thin lines are widened to a pixel of the panel, since a large picture is shrunk to fit it."""
    if not result.parameters.get("thin"):  # a stored result may lack it
        return EdgeMap("edges", result.strength, 1)
    from scipy import ndimage  # slow to import, and only contours need it

    line_px = max(1, round(max(result.strength.shape) / PANEL_SIDE_PX))
    return EdgeMap("contours", ndimage.maximum_filter(result.strength, line_px), THIN_GAMMA)

from typing import TYPE_CHECKING

from bridge.core.errors import InputError
from bridge.networks.edges.parameters import EdgeParameters
from spikevision.declaration import Declaration, Drawing, Equations, EventView, Overlaying, QuickDrawing

if TYPE_CHECKING:
    from bridge.networks.edges.blueprint import EdgeResult, Edges
    from bridge.networks.edges.circuit import EdgeMapping
    from lava_procs.edges.process import EdgeDetector


class EdgeNetwork(Declaration[EdgeParameters, "EdgeResult"]):
    """Edges: `.strength` is H×W output spike counts, high on edges; with preset="contours", on thin lines."""

    name = "edges"
    purpose = "Find edges, with Gabor-type filters."
    function_name = "detect_edges"
    result_name = "EdgeResult"
    sample_name = "astronaut"
    parameters = EdgeParameters

    def blueprint(self) -> "Edges":
        from bridge.networks.edges.blueprint import Edges

        return Edges()

    def circuit(self) -> "EdgeMapping":
        from bridge.networks.edges.circuit import EdgeMapping

        return EdgeMapping()

    def kernel(self) -> "type[EdgeDetector]":
        from lava_procs.edges.process import EdgeDetector

        return EdgeDetector

    def equations(self) -> Equations[EdgeParameters]:
        from brian_models.edges import build

        return build

    def figure(self) -> Drawing["EdgeResult"]:
        from spikevision.figures.edges import draw

        return draw

    def quick_figure(self) -> QuickDrawing["EdgeResult"]:
        from spikevision.figures.quick_edges import draw

        return draw

    def overlay(self) -> Overlaying["EdgeResult"]:
        from spikevision.figures.overlays import edges

        return edges

    def event_view(self) -> EventView:
        raise InputError(
            "events are edges already: an event camera reports only where brightness changes. "
            "Give the recording straight to another network, such as corners or objects"
        )

from typing import TYPE_CHECKING

from bridge.networks.corners.parameters import CornerParameters
from spikevision.declaration import Declaration, Drawing, Equations, EventView, Overlaying

if TYPE_CHECKING:
    from bridge.networks.corners.blueprint import CornerResult, Corners
    from bridge.networks.corners.circuit import CornerMapping
    from lava_procs.corners.process import CornerDetector


class CornerNetwork(Declaration[CornerParameters, "CornerResult"]):
    """Corners and segment ends: `.points` is N×2 (row, column), strongest first, with `.votes` and `.kinds`."""

    name = "corners"
    purpose = "Find corners and segment ends, with a 3D Hough transform."
    function_name = "detect_corners"
    result_name = "CornerResult"
    sample_name = "camera"
    parameters = CornerParameters

    def blueprint(self) -> "Corners":
        from bridge.networks.corners.blueprint import Corners

        return Corners()

    def circuit(self) -> "CornerMapping":
        from bridge.networks.corners.circuit import CornerMapping

        return CornerMapping()

    def kernel(self) -> "type[CornerDetector]":
        from lava_procs.corners.process import CornerDetector

        return CornerDetector

    def equations(self) -> Equations[CornerParameters]:
        from brian_models.corners import build

        return build

    def figure(self) -> Drawing["CornerResult"]:
        from spikevision.figures.corners import draw

        return draw

    def event_view(self) -> EventView:
        from bridge.events.gaps import outlines

        return outlines

    def overlay(self) -> Overlaying["CornerResult"]:
        from spikevision.figures.overlays import corners

        return corners

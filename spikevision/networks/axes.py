from typing import TYPE_CHECKING

from bridge.networks.axes.parameters import AxisParameters
from spikevision.declaration import Declaration, Drawing, Equations, Overlaying

if TYPE_CHECKING:
    from bridge.core.activity import ImageLike
    from bridge.networks.axes.blueprint import Axes, AxisResult
    from bridge.networks.axes.circuit import AxisMapping
    from lava_procs.axes.process import AxisDetector


class AxisNetwork(Declaration[AxisParameters, "AxisResult"]):
    """Mirror axes, strongest first: `.axes` has rows of (row, column, degrees, score), and `.ends` their two ends."""

    name = "axes"
    purpose = "Find the mirror axes of a photo."
    function_name = "find_axes"
    result_name = "AxisResult"
    sample_name = "face"
    parameters = AxisParameters

    def blueprint(self) -> "Axes":
        from bridge.networks.axes.blueprint import Axes

        return Axes()

    def circuit(self) -> "AxisMapping":
        from bridge.networks.axes.circuit import AxisMapping

        return AxisMapping()

    def kernel(self) -> "type[AxisDetector]":
        from lava_procs.axes.process import AxisDetector

        return AxisDetector

    def equations(self) -> Equations[AxisParameters]:
        from brian_models.axes import build

        return build

    def figure(self) -> Drawing["AxisResult"]:
        from spikevision.figures.axes import draw

        return draw

    def overlay(self) -> Overlaying["AxisResult"]:
        return lambda overlay, result: overlay.lines(result.ends)

    def sample(self) -> "ImageLike":
        from skimage import data

        face: ImageLike = data.astronaut()[20:220, 125:325]
        return face

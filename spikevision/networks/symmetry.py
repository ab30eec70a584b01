from typing import TYPE_CHECKING

from bridge.networks.symmetry.parameters import SymmetryParameters
from spikevision.declaration import Declaration, Drawing, Equations, EventView, Overlaying

if TYPE_CHECKING:
    from bridge.core.activity import ImageLike
    from bridge.networks.symmetry.blueprint import Symmetry, SymmetryResult
    from bridge.networks.symmetry.circuit import SymmetryMapping
    from lava_procs.symmetry.process import SymmetryDetector


class SymmetryNetwork(Declaration[SymmetryParameters, "SymmetryResult"]):
    """Mirror symmetry: `.density` is H×W, and `.axes` the strongest axes. With `sets`, pass two images."""

    name = "symmetry"
    purpose = "Map mirror symmetry, from coincident delays."
    function_name = "symmetry_density"
    result_name = "SymmetryResult"
    sample_name = "face"
    parameters = SymmetryParameters

    def blueprint(self) -> "Symmetry":
        from bridge.networks.symmetry.blueprint import Symmetry

        return Symmetry()

    def circuit(self) -> "SymmetryMapping":
        from bridge.networks.symmetry.circuit import SymmetryMapping

        return SymmetryMapping()

    def kernel(self) -> "type[SymmetryDetector]":
        from lava_procs.symmetry.process import SymmetryDetector

        return SymmetryDetector

    def equations(self) -> Equations[SymmetryParameters]:
        from brian_models.symmetry import build

        return build

    def figure(self) -> Drawing["SymmetryResult"]:
        from spikevision.figures.symmetry import draw

        return draw

    def overlay(self) -> Overlaying["SymmetryResult"]:
        from spikevision.figures.overlays import density

        return density

    def event_view(self) -> EventView:
        from bridge.events.silhouettes import Silhouettes

        return Silhouettes()

    def sample(self) -> "ImageLike":
        from skimage import data

        face: ImageLike = data.astronaut()[20:220, 125:325]
        return face

from typing import TYPE_CHECKING

from bridge.networks.regions.parameters import RegionParameters
from spikevision.declaration import Declaration, Drawing, Equations, EventView, Overlaying

if TYPE_CHECKING:
    from bridge.networks.regions.blueprint import RegionResult, Regions
    from bridge.networks.regions.circuit import RegionMapping
    from lava_procs.regions.process import RegionFinder


class RegionNetwork(Declaration[RegionParameters, "RegionResult"]):
    """Regions: `.labels` is H×W integers from 1 to `.count`. A higher `coarseness` gives fewer."""

    name = "regions"
    purpose = "Divide a photo into regions, by waves between its edges."
    function_name = "find_regions"
    result_name = "RegionResult"
    sample_name = "coffee"
    parameters = RegionParameters

    def blueprint(self) -> "Regions":
        from bridge.networks.regions.blueprint import Regions

        return Regions()

    def circuit(self) -> "RegionMapping":
        from bridge.networks.regions.circuit import RegionMapping

        return RegionMapping()

    def kernel(self) -> "type[RegionFinder]":
        from lava_procs.regions.process import RegionFinder

        return RegionFinder

    def equations(self) -> Equations[RegionParameters]:
        from brian_models.regions import build

        return build

    def figure(self) -> Drawing["RegionResult"]:
        from spikevision.figures.regions import draw

        return draw

    def overlay(self) -> Overlaying["RegionResult"]:
        from spikevision.figures.overlays import labels

        return labels

    def event_view(self) -> EventView:
        from bridge.events.silhouettes import Silhouettes

        return Silhouettes()

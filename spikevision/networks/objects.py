from typing import TYPE_CHECKING

from bridge.networks.objects.parameters import ObjectParameters
from spikevision.declaration import Declaration, Drawing, EventView, Overlaying

if TYPE_CHECKING:
    from bridge.networks.objects.blueprint import ObjectResult, Objects
    from bridge.networks.objects.circuit import ObjectMapping
    from lava_procs.objects.process import ObjectFinder


class ObjectNetwork(Declaration[ObjectParameters, "ObjectResult"]):
    """Things, counted and outlined: `.labels` is H×W integers, 0 on the background, and `.count` is their number.

    `.areas` has each one's pixels, and `.centres` its row and column. Uneven light is evened, holes are filled,
    specks are ignored, and touching objects are split.
    """

    name = "objects"
    purpose = "Count things and outline them."
    function_name = "find_objects"
    result_name = "ObjectResult"
    sample_name = "coins"
    parameters = ObjectParameters

    def blueprint(self) -> "Objects":
        from bridge.networks.objects.blueprint import Objects

        return Objects()

    def circuit(self) -> "ObjectMapping":
        from bridge.networks.objects.circuit import ObjectMapping

        return ObjectMapping()

    def kernel(self) -> "type[ObjectFinder]":
        from lava_procs.objects.process import ObjectFinder

        return ObjectFinder

    def figure(self) -> Drawing["ObjectResult"]:
        from spikevision.figures.objects import draw

        return draw

    def overlay(self) -> Overlaying["ObjectResult"]:
        from spikevision.figures.overlays import labels

        return labels

    def event_view(self) -> EventView:
        from bridge.events.silhouettes import Silhouettes

        return Silhouettes()

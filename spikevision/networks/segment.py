from typing import TYPE_CHECKING

from bridge.networks.segment.parameters import SegmentParameters
from spikevision.declaration import Declaration, Drawing, Equations, EventView, Overlaying

if TYPE_CHECKING:
    from bridge.networks.segment.blueprint import Segment, SegmentResult
    from bridge.networks.segment.circuit import SegmentMapping
    from lava_procs.segment.process import Segmenter


class SegmentNetwork(Declaration[SegmentParameters, "SegmentResult"]):
    """Objects: `.labels` is H×W integers, 0 on the background, with `.count`, `.steps` and `.settled`."""

    name = "segment"
    purpose = "Label objects, by synchrony."
    function_name = "segment"
    result_name = "SegmentResult"
    sample_name = "coins"
    parameters = SegmentParameters

    def blueprint(self) -> "Segment":
        from bridge.networks.segment.blueprint import Segment

        return Segment()

    def circuit(self) -> "SegmentMapping":
        from bridge.networks.segment.circuit import SegmentMapping

        return SegmentMapping()

    def kernel(self) -> "type[Segmenter]":
        from lava_procs.segment.process import Segmenter

        return Segmenter

    def equations(self) -> Equations[SegmentParameters]:
        from brian_models.segment import build

        return build

    def figure(self) -> Drawing["SegmentResult"]:
        from spikevision.figures.segment import draw

        return draw

    def overlay(self) -> Overlaying["SegmentResult"]:
        from spikevision.figures.overlays import labels

        return labels

    def event_view(self) -> EventView:
        from bridge.events.silhouettes import Silhouettes

        return Silhouettes()

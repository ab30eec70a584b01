from collections.abc import Callable
from typing import TYPE_CHECKING

from bridge.core.notes import tell
from bridge.networks.shape.parameters import ShapeParameters
from spikevision.declaration import Declaration, Drawing, EventView

if TYPE_CHECKING:
    from bridge.chip.fit import Fit
    from bridge.core.activity import ImageLike
    from bridge.networks.shape.blueprint import ShapeRecognition
    from bridge.networks.shape.circuit import ShapeMapping
    from bridge.networks.shape.result import ShapeResult
    from lava_procs.shape.process import ShapeMemory

EXAMPLES_CHECKED = 24  # Brian2 and stock Lava list every synapse of a memory, about 150,000 an example


class ShapeNetwork(Declaration[ShapeParameters, "ShapeResult"]):
    """Match a shape against a memory from `learn`: `.match` is the answer, and `.scores` has one for every example."""

    name = "shape"
    purpose = "Match a shape against a spiking memory, at any angle and size."
    function_name = "match_shape"
    result_name = "ShapeResult"
    sample_name = "flag"
    takes_whole_recordings = True
    parameters = ShapeParameters

    def blueprint(self) -> "ShapeRecognition":
        from bridge.networks.shape.blueprint import ShapeRecognition

        return ShapeRecognition()

    def circuit(self) -> "ShapeMapping":
        from bridge.networks.shape.circuit import ShapeMapping

        return ShapeMapping()

    def kernel(self) -> "type[ShapeMemory]":
        from lava_procs.shape.process import ShapeMemory

        return ShapeMemory

    def figure(self) -> Drawing["ShapeResult"]:
        from spikevision.figures.shape import draw

        return draw

    def event_view(self) -> EventView:
        from bridge.events.silhouettes import Silhouettes

        return Silhouettes()

    def cut_down(self, params: ShapeParameters, scout: Callable[[], "ShapeResult"]) -> dict[str, object]:
        """A large memory keeps its best matches, so that the winner takes part."""
        import numpy as np

        from bridge.networks.shape.built_in import examples_of

        examples = examples_of(params)
        if len(examples.labels) <= EXAMPLES_CHECKED:
            return {}
        best = np.argsort(-scout().scores, kind="stable")[:EXAMPLES_CHECKED]
        tell(f"the memory is large, so its {EXAMPLES_CHECKED} examples that match best are checked")
        return {"memory": examples.only(np.sort(best))}

    def fit_report(self, fit: "Fit", params: ShapeParameters) -> "Fit":
        from bridge.networks.shape.capacity import with_capacity

        return with_capacity(fit, params)

    def sample(self) -> "ImageLike":
        """One of the built-in shapes, but dark, mirrored, turned, and among dots."""
        from skimage.draw import disk

        from bridge.networks.shape.built_in import drawn

        picture = drawn(self.sample_name, angle_deg=50, mirrored=True)
        for centre in ((14, 108), (112, 18), (20, 84), (116, 62)):
            picture[disk(centre, 4)] = 1
        return 0.9 - 0.7 * picture

"""How a network is declared. Free of NumPy, so that `--help` stays quick."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from operator import attrgetter
from typing import TYPE_CHECKING, ClassVar, Generic, TypeVar

from bridge.core.errors import BackendError
from bridge.core.parameters import P, Value

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from brian_models.runner import Model
    from bridge.chip.fit import Fit
    from bridge.chip.mapping import ChipMapping
    from bridge.core.activity import Array, ImageLike
    from bridge.core.blueprint import Blueprint
    from bridge.core.result import Result
    from bridge.events.frame import EventFrame
    from lava_procs.process import NetworkProcess
    from spikevision.figures.overlay import Overlay

R = TypeVar("R", bound="Result")
Part = TypeVar("Part")
Equations = Callable[["Array", P], "Model"]  # from a stimulus
Drawing = Callable[["Figure", "Array | None", R], None]  # from the input image, where it is known, and the result
QuickDrawing = Callable[["Array", R, str], "Array"]  # from the input, the result and a heading, to H×W×3 bytes
Overlaying = Callable[["Overlay", R], None]
EventView = Callable[["EventFrame"], "Array"]  # from each frame of one recording, in order, to the network's image


class Declaration(ABC, Generic[P, R]):
    """Everything about one network. Its command, function, demo and shared tests are derived from this.

    The subclass's docstring opens the function's help. Each part is imported inside its method, so that nothing
    heavy loads before it is needed. A network leaves out the methods of the optional parts that it lacks.
    """

    name: ClassVar[str]
    purpose: ClassVar[str]  # one sentence, for --help
    function_name: ClassVar[str]  # what spikevision exports
    result_name: ClassVar[str]
    sample_name: ClassVar[str]  # of the demo's picture: a function of skimage.data, unless `sample` is replaced
    takes_whole_recordings: ClassVar[bool] = False  # whether a call makes one picture of an event recording
    parameters: type[P]

    @abstractmethod
    def blueprint(self) -> "Blueprint[P, R]":
        """The front end and the read-out."""

    def circuit(self) -> "ChipMapping[P] | None":
        """The network as integer LIF neurons, for a chip."""
        return None

    def kernel(self) -> "type[NetworkProcess] | None":
        """The Lava Process that runs a fused kernel."""
        return None

    def equations(self) -> Equations[P] | None:
        """The Brian2 model."""
        return None

    def figure(self) -> Drawing[R] | None:
        return None

    def quick_figure(self) -> QuickDrawing[R] | None:
        """The same figure without Matplotlib, for the commands."""
        return None

    def overlay(self) -> Overlaying[R] | None:
        """What `--video` draws over each frame, besides a caption."""
        return None

    def event_view(self) -> EventView:
        """What the network sees of an event recording. This is asked once for each, so a view may keep a state."""
        return attrgetter("surface")

    def sample(self) -> "ImageLike":
        from skimage import data

        picture: ImageLike = getattr(data, self.sample_name)()
        return picture

    def implied_by(self, image: "ImageLike", given: Mapping[str, object]) -> dict[str, Value]:
        """Defaults that the network's function takes from the kind of input."""
        return {}

    def cut_down(self, params: P, scout: Callable[[], R]) -> dict[str, object]:
        """For a cross-check, the changes that make the network small enough for a backend that lists every synapse.

        A large image is cropped anyway. `scout` runs the whole network on the image.
        """
        return {}

    def fit_report(self, fit: "Fit", params: P) -> "Fit":
        """What `fit` found, with whatever else this network has to say about a chip."""
        return fit

    def required(self, part: Part | None, what: str, needed_for: str) -> Part:
        if part is None:
            raise BackendError(f"the network {self.name} has no {what}, which {needed_for} needs")
        return part

"""Parameters of the region network. Heights are in edge spikes: how often a pixel's edge neuron fires in a frame."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

from bridge.core.parameters import Parameters, Presets, Unused, parameter
from bridge.networks.edges.parameters import EdgeParameters

LONGEST_MS = 64  # the pooling's longest delay is half of this


def _as_in_edges(name: str, default: float) -> Any:
    spec = EdgeParameters.specs()[name]
    return parameter(default, spec.meaning, spec.unit, spec.within)


@dataclass(frozen=True)
class SheetParameters(Parameters):
    """The parameters of the pooling and the wave sheet, whatever sends them edge spikes."""

    PRESETS: ClassVar[Presets] = {"photos": {}}

    coarseness: float = parameter(1.0, "Scales the rim that a region needs: higher gives fewer", within=(0.1, 4))
    threshold: float = parameter(0.75, "The rim that a region needs where no edge inhibits", "edge spikes", (0, 16))
    local_inhibition: float = parameter(1.15, "What the mean of the edge spikes nearby adds to that", within=(0, 2))
    global_inhibition: float = parameter(0.32, "What their mean over the picture adds", within=(0, 2))
    centre_bias: float = parameter(0.6, "How much weaker both are in the centre than at the frame", within=(0, 1.5))
    leader_spacing_px: int = parameter(8, "Distance between the pixels that may start a region", "px", (1, 32))
    level_spikes: float = parameter(0.5, "Height of one level of the sheet", "edge spikes", (0.0625, 8))
    duration_ms: int = parameter(32, "How long the edge neurons fire for each image", "ms", (4, LONGEST_MS))

    def unused(self) -> Iterator[Unused]:
        yield Unused(["seed"], "nothing in this network is random")
        if not (self.local_inhibition or self.global_inhibition):
            yield Unused(["centre_bias"], "local_inhibition and global_inhibition are both 0")
            if not self.threshold:
                yield Unused(["coarseness"], "threshold, local_inhibition and global_inhibition are all 0")


@dataclass(frozen=True)
class RegionParameters(SheetParameters):
    gain_mv: float = _as_in_edges("gain_mv", 400.0)
    sigma_px: float = _as_in_edges("sigma_px", 3.5)
    colour_gain: float = _as_in_edges("colour_gain", 3.0)
    colour_sigma_px: float = _as_in_edges("colour_sigma_px", 4.5)

    def unused(self) -> Iterator[Unused]:
        yield from super().unused()
        if not self.colour_gain:
            yield Unused(["colour_sigma_px"], "colour_gain=0 leaves colour out")

    @property
    def edges(self) -> EdgeParameters:
        """Four directions do as well here as eight. A surround would weaken the rims, and let waves through."""
        own = EdgeParameters.specs().keys() & self.specs().keys() - {"threshold"}
        shared = {name: getattr(self, name) for name in own}
        return EdgeParameters.from_preset("tuned", directions=4, output_weight_mv=50, surround=0, **shared)

    @property
    def sheet(self) -> SheetParameters:
        return SheetParameters(**{name: getattr(self, name) for name in SheetParameters.specs()})

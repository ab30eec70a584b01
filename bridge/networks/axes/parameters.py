"""Parameters of the axes network."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from bridge.core.errors import ParameterError
from bridge.core.parameters import Parameters, Presets, Unused, parameter


@dataclass(frozen=True)
class AxisParameters(Parameters):
    PRESETS: ClassVar[Presets] = {
        "photos": {},
        "chip": {"coincidence": "and", "retina_px": 48, "directions": 24},
    }

    threshold: float = parameter(0.6, "The score above which an axis neuron fires", within=(0.001, 10))
    axes: int = parameter(3, "The most mirror axes to report", within=(1, 20))
    upright_gain: float = parameter(1.25, "How much an upright axis is favoured; 1 for not at all", within=(1, 2))
    retina_px: int = parameter(128, "The picture's longer side is resampled to this", "px", (12, 256))
    directions: int = parameter(48, "Candidate directions of an axis, in half a turn; even", within=(2, 96))
    reach: float = parameter(
        0.75, "How far apart two mirrored edges may be, as a share of the longer side", within=(0.05, 1.4)
    )
    coincidence: str = parameter(
        "product", "Detectors multiply graded spikes, or take the AND of plain ones", choices=("product", "and")
    )
    colour_tolerance: int = parameter(45, "Edges whose colours differ by this much do not match", "of 255", (8, 255))
    noise_margin: float = parameter(
        3.0, "How far an edge must stand above the picture's pixel noise, in standard deviations", within=(0, 10)
    )

    def check(self) -> None:
        if self.directions % 2:
            raise ParameterError(f"directions must be even, to have both upright and level; got {self.directions}")

    def unused(self) -> Iterator[Unused]:
        yield Unused(["seed"], "nothing in this network is random")
        if self.coincidence == "and":
            yield Unused(["colour_tolerance"], "with coincidence=and the spikes carry no colour")

"""Parameters of the segmentation networks."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from bridge.core.errors import ParameterError
from bridge.core.parameters import Parameters, Presets, Unused, parameter

UNITS_PER_MV = 100  # so that an oscillator's state fits the paper's 16 bits
USED_BY_WAVES = ("threshold", "dynamics", "level", "objects", "similarity")


def in_units(millivolts: float) -> int:
    return round(millivolts * UNITS_PER_MV)


@dataclass(frozen=True)
class SegmentParameters(Parameters):
    PRESETS: ClassVar[Presets] = {
        "tuned": {},
        "paper": {"dynamics": "oscillators", "threshold": 20.0},
        "events": {"level": 0.5},
    }

    threshold: float = parameter(1.0, "Firing threshold above rest; a wave neuron gains 1 a step", "mV", (0.01, 300))
    dynamics: str = parameter("wave", "One wave an object, or LEGION's oscillators", choices=("wave", "oscillators"))
    level: float | None = parameter(None, "Brightness between dark and light; auto is Otsu's method", within=(0, 1))
    objects: str = parameter("light", "Which pixels are objects", choices=("light", "dark", "all"))
    similarity: float = parameter(1.0, "Largest brightness difference between coupled neighbours", within=(0, 1))
    scenes: bool = parameter(False, "Oscillators: the input is scenes that follow one another without a reset")
    scene_steps: int = parameter(3000, "Oscillators: how long each scene is shown", "steps", (1, 100_000))
    window_steps: int = parameter(300, "Oscillators: labels are read from a scene's last steps", "steps", (1, 10_000))
    drive_mv: float = parameter(0.8, "Oscillators: what an object pixel gains each step", "mV", (0, 100))
    coupling_mv: float = parameter(24.0, "Oscillators: total weight of a neuron's active synapses", "mV", (0, 100))
    normalise: bool = parameter(True, "Oscillators: share that among the active synapses only (eq 4)")
    inhibition_mv: float = parameter(0.5, "Oscillators: weight from the global inhibitor", "mV", (0, 100))
    noise_mv: float = parameter(0.52, "Oscillators: half the range of the uniform LFSR noise", "mV", (0, 100))
    tau_membrane_steps: float = parameter(100.0, "Oscillators: membrane time constant", "steps", (1, 10_000))
    tau_trace_steps: float = parameter(100.0, "Oscillators: time constant of the trace L", "steps", (1, 10_000))
    refractory_steps: int = parameter(30, "Oscillators: refractory period", "steps", (0, 1000))

    def check(self) -> None:
        if self.scenes and self.dynamics == "wave":
            raise ParameterError("scenes needs dynamics=oscillators; the wave network starts afresh on each image")

    def unused(self) -> Iterator[Unused]:
        if self.objects == "all":
            yield Unused(["level"], "objects=all takes every pixel")
        if self.dynamics == "wave":
            yield Unused(["seed"], "nothing in the wave network is random")
            of_oscillators = [name for name in self.specs() if name not in (*USED_BY_WAVES, "seed", "scenes")]
            yield Unused(of_oscillators, "it is the oscillators', and dynamics=wave; they run in the paper preset")
            return
        if in_units(self.noise_mv) == 0:
            yield Unused(["seed"], f"noise_mv={self.noise_mv:g} leaves nothing random")
        if in_units(self.coupling_mv) == 0:
            yield Unused(
                ["normalise", "tau_trace_steps"], f"coupling_mv={self.coupling_mv:g} leaves no weight to share"
            )
        if not self.normalise:
            yield Unused(["tau_trace_steps"], "only normalisation reads the trace, and normalise=false")

    @property
    def takes_stack(self) -> bool:
        return self.scenes

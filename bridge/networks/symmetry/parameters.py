"""Parameters of the symmetry network."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from bridge.core.errors import ParameterError
from bridge.core.parameters import Parameters, Presets, Unused, parameter


@dataclass(frozen=True)
class SymmetryParameters(Parameters):
    PRESETS: ClassVar[Presets] = {
        "tuned": {},
        "paper": {"scoring": "count", "min_radius": 0, "read_out": "peak"},
        "events": {"edge_level": 2.0},
    }

    threshold: float = parameter(
        1.0,
        "Firing threshold, in coincident spikes, or for zscore in standard deviations",
        within=(0.01, 10000),
    )
    radius: int = parameter(50, "Distance limit of the synapses", "px", (1, 500))
    min_radius: int = parameter(3, "Nearer points have no synapse, unless radius is smaller", "px", (0, 500))
    metric: str = parameter("euclidean", "How distance sets delay", choices=("euclidean", "manhattan"))
    scoring: str = parameter("zscore", "Count coincidences, or weigh them against chance", choices=("count", "zscore"))
    read_out: str = parameter("rms", "A detector's largest spike, or all its spikes pooled", choices=("peak", "rms"))
    leak: float = parameter(1.0, "Share of the potential lost each step", within=(0, 1))
    constant_leak: float = parameter(0.0, "Subtracted each step, in the threshold's unit", within=(0, 10000))
    delay_noise_px: float = parameter(0.0, "Standard deviation of the noise on each distance", "px", (0, 50))
    edge_level: float = parameter(128 / 255, "Sobel magnitude above which a pixel is a point", within=(0, 6))
    weighting: str = parameter(
        "threshold",
        "Edge points of weight 1, or every pixel by its intensity",
        choices=("threshold", "intensity"),
    )
    intensity_levels: int = parameter(15, "Weight of a white pixel, for intensity", within=(1, 255))
    layers: int = parameter(1, "Stacked detector layers", within=(1, 8))
    feedback_rounds: int = parameter(0, "Reruns with the last layer's spikes added to the input", within=(0, 16))
    sync_leak: float = parameter(
        0.004, "What a synchronisation neuron loses each step, in the threshold's unit", within=(0, 100)
    )
    sets: str = parameter(
        "none", "With two inputs: symmetry within each, or between them", choices=("none", "intra", "inter")
    )
    set_scheme: str = parameter(
        "codes", "The paper's pseudorandom codes, or a layer for each set", choices=("codes", "exact")
    )
    code_span_steps: int = parameter(8, "A code adds less than this to a delay", "steps", (1, 200))
    axes: int = parameter(3, "How many mirror axes to report", within=(0, 20))

    def check(self) -> None:
        if self.sets != "none" and self.is_stacked:
            raise ParameterError("sets cannot be combined with layers or feedback_rounds")

    def unused(self) -> Iterator[Unused]:
        has_codes = self.sets != "none" and self.set_scheme == "codes"
        if not self.delay_noise_px and not (has_codes and self.code_span_steps > 1):
            yield Unused(["seed"], "nothing is random without delay_noise_px or the codes of two sets")
        if self.weighting == "intensity":
            yield Unused(["edge_level"], "weighting=intensity looks for no edges")
        else:
            yield Unused(["intensity_levels"], "weighting=threshold gives every point the weight 1")
        if self.scoring == "count" and self.threshold + self.constant_leak <= 1:
            yield Unused(["leak"], "a single spike reaches the threshold, so no potential is left to leak")
        if self.sets == "none":
            yield Unused(["set_scheme", "code_span_steps"], "sets is none")
        elif not has_codes:
            yield Unused(["code_span_steps"], "set_scheme=exact has no codes")
        if has_codes and self.sets == "inter":
            if self.read_out == "rms":
                yield Unused(["sync_leak"], "with read_out=rms the synchronisation neurons pool, and do not leak")
        elif not self.is_stacked:
            yield Unused(
                ["sync_leak"], "only layers, feedback_rounds and coded sets=inter have synchronisation neurons"
            )

    @property
    def is_stacked(self) -> bool:
        """Whether detectors feed further detectors, or the input."""
        return self.layers > 1 or self.feedback_rounds > 0

    @property
    def takes_stack(self) -> bool:
        return self.sets != "none"

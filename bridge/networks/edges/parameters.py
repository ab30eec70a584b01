"""Parameters of the edge network. Potentials are in mV above the rest of -70 mV."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from bridge.core.errors import ParameterError
from bridge.core.parameters import Parameters, Presets, Unused, parameter

NEURONS = ("reduced", "conductance", "hodgkin_huxley")
PAPER_FILTERS = 6
COLOUR_CHANNELS = 3  # brightness, red-green and blue-yellow
MIN_TAU_GAP_MS = 0.01
MAX_SURROUND_SPIKES = 2**15 - 1  # the fused model pools a step's spikes in 16 bits
COMPARING_STEPS = 2  # between the filters' last step and the first of thin lines
THIN_ONLY = ("inhibitor", "collinear", "collinear_radius_px", "levels")


@dataclass(frozen=True)
class EdgeParameters(Parameters):
    PRESETS: ClassVar[Presets] = {
        "tuned": {},
        "paper": {
            "filters": "paper",
            "gain_mv": 375.0,
            "gamma": 1.0,
            "duration_ms": 50,
            "colour_gain": 0.0,
            "combine": "differences",
            "output_weight_mv": 15.0,
            "surround": 0.0,
        },
        "contours": {
            "thin": True,
            "sigma_px": 2.0,
            "output_weight_mv": 6.0,
            "surround": 1.0,
            "surround_radius_px": 14,
        },
    }

    threshold: float = parameter(15.0, "Firing threshold of both layers, above rest", "mV", (0.1, 120))
    neuron: str = parameter("reduced", "Neuron model of both layers", choices=NEURONS)
    tau_synapse_ms: float = parameter(4.0, "Synaptic time constant", "ms", (0.5, 100))
    tau_membrane_ms: float = parameter(10.0, "Membrane time constant (not hodgkin_huxley)", "ms", (0.5, 100))
    duration_ms: int = parameter(32, "How long each image is shown", "ms", (1, 500))
    gamma: float = parameter(0.5, "Pixel values are raised to this power first", within=(0.1, 4))
    filters: str = parameter(
        "gaussian", "The paper's six 5×5 filters, or Gaussian derivatives", choices=("paper", "gaussian")
    )
    gain_mv: float = parameter(400.0, "Drive from a black-to-white step", "mV", (0, 10000))
    directions: int = parameter(8, "Gaussian filters a channel; even", within=(2, 16))
    sigma_px: float = parameter(2.5, "Scale of the Gaussian brightness filters", "px", (0.5, 8))
    colour_gain: float = parameter(4.0, "Gain of the two colour channels against brightness", within=(0, 50))
    colour_sigma_px: float = parameter(4.5, "Scale of the Gaussian colour filters", "px", (0.5, 8))
    combine: str = parameter(
        "sum", "What an output neuron gets: all its filters' spikes, or eq 14", choices=("sum", "differences")
    )
    output_weight_mv: float = parameter(25.0, "Drive from one filter spike", "mV", (0, 1000))
    surround: float = parameter(0.5, "Inhibition by the mean activity around a pixel", within=(0, 2))
    surround_radius_px: int = parameter(9, "Half-width of that neighbourhood", "px", (1, 25))
    thin: bool = parameter(False, "Thin the edges to lines one pixel wide, by lateral inhibition")
    inhibitor: float = parameter(1.9, "With thin: inhibition by the whole picture's mean activity", within=(0, 4))
    collinear: float = parameter(1.0, "With thin: excitation by like filters along a straight line", within=(0, 4))
    collinear_radius_px: int = parameter(16, "Half-length of that line", "px", (1, 25))
    levels: int = parameter(64, "With thin: the most spikes that an output neuron sends", within=(1, 255))

    def check(self) -> None:
        if self.directions % 2:
            raise ParameterError(f"directions must be even, to cover both polarities; got {self.directions}")
        if abs(self.tau_synapse_ms - self.tau_membrane_ms) < MIN_TAU_GAP_MS:
            raise ParameterError("tau_synapse_ms must differ from tau_membrane_ms: the closed form divides by it")
        if self.thin and (self.filters, self.combine) != ("gaussian", "sum"):
            raise ParameterError("thin=true sums filters by orientation, so it needs filters=gaussian and combine=sum")
        most_in_surround = self.most_spikes_at_once(COLOUR_CHANNELS) * self.surround_area
        if self.surround and not self.thin and most_in_surround > MAX_SURROUND_SPIKES:
            filters = COLOUR_CHANNELS * self.filters_per_channel
            raise ParameterError(f"surround_radius_px {self.surround_radius_px} is too large for {filters} filters")

    def unused(self) -> Iterator[Unused]:
        yield Unused(["seed"], "nothing in this network is random")
        if self.neuron == "hodgkin_huxley":
            yield Unused(["tau_membrane_ms"], "neuron=hodgkin_huxley has its own leak and capacitance")
        if self.filters == "paper":
            yield Unused(["directions", "sigma_px", "colour_sigma_px"], "filters=paper has six fixed 5×5 filters")
        if not self.colour_gain:
            yield Unused(["colour_sigma_px"], "colour_gain=0 leaves colour out")
        if not self.surround:
            yield Unused(["surround_radius_px"], "surround=0 turns that inhibition off")
        if not self.thin:
            yield Unused(THIN_ONLY, "thin=false leaves out the layers that make contours")
        elif not self.collinear:
            yield Unused(["collinear_radius_px"], "collinear=0 turns that excitation off")

    def most_spikes_at_once(self, channels: int) -> int:
        """A bound on what one pixel's filters give its output neuron in a step."""
        filters = channels * self.filters_per_channel
        # Gaussian filters come in opposite pairs, of which only one can fire.
        return filters // 2 if self.filters == "gaussian" and self.combine == "sum" else filters

    @property
    def filters_per_channel(self) -> int:
        return PAPER_FILTERS if self.filters == "paper" else self.directions

    @property
    def orientations(self) -> int:
        """A Gaussian filter and its opposite answer to the same line."""
        return self.directions // 2

    @property
    def dt_ms(self) -> float:
        """Exponential Euler needs a short step for the sodium gate."""
        return 0.05 if self.neuron == "hodgkin_huxley" else 1.0

    @property
    def steps(self) -> int:
        """For which the filters see the image."""
        return round(self.duration_ms / self.dt_ms)

    @property
    def frame_steps(self) -> int:
        return self.steps + COMPARING_STEPS + self.levels if self.thin else self.steps

    @property
    def surround_area(self) -> int:
        return (2 * self.surround_radius_px + 1) ** 2

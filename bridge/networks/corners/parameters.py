"""Parameters of the corner network. Weights and thresholds are in units of one excitatory spike."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from bridge.core.errors import ParameterError
from bridge.core.parameters import Parameters, Presets, Unused, parameter

MAX_SEGMENT_PX = 30  # the fused model keeps a subpattern's spike train in 32 bits
UNITS_PER_SPIKE = 1000  # p1 and p2 count in whole numbers, and this is their excitatory weight


def in_units(spikes: float) -> int:
    return round(UNITS_PER_SPIKE * spikes)


@dataclass(frozen=True)
class CornerParameters(Parameters):
    PRESETS: ClassVar[Presets] = {
        "tuned": {},
        "paper": {
            "threshold": 6.5,
            "corner_threshold": 8.0,
            "eta": 6,
            "endpoint_penalty": 0.25,
            "corner_penalty": 0.25,
            "min_votes": 1,
            "direction_tolerance_deg": 90.0,
            "sigma_px": 1.0,
            "canny_high": 60 / 255,
        },
        "events": {
            "threshold": 6.9,
            "corner_threshold": 6.4,
            "eta": 6,
            "min_angle_deg": 50.0,
            "max_angle_deg": 105.0,
            "leak": 0.1,
            "endpoint_penalty": 0.03,
            "corner_penalty": 0.27,
            "window_px": 11,
            "min_votes": 6,
            "direction_tolerance_deg": 41.0,
            "direction_radius_px": 3.7,
            "margin_px": 3,
            "crowded_share": 0.11,
        },
    }

    threshold: float = parameter(7.7, "Firing threshold of the endpoint neurons p1", "spikes", (0.05, 1000))
    corner_threshold: float = parameter(8.5, "Firing threshold of the corner neurons p2", "spikes", (0.05, 1000))
    delta_d: int = parameter(2, "Δd, the width of a Hough column", "px", (1, 8))
    delta_p: int = parameter(2, "Δp, the length of a Hough cell", "px", (1, 8))
    delta_theta: float = parameter(0.04, "Δθ, the angle between planes", "rad", (0.01, 1.5))
    eta: int = parameter(8, "η, the length of a full piece of segment", "cells", (2, 30))
    min_angle_deg: float = parameter(35.0, "Sharpest corner", "degrees", (1, 179))
    max_angle_deg: float = parameter(145.0, "Bluntest corner", "degrees", (1, 179))
    leak: float = parameter(0.2, "λ, what p1 and p2 lose each step", "spikes", (0, 1))
    endpoint_penalty: float = parameter(0.0, "ρ_p1, inhibition of p1 from the side columns", within=(0, 10))
    corner_penalty: float = parameter(0.0, "ρ_p2, inhibition of p2 from the side columns", within=(0, 10))
    overrun_penalty: float = parameter(1.0, "Inhibition of p1 from beyond the end, in units of ηΔp", within=(0, 10))
    window_px: int = parameter(7, "Side of the lateral inhibition window; odd", "px", (1, 15))
    min_votes: int = parameter(3, "Votes that a point needs", within=(1, 1000))
    direction_tolerance_deg: float = parameter(
        18.0, "An edge pixel votes in planes this near its gradient; 90 is all", "degrees", (1, 90)
    )
    edge_source: str = parameter("canny", "Canny, or the spiking edge network, thinned", choices=("canny", "spiking"))
    sigma_px: float = parameter(0.6, "Blur before the gradient", "px", (0, 10))
    canny_low: float = parameter(30 / 255, "Sobel magnitude that continues an edge", within=(0.001, 6))
    canny_high: float = parameter(0.42, "Sobel magnitude that starts an edge", within=(0.001, 6))
    edge_spikes: float = parameter(2.0, "Output spikes that start a spiking edge; half continue it", within=(0.1, 50))
    direction_radius_px: float = parameter(
        0.0, "A boolean map's directions come from the pixels this near; below 1 it has none", "px", (0, 10)
    )
    margin_px: int = parameter(0, "Points in a border this wide are dropped", "px", (0, 1000))
    crowded_share: float = parameter(
        1.0, "Where more of the pixels near it are edges, a point needs more votes; 1 is never", within=(0.01, 1)
    )

    def check(self) -> None:
        if self.window_px % 2 == 0:
            raise ParameterError(f"window_px must be odd; got {self.window_px}")
        if self.segment_px > MAX_SEGMENT_PX:
            raise ParameterError(f"eta × delta_p must be at most {MAX_SEGMENT_PX}; got {self.segment_px}")
        for low, high in (("min_angle_deg", "max_angle_deg"), ("canny_low", "canny_high")):
            if getattr(self, low) > getattr(self, high):
                raise ParameterError(f"{low} must not exceed {high}")

    def unused(self) -> Iterator[Unused]:
        yield Unused(["seed"], "nothing in this network is random")
        if self.edge_source == "canny":
            yield Unused(["edge_spikes"], "edge_source is canny")
        else:
            yield Unused(["canny_low", "canny_high"], "edge_source is spiking")
        if not self.can_reach(self.threshold):
            yield Unused(["endpoint_penalty", "overrun_penalty"], "p1 cannot reach threshold")
        if not self.can_reach(self.corner_threshold):
            yield Unused(["corner_penalty", "min_angle_deg", "max_angle_deg"], "p2 cannot reach corner_threshold")

    @property
    def segment_px(self) -> int:
        """ηΔp: the length of a full piece of segment, and so the most spikes that a c neuron sends."""
        return self.eta * self.delta_p

    @property
    def peak_potential(self) -> float:
        """What an unbroken segment gives p1 or p2, in spikes: one at each step, less the leak between them."""
        return self.segment_px - (self.segment_px - 1) * in_units(self.leak) / UNITS_PER_SPIKE

    def can_reach(self, threshold: float) -> bool:
        return in_units(threshold) <= in_units(self.peak_potential)

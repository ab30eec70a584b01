"""Figure or ground: three cells at each pixel weigh its contrast against global and local inhibition.

contrast -> samples   -> noise_probes -> noise -> noise_inhibitor
contrast -> pool_rows -> pool -> peak_probes -> peak -> peak_inhibitor

on      hears contrast, less noise_inhibitor
strong  hears contrast, less peak_inhibitor and a share of noise_inhibitor
crests  hears contrast, less shares of pool and peak_inhibitor
figure  fires where all three do
    bright  hears contrast, less more than `strong` does, and helps to tell small objects from specks
"""

from math import prod

import numpy as np

from bridge.chip.bundles import many_to_one, one_to_all, one_to_one
from bridge.chip.circuit import Population
from bridge.chip.connections import Bundle, Convolution, Projection
from bridge.chip.parts import Part, graded
from bridge.networks.objects.circuit.convolutions import across, down
from bridge.networks.objects.wiring import (
    BRIGHT_GAIN,
    CREST_PEAK_BITS,
    ON_STEP,
    POOL_BITS,
    POOL_STEP,
    READING_BITS,
    RUNG_BITS,
    STRONG_NOISE_BITS,
    Gauge,
    Wiring,
    on_vth,
)


def _local_inhibitors(wiring: Wiring) -> Part:
    return Part(
        [graded(name, wiring.plane) for name in ("pool_rows", "pool")],
        [
            across("contrast", "pool_rows", wiring.pool_taps, -POOL_BITS),
            down("pool_rows", "pool", wiring.pool_taps, -POOL_BITS),
        ],
    )


def _ladder(name: str, gauge: Gauge, source: str, spacing: int, wiring: Wiring) -> Part:
    """Each rung has a grid of probes, and fires if enough of them do. The rungs that fire add up in the inhibitor."""
    probes, inhibitor = f"{name}_probes", f"{name}_inhibitor"
    rungs, per_rung = len(gauge.gains), prod(wiring.probe_shape)
    return Part(
        [
            Population(probes, (rungs, *wiring.probe_shape), gauge.vth),
            Population(name, rungs, gauge.quorum - 1),
            graded(inhibitor, 1),
        ],
        [
            Convolution(
                source, probes, gauge.gains[:, None, None, None], weight_exp=-RUNG_BITS, stride=(spacing, spacing)
            ),
            many_to_one(probes, name, rungs * per_rung, per_rung, 1),
            Projection(name, inhibitor, gauge.weights[None], weight_exp=READING_BITS),
        ],
    )


def _global_inhibitors(wiring: Wiring) -> Part:
    spacing = wiring.probe_spacing
    own = Part(
        [graded("samples", (1, *wiring.probe_shape))],
        [
            Convolution(
                "contrast", "samples", np.ones((1, 1, 1, 1), int), delays=POOL_STEP - 1, stride=(spacing, spacing)
            )
        ],
    )
    return Part.joined(
        own,
        _ladder("noise", wiring.noise_gauge, "samples", 1, wiring),
        _ladder("peak", wiring.peak_gauge, "pool", spacing, wiring),
    )


def _bright_cells(wiring: Wiring) -> Part:
    pixels = wiring.pixels
    return Part(
        [Population("bright", wiring.plane, vth=0)],
        [
            one_to_one("contrast", "bright", pixels, 1, delay=ON_STEP - 1),
            one_to_all("noise_inhibitor", "bright", pixels, -BRIGHT_GAIN),
            one_to_all("peak_inhibitor", "bright", pixels, -BRIGHT_GAIN),
        ],
    )


def figure_cells(wiring: Wiring) -> Part:
    pixels, thresholds = wiring.pixels, {"on": on_vth(wiring.params), "strong": 0, "crests": 0}

    def inhibition(source: str, target: str, bits: int = 0) -> Bundle:
        return one_to_all(source, target, pixels, -1, weight_exp=-bits)

    own = Part(
        [
            *(Population(cells, wiring.plane, vth) for cells, vth in thresholds.items()),
            Population("figure", wiring.plane, vth=len(thresholds) - 1),
        ],
        [
            *(one_to_one("contrast", cells, pixels, 1, delay=ON_STEP - 1) for cells in thresholds),
            inhibition("noise_inhibitor", "on"),
            inhibition("noise_inhibitor", "strong", STRONG_NOISE_BITS),
            inhibition("peak_inhibitor", "strong"),
            inhibition("peak_inhibitor", "crests", CREST_PEAK_BITS),
            one_to_one("pool", "crests", pixels, wiring.pool_weight, -POOL_BITS, delay=ON_STEP - POOL_STEP - 1),
            *(one_to_one(cells, "figure", pixels, 1) for cells in thresholds),
        ],
    )
    return Part.joined(_local_inhibitors(wiring), _global_inhibitors(wiring), own, _bright_cells(wiring))

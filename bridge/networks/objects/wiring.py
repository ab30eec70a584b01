"""The whole numbers that the circuit and the kernel share: kernels, weights, thresholds and steps.

Contrast counts in sixteenths of a grey level. Depth, the distance from an object's outline, counts in steps of the
inward wave: 3 to a pixel.
"""

from dataclasses import dataclass
from math import ceil, log2

import numpy as np

from bridge.chip.levelled_sheet import LevelledSheet
from bridge.chip.limits import MAX_DELAY
from bridge.chip.weights import synaptic_weight
from bridge.core.activity import Array
from bridge.networks.objects.parameters import ObjectParameters

UNITS_PER_GREY_LEVEL = 16
FULL_CONTRAST = 255 * UNITS_PER_GREY_LEVEL  # of white on black; a stimulus holds the contrast plus this

# A pixel's local inhibitor, its pool, is the mean contrast around it.
POOL_REACH_PER_SIZE = 2 / 15
POOL_BITS = 8
CREST_PEAK_BITS = 2  # the crest cells hear a quarter of the peak's inhibition

# A gauge is a ladder of neurons, whose thresholds lie a quarter of an octave apart.
RUNGS_PER_OCTAVE = 4
RUNG_GAINS = np.rint(255 * 2 ** (-np.arange(6 * RUNGS_PER_OCTAVE) / RUNGS_PER_OCTAVE)).astype(np.int64)
RUNG_BITS = 5
READING_BITS = 2  # a rung inhibits in quarters of a grey level
LEAST_PROBE_SPACING_PX = 4
PROBE_SPACING_PER_SIZE = 2 / 15
NOISE_RUNG_VTH = 127  # so that the lowest rung is at 1 grey level
PEAK_RUNG_VTH = 511  # and at 4
PROBES_PER_NOISY_PROBE = 32
NOISE_SHARE = 1.5
STRONG_NOISE_BITS = 1  # the strong cells hear half of that
BRIGHT_GAIN = 2  # the bright cells hear both global inhibitors twice over

STRAIGHT_STEPS, DIAGONAL_STEPS = 3, 4
LEAST_DEPTH_PER_SIZE = 14 / 30
LEAST_BRIGHT_DEPTH_PER_SIZE = 9 / 30
SMOOTHING_TAPS = np.array([1, 2, 2, 2, 1])  # down, and across
SMOOTHING_SUM = int(SMOOTHING_TAPS.sum()) ** 2
SMOOTHING_SPACING_PER_SIZE = 1 / 30
MOST_LEVELS = 64
LEAST_DEPTH_PER_LEVEL = 2
MOST_DEPTH_PER_LEVEL = 10  # with much more, the pulse that clears the sheet would overflow a current
DEPTH_PER_LEVEL_PER_SIZE = 1 / 15
LEAD_LAG = 9 / 8  # a summit leads only if no wave reaches it before the flood has sunk by a ninth

# The step at which each population fires. The input comes at step 0.
POOL_STEP = 2
RUNG_STEP = 4
INHIBITOR_STEP = 5
ON_STEP = 6
FIGURE_STEP = 7
FIRST_GROUND_STEP = 10
GROUND_HOP_STEPS = 2
STEPS_FROM_GROUND_TO_REPORT = 5
STEPS_FROM_REPORT_TO_INSIDE = 2
STEPS_FROM_DEPTH_TO_FRONT = 2  # the front passes a pixel its depth and this many steps after `inside`


def on_vth(params: ObjectParameters) -> int:
    """The threshold of the ON cells."""
    return round(params.threshold * UNITS_PER_GREY_LEVEL)


@dataclass(frozen=True, eq=False)
class Gauge:
    """Reads a level that `quorum` of its probes exceed, and inhibits by `share` of it.

    The probes of rung k fire where (gains[k] · heard) >> RUNG_BITS is above `vth`.
    """

    gains: Array
    vth: int
    quorum: int
    share: float

    @property
    def weights(self) -> Array:
        """Each rung's weight. Those that fire add up to `share` of a level midway to the next rung."""
        levels = ((self.vth + 1) << RUNG_BITS) / abs(self.gains) * 2 ** (0.5 / RUNGS_PER_OCTAVE)
        return np.diff(np.rint(self.share * levels / 2**READING_BITS), prepend=0).astype(np.int64)


@dataclass(frozen=True)
class Wiring:
    height: int
    width: int
    params: ObjectParameters

    def _scaled(self, per_size: float, least: int = 1) -> int:
        return max(least, round(per_size * self.params.size_px))

    @property
    def plane(self) -> tuple[int, int, int]:
        return 1, self.height, self.width

    @property
    def pixels(self) -> int:
        return self.height * self.width

    @property
    def pool_taps(self) -> Array:
        """The pool's weights along one axis: whole numbers, as even as can be, that add up to 2^POOL_BITS."""
        taps = 2 * self._scaled(POOL_REACH_PER_SIZE) + 1
        return np.diff(np.rint(np.linspace(0, 2**POOL_BITS, taps + 1))).astype(np.int32)

    @property
    def pool_weight(self) -> int:
        """The weight from a pool onto its crest cell, in units of 2^-POOL_BITS."""
        return -round(self.params.local_share * (1 << POOL_BITS))

    @property
    def probe_spacing(self) -> int:
        return self._scaled(PROBE_SPACING_PER_SIZE, LEAST_PROBE_SPACING_PX)

    @property
    def probe_shape(self) -> tuple[int, int]:
        return ceil(self.height / self.probe_spacing), ceil(self.width / self.probe_spacing)

    @property
    def noise_gauge(self) -> Gauge:
        """Objects only raise the contrast, so how far it falls below zero is a measure of noise and texture."""
        rows, columns = self.probe_shape
        return Gauge(-RUNG_GAINS, NOISE_RUNG_VTH, ceil(rows * columns / PROBES_PER_NOISY_PROBE), NOISE_SHARE)

    @property
    def peak_gauge(self) -> Gauge:
        return Gauge(RUNG_GAINS, PEAK_RUNG_VTH, 1, self.params.peak_share)

    @property
    def open_reach(self) -> int:
        """Background is no hole if it has a pixel with no figure within this many rows and columns."""
        return self._scaled(1 / 2)

    @property
    def least_depth(self) -> int:
        """The depth from which a pixel may start an object's wave."""
        return self._scaled(LEAST_DEPTH_PER_SIZE)

    @property
    def least_bright_depth(self) -> int:
        """A bright pixel may lead from here on, since a small thing is less likely to be noise if it is bright."""
        return max(self._scaled(LEAST_BRIGHT_DEPTH_PER_SIZE), self.least_depth - MAX_DELAY)  # one synapse spans both

    @property
    def most_depth(self) -> int:
        """The depth at which the inward wave is stopped."""
        if not self.params.split:
            return self.least_depth + 1
        return self.gate_span // SMOOTHING_SUM

    @property
    def smoothing_spacing(self) -> int:
        return self._scaled(SMOOTHING_SPACING_PER_SIZE)

    @property
    def veto(self) -> int:
        """Inhibition that outweighs the smoothed depth of any pixel that is too shallow to lead."""
        if not self.params.split:
            return 1
        reach = len(SMOOTHING_TAPS) // 2 * self.smoothing_spacing
        return synaptic_weight(SMOOTHING_SUM * (self.least_depth + DIAGONAL_STEPS * reach))

    @property
    def _levels(self) -> int:
        """The sheet's levels: a power of two, so that one synapse can hold their sum. Small objects need fewer."""
        return min(MOST_LEVELS, 2 ** ceil(log2(2 * self.params.size_px)))

    @property
    def _gate_unit(self) -> int:
        depth_per_level = min(DEPTH_PER_LEVEL_PER_SIZE * self.params.size_px, MOST_DEPTH_PER_LEVEL)
        return synaptic_weight(round(SMOOTHING_SUM * max(depth_per_level, LEAST_DEPTH_PER_LEVEL)))

    @property
    def _lead_unit(self) -> int:
        return synaptic_weight(ceil(self._gate_unit * LEAD_LAG))

    @property
    def gate_span(self) -> int:
        """The inhibition from which a gate's smoothed depth is taken away."""
        return self._levels * self._gate_unit * self.params.split

    @property
    def lead_span(self) -> int:
        return self._levels * self._lead_unit * self.params.split

    @property
    def sheet(self) -> LevelledSheet:
        """Without `split` it has one level, at which every gate opens."""
        if not self.params.split:
            return LevelledSheet(self.height, self.width, levels=1)
        units = {"gate_unit": self._gate_unit, "lead_unit": self._lead_unit}
        return LevelledSheet(self.height, self.width, self._levels, deepest=self.lead_span + self.veto, **units)

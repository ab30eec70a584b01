"""The weights that turn edge spikes into the wave sheet's levels. With e a pixel's edge spikes in a frame:

    gate = e, blurred by [1, 2, 1]/4 both ways
    lead = coarseness · (threshold + centre · (local_inhibition · mean e nearby + global_inhibition · mean e))

Each leader pools the block of pixels around it, and nearby is 5×5 blocks. `centre` grows towards the frame.
"""

from dataclasses import dataclass
from functools import cached_property
from math import floor, log2
from typing import NamedTuple

import numpy as np

from bridge.chip.levelled_sheet import LevelledSheet
from bridge.chip.limits import WEIGHT_EXP_RANGE
from bridge.chip.weights import in_8_bits
from bridge.core.activity import Array
from bridge.networks.regions.parameters import SheetParameters

GATE_BLUR = np.array([1, 2, 1])
GATE_UNITS_PER_SPIKE = int(GATE_BLUR.sum()) ** 2
LEAD_UNITS_PER_SPIKE = 64  # also what a pool keeps of its precision, where it has that many pixels
NEARBY_BLOCKS = 5
BLOCKS_PER_GROUP = 256  # the whole picture is pooled in two stages, since one synapse divides by no more than this
MEAN_DISTANCE_FROM_CENTRE = 2 / 3  # of a picture's pixels, where the frame is at 1
STEPS_FROM_STROBE_TO_START = 4


class Weights(NamedTuple):
    """The weights of one synapse onto each leader, as mantissa·2^exponent."""

    mantissas: Array
    exponent: int

    def inhibition(self, payload: Array | float) -> Array:
        """Lava rounds a negative sum down, so its size is rounded up."""
        return np.asarray(np.ceil(self.mantissas * payload * 2.0**self.exponent), np.int64)


def _halvings(payload_per_spike: float) -> int:
    """How often a pool's sum is halved, to keep its payload small."""
    return min(max(floor(log2(payload_per_spike / LEAD_UNITS_PER_SPIKE)), 0), -WEIGHT_EXP_RANGE[0])


@dataclass(frozen=True)
class Pooling:
    height: int
    width: int
    params: SheetParameters

    @property
    def doublings(self) -> int:
        """The stages that sum over time. Each adds a delayed copy of the last, until one payload covers the frame."""
        return (self.params.duration_ms - 1).bit_length()

    @property
    def strobe_step(self) -> int:
        """When the strobe fires, so as to meet the frame's last edge spikes at the last of those stages."""
        return self.params.duration_ms + self.doublings

    @property
    def start_step(self) -> int:
        return self.strobe_step + STEPS_FROM_STROBE_TO_START

    @cached_property
    def sheet(self) -> LevelledSheet:
        """A sheet with levels enough to open the gate of a pixel that fired at every step."""
        params = self.params
        gate_unit = round(GATE_UNITS_PER_SPIKE * params.level_spikes)
        lead_unit = gate_unit * LEAD_UNITS_PER_SPIKE // GATE_UNITS_PER_SPIKE
        levels = GATE_UNITS_PER_SPIKE * params.duration_ms // gate_unit + 1
        deepest = max(self._most_inhibition(), levels * lead_unit)
        return LevelledSheet(self.height, self.width, levels, params.leader_spacing_px, gate_unit, lead_unit, deepest)

    def block_bounds(self, length: int) -> Array:
        """Along a side, where each leader's block starts, and where the last one stops."""
        spacing = self.params.leader_spacing_px
        return np.asarray((spacing * np.arange(-(-length // spacing) + 1) - spacing // 2).clip(0, length))

    def _pixels_within(self, reach_blocks: int) -> Array:
        """For each leader, how many pixels lie in the blocks up to that far from its own."""
        sides = []
        for bounds in map(self.block_bounds, (self.height, self.width)):
            block, blocks = np.arange(len(bounds) - 1), len(bounds) - 1
            sides.append(bounds[(block + reach_blocks + 1).clip(max=blocks)] - bounds[(block - reach_blocks).clip(0)])
        return np.asarray(np.outer(*sides))

    @property
    def most_spikes_in_a_block(self) -> int:
        return int(self._pixels_within(0).max()) * self.params.duration_ms

    @cached_property
    def _pixels_nearby(self) -> Array:
        return self._pixels_within(NEARBY_BLOCKS // 2)

    @cached_property
    def _pixels_pooled(self) -> int:
        return int(self.block_bounds(self.height)[-1] * self.block_bounds(self.width)[-1])

    @property
    def groups(self) -> int:
        return -(-self._pixels_nearby.size // BLOCKS_PER_GROUP)

    @property
    def nearby_halvings(self) -> int:
        return _halvings(self._pixels_nearby.max())

    @property
    def group_halvings(self) -> int:
        return _halvings(self._pixels_pooled / self.groups)

    @property
    def everywhere_halvings(self) -> int:
        return _halvings(self._pixels_pooled / 2**self.group_halvings)

    @property
    def _everywhere_per_spike(self) -> float:
        """The payload of `everywhere` if each edge neuron fired once."""
        return self._pixels_pooled / 2.0 ** (self.group_halvings + self.everywhere_halvings)

    @property
    def _nearby_per_spike(self) -> Array:
        return self._pixels_nearby / 2.0**self.nearby_halvings

    @property
    def _centre(self) -> Array:
        """Each leader's factor on its inhibition, which grows towards the frame and is 1 on average."""
        spacing = self.params.leader_spacing_px
        down, across = (abs(2 * np.arange(0, side, spacing) / side - 1) for side in (self.height, self.width))
        return np.asarray(1 + self.params.centre_bias * (np.maximum.outer(down, across) - MEAN_DISTANCE_FROM_CENTRE))

    @cached_property
    def lead_weights(self) -> dict[str, Weights]:
        """The inhibition of each leader, by the population that sends it.

        The first leader has none of these. It leads at the last level, so that a picture in which no other leader's
        turn comes is still one region.
        """
        params, centre = self.params, self._centre
        spikes_per_payload = {
            "start": np.full(centre.shape, params.threshold),
            "nearby": centre * params.local_inhibition / self._nearby_per_spike,
            "everywhere": centre * params.global_inhibition / self._everywhere_per_spike,
        }
        for weights in spikes_per_payload.values():
            weights[0, 0] = 0
        scale = LEAD_UNITS_PER_SPIKE * params.coarseness
        return {name: Weights(*in_8_bits(scale * weights)) for name, weights in spikes_per_payload.items()}

    def lead_inhibition(self, nearby: Array, everywhere: float) -> Array:
        """The inhibition of each leader, from the payloads of those two pools."""
        payloads: dict[str, Array | float] = {"start": 1, "nearby": nearby, "everywhere": everywhere}
        return np.asarray(sum(weights.inhibition(payloads[name]) for name, weights in self.lead_weights.items()))

    def _most_inhibition(self) -> int:
        """The most that a leader would be inhibited if every edge neuron fired at every step."""
        spikes = self.params.duration_ms
        return int(self.lead_inhibition(spikes * self._nearby_per_spike, spikes * self._everywhere_per_spike).max())

"""The wave sheet with levels: a flood, in which waves spread only as far as the gates have opened.

    start -> tick -> gates ------> recruited <-> pixels -> inhibitor -> clock -> the arbiter -> chosen -> recruited
              ^  |     |                           |                                ^    |
              |  |     v                           v                                |    v
              |  +-> candidates -------------> dismissed ---------------------------+  settled -> clear -> done
              +--------------------------------------------------------------------------+

Each tick opens one more level. The waves that wait at those gates run on. Then the arbiter of `wave_sheet` starts a
wave at each candidate that none has reached, one at a time in raster order. When none is left, `settled` asks for the
next tick. After the last level, `clear` fires every latch, which resets it, and keeps those spikes from `pixels`.
"""

from dataclasses import dataclass

import numpy as np

from bridge.chip.bundles import one_to_all, one_to_one
from bridge.chip.circuit import SCALE, STATE_LIMIT, Circuit, Population, Source
from bridge.chip.connections import Bundle, Convolution
from bridge.chip.parts import Part, latches
from bridge.chip.wave_sheet import (
    FOUR_NEIGHBOURS,
    STEPS_FROM_CLOCK_TO_DONE,
    STEPS_FROM_WAVE_TO_CLOCK,
    WaveSheet,
    spread,
)
from bridge.chip.weights import mantissa_and_exponent, synaptic_weight
from bridge.core.activity import Array, Spikes, spikes_of_one_neuron

LAYERS = ("gates", "candidates", "pixels", "inhibitor", "tick", "done")  # whose spikes the kernel derives
NEIGHBOURS = int(FOUR_NEIGHBOURS.sum())

HOP_STEPS = 2
STEPS_FROM_START_TO_TICK = 1
STEPS_FROM_TICK_TO_GATES = 1  # and from `clear`
STEPS_FROM_TICK_TO_CANDIDATES = 2  # and from `clear`
STEPS_FROM_TICK_TO_WAVE = 3
STEPS_FROM_PIXELS_TO_INHIBITOR = 2
STEPS_FROM_CLOCK_TO_LEADER = 9
STEPS_FROM_CLOCK_TO_CLEAR = STEPS_FROM_CLOCK_TO_DONE + 1  # the arbiter's last neuron is `settled` here
STEPS_FROM_CLOCK_TO_TICK = STEPS_FROM_CLOCK_TO_CLEAR + 1
STEPS_FROM_CLEAR_TO_DONE = 4


@dataclass(frozen=True)
class LevelledSheet:
    """A pixel has two levels: its gate, from which a wave may recruit it, and its lead, from which it may start one.

    Levels count from 0, and one of `levels` or more never comes. They arrive as inhibition of the populations `gates`
    and `candidates`, in any spikes that are sent by the step of the start, and whose running total is never positive.

    Arguments:
        leader_spacing: only pixels in every so-manyth row and column, from the first, have a lead.
        gate_unit, lead_unit: the inhibition that makes one level; a remainder does not count.
        deepest: the most inhibition that one neuron gets in a frame, where that is more than `levels` units.
    """

    height: int
    width: int
    levels: int
    leader_spacing: int = 1
    gate_unit: int = 1
    lead_unit: int = 1
    deepest: int = 0

    def __post_init__(self) -> None:
        for unit in (self.gate_unit, self.lead_unit):
            if synaptic_weight(unit) != unit:
                raise ValueError(f"no synapse has the weight {unit}, so it cannot be the unit of a level")
        span = synaptic_weight(self.levels * max(self.gate_unit, self.lead_unit))
        if (clearing := span + synaptic_weight(max(self.deepest, span) + 1)) >= STATE_LIMIT // SCALE:
            raise ValueError(f"clearing this sheet takes an input of {clearing:,}, which would wrap a current around")

    @property
    def leader_shape(self) -> tuple[int, int]:
        return -(-self.height // self.leader_spacing), -(-self.width // self.leader_spacing)

    @property
    def _pixels(self) -> WaveSheet:
        return WaveSheet(self.height, self.width)

    @property
    def _leaders(self) -> WaveSheet:
        return WaveSheet(*self.leader_shape)

    def _at_leaders(self, source: str, target: str, weight: int) -> Convolution:
        """A synapse from each pixel that has a lead to its own neuron among the leaders."""
        mantissa, exponent = mantissa_and_exponent(weight)
        stride = self.leader_spacing, self.leader_spacing
        return Convolution(source, target, np.full((1, 1, 1, 1), mantissa), weight_exp=exponent, stride=stride)

    def _leader_pixel_pairs(self) -> tuple[Array, Array]:
        pixels = np.arange(self._pixels.size).reshape(self.height, self.width)
        return np.arange(self._leaders.size), pixels[:: self.leader_spacing, :: self.leader_spacing].ravel()

    def _level_counters(self, started_by: str) -> Part:
        """A gate or candidate fires at the tick that outweighs its inhibition.

        Its threshold is more than all ticks together, so it fires only once, and only after it has been lifted by
        that much: a gate by the start, and a candidate by its own gate.
        """
        gate_span, lead_span = (synaptic_weight(self.levels * unit) for unit in (self.gate_unit, self.lead_unit))
        pixels, leaders = self._pixels, self._leaders
        return Part(
            [latches("gates", pixels.plane, vth=gate_span), latches("candidates", leaders.plane, vth=lead_span)],
            [
                one_to_all(started_by, "gates", pixels.size, gate_span, delay=1),
                one_to_all("tick", "gates", pixels.size, self.gate_unit),
                one_to_all("clear", "gates", pixels.size, max(self.deepest, gate_span) + 1),
                self._at_leaders("gates", "candidates", lead_span),
                one_to_all("tick", "candidates", leaders.size, self.lead_unit, delay=1),
                one_to_all("clear", "candidates", leaders.size, max(self.deepest, 1), delay=1),
            ],
        )

    def _waves(self) -> Part:
        """A pixel is recruited once its gate has opened and a neighbour has fired, in either order, or it is chosen.

        Its neighbours alone cannot do that, so it happens once.
        """
        pixels, leaders = self._pixels, self._leaders
        return Part(
            [latches("recruited", pixels.plane, vth=NEIGHBOURS), Population("pixels", pixels.plane, vth=0)],
            [
                one_to_one("gates", "recruited", pixels.size, NEIGHBOURS),
                Convolution("pixels", "recruited", FOUR_NEIGHBOURS, padding=(1, 1)),
                Bundle("chosen", "recruited", self._leader_pixel_pairs, leaders.size, fan_in=1, weight=1),
                one_to_all("clear", "recruited", pixels.size, 1, delay=1),  # meets the cleared gate's spike
                one_to_one("recruited", "pixels", pixels.size, 1),
                one_to_all("clear", "pixels", pixels.size, -1, delay=2),
            ],
        )

    def _arbiter(self) -> Part:
        """A candidate waits until its pixel has fired. The first is chosen where its row and column cross."""
        leaders = self._leaders
        own = Part(
            [latches("dismissed", leaders.plane, vth=1), Population("chosen", leaders.plane, vth=1)],
            [
                one_to_one("candidates", "dismissed", leaders.size, 1),
                self._at_leaders("pixels", "dismissed", 1),
                one_to_all("clear", "dismissed", leaders.size, 1, delay=2),  # meets the cleared candidate's spike
                spread("first_row", "chosen", leaders.row_of_pixel, 1, delay=3),
                spread("first_column", "chosen", leaders.column_of_pixel, 1),
            ],
        )
        return Part.joined(
            own,
            leaders.row_arbiter(enlisted_by="candidates", dismissed_by="dismissed", none_left="settled"),
            leaders.column_arbiter(enlisted_by="candidates", dismissed_by="dismissed"),
        )

    def _ticks(self, started_by: str) -> Part:
        """`clear` counts the levels that have settled, and takes the place of the tick after the last."""
        own = Part(
            [Population("tick", 1, vth=0), latches("clear", 1, vth=self.levels - 1), Population("done", 1, vth=0)],
            [
                one_to_one(started_by, "tick", 1, 1),
                one_to_one("settled", "tick", 1, 1, delay=1),
                one_to_one("settled", "clear", 1, 1),
                one_to_one("clear", "tick", 1, -1),
                one_to_one("clear", "done", 1, 1, delay=STEPS_FROM_CLEAR_TO_DONE - 1),
            ],
        )
        # A tick reaches the clock together with the inhibitor's veto, if it has set a wave going.
        to_clock = STEPS_FROM_TICK_TO_WAVE + STEPS_FROM_WAVE_TO_CLOCK
        return Part.joined(own, self._pixels.clock(started_by="tick", delay=to_clock - 1))

    def parts(self, started_by: str) -> Part:
        """The whole sheet, to join to the neurons that give it levels. `started_by` is one neuron, which fires once."""
        return Part.joined(self._level_counters(started_by), self._waves(), self._arbiter(), self._ticks(started_by))

    def most_steps(self) -> int:
        """The longest frame that starts at step 0: every leader starts a wave, and every hop takes a single pixel."""
        per_level = STEPS_FROM_TICK_TO_WAVE + STEPS_FROM_WAVE_TO_CLOCK + STEPS_FROM_CLOCK_TO_TICK
        per_leader = STEPS_FROM_CLOCK_TO_LEADER + STEPS_FROM_WAVE_TO_CLOCK
        flood = self.levels * per_level + self._leaders.size * per_leader + self._pixels.size * HOP_STEPS
        return STEPS_FROM_START_TO_TICK + flood + STEPS_FROM_CLEAR_TO_DONE

    def for_levels(self) -> Circuit:
        """The sheet whose levels are the payloads of the inputs `gate` and `lead`; see `input_spikes`."""
        pixels, leaders = self._pixels, self._leaders
        inputs = [
            Source("gate", pixels.plane, self.levels, pixels.size),
            Source("lead", leaders.plane, self.levels, leaders.size),
            Source("start", (1,), 1, 1),
        ]
        inhibition = [
            one_to_one("gate", "gates", pixels.size, -self.gate_unit),
            one_to_one("lead", "candidates", leaders.size, -self.lead_unit),
        ]
        whole = Part.joined(self.parts(started_by="start"), Part([], inhibition, inputs))
        return whole.circuit(self.most_steps(), stop_on="done")

    def bounded(self, gate: Array, lead: Array) -> tuple[Array, Array]:
        """The gates and leads, checked for shape and clipped to between 0 and `levels`, which stands for never."""
        if (gate.shape, lead.shape) != ((self.height, self.width), self.leader_shape):
            raise ValueError(f"levels of the shapes {gate.shape} and {lead.shape} do not suit {self}")
        return gate.astype(np.int32, copy=False).clip(0, self.levels), lead.astype(np.int32).clip(0, self.levels)

    def input_spikes(self, gate: Array, lead: Array) -> dict[str, Spikes]:
        """One frame for the circuit of `for_levels`, all at step 0."""
        gate, lead = self.bounded(gate, lead)
        return {"gate": Spikes.at_step(0, gate), "lead": Spikes.at_step(0, lead), "start": spikes_of_one_neuron([0])}

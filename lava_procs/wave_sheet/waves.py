"""A frame of the levelled wave sheet: the circuit's own spikes, derived in time and memory linear in the pixels."""

from dataclasses import dataclass

import numpy as np

from bridge.chip import levelled_sheet as circuit
from bridge.chip.levelled_sheet import LevelledSheet
from bridge.chip.wave_labels import SILENT, single_spikes
from bridge.chip.wave_sheet import STEPS_FROM_WAVE_TO_CLOCK
from bridge.core.activity import Array, Spikes, spikes_of_one_neuron
from lava_procs.wave_sheet import kernels

TIMETABLE = kernels.Timetable(
    hop=circuit.HOP_STEPS,
    tick_to_wave=circuit.STEPS_FROM_TICK_TO_WAVE,
    wave_to_clock=STEPS_FROM_WAVE_TO_CLOCK,
    clock_to_leader=circuit.STEPS_FROM_CLOCK_TO_LEADER,
    clock_to_tick=circuit.STEPS_FROM_CLOCK_TO_TICK,
)


@dataclass(frozen=True, eq=False)
class Waves:
    spike_step: Array  # H×W, or SILENT
    tick_steps: Array
    clear_step: int
    gate: Array
    lead: Array  # no lower than the gate

    @property
    def steps(self) -> int:
        """The frame's length. Its last step is that of `done`'s spike."""
        return self.clear_step + circuit.STEPS_FROM_CLEAR_TO_DONE + 1

    def _counter_spikes(self, levels: Array, latency: int) -> Spikes:
        """Each neuron fires after the tick of its level, if that comes, and again when it is cleared."""
        reached = np.flatnonzero(levels < len(self.tick_steps))
        opening = Spikes.from_events(self.tick_steps[levels.flat[reached]], reached)
        return Spikes.joined([opening, Spikes.at_step(self.clear_step, np.ones(levels.size, bool))]).later(latency)

    def spikes(self) -> dict[str, Spikes]:
        """The spikes of each of the sheet's `LAYERS`."""
        pixels = single_spikes(self.spike_step)
        return {
            "gates": self._counter_spikes(self.gate, circuit.STEPS_FROM_TICK_TO_GATES),
            "candidates": self._counter_spikes(self.lead, circuit.STEPS_FROM_TICK_TO_CANDIDATES),
            "pixels": pixels,
            "inhibitor": spikes_of_one_neuron(np.unique(pixels.steps) + circuit.STEPS_FROM_PIXELS_TO_INHIBITOR),
            "tick": spikes_of_one_neuron(self.tick_steps),
            "done": spikes_of_one_neuron([self.steps - 1]),
        }


def derive_waves(sheet: LevelledSheet, gate: Array, lead: Array, start_step: int = 0) -> Waves:
    """`gate` and `lead` are levels, not inhibition. The sheet's start fires at `start_step`."""
    gate, lead = sheet.bounded(gate, lead)
    np.maximum(lead, gate[:: sheet.leader_spacing, :: sheet.leader_spacing], out=lead)
    leaders, level_starts = kernels.sort_by_level(lead.ravel(), sheet.levels)
    bordered = np.full((sheet.height + 2, sheet.width + 2), kernels.TOUCHED, np.int32)
    bordered[1:-1, 1:-1] = gate
    spike_step = np.full(bordered.shape, SILENT, np.int32)
    first_tick = start_step + circuit.STEPS_FROM_START_TO_TICK
    ticks = kernels.flood(bordered, spike_step, leaders, level_starts, sheet.leader_spacing, first_tick, TIMETABLE)
    clear_step = int(ticks[-1]) - circuit.STEPS_FROM_CLOCK_TO_TICK + circuit.STEPS_FROM_CLOCK_TO_CLEAR
    return Waves(spike_step[1:-1, 1:-1].copy(), ticks[:-1], clear_step, gate, lead)

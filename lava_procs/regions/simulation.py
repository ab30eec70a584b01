"""Run the pooling and the sheet, alone or behind the edge network.

A whole frame's waves are derived. In lock-step the sheet's neurons are stepped, as their circuit on the engine.
"""

from collections.abc import Iterator, Mapping

import numpy as np

from bridge.chip.circuit import SCALE
from bridge.chip.wave_labels import labels_of_waves
from bridge.core.activity import Activity, Array, CircuitProbe, Probe
from bridge.core.errors import InputError
from bridge.networks.regions.parameters import RegionParameters, SheetParameters
from bridge.networks.regions.wiring import Pooling
from lava_procs.edges.simulation import EdgeSimulation
from lava_procs.engine.inputs import pack_inputs
from lava_procs.engine.stepping import Stepper
from lava_procs.engine.wiring import wire
from lava_procs.regions.pooling import gate_and_lead
from lava_procs.simulation import Simulation
from lava_procs.wave_sheet.waves import derive_waves


def _pooling(counts: Array, params: SheetParameters) -> Pooling:
    if counts.max() > params.duration_ms:  # its gate would never open
        raise InputError(
            f"RegionSheet.a_in takes at most duration_ms={params.duration_ms} spikes a pixel in a frame, but got "
            f"{counts.max()}; give it the duration_ms of the edge network"
        )
    return Pooling(counts.shape[0], counts.shape[1], params)


def flooded(edges: Activity, params: SheetParameters, record: bool) -> Activity:
    """The edge network's activity, followed by the sheet's."""
    counts = edges.outputs["strength"]
    pooling = _pooling(counts, params)
    waves = derive_waves(pooling.sheet, *gate_and_lead(pooling, counts), pooling.start_step)
    spikes = edges.spikes | waves.spikes() if record else {}
    return Activity(waves.steps, {"spike_step": waves.spike_step, "strength": counts}, spikes, edges.traces)


def _stepped_flood(counts: Array, params: SheetParameters, v: Array) -> Iterator[Array]:
    """The spikes of `pixels`, from the step after the edges' last. Reads and updates `recruited`'s potentials, v."""
    pooling = _pooling(counts, params)
    for _ in range(params.duration_ms, pooling.start_step):
        yield np.zeros(v.shape, bool)
    circuit = pooling.sheet.for_levels()
    levels = pack_inputs(circuit, pooling.sheet.input_spikes(*gate_and_lead(pooling, counts)), circuit.steps)
    stepper = Stepper(circuit, wire(circuit), CircuitProbe(["pixels"]))
    for step in range(circuit.steps):
        stepper.set_potentials("recruited", np.rint(SCALE * v.ravel()))
        is_done = stepper.run_until(step + 1, levels)
        v[...] = stepper.potentials("recruited").reshape(v.shape) / SCALE
        spikes = np.zeros(v.shape, bool)
        spikes.flat[stepper.recorder.take(step + 1).spikes["pixels"].neurons] = True
        yield spikes
        if is_done:
            return


class SheetSimulation(Simulation[SheetParameters]):
    """The stimulus is the edge spikes so far: a whole frame's, or in lock-step those of its first step."""

    is_listening = False

    def run(self, probe: Probe) -> Activity:
        return flooded(Activity(self.params.duration_ms, {"strength": self.stimulus}), self.params, probe.spikes)

    def frame_output(self, outputs: Mapping[str, Array]) -> Array:
        return labels_of_waves(outputs["spike_step"])[0]

    def hear(self, spikes: Array) -> None:
        """What arrives for the next of `lock_steps`."""
        if self.is_listening:
            self.stimulus = self.stimulus + spikes

    def lock_steps(self) -> Iterator[Array]:
        """A frame lasts a whole number of the edge network's, so that the next starts together with one of those."""
        silent, duration = np.zeros(self.v.shape, bool), self.params.duration_ms
        for step in range(duration):
            self.is_listening = step < duration - 1
            yield silent
        steps = 0
        for spikes in _stepped_flood(self.stimulus, self.params, self.v):
            steps += 1
            yield spikes
        for _ in range(-steps % duration):
            yield silent


class RegionSimulation(Simulation[RegionParameters]):
    def run(self, probe: Probe) -> Activity:
        return flooded(EdgeSimulation(self.stimulus, self.params.edges).run(probe), self.params, probe.spikes)

    def frame_output(self, outputs: Mapping[str, Array]) -> Array:
        return labels_of_waves(outputs["spike_step"])[0]

    def lock_steps(self) -> Iterator[Array]:
        counts = np.zeros(self.v.shape, np.int32)
        for spikes in EdgeSimulation(self.stimulus, self.params.edges).lock_steps():
            counts += spikes
            yield np.zeros(self.v.shape, bool)
        yield from _stepped_flood(counts, self.params, self.v)

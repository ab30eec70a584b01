"""Run the network a frame at a time by its kernels, or a step at a time as its circuit on the engine."""

from collections.abc import Iterator, Mapping

from bridge.chip.circuit import SCALE
from bridge.core.activity import Activity, Array, CircuitProbe, Probe
from bridge.networks.objects.blueprint import read_objects
from bridge.networks.objects.circuit import ObjectMapping
from bridge.networks.objects.parameters import ObjectParameters
from bridge.networks.objects.wiring import on_vth
from lava_procs.objects.frame import derive_frame
from lava_procs.simulation import Simulation


class ObjectSimulation(Simulation[ObjectParameters]):
    def run(self, probe: Probe) -> Activity:
        return derive_frame(self.stimulus, self.params, probe.spikes)

    def frame_output(self, outputs: Mapping[str, Array]) -> Array:
        return read_objects(outputs["spike_step"]).labels

    def lock_steps(self) -> Iterator[Array]:
        from lava_procs.engine.inputs import pack_inputs  # whole frames need none of the engine
        from lava_procs.engine.stepping import Stepper
        from lava_procs.engine.wiring import group_names, wire

        circuit, output = ObjectMapping().build(self.stimulus, self.params), ObjectMapping.output
        tables, given = wire(circuit), pack_inputs(circuit, circuit.input_spikes(), circuit.steps)
        stepper, has_ended = Stepper(circuit, tables, CircuitProbe([output])), False
        on_cells = group_names(circuit).index("on")
        while not has_ended:
            # The user may have set either Var since the last step.
            tables.groups["threshold"][on_cells] = SCALE * on_vth(self.params)
            if self.v.any():
                stepper.set_potentials(output, self.v.ravel())
            has_ended = stepper.run_until(stepper.step + 1, given)
            self.v[...] = stepper.potentials(output).reshape(self.v.shape)
            yield stepper.recorder.take(stepper.step).spikes[output].counts(self.v.size).reshape(self.v.shape)

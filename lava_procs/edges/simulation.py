"""The edge network, a frame or a step at a time."""

from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np

from bridge.core.activity import Activity, Array, Probe
from bridge.networks.edges.parameters import EdgeParameters
from lava_procs.edges import neuron
from lava_procs.edges.contour_layers import ContourLayers
from lava_procs.edges.filter_layer import FilterLayer
from lava_procs.edges.kernels.neurons import V
from lava_procs.edges.output_layer import OutputLayer
from lava_procs.simulation import Simulation, Step, record_steps

LaterLayers = OutputLayer | ContourLayers


class EdgeSimulation(Simulation[EdgeParameters]):
    def __init__(self, stimulus: Array, params: EdgeParameters) -> None:
        super().__init__(stimulus.reshape(-1, *stimulus.shape[-2:]), params)
        self._later = self._later_layers()

    def _later_layers(self) -> LaterLayers:
        """What follows the filters, at rest."""
        return (ContourLayers if self.params.thin else OutputLayer)(self.stimulus.shape, self.params)

    def run(self, probe: Probe) -> Activity:
        activity = self._later.run(FilterLayer(self.stimulus, self.params, probe.spikes), probe.spikes)
        if probe.traces:
            _, activity.traces = record_steps(self._steps(self._later_layers()), Probe(traces=probe.traces))
        return activity

    def frame_output(self, outputs: Mapping[str, Array]) -> Array:
        """Contours go out as plain spikes, which other networks take for an edge map."""
        return outputs["strength"].clip(max=1) if self.params.thin else outputs["strength"]

    def lock_steps(self) -> Iterator[Array]:
        return (spikes["output"] for spikes, _ in self._steps(self._later))

    @cached_property
    def v(self) -> Array:
        return self._later.v

    def change_threshold(self, stimulus: Array, params: EdgeParameters) -> None:
        super().change_threshold(stimulus, params)
        self._later.params = params

    def _steps(self, later: LaterLayers) -> Iterator[Step]:
        """Every neuron at every step: the output layer's spikes, and each layer's potentials."""
        drives_mv = FilterLayer(self.stimulus, self.params).all_drives_mv()
        filters, pixels = neuron.at_rest(self.params, len(drives_mv[0])), self.stimulus[0].size
        for step in range(self.params.frame_steps):
            is_shown = step < self.params.steps
            filter_spikes = neuron.step(self.params, filters, *drives_mv) if is_shown else np.empty(0, np.int64)
            spikes, potentials = later.step(step, filter_spikes.reshape(-1, pixels))
            yield spikes, {"filters": filters[V], **potentials}

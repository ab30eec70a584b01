"""Take the layers through a frame: the lanes fire, their spikes meet, the pools release, and the axes answer."""

from collections.abc import Iterator, Mapping

import numpy as np

from bridge.core.activity import Activity, Array, Probe, Shape
from bridge.core.jit import in_parallel
from bridge.networks.axes.parameters import AxisParameters
from bridge.networks.axes.wiring import AXIS_LENGTHS, DIRECTIONS_PER_THREAD, EDGE_CHANNELS, as_sent, pool_span, wire
from lava_procs.axes import kernels
from lava_procs.simulation import Simulation, Step, record_steps

SPANS = np.array([(span.start, span.stop) for span in map(pool_span, AXIS_LENGTHS)])


class AxisSimulation(Simulation[AxisParameters]):
    def __init__(self, stimulus: Array, params: AxisParameters) -> None:
        super().__init__(as_sent(stimulus, params), params)
        self.wiring = wire(params)
        self.detector = kernels.Detector(*(getattr(self.wiring, name) for name in kernels.Detector._fields))
        self.pools = self._zeros("pools")

    @classmethod
    def output_shape(cls, stimulus_shape: Shape, params: AxisParameters, lock_step: bool) -> Shape:
        return wire(params).shapes["axes"]

    def run(self, probe: Probe) -> Activity:
        activity = Activity(self.wiring.steps, {})
        if probe.spikes or probe.traces:
            activity.spikes, activity.traces = record_steps(self._steps(activity.outputs), probe)
        else:  # the pools only add, so they can take all steps at once
            kernels.pool(self._detected(1, self.wiring.longest_delay), self.pools)
            arrived = self._arriving(self.pools)
            fired = np.flatnonzero(arrived > self.wiring.threshold)
            activity.outputs = {"pools": self.pools, "neurons": fired, "payloads": arrived.ravel()[fired]}
        return activity

    def frame_output(self, outputs: Mapping[str, Array]) -> Array:
        sent = self._zeros("axes")
        sent.flat[outputs["neurons"]] = outputs["payloads"]
        return sent

    def lock_steps(self) -> Iterator[Array]:
        return (sent["axes"] for sent, _ in self._steps({}))

    def change_threshold(self, stimulus: Array, params: AxisParameters) -> None:
        super().change_threshold(stimulus, params)
        self.wiring = wire(params)

    def _zeros(self, layer: str) -> Array:
        return np.zeros(self.wiring.shapes[layer], np.int32)

    def _detected(self, first_step: int, last_step: int) -> Array:
        sent = self._zeros("detectors")

        def detect(start: int, stop: int) -> None:
            kernels.detect(self.stimulus[start:stop], first_step, last_step, self.detector, sent[start:stop])

        in_parallel(detect, len(sent), DIRECTIONS_PER_THREAD)
        return sent

    def _arriving(self, released: Array) -> Array:
        arrived = self._zeros("axes")
        kernels.sum_pools(released, SPANS, self.wiring.axis_weights, arrived)
        return arrived

    def _steps(self, outputs: dict[str, Array]) -> Iterator[Step]:
        """Leaves in `outputs` what the axis neurons and the pools sent."""
        silence = {layer: self._zeros(layer) for layer in self.wiring.shapes}
        sent = silence
        for step in range(self.wiring.steps):
            sent_before, sent = sent, dict(silence)
            if step == 0:
                sent["lanes"] = self.stimulus[:, :EDGE_CHANNELS].sum(axis=1, dtype=np.int32)
            elif step <= self.wiring.longest_delay:
                sent["detectors"] = self._detected(step, step)
            kernels.pool(sent_before["detectors"], self.pools)
            if step == self.wiring.release_step:
                sent["pools"], self.pools = self.pools, self._zeros("pools")
                outputs["pools"] = sent["pools"]
            if step == self.wiring.release_step + 1:
                self.v += self._arriving(sent_before["pools"])
                sent["axes"] = np.where(self.v > self.wiring.threshold, self.v, 0).astype(np.int32)
                outputs["neurons"] = np.flatnonzero(sent["axes"])
                outputs["payloads"] = sent["axes"].ravel()[outputs["neurons"]]
            yield sent, {"pools": self.pools, "axes": self.v}

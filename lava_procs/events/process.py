"""The noise filter in a user's own graph."""

from dataclasses import replace
from typing import Any

import numpy as np
from lava.magma.core.decorator import implements, requires
from lava.magma.core.model.py.model import PyLoihiProcessModel
from lava.magma.core.model.py.ports import PyInPort, PyOutPort
from lava.magma.core.model.py.type import LavaPyType
from lava.magma.core.process.ports.ports import InPort, OutPort
from lava.magma.core.process.variable import Var
from lava.magma.core.resources import CPU
from lava.magma.core.sync.protocols.loihi_protocol import LoihiProtocol
from numpy.typing import ArrayLike

from bridge.core.activity import Array, Shape
from bridge.core.contract import check_layout
from bridge.core.errors import BackendError, InputError, ParameterError
from bridge.events.filter_wiring import HIGHEST_POTENTIAL, UNITS_PER_EVENT, FilterInput, in_units
from bridge.events.noise_gauge import NoiseGauge
from bridge.events.parameters import EventParameters
from bridge.events.stream import Sensor
from lava_procs.base import AlarmedProcess, checked_shape, one_threshold
from lava_procs.events.neurons import FilterNeurons, compile_kernel
from lava_procs.selection import pin_model


class _Threshold(Var):
    def set(self, value: ArrayLike, idx: None = None) -> None:
        """Checked here, in the user's own process."""
        self.process.params = replace(self.process.params, filter_threshold=one_threshold(value))
        super().set(np.array([self.process.params.filter_threshold]))


class _Potentials(Var):
    def set(self, value: ArrayLike, idx: None = None) -> None:
        events = np.asarray(value, float)
        in_range = (events >= 0) & (events <= HIGHEST_POTENTIAL / UNITS_PER_EVENT)
        if events.size not in (1, np.prod(self.shape)) or not in_range.all():
            raise ParameterError(f"v takes numbers from 0 to below 16, with the shape {self.shape}")
        super().set(np.resize(events, self.shape))


class EventFilter(AlarmedProcess):
    """An event camera's noise filter: a spiking neuron for each polarity and pixel. It runs on the CPU.

    Each Lava step is 1 ms. In it, in this order:

        v <- v·exp(-1 ms / τ), rounded down to 1/4096
        v <- v + 1 for each of the eight neighbours that has an event, and whose last is filter_quiet_ms old or more
        spike, if the neuron has an event of its own and v >= threshold; v is not reset, and stays below 16

    Ports, both 2×H×W with the darkening events first:
        a_in: how many events each pixel has in this step.
        s_out: 1 where they pass, in the same step.

    Vars, which Monitor can probe and `set` changes between runs:
        v: the potentials after the last step, in events.
        threshold: filter_threshold, with shape (1,).

    Arguments:
        shape: (2, H, W).
        filter_threshold: from 0, which passes all, to 15 events.
        filter_tau_ms: τ, from 2 to 1000 ms. By default host code in the Process sets it from the noise rate.
        filter_quiet_ms: from 1 to 1000 ms. It keeps a hot pixel from supporting its neighbours.
        name: Lava's name for the Process.

    Example:
        process = EventFilter(shape=(2, 180, 240), filter_tau_ms=30)
    """

    def __init__(
        self,
        *,
        shape: Shape,
        filter_threshold: float = EventParameters.filter_threshold,
        filter_tau_ms: float | None = None,
        filter_quiet_ms: int = EventParameters.filter_quiet_ms,
        name: str | None = None,
    ) -> None:
        self.params = EventParameters(
            filter_threshold=filter_threshold, filter_tau_ms=filter_tau_ms, filter_quiet_ms=filter_quiet_ms
        )
        shape = checked_shape(shape)
        check_layout(shape, [(2, "H", "W")])
        compile_kernel()
        super().__init__(name=name, sensor=Sensor(shape[2], shape[1]), params=self.params)
        self.a_in = InPort(shape=shape)
        self.s_out = OutPort(shape=shape)
        self.v = _Potentials(shape=shape, init=0)
        self.threshold = _Threshold(shape=(1,), init=np.array([self.params.filter_threshold]))
        pin_model(self, FilterStepModel)

    def refuse_a_chip(self) -> None:
        """Called under a chip's run configuration, where Lava would use the CPU without a word."""
        raise BackendError("EventFilter runs on the CPU alone, since stock LIF neurons cannot express it")


@implements(proc=EventFilter, protocol=LoihiProtocol)
@requires(CPU)
class FilterStepModel(PyLoihiProcessModel):
    a_in: PyInPort = LavaPyType(PyInPort.VEC_DENSE, np.float32)  # so that a fraction is seen, not truncated
    s_out: PyOutPort = LavaPyType(PyOutPort.VEC_DENSE, np.int32)
    v: Array = LavaPyType(np.ndarray, np.float32)  # which holds any potential exactly
    threshold: Array = LavaPyType(np.ndarray, float)

    def __init__(self, proc_params: Any) -> None:
        super().__init__(proc_params)
        self.neurons = FilterNeurons(proc_params["sensor"], proc_params["params"])
        self.gauge = NoiseGauge(proc_params["sensor"], proc_params["params"])

    def run_spk(self) -> None:
        arrived = self.a_in.recv().ravel()
        sent = np.zeros(self.v.shape, np.int32)
        try:
            sent.flat[self._passing(arrived)] = 1
        except Exception as error:
            self.proc_params["alarm"].ring(error)
            self._req_stop = True
        self.s_out.send(sent)

    def _passing(self, arrived: Array) -> Array:
        neurons = np.flatnonzero(arrived)
        counts = arrived[neurons]
        valid = (counts > 0) & np.isfinite(counts) & (counts == np.rint(counts))
        if not valid.all():
            raise InputError(f"EventFilter.a_in takes counts of events, but got {counts[~valid][0]:g}")
        steps = np.zeros(len(neurons), np.int64)
        self.neurons.v[...] = np.rint(self.v * UNITS_PER_EVENT)  # the user may have set either Var
        self.neurons.threshold = in_units(float(self.threshold[0]))
        fired = self.neurons.run(FilterInput(steps, neurons, self.gauge.follow(steps, neurons, 1)))
        self.v[...] = self.neurons.v / np.float32(UNITS_PER_EVENT)
        return np.asarray(neurons[fired.passed])

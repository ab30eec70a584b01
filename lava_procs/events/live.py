"""The `lava` backend's filter: the neurons of EventFilter in a runtime that stays up for a recording.

A Lava step costs far more than a step of the filter, so here each takes a packet with the events of many.
"""

from typing import Any

import numpy as np

from bridge.core.activity import Activity, Array
from bridge.events.filter_wiring import FilterInput
from bridge.events.parameters import EventParameters
from bridge.events.stream import Sensor
from lava_procs.events.neurons import FilterNeurons, Fired, compile_kernel
from lava_procs.service import Service, ServiceModel


class FilterPacketModel(ServiceModel):
    def __init__(self, proc_params: Any) -> None:
        super().__init__(proc_params)
        self.neurons = FilterNeurons(proc_params["sensor"], proc_params["params"])

    def answer(self, request: tuple[FilterInput, bool]) -> tuple[Fired, Array | None]:
        given, wants_potentials = request
        return self.neurons.run(given), self.neurons.v if wants_potentials else None


class LiveFilter:
    fewest_steps = 1

    def __init__(self, sensor: Sensor, params: EventParameters) -> None:
        compile_kernel()
        self._filter = Service(FilterPacketModel, sensor=sensor, params=params)

    def _run(self, given: FilterInput, wants_potentials: bool) -> tuple[Fired, Array]:
        fired, v = self._filter.ask((given, wants_potentials))
        return fired, v

    def passed(self, given: FilterInput) -> Array:
        return self._run(given, wants_potentials=False)[0].passed

    def record(self, given: FilterInput) -> Activity:
        fired, v = self._run(given, wants_potentials=True)
        spikes = {"relays": given.as_spikes(fired.relayed), "filter": given.as_spikes(fired.passed)}
        return Activity(len(given.retention), {"v": v.ravel().astype(np.int64)}, spikes)

    def close(self) -> None:
        self._filter.close()

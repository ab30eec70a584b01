"""The noise filter on each backend. A framework is imported only when its filter is opened."""

from typing import Protocol

from bridge.core.activity import Activity, Array
from bridge.core.errors import InputError
from bridge.core.notes import tell
from bridge.core.parameters import check_name
from bridge.events.filter_wiring import FilterInput
from bridge.events.parameters import EventParameters
from bridge.events.stream import Sensor
from spikevision.catalogue import BACKENDS, CHIP_BACKENDS
from spikevision.memory_limit import LIMIT_BYTES, brian2_bytes

LAVA_BYTES_PER_PIXEL = 64  # with the gauge and the surface


class Filter(Protocol):
    """Starts from rest. Each run goes on from the last."""

    fewest_steps: int  # that are worth a run

    def passed(self, given: FilterInput) -> Array:
        """Whether each event passes."""

    def record(self, given: FilterInput) -> Activity:
        """The spikes of `relays` and `filter`, and the last potentials as the output `v`."""

    def close(self) -> None: ...


def _admit(backend: str, sensor: Sensor) -> None:
    pixels = sensor.width * sensor.height
    in_brian2 = brian2_bytes(neurons=3 * 2 * pixels, synapses=(8 + 2) * 2 * pixels)
    needed_bytes = in_brian2 if backend == "brian2" else LAVA_BYTES_PER_PIXEL * pixels
    if needed_bytes > LIMIT_BYTES:
        raise InputError(
            f"the noise filter of a {sensor.width}×{sensor.height} sensor would need about {needed_bytes / 1e9:,.1f} "
            f"GB on {backend}, above the limit of {LIMIT_BYTES / 1e9:g} GB; check sensor_width and sensor_height"
        )


def open_filter(backend: str, sensor: Sensor, params: EventParameters) -> Filter:
    check_name("backend", backend, BACKENDS)
    _admit(backend, sensor)
    if backend == "brian2":
        from brian_models.events import Brian2Filter

        return Brian2Filter(sensor, params)
    if backend in CHIP_BACKENDS:
        tell(f"the noise filter runs in Lava on the CPU, not on {backend}, since stock LIF neurons cannot express it")
    from lava_procs.events.live import LiveFilter

    return LiveFilter(sensor, params)

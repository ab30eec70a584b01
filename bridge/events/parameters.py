"""How a stream of events becomes frames. Free of NumPy, so that `--help` stays quick."""

from collections.abc import Iterator
from dataclasses import dataclass

from bridge.core.parameters import Parameters, Unused, parameter

SHORTEST_TAU_MS = 2
LONGEST_TAU_MS = 1000


@dataclass(frozen=True)
class EventParameters(Parameters):
    frame_us: int = parameter(10_000, "The time from one frame to the next", "µs", (1, 10**9))
    sensor_width: int = parameter(0, "The camera's width; 0 takes it from the file or the events", "px", (0, 20_000))
    sensor_height: int = parameter(0, "The camera's height; 0 takes it from the file or the events", "px", (0, 20_000))
    time_unit: str = parameter("auto", "The unit of the events' times", choices=("auto", "s", "ms", "us", "ns"))
    columns: str = parameter("auto", "The order of a table's columns, as in t,x,y,p")
    filter_threshold: float = parameter(
        1.6, "What an event's neuron must hold for it to pass; 0 passes all", "events", (0, 15)
    )
    filter_tau_ms: float | None = parameter(
        None, "The filter's time constant; auto follows the noise rate", "ms", (SHORTEST_TAU_MS, LONGEST_TAU_MS)
    )
    filter_quiet_ms: int = parameter(
        10, "An event supports its neighbours only if its pixel's last is this old", "ms", (1, 1000)
    )
    surface_depth: int = parameter(8, "A pixel leaves the surface after this many events near it", "events", (1, 255))
    surface_expiry: float = parameter(
        0.116, "A pixel also leaves after this many events anywhere", "events a pixel", (0.001, 100)
    )

    def unused(self) -> Iterator[Unused]:
        yield Unused(["seed"], "nothing in the filter or the surface is random")
        if self.filter_threshold == 0:
            yield Unused(["filter_tau_ms", "filter_quiet_ms"], "filter_threshold=0 passes every event")

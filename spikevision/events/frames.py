"""A recording as frames: the spiking noise filter, then the surface."""

from collections.abc import Generator, Iterable
from contextlib import closing

from bridge.core.activity import Array
from bridge.events.batches import filter_inputs
from bridge.events.frame import EventFrame
from bridge.events.framing import frames_of
from bridge.events.parameters import EventParameters
from bridge.events.stream import Sensor
from spikevision.events.filters import open_filter


def event_frames(
    chunks: Iterable[Array], sensor: Sensor, params: EventParameters, backend: str = "lava"
) -> Generator[EventFrame, None, None]:
    """A frame for each `frame_us` from the first event to the last, however the events are cut into chunks.

    The chunks are as `read_events` gives them: of EVENT_DTYPE, in order of time, and inside the sensor. If they end
    in an InputError, the frames of the events before it come first. The filter's runtime ends with the generator.
    """
    with closing(open_filter(backend, sensor, params)) as noise_filter:
        inputs = filter_inputs(chunks, sensor, params, noise_filter.fewest_steps)
        yield from frames_of(((events, noise_filter.passed(given)) for events, given in inputs), sensor, params)

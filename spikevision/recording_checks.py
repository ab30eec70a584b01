"""What a cross-check makes of an event recording: a check of the noise filter, and one frame for the network."""

from contextlib import closing
from itertools import islice
from os import PathLike
from pathlib import Path

from bridge.core.activity import Array
from bridge.core.errors import InputError
from bridge.core.notes import collecting, tell
from bridge.core.result import Result
from spikevision.events.crosschecking import FilterCrosscheck, crosscheck_filter
from spikevision.network import Network
from spikevision.reading.events import Recording
from spikevision.recordings import open_recording

FRAMES_TRIED = 30


def is_checked_by_frame(network: Network[Result], source: object) -> bool:
    if isinstance(source, Recording):
        raise InputError("a cross-check reads a recording twice, so give it the file or the array, not read_events")
    return network.is_recording(Path(source) if isinstance(source, str | PathLike) else source, is_chunk=True)


def fullest_frame(network: Network[Result], source: object) -> Array:
    """What the network sees of it, among the recording's first."""
    with closing(network.follow(open_recording(source, network.event_params))) as moments:
        seen = max(islice(moments, FRAMES_TRIED), key=lambda moment: float(moment[0].sum()), default=None)
    if seen is None:
        raise InputError("the recording has no events")
    tell(f"the network is checked on the frame that ends at {seen[1].time_us:,} µs")
    return seen[0]


def check_filter(network: Network[Result], source: object) -> FilterCrosscheck:
    with collecting(), closing(open_recording(source, network.event_params)) as recording:  # its notes have been told
        check = crosscheck_filter(recording, recording.sensor, network.event_params)
    tell(f"the noise filter is checked on {check.piece}")
    return check

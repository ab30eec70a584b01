"""What a cross-check makes of an event recording: a check of the noise filter, and one frame for the network."""

from contextlib import closing
from itertools import islice

from bridge.core.activity import Array
from bridge.core.errors import InputError
from bridge.core.notes import collecting, tell
from bridge.core.result import Result
from spikevision.crosschecking.noise_filter import FilterCrosscheck, crosscheck_filter
from spikevision.events.opening import open_recording
from spikevision.events.running import follow, runs_by_frame
from spikevision.reading.events import Recording
from spikevision.stages import Stages

FRAMES_TRIED = 30


def is_checked_by_frame(stages: Stages[Result], source: object) -> bool:
    if isinstance(source, Recording):
        raise InputError("a cross-check reads a recording twice, so give it the file or the array, not read_events")
    return runs_by_frame(stages, source, is_one_input=True)


def fullest_frame(stages: Stages[Result], source: object) -> Array:
    """Of the recording's first frames, the one in which the network sees most."""
    with closing(follow(stages, open_recording(source, stages.event_params))) as moments:
        seen = max(islice(moments, FRAMES_TRIED), key=lambda moment: float(moment[0].sum()), default=None)
    if seen is None:
        raise InputError("the recording has no events")
    tell(f"the network is checked on the frame that ends at {seen[1].time_us:,} µs")
    return seen[0]


def check_filter(stages: Stages[Result], source: object) -> FilterCrosscheck:
    with collecting(), closing(open_recording(source, stages.event_params)) as recording:  # its notes have been told
        check = crosscheck_filter(recording, recording.sensor, stages.event_params)
    tell(f"the noise filter is checked on {check.piece}")
    return check

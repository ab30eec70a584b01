import numpy as np

from bridge.events.stream import EVENT_DTYPE
from spikevision.reading.events import read_events

EPOCH_US = 1_605_537_493_718_345


def events_of(source, **options):
    chunks = list(read_events(source, **options))
    assert all(chunk.dtype == EVENT_DTYPE and len(chunk) for chunk in chunks)
    return np.concatenate([np.empty(0, EVENT_DTYPE), *chunks])


def assert_events(source, expected, **options):
    assert events_of(source, **options).tolist() == expected.tolist()


def table_of(events, order="xytp", us_per_unit=1):
    return np.column_stack([events[name] / us_per_unit if name == "t" else events[name] for name in order])


def until_error(source, **options):
    """The events that come before an error, and its message."""
    rows = []
    try:
        for chunk in read_events(source, **options):
            rows += chunk.tolist()
    except ValueError as error:
        return rows, str(error)
    raise AssertionError("there was no error")

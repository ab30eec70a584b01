import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import spikevision as sv
from experiments.events.file_writers import SENSOR, random_events
from spikevision.reading.events import holds_events, read_events
from tests.helpers import seeds
from tests.reading.events.helpers import EPOCH_US, assert_events, events_of, table_of, until_error

EVENTS = random_events(3000, start_us=500, mean_gap_us=20)


def with_times(times):
    events = random_events(len(times))
    events["t"] = times
    return events


@settings(max_examples=30)
@given(seeds, st.permutations("xytp"), st.sampled_from([1, 1e6]), st.sampled_from([0, EPOCH_US]), st.integers(1, 5))
def test_fields_tables_and_chunks_give_the_same_events(seed, order, us_per_unit, start_us, pieces):
    events = random_events(200, seed, start_us)
    columns = {"x": events["x"].astype("f4"), "y": events["y"].astype(">u2"), "p": 2 * events["p"] - 1}
    columns["t"] = events["t"].astype("u8") if us_per_unit == 1 else events["t"] / us_per_unit
    aliases = {"x": "X", "y": "y", "t": "timestamp", "p": "polarity"}
    fields = np.rec.fromarrays([columns[role] for role in order], names=[aliases[role] for role in order])
    x_first = "".join(order).replace("y", "x").replace("x", "X", 1).replace("x", "y").lower()
    for array in (fields, table_of(events, x_first, us_per_unit)):
        assert holds_events(array)
        chunks = [array[:0], *np.array_split(array, pieces)]
        for source in (array, chunks, iter(chunks)):
            assert_events(source, events)


def test_tonics_arrays_need_no_guess_and_are_left_alone(caplog):
    mine = EVENTS.astype([("x", "i2"), ("y", "i2"), ("t", "i8"), ("p", "?")])
    recording = read_events(mine, sensor_width=240, sensor_height=180)
    chunk = next(recording)
    chunk["t"] = 0
    assert recording.sensor == SENSOR and next(recording, None) is None and not caplog.text
    assert_events(mine, EVENTS)
    assert_events(EVENTS.tolist(), EVENTS)


@pytest.mark.parametrize(
    ("times", "unit", "first_us"),
    [
        (EVENTS["t"] / 1e6, "seconds", EVENTS["t"][0]),
        (EVENTS["t"] + 0.25, "microseconds", EVENTS["t"][0]),
        ((EVENTS["t"] + EPOCH_US) * 1000, "nanoseconds", EVENTS["t"][0] + EPOCH_US),
        (np.arange(1, 3001) * 50_000, "nanoseconds", 50),
        (np.arange(1, 3001) // 1000 / 1000, "seconds", 0),
    ],
)
def test_the_unit_is_guessed_from_size_and_rate(times, unit, first_us, caplog):
    table = np.column_stack([times, EVENTS["x"], EVENTS["y"], EVENTS["p"]])
    assert events_of(table)["t"][0] == first_us and f"taken to be in {unit}" in caplog.text


@pytest.mark.parametrize("slower", [0.25, 1, 10])
def test_milliseconds_are_ambiguous_until_they_are_named(slower):
    events = with_times(np.rint(EVENTS["t"] * slower))
    with pytest.raises(sv.InputError, match=r"time unit is ambiguous.*set time_unit to s or ms"):
        events_of(table_of(events, "xytp", 1e3))
    assert_events(table_of(events, "xytp", 1e3), events, time_unit="ms")


@pytest.mark.parametrize(
    ("times", "unit", "warns"),
    [
        (EVENTS["t"] / 1e6, "us", True),
        ((EVENTS["t"] + EPOCH_US) / 1e6, "ns", True),
        (EVENTS["t"] / 1e6, "s", False),
        (EVENTS["t"] / 1e3, "ms", False),
        (EVENTS["t"] + 0.25, "us", False),
        (EVENTS["t"] * 1.0, "us", False),
    ],
)
def test_seconds_that_are_given_a_finer_unit_get_a_warning(times, unit, warns, caplog):
    table = np.column_stack([times, EVENTS["x"], EVENTS["y"], EVENTS["p"]])
    assert len(events_of(table, time_unit=unit, columns="txyp")) == len(EVENTS)
    assert caplog.text.count("looks like seconds") == warns


def test_chunks_are_taken_only_as_they_are_needed_and_need_a_size():
    def camera():
        yield EVENTS
        raise KeyError("mine")

    recording = read_events(camera())
    with pytest.raises(sv.InputError, match=r"only once.*sensor_width and sensor_height"):
        assert recording.sensor
    assert len(next(recording)) == len(EVENTS) and recording.progress is None
    with pytest.raises(KeyError, match="mine"):
        next(recording)


def test_a_camera_may_fill_one_array_again_and_again():
    def camera():
        buffer = np.empty((100, 4))
        for chunk in np.split(table_of(EVENTS, "xytp", 1e6), 30):
            buffer[:] = chunk
            yield buffer

    assert_events(camera(), EVENTS)


def test_a_recording_may_be_passed_on_with_a_size(caplog):
    recording = read_events(read_events(EVENTS, sensor_width=300), sensor_height=200)
    assert recording.sensor == (300, 200) and not caplog.text
    assert_events(recording, EVENTS)


@settings(max_examples=40)
@given(seeds, st.sampled_from([2**31, 2**32]), st.integers(1, 60))
def test_jitter_is_held_and_wraps_are_undone_wherever_the_chunks_end(seed, period_us, pieces):
    random = np.random.default_rng(seed)
    true_us = period_us - 3000 + 100 * np.arange(60) + random.integers(-400, 400, 60)
    true_us[0] = period_us - 4000
    chunks = np.array_split(with_times(true_us % period_us), pieces)
    assert events_of(chunks)["t"].tolist() == [max(true_us[: index + 1]) for index in range(60)]


def test_time_that_runs_backwards_is_told_or_refused(caplog):
    assert events_of(with_times([5, 10_010, 10, 10_020]))["t"].tolist() == [5, 10_010, 10_010, 10_020]
    assert "time runs backwards in places" in caplog.text
    rows, message = until_error(with_times([5, 10_010, 9, 10_020]))
    assert len(rows) == 2 and "time runs backwards at event 2, from 10,010 µs to 9 µs; sort" in message


@pytest.mark.parametrize(("field", "value"), [("x", 240), ("x", -1), ("y", 180), ("p", 2), ("t", 2**62)])
def test_a_faulty_event_is_named_after_the_good_ones(field, value):
    events = EVENTS.copy()
    events[field][1234] = value
    rows, message = until_error(events, sensor_width=240, sensor_height=180)
    assert rows == EVENTS[:1234].tolist() and f"event 1,234 has {field} = " in message


def test_what_is_lost_or_made_up_is_told(caplog):
    events = np.array([(1.75, 2, 100.5), (3, 4, 100.75)], [("x", "f4"), ("y", "i2"), ("t", "f4")])
    assert events_of(events).tolist() == [(1, 2, 100_500_000, 1), (3, 4, 100_750_000, 1)]
    assert all(words in caplog.text for words in ("taken to be ON", "fractions", "float32, which is too coarse"))


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (None, {}, "fields x, y, t and p, or N×4"),
        (np.zeros((4, 100)), {}, "transpose it"),
        ({"x": [1]}, {}, "not a mapping"),
        (EVENTS[["x", "t"]], {}, "none of the columns 'x', 't' is y"),
        ([EVENTS, table_of(EVENTS)], {}, "chunks must be alike"),
        ("missing.raw", {}, "no such file"),
        (EVENTS, {"time_unit": "minutes"}, "unknown time_unit"),
        (EVENTS, {"sensor_width": -1}, "sensor_width must be"),
        (EVENTS, {"columns": "x,y"}, "columns must name"),
        (EVENTS, {"columns": 3}, "columns must name"),
        (EVENTS, {"columns": "_,x,y,t,p"}, "names 5 columns, but there are 4"),
    ],
)
def test_bad_input_is_named(source, options, message):
    with pytest.raises(sv.SpikevisionError, match=message):
        events_of(source, **options)

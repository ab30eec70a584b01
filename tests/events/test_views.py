"""Silhouettes of each frame, and one picture for a whole recording. The camera here is exact: no simulator is used."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

import spikevision as sv
from bridge.events.framing import frames_of
from bridge.events.parameters import EventParameters
from bridge.events.silhouettes import Silhouettes
from bridge.events.small_things import picture_of_small_thing
from bridge.events.stream import EVENT_DTYPE, Sensor
from bridge.networks.shape.built_in import drawn
from spikevision.events.whole_picture import typical_mask
from tests.helpers import cli

STEP_US = 4000
SACCADES = [(0, 0), (1, 1), (2, 1), (3, 2), (2, 3), (1, 3), (0, 4), (0, 3), (0, 2), (0, 1), (0, 0)]
SLANTING = [(step // 2, step) for step in range(16)]


def events_of(picture, shifts, step_us=STEP_US):
    """Two events for each unit by which a pixel changes, as the picture moves through those shifts."""
    rng, parts = np.random.default_rng(0), []
    for step, (before, after) in enumerate(pairwise(np.roll(picture, shift, (0, 1)) * 1.0 for shift in shifts)):
        y, x = np.tile(np.nonzero(after != before), 2)
        t = step_us * step + (step_us * rng.random(len(x))).astype(int)
        parts.append(np.rec.fromarrays([x, y, t, (after > before)[y, x]], dtype=EVENT_DTYPE))
    events = np.asarray(np.concatenate(parts), EVENT_DTYPE)
    return events[np.argsort(events["t"], kind="stable")]


def silhouettes(events, shape, frame_us=2 * STEP_US):
    frames = frames_of([(events, np.ones(len(events), bool))], Sensor(*shape[::-1]), EventParameters(frame_us=frame_us))
    return list(map(Silhouettes(), frames))


def overlap(found, truth):
    return ((found > 0) & (truth != 0)).sum() / ((found > 0) | (truth != 0)).sum()


def shape_mask(name, step, angle_deg=0):
    return drawn(name, angle_deg)[::step, ::step] > 0.5


@pytest.mark.parametrize("heading", [(0, 1), (-1, 0), (1, 1)])
@pytest.mark.parametrize("signs", [(1, 1), (1, -1), (-1, -1)])
def test_squares_in_a_row_are_filled_and_apart_though_two_sides_send_nothing(heading, signs):
    picture = np.zeros((90, 120))
    picture[30:56, 15:41], picture[30:56, 58:84] = signs
    shifts = [np.multiply(heading, step) for step in range(15)]
    found = silhouettes(events_of(picture, shifts), picture.shape)[-1]
    assert ndimage.label(found)[1] == 2 and overlap(found, np.roll(picture, shifts[-1], (0, 1))) > 0.8


def test_a_closed_outline_is_filled_before_it_has_left_a_trail():
    disc = shape_mask("disc", 2)
    assert overlap(silhouettes(events_of(disc, [(0, 0), (0, 1), (1, 1)]), disc.shape)[-1], disc) > 0.85


def test_a_large_sensor_of_odd_size_keeps_things_in_their_places():
    picture = np.zeros((481, 643))
    picture[300:428, 470:598] = shape_mask("arrow", 1, 30)
    found = silhouettes(events_of(picture, SLANTING), picture.shape)[-1]
    assert overlap(found, np.roll(picture, SLANTING[-1], (0, 1))) > 0.8


def test_things_stay_through_a_pause():
    star = np.pad(shape_mask("star", 2), 10)
    events = events_of(star, SLANTING)
    events["t"][-1] += 40 * STEP_US
    assert overlap(silhouettes(events, star.shape)[-1], np.roll(star, SLANTING[-1], (0, 1))) > 0.75


@given(st.sampled_from([(1, 1), (1, 5000), (3, 2), (37, 21)]), st.integers(1, 3000), st.integers(0, 99))
def test_any_events_give_pictures(shape, count, seed):
    rng = np.random.default_rng(seed)
    columns = [rng.integers(high, size=count) for high in (*shape[::-1], 20_000, 2)]
    events = np.sort(np.asarray(np.rec.fromarrays(columns, dtype=EVENT_DTYPE), EVENT_DTYPE), order="t")
    assert all(each.shape == shape and set(np.unique(each)) <= {0, 1} for each in silhouettes(events, shape))
    whole = picture_of_small_thing([events])
    assert whole.min() >= 0 and whole.max() in (0, 1)
    assert np.array_equal(whole, picture_of_small_thing(filter(len, np.array_split(events, 1 + seed))))


@pytest.mark.parametrize("sign", [1, -1])
def test_a_small_thing_is_rebuilt_with_its_hole(sign):
    ring = np.zeros((34, 34))
    ring[6:26, 8:22] = 1
    ring[10:16, 12:18] = 0
    picture = picture_of_small_thing([events_of(sign * ring, SACCADES * 4)])
    shift = np.subtract(ndimage.center_of_mass(picture), ndimage.center_of_mass(ring)).round().astype(int)
    assert overlap(picture > 0.5, np.roll(np.pad(ring, (0, 30)), shift, (0, 1))) > 0.85


def test_the_typical_frame_stands_for_all_of_a_long_recording():
    areas = [0] * 500 + list(range(1, 901))
    assert typical_mask(np.arange(900) < area for area in areas).sum() == pytest.approx(600, abs=40)
    assert typical_mask([np.zeros(3)]) is None


def small_recording(name, angle_deg=0):
    return events_of(np.pad(shape_mask(name, 5, angle_deg), (2, 6)), SACCADES * 3)


def write_bin(path, events):
    path.parent.mkdir(parents=True, exist_ok=True)
    x, y, t, p = (events[field] for field in "xytp")
    path.write_bytes(np.column_stack([x, y, p << 7 | t >> 16, t >> 8 & 255, t & 255]).astype(np.uint8).tobytes())
    return path


NAMES = ("arrow", "crescent", "square")


def test_recordings_are_learnt_and_recognised_in_every_form(capfd, caplog, tmp_path):
    for name in NAMES:
        write_bin(tmp_path / f"known/{name}/1.bin", small_recording(name))
    events = small_recording("crescent", 70)
    query, stored = write_bin(tmp_path / "query.bin", events), tmp_path / "memory.npz"
    assert cli(capfd, "learn", tmp_path / "known", "-o", stored).status == 0
    memory = sv.learn({name: sv.read_events(small_recording(name)) for name in NAMES})
    assert np.array_equal(memory.weights, sv.load(stored).weights) and memory.examples.preset == "events"
    first, *others = sv.recognize([events, query, sv.read_events(query)], memory)
    assert first.label == "crescent" and first.angle_deg == pytest.approx(70, abs=10) and others == [first, first]
    for gallery in (stored, tmp_path / "known"):
        assert cli(capfd, "recognize", query, "--gallery", gallery, "--json").records[0]["label"] == "crescent"
    assert sv.learn({"a": events}, preset="objects").examples.preset == "objects"
    assert "no effect" not in caplog.text and "sensor" not in caplog.text
    assert sv.recognize(events[:0], memory, filter_threshold=1).nearest is None
    assert "filter_threshold has no effect" in caplog.text


def test_a_memory_of_pictures_names_a_moving_shape_whole_and_in_each_frame(caplog):
    events = events_of(np.pad(shape_mask("flag", 2, 120), 10), SLANTING)
    memory, settings = sv.learn({name: drawn(name) for name in (*NAMES, "flag")}), {"frame_us": 8000}
    with sv.Network("shape", memory=memory, sensor_width=84, sensor_height=84, **settings) as network:
        assert network(events).match.label == "flag"
        assert [result.match.label for result in network.stream(events)][-3:] == ["flag"] * 3
    assert "no effect" not in caplog.text


def test_signature_tells_of_frame_us_only_where_it_has_no_effect(caplog, tmp_path):
    events = small_recording("arrow")
    with sv.Network("signature", frame_us=50_000, sensor_width=34, sensor_height=34) as network:
        assert len(list(network.stream(write_bin(tmp_path / "a.bin", events)))) == 3 and "no effect" not in caplog.text
        network(events)
    assert "frame_us has no effect, because shutter=single" in caplog.text

"""Recordings through `Network.stream` and the commands, and `--video`."""

import csv
import errno
import os
import pickle
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageSequence

import spikevision as sv
from bridge.events.stream import EVENT_DTYPE
from spikevision.catalogue import NETWORKS
from spikevision.cli import progress
from spikevision.figures.overlay import RED
from spikevision.overlap import Helper
from tests.helpers import cli, resources

START_US, STEP_US, STEPS = 1_600_000_000_000_123, 4_000, 20
SIDE_PX, TOP_PX, LEFT_PX = 24, 14, 10
SENSOR = {"sensor_width": 80, "sensor_height": 64}
SET_SENSOR = ["--set", "sensor_width=80", "--set", "sensor_height=64"]
FRAMES = 8


def square_at(step):
    inside = np.zeros((64, 80), bool)
    inside[TOP_PX + step : TOP_PX + step + SIDE_PX, LEFT_PX + step : LEFT_PX + step + SIDE_PX] = True
    return inside


@pytest.fixture(scope="module")
def events():
    """A bright square that moves a pixel down and right in every 4 ms. Each pixel that changes sends two events."""
    rng, parts = np.random.default_rng(0), []
    for step in range(STEPS):
        y, x = np.tile(np.nonzero(square_at(step + 1) != square_at(step)), 2)
        t = START_US + STEP_US * step + rng.integers(0, STEP_US, len(x))
        parts.append(np.rec.fromarrays([x, y, t, square_at(step + 1)[y, x]], dtype=EVENT_DTYPE))
    stream = np.sort(np.concatenate(parts), order="t")
    stream["t"][0] = START_US
    return stream


@pytest.fixture
def table(tmp_path, events):
    rows = [f"{t // 10**6}.{t % 10**6:06},{x},{y},{2 * p - 1}" for x, y, t, p in events.tolist()]
    (tmp_path / "square.csv").write_text("\n".join(["t,x,y,p", *rows]))
    return tmp_path / "square.csv"


def facts(results):
    return [(result.time_us, result.preset, result.points.tolist(), result.kinds.tolist()) for result in results]


@pytest.fixture(scope="module")
def expected(events):
    with sv.Network("corners", preset="events", frame_us=10_000, **SENSOR) as network:
        return list(network.stream(events))


def test_a_stream_finds_the_corners_where_they_are_at_each_frames_end(expected):
    assert [result.time_us for result in expected] == [START_US + 10_000 * (frame + 1) for frame in range(FRAMES)]
    for result in expected[3:]:
        moved = (result.time_us - START_US) / STEP_US
        truth = np.array([(0, 0), (0, 1), (1, 0), (1, 1)]) * SIDE_PX + (TOP_PX, LEFT_PX) + moved - 0.5
        distances = np.linalg.norm(result.points[:, None] - truth, axis=2)
        assert (distances.min(axis=0, initial=99) < 4).sum() >= 3 and len(result.points) <= 6


def test_every_form_of_a_recording_gives_the_same_results_and_leaves_nothing_open(events, table, expected):
    before, chunks = resources(), np.array_split(events, 7)
    with pickle.loads(pickle.dumps(sv.Network("corners", **SENSOR))) as network:  # no preset: that for events
        for form in (table, str(table), chunks, iter(chunks), sv.read_events(table)):
            assert facts(network.stream(form)) == facts(expected)
        next(network.stream(events))  # and abandoned
        assert network(square_at(0)).preset == "tuned" and network(square_at(0)).time_us is None
    assert resources()["children"] == before["children"]


def test_a_command_writes_one_file_of_results_and_one_table(capfd, tmp_path, table, expected, monkeypatch):
    monkeypatch.setattr("spikevision.events.results.FRAMES_PER_BLOCK", 3)
    monkeypatch.setattr(progress, "LOG_EVERY_S", 0)
    arguments = ["corners", table, "-o", (out := tmp_path / "out"), "--json", "--record", *SET_SENSOR]
    done = cli(capfd, *arguments)
    assert done.status == 0 and done.records[0]["frames"] == FRAMES and "square.csv, frame 7" in done.err
    assert sorted(path.name for path in out.iterdir()) == [f"square.corners.{kind}" for kind in ("csv", "npz", "png")]
    stored = sv.load(out / "square.corners.npz")
    assert facts(stored) == facts(expected) and facts(stored[::-2]) == facts(expected[::-2])
    assert stored.time_us.tolist() == [result.time_us for result in expected] and stored[-1].spikes
    with (out / "square.corners.csv").open() as file:
        rows = [(int(row["time_us"]), int(row["y"]), int(row["x"])) for row in csv.DictReader(file)]
    assert rows and rows == [(result.time_us, *point) for result in expected for point in result.points.tolist()]
    assert cli(capfd, *arguments).records[0]["skipped"]
    assert cli(capfd, *arguments, "--no-figure", "--set", "frame_us=40000").records[0]["frames"] == 2


def test_one_frames_result_keeps_its_time(tmp_path, expected):
    expected[-1].save(tmp_path / "last.npz")
    assert facts([sv.load(tmp_path / "last.npz")]) == facts(expected[-1:])


@pytest.mark.parametrize("network", [name for name in NETWORKS if name != "edges"])
def test_every_network_runs_a_recording_and_draws_it(capfd, tmp_path, table, network):
    film = tmp_path / "film.gif"
    options = ["--set", "frame_us=40000", *SET_SENSOR, "--video", film, "--no-figure"]
    assert cli(capfd, network, table, "-o", tmp_path, *options).status == 0
    stored = sv.load(tmp_path / f"square.{network}.npz")
    assert [result.time_us for result in stored] == [START_US + 40_000, START_US + 80_000]
    assert (tmp_path / f"square.{network}.csv").read_text().startswith("frame,time_us,")
    with Image.open(film) as drawn:
        assert drawn.n_frames == 2 and drawn.info["duration"] == 40


@pytest.mark.parametrize("network", ["segment", "objects"])
def test_a_moving_square_is_one_filled_object(events, network):
    with sv.Network(network, preset="events", **SENSOR) as live:
        *_, last = live.stream(events)
    found, truth = last.labels > 0, square_at(STEPS)
    assert last.count == 1 and (found & truth).sum() > 0.7 * (found | truth).sum()


def test_edges_explains_that_events_are_edges_already(capfd, tmp_path, table, events):
    done = cli(capfd, "edges", table, "-o", tmp_path / "out")
    assert done.status == 2 and "edges already" in done.err and not list((tmp_path / "out").iterdir())
    with pytest.raises(sv.InputError, match="edges already"):
        next(sv.Network("edges").stream(events))


def test_signature_still_takes_an_array_of_events_as_one_input(tmp_path, events):
    np.save(tmp_path / "events.npy", events)
    with sv.Network("signature", arms=12, rings=20, **SENSOR) as network:
        whole = network(events)
        for form in (tmp_path / "events.npy", [events]):
            (result,) = network.stream(form)
            assert result.time_us is None and whole.pattern.any() and np.array_equal(result.pattern, whole.pattern)


def test_a_fault_late_in_a_recording_leaves_no_file_and_spares_the_batch(capfd, tmp_path, table, photo_file):
    table.write_text(table.read_text() + "\n1600000000.090000,80,3,1")
    done = cli(capfd, "corners", tmp_path, "-o", tmp_path / "out", "--no-figure", *SET_SENSOR)
    assert done.status == 1 and "outside the sensor" in done.err and "1 done" in done.err
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == ["photo.corners.csv", "photo.corners.npz"]


def test_a_setting_for_events_on_a_picture_is_told_of(caplog, photo):
    sv.segment(photo, frame_us=5000)
    assert "frame_us has no effect" in caplog.text


@pytest.fixture
def animation(tmp_path):
    first, *rest = (Image.fromarray(np.uint8(200) * square_at(step)[:63]) for step in (0, 8, 16))
    first.save(tmp_path / "moving.gif", save_all=True, append_images=rest, duration=200)
    return tmp_path / "moving.gif"


@pytest.mark.parametrize("suffix", ["gif", "mp4", "webm", "AVI"])
def test_a_film_marks_each_frames_own_corners_at_the_inputs_rate(capfd, tmp_path, animation, suffix):
    import av

    film = tmp_path / f"new/drawn.{suffix}"
    assert cli(capfd, "corners", animation, "-o", tmp_path, "--no-figure", "--video", film).status == 0
    with av.open(str(film)) as container:
        container.streams.video[0].codec_context.thread_count = 1
        frames = [(each.time, each.reformat(format="rgb24", threads=1).to_ndarray()) for each in container.decode()]
    assert [time_s for time_s, _ in frames] == pytest.approx([0, 0.2, 0.4])
    for step, (_, pixels) in zip((0, 8, 16), frames, strict=True):
        marked = np.argwhere(np.abs(pixels - np.array(RED)).max(axis=2) < 70) * 80 / pixels.shape[1]
        middle = (marked.min(axis=0) + marked.max(axis=0)) / 2
        assert middle == pytest.approx(np.array([TOP_PX, LEFT_PX]) + step + SIDE_PX / 2, abs=2)
    assert len(list(tmp_path.glob("moving.frame*.npz"))) == 3  # a video still gets a file for each frame


def test_frames_of_several_sizes_make_one_film(capfd, tmp_path):
    first, *rest = (Image.fromarray(np.uint8(200) * np.eye(*shape, dtype=bool)) for shape in ((9, 20), (30, 7), (1, 1)))
    first.save(tmp_path / "pages.tif", save_all=True, append_images=rest)
    done = cli(capfd, "edges", tmp_path / "pages.tif", "-o", tmp_path, "--no-figure", "--video", tmp_path / "a.gif")
    with Image.open(tmp_path / "a.gif") as film:
        assert done.status == 0 and len([frame.tobytes() for frame in ImageSequence.Iterator(film)]) == 3


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--video", "film.txt"], "writes .gif"),
        (["--video", "moving.gif"], "overwrite the input"),
        (["--video", "film.gif", "moving.gif"], "one input"),
        (["--video", "film.mp4"], "`video` extra"),
    ],
)
def test_a_film_that_cannot_be_made_is_refused_at_once(capfd, tmp_path, animation, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "av", None)
    done = cli(capfd, "corners", "moving.gif", *arguments)
    assert done.status == 2 and cause in done.err and list(tmp_path.iterdir()) == [animation]


@pytest.mark.parametrize("fault", [errno.EROFS, errno.ENAMETOOLONG])
@pytest.mark.parametrize("command", ["corners", "learn"])
def test_an_unwritable_target_is_refused_before_the_work(capfd, tmp_path, animation, monkeypatch, command, fault):
    def read_only(*arguments, **options):
        raise OSError(fault, os.strerror(fault))

    if fault == errno.EROFS:  # taking the permission away would not stop root
        monkeypatch.setattr(tempfile, "TemporaryFile", read_only)
    monkeypatch.chdir(tmp_path)
    stem = "a" * (300 if fault == errno.ENAMETOOLONG else 1)
    arguments = [".", "-o", f"{stem}.npz"] if command == "learn" else [animation, "--video", f"{stem}.gif"]
    done = cli(capfd, command, *arguments)
    assert done.status == 2 and "cannot write" in done.err and os.strerror(fault) in done.err
    assert list(tmp_path.iterdir()) == [animation]


def test_a_sequence_that_fails_keeps_its_good_frames_and_leaves_no_film(capfd, tmp_path, rng):
    frames = rng.random((5, 20, 20))
    frames[3, 0, 0] = np.nan
    np.save(tmp_path / "a.npy", frames)
    options = ["--no-figure", "--range", "0,1", "--video", tmp_path / "out/a.gif"]
    done = cli(capfd, "edges", tmp_path / "a.npy", "-o", tmp_path / "out", *options)
    assert done.status == 2 and "NaN" in done.err
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == [
        f"a.frame00000{n}.edges.npz" for n in range(3)
    ]


def test_closing_a_network_ends_a_recording_that_is_half_run(events):
    before = resources()
    with sv.Network("corners", **SENSOR) as network:
        results = network.stream(events)
        assert next(results).time_us == START_US + 10_000
    assert resources()["children"] == before["children"]
    with pytest.raises(sv.RunError, match="closed in the middle"):
        next(results)


def test_a_released_recordings_results_open_and_are_still_what_we_find(expected):
    """Release 0.2.0 wrote the file from the `events` fixture."""
    stored = sv.load(Path(__file__).parent / "stored/format2/square.corners.npz")
    assert facts(stored) == facts(expected)
    assert stored.event_parameters.items() >= {"frame_us": 10_000, **SENSOR}.items()


def test_stored_results_pickle_without_their_file_and_name_their_moment(capfd, tmp_path, table):
    done = cli(capfd, "corners", table, "-o", tmp_path, "--no-figure", "--set", "frame_us=100000", *SET_SENSOR)
    assert "1 frame of events" in done.out
    stored = sv.load(path := tmp_path / "square.corners.npz")
    with pytest.raises(sv.InputError, match="seems to be a result or a memory"):
        sv.detect_edges(path)
    path.unlink()
    assert facts(pickle.loads(pickle.dumps(stored))) == facts(stored)
    assert "at 1,600,000,000,100,123 µs" in stored[0].plot().get_suptitle()


def test_a_batch_reads_and_writes_nothing_while_a_runtime_starts(capfd, tmp_path, table, monkeypatch):
    """Even where the first input starts none."""
    (tmp_path / "broken.png").write_bytes(b"no picture")
    for name in "abc":
        Image.fromarray(square_at(0)).save(tmp_path / f"{name}.png")
    tasks, forked_beside = [], []
    submit, fork = Helper.submit, os.fork

    def submit_slowly(helper, task):
        tasks.append(submit(helper, lambda: time.sleep(0.1) or task()))
        return tasks[-1]

    monkeypatch.setattr(Helper, "submit", submit_slowly)
    monkeypatch.setattr(os, "fork", lambda: forked_beside.append(sum(not task.done() for task in tasks)) or fork())
    inputs = [tmp_path / name for name in ("broken.png", "a.png", "b.png", table.name, "c.png")]
    done = cli(capfd, "corners", *inputs, "-o", tmp_path / "out", "--no-figure")
    assert "4 done" in done.err and len(forked_beside) >= 3 and not any(forked_beside)


def test_a_recording_given_as_one_image_is_named(table):
    with pytest.raises(sv.InputError, match="got Recording"):
        sv.detect_corners(sv.read_events(table))


def test_a_stream_gives_the_frames_before_a_fault(events, expected):
    late = np.array([(80, 3, events["t"][-1], 1)], EVENT_DTYPE)
    results = []
    with pytest.raises(sv.InputError, match="outside the sensor"), sv.Network("corners", **SENSOR) as network:
        results.extend(network.stream([events, late]))
    assert facts(results) == facts(expected)

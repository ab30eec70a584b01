import struct
import sys
import tracemalloc

import faery
import h5py
import numpy as np
import psutil
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import spikevision as sv
from experiments.events.file_writers import SENSOR, WRITERS, random_events
from spikevision.reading.events import holds_events, read_events
from tests.helpers import seeds
from tests.reading.events.helpers import EPOCH_US, assert_events, events_of, table_of

EVENTS = random_events(40_000, start_us=1000)
BINARY = [name for name in WRITERS if name != "seconds.txt"]
THROUGH_FAERY = ["dv.aedat4", "evt2.raw", "evt3.raw", "stream.es"]
DAVIS_HEADER = b"#!AER-DAT2.0\r\n# AEChip: eu.seebetter.ini.chips.davis.DAVIS240C\r\n"


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recordings")
    for name, write in WRITERS.items():
        write(folder / name, EVENTS)
    return folder


def written(path, content):
    path.write_bytes(content)
    return path


@pytest.mark.parametrize("name", WRITERS)
def test_each_format_gives_the_events_that_were_written(files, name, tmp_path):
    path = written(tmp_path / ("a.BIN" if name == "nmnist.bin" else "a.png"), (files / name).read_bytes())
    threads = psutil.Process().num_threads()
    assert holds_events(path, plainly=True)
    assert_events(path, EVENTS)
    recording = read_events(str(path))
    assert recording.sensor == SENSOR and recording.name == path.name
    progress = [recording.progress for _ in recording]
    assert recording.progress == 1 and len(progress) > 1
    assert name == "evt3.raw" or (progress == sorted(progress) and 0 < progress[0] < progress[-1] <= 1)
    assert psutil.Process().num_threads() <= threads  # one left behind could hold a lock when Lava forks


@settings(max_examples=10)
@given(seeds, st.integers(20, 300), st.sampled_from([1, 50, 9000]))
def test_any_events_come_back(tmp_path_factory, seed, count, mean_gap_us):
    folder, events = tmp_path_factory.mktemp("any"), random_events(count, seed, mean_gap_us=mean_gap_us)
    for name, write in WRITERS.items():
        write(folder / name, events)
        assert_events(folder / name, events)


@pytest.mark.parametrize("name", ["dv.aedat4", "dsec.h5", "tonic.npy", "seconds.txt"])
def test_times_since_1970_keep_every_microsecond(tmp_path, name):
    events = random_events(3000, start_us=EPOCH_US)
    WRITERS[name](tmp_path / name, events)
    assert_events(tmp_path / name, events)


@pytest.mark.parametrize("name", ["jaer.aedat", "prophesee.dat", "evt3.raw"])
def test_a_clock_that_wraps_runs_on(tmp_path, name):
    events = random_events(20_000, start_us=2 ** (24 if name == "evt3.raw" else 32) - 10_000)
    if name == "prophesee.dat":
        words = np.column_stack([events["t"], events["x"] | events["y"] << 14 | events["p"] << 28]).astype("<u4")
        written(tmp_path / name, b"% Version 2\n\x0c\x08" + words.tobytes())
    else:
        WRITERS[name](tmp_path / name, events)
    assert_events(tmp_path / name, events)


@pytest.mark.parametrize("name", [name for name in BINARY if name not in ("dsec.h5", "columns.npz")])
def test_a_cut_file_keeps_its_good_events_and_says_so(files, name, tmp_path, caplog):
    whole = (files / name).read_bytes()
    size = len(whole) * 3 // 4
    sizes = [size + extra for extra in range(2)]  # one of them ends inside an event
    for size in sizes:
        kept = events_of(written(tmp_path / name, whole[:size]))
        assert len(kept) > len(EVENTS) // 2 and kept.tolist() == EVENTS[: len(kept)].tolist()
    assert "the file is cut short" in caplog.text
    caplog.clear()
    events_of(files / name)
    assert "cut" not in caplog.text


def test_aedat4_that_is_cut_in_its_index_keeps_all_its_events(files, tmp_path, caplog):
    assert_events(written(tmp_path / "a", (files / "dv.aedat4").read_bytes()[:-50]), EVENTS)
    assert caplog.text.count("cut short") == 1


def test_events_outside_the_size_in_a_header_are_no_cut(files, tmp_path):
    content = (files / "stream.es").read_bytes()
    with pytest.raises(sv.InputError, match="outside the sensor that its header states"):
        events_of(written(tmp_path / "a", content + struct.pack("<BHH", 0, 240, 0)))


@pytest.mark.parametrize("name", ["dsec.h5", "columns.npz"])
def test_a_cut_container_is_an_error(files, name, tmp_path):
    with pytest.raises(sv.InputError, match="damaged or cut short"):
        events_of(written(tmp_path / name, (files / name).read_bytes()[:50_000]))


@pytest.mark.parametrize("name", [name for name in WRITERS if name != "dsec.h5"])
def test_damage_gives_sound_events_or_a_clear_error(name, tmp_path, rng):
    WRITERS[name](tmp_path / name, EVENTS[:200])
    whole = np.fromfile(tmp_path / name, np.uint8)
    for _ in range(25):
        damaged = whole[: rng.integers(1, 2 * len(whole))].copy()
        damaged[rng.integers(0, len(damaged), 2)] = rng.integers(0, 256, 2)
        holds_events(written(tmp_path / name, damaged.tobytes()))
        try:
            events = events_of(tmp_path / name)
        except sv.InputError as error:
            assert name in str(error) and "\n" not in str(error)
        else:
            assert (np.diff(events["t"]) >= 0).all() and (events["x"] >= 0).all() and set(events["p"]) <= {0, 1}


def test_a_damaged_aedat4_header_never_reaches_faery(files, tmp_path):
    content = (files / "dv.aedat4").read_bytes()
    for damaged in (content[:300], content.replace(b"<node", b"<n\xe3de", 1), content[:19] + b"\x7f" + content[20:]):
        with pytest.raises(sv.InputError, match="its header is damaged"):
            read_events(written(tmp_path / "a", damaged))


@pytest.mark.parametrize("name", ["jaer.aedat", "dsec.h5", "tonic.npy", "columns.npz"])
def test_memory_does_not_grow_with_the_recording(name, tmp_path):
    peaks = []
    for count in (200_000, 800_000):
        WRITERS[name](tmp_path / name, random_events(count))
        tracemalloc.start()
        recording = read_events(tmp_path / name)
        assert recording.sensor == SENSOR and sum(map(len, recording)) == count
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.3 * peaks[0]


@pytest.mark.parametrize("name", WRITERS)
def test_without_the_extra_a_file_reads_or_says_what_to_install(files, name, monkeypatch):
    monkeypatch.setitem(sys.modules, "faery", None)
    monkeypatch.setitem(sys.modules, "h5py", None)
    assert holds_events(files / name)
    if name in (*THROUGH_FAERY, "dsec.h5"):
        with pytest.raises(sv.InputError, match="install spikevision with its `events` extra"):
            read_events(files / name)
    else:
        assert len(events_of(files / name)) == len(EVENTS)


def test_aedat2_is_upright_and_drops_frames_triggers_and_the_imu(tmp_path):
    words = [
        (140 << 22 | 160 << 12 | 1 << 11, 5),  # begins with "#\n"
        (1 << 31 | 7 << 22 | 500, 1),  # a frame's sample, with a time of its own
        (1 << 31 | 3 << 10, 6),  # the IMU
        (1 << 10 | 2, 7),  # a trigger
        (0, 8),  # jAER draws this at the bottom right
    ]
    path = written(tmp_path / "a", DAVIS_HEADER + b"#\r\n" + b"".join(struct.pack(">II", *word) for word in words))
    assert events_of(path).tolist() == [(79, 39, 5, 1), (239, 179, 8, 0)]


def test_aedat2_without_a_chip_is_a_guess_and_an_unknown_chip_is_refused(tmp_path, caplog):
    body = struct.pack(">6I", 3 << 8 | 2 << 1, 10, 1 << 15, 11, 1, 12)
    assert events_of(written(tmp_path / "a", b"#!AER-DAT2.0\r\n" + body)).tolist() == [
        (125, 124, 10, 1),
        (127, 127, 12, 0),
    ]
    assert "taken to be a DVS128" in caplog.text
    assert read_events(written(tmp_path / "a", b"#!AER-DAT2.0\n" + struct.pack(">II", 200 << 22, 1))).sensor == (
        346,
        260,
    )
    with pytest.raises(sv.InputError, match="its chip, CochleaAMS1c"):
        read_events(written(tmp_path / "a", b"#!AER-DAT2.0\r\n# AEChip: ch.unizh.CochleaAMS1c\r\n" + body))
    with pytest.raises(sv.InputError, match="only versions 2 and 4"):
        read_events(written(tmp_path / "a", b"#!AER-DAT3.1\r\n" + body))


def test_nmnist_has_its_usual_sensor_and_its_overflow_marks(tmp_path, caplog):
    path = written(tmp_path / "a.bin", bytes([7, 15, 0x80, 2, 142, 0, 240, 0, 0, 0, 20, 3, 0x01, 0, 1, 4, 9, 1, 0, 2]))
    assert events_of(path).tolist() == [(7, 15, 654, 1), (20, 3, 65537 + 8192, 0), (4, 9, 65538 + 8192, 0)]
    assert read_events(path).sensor == (34, 34) and "34 wide and 34 high" in caplog.text


@pytest.mark.parametrize("version", ["dat1", "dat2"])
def test_dat_agrees_with_faery(tmp_path, version):
    theirs = np.zeros(500, faery.EVENTS_DTYPE)
    for name in "xytp":
        theirs[name] = EVENTS[name][:500]
    faery.events_stream_from_array(theirs, tuple(SENSOR)).to_file(tmp_path / "a.dat", version=version)
    decoded = faery.events_stream_from_file(tmp_path / "a.dat").to_array()
    assert events_of(tmp_path / "a.dat").tolist() == decoded[["x", "y", "t", "on"]].tolist()


@pytest.mark.parametrize("name", ["evt2.raw", "evt3.raw"])
def test_raw_that_states_neither_size_nor_encoding(files, name, tmp_path, caplog):
    content = (files / name).read_bytes()
    while content.startswith(b"% "):
        content = content.partition(b"\n")[2]
    recording = read_events(written(tmp_path / name, b"% integrator_name Prophesee\n" + content))
    assert f"read as {name[:4].upper()}" in caplog.text and "wide" not in caplog.text
    assert recording.sensor == SENSOR and "taken to be 240 wide and 180 high" in caplog.text
    assert_events(recording, EVENTS)


def test_given_sizes_override_stated_ones(files):
    assert read_events(files / "dv.aedat4", sensor_height=200).sensor == (240, 200)
    with pytest.raises(sv.InputError, match=r"dv.aedat4: event \d+ has x = \d+, outside the sensor's 0 to 99"):
        events_of(files / "dv.aedat4", sensor_width=100)


def columns_in(group, names, us_per_unit=1):
    for role, name in zip("xytp", names, strict=True):
        group[name] = EVENTS[role] / us_per_unit if role == "t" else EVENTS[role]


HDF5_LAYOUTS = {
    "seconds": lambda file: columns_in(file.create_group("raw_events"), "xytp", 1e6),
    "plural": lambda file: columns_in(file.create_group("events"), ["xs", "ys", "ts", "ps"], 1e6),
    "at the top": lambda file: columns_in(file, ["x", "y", "timestamp_ms", "polarity"], 1e3),
    "MVSEC": lambda file: file.create_dataset("davis/left/events", data=table_of(EVENTS, "xytp", 1e6), chunks=(999, 1)),
    "v2e": lambda file: file.create_dataset("events", data=table_of(EVENTS, "txyp").astype("u4"), compression="gzip"),
    "compound": lambda file: file.create_dataset("CD/events", data=EVENTS),
}


@pytest.mark.parametrize("layout", HDF5_LAYOUTS)
def test_hdf5_layouts(tmp_path, layout):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        HDF5_LAYOUTS[layout](file)
        file.attrs.update({"geometry": "640x480"} if layout == "compound" else {"width": 640, "height": 480})
        file["loop"] = h5py.SoftLink("/")
    assert holds_events(tmp_path / "a.h5", plainly=True) and read_events(tmp_path / "a.h5").sensor == (640, 480)
    assert_events(tmp_path / "a.h5", EVENTS)


def test_hdf5_says_which_stream_it_reads_and_what_is_wrong(tmp_path, caplog):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        for side in ("left", "right"):
            columns_in(file.create_group(side), "xytp")
    assert_events(tmp_path / "a.h5", EVENTS)
    assert "holds 2 streams of events; only that with /left/" in caplog.text
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.update({"x": [1, 2], "y": [1, 2], "t": [1, 2, 3], "p": [0, 1]})
    with pytest.raises(sv.InputError, match=r"one length, but .*/t has 3"):
        read_events(tmp_path / "a.h5")


NUMPY_LAYOUTS = {
    "table": lambda file: np.save(file, table_of(EVENTS, "txyp", 1e6)),
    "transposed": lambda file: np.save(file, np.array([EVENTS[name] for name in "xypt"], ">i4").T),
    "packed table": lambda file: np.savez_compressed(file, events=np.asfortranarray(table_of(EVENTS)), label=3),
    "packed fields": lambda file: np.savez(file, EVENTS),
}


@pytest.mark.parametrize("layout", NUMPY_LAYOUTS)
def test_numpy_layouts(tmp_path, layout):
    with (tmp_path / "a").open("wb") as file:
        NUMPY_LAYOUTS[layout](file)
    assert holds_events(tmp_path / "a", plainly=True)
    assert_events(tmp_path / "a", EVENTS)

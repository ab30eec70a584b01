import h5py
import numpy as np
import pytest
from PIL import Image
from skimage import data

import spikevision as sv
from bridge.networks.edges.parameters import EdgeParameters
from bridge.networks.signature.parameters import SignatureParameters
from experiments.events.file_writers import WRITERS, random_events
from spikevision.batch.inputs import expand
from spikevision.reading import read_input
from spikevision.reading.events import holds_events
from spikevision.stages import Stages
from tests.reading.events.helpers import table_of
from tests.reading.helpers import frames_of, noise

EVENTS = random_events(500, mean_gap_us=100)
RAMP = np.arange(100)
STRIPS = {
    "noise": noise(100, 4, white=4095),
    "bytes": table_of(random_events(50)).astype(np.uint8),
    "floats": noise(100, 4) / 255,
    "mask": noise(100, 4, white=1).astype(int),
    "blank": np.zeros((100, 4)),
    "gradient": np.outer(RAMP, [0, 1, 2, 3]),
    "gradient to black": np.outer(RAMP, [3, 2, 1, 0]),
    "photo with a black border": data.camera()[:, 200:204].astype(int) * [1, 1, 1, 0],
}


@pytest.mark.parametrize("name", STRIPS)
def test_a_picture_four_pixels_wide_stays_a_picture(name, tmp_path):
    np.save(tmp_path / "a.npy", STRIPS[name])
    for source in (STRIPS[name], tmp_path / "a.npy"):
        assert not holds_events(source) and read_input(source, SignatureParameters()).shape == STRIPS[name].shape


def test_a_picture_file_is_a_picture_whatever_its_pixels_and_name(tmp_path):
    table = table_of(EVENTS[:200]).astype(np.uint16)
    Image.fromarray(table).save(tmp_path / "a.bin", "PNG")
    (tmp_path / "a.txt").write_text("P2\n4 200\n65535\n" + "".join(f"{x} {y} {t} {p}\n" for x, y, t, p in table))
    for path in tmp_path.iterdir():
        assert not holds_events(path) and frames_of(path)[0].shape == (200, 4)


def test_events_do_not_run_as_a_picture(tmp_path):
    np.save(tmp_path / "table.npy", table_of(EVENTS))
    for name, write in WRITERS.items():
        write(tmp_path / name, EVENTS)
    for source in (EVENTS, table_of(EVENTS, "txyp", 1e6), EVENTS.tolist(), *tmp_path.iterdir()):
        with pytest.raises(sv.InputError, match=r"stream of events, not a picture; Network\.stream"):
            read_input(source, EdgeParameters())


def test_signature_gives_one_result_for_seconds_and_tables(tmp_path, caplog):
    in_seconds = EVENTS.astype([("x", "i2"), ("y", "i2"), ("t", "f8"), ("p", "i1")])
    in_seconds["t"] /= 1e6
    np.save(tmp_path / "a.npy", table_of(EVENTS, "txyp", 1e6))
    with Stages("signature", shutter="periodic", arms=16, rings=24, placement_trials=20) as network:

        def stimulus(source):
            return network.encode(network.read(source))

        expected = stimulus(EVENTS)
        assert len(expected) > 3 and expected.any()
        for source in (in_seconds, table_of(EVENTS), table_of(EVENTS, "xypt", 1e6)[::-1], tmp_path / "a.npy"):
            assert np.array_equal(stimulus(source), expected)
    assert "read as seconds" in caplog.text and "500×4 array is read as events" in caplog.text
    with Stages("signature", shutter="periodic", frame_us=0.5) as network:  # in the events' own unit
        assert len(network.encode(network.read(in_seconds))) == 1


def test_a_folder_gives_its_recordings_and_passes_over_the_rest(tmp_path, rng):
    for name, write in WRITERS.items():
        write(tmp_path / name, EVENTS)
    marks = "".join(f"{n},{rng.integers(18, 70)},{rng.integers(100)},{rng.integers(2)}\n" for n in range(50))
    others = {
        "notes.txt": "Recorded on 3 May 2024, 10:30\n" * 20,
        "marks.csv": "id,age,score,passed\n" + marks,
        "bare marks.csv": marks,
        "tracks.csv": "t,x,y\n1,2,3\n2,3,4\n",
        "poses.txt": "".join(f"{n / 7} {rng.random()} {rng.random()} {rng.random()}\n" for n in range(50)),
        "ours.corners.csv": "t,x,y,p\n1,2,3,0\n",
        "matlab.dat": "% results\n1 2\n",
    }
    for name, text in others.items():
        (tmp_path / name).write_text(text)
    for suffix in ("bin", "dat", "raw"):
        (tmp_path / f"noise.{suffix}").write_bytes(rng.bytes(5000))
        (tmp_path / f"zeros.{suffix}").write_bytes(bytes(5000))
        np.repeat(np.arange(200, dtype=np.uint8), 20).tofile(tmp_path / f"ramp.{suffix}")
        rng.random(500, np.float32).tofile(tmp_path / f"weights.{suffix}")
    with h5py.File(tmp_path / "weather.h5", "w") as file:
        file.update({"x": RAMP, "y": RAMP, "time": RAMP[:5], "boxes": rng.integers(0, 99, (50, 4))})
    assert [path.name for path in expand([tmp_path])] == sorted(WRITERS)

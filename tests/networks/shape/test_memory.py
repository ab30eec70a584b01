"""Learning, the memory's file, and the commands."""

import csv
import json
import pickle
from dataclasses import astuple, fields

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

import spikevision as sv
from bridge.networks.shape.built_in import drawn
from spikevision import learning
from tests.helpers import ROOT, cli, seeds
from tests.networks.shape import SMALL_CIRCUIT

ODD_LABELS = ["007", "=1+1", "$a^$", "two\nlines", "nul\0", "", ' é,"猫" ', "\udcff", "None"]


def write(path, picture):
    path.parent.mkdir(exist_ok=True, parents=True)
    Image.fromarray(np.uint8(255 * picture)).save(path)
    return path


@pytest.fixture
def saved(memory, tmp_path):
    memory.save(tmp_path / "memory.npz")
    return tmp_path / "memory.npz"


def test_a_match_keeps_its_four_fields_first(memory, saved):
    query = drawn("star", 7)
    match, (from_file, blank) = sv.recognize(query, memory), sv.recognize([query, np.zeros((9, 9))], str(saved))
    assert [field.name for field in fields(sv.Match)] == ["label", "score", "runner_up", "runner_up_score"]
    assert isinstance(match, sv.Match) and match == from_file and astuple(blank)[:4] == (None, 0, None, 0)
    assert match.label == "star" and match.runner_up != "star" and match.score > 0.9 > match.runner_up_score > 0


def test_every_form_of_gallery_gives_the_same_memory(tmp_path, caplog):
    pictures = np.uint8(255 * np.array([drawn("cross"), drawn("star"), drawn("star", 20)]))
    paths = [
        write(tmp_path / name, each / 255) for name, each in zip(("1.png", "2/a.png", "2/b.png"), pictures, strict=True)
    ]
    write(tmp_path / "2/blank.png", np.zeros((9, 9)))
    expected = sv.learn(tmp_path)
    assert expected.labels == ["1", "2", "2"] and expected.weights.dtype == np.int8
    assert "blank.png: it shows no shape" in caplog.text
    added = sv.learn({1: Image.open(paths[0]), 3: []})
    added.add({np.int64(2): iter(paths[1:])})
    for memory in (
        added,
        sv.learn({"1": str(paths[0]), "2": tmp_path / "2"}),
        sv.learn({1: pictures[0], 2: pictures[1:]}),
    ):
        assert memory.labels == expected.labels and np.array_equal(memory.weights, expected.weights)


@pytest.mark.parametrize(
    ("gallery", "cause"),
    [
        ({}, "empty"),
        ({"a": [np.zeros((9, 9))]}, "empty"),
        ({"a": [np.eye(9), np.full((9, 9), np.nan)]}, "'a', image 2: .*NaN"),
        ({"a": ["missing.png"]}, "missing.png"),
        ({None: [np.eye(9)]}, "None cannot"),
        ([np.eye(9)], "got list"),
        ("missing", "not a folder"),
    ],
)
def test_a_bad_gallery_is_named_and_adds_nothing(memory, gallery, cause):
    with pytest.raises(sv.InputError, match=cause):
        memory.add(gallery)
    assert len(memory) == 4


def test_labels_stay_text_in_the_memory_the_result_the_table_and_the_figure(tmp_path):
    sv.learn({label: drawn("flag", 9 * n) for n, label in enumerate(ODD_LABELS)}).save(tmp_path / "odd.npz")
    assert sv.load(tmp_path / "odd.npz").labels == ODD_LABELS
    result = sv.match_shape(drawn("flag", 18), memory=tmp_path / "odd.npz")
    result.save(tmp_path / "result.npz")
    result.save(tmp_path / "result.csv")
    (tmp_path / "odd.npz").unlink()  # a result stands alone
    stored = sv.load(tmp_path / "result.npz")
    assert stored.labels == ODD_LABELS and stored.match == result.match and stored.match.label == "$a^$"
    with (tmp_path / "result.csv").open(newline="", encoding="utf-8") as file:
        cells = [row["label"] for row in csv.DictReader(file)]
    assert cells[0] == "$a^$" and {"'=1+1", "two\nlines", ODD_LABELS[6], r"\udcff"} < set(cells)
    figure = stored.plot(drawn("flag", 18))
    assert figure._repr_png_() and len(figure.axes) == 9 and figure.axes[1].get_title().startswith("$a^$")


def test_a_memory_and_its_network_pickle(memory, live):
    assert np.array_equal(pickle.loads(pickle.dumps(memory)).weights, memory.weights)
    with pickle.loads(pickle.dumps(live)) as copy:
        assert copy(drawn("cross", 30)).match == live(drawn("cross", 30)).match


def test_the_stored_memory_of_format_1_opens_whole_and_still_recognises():
    memory = sv.load(ROOT / "tests/stored/memory1/shapes.npz")
    assert memory.labels == ["flag", "étoile"] and memory.weights.shape == (2, 12, 6, 32)
    flag, star = sv.recognize([np.rot90(drawn("flag")), drawn("star")], memory)
    assert (flag.label, star.label) == ("flag", "étoile") and min(flag.score, star.score) > 0.99
    assert flag.angle_deg == pytest.approx(90, abs=1)


@pytest.mark.parametrize(
    ("key", "change", "cause"),
    [
        ("format_version", lambda _: 2, "format 2.*upgrade"),
        ("weights", lambda weights: weights[1:], "weights do not suit"),
        ("weights", lambda weights: weights.astype(float), "weights do not suit"),
        ("weights", lambda weights: np.full_like(weights, 100), "larger than learning"),
        ("thumbnails", lambda pictures: pictures[..., 1:], "thumbnails"),
        ("labels", lambda _: "[1, 2, 3, 4]", "labels"),
        ("labels", lambda _: np.array([{}], object), "damaged"),
        ("parameters", lambda _: '{"memory": "other.npz"}', "parameters"),
        ("parameters", lambda text: json.dumps(json.loads(str(text)) | {"bins": 0}), "bins must be"),
    ],
)
def test_a_damaged_or_newer_file_is_refused(saved, key, change, cause):
    with np.load(saved) as stored:
        arrays = dict(stored)
    np.savez(saved, **arrays | {key: change(arrays[key])})
    for read in (sv.load, lambda path: sv.recognize(np.eye(4), path)):
        with pytest.raises(sv.InputError, match=f"memory.npz.*{cause}"):
            read(saved)


@given(seeds, st.booleans())
def test_a_cut_or_corrupted_file_is_refused_or_whole(memory, saved, seed, is_cut):
    memory.save(saved)
    content = bytearray(saved.read_bytes())
    content[seed % len(content)] ^= 0x55
    saved.write_bytes(content[: seed % len(content)] if is_cut else content)
    try:
        assert np.array_equal(sv.load(saved).weights, memory.weights)
    except sv.InputError as error:
        assert "memory.npz" in str(error)


def test_a_failed_save_leaves_the_old_file(memory, saved, monkeypatch):
    def fill_the_disk(examples, file):
        file.write(b"half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(learning, "write_examples", fill_the_disk)
    with pytest.raises(sv.RunError, match="No space"):
        memory.save(saved)
    assert len(sv.load(saved)) == 4 and list(saved.parent.iterdir()) == [saved]


def test_the_commands_learn_add_recognize_check_and_fit(capfd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, picture in {"one/flag": drawn("flag"), "two/star/a": drawn("star"), "q": drawn("flag", 90, True)}.items():
        write(tmp_path / f"{name}.png", picture)
    assert cli(capfd, "learn", "one", "-o", "new/m.npz").status == 0
    unknown = cli(capfd, "recognize", "two", "--gallery", "new/m.npz")
    assert unknown.status == 0 and "unknown; the nearest is flag" in unknown.out
    added = cli(capfd, "learn", "two", "-o", "new/m.npz", "--add", "--json").records[0]
    assert (added["added"], added["examples"], added["labels"]) == (1, 2, 2)
    flag, star = cli(capfd, "recognize", "q.png", "two", "--gallery", "new/m.npz", "--json").records
    assert (flag["label"], flag["mirrored"], round(flag["angle_deg"]), star["label"]) == ("flag", True, 90, "star")
    strict = cli(
        capfd, "recognize", "q.png", "--gallery", "new/m.npz", "--set", "mirror=false", "--set", "min_score=.9"
    )
    assert "unknown" in strict.out

    small = [f"--set={name}={value}" for name, value in SMALL_CIRCUIT.items()]
    assert cli(capfd, "learn", ".", "-o", "small.npz", *small).status == 0
    checked = cli(capfd, "crosscheck", "shape", "q.png", "--set", "memory=small.npz", "--backends", "lava,loihi2-fast")
    assert checked.status == 0 and "agree" in checked.out
    assert cli(capfd, "fit", "shape", "--size", "9", "--set", "memory=small.npz", "--json").records[0]["examples"] == 3

    for arguments, cause in (
        (["learn", "one", "-o", "q.png"], "not overwritten"),
        (["learn", "one", "-o", "missing.npz", "--add"], "no such file"),
        (["recognize", "q.png", "--gallery", "missing.npz"], "no such file"),
        (["recognize", "q.png", "--gallery", ROOT / "tests/stored/format1/tuned/photo.edges.npz"], "not a memory"),
    ):
        done = cli(capfd, *arguments)
        assert done.status == 2 and cause in done.err and len(done.err.splitlines()) == 1


def test_a_batch_runs_again_when_the_memory_has_changed(capfd, saved, tmp_path):
    arguments = (
        "shape",
        write(tmp_path / "q.png", drawn("arrow")),
        "-o",
        tmp_path,
        f"--set=memory={saved}",
        "--no-figure",
    )
    assert cli(capfd, *arguments).status == 0 and sv.load(tmp_path / "q.shape.npz").match.label != "arrow"
    memory = sv.load(saved)
    memory.add({"arrow": drawn("arrow")})
    memory.save(saved)
    assert cli(capfd, *arguments).status == 0 and sv.load(tmp_path / "q.shape.npz").match.label == "arrow"


def test_a_memory_without_a_suffix_can_be_saved_again(tmp_path):
    memory = sv.learn({"bar": [np.pad(np.ones((20, 6)), 8)]})
    memory.save(tmp_path / "memory")
    memory.add({"block": [np.pad(np.ones((20, 20)), 8)]})
    memory.save(tmp_path / "memory")
    assert sv.load(tmp_path / "memory").labels == ["bar", "block"]

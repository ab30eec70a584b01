import json

import numpy as np
import pytest
from PIL import Image

import spikevision as sv
from spikevision.catalogue import NETWORKS
from tests.helpers import cli, python


def test_help_imports_nothing_heavy():
    code = """
import sys
from spikevision.cli import app
app(["--help"], standalone_mode=False)
app(["edges", "--help"], standalone_mode=False)
assert not {"lava", "brian2", "numba", "numpy", "matplotlib"} & set(sys.modules)
"""
    assert "threshold=15 mV" in python(code)


@pytest.mark.parametrize("network", NETWORKS)
def test_a_run_stores_what_python_returns(capfd, photo_file, tmp_path, network):
    done = cli(capfd, network, photo_file, "-o", tmp_path / "out", "--record", "--json", "--set", "seed=3")
    assert done.status == 0 and done.records[0]["input"] == str(photo_file)
    stored = sv.load(tmp_path / f"out/photo.{network}.npz")
    with sv.Network(network, record=True, seed=3) as live:
        expected = live(photo_file)
    assert type(stored) is type(expected) and stored.parameters == expected.parameters
    assert stored.spikes == expected.spikes and all(len(spikes) for spikes in stored.spikes.values())
    with np.load(tmp_path / f"out/photo.{network}.npz", allow_pickle=False) as raw:
        assert raw["format_version"] == 1 and json.loads(raw["parameters"].item())["seed"] == 3
        for name in expected.own_fields():
            assert np.array_equal(raw[name], getattr(expected, name))
            assert np.array_equal(getattr(stored, name), getattr(expected, name))
    if NETWORKS[network].figure():
        assert np.asarray(Image.open(tmp_path / f"out/photo.{network}.png")).std() > 10


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["missing.png"], "no such file"),
        (["text.png"], "not an image"),
        (["nan.npy"], "NaN"),
        (["photo.png", "--set", "treshold=3"], "did you mean 'threshold'"),
        (["photo.png", "--set", "backend=brian2"], "unknown parameter"),
        (["photo.png", "--set", "threshold=-1"], "threshold must be"),
        (["photo.png", "--set", "threshold=nan"], "threshold must be"),
        (["photo.png", "--set", "duration_ms=2.5"], "whole number"),
        (["photo.png", "--set", "threshold"], "NAME=VALUE"),
        (["photo.png", "--preset", "best"], "unknown preset"),
        (["photo.png", "--backend", "gpu"], "unknown backend"),
        (["photo.png", "--range", "5,1"], "range"),
        (["photo.png", "--workers", "0"], "--workers"),
        (["photo.png", "-o", "text.png"], "output folder"),
        (["photo.png", "--with", "photo.png"], "one image"),
        (["empty"], "no images"),
    ],
)
def test_bad_usage_gets_one_line_and_status_2(capfd, photo_file, tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "text.png").write_text("hello")
    (tmp_path / "empty").mkdir()
    np.save("nan.npy", np.full((4, 4), np.nan))
    done = cli(capfd, "edges", *arguments)
    assert done.status == 2 and done.out == ""
    assert cause in done.err and len(done.err.splitlines()) == 1


def test_crosscheck_passes_and_a_perturbation_fails_it(capfd, photo_file, tmp_path):
    arguments = ["crosscheck", "edges", photo_file, "-o", tmp_path, "--json"]
    passed, failed = cli(capfd, *arguments), cli(capfd, *arguments, "--perturb", "threshold=15.2")
    assert (passed.status, passed.records[0]["agree"], passed.records[0]["mismatches"]) == (0, True, 0)
    assert (failed.status, failed.records[0]["agree"]) == (1, False) and failed.records[0]["first_divergence"]
    assert (tmp_path / "photo.edges.crosscheck.png").exists()


@pytest.mark.parametrize("name", ["é à 猫.PNG", "$\\frac{$ [red] %s.png", "a\nb.png", "x" * 250 + ".png"])
def test_file_names_stay_text(capfd, photo_file, tmp_path, name):
    done = cli(capfd, "edges", photo_file.rename(tmp_path / name), "-o", tmp_path / "out")
    assert (done.status, done.err, len(done.out.splitlines())) == (0, "", 1)
    assert len(list((tmp_path / "out").iterdir())) == 2


def test_load_refuses_what_is_not_a_result(capfd, photo_file, tmp_path):
    cli(capfd, "edges", photo_file, "-o", tmp_path, "--no-figure")
    np.savez(tmp_path / "other.npz", a=1)
    np.savez(tmp_path / "newer.npz", **{**np.load(tmp_path / "photo.edges.npz"), "format_version": 99})
    (tmp_path / "cut.npz").write_bytes((tmp_path / "photo.edges.npz").read_bytes()[:500])
    causes = {
        "other.npz": "not a spikevision",
        "newer.npz": "upgrade",
        "cut.npz": "truncated",
        "no.npz": "no such",
    }
    for name, cause in causes.items():
        with pytest.raises(sv.InputError, match=cause):
            sv.load(tmp_path / name)


def test_brian2_refuses_an_image_it_cannot_hold():
    with pytest.raises(sv.InputError, match=r"GB.*\d+×\d+ pixels would fit"):
        sv.detect_edges(np.zeros((3000, 3000), np.uint8), backend="brian2")


@pytest.mark.parametrize(
    ("network", "preset"), [(name, p) for name in NETWORKS for p in NETWORKS[name].parameters.PRESETS]
)
def test_tiny_and_thin_images_get_a_result(capfd, tmp_path, rng, network, preset):
    for name, shape in {"a": (1, 1), "b": (1, 40), "c": (40, 1, 3), "d": (2, 3)}.items():
        Image.fromarray(rng.integers(0, 256, shape, np.uint8)).save(tmp_path / f"{name}.png")
    done = cli(
        capfd, network, tmp_path, "-o", tmp_path, "--preset", preset, "--json", *["--no-figure"] * (preset == "paper")
    )
    assert done.status == 0 and len(done.records) == 4 and "single pixel" in done.err


def test_the_demo_cross_checks_each_network_onto_one_page(capfd, tmp_path, monkeypatch):
    shown = {name: NETWORKS[name] for name in ("corners", "segment")}  # `make wheel-check` runs the whole demo
    monkeypatch.setattr("spikevision.demo.NETWORKS", shown)
    done = cli(capfd, "demo", "-o", tmp_path)
    assert done.status == 0 and all(f"{name}: lava and brian2 agree" in done.out for name in shown)
    page, pictures = (tmp_path / "index.html").read_text(), [*tmp_path.glob("*.png"), *tmp_path.glob("*.gif")]
    assert page.count('src="data:image/') == page.count("src=") == len(pictures) == 2 * (len(shown) + 1)
    assert len(sv.load(tmp_path / "polygons.corners.npz")[-1].points) > 15

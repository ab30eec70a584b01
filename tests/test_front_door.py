"""What editors, `help()` and notebooks see."""

import doctest
import inspect
import io
import os
import pydoc
import re
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import Image

import lava_procs
import spikevision as sv
from spikevision.catalogue import NETWORKS
from spikevision.stubs import generated_files
from tests.helpers import ROOT, cli

USER_SCRIPT = """
import numpy as np
import spikevision as sv
from lava_procs import EdgeDetector
from typing_extensions import assert_type

image = np.zeros((9, 9), np.uint8)
assert_type(sv.Network("corners", eta=6)(image), sv.CornerResult)
with sv.Network("segment", preset="paper") as network:
    assert_type(next(network.stream("film.tif")).count, int)
assert_type(sv.detect_edges("photo.png", neuron="conductance").strength.dtype, np.dtype[np.int32])
assert_type(sv.recognize([image], "gallery"), list[sv.Match])
assert_type(sv.recognize(image, "gallery"), sv.Match)
assert_type(sv.recognize([image], sv.learn({"a": [image]}))[0].angle_deg, float)
assert_type(sv.recognize(image, "memory.npz", min_score=0.7).mirrored, bool)
assert_type(sv.crosscheck("symmetry", image, radius=9).agree, bool)
assert_type(sv.Network(input())(image), sv.Result)
EdgeDetector(image=image, lock_step=True, threshold=20)

sv.detect_edges(image, treshold=20)  # wrong
sv.detect_edges(image, neuron="hodgkin")  # wrong
sv.detect_corners(image).strength  # wrong
sv.Network("corners", etta=6)  # wrong
sv.Network("edges", eta=6)  # wrong
sv.crosscheck("symmetry", image, radious=9)  # wrong
sv.fit("segment", image, level="high")  # wrong
EdgeDetector(image=image, treshold=20)  # wrong
sv.detect_egdes(image)  # wrong
"""


def test_mypy_sees_every_keyword_and_result_in_a_users_script(tmp_path):
    (tmp_path / "script.py").write_text(USER_SCRIPT)
    (tmp_path / "mypy.ini").write_text(
        "[mypy]\nfollow_imports = silent\n"
        # Heavy to analyse, and no part of what is checked here.
        "[mypy-numba.*,scipy.*,skimage.*,matplotlib.*,PIL.*,av.*,tifffile.*,imagecodecs.*,pillow_heif.*,nir.*]\n"
        "follow_imports = skip\nfollow_imports_for_stubs = True\n"
    )
    command, environment = [sys.executable, "-m", "mypy", "script.py"], os.environ | {"MYPYPATH": str(ROOT)}
    report = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True).stdout
    wrong = {number for number, line in enumerate(USER_SCRIPT.splitlines(), 1) if line.endswith("# wrong")}
    assert set(map(int, re.findall(r"script.py:(\d+): error", report))) == wrong, report
    assert 'Unexpected keyword argument "treshold"' in report


def test_the_stubs_are_current():
    assert [path.name for path, text in generated_files().items() if path.read_text() != text] == [], "make stubs"


def test_every_public_name_loads_and_is_typed():
    for package in (sv, lava_procs):
        stub = (ROOT / package.__name__ / "__init__.pyi").read_text()
        assert (ROOT / package.__name__ / "py.typed").exists() and not re.search(r"\bAny\b", stub)
        for name in package.__all__:
            assert getattr(package, name).__name__ == name and re.search(rf"(def|class|as) {name}\b", stub)


@pytest.mark.parametrize("name", NETWORKS)
def test_help_gives_the_commands_parameters_and_an_example_that_runs(capfd, name):
    declaration = NETWORKS[name]
    function, command = getattr(sv, declaration.function_name), cli(capfd, name, "--help").out
    texts = [
        command,
        pydoc.render_doc(function),
        *filter(None, [declaration.kernel() and declaration.kernel().__doc__]),
    ]
    for parameter, spec in declaration.parameters.specs().items():
        assert all(f"{parameter}=" in text and spec.meaning in text for text in texts)
        assert parameter in inspect.signature(function).parameters
    example = doctest.DocTestParser().get_doctest(function.__doc__, {}, name, None, None)
    assert doctest.DocTestRunner().run(example) == (0, len(example.examples)) and example.examples


def pixels(png):
    return np.asarray(Image.open(io.BytesIO(png)))


@pytest.mark.parametrize("name", NETWORKS)
def test_save_and_plot_do_what_the_command_does(capfd, photo_file, tmp_path, name):
    assert cli(capfd, name, photo_file, "-o", tmp_path, "--range", "0,200").status == 0
    result = getattr(sv, NETWORKS[name].function_name)(photo_file, value_range=(0, 200))
    result.save(tmp_path / "new folder" / "mine.npz")
    with np.load(tmp_path / f"photo.{name}.npz") as theirs, np.load(tmp_path / "new folder/mine.npz") as mine:
        assert set(theirs) - set(mine) == {"stamp"} and all(np.array_equal(mine[key], theirs[key]) for key in mine)
    if NETWORKS[name].figure():
        drawn = pixels((tmp_path / f"photo.{name}.png").read_bytes())
        plotted = pixels(result.plot(photo_file)._repr_png_())
        if NETWORKS[name].quick_figure():  # the same to the eye
            assert np.corrcoef(plotted.ravel(), drawn.ravel())[0, 1] > 0.95
        else:
            assert np.array_equal(plotted, drawn)
        assert pixels(sv.load(tmp_path / "new folder/mine.npz")._repr_png_()).std() > 10


def test_a_notebook_shows_results_with_their_input_and_cross_checks(photo, monkeypatch):
    assert pixels(sv.crosscheck("edges", photo[:12, :12], preset="paper")._repr_png_()).std() > 10
    monkeypatch.setitem(sys.modules, "IPython", SimpleNamespace(get_ipython=object, version_info=(9, 0)))
    result = sv.detect_corners(photo)
    monkeypatch.undo()
    assert np.array_equal(pixels(result._repr_png_()), pixels(result.plot(photo)._repr_png_()))


@pytest.mark.parametrize(("name", "cause"), [("a.png", "plot"), ("a.csv", "no table"), (".", "is a folder")])
def test_save_refuses_what_it_cannot_write(photo, tmp_path, name, cause):
    with pytest.raises(sv.InputError, match=cause):
        sv.detect_edges(photo).save(tmp_path / name)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("own_file", "package"),
    [("bridge.py", "spikevision"), ("bridge/__init__.py", "lava_procs"), ("brian_models.py", "spikevision")],
)
def test_a_users_file_that_hides_our_package_is_named(tmp_path, own_file, package):
    (tmp_path / own_file).parent.mkdir(exist_ok=True)
    (tmp_path / own_file).write_text("print('ran')")
    done = subprocess.run([sys.executable, "-c", f"import {package}"], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout == "" and f"{own_file} hides" in done.stderr.splitlines()[-1]


def test_an_array_streams_as_its_file_does(photo, tmp_path):
    film = photo[..., 0].astype(np.uint16) * np.array([16, 2], np.uint16)[:, None, None]  # 12 bits, then a dark frame
    np.save(tmp_path / "film.npy", film)
    with sv.Network("edges") as network:
        bright, dark = (result.strength for result in network.stream(film))
        assert np.array_equal([bright, dark], [result.strength for result in network.stream(tmp_path / "film.npy")])
    assert np.array_equal(dark, sv.detect_edges(film[1], value_range=(0, 4095)).strength) and dark.any()

"""What a user sees: axes that we drew come back where we drew them."""

import csv

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage
from skimage import data

import spikevision as sv
from bridge.core.activity import Probe
from bridge.core.notes import collecting
from bridge.networks.axes.blueprint import Axes
from bridge.networks.axes.parameters import AxisParameters
from experiments.shapes import mirrored_shape
from lava_procs.axes.simulation import AxisSimulation
from tests.helpers import seeds
from tests.networks.axes.reference import kite

FACE = data.astronaut()[20:220, 125:325]


@pytest.fixture(scope="module")
def find():
    with sv.Network("axes") as network:
        yield network


def unit(degrees):
    return np.array([-np.sin(np.radians(degrees)), np.cos(np.radians(degrees))])


def turn(one, other):
    return abs((one - other + 90) % 180 - 90)


def assert_finds_the_kite(find, shape, centre, degrees, radius):
    result, retina_pixel = find(kite(shape, centre, degrees, radius)), max(max(shape) / 128, 0.5)
    assert turn(result.axes[0, 2], degrees) < (2.5 if radius > 25 * retina_pixel else 4)
    assert abs((result.axes[0, :2] - centre) @ unit(degrees + 90)) < retina_pixel
    tips = np.sort((result.ends[0] - centre) @ unit(degrees))
    assert tips == pytest.approx([-radius, radius], abs=0.2 * radius + 9 * retina_pixel)


@given(st.integers(60, 500), st.floats(0.6, 1.7), st.floats(0, 180), seeds)
def test_a_drawn_axis_is_found_at_any_size_place_and_angle(find, height, aspect, degrees, seed):
    shape = height, round(height * aspect)
    centre = np.multiply(shape, np.random.default_rng(seed).uniform(0.43, 0.57, 2))
    assert_finds_the_kite(find, shape, centre, degrees, 0.38 * min(shape))


@pytest.mark.parametrize(
    ("shape", "centre", "degrees", "radius"),
    [
        ((16, 19), (7.5, 10), 90, 7),
        ((4000, 6000), (1900, 4100), 31, 1600),
        ((150, 600), (70, 480), 0, 90),
        ((601, 149), (130, 80), 90, 90),
        ((200, 200), (100, 100), 84, 80),  # the upright gain must not pull it straight
    ],
)
def test_tiny_huge_and_oblong_pictures(find, shape, centre, degrees, radius):
    assert_finds_the_kite(find, shape, np.array(centre), degrees, radius)


def test_cluttered_outlines(find):
    shapes = [mirrored_shape(np.random.default_rng(seed), of_pixels=True) for seed in range(20)]
    assert sum(turn(find(image).axes[0, 2], degrees) <= 5 for image, _, degrees in shapes) >= 18


@pytest.mark.parametrize("image", [FACE, FACE[..., 0], FACE // 6 + 30], ids=["colour", "grey", "dim"])
def test_a_face_has_its_axis_between_the_eyes(find, image):
    row, column, degrees, _ = find(image).axes[0]
    assert turn(degrees, 86) < 3 and abs(column - 100) < 4 and 60 < row < 140


def test_two_figures_give_two_axes_and_no_near_duplicates():
    image = kite((200, 300), (100, 70), 60, 60) | kite((200, 300), (100, 225), 20, 60)
    axes = sv.find_axes(image, axes=20, threshold=0.2).axes
    assert sorted(axes[:2, 2]) == pytest.approx([20, 60], abs=4) and (np.diff(axes[:, 3]) <= 0).all()
    for first in axes[:2]:
        assert sum(turn(axis[2], first[2]) < 10 and np.hypot(*(axis - first)[:2]) < 15 for axis in axes) == 1


def test_the_score_tells_mirror_images_from_other_shapes_and_colours(find):
    half = FACE[:, 30:130]
    right_halves = half[:, ::-1], half[:, ::-1, ::-1], half[::-1, ::-1]  # mirrored; in other colours; upside down
    symmetric, *others = (find(np.hstack([half, right])).axes[:, 3].max(initial=0) for right in right_halves)
    assert symmetric > 1.5 * max(others)


@pytest.mark.parametrize("shape", [(1, 1), (1, 5000), (5000, 2), (3, 3), (9, 7), (40, 40), (128, 128), (150, 190)])
def test_blanks_and_noise_have_no_axis(find, rng, shape):
    blanks = [np.zeros(shape, bool), np.ones(shape), np.full((*shape, 3), (0.2, 0.5, 0.7))]
    noises = [rng.normal(0.5, size, shape + bands).clip(0, 1) for size in (0.02, 0.15, 2) for bands in ((), (3,))]
    for image in (*blanks, *noises, rng.random(shape) < 0.5):
        result = find(image)
        assert result.axes.shape == (0, 4) and result.ends.shape == (0, 2, 2)


def test_a_thin_picture_is_told_why_it_has_no_axis(find):
    with collecting() as notes:
        find(np.eye(10, 1280))
    assert any("too thin" in note and "30 px" in note for note in notes)


@given(st.integers(8, 90), st.integers(8, 90), seeds)
def test_the_ends_lie_on_the_axis_and_in_the_picture(find, height, width, seed):
    half = ndimage.gaussian_filter(np.random.default_rng(seed).random((height, width)), 3) > 0.5
    half[:, 0] = True
    result = find(np.hstack([~half, ~half[:, ::-1]]) / 1)
    assert len(result.axes) and result.image_shape.tolist() == [height, 2 * width]
    assert (result.ends >= 0).all() and (result.ends <= result.image_shape - 1).all()
    for (*centre, degrees, _), ends in zip(result.axes, result.ends, strict=True):
        assert 0 <= degrees < 180 and (ends - centre) @ unit(degrees + 90) == pytest.approx(0, abs=1e-4)
        first, second = (ends - centre) @ unit(degrees)
        assert first <= 1e-6 and second >= -1e-6


def test_the_table_and_the_figure_show_the_result(find, tmp_path):
    result = find(FACE[:, 20:])
    result.save(tmp_path / "a.csv")
    columns = "y", "x", "degrees", "score", "y1", "x1", "y2", "x2"
    with (tmp_path / "a.csv").open() as file:
        rows = [[row[name] for name in columns] for row in csv.DictReader(file)]
    assert np.array(rows, float) == pytest.approx(np.c_[result.axes, result.ends.reshape(-1, 4)], abs=1e-3)
    drawn = result.plot(FACE[:, 20:]).axes[0].lines[0]
    assert np.array_equal(drawn.get_xydata(), result.ends[0, :, ::-1])


def axes_with(**changes):
    blueprint, params = Axes(), AxisParameters(**changes)
    stimulus = blueprint.encode(FACE / np.float32(255), params)
    return blueprint.decode(AxisSimulation(stimulus, params).run(Probe()), stimulus, params).axes


def test_every_parameter_changes_the_result():
    changes = {"threshold": 1.3, "axes": 2, "upright_gain": 2, "retina_px": 100, "directions": 36, "reach": 0.3}
    changes |= {"coincidence": "and", "colour_tolerance": 90, "noise_margin": 6}
    assert {*changes, "seed"} == set(AxisParameters.specs())
    usual = axes_with()
    assert [name for name, value in changes.items() if np.array_equal(axes_with(**{name: value}), usual)] == []


def test_an_odd_number_of_directions_is_refused():
    with pytest.raises(sv.ParameterError, match="directions must be even"):
        sv.find_axes(FACE, directions=7)

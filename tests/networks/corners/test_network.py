import csv

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage
from scipy.spatial import KDTree
from skimage import data, draw, feature

import spikevision as sv
from bridge.networks.corners.edge_map import FIRST_DIRECTION, canny
from bridge.networks.corners.parameters import CornerParameters
from bridge.networks.corners.wiring import hough_space
from experiments.corners.ht3d import pattern_votes
from experiments.shapes import polygon_image, wedge
from lava_procs import CornerDetector
from tests.helpers import assert_backends_match, cli, half_the_examples, port_output, raster, seeds

PRESETS = ["paper", "tuned"]


def strokes(seed, height, width):
    random, edges = np.random.default_rng(seed), np.zeros((height, width), bool)
    for _ in range(5):
        edges[draw.line_aa(*random.integers(0, (height, width, height, width)))[:2]] = True
    return edges


@pytest.mark.parametrize("backend", ["lava", "brian2"])
def test_the_trains_of_figure_6(backend):
    edges = np.zeros((16, 16), bool)
    edges[2:10, 8] = True  # in plane 0 the end, at p = 1.5, is the last row of its cell
    options = {"eta": 3, "threshold": 4, "delta_theta": 0.5}
    spikes = sv.detect_corners(edges, preset="paper", backend=backend, record=True, **options).spikes
    space = hough_space((16, 16), CornerParameters.from_preset("paper", **options))
    end = space.d_offset_px // 2 * space.cells + (space.p_offset_px + 1) // 2

    def train(layer, neuron):
        return spikes[layer].steps[spikes[layer].neurons == neuron].tolist()

    assert len(train("c", end)) == 6 and train("u", end + 1) == []
    assert train("p1", end) == [train("c", end)[4] + 1]


parameters = st.fixed_dictionaries(
    {
        "threshold": st.floats(0.8, 4.5),
        "corner_threshold": st.floats(1.5, 5),
        "delta_d": st.integers(1, 3),
        "delta_p": st.integers(1, 3),
        "delta_theta": st.floats(0.25, 0.6),
        "eta": st.integers(4, 6),
        "min_angle_deg": st.floats(20, 60),
        "max_angle_deg": st.floats(100, 160),
        "leak": st.floats(0, 0.4),
        "endpoint_penalty": st.floats(0, 0.6),
        "corner_penalty": st.floats(0, 0.6),
        "overrun_penalty": st.floats(0.1, 1.2),
        "window_px": st.sampled_from([1, 3, 7]),
        "min_votes": st.integers(1, 3),
        "direction_tolerance_deg": st.floats(20, 90),
    }
)


@half_the_examples
@given(seeds, st.integers(9, 22), st.integers(9, 22), st.booleans(), parameters)
def test_agrees_with_brian2_under_random_parameters(seed, height, width, grey, changes):
    edges = strokes(seed, height, width)
    assert_backends_match("corners", edges.astype(float) if grey else edges, **changes)


@pytest.mark.parametrize("preset", PRESETS)
def test_presets_agree_with_brian2_in_every_layer(preset):
    check = sv.crosscheck("corners", data.camera(), preset=preset)
    assert check.agree and all(layer.spikes[1] for layer in check.layers.values())
    assert list(check.layers) == ["edges", "hough", "u", "s", "c", "p1", "p2", "n6", "n5", "endpoints"]


@pytest.mark.parametrize("options", [{"preset": "paper"}, {}, {"edge_source": "spiking"}], ids=str)
def test_polygon_corners_are_found_within_3_px(options):
    with sv.Network("corners", **options) as network:
        for angle in (35, 60, 90, 120, 145):
            for rotation in (0, 20, 45, 110):
                shape = wedge(angle, rotation)
                result = network(polygon_image(shape))
                distance, nearest = KDTree(result.points).query(shape[0])
                assert distance < 3.5, (angle, rotation)
                assert result.kinds[nearest] == "corner" or angle != 90


@pytest.mark.parametrize("preset", PRESETS)
def test_a_lone_segment_has_two_free_endpoints(preset):
    edges = np.zeros((60, 80), bool)
    edges[20, 15:61] = True
    result = sv.detect_corners(edges, preset=preset)
    assert result.kinds.tolist() == ["endpoint"] * 2
    assert abs(np.array(sorted(result.points.tolist())) - [[20, 15], [20, 60]]).max() <= 1


def test_points_lie_where_the_regular_ht3d_finds_patterns():
    edges = feature.canny(data.camera()[100:300, 150:350], 1.5)
    result = sv.detect_corners(edges, preset="paper")
    near_a_pattern = ndimage.binary_dilation(pattern_votes(edges) > 0, iterations=2)
    assert len(result.points) > 50 and near_a_pattern[tuple(result.points.T)].mean() > 0.85 > 3 * near_a_pattern.mean()
    assert (np.diff(result.votes) <= 0).all() and not KDTree(result.points).query_pairs(3, p=np.inf)


def test_the_front_end_is_canny_with_directions():
    image = (data.camera() / 255).astype(np.float32)
    codes = canny(image, CornerParameters.from_preset("paper"))
    theirs = feature.canny(image, 1, 30 / 255, 60 / 255, mode="nearest")
    assert ((codes > 0) & theirs).sum() / ((codes > 0) | theirs).sum() > 0.98
    smooth = ndimage.gaussian_filter(image, 1, mode="nearest")
    degrees = np.degrees(np.arctan2(ndimage.sobel(smooth, 0), ndimage.sobel(smooth, 1)))
    assert abs((codes - FIRST_DIRECTION - degrees + 90) % 180 - 90)[codes > 0].max() < 0.7


def test_a_blank_frame_gives_nothing_even_after_a_busy_one(photo):
    with sv.Network("corners") as network:
        first, blank, again = network(photo), network(np.zeros_like(photo)), network(photo)
    assert blank.points.shape == (0, 2) and len(first.points) and np.array_equal(first.points, again.points)


def test_process_modes_give_the_same_spikes():
    edges, options = strokes(0, 30, 34), {"delta_theta": 0.2, "min_votes": 1}
    whole = sv.detect_corners(edges, record=True, **options)
    sent = port_output(lambda: CornerDetector(image=edges, lock_step=True, **options), whole.steps)
    assert sent.any() and np.array_equal(sent, raster(whole.spikes["endpoints"], whole.steps, edges.shape))
    (votes,) = port_output(lambda: CornerDetector(shape=edges.shape, **options), 1, lambda _: edges.astype(np.float32))
    assert np.array_equal(votes[tuple(whole.points.T)], whole.votes) and votes.sum() == whole.votes.sum()


def test_the_command_writes_x_and_y(capfd, photo_file, tmp_path):
    assert cli(capfd, "corners", photo_file, "-o", tmp_path, "--no-figure").status == 0
    rows = list(csv.DictReader((tmp_path / "photo.corners.csv").read_text().splitlines()))
    assert rows and [[int(row["y"]), int(row["x"])] for row in rows] == sv.detect_corners(photo_file).points.tolist()

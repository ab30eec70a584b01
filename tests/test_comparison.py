import numpy as np
import pytest

import spikevision as sv
from bridge.core.activity import Activity, Spikes
from bridge.core.comparison import EXACT, Tolerance, compare_layers, objections
from tests.helpers import cli


def run(steps, neurons, values=None, voltage=0.0, output=0):
    spikes = Spikes.from_events(steps, neurons, values)
    return Activity(9, {"out": np.array([output])}, {"a": spikes}, {"a": np.full((9, 1), voltage)})


def test_counts_mismatches_and_finds_the_first():
    layer = compare_layers(run([1, 2, 5], [7, 3, 0]), run([1, 3, 5, 6], [7, 3, 0, 1], voltage=-0.5))["a"]
    assert (layer.spikes, layer.mismatches, layer.first_divergence, layer.voltage_error) == (
        (3, 4),
        3,
        (2, 3),
        0.5,
    )


@pytest.mark.parametrize(
    ("other", "cause"),
    [
        (run([2], [4], [1]), "unmatched"),
        (run([1], [4], [2]), "unmatched"),
        (run([], [], []), "unmatched"),
        (run([1], [4], [1], voltage=1e-9), "voltage"),
        (run([1], [4], [1], voltage=np.nan), "voltage"),
        (run([1], [4], [1], output=1), "read-out"),
    ],
)
def test_any_difference_is_an_objection(other, cause):
    assert objections(run([1], [4], [1]), run([1], [4], [1]), EXACT, "a") == []
    assert cause in objections(run([1], [4], [1]), other, EXACT, "a")[0]


def test_timing_tolerance_allows_one_step_and_no_more():
    within_one = Tolerance(1, 1, 0, "")
    assert not objections(run([3], [0]), run([4], [0]), within_one, "a")
    assert objections(run([3], [0]), run([5], [0]), within_one, "a")


def test_two_silent_networks_do_not_agree():
    check = sv.crosscheck("edges", np.zeros((8, 8)))
    assert not check.agree and check.mismatches == 0 and "silent" in check.objections[0]


def test_a_large_image_is_cropped_where_it_is_active(photo, caplog):
    image = np.zeros((300, 400, 3), np.uint8)
    image[240:288, 20:76] = photo
    check = sv.crosscheck("edges", image, preset="paper")
    top, left, height, width = check.crop
    assert check.agree and top < 264 < top + height and left < 48 < left + width
    assert "crop" in caplog.text


def test_a_recording_has_its_filter_checked_and_one_frame(capfd, tmp_path):
    rows = np.repeat(np.arange(6, 26), 2)
    events = [(x, y, 2000 * x + index, 1) for x in range(4, 28) for index, y in enumerate(rows)]  # a bar sweeps right
    np.save(tmp_path / "bar.npy", np.array(events, [(name, int) for name in "xytp"]))
    done = cli(capfd, "crosscheck", "corners", tmp_path / "bar.npy", "-o", tmp_path, "--json", "--set", "frame_us=9000")
    layers = done.records[0]["layers"]
    assert done.status == 0 and min(layers["noise filter"]["spikes"]) > 0 and min(layers["endpoints"]["spikes"]) > 0

"""What `corners` adds for events, and the baselines that it is scored against."""

import numpy as np
import pytest
from skimage import draw

from bridge.events.gaps import with_gaps_closed
from bridge.events.simulation import Camera, watch
from bridge.events.sprites import Motion, polygon_sprite
from bridge.events.stream import Sensor
from bridge.networks.corners.edge_map import ANY_DIRECTION, FIRST_DIRECTION, with_directions
from bridge.networks.corners.parameters import CornerParameters
from bridge.networks.corners.vetoes import kept
from experiments.events.detectors import ArcDetector, Clip, LuvHarris, at_its_best
from experiments.events.scoring import best_threshold, tally


def drawn(*lines):
    picture = np.zeros((40, 60), bool)
    for line in lines:
        picture[draw.line(*line)] = True
    return picture


def test_a_short_gap_in_a_line_is_closed():
    assert np.array_equal(with_gaps_closed(drawn((0, 0, 0, 20), (0, 29, 0, 59))), drawn((0, 0, 0, 59)))


@pytest.mark.parametrize(
    "lines",
    [
        [(9, 0, 9, 20), (9, 34, 9, 59)],
        [(9, 0, 9, 20), (16, 0, 16, 20)],
        [(9, 0, 9, 20), (9, 26, 30, 26)],
        [(9, 0, 9, 20), (9, 26, 9, 31)],
        [],
    ],
    ids=["far", "side by side", "at a right angle", "a speck", "blank"],
)
def test_other_ends_stay_open(lines):
    assert np.array_equal(with_gaps_closed(drawn(*lines)), drawn(*lines))


@pytest.mark.parametrize(
    ("line", "gradient_deg"), [((0, 0, 0, 59), 90), ((0, 9, 39, 9), 0), ((0, 0, 39, 39), 135), ((39, 0, 0, 39), 45)]
)
def test_a_lines_gradient_is_across_it(line, gradient_deg):
    edges = drawn(line)
    assert np.array_equal(with_directions(edges, 3.7), edges * (FIRST_DIRECTION + gradient_deg))
    assert np.array_equal(with_directions(edges, 0.9), edges * ANY_DIRECTION)


def test_a_crossing_and_a_lone_pixel_have_no_direction():
    codes = with_directions(drawn((9, 0, 9, 20), (0, 9, 20, 9), (30, 50, 30, 50)), 3.7)
    assert codes[9, 9] == codes[30, 50] == ANY_DIRECTION


def test_points_at_the_border_and_weak_points_in_a_crowd_are_dropped():
    codes = np.zeros((60, 120), np.uint8)
    codes[:, :50] = 1  # twice crowded_share, so that a point needs 16 × min_votes
    params = CornerParameters(margin_px=3, crowded_share=0.5, min_votes=2)
    points = np.array([(30, 25), (30, 25), (2, 90), (3, 90), (30, 116), (30, 117)])
    votes = np.array([31, 32, 9, 2, 2, 9])
    assert kept(points, votes, codes, params).tolist() == [False, True, False, True, True, False]


@pytest.mark.parametrize("baseline", [LuvHarris(3, 28, 5), ArcDetector("eFAST", 2), ArcDetector("Arc*", 2)], ids=str)
def test_a_baseline_finds_a_squares_corners(baseline):
    sensor, outline = Sensor(64, 64), np.array([(-12, -12), (12, -12), (12, 12), (-12, 12)])
    motion = Motion((24, 24), (110, 90))
    events = watch([polygon_sprite(outline, 0.2, motion)], 0.8, 100_000, Camera(sensor))
    clip = Clip(events, sensor, [100_000], [motion.placed(outline, 100_000)])
    (found,) = at_its_best([baseline], [clip]).points(clip)
    matched, points, _ = tally(found, clip.corners[0], sensor)
    # eFAST by design misses a corner whose newest arc is the long one.
    assert matched == points >= (1 if "eFAST" in baseline else 4 if isinstance(baseline, LuvHarris) else 2)


def test_points_are_matched_one_to_one_and_the_best_threshold_is_found():
    true, found = np.array([(9, 9), (30, 9), (-5, 9)]), np.array([(9, 10), (30, 12), (9, 8), (30, 13)])
    assert tally(found, true, Sensor(40, 40)) == (2, 4, 2)
    assert best_threshold([(found, np.array([4, 3, 2, 1]))], [true[:2]]) == (1, 3)

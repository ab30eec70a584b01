"""The shared wiring, against geometry and plain loops."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bridge.core.activity import Probe
from bridge.networks.shape.built_in import OUTLINES, drawn
from bridge.networks.shape.framing import field_of_attention
from bridge.networks.shape.parameters import ShapeParameters
from bridge.networks.shape.sensors import lit_sensors
from lava_procs.shape.simulation import ShapeSimulation
from tests.helpers import seeds
from tests.networks.shape import reference
from tests.networks.shape.helpers import without_runtime


def test_a_disc_lights_the_ring_of_its_rim_in_the_disc_of_inward_gradients():
    discs, rings, arms = np.nonzero(lit_sensors(drawn("disc"), ShapeParameters()))
    rim = 0.47 * 2**0.5 * 24  # a disc's radius is √2 times its radius of gyration
    assert set(discs) <= {5, 6, 7} and len(set(arms[discs == 6])) == 128 and abs(rings.mean() + 0.5 - rim) < 0.5


def test_each_arm_meets_a_squares_side_at_the_angle_that_geometry_gives():
    lit = lit_sensors(drawn("square"), ShapeParameters()).any(axis=1)
    for arm in (*range(-11, 12), *range(21, 44)):
        inward_deg = 180 if arm < 16 else 270  # of the top side and the left one, anticlockwise from up
        preferred = (inward_deg - arm * 360 / 128) / 30
        assert lit[round(preferred), arm] and all(abs(disc - preferred) < 1 for disc in np.flatnonzero(lit[:, arm]))


@pytest.mark.parametrize("stretch", [0, 0.5, 1])
def test_the_field_is_centred_zoomed_and_stretched(stretch):
    picture = np.zeros((300, 500), np.float32)
    picture[40:100, 150:330] = 1
    field = field_of_attention(picture, ShapeParameters(stretch=stretch, object_level=0.5)).contrast
    pixels = np.argwhere(field > 0.5)
    assert pixels.mean(axis=0) == pytest.approx(47.5, abs=0.1)
    assert np.hypot(*pixels.std(axis=0)) == pytest.approx(0.47 * 48, rel=0.02)
    assert pixels[:, 1].std() / pixels[:, 0].std() == pytest.approx(3 ** (1 - stretch), rel=0.04)


@given(seeds, st.integers(4, 9), st.integers(1, 4), st.integers(1, 3), st.integers(1, 3), st.integers(1, 7))
def test_the_pattern_is_the_references(seed, sectors, arms_per_sector, bins, rings_per_bin, levels):
    sizes = {"sectors": sectors, "arms_per_sector": arms_per_sector, "bins": bins, "rings_per_bin": rings_per_bin}
    params = ShapeParameters(discs=3, levels=levels, **sizes)
    sensors = np.random.default_rng(seed).random((3, params.rings, params.arms)) < [[[0.05]], [[0.3]], [[0.9]]]
    sent = ShapeSimulation(sensors, params).run(Probe()).outputs["pattern"]
    assert sent.any() and np.array_equal(sent, reference.pattern(sensors, sectors, bins, levels))


def test_scores_are_the_best_cosines_over_all_poses():
    result = without_runtime(drawn("flag", 100, mirrored=True))
    examples = [without_runtime(drawn(name)).pattern for name in OUTLINES]
    expected = [reference.best_cosine(result.pattern, example) for example in examples]
    assert result.scores == pytest.approx(expected, abs=0.01) and result.winner == np.argmax(expected)

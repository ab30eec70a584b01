import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage
from skimage import data, filters, measure

import spikevision as sv
from bridge.core.notes import collecting
from experiments.segment import scenes
from experiments.segment.run import against_continuous
from lava_procs import Segmenter
from tests.helpers import assert_backends_match, half_the_examples, port_output, raster, seeds


def spiral(side):
    mask = np.zeros((side, side), bool)
    for ring in range(0, side // 2, 2):
        far = side - 1 - ring
        mask[ring, max(ring - 2, 0) : far + 1] = mask[ring : far + 1, far] = True
        mask[far, ring : far + 1] = mask[ring + 2 : far + 1, ring] = True
    return mask


MASKS = {
    "spiral": spiral(61),
    "checkerboard": np.indices((40, 41)).sum(axis=0) % 2 == 0,
    "pixel": np.ones((1, 1), bool),
    "empty": np.zeros((9, 7), bool),
    "full": np.ones((9, 7), bool),
    "row": np.arange(30)[None] % 3 > 0,
    "column": np.arange(30)[:, None] % 3 > 0,
    "coins": data.coins() > 110,
}


@pytest.fixture(scope="module")
def waves():
    with sv.Network("segment") as network:
        yield network


@pytest.mark.parametrize("name", MASKS)
def test_tuned_is_scipys_labelling(waves, name):
    result, (expected, count) = waves(MASKS[name]), ndimage.label(MASKS[name])
    assert np.array_equal(result.labels, expected) and result.count == count and result.settled


@given(seeds, st.integers(1, 200), st.integers(1, 200), st.floats(0.1, 0.9))
def test_tuned_labels_random_masks(waves, seed, height, width, share):
    mask = np.random.default_rng(seed).random((height, width)) < share
    assert np.array_equal(waves(mask).labels, ndimage.label(mask)[0])


def test_grey_images_are_thresholded_by_otsu_or_as_told():
    coins = data.coins()
    light = coins > filters.threshold_otsu(coins)
    for options, mask in (({}, light), ({"objects": "dark"}, ~light), ({"level": 0.7}, coins > 178)):
        assert np.array_equal(sv.segment(coins, **options).labels, ndimage.label(mask)[0])


def test_similarity_separates_touching_greys(rng):
    image = (rng.integers(0, 4, (30, 30)) * 60).astype(np.uint8)
    expected = measure.label(image, background=-1, connectivity=1)
    assert np.array_equal(sv.segment(image, objects="all", similarity=0.2).labels, expected)
    assert sv.segment(image, objects="all", similarity=180 / 255).count == 1


@half_the_examples
@given(seeds, st.integers(1, 14), st.integers(2, 14), st.floats(0.5, 9), st.sampled_from([1, 0.3]))
def test_waves_agree_with_brian2(seed, height, width, threshold, similarity):
    image = np.random.default_rng(seed).random((height, width))
    assert_backends_match("segment", image, level=0.3, threshold=threshold, similarity=similarity)


parameters = st.fixed_dictionaries(
    {
        "threshold": st.floats(10, 30),
        "similarity": st.sampled_from([1, 0.3]),
        "drive_mv": st.floats(0.5, 6),
        "coupling_mv": st.floats(5, 40),
        "normalise": st.booleans(),
        "inhibition_mv": st.floats(0, 8),
        "noise_mv": st.floats(0, 30),
        "tau_membrane_steps": st.floats(30, 300),
        "tau_trace_steps": st.floats(2, 100),
        "refractory_steps": st.integers(0, 40),
    }
)


@half_the_examples
@given(seeds, parameters)
def test_oscillators_agree_with_brian2_across_scenes(seed, changes):
    images = list(np.random.default_rng(seed).random((2, 5, 6)))
    assert_backends_match("segment", images, preset="paper", scenes=True, scene_steps=150, seed=seed, **changes)


def test_paper_separates_its_three_scenes_without_a_reset():
    right = 0
    for seed in range(20):
        with collecting():
            spikes = sv.segment(scenes.timetable(), seed=seed, **scenes.OPTIONS).spikes["pixels"]
        right += all(map(scenes.is_right, (scenes.labels_at(spikes, step) for step in scenes.READ_AT), scenes.SCENES))
    assert right >= 19


def test_weights_adapt_to_each_scene():
    result = sv.segment(scenes.SCENES[:2], preset="paper", scenes=True)
    scene = scenes.SCENES[1]
    neighbours = ndimage.convolve(scene.astype(int), [[0, 1, 0], [1, 0, 1], [0, 1, 0]], mode="constant")
    assert np.array_equal(result.weights_mv[scene], 24 / neighbours[scene])
    assert result.settled and all(map(scenes.is_right, result.scene_labels, scenes.SCENES))


def test_the_user_is_told_when_oscillators_cannot_separate_a_scene(caplog):
    result = sv.segment(MASKS["checkerboard"][:12, :12], preset="paper")
    assert not result.settled and "could not separate" in caplog.text


def test_fixed_point_follows_the_continuous_equations():
    found = against_continuous(scenes.SCENES[0], seed=0, steps=1020)
    assert found.same_labels and found.voltage_error_mv < 0.5 and found.spike_count_error < 0.03


@pytest.mark.parametrize("options", [{}, {"preset": "paper", "scene_steps": 1020}], ids=str)
def test_process_modes_give_the_same_spikes(options):
    scene = scenes.SCENES[0]
    whole = sv.segment(scene, record=True, **options)
    sent = port_output(lambda: Segmenter(image=scene, lock_step=True, **options), 2 * whole.steps)
    assert sent.any() and (sent.reshape(2, -1, 5, 6) == raster(whole.spikes["pixels"], whole.steps, (5, 6))).all()
    assert scenes.is_right(port_output(lambda: Segmenter(image=scene, **options), 1)[0], scene)

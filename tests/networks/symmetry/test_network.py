import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

import spikevision as sv
from experiments.shapes import mirrored_shape, on_circle, outline
from experiments.symmetry.algorithms import algorithm_1, algorithm_2, algorithm_3
from lava_procs import SymmetryDetector
from tests.helpers import assert_backends_match, half_the_examples, port_output, raster, seeds

metrics = st.sampled_from(["euclidean", "manhattan"])


def histograms(weights, radius, metric="euclidean"):
    """Distance × H × W, by brute force."""
    counts, (rows, columns) = np.zeros((radius + 1, *weights.shape), int), np.indices(weights.shape)
    for y, x in np.argwhere(weights):
        distance = (
            np.rint(np.hypot(rows - y, columns - x)) if metric == "euclidean" else abs(rows - y) + abs(columns - x)
        )
        counts += int(weights[y, x]) * (distance == np.arange(radius + 1)[:, None, None])
    return counts


def points(seed, shape, share=0.1):
    return np.random.default_rng(seed).random(shape) < share


def density(image, **options):
    return sv.symmetry_density(image, preset="paper", **options).density


@pytest.mark.parametrize("share", [0.008, 0.2])  # each side of the switch from events to rows
@given(seeds, st.integers(1, 90), st.integers(1, 70), st.integers(1, 40), metrics)
def test_paper_density_is_algorithm_1(share, seed, height, width, radius, metric):
    image = points(seed, (height, width), share)
    expected = histograms(image, radius, metric).max(axis=0)
    assert np.array_equal(density(image, radius=radius, metric=metric), expected)
    assert np.array_equal(algorithm_1(image, radius, metric == "manhattan"), expected)


def test_intensity_weights_the_histogram_without_overflow():
    image = np.random.default_rng(0).integers(200, 256, (140, 140), np.uint8)
    found = density(image, weighting="intensity", intensity_levels=255, radius=60)
    rings = np.rint(np.hypot(*(np.indices(image.shape) - 70))).astype(int)
    assert found[70, 70] == np.bincount(rings.ravel(), image.ravel())[:61].max() > 2**16


def test_front_end_is_the_sobel_magnitude_above_128(photo):
    grey = photo[..., 0].astype(float)
    edges = np.hypot(ndimage.sobel(grey, 0, mode="nearest"), ndimage.sobel(grey, 1, mode="nearest")) > 128
    assert np.array_equal(density(photo[..., 0], radius=9), histograms(edges, 9).max(axis=0))


@pytest.mark.parametrize(("leak", "firing"), [(1, [4]), (0.1, [3, 4, 5])])
def test_a_detector_fires_only_when_its_two_spikes_arrive_together(leak, firing):
    line = np.zeros((1, 9), bool)
    line[0, [0, 8]] = True
    assert np.flatnonzero(density(line, threshold=1.7, leak=leak, radius=8)).tolist() == firing


@pytest.mark.parametrize("backend", ["lava", "brian2"])
def test_the_digital_design_answers_after_18_cycles(backend):
    image = points(1, (8, 8), 0.15)
    design = {"metric": "manhattan", "radius": 16, "leak": 0, "constant_leak": 1, "threshold": 2}
    result = sv.symmetry_density(image, preset="paper", backend=backend, **design)
    register, fired = np.zeros((8, 8), int), np.zeros((8, 8), bool)
    for arriving in histograms(image, 16, "manhattan"):
        register = np.maximum(register + arriving - 1, 0)
        fired |= register >= 2
        register[register >= 2] = 0
    assert result.steps == 18 and 0 < fired.sum() < 64 and np.array_equal(result.density > 0, fired)


def test_layers_and_feedback_repeat_the_algorithm():
    image, options = points(2, (20, 20), 0.04), {"radius": 7, "threshold": 3}
    first = histograms(image, 7).max(axis=0) >= 3
    for mode, source in (({"layers": 2}, first), ({"feedback_rounds": 1}, first | image)):
        expected = histograms(source, 7).max(axis=0)
        assert first.any() and np.array_equal(density(image, **options, **mode), expected * (expected >= 3))
    assert not density(image, **options, layers=2, sync_leak=100)[first].all()  # a fast leak forgets


def test_sets():
    a, b = points(3, (16, 16), 0.05), points(4, (16, 16), 0.05)
    one, other, options = histograms(a, 9), histograms(b, 9), {"radius": 9, "set_scheme": "exact"}
    assert np.array_equal(density([a, b], sets="inter", **options), np.minimum(one, other).max(axis=0))
    assert np.array_equal(density([a, b], sets="intra", **options), np.maximum(one, other).max(axis=0))
    intra, inter = (density([a, b], sets=sets, radius=9, sync_leak=0) for sets in ("intra", "inter"))
    assert (intra >= np.maximum(one, other).max(axis=0)).all()  # a code keeps its own set's coincidences
    assert inter.any() and np.array_equal(inter, ((one + other).max(axis=0) - intra).clip(min=0))


def test_delay_noise_follows_its_seed():
    noisy = [density(points(5, (20, 20)), delay_noise_px=2, seed=seed) for seed in (1, 1, 2)]
    assert np.array_equal(noisy[0], noisy[1]) and not np.array_equal(noisy[0], noisy[2])


MODES = [
    {},
    {"layers": 2, "feedback_rounds": 1},
    *({"sets": sets, "set_scheme": scheme} for sets in ("intra", "inter") for scheme in ("codes", "exact")),
]
parameters = st.fixed_dictionaries(
    {
        "threshold": st.floats(0.5, 3),
        "radius": st.integers(2, 9),
        "min_radius": st.integers(0, 2),
        "metric": metrics,
        "scoring": st.sampled_from(["count", "zscore"]),
        "read_out": st.sampled_from(["peak", "rms"]),
        "leak": st.sampled_from([1, 0.6, 0]),
        "constant_leak": st.sampled_from([0, 0.3]),
        "delay_noise_px": st.sampled_from([0, 1.5]),
        "weighting": st.sampled_from(["threshold", "intensity"]),
        "sync_leak": st.sampled_from([0.004, 0.4]),
    }
)


@half_the_examples
@pytest.mark.parametrize("mode", MODES, ids=str)
@given(seeds, parameters)
def test_agrees_with_brian2_in_every_mode(mode, seed, changes):
    images = np.random.default_rng(seed).random((2, 11, 13)) ** 12
    assert_backends_match("symmetry", list(images) if "sets" in mode else images[0], seed=seed, **mode, **changes)


def test_a_pooled_value_that_rounds_to_zero_is_no_spike_in_either_framework():
    pair = np.zeros((2, 9, 9), bool)
    pair[0, 4, 1] = pair[1, 4, 7] = True
    options = {"sets": "inter", "scoring": "count", "radius": 20, "threshold": 0.01, "constant_leak": 0.988}
    spikes = sv.symmetry_density(pair, record=True, **options).spikes
    assert len(spikes["union_sync"]) < len(set(spikes["union"].neurons))
    assert sv.crosscheck("symmetry", pair, **options).agree


@pytest.mark.parametrize("mode", MODES[:2], ids=str)
def test_process_modes_give_the_same_spikes(mode):
    image, options = points(6, (12, 14)), {"radius": 5, **mode}
    whole = sv.symmetry_density(image, record=True, **options)
    assert np.array_equal(whole.density, sv.symmetry_density(image, **options).density)
    sent = port_output(lambda: SymmetryDetector(image=image, lock_step=True, **options), whole.steps)
    assert sent.any() and np.array_equal(
        sent, raster(whole.spikes["detectors2" if mode else "detectors"], whole.steps, image.shape)
    )
    (frame,) = port_output(lambda: SymmetryDetector(image=image, preset="paper", **options), 1)
    assert np.array_equal(frame / 256, density(image, **options))


def test_tuned_finds_the_axis_of_cluttered_shapes():
    found = 0
    with sv.Network("symmetry") as network:
        for seed in range(60):
            image, centre, degrees = mirrored_shape(np.random.default_rng(seed))
            peak = np.unravel_index(network(image).density.argmax(), image.shape)
            found += abs((peak - centre) @ on_circle(1.0, np.array([degrees + 90]))[0]) <= 1.5
    assert found >= 51


@pytest.mark.parametrize("degrees", [0, 30, 90, 125])
def test_the_strongest_axis_is_the_mirror_line(degrees):
    kite = outline(50 + on_circle(np.array([40, 25, 30, 25]), degrees + np.array([0, 110, 180, 250])), 101)
    row, column, angle, score = sv.symmetry_density(kite).axes[0]
    assert abs((angle - degrees + 90) % 180 - 90) <= 3 and score > 0
    assert abs(np.array([row - 50, column - 50]) @ on_circle(1.0, np.array([degrees + 90]))[0]) <= 1.5


def test_algorithms_2_and_3_draw_the_bisector():
    pair = np.zeros((21, 21), bool)
    pair[10, [6, 14]] = True
    expected = np.zeros((21, 21))
    expected[5:16, 10] = 1
    assert np.array_equal(algorithm_2(pair, 10), expected) and np.array_equal(algorithm_3(pair, 10) > 0, expected > 0)


@pytest.mark.parametrize("preset", ["paper", "tuned"])
def test_no_edges_give_zeros(preset):
    result = sv.symmetry_density(np.full((20, 20), 0.5), preset=preset)
    assert not result.density.any() and result.axes.shape == (0, 4)


def test_bad_sets_and_radii_are_refused():
    with pytest.raises(sv.InputError, match="one shape"):
        sv.symmetry_density([np.eye(5), np.eye(6)], sets="inter")
    with pytest.raises(sv.InputError, match="two images"):
        sv.symmetry_density(np.eye(5), sets="inter")
    with pytest.raises(sv.ParameterError, match="radius"):
        sv.symmetry_density(np.eye(5), radius=0)

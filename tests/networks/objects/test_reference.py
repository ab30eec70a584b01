"""The kernel against a reference that shares none of its wiring, and against the circuit."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.ndimage import gaussian_filter

import spikevision as sv
from bridge.imaging.images import as_image
from bridge.networks.objects.blueprint import Objects
from bridge.networks.objects.circuit import LAYERS
from bridge.networks.objects.front_end import surround
from bridge.networks.objects.parameters import ObjectParameters
from tests.helpers import seeds
from tests.networks.objects import reference
from tests.networks.objects.scenes import blobs, discs, find, run_kernel

CASES = [
    {"size_px": 30},
    {"size_px": 8},
    {"size_px": 60},
    {"size_px": 30, "split": False, "threshold": 20},
    {"size_px": 8, "fill_holes": False, "peak_share": 0.4, "local_share": 0.5},
]


def contrast_of(image, **changes):
    return Objects().encode(as_image(image), ObjectParameters(**changes)).astype(int) - 4080


@pytest.mark.parametrize("settings", CASES, ids=str)
def test_labels_equal_the_reference(settings):
    zoom, found = 1 + settings["size_px"] // 60, 0
    for seed in range(4 // zoom**2):
        image = blobs(seed).repeat(zoom, 0).repeat(zoom, 1)
        result = find(image, **settings)
        assert np.array_equal(result.labels, reference.labels(contrast_of(image, **settings), **settings))
        found += result.count
    assert found > 1


def test_the_surround_is_the_ramp_under_the_objects():
    rows, columns = np.indices((150, 200))
    ramp, objects = 0.1 + rows / 1000 + columns / 800, discs((150, 200), (40, 50, 20), (100, 140, 25), (140, 10, 15))
    assert abs(surround(ramp.astype(np.float32), 30) - ramp).max() < 0.002
    assert abs(surround((ramp + 0.4 * objects).astype(np.float32), 30) - ramp).max() < 0.02


def test_the_centre_is_a_blur_that_scales_with_the_size():
    expected = 4080 * gaussian_filter(1 - blobs(0), 1.8, mode="nearest")
    assert abs(contrast_of(blobs(0), size_px=60, surround=False, objects="dark") - expected).max() < 0.51


@given(
    seed=seeds,
    shape=st.tuples(st.integers(1, 36), st.integers(1, 36)),
    settings=st.fixed_dictionaries(
        {
            "size_px": st.floats(4, 40) | st.floats(4, 500),
            "threshold": st.floats(0, 20),
            "peak_share": st.floats(0, 0.7),
            "local_share": st.floats(0, 0.9),
            **dict.fromkeys(("surround", "fill_holes", "split"), st.booleans()),
        }
    ),
)
def test_the_circuit_has_the_kernels_spikes_and_ends_at_rest(seed, shape, settings):
    assert_circuit_matches(blobs(seed, shape), **settings)


@pytest.mark.parametrize("size_px", [12, 30, 47.3, 500])
def test_the_circuit_has_the_kernels_spikes_where_objects_are_found(size_px):
    image = np.ones((9, 11), bool) if size_px == 500 else blobs(1)
    assert assert_circuit_matches(image, size_px=size_px).count


def assert_circuit_matches(image, **settings):
    result, spikes = run_kernel(image, record=True, **settings)
    run = sv.run_circuit(sv.build_circuit("objects", image, **settings), backend="loihi2-fast")
    assert spikes == {name: run.spikes[name] for name in LAYERS if name in run.spikes}
    assert run.steps == spikes["done"].steps[0] + 1 and not any(v.any() for v in run.v.values())
    return result


def test_brian2_agrees_on_a_ring_that_touches_a_disc():
    mask = discs((22, 28), (11, 9, 4.1), (11, 18, 4.1)) & ~discs((22, 28), (11, 9, 1))
    image = np.random.default_rng(0).normal(0.2 + 0.6 * mask, 0.03)
    check = sv.crosscheck("objects", image, size_px=8)
    assert check.agree and set(check.layers) == set(LAYERS) and all(min(each.spikes) for each in check.layers.values())
    result = find(image, size_px=8)
    assert result.count == 2 and result.labels[11, 9] == 1

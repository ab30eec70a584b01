"""The contours preset: against plain loops, Brian2 and its circuit, and on shapes whose outlines are known."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage
from skimage import data

import spikevision as sv
from bridge.chip.limits import excesses
from bridge.core import jit
from bridge.core.activity import Probe
from bridge.networks.edges.blueprint import Edges
from bridge.networks.edges.circuit import EdgeMapping
from bridge.networks.edges.parameters import THIN_ONLY, EdgeParameters
from lava_procs.edges import contour_layers
from lava_procs.edges.simulation import EdgeSimulation
from tests.helpers import raster, seeds
from tests.networks.edges.test_parameters import spikes, strength, told
from tests.networks.edges.test_reference import PRESETS, Neurons, drives_mv, surround_mean

CONTOURS = EdgeParameters.from_preset("contours")
SMALL = {"sigma_px": 1.2, "colour_sigma_px": 1.5, "surround_radius_px": 3, "collinear_radius_px": 4, "levels": 20}
AS_IN_THE_MANUAL = PRESETS["tuned"] | {
    "sigma_px": 2,
    "output_weight_mv": 6,
    "surround": 1,
    "surround_radius_px": 14,
    "inhibitor": 1.9,
    "collinear": 1,
    "collinear_radius_px": 16,
    "levels": 64,
}


def pooled(counts, filter_sigma_px):
    sigma = 0.4 * filter_sigma_px
    bell = np.exp(-(np.arange(-np.ceil(2.5 * sigma), np.ceil(2.5 * sigma) + 1) ** 2) / (2 * sigma**2))
    taps = np.round(1024 * bell / bell.sum()) / 1024
    return ndimage.correlate(counts, np.outer(taps, taps), mode="constant")


def is_crest(padded, y, x):
    (_, above, _), (left, own, right), (_, below, _) = padded[y : y + 3, x : x + 3]
    across, down = 2 * own - left - right, 2 * own - above - below
    if across > down:
        return x > 0 and left < own >= right and max(above, below) - own <= 4 * across
    return y > 0 and above < own >= below and max(left, right) - own <= 4 * down


def mean_along(counts, y, x, gradient_rad, radius):
    """One pixel for each row of a steep line, or for each column of a flat one."""
    down, across = np.cos(gradient_rad), -np.sin(gradient_rad)
    longer = max(abs(down), abs(across))
    hops = range(-round(radius * longer), round(radius * longer) + 1)
    places = [(y + round(hop * down / longer), x + round(hop * across / longer)) for hop in hops]
    return np.mean([counts[r, c] if 0 <= r < len(counts) and 0 <= c < counts.shape[1] else 0 for r, c in places])


def reference_strength(image, given):
    filters, half = Neurons(*drives_mv(image, given), given), given.directions // 2
    counts = sum(filters.step() for _ in range(given.duration_ms)).reshape(3, 2, half, *image.shape[:2]).astype(float)
    total, by_orientation = counts.sum(axis=(0, 1, 2)), counts.sum(axis=(0, 1))
    pool = pooled(counts[0].sum(axis=(0, 1)), given.sigma_px)
    pool += pooled(counts[1:].sum(axis=(0, 1, 2)), given.colour_sigma_px)
    common = pool - given.surround * surround_mean(total, given.surround_radius_px) - given.inhibitor * total.mean()
    expected, padded = np.zeros(total.shape, int), np.pad(pool, 1)
    for y, x in np.ndindex(total.shape):
        if is_crest(padded, y, x):
            along = [
                mean_along(plane, y, x, np.pi * k / half, given.collinear_radius_px)
                for k, plane in enumerate(by_orientation)
            ]
            potential_mv = given.output_weight_mv * (common[y, x] + given.collinear * half * max(along))
            expected[y, x] = sum(potential_mv > level * given.threshold for level in range(given.levels))
    return expected


@pytest.mark.parametrize(
    "changes", [{}, SMALL | {"directions": 6, "inhibitor": 0.3, "collinear": 0.7, "surround": 0.4, "threshold": 11}]
)
def test_the_contours_are_those_of_plain_loops(photo, changes):
    image = photo[4:34, 10:44]
    expected = reference_strength(image, SimpleNamespace(**AS_IN_THE_MANUAL | changes))
    assert np.count_nonzero(expected) > 40
    assert np.array_equal(strength(np.float32(image / 255), replace(CONTOURS, **changes)), expected)


@pytest.mark.parametrize(
    "options", [{}, SMALL | {"neuron": "conductance", "directions": 6, "collinear": 0, "inhibitor": 0.4}], ids=len
)
def test_every_layer_agrees_with_brian2(photo, options):
    check = sv.crosscheck("edges", photo[8:26, 10:31], preset="contours", **options)
    assert check.agree and check.mismatches == 0
    assert list(check.layers) == ["filters", "inhibitor", "rivals", "crests", "lines", "output"]
    assert min(layer.spikes[1] for layer in check.layers.values()) > 15


changes = st.fixed_dictionaries(
    {
        "neuron": st.sampled_from(["reduced", "conductance"]),
        "threshold": st.floats(5, 30),
        "duration_ms": st.integers(8, 70),
        "directions": st.sampled_from([2, 6, 8]),
        "sigma_px": st.floats(0.5, 2),
        "colour_gain": st.sampled_from([0, 1.5]),
        "surround": st.floats(0, 1),
        "surround_radius_px": st.integers(1, 25),
        "inhibitor": st.floats(0, 1),
        "collinear": st.floats(0, 2),
        "collinear_radius_px": st.integers(1, 25),
        "levels": st.integers(1, 40),
    }
)


@settings(max_examples=6)
@given(st.integers(9, 16), st.integers(9, 16), changes)
def test_stepping_every_neuron_gives_the_whole_frames_spikes(photo, height, width, changes):
    params = replace(CONTOURS, **changes)
    stimulus = Edges().encode(np.float32(photo[8:, 10:][:height, :width] / 255), params)
    whole = EdgeSimulation(stimulus, params).run(Probe(spikes=True))
    stepped = np.array(list(EdgeSimulation(stimulus, params).lock_steps()))
    assert len(whole.spikes["crests"]) and len(whole.spikes["lines"])
    assert np.array_equal(stepped, raster(whole.spikes["output"], whole.steps, (height, width)))
    assert np.array_equal(stepped.sum(axis=0), EdgeSimulation(stimulus, params).run(Probe()).outputs["strength"])


@pytest.mark.parametrize("changes", [{}, {"surround_radius_px": 1, "collinear_radius_px": 1}], ids=len)
def test_strips_and_threads_do_not_change_the_spikes(photo, monkeypatch, changes):
    image, params = np.float32(photo / 255), replace(CONTOURS, **changes)
    at_once = spikes(image, params)
    monkeypatch.setattr(contour_layers, "STRIP_PIXELS", 1)
    monkeypatch.setattr(contour_layers, "LEAST_STRIP_ROWS", 5)
    monkeypatch.setattr(jit, "_threads", 3)
    assert len(at_once["output"]) and spikes(image, params) == at_once


@pytest.mark.parametrize("shape", ["disc", "turned square"])
@pytest.mark.parametrize(
    "colours", [[0, 1], [0.55, 0.4], [(0.7, 0.4, 0.3), (0.3, 0.45, 0.6)]], ids=["stark", "faint", "coloured"]
)
def test_a_shape_gets_one_outline_in_its_place(shape, colours):
    y, x = np.indices((110, 110)) - 55
    inside = np.hypot(y, x) < 30 if shape == "disc" else np.maximum(abs(0.9 * y + 0.4 * x), abs(0.9 * x - 0.4 * y)) < 28
    rim = inside & ~ndimage.binary_erosion(inside)
    marked = strength(np.float32(colours)[inside.astype(int)], CONTOURS) > 0
    assert (ndimage.distance_transform_edt(~marked)[rim] <= 1.5).mean() > 0.9
    assert (ndimage.distance_transform_edt(~rim)[marked] <= 3).mean() > 0.97
    assert marked.sum() == pytest.approx(rim.sum(), rel=0.1)


@pytest.mark.parametrize("name", ["astronaut", "page", "grass", "gravel"])
def test_photos_get_few_lines_with_no_block_of_four(name):
    marked = strength(np.float32(getattr(data, name)() / 255), CONTOURS) > 0
    assert 0.01 < marked.mean() < 0.1
    assert not ndimage.binary_erosion(marked, np.ones((2, 2))).any()


def test_no_layer_fires_on_a_uniform_picture():
    for level in [*np.linspace(0, 1, 18), (0.9, 0.1, 0.3)]:
        image = np.broadcast_to(np.float32(level), (7, 9, *np.shape(level)))
        assert not any(len(layer) for layer in spikes(image, CONTOURS).values())


def test_texture_far_away_silences_a_faint_edge_through_the_inhibitor_alone(rng):
    calm = np.full((40, 200), 0.5, np.float32)
    calm[:, 30:] = 0.6
    busy = calm.copy()
    busy[:, 70:] = rng.integers(0, 2, (8, 26)).repeat(5, 0).repeat(5, 1)
    assert strength(calm, CONTOURS)[:, :50].any() and not strength(busy, CONTOURS)[:, :50].any()
    without = replace(CONTOURS, inhibitor=0)
    assert np.array_equal(strength(busy, without)[:, :40], strength(calm, without)[:, :40])


def test_every_parameter_changes_the_contours(photo):
    image, others = np.float32(photo / 255), {"neuron": "conductance", "thin": False, "directions": 4, "levels": 9}
    before = strength(image, CONTOURS)
    for name in CONTOURS.specs().keys() - {"seed", "filters", "combine"}:
        value = getattr(CONTOURS, name)
        changed = replace(CONTOURS, **{name: others[name] if name in others else type(value)(value / 2)})
        assert not np.array_equal(strength(image, changed), before), name


def test_the_user_is_told_or_refused(photo):
    for name in THIN_ONLY:
        assert f"{name} has no effect, because thin=false" in told(photo, **{name: 2})[0]
    assert "because collinear=0" in told(photo, preset="contours", collinear=0, collinear_radius_px=2)[0]
    assert "output_weight_mv must be above 0" in told(photo, preset="contours", output_weight_mv=0)[0]
    assert "one row or column has no contours" in told(photo[:1], preset="contours")[0]
    for clash in ({"filters": "paper"}, {"combine": "differences"}):
        with pytest.raises(sv.ParameterError, match="needs filters=gaussian and combine=sum"):
            replace(CONTOURS, **clash)


def test_the_circuit_follows_the_fused_model_frame_after_frame(photo):
    frames = [photo[:30, :40], photo[:30, :40, 1] // 2, np.full((30, 40), 200, np.uint8), photo[:30, :40]]
    with sv.Network("edges", preset="contours", backend="loihi2-fast", record=True) as circuit:
        results = [circuit(frame) for frame in frames]
    found, of_kernel = [each.strength for each in results], spikes(np.float32(frames[0] / 255), CONTOURS)
    for layer, fired in results[0].spikes.items():
        assert fired.steps.max() == of_kernel[layer].steps.max(), layer
        assert len(fired) == pytest.approx(len(of_kernel[layer]), rel=0.1), layer
    assert not found[2].any() and np.array_equal(found[3], found[0])
    for frame, on_chip in zip(frames[:2], found, strict=False):
        fused = strength(np.float32(frame / 255), CONTOURS)
        either = (fused > 0) | (on_chip > 0)
        assert either.sum() > 50 and (abs(fused - on_chip)[either] <= 1).mean() > 0.9


def test_stock_lava_runs_the_circuit_as_the_engine_does(photo):
    options = SMALL | {"duration_ms": 12, "levels": 10, "inhibitor": 0.5}
    check = sv.crosscheck("edges", photo[10:19, 12:22], backends="loihi2-sim,loihi2-fast", preset="contours", **options)
    assert check.agree and all(layer.spikes[0] for layer in check.layers.values())


@settings(max_examples=10)
@given(seeds)
def test_no_setting_or_size_passes_the_chips_bits(seed):
    random, specs = np.random.default_rng(seed), CONTOURS.specs()
    names = ["threshold", "duration_ms", "sigma_px", "output_weight_mv", "surround", "surround_radius_px", *THIN_ONLY]
    params = replace(CONTOURS, **{name: random.choice([*specs[name].within, vars(CONTOURS)[name]]) for name in names})
    assert excesses(EdgeMapping().circuit(tuple(random.choice([1, 7, 300], 2).tolist()), params)) == []

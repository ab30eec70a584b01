"""Every parameter of the corner network acts, or the user is told that it cannot."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from skimage import data

import spikevision as sv
from bridge.core.activity import Probe
from bridge.core.notes import collecting
from bridge.networks.corners.blueprint import Corners
from bridge.networks.corners.parameters import CornerParameters
from lava_procs.corners.simulation import CornerSimulation
from tests.helpers import seeds
from tests.networks.corners.test_network import strokes

GREY = (data.camera()[110:190, 200:290] / 255).astype(np.float32)
OTHER_VALUES = {
    "seed": 1,
    "threshold": 5,
    "corner_threshold": 5,
    "delta_d": 3,
    "delta_p": 3,
    "delta_theta": 0.1,
    "eta": 10,
    "min_angle_deg": 140,
    "max_angle_deg": 80,
    "leak": 0.05,
    "endpoint_penalty": 0.6,
    "corner_penalty": 0.6,
    "overrun_penalty": 0.1,
    "window_px": 3,
    "min_votes": 8,
    "direction_tolerance_deg": 5,
    "edge_source": "spiking",
    "sigma_px": 2,
    "canny_low": 0.4,
    "canny_high": 1.5,
    "edge_spikes": 4,
    "direction_radius_px": 3,
    "margin_px": 15,
    "crowded_share": 0.02,
}


@cache
def edge_network_result():
    return sv.detect_edges(GREY, preset="paper")


def stimulus(image, params):
    if params.edge_source == "spiking" and image.dtype != bool:
        return Corners().encode_fed(image, edge_network_result(), params)
    return Corners().encode(image, params)


def activity(image, params, record=False):
    """The Process's own simulation, without a runtime to start for each of many settings."""
    return CornerSimulation(stimulus(image, params), params).run(Probe(spikes=record))


def points(image, params):
    codes = stimulus(image, params)
    ran = CornerSimulation(codes, params).run(Probe())
    kept = np.ravel_multi_index(Corners().decode(ran, codes, params).points.T, codes.shape)
    return [point for point in ran.outputs["points"].tolist() if point[0] in kept]


def called_unused(image, params):
    return {name for names, _ in (*params.unused(), *Corners().unused_for(image, params)) for name in names}


def notes_of(image, **options):
    with collecting() as notes:
        sv.detect_corners(image, **options)
    return notes


MODES = {
    "canny": (GREY, {}),
    "spiking": (GREY, {"edge_source": "spiking"}),
    "boolean": (strokes(3, 60, 70) | strokes(4, 60, 70), {}),
    "directed": (strokes(3, 60, 70) | strokes(4, 60, 70), {"direction_radius_px": 5}),
    "p1 silent": (GREY, {"threshold": 20}),
    "p2 silent": (GREY, {"corner_threshold": 20}),
}


@pytest.mark.parametrize("mode", MODES)
def test_a_parameter_changes_the_result_unless_it_is_called_unused(mode):
    image, settings = MODES[mode]
    params = CornerParameters(**settings)
    before, ignored = points(image, params), set()
    for name in CornerParameters.specs():
        other = "canny" if (name, mode) == ("edge_source", "spiking") else OTHER_VALUES[name]
        if points(image, replace(params, **{name: other})) == before:
            ignored.add(name)
    assert before and ignored == called_unused(image, params)


def test_only_the_seed_is_unused_in_every_mode():
    unused = [called_unused(image, CornerParameters(**settings)) for image, settings in MODES.values()]
    assert set.intersection(*unused) == {"seed"}


@given(seeds, st.booleans(), st.floats(2, 12), st.floats(2, 12), st.integers(3, 6))
def test_what_is_called_unused_changes_nothing(seed, boolean, threshold, corner_threshold, eta):
    image = strokes(seed, 30, 36).astype(bool if boolean else np.float32)
    params = CornerParameters(threshold=threshold, corner_threshold=corner_threshold, eta=eta, min_votes=1)
    before = points(image, params)
    for name in called_unused(image, params):
        assert points(image, replace(params, **{name: OTHER_VALUES[name]})) == before, name


@given(st.integers(2, 10), st.integers(1, 3), st.floats(0, 1))
@example(4, 2, 0.2)
@example(8, 1, 1.0)
@pytest.mark.parametrize(("layer", "name"), [("p1", "threshold"), ("p2", "corner_threshold")])
def test_the_advised_threshold_is_the_highest_that_fires(layer, name, eta, delta_p, leak):
    full = np.ones((32, 4), bool)
    params = CornerParameters(eta=eta, delta_p=delta_p, leak=leak, delta_theta=1, **{name: 99})
    advised = float(re.search(rf"set {name} to (\S+) or less", " ".join(Corners().silences(params)))[1])
    for threshold, fires in ((advised, True), (advised + 0.001, False)):
        params = replace(params, overrun_penalty=0, **{name: threshold})
        assert bool(len(activity(full, params, record=True).spikes[layer])) == fires
        assert any(f"{layer} cannot fire" in silence for silence in Corners().silences(params)) != fires


@pytest.mark.parametrize(("threshold", "corner_threshold"), [(3, 3), (3, 99), (99, 3)])
def test_the_advised_min_votes_is_the_highest_that_finds_a_point(threshold, corner_threshold):
    full = np.ones((40, 40), bool)
    params = CornerParameters(
        threshold=threshold, corner_threshold=corner_threshold, delta_theta=0.5, overrun_penalty=0, min_votes=1000
    )
    advised = int(re.search(r"set min_votes to (\d+) or less", " ".join(Corners().silences(params)))[1])
    for min_votes, finds in ((advised, True), (advised + 1, False)):
        params = replace(params, min_votes=min_votes)
        assert bool(points(full, params)) == finds
        assert any("no point" in silence for silence in Corners().silences(params)) != finds


@pytest.mark.parametrize(("max_angle_deg", "fires"), [(20, False), (30, True)])
def test_angles_between_the_planes_silence_the_corner_neurons(max_angle_deg, fires):
    params = CornerParameters(delta_theta=0.5, min_angle_deg=10, max_angle_deg=max_angle_deg)
    assert bool(len(activity(np.ones((24, 24), bool), params, record=True).spikes["n5"])) == fires
    assert any("n5 cannot fire" in silence for silence in Corners().silences(params)) != fires


@pytest.mark.parametrize("change", [{"eta": 4}, {"delta_p": 1}], ids=str)
def test_short_pieces_put_the_thresholds_out_of_reach_and_say_so(change):
    p1, p2, no_point = notes_of(GREY, **change)
    assert "set threshold to 6.6 or less" in p1 and "set corner_threshold to 6.6 or less" in p2
    assert "no point can be found" in no_point and not points(GREY, CornerParameters(**change))


@pytest.mark.parametrize(("length_px", "fires"), [(9, False), (10, True)])
def test_an_edge_map_that_is_too_short_is_told(length_px, fires):
    edges = np.zeros((20, 20), bool)
    edges[5 : 5 + length_px, 8] = True
    with collecting() as notes:
        spikes = activity(edges, CornerParameters(), record=True).spikes
    assert bool(len(spikes["p1"])) == fires and any("need 10 edge pixels" in note for note in notes) != fires


@pytest.mark.parametrize(
    ("image", "options", "words"),
    [
        (np.ones((5, 5), bool), {}, "this input has at most 7"),
        (GREY, {"canny_high": 5}, "no edge reaches canny_high=5"),
        (GREY, {"edge_source": "spiking", "edge_spikes": 50}, "no edge reaches edge_spikes=50"),
        (GREY, {"edge_spikes": 3}, "edge_spikes has no effect"),
        (MODES["boolean"][0], {"sigma_px": 2}, "sigma_px has no effect"),
    ],
)
def test_the_user_is_told(image, options, words):
    (note,) = notes_of(image, **options)
    assert words in note


@pytest.mark.parametrize("preset", CornerParameters.PRESETS)
def test_the_presets_are_quiet(preset):
    assert notes_of(GREY, preset=preset) == notes_of(MODES["boolean"][0], preset=preset) == []

"""Every parameter of the edge network acts, and the user is told when one cannot."""

import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bridge.core.activity import Probe
from bridge.core.notes import collecting
from bridge.networks.edges.blueprint import Edges
from bridge.networks.edges.parameters import NEURONS, THIN_ONLY, EdgeParameters
from bridge.networks.edges.silence import silent_drive_mv
from lava_procs.edges.simulation import EdgeSimulation
from spikevision.stages import Stages

OTHER_VALUES = {
    "seed": (0, 1),
    "threshold": (15, 9),
    "neuron": ("reduced", "conductance"),
    "tau_synapse_ms": (4, 2),
    "tau_membrane_ms": (10, 6),
    "duration_ms": (32, 12),
    "gamma": (0.5, 1.5),
    "filters": ("gaussian", "paper"),
    "gain_mv": (400, 200),
    "directions": (8, 4),
    "sigma_px": (2.5, 1.5),
    "colour_gain": (4, 2),
    "colour_sigma_px": (4.5, 0.6),
    "combine": ("sum", "differences"),
    "output_weight_mv": (25, 10),
    "surround": (0.5, 1.5),
    "surround_radius_px": (9, 1),
    "inhibitor": (1.9, 1),
    "collinear": (1, 2),
    "collinear_radius_px": (16, 2),
    "levels": (64, 3),
}
COLOUR = np.random.default_rng(0).random((3, 4, 3), np.float32).repeat(3, 0).repeat(3, 1)
IMAGES = {"colour": COLOUR, "grey": COLOUR[..., 0], "boolean": COLOUR[..., 0] > 0.5}


def spikes(image, params):
    with collecting():
        return EdgeSimulation(Edges().encode(image, params), params).run(Probe(spikes=True)).spikes


def strength(image, params):
    with collecting():
        return EdgeSimulation(Edges().encode(image, params), params).run(Probe()).outputs["strength"]


def changed(params, name):
    return replace(params, **{name: next(value for value in OTHER_VALUES[name] if value != getattr(params, name))})


def told(image, **options):
    with collecting() as notes, Stages("edges", **options) as stages:
        stages.encode(stages.read(image))
    return notes


@pytest.mark.parametrize("name", [name for name in EdgeParameters.specs() if name not in ("thin", *THIN_ONLY)])
def test_every_parameter_but_the_seed_changes_the_result(name):
    tuned = EdgeParameters()
    assert np.array_equal(strength(COLOUR, tuned), strength(COLOUR, changed(tuned, name))) == (name == "seed")


@pytest.mark.parametrize("neuron", NEURONS)
@given(
    st.sampled_from(list(IMAGES)),
    st.sampled_from(["gaussian", "paper"]),
    st.sampled_from([0, 4]),
    st.sampled_from([0, 0.5]),
    st.sampled_from(["sum", "differences"]),
)
def test_a_parameter_is_called_unused_exactly_when_it_changes_nothing(
    neuron, kind, filters, colour_gain, surround, combine
):
    modes = {"filters": filters, "colour_gain": colour_gain, "surround": surround, "combine": combine}
    params = EdgeParameters(neuron=neuron, duration_ms=12, directions=4, sigma_px=1.5, colour_sigma_px=1, **modes)
    params = replace(params, surround_radius_px=2)  # the default's window is mostly outside so small a picture
    image = IMAGES[kind][1:7, 1:8]
    unused = {name for names, _ in [*params.unused(), *Edges().unused_for(image, params)] for name in names}
    before = spikes(image, params)
    assert len(before["output"])
    assert {name for name in OTHER_VALUES if spikes(image, changed(params, name)) == before} == unused


def strongest_step(colour):
    """Each channel jumps from 0 to 1, so that every filter facing that way gets its whole gain."""
    step = np.float32([[0, 0, 1, 1]])
    return np.stack([step] * 3) if colour else step


def fires(layer, params):
    return len(EdgeSimulation(strongest_step(params.colour_gain), params).run(Probe(spikes=True)).spikes[layer]) > 0


def least_value(params, name):
    (silence,) = Edges().silences(params)
    return float(re.search(rf"{name} must be above (\S+)$", silence)[1])


timings = st.fixed_dictionaries(
    {
        "threshold": st.floats(1, 40),
        "tau_synapse_ms": st.floats(1, 6),
        "tau_membrane_ms": st.floats(7, 20),
        "duration_ms": st.integers(6, 60),
        "colour_gain": st.sampled_from([0, 0.5, 3]),
    }
)


@pytest.mark.parametrize("neuron", NEURONS)
@given(timings)
def test_the_least_gain_that_fires_the_filters_is_the_one_named(neuron, timing):
    params = EdgeParameters(neuron=neuron, gain_mv=0, directions=2, **timing)
    least = least_value(params, "gain_mv")
    below, above = (replace(params, gain_mv=least * factor) for factor in (0.999, 1.001))
    assert "the filters" in next(Edges().silences(below)) and not fires("filters", below)
    assert not any("the filters" in silence for silence in Edges().silences(above))
    assert neuron == "hodgkin_huxley" or fires("filters", above)  # whose bound is not tight


@pytest.mark.parametrize("neuron", NEURONS)
def test_a_gain_of_0_fires_nothing(neuron):
    assert not strength(COLOUR, EdgeParameters(neuron=neuron, gain_mv=0, duration_ms=4)).any()


def test_the_hodgkin_huxley_bound_is_near_the_least_sudden_current_that_fires():
    params = EdgeParameters(neuron="hodgkin_huxley", tau_synapse_ms=0.5, directions=2, colour_gain=0, duration_ms=100)
    fired = [fires("filters", replace(params, gain_mv=silent_drive_mv(params) * factor)) for factor in (1, 1.25)]
    assert fired == [False, True]


@pytest.mark.parametrize("neuron", NEURONS)
@given(timings)
def test_the_least_weight_that_fires_the_output_is_the_one_named(neuron, timing):
    timing |= {"threshold": timing["threshold"] / 4, "colour_gain": 1}  # the filters then fire at every step
    params = EdgeParameters(neuron=neuron, gain_mv=10_000, directions=2, surround=0, output_weight_mv=0, **timing)
    least = least_value(params, "output_weight_mv")
    below, above = (replace(params, output_weight_mv=least * factor) for factor in (0.999, 1.001))
    assert "the output" in next(Edges().silences(below)) and not fires("output", below)
    assert not list(Edges().silences(above))
    assert neuron == "hodgkin_huxley" or fires("output", above)


@pytest.mark.parametrize("neuron", NEURONS)
@settings(max_examples=20)
@given(st.floats(0.001, 0.1), st.floats(0, 0.9), st.sampled_from(["tuned", "paper"]))
def test_an_image_called_too_faint_fires_nothing(neuron, contrast, level, preset):
    params = EdgeParameters.from_preset(preset, neuron=neuron, gamma=1, directions=2, sigma_px=1)
    image = level + contrast * strongest_step(colour=False)
    with collecting() as notes:
        Edges().encode(image, params)
    assert bool(notes) == (np.ptp(image) * params.gain_mv <= (4.615 if neuron == "hodgkin_huxley" else 15))
    assert not notes or not len(spikes(image, params)["filters"])


@pytest.mark.parametrize(
    ("kind", "options", "note"),
    [
        ("colour", {"duration_ms": 1}, "no output_weight_mv is enough, so raise duration_ms"),
        ("colour", {"preset": "paper", "sigma_px": 1}, "sigma_px has no effect, because filters=paper"),
        ("grey", {"colour_gain": 1}, "colour_gain has no effect, because the image has no colour"),
        ("grey", {"gain_mv": 10}, "too little contrast"),
    ],
)
def test_the_user_is_told(kind, options, note):
    (only,) = told(IMAGES[kind], **options)
    assert note in only


@pytest.mark.parametrize("preset", EdgeParameters.PRESETS)
def test_the_presets_draw_no_warning(photo, preset):
    for image in (photo, np.zeros((5, 5)), *IMAGES.values()):
        assert [told(image, preset=preset, neuron=neuron) for neuron in NEURONS] == [[], [], []]

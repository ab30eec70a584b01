"""Every parameter of the Ripple Pond acts, and the user is told when one cannot."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bridge.core.activity import Probe
from bridge.core.notes import collecting
from bridge.networks.signature.blueprint import Signature
from bridge.networks.signature.parameters import SignatureParameters
from lava_procs.signature.simulation import SignatureSimulation
from spikevision.stages import Stages
from tests.helpers import seeds

# The first of each is where the tests start from.
VALUES = {
    "seed": (0, 1),
    "threshold": (0.03, 0.06),
    "arms": (24, 13),
    "rings": (12, 9),
    "placement_trials": (9, 40),
    "densities": (1, 2),
    "geometry": ("disc", "sphere"),
    "features": ("radial_gabor", "cartesian_gabor"),
    "orientations": (2, 3),
    "sigma_px": (1, 1.5),
    "wavelength_px": (4, 7),
    "disc_px": (24, 30),
    "salience": ("zoom", "none"),
    "object_radius": (0.6, 0.4),
    "shutter": ("single", "open"),
    "frame_steps": (12, 20),
    "frame_us": (100, 40),
    "sensor_width": (0, 40),
    "sensor_height": (0, 40),
    "warp": ("mean_time", "last_spike"),
    "bins": (8, 5),
}
START = SignatureParameters(**{name: first for name, (first, _) in VALUES.items()})
RANDOM = np.random.default_rng(0)
STACK = np.pad(RANDOM.random((4, 4, 4), np.float32).repeat(3, 0).repeat(3, 1).repeat(3, 2), ((2, 2), (3, 5), (6, 2)))
EVENTS = np.zeros(300, [("x", int), ("y", int), ("t", int)])
EVENTS["x"], EVENTS["y"], EVENTS["t"] = RANDOM.integers(0, [20, 20, 200], (300, 3)).T


def outcome(kind, params):
    """Also the input, which is a stack or one of its slices, as the parameters ask."""
    picture = STACK if params.takes_stack else STACK[6]
    image = {"picture": picture, "boolean": picture > 0.5, "events": EVENTS}[kind]
    with collecting():
        stimulus = Signature().encode(image, params)
    result = Signature().decode(SignatureSimulation(stimulus, params).run(Probe()), stimulus, params)
    assert result.pattern.any()
    return image, (result.pattern.tolist(), result.signatures.tolist())


def is_ignored(name, kind, params):
    other = next(value for value in VALUES[name] if value != getattr(params, name))
    return outcome(kind, params)[1] == outcome(kind, replace(params, **{name: other}))[1]


def told(image, **options):
    with collecting() as notes, Stages("signature", **options) as stages:
        stages.encode(stages.read(image))
    return notes


@pytest.mark.parametrize("name", SignatureParameters.specs())
def test_every_parameter_changes_some_result(name):
    modes = [("picture", START), ("events", replace(START, shutter="periodic" if name != "geometry" else "single"))]
    assert not all(is_ignored(name, kind, params) for kind, params in modes)


@pytest.mark.parametrize(
    ("kind", "geometry"),
    [("picture", "disc"), ("boolean", "disc"), ("events", "disc"), ("picture", "sphere"), ("boolean", "sphere")],
)
@given(
    st.sampled_from(["dog", "radial_gabor", "cartesian_gabor"]),
    st.sampled_from(["none", "centre", "zoom"]),
    st.sampled_from(["single", "asynchronous", "periodic", "open"]),
)
def test_a_parameter_is_called_unused_exactly_when_it_changes_nothing(kind, geometry, features, salience, shutter):
    shutter = "single" if geometry == "sphere" else shutter
    params = replace(START, geometry=geometry, features=features, salience=salience, shutter=shutter)
    image, _ = outcome(kind, params)
    unused = {name for names, _ in [*params.unused(), *Signature().unused_for(image, params)] for name in names}
    others = set(params.specs()) - {"geometry", "shutter"}  # these two decide what kind of input is taken
    assert {name for name in others if is_ignored(name, kind, params)} == unused


def test_a_sphere_heeds_few_trials_and_a_coarser_grid():
    sphere = replace(START, geometry="sphere")
    for name, value in (("placement_trials", 2), ("disc_px", 12)):
        params = replace(sphere, **{name: value})
        assert not any(name in names for names, _ in [*params.unused(), *Signature().unused_for(STACK, params)])
        assert not is_ignored(name, "picture", params)


@given(seeds, st.sampled_from(["dog", "radial_gabor"]), st.sampled_from(["none", "centre"]), st.floats(0.5, 3))
def test_without_zoom_nothing_reaches_a_threshold_of_1(seed, features, salience, sigma_px):
    params = replace(START, threshold=1, features=features, salience=salience, sigma_px=sigma_px)
    below, spikes = replace(params, threshold=0.999), np.random.default_rng(seed).random((24, 24)) < 0.3
    assert "threshold must be below 1" in next(Signature().silences(params)) and not list(Signature().silences(below))
    with collecting():
        assert not Signature().encode(spikes, params).any()
        assert not Signature().encode(spikes.astype(np.float32), params).any()
        assert Signature().encode(spikes, below).any()


def test_with_zoom_a_feature_can_pass_1():
    dots = np.zeros((41, 41), np.float32)
    dots[20, [14, 20, 26]] = 1
    params = replace(START, threshold=1, features="dog", disc_px=25, object_radius=0.4, sigma_px=0.5)
    assert Signature().encode(dots, params).any() and not list(Signature().silences(params))


@pytest.mark.parametrize(
    ("image", "options", "note"),
    [
        (STACK[6], {"threshold": 50}, "no feature reaches threshold=50"),
        (STACK[6] > 0.5, {"threshold": 1}, "threshold must be below 1"),
        (np.pad([[True]], (0, 20)), {}, "no true pixel or event lies under a relay"),
        (STACK[6] > 0.5, {"sigma_px": 1}, "sigma_px has no effect, because boolean arrays"),
        (STACK[6], {"frame_steps": 5}, "frame_steps has no effect, because shutter=single"),
    ],
)
def test_the_user_is_told(image, options, note):
    (only,) = told(image, **options)
    assert note in only


@pytest.mark.parametrize("preset", SignatureParameters.PRESETS)
def test_the_presets_draw_no_warning(preset):
    for image in (np.kron(STACK[6], np.ones((10, 10))), STACK[6] > 0.5, np.full((9, 9), 0.4), np.zeros((9, 9), bool)):
        assert told(image, preset=preset) == []

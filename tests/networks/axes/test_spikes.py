"""The kernel, Brian2 and the circuit, against one another and the reference."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import spikevision as sv
from bridge.core.activity import Probe
from bridge.networks.axes.blueprint import Axes
from bridge.networks.axes.parameters import AxisParameters
from lava_procs import AxisDetector
from lava_procs.axes.simulation import AxisSimulation
from tests.helpers import assert_backends_match, raster, seeds
from tests.networks.axes import reference

# isort: split
from lava.magma.core.run_conditions import RunSteps
from lava.magma.core.run_configs import Loihi2SimCfg
from lava.proc.io import sink, source

KITE = reference.kite((40, 48), (20, 25), 80, 17)
TINY = {"retina_px": 16, "directions": 2, "threshold": 0.01}
small_settings = st.fixed_dictionaries(
    {
        "retina_px": st.integers(16, 36),
        "directions": st.sampled_from([2, 4, 6]),
        "reach": st.floats(0.3, 1.4),
        "upright_gain": st.floats(1, 2),
        "colour_tolerance": st.integers(30, 255),
        "threshold": st.floats(0.001, 0.02),
    }
)


def assert_follows_the_reference(stimulus, params):
    recorded, quick = (AxisSimulation(stimulus, params).run(Probe(spikes=spikes)) for spikes in (True, False))
    directions, _, lanes, cells = stimulus.shape
    sides = {"detectors": (lanes,), "pools": (lanes // 3,), "axes": (3, lanes // 3)}
    for layer, expected in reference.spikes(stimulus, params).items():
        sent = recorded.spikes[layer]
        places = zip(sent.steps, *np.unravel_index(sent.neurons, (directions, *sides[layer], 2 * cells)), strict=True)
        assert expected and dict(zip(places, sent.values, strict=True)) == expected, layer
    np.testing.assert_equal(quick.outputs, recorded.outputs)


def random_stimulus(params, seed, share):
    random, shape = np.random.default_rng(seed), Axes().stimulus_layouts(params)[0]
    stimulus = random.choice(np.uint8([0, 0, 0, 3, 90, 255]), shape)
    stimulus[:, 8:] = random.integers(100, 130, stimulus[:, 8:].shape)
    return stimulus * (random.random(stimulus[:, :1].shape) < share)


@given(small_settings, st.sampled_from(["product", "and"]), seeds)
def test_every_spike_is_the_references(options, coincidence, seed):
    params = AxisParameters(coincidence=coincidence, **options)
    assert_follows_the_reference(random_stimulus(params, seed, 0.7), params)


def test_lanes_longer_than_a_vector_and_the_largest_payloads():
    params = AxisParameters(retina_px=90, directions=2, reach=1.4, upright_gain=2, colour_tolerance=255)
    stimulus = np.zeros(Axes().stimulus_layouts(params)[0], np.uint8)
    stimulus[0, [0, 2, 4, 6], :6] = 255  # each is its own mirror image, or another of them
    stimulus[1, :, :3] = random_stimulus(params, 0, 0.5)[1, :, :3]
    assert_follows_the_reference(stimulus, params)


@settings(max_examples=3)
@given(options=small_settings)
def test_brian2_agrees_on_every_spike(photo, options):
    check = assert_backends_match("axes", photo, **options)
    assert all(layer.spikes[1] for layer in check.layers.values())


@pytest.mark.parametrize("other", ["brian2", "loihi2-fast"])
def test_plain_spikes_agree_with_brian2_and_the_circuit(other):
    check = sv.crosscheck("axes", KITE, backends=("lava", other), preset="chip", retina_px=30, directions=8)
    assert check.agree and all(layer.spikes[1] for layer in check.layers.values())


def test_a_perturbed_brian2_disagrees(photo):
    assert not sv.crosscheck("axes", photo, perturb={"colour_tolerance": 46}, **TINY).agree


def test_a_chip_refuses_products_and_names_the_preset():
    with pytest.raises(sv.BackendError, match=r"multiply two graded spikes.*preset chip"):
        sv.fit("axes", shape=(480, 640))


def listening(process, steps):
    heard = sink.RingBuffer(shape=process.s_out.shape, buffer=steps)
    process.s_out.connect(heard.a_in)
    return heard


def test_the_process_sends_the_recorded_spikes_and_its_vars_are_live():
    result, stepped = sv.find_axes(KITE, record=True, **TINY), AxisDetector(image=KITE, lock_step=True, **TINY)
    expected = raster(result.spikes["axes"], result.steps, stepped.s_out.shape)
    heard = listening(stepped, 2 * result.steps)
    with heard:
        heard.run(RunSteps(result.steps + 1), Loihi2SimCfg())
        stepped.v.set(np.array(100_000))
        stepped.threshold.set(np.array([0.25]))
        heard.run(RunSteps(result.steps - 1))
        first, second = np.split(np.moveaxis(heard.data.get(), -1, 0), 2)
        potentials = stepped.v.get()
    assert expected[-1].any() and np.array_equal(first, expected)
    assert np.array_equal(potentials[expected[-1] > 0], expected[expected > 0] + 100_000)
    assert second.any() and np.array_equal(second[-1], potentials * (potentials > 2**17))

    whole = AxisDetector(shape=stepped.held.shape, **TINY)
    source.RingBuffer(data=whole.encode(KITE)[..., None].astype(float)).s_out.connect(whole.a_in)
    heard = listening(whole, 1)
    with heard:
        heard.run(RunSteps(1), Loihi2SimCfg(select_tag="floating_pt"))
        assert np.array_equal(heard.data.get()[..., 0], expected[-1])

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, ndimage

import spikevision as sv
from bridge.core import jit
from bridge.core.activity import Spikes
from bridge.networks.edges.parameters import NEURONS, EdgeParameters
from bridge.networks.edges.wiring import paper_kernels
from lava_procs import EdgeDetector
from lava_procs.edges import filter_layer, neuron
from lava_procs.edges.filter_layer import FilterLayer
from tests.helpers import assert_backends_match, half_the_examples, port_output, raster, seeds

PRESETS = ["paper", "tuned"]


def step_edge(angle, contrast, side=41):
    rows, columns = np.indices((side, side)) - side // 2
    return 0.5 + contrast * np.clip(columns * np.cos(angle) + rows * np.sin(angle), -0.5, 0.5)


@pytest.mark.parametrize("neuron", NEURONS)
@pytest.mark.parametrize("preset", PRESETS)
def test_uniform_grey_is_silent(preset, neuron):
    with sv.Network("edges", preset=preset, neuron=neuron, record=True) as network:
        for level in (0, 0.1, 0.5, 0.9, 1):
            assert [len(spikes) for spikes in network(np.full((7, 9), float(level))).spikes.values()] == [
                0,
                0,
            ]
        assert network(step_edge(0, 0.8, 11)).strength.any()


@pytest.mark.parametrize("preset", PRESETS)
def test_response_rises_with_contrast_in_every_direction_and_polarity(preset):
    with sv.Network("edges", preset=preset) as network:
        for angle in np.arange(16) * np.pi / 8:
            responses = [network(step_edge(angle, c)).strength[15:26, 15:26].sum() for c in (0.15, 0.3, 0.6, 1)]
            assert 0 < responses[0] < responses[1] < responses[2] < responses[3]


def test_tuned_sees_an_edge_between_colours_of_equal_brightness():
    image = np.zeros((20, 20, 3))
    image[:, :10, 0], image[:, 10:, 1] = 0.587, 0.299
    assert sv.detect_edges(image).strength[:, 9].all()
    assert not sv.detect_edges(image, preset="paper").strength.any()


def test_filter_layer_fires_when_its_drive_passes_the_threshold(photo):
    image = photo[..., 1] / 255
    drive_mv = 375 * np.array([ndimage.correlate(image, k, mode="nearest") for k in paper_kernels()]).ravel()
    counts = sv.detect_edges(image, preset="paper", record=True).spikes["filters"].counts(drive_mv.size)
    assert not counts[drive_mv < 15].any()
    assert counts[drive_mv > 15.3].all()


def test_hodgkin_huxley_matches_an_adaptive_solver():
    def slope(t, state):
        v, m, h, n = state  # the 1952 constants, per cm²
        current = 6.5 * 2 * (1 - np.exp(-t / 4))
        return [
            current - 120 * m**3 * h * (v - 115.17) - 36 * n**4 * (v + 12.14) - 0.3 * (v - 10.58),
            0.1 * (25 - v) / np.expm1((25 - v) / 10) * (1 - m) - 4 * np.exp(-v / 18) * m,
            0.07 * np.exp(-v / 20) * (1 - h) - h / (np.exp((30 - v) / 10) + 1),
            0.01 * (10 - v) / np.expm1((10 - v) / 10) * (1 - n) - 0.125 * np.exp(-v / 80) * n,
        ]

    def upstroke(t, state):
        return state[0] - 40

    upstroke.direction = 1
    expected_ms = integrate.solve_ivp(slope, (0, 50), [0, 0.0529, 0.5961, 0.3177], events=upstroke, rtol=1e-8).t_events[
        0
    ]
    image = np.zeros((8, 1))
    image[4:] = 30 / 375  # filter A's drive at row 3 is then twice the threshold
    spikes = sv.detect_edges(image, preset="paper", neuron="hodgkin_huxley", record=True).spikes["filters"]
    assert len(expected_ms) == 4
    assert spikes.steps[spikes.neurons == 3] * 0.05 == pytest.approx(expected_ms, abs=1.5)


@pytest.mark.parametrize("preset", PRESETS)
def test_presets_agree_with_brian2_on_a_photo(photo, preset):
    check = sv.crosscheck("edges", photo, preset=preset)
    assert check.agree and check.mismatches == 0
    assert min(layer.spikes[1] for layer in check.layers.values()) > 1000


parameters = st.fixed_dictionaries(
    {
        "threshold": st.floats(5, 30),
        "tau_synapse_ms": st.floats(1, 6),
        "tau_membrane_ms": st.floats(7, 20),
        "filters": st.sampled_from(["paper", "gaussian"]),
        "gain_mv": st.floats(300, 900),
        "directions": st.sampled_from([2, 6, 8]),
        "sigma_px": st.floats(0.5, 2),
        "colour_gain": st.sampled_from([0, 1.5]),
        "combine": st.sampled_from(["sum", "differences"]),
        "output_weight_mv": st.floats(15, 60),
        "surround": st.sampled_from([0, 0.3, 0.9]),
        "surround_radius_px": st.integers(1, 6),
    }
)


@half_the_examples
@pytest.mark.parametrize("neuron", ["reduced", "conductance"])
@given(seeds, st.integers(3, 40), st.integers(3, 40), st.integers(10, 70), parameters)
def test_agrees_with_brian2_under_random_parameters(neuron, seed, height, width, duration_ms, changes):
    image = np.random.default_rng(seed).random((height, width, 3))
    assert_backends_match("edges", image, neuron=neuron, duration_ms=duration_ms, **changes)


@half_the_examples
@given(seeds, parameters)
def test_hodgkin_huxley_agrees_with_brian2(seed, changes):
    image = np.random.default_rng(seed).random((6, 7))
    assert_backends_match("edges", image, neuron="hodgkin_huxley", duration_ms=12, **changes)


def looked_up_and_stepped(params, contrasts):
    """The filters' spikes, for an edge of each contrast."""
    edges = np.float32(np.outer(contrasts, [0, 1]))
    layer = FilterLayer(edges[None], params, record=True)
    list(layer.bands(0, len(edges)))
    drives_mv = layer.all_drives_mv()
    state = neuron.at_rest(params, len(drives_mv[0]))
    fired = [Spikes.at_step(step, neuron.step(params, state, *drives_mv) > 0) for step in range(params.steps)]
    return layer.recorded_spikes(), Spikes.joined(fired)


@given(parameters, st.sampled_from([8, 63, 64, 65, 200]))
def test_the_table_of_trains_gives_the_spikes_of_stepped_filters(changes, duration_ms):
    params = EdgeParameters(duration_ms=duration_ms, **changes)
    looked_up, stepped = looked_up_and_stepped(params, np.geomspace(1e-3, 1, 600))
    assert len(stepped) and looked_up == stepped


def test_the_ladder_gives_the_spikes_of_stepped_hodgkin_huxley_filters():
    params = EdgeParameters(neuron="hodgkin_huxley", directions=2, sigma_px=0.5, duration_ms=50)
    looked_up, stepped = looked_up_and_stepped(params, np.geomspace(5e-3, 1, 4000))
    assert len(stepped) > 10_000 and looked_up == stepped


@pytest.mark.parametrize("preset", PRESETS)
def test_threads_and_recording_do_not_change_the_result(photo, preset, monkeypatch):
    monkeypatch.setattr(jit, "_threads", 1)
    alone = sv.detect_edges(photo, preset=preset, record=True)
    monkeypatch.setattr(jit, "_threads", 3)
    monkeypatch.setattr(filter_layer, "BAND_PIXELS", 4 * photo.shape[1])  # fewer rows than the surround's radius
    assert np.array_equal(sv.detect_edges(photo, preset=preset).strength, alone.strength)
    assert np.array_equal(alone.spikes["output"].counts(alone.strength.size), alone.strength.ravel())


@pytest.mark.parametrize("preset", [*PRESETS, "contours"])
def test_lock_step_gives_the_same_spikes_frame_after_frame(photo, preset):
    frames = [(photo[..., channel] / 255).astype(np.float32) for channel in (0, 2)]
    steps = EdgeParameters.from_preset(preset).frame_steps
    sent = port_output(
        lambda: EdgeDetector(shape=frames[0].shape, preset=preset, lock_step=True),
        2 * steps,
        lambda step: EdgeDetector(shape=(1, 1), preset=preset).encode(frames[step // steps]),
    )
    for frame, spikes in zip(frames, np.split(sent, 2), strict=True):
        whole = sv.detect_edges(frame, preset=preset, record=True)
        assert spikes.any() and np.array_equal(spikes, raster(whole.spikes["output"], steps, frame.shape))


def test_wires_to_a_stock_dense_and_lif(photo):
    from lava.magma.core.run_conditions import RunSteps
    from lava.magma.core.run_configs import Loihi2SimCfg
    from lava.proc.dense.process import Dense
    from lava.proc.lif.process import LIF

    image = photo[:8, 20:32]
    detector = EdgeDetector(image=image, lock_step=True)
    by_row = Dense(weights=np.kron(np.eye(8), np.ones(12)))
    counters = LIF(shape=(8,), du=1, dv=0, vth=1e9)
    detector.s_out.flatten().connect(by_row.s_in)
    by_row.a_out.connect(counters.a_in)
    counters.run(RunSteps(33), Loihi2SimCfg(select_tag="floating_pt"))  # Dense adds a step
    totals = counters.v.get()
    counters.stop()
    assert totals.any() and np.array_equal(totals, sv.detect_edges(image).strength.sum(axis=1))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"shape": (4, 4), "treshold": 3}, "threshold"),
        ({"shape": (4, 4, 3)}, "H×W"),
        ({"lock_step": True}, "shape"),
    ],
)
def test_process_refuses_bad_arguments(arguments, cause):
    with pytest.raises(sv.ParameterError, match=cause):
        EdgeDetector(**arguments)

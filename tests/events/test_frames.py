"""The noise filter and the surface."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lava.magma.core.run_conditions import RunSteps
from lava.magma.core.run_configs import Loihi2SimCfg
from lava.proc.io import sink, source

import spikevision as sv
from bridge.events.batches import filter_inputs
from bridge.events.filter_wiring import retention_for
from bridge.events.framing import frames_of
from bridge.events.parameters import EventParameters
from bridge.events.simulation import Camera, merged, noise, watch
from bridge.events.sprites import Motion, polygon_sprite, regular_outline
from bridge.events.stream import Sensor
from bridge.events.surface import Surface
from lava_procs import EdgeDetector, EventFilter
from lava_procs.events.neurons import FilterNeurons
from spikevision.crosschecking.noise_filter import crosscheck_filter
from spikevision.events.frames import event_frames
from spikevision.events.opening import READING_SETTINGS
from tests.events import reference
from tests.helpers import seeds

SENSOR, SMALL = Sensor(40, 32), Sensor(9, 7)


@pytest.fixture(scope="module")
def events():
    square = polygon_sprite(regular_outline(4, 10), 0.1, Motion((15, 14), (150, 60)))
    return merged(watch([square], 0.8, 60_000, Camera(SENSOR)), noise(SENSOR, 60_000, 5, hot_pixels=2))


def facts(frames):
    return [(frame.time_us, frame.surface.tobytes(), frame.events.tobytes()) for frame in frames]


def filtered(chunks, sensor, params):
    """The Process's own neurons, without a runtime to start for each of many settings."""
    neurons = FilterNeurons(sensor, params)
    return [(batch, neurons.run(inputs).passed) for batch, inputs in filter_inputs(chunks, sensor, params)]


def frames(chunks, params):
    return facts(frames_of(filtered(chunks, SENSOR, params), SENSOR, params))


def test_lavas_frames_are_the_references(events):
    passed = events[reference.passing(events.tolist(), *SENSOR, threshold=1.6, tau_ms=20, quiet_ms=10)]
    ours = list(event_frames([events], SENSOR, EventParameters(filter_tau_ms=20, frame_us=20_000)))
    assert len(ours) == 3 and 0.3 < len(passed) / len(events) < 0.9
    assert np.array_equal(np.concatenate([frame.events for frame in ours]), passed)
    expected = reference.surface(passed.tolist(), depth=8, expiry_events=round(0.116 * 40 * 32))
    assert len(expected) > 20 and {(x, y) for y, x in np.argwhere(ours[-1].surface).tolist()} == expected


@settings(max_examples=20)
@given(seeds, st.floats(0, 6), st.floats(2, 1000), st.integers(1, 20))
def test_the_filter_is_the_references(seed, threshold, tau_ms, quiet_ms):
    events = noise(SMALL, 50_000, 100, hot_pixels=1, seed=seed)
    params = EventParameters(filter_threshold=threshold, filter_tau_ms=tau_ms, filter_quiet_ms=quiet_ms)
    ours = np.concatenate([passed for _, passed in filtered([events], SMALL, params)])
    assert ours.tolist() == reference.passing(events.tolist(), *SMALL, threshold, tau_ms, quiet_ms)


@settings(max_examples=20)
@given(seeds, st.integers(1, 20), st.integers(1, 100))
def test_the_surface_is_the_references(seed, depth, expiry_events):
    events = noise(SMALL, 20_000, 100, hot_pixels=2, hot_rate_hz=1000, seed=seed)
    surface = Surface(SMALL, EventParameters(surface_depth=depth, surface_expiry=expiry_events / 63))
    surface.add(events[:50])
    surface.add(events[50:])
    expected = reference.surface(events.tolist(), depth, expiry_events)
    assert expected and {(x, y) for y, x in np.argwhere(surface.edges()).tolist()} == expected


@pytest.mark.parametrize(("height", "lifetime_events"), [(250, 100), (500, 120)])
def test_a_large_sensor_forgets_sooner_for_its_area(height, lifetime_events):
    events = noise(SMALL, 100_000, 100)[:130]
    events["y"], events["x"] = 5 * np.array(np.divmod(np.arange(130), 50))  # none in another's window
    surface = Surface(Sensor(400, height), EventParameters(surface_expiry=0.001))
    surface.add(events)
    assert surface.edges().sum() == lifetime_events


def test_lava_and_brian2_agree_and_both_layers_fire(events):
    check = crosscheck_filter([events], SENSOR, EventParameters(), side_px=20, duration_us=40_000)
    assert check.agree and set(check.layers) == {"relays", "filter"}
    assert all(min(layer.spikes) > 50 and not layer.mismatches for layer in check.layers.values())


@settings(max_examples=10)
@given(st.lists(st.floats(0, 1), min_size=1, max_size=30))
def test_chunks_change_nothing(events, cuts):
    chunks = [chunk for chunk in np.split(events, sorted(int(cut * len(events)) for cut in cuts)) if len(chunk)]
    assert frames(chunks, EventParameters()) == frames([events], EventParameters())


@pytest.mark.parametrize("burst_hz", [0, 2000])
@pytest.mark.parametrize("rate_hz", [2, 10])
def test_the_time_constant_follows_the_noise_and_not_a_burst(rate_hz, burst_hz):
    sensor = Sensor(120, 90)
    events = merged(noise(sensor, 1000, burst_hz, seed=1), noise(sensor, 200_000, rate_hz))
    retention = np.concatenate([inputs.retention for _, inputs in filter_inputs([events], sensor, EventParameters())])
    tau_ms = 1000 * 0.15 / rate_hz
    assert retention_for(0.8 * tau_ms) < retention[50:].min() <= retention[50:].max() < retention_for(1.6 * tau_ms)


def test_every_parameter_changes_the_frames(events):
    others = {
        "frame_us": 9000,
        "filter_threshold": 2.5,
        "filter_tau_ms": 3,
        "filter_quiet_ms": 1,
        "surface_depth": 4,
        "surface_expiry": 0.02,
    }
    assert {*others, *READING_SETTINGS, "seed"} == set(EventParameters.specs())
    before = frames([events], params := EventParameters())
    assert [name for name in others if frames([events], replace(params, **{name: others[name]})) == before] == []


def test_the_reading_settings_reach_the_reader(tmp_path):
    (tmp_path / "a.txt").write_text("1 5 2 1\n3 6 4 0\n")
    reading = {"columns": "y,t,x,p", "time_unit": "ms", "sensor_width": 12, "sensor_height": 8}
    with sv.Network("corners", frame_us=1000, **reading) as network:
        assert [result.time_us for result in network.stream(tmp_path / "a.txt")] == [6000, 7000]


def test_the_process_filters_in_a_stock_graph(events):
    events = events[events["t"] < 20_000]
    steps = (events["t"] - events["t"][0]) // 1000
    places, counts = (events["p"], events["y"], events["x"], steps), np.zeros((2, 32, 40, steps[-1] + 1))
    np.add.at(counts, places, 1)
    camera, heard = source.RingBuffer(data=counts), sink.RingBuffer(shape=(2, 32, 40), buffer=counts.shape[-1])
    process = EventFilter(shape=(2, 32, 40), filter_tau_ms=20)
    camera.s_out.connect(process.a_in)
    process.s_out.connect(heard.a_in)
    try:
        process.run(RunSteps(counts.shape[-1]), Loihi2SimCfg(select_tag="floating_pt"))
        sent, v = heard.data.get(), process.v.get()
    finally:
        process.stop()
    expected = reference.passing(events.tolist(), *SENSOR, threshold=1.6, tau_ms=20, quiet_ms=10)
    assert sent[places].tolist() == expected and not sent[counts == 0].any() and sent.sum() > 20 and v.max() > 1.6


@pytest.mark.parametrize("process", [EventFilter, EdgeDetector])
@pytest.mark.parametrize("shape", [64, (2, 8.5, 8), "64"])
def test_a_process_refuses_a_shape_that_is_not_whole_numbers(process, shape):
    with pytest.raises(sv.ParameterError, match="shape must be a tuple of whole numbers"):
        process(shape=shape)

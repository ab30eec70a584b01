import numpy as np
import pytest
from hypothesis import given, settings

import spikevision as sv
from bridge.chip.limits import MAX_INPUT, excesses
from bridge.networks.edges.circuit import EdgeMapping
from bridge.networks.edges.parameters import EdgeParameters
from tests.chip.examples import SMALL
from tests.helpers import seeds

PRESETS = ["tuned", "paper"]  # the circuit of contours is tested beside its kernel


def within_one_spike(one, other):
    return (abs(one - other) <= 1).mean()


def both_backends(pictures, **options):
    with (
        sv.Network("edges", record=True, **options) as fused,
        sv.Network("edges", record=True, backend="loihi2-fast", **options) as circuit,
    ):
        return [(fused(picture), circuit(picture)) for picture in pictures]


def shared_spikes(one, other):
    """As a share of the spikes that either has."""
    first, second = ({*zip(each.steps.tolist(), each.neurons.tolist(), strict=True)} for each in (one, other))
    return len(first & second) / len(first | second)


def random_options(seed):
    """Around the presets, where the chip's bits are enough."""
    random = np.random.default_rng(seed)
    return {
        "preset": str(random.choice(PRESETS)),
        "threshold": random.uniform(12, 25),
        "tau_synapse_ms": random.uniform(1, 6),
        "tau_membrane_ms": random.uniform(7, 20),
        "duration_ms": int(random.choice([14, 15, 16, 31, 40])),  # some fill their frames to the last step
        "gain_mv": random.uniform(300, 450),
        "colour_gain": random.choice([0, 1, 2]).item(),
        "surround": random.choice([0, 0.02, 0.5, 1]).item(),
        "surround_radius_px": int(random.integers(1, 6)),
    }


@pytest.mark.parametrize("preset", PRESETS)
def test_bright_dim_and_grey_pictures_follow_the_fused_model(photo, preset):
    for fused, circuit in both_backends([photo, photo // 3, photo // 3 + 170, photo[..., 1]], preset=preset):
        assert fused.strength.any() and within_one_spike(fused.strength, circuit.strength) >= 0.99
        assert list(circuit.spikes) == ["filters", "output"] and circuit.steps == fused.steps
        assert shared_spikes(fused.spikes["filters"].between(0, fused.steps - 1), circuit.spikes["filters"]) > 0.95
        assert shared_spikes(fused.spikes["output"], circuit.spikes["output"]) > 0.85


@settings(max_examples=6)
@given(seed=seeds)
def test_other_parameters_follow_the_fused_model(photo, seed):
    for fused, circuit in both_backends([photo, photo[..., 0] // 2], **random_options(seed)):
        assert len(fused.spikes["filters"]) and within_one_spike(fused.strength, circuit.strength) >= 0.99


def test_a_surround_too_faint_for_whole_weights_still_inhibits(photo):
    options = SMALL["edges"] | {"surround": 0.1, "surround_radius_px": 9}
    [(fused, circuit)] = both_backends([photo], **options)
    assert within_one_spike(fused.strength, sv.detect_edges(photo, **SMALL["edges"], surround=0).strength) < 0.95
    assert within_one_spike(fused.strength, circuit.strength) >= 0.99


def test_eq_14_leaves_out_the_colour_filters_of_a_grey_picture_alone(photo):
    grey = photo[..., 1]
    tinted = np.dstack([grey, grey, grey | 1])
    plain, as_colour = both_backends([grey, tinted], preset="paper", colour_gain=1)
    assert within_one_spike(plain[0].strength, as_colour[0].strength) < 0.95
    assert all(within_one_spike(fused.strength, circuit.strength) >= 0.99 for fused, circuit in (plain, as_colour))


@pytest.mark.parametrize(
    "options", [{"preset": "paper", "duration_ms": 14}, {"duration_ms": 15, **SMALL["edges"]}, SMALL["edges"]], ids=str
)
def test_a_frame_leaves_the_circuit_at_rest_for_the_next(photo, crop, options):
    with sv.Network("edges", backend="loihi2-fast", record=True, **options) as network:
        alone = network(crop)
        network(255 * (photo[:12, :12] > 128).astype(np.uint8))
        assert alone.strength.any() and network(crop).spikes == alone.spikes
        assert not any(len(layer) for layer in network(np.full_like(crop, 255)).spikes.values())
    assert alone.spikes["output"].steps.max() == alone.steps - 1


@pytest.mark.parametrize("duration_ms", [1, 2])
def test_the_shortest_frames_run(crop, duration_ms):
    options = {"preset": "paper", "colour_gain": 1, "duration_ms": duration_ms, "threshold": 0.5}
    [(fused, circuit)] = both_backends([crop[..., 0]], **options)
    assert np.array_equal(fused.strength, circuit.strength) and fused.strength.any() == (duration_ms > 1)


@settings(max_examples=30)
@given(seed=seeds)
def test_the_hardest_pictures_stay_within_the_declared_payloads_and_the_chips_bits(seed):
    random, mapping = np.random.default_rng(seed), EdgeMapping()
    extremes = {"gain_mv": 10 ** random.uniform(0, 4), "colour_gain": random.uniform(0, 50), "duration_ms": 6}
    extremes |= {"sigma_px": random.uniform(0.5, 8), "combine": str(random.choice(["sum", "differences"]))}
    options = random_options(seed) | extremes
    params = EdgeParameters.from_preset(options.pop("preset"), **options)
    circuit = mapping.build(random.choice(np.float32([-0.1, 1.1]), (3, 4, 5)), params)
    for source in circuit.inputs[:3]:
        assert abs(source.spikes.values).max(initial=0) <= source.largest <= MAX_INPUT
        assert source.count <= source.most_spikes
    assert [str(each) for each in excesses(circuit) if "current of output" not in each.what] == []


def test_the_papers_circuit_fits_one_chip():
    assert sv.fit("edges", shape=(128, 128), preset="paper").fits

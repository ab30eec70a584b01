"""The pooling against its formulas, and the kernel against the circuit and Brian2."""

import numpy as np
import pytest
from hypothesis import given, settings
from scipy import ndimage

import spikevision as sv
from bridge.chip.levelled_sheet import LAYERS
from bridge.chip.limits import excesses
from bridge.core.activity import Activity, Probe
from bridge.networks.regions.circuit import after_edges, timing_spikes
from bridge.networks.regions.parameters import SheetParameters
from bridge.networks.regions.wiring import Pooling
from lava_procs.regions.pooling import gate_and_lead
from lava_procs.regions.simulation import SheetSimulation, flooded
from tests.chip import flood_reference
from tests.chip.test_nir import assert_plain_export_is_exact
from tests.helpers import seeds
from tests.networks.regions.reference import gate_in_spikes, lead_in_spikes

FEW_STEPS = {
    "coarseness": 0.6,
    "level_spikes": 1,
    "duration_ms": 15,
    "sigma_px": 1,
    "colour_sigma_px": 1,
    "leader_spacing_px": 4,
}


def random_settings(random):
    return SheetParameters(
        coarseness=random.uniform(0.2, 1.2),
        threshold=random.uniform(0, 2),
        local_inhibition=random.choice([0, 0.4, 1.15]),
        global_inhibition=random.choice([0, 0.3, 0.8]),
        centre_bias=random.uniform(0, 1.5),
        leader_spacing_px=random.choice([1, 2, 3, 8]),
        level_spikes=random.choice([0.0625, 0.5, 0.8125, 3]),
        duration_ms=random.choice([4, 17, 32, 64]),
    )


def random_counts(random, shape, most):
    ridges = ndimage.gaussian_filter(random.normal(size=shape), 2)
    return np.rint(most * np.exp(-((ridges / 0.08) ** 2))).astype(np.int32)


@settings(max_examples=30)
@given(seeds)
def test_levels_follow_the_formulas(seed):
    random = np.random.default_rng(seed)
    params = random_settings(random)
    counts = random_counts(random, random.integers(1, 20 * params.leader_spacing_px + 9, 2), params.duration_ms)
    gate, lead = gate_and_lead(Pooling(*counts.shape, params), counts)
    assert np.array_equal(gate, gate_in_spikes(counts) // params.level_spikes)
    expected = lead_in_spikes(counts, params).ravel()[1:]
    middle_of_level = (lead.ravel()[1:] + 0.5) * params.level_spikes
    assert (abs(middle_of_level - expected) <= 0.5 * params.level_spikes + 0.03 * expected + 0.08).all()


def test_a_large_picture_has_the_same_global_inhibition_as_a_small_one():
    params = SheetParameters(local_inhibition=0, global_inhibition=1, centre_bias=0, threshold=0.25)
    for shape in [(9, 9), (1, 5000), (1500, 2000)]:
        _, lead = gate_and_lead(Pooling(*shape, params), np.full(shape, 6, np.int32))
        assert set(lead.ravel()[1:]) == {12}


def test_labels_are_a_plain_flood_of_those_levels(rng):
    params, counts = SheetParameters(coarseness=0.5, leader_spacing_px=3), random_counts(rng, (20, 26), 12)
    simulation = SheetSimulation(counts, params)
    labels = simulation.frame_output(simulation.run(Probe()).outputs)
    expected = flood_reference.flooded(*gate_and_lead(Pooling(20, 26, params), counts), levels=65, spacing=3)
    assert np.array_equal(labels, expected) and labels.min() == 1 and labels.max() > 3


@given(seeds)
def test_the_pooling_neurons_give_the_kernels_waves_whenever_the_edge_spikes_come(seed):
    random = np.random.default_rng(seed)
    params = random_settings(random)
    counts = random_counts(random, random.integers(10, 30, 2), params.duration_ms)
    turns = random.random((params.duration_ms, *counts.shape)).argsort(axis=0)
    edge_spikes, pooling = sv.Input("output", turns < counts).spikes, Pooling(*counts.shape, params)
    circuit = after_edges(pooling).with_input_spikes(timing_spikes(pooling) | {"output": edge_spikes})
    run = sv.run_circuit(circuit, backend="loihi2-fast")
    derived = flooded(Activity(0, {"strength": counts}), params, record=True)
    assert {name: run.spikes[name] for name in LAYERS} == derived.spikes and run.steps == derived.steps
    assert len(run.spikes["pixels"]) == counts.size and not any(v.any() for v in run.v.values())


@pytest.mark.parametrize("shape", [(1, 1), (3, 700), (50, 60)], ids=str)
def test_both_ends_of_each_range_give_a_circuit_that_lava_holds(shape):
    for name, spec in SheetParameters.specs().items():
        for end in spec.within:
            circuit = after_edges(Pooling(*shape, SheetParameters(**{name: end})))
            assert not [str(each) for each in excesses(circuit) if each.corrupts], (name, end)


def test_given_the_same_edge_spikes_the_nir_graph_has_the_circuits_spikes(rng, tmp_path):
    params = SheetParameters(coarseness=0.5, leader_spacing_px=3, level_spikes=1, duration_ms=6)
    pooling, edge_raster = Pooling(7, 8, params), np.arange(6)[:, None, None] < random_counts(rng, (7, 8), 6)
    inputs = timing_spikes(pooling) | {"output": sv.Input("output", edge_raster).spikes}
    assert_plain_export_is_exact(after_edges(pooling).with_input_spikes(inputs), tmp_path / "a.nir")


def test_the_whole_circuit_floods_its_own_edge_spikes_as_the_kernel_would(photo):
    found = sv.find_regions(photo[:24, 16:48], backend="loihi2-fast", record=True, coarseness=0.6, sigma_px=1.5)
    derived = flooded(Activity(0, {"strength": found.strength}), SheetParameters(coarseness=0.6), record=True)
    assert {name: found.spikes[name] for name in LAYERS} == derived.spikes and found.steps == derived.steps
    assert found.count > 1


def test_brian2_gives_every_spike(photo):
    options = FEW_STEPS
    check = sv.crosscheck("regions", photo[:20, 16:40], **options)
    assert check.agree and not check.mismatches and set(check.layers) == {"filters", "output", *LAYERS}
    assert all(layer.spikes[0] for layer in check.layers.values())
    assert sv.find_regions(photo[:20, 16:40], **options).count > 1


def test_a_crosscheck_with_the_circuit_notices_other_leads(photo):
    options = FEW_STEPS | {"backends": "lava,loihi2-fast"}
    assert sv.crosscheck("regions", photo[:20, 16:40], **options).agree
    assert not sv.crosscheck("regions", photo[:20, 16:40], perturb={"coarseness": 2}, **options).agree

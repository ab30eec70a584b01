"""The levelled wave sheet: its circuit, its kernel and its read-out, against one another and a plain flood."""

from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from scipy import ndimage

import spikevision as sv
from bridge.chip.bundles import one_to_one
from bridge.chip.circuit import Source
from bridge.chip.levelled_sheet import LAYERS, LevelledSheet
from bridge.chip.parts import Part
from bridge.chip.wave_labels import SILENT, labels_of_waves, spike_steps
from bridge.core.activity import CircuitProbe
from lava_procs.wave_sheet.waves import derive_waves
from spikevision.circuits import load_circuit
from tests.chip.flood_reference import flooded
from tests.helpers import seeds

FAST = "loihi2-fast"


def random_sheet(random):
    height, width, levels, spacing = random.integers(1, [14, 14, 9, 4]).tolist()
    gate_unit, lead_unit = random.choice([1, 3, 128, 1408], 2).tolist()
    return LevelledSheet(height, width, levels, spacing, gate_unit, lead_unit)


def random_levels(random, sheet):
    """Some never come, and some leads are below their gates. The first pixel is sure to fire."""
    gate = random.integers(0, sheet.levels + 2, (sheet.height, sheet.width))
    lead = random.integers(0, sheet.levels + 2, sheet.leader_shape)
    gate[0, 0], lead[0, 0] = random.integers(0, sheet.levels, 2)
    return gate, lead


def assert_same_spikes(run, waves):
    assert run.steps == waves.steps
    assert {name: run.spikes[name] for name in LAYERS} == waves.spikes()


@given(seeds)
def test_frame_after_frame_the_circuit_gives_the_kernels_spikes_and_ends_at_rest(seed):
    random = np.random.default_rng(seed)
    sheet = random_sheet(random)
    frames = [random_levels(random, sheet) for _ in range(5)]
    frames[1], frames[3] = [level * 0 for level in frames[1]], [level + sheet.levels for level in frames[3]]
    circuit = sheet.for_levels()
    probe = CircuitProbe([population.name for population in circuit.populations], final_state=True)
    with closing(load_circuit(circuit, FAST, probe)) as loaded:  # with final states, the next frame starts at once
        for gate, lead in frames:
            run = loaded.run(sheet.input_spikes(gate, lead))
            assert_same_spikes(run, derive_waves(sheet, gate, lead))
            assert not any(run.outputs[f"{name}.v"].any() for name in run.spikes)
    assert all(map(len, (run.spikes[name] for name in LAYERS)))


@settings(max_examples=60)
@given(seeds)
def test_labels_are_those_of_a_plain_flood(seed):
    random = np.random.default_rng(seed)
    sheet = random_sheet(random)
    gate, lead = random_levels(random, sheet)
    labels, count = labels_of_waves(derive_waves(sheet, gate, lead).spike_step)
    assert np.array_equal(labels, flooded(gate, lead, sheet.levels, sheet.leader_spacing)) and count == labels.max() > 0


def test_brian2_gives_the_kernels_spikes(rng):
    sheet = LevelledSheet(5, 7, levels=3, leader_spacing=2, gate_unit=128, lead_unit=1408)
    gate, lead = random_levels(rng, sheet)
    run = sv.run_circuit(sheet.for_levels().with_input_spikes(sheet.input_spikes(gate, lead)), backend="brian2")
    assert_same_spikes(run, derive_waves(sheet, gate, lead))
    assert labels_of_waves(spike_steps(run.spikes["pixels"], gate.shape))[1] > 1


def test_plain_spikes_over_many_steps_add_up_to_levels_and_nothing_follows_done(rng):
    sheet, steps = LevelledSheet(6, 9, levels=4, gate_unit=3, lead_unit=2, deepest=20), 20
    rasters = rng.random((2, steps, 1, 6, 9)) < rng.random((2, 1, 1, 6, 9))
    start = Source("start", (1,), 1, 1, sv.Spikes.from_events([steps - 1], [0]))
    inhibition = Part([], [one_to_one("gate", "gates", 54, -1), one_to_one("lead", "candidates", 54, -1)])
    whole = Part.joined(sheet.parts(started_by="start"), inhibition)
    waves = derive_waves(sheet, rasters[0].sum(axis=0)[0] // 3, rasters[1].sum(axis=0)[0] // 2, start_step=steps - 1)
    inputs = [sv.Input("gate", rasters[0]), sv.Input("lead", rasters[1]), start]
    run = sv.run_circuit(whole.circuit(waves.steps + 40, inputs), backend=FAST)
    assert_same_spikes(replace(run, steps=waves.steps), waves)
    assert max(spikes.steps.max() for spikes in run.spikes.values()) == waves.steps - 1
    assert not any(v.any() for v in run.v.values()) and 0 < len(run.spikes["pixels"]) < 54


def test_the_slowest_frame_takes_all_of_the_circuits_steps():
    sheet, level = LevelledSheet(1, 1, levels=5), np.array([[4]])
    assert derive_waves(sheet, level, level).steps == sheet.most_steps()


def test_with_one_level_it_labels_a_mask_however_many_parts_that_has(rng):
    for mask in (np.indices((600, 700)).sum(axis=0) % 2 == 0, rng.random((300, 200)) < 0.6, np.zeros((3, 3), bool)):
        spike_step = derive_waves(LevelledSheet(*mask.shape, levels=1), 1 - mask, 1 - mask).spike_step
        (labels, count), (expected, parts) = labels_of_waves(spike_step), ndimage.label(mask)
        assert np.array_equal(labels, expected) and count == parts and np.array_equal(spike_step != SILENT, mask)


def test_what_would_silently_give_other_levels_is_refused():
    with pytest.raises(ValueError, match="weight 257"):
        LevelledSheet(4, 4, levels=2, gate_unit=257)
    with pytest.raises(ValueError, match="wrap a current"):
        LevelledSheet(4, 4, levels=200, lead_unit=128, deepest=110_000)
    with pytest.raises(ValueError, match="do not suit"):
        derive_waves(LevelledSheet(4, 4, levels=2, leader_spacing=2), np.zeros((4, 4)), np.zeros((4, 4)))

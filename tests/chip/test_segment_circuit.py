"""`segment` on the wave sheet, against SciPy, the fused model and itself."""

from contextlib import closing
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from scipy import ndimage

import spikevision as sv
from bridge.core.activity import CircuitProbe
from bridge.networks.segment.circuit import SegmentMapping
from bridge.networks.segment.parameters import SegmentParameters
from lava_procs import Segmenter
from spikevision.circuits import load_circuit
from spikevision.memory_limit import LIMIT_BYTES, circuit_bytes
from tests.helpers import port_output, raster, seeds

# isort: split
from lava.proc.io.source import RingBuffer

FAST = "loihi2-fast"


def checkerboard(height, width):
    return np.indices((height, width)).sum(axis=0) % 2 == 0


@pytest.mark.parametrize("shape", [(3, 3), (2, 4), (1, 5), (5, 1), (1, 1)], ids=str)
def test_every_small_mask_gets_scipys_labels_from_one_loaded_circuit(shape):
    with sv.Network("segment", backend=FAST) as network:
        for bits in product([False, True], repeat=shape[0] * shape[1]):
            mask = np.reshape(bits, shape)
            found, (labels, count) = network(mask), ndimage.label(mask)
            assert np.array_equal(found.labels, labels) and found.count == count and found.settled


@given(seeds)
def test_labels_are_the_fused_models(seed):
    random = np.random.default_rng(seed)
    options = {
        "similarity": random.choice([1, 0, 0.004, 0.3]),
        "objects": random.choice(["light", "dark", "all"]),
        "threshold": random.choice([0.5, 1, 7.5]),
    }
    shape = random.integers(2, 14, 2)
    pictures = [(random.integers(0, 5, shape) * contrast).astype(np.uint8) for contrast in (60, 1)]
    with sv.Network("segment", backend=FAST, **options) as circuit, sv.Network("segment", **options) as fused:
        for picture in pictures:
            found, expected = circuit(picture), fused(picture)
            assert np.array_equal(found.labels, expected.labels) and found.count == expected.count > 0
            assert found.settled


@pytest.mark.parametrize("similarity", [1, 0.3])
def test_each_frame_ends_at_rest_and_spikes_as_it_would_alone(rng, similarity):
    mapping, params = SegmentMapping(), SegmentParameters(similarity=similarity)
    scenes = [rng.integers(1, 256, (7, 70)) * (rng.random((7, 70)) < share) for share in (0.6, 0, 1, 0.6)]
    circuit = mapping.circuit((7, 70), params)
    probe = CircuitProbe([population.name for population in circuit.populations], final_state=True)
    with closing(load_circuit(circuit, FAST, probe)) as loaded:  # with final states, the next frame starts at once
        runs = [loaded.run(mapping.input_spikes(scene, params)) for scene in scenes]
    for run in runs:
        assert run.spikes["done"].steps.tolist() == [run.steps - 1]
        assert not any(run.outputs[f"{name}.v"].any() for name in run.spikes)
    left_running = replace(mapping.build(scenes[-1], params), stop_on=None, steps=runs[-1].steps + 40)
    alone = sv.run_circuit(left_running, backend=FAST)
    assert alone.spikes == runs[-1].spikes and all(map(len, alone.spikes.values()))


def test_the_most_waves_end_within_the_circuits_steps():
    """With every link cut, each pixel is a wave, and the bound is met exactly."""
    shades = np.where(checkerboard(5, 7), 200, 10).astype(np.uint8)
    options = {"similarity": 0.1, "objects": "all", "threshold": 4}
    found = sv.segment(shades, backend=FAST, record=True, **options)
    assert found.count == 35 and found.steps == sv.build_circuit("segment", shades, **options).steps
    assert set(found.spikes) == {"pixels", "inhibitor", "done"} and len(found.spikes["done"]) == 1
    assert np.array_equal(found.spike_step.flat[found.spikes["pixels"].neurons], found.spikes["pixels"].steps)


def test_a_large_checkerboard_runs():
    board = checkerboard(200, 200)
    assert np.array_equal(sv.segment(board, backend=FAST).labels, ndimage.label(board)[0])
    assert all(circuit_bytes(sv.build_circuit("segment", board), on) < LIMIT_BYTES for on in ("loihi2-sim", "brian2"))


@pytest.mark.parametrize("similarity", [1, 0.1])
def test_128_pixels_a_side_fit_one_chip(similarity):
    found = sv.fit("segment", shape=(128, 128), similarity=similarity)
    assert found.fits and not found.exceeded


def test_a_crosscheck_demands_the_same_labels(crop):
    options = {"backends": f"lava,{FAST}", "similarity": 0.02}
    assert sv.crosscheck("segment", crop, **options).agree
    assert not sv.crosscheck("segment", crop, perturb={"similarity": 0.03}, **options).agree


def test_in_a_users_graph_each_frame_starts_when_the_last_has_ended():
    masks = [np.array(rows, bool) for rows in ([[1, 0, 1], [1, 0, 0]], [[0, 0, 0]] * 2, [[0, 1, 1], [0, 0, 1]])]
    with sv.Network("segment", backend=FAST, record=True) as network:
        results = list(network.stream(masks))
    expected = np.concatenate([raster(result.spikes["pixels"], result.steps, (2, 3)) for result in results])
    shown = np.repeat(masks, [result.steps for result in results], axis=0)

    def fed_segmenter():
        segmenter = Segmenter(shape=(2, 3), lock_step=True)
        RingBuffer(data=np.moveaxis(shown, 0, -1).astype(int)).s_out.connect(segmenter.a_in)
        return segmenter

    sent = port_output(fed_segmenter, len(shown), listener=True, select_tag="fixed_pt", select_sub_proc_model=True)
    assert sent.sum() == 6 and np.array_equal(sent, expected)

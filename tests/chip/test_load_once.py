"""What every network's circuit must do to be loaded once, and then take frame after frame."""

import dataclasses

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import spikevision as sv
from lava_procs.runtime import LiveGraph
from spikevision.catalogue import NETWORKS
from tests.chip.examples import SMALL, stock_lava_cases
from tests.helpers import raster, seeds

# isort: split
from lava.magma.core.run_conditions import RunSteps
from lava.magma.core.run_configs import Loihi2SimCfg
from lava.proc.io import sink, source

each_network = pytest.mark.parametrize("network", [name for name in NETWORKS if NETWORKS[name].circuit()])
picture_kinds = st.sampled_from(["grey", "colour", "dim", "blank", "blocks"])


def picture(kind, shape, seed):
    random = np.random.default_rng(seed)
    if kind == "blocks":
        return (random.random((shape[0] // 4 + 1, shape[1] // 4 + 1)) < 0.5).repeat(4, 0).repeat(4, 1)[
            : shape[0], : shape[1]
        ] / 1
    return random.random((*shape, 3) if kind == "colour" else shape) * {"dim": 0.05, "blank": 0}.get(kind, 1)


def wiring(circuit):
    """All that a chip would be loaded with."""
    return {
        "timetable": (circuit.steps, circuit.stop_on),
        "inputs": [dataclasses.astuple(dataclasses.replace(given, spikes=None)) for given in circuit.inputs],
        "populations": [vars(population) for population in circuit.populations],
        "synapses": [
            (link.source, link.target, link.weight_exp, *circuit.entries(link)) for link in circuit.connections
        ],
    }


@each_network
@given(st.tuples(st.integers(2, 11), st.integers(2, 11)), picture_kinds, picture_kinds, seeds)
def test_two_pictures_of_one_size_give_one_circuit(network, shape, kind, other_kind, seed):
    options = SMALL.get(network, {})
    for_size = sv.build_circuit(network, shape=shape, **options)
    assert not any(given.count for given in for_size.inputs)
    assert not any(np.any(population.u) or np.any(population.v) for population in for_size.populations)
    for image in (picture(kind, shape, seed), picture(other_kind, shape, seed + 1)):
        circuit = sv.build_circuit(network, image, **options)
        np.testing.assert_equal(wiring(circuit), wiring(for_size))
        for given_spikes in circuit.inputs:
            assert given_spikes.count <= given_spikes.most_spikes
            assert abs(circuit.input_raster(given_spikes)).max() <= given_spikes.largest


@pytest.mark.parametrize("network", stock_lava_cases("edges", "symmetry", "signature"))
def test_three_frames_take_one_compile_and_give_what_they_give_alone(network, crop, monkeypatch):
    frames, options = [crop, crop[::-1, ::-1] // 2, 255 - crop[..., 0].T], SMALL.get(network, {}) | {"record": True}
    compiles, compile_graph = [], LiveGraph.__init__
    with monkeypatch.context() as patched, sv.Network(network, backend="loihi2-sim", **options) as stock:
        patched.setattr(LiveGraph, "__init__", lambda *arguments: compiles.append(compile_graph(*arguments)))
        streamed = list(stock.stream(frames))
    assert len(compiles) == 1 and streamed[0].spikes != streamed[2].spikes
    for frame, result in zip(frames, streamed, strict=True):
        with sv.Network(network, backend="loihi2-fast", **options) as fresh:
            assert result.spikes == fresh(frame).spikes


@each_network
def test_frame_50_gives_what_it_gives_alone(network, crop):
    kinds = ["grey", "colour", "blocks", "blank"]
    earlier = [picture(kinds[number % 4], crop.shape[:2], number) for number in range(48)]
    with sv.Network(network, backend="loihi2-fast", record=True, **SMALL.get(network, {})) as live:
        first, *_, fiftieth = live.stream([crop, *earlier, crop])
    assert first.spikes == fiftieth.spikes and len(first.spikes[NETWORKS[network].circuit().output])


@pytest.mark.parametrize("network", stock_lava_cases("edges", "symmetry", "signature", "axes"))
def test_a_process_chosen_as_a_circuit_takes_its_frames_on_a_in(network, crop):
    declaration, options = NETWORKS[network], SMALL.get(network, {})
    frames, output = [crop, crop[::-1]], declaration.circuit().output
    alone = [sv.run_circuit(sv.build_circuit(network, frame, **options), backend="loihi2-fast") for frame in frames]
    stimuli = [declaration.kernel()(image=frame, **options).held for frame in frames]
    process = declaration.kernel()(shape=stimuli[0].shape, lock_step=True, **options)
    expected = np.concatenate([raster(run.spikes[output], run.steps, process.s_out.shape) for run in alone])

    shown = np.stack(stimuli, axis=-1).repeat([run.steps for run in alone], axis=-1).astype(float)
    camera, heard = source.RingBuffer(data=shown), sink.RingBuffer(shape=process.s_out.shape, buffer=len(expected))
    camera.s_out.connect(process.a_in)
    process.s_out.connect(heard.a_in)
    with heard:
        heard.run(RunSteps(len(expected)), Loihi2SimCfg(select_tag="floating_pt", select_sub_proc_model=True))
        assert np.array_equal(np.moveaxis(heard.data.get(), -1, 0), expected) and expected.any()
        assert np.array_equal(process.v.get().ravel(), alone[-1].v[output].ravel())
        with pytest.raises(sv.ParameterError, match="part of its wiring"):
            process.threshold.set(np.array([2.0]))

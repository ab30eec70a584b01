"""The engine against plain NumPy, stock Lava and Brian2."""

from collections import Counter
from contextlib import closing
from dataclasses import replace

import numpy as np
import psutil
import pytest

import spikevision as sv
from bridge.chip.bundles import all_to_all, one_to_one
from bridge.chip.circuit import Source
from bridge.core import jit
from bridge.core.activity import CircuitProbe, Spikes
from lava_procs.engine import pathways, recording, stepping, wiring
from lava_procs.engine.inputs import pack_inputs
from lava_procs.engine.run import run_frame
from spikevision.catalogue import NETWORKS
from spikevision.circuits import load_circuit
from spikevision.memory_limit import LIMIT_BYTES, circuit_bytes
from tests.chip.examples import features, random_circuit, random_frames, varied_circuit
from tests.chip.reference import PlainCircuit

BOTH = ("loihi2-fast", "loihi2-sim")
THREE_WAY_SEEDS = (127, 235, 367)  # few, since each takes seconds; between them they have every feature


def everything(circuit, final_state=True):
    names = [population.name for population in circuit.populations]
    return CircuitProbe(names, traces={name: np.arange(circuit.size(name)) for name in names}, final_state=final_state)


def assert_same(one, other):
    assert one.steps == other.steps
    assert one.spikes == other.spikes
    np.testing.assert_equal(one.traces, other.traces)
    np.testing.assert_equal(one.outputs, other.outputs)


def in_this_process(circuit):
    """The engine as a function from a frame's inputs to its activity, which spares each example a runtime."""
    probe = everything(circuit)
    stepper = stepping.Stepper(circuit, wiring.wire(circuit), probe)
    return lambda inputs: run_frame(stepper, circuit, probe, pack_inputs(circuit, inputs, circuit.steps))


def check_against_numpy(seed, side):
    """Returns what happened."""
    circuit = varied_circuit(seed, side)
    engine, plain = in_this_process(circuit), PlainCircuit(circuit)
    for inputs in random_frames(circuit, seed, 3):
        expected = plain.run(inputs)
        assert_same(engine(inputs), expected)
        plain.seen.update(name for name, spikes in expected.spikes.items() if len(spikes))
        plain.seen.update(stop=int(expected.steps < circuit.steps))
    return plain.seen


def frames_on(backend, circuit, probe, frames):
    with closing(load_circuit(circuit, backend, probe)) as loaded:
        return [loaded.run(inputs) for inputs in frames]


def check_three_ways(seed, final_state=True):
    """Brian2 starts each frame afresh, so it is held to the first."""
    circuit = varied_circuit(seed)
    probe, frames = everything(circuit, final_state), random_frames(circuit, seed, 3)
    ours = frames_on("loihi2-fast", circuit, probe, frames)
    for frame, stock in zip(ours, frames_on("loihi2-sim", circuit, probe, frames), strict=True):
        assert_same(frame, stock)
    assert_same(ours[0], frames_on("brian2", circuit, probe, frames[:1])[0])
    return ours


@pytest.mark.parametrize(("side", "threads"), [(6, 1), (40, 1), (40, 3), (90, 2)])
@pytest.mark.parametrize("convolutions", ["scattered", "by rows", "either"])
def test_random_circuits_are_those_of_plain_numpy(monkeypatch, side, threads, convolutions):
    monkeypatch.setattr(jit, "_threads", threads)
    monkeypatch.setattr(stepping, "HEAVY_NS", 500)  # so that light and heavy steps alternate
    monkeypatch.setattr(recording, "SPARE_SPIKES", 50)
    if convolutions != "either":
        monkeypatch.setattr(pathways, "BLOCK_OF_TAPS_NS" if convolutions == "scattered" else "SPIKE_NS", 10**7)
    first_seed = 1000 * (side + threads) + 10 * len(convolutions)
    seen = sum((check_against_numpy(first_seed + example, side) for example in range(12)), Counter())
    assert set(seen) >= {"first", "second", "third", "delivery", "rounding", "wrap", "saturation"}


@pytest.mark.parametrize("seed", THREE_WAY_SEEDS)
def test_the_engine_stock_lava_and_brian2_agree_on_random_circuits(seed):
    frames = check_three_ways(seed)
    assert all(sum(len(frame.spikes[name]) for frame in frames) for name in frames[0].spikes)


def test_the_three_way_circuits_have_every_feature():
    circuits = {seed: varied_circuit(seed) for seed in THREE_WAY_SEEDS}
    found = [features(circuit, random_frames(circuit, seed, 1)) for seed, circuit in circuits.items()]
    assert [name for name in found[0] if not any(each[name] for each in found)] == []


def test_a_cross_check_compares_the_engine_with_either_reference():
    for reference in ("brian2", "loihi2-sim"):
        check = sv.crosscheck(replace(random_circuit(0), steps=20), backends=("loihi2-fast", reference))
        assert check.agree and check.layers["a"].spikes[0] > 0


@pytest.mark.parametrize("steps", [20, 45])
def test_the_steps_after_stop_on_leave_stock_lavas_state(steps):
    """`clock` never rests, so its potential shows how many steps have passed since the circuit was loaded."""
    clock = sv.Population("clock", 1, 9999, dv=0, bias_mant=1, reset_interval=50, reset_offset=7)
    populations, given = [clock, sv.Population("end", 1, 0)], Source("given", (1,), 1, 2)
    circuit = sv.Circuit(populations, [one_to_one("given", "end", 1, 1)], steps, [given], stop_on="end")
    frames = [{"given": Spikes.from_events(at, [0] * len(at))} for at in ([3, 9], [], [steps - 2], [0])]
    ours, stock = (frames_on(name, circuit, everything(circuit, False), frames) for name in BOTH)
    assert [frame.steps for frame in ours] == [5, steps, steps, 2]
    for pair in zip(ours, stock, strict=True):
        assert_same(*pair)


@pytest.mark.parametrize("kept", [0, 1, 2047, 4094, 4095])
def test_decay_wrap_and_saturation_are_exact_at_the_ends_of_24_bits(kept):
    ends = np.r_[1 - 2**23 : 70 - 2**23, -4100:4100:41, -65:66, 2**23 - 70 : 2**23]
    population = sv.Population("n", len(ends), 2**17 - 1, du=4095 - kept, dv=4095 - kept, u=ends, v=ends[::-1])
    given = sv.Input("given", np.ones((1, 1)))
    for weight, exponent in ((1, 0), (-1, 0), (128, 9), (-128, 9)):  # twice the last two is exactly ±2^23
        link = all_to_all("given", "n", 1, len(ends), weight, weight_exp=exponent)
        circuit = sv.Circuit([population], [link, link], 3, [given])
        assert_same(in_this_process(circuit)(circuit.input_spikes()), PlainCircuit(circuit).run(circuit.input_spikes()))


@pytest.mark.parametrize("pixel", [2**15 - 1, 2**15, -(2**15), -(2**15) - 1])
def test_a_convolution_is_exact_on_either_side_of_16_bits(rng, pixel):
    image = rng.integers(-99, 99, (1, 9, 70))
    image[0, 8, 69] = pixel
    given = Source("given", image.shape, abs(pixel), image.size, Spikes.at_step(0, image), signed=True)
    link = sv.Convolution("given", "n", rng.integers(-9, 9, (1, 1, 3, 3)) | 1, (1, 1))
    circuit = sv.Circuit([sv.Population("n", image.shape, 0, graded=True)], [link], 2, [given])
    assert_same(in_this_process(circuit)(circuit.input_spikes()), PlainCircuit(circuit).run(circuit.input_spikes()))


def test_only_the_blocks_that_stir_are_updated():
    size, given = 100_000, Source("given", (100_000,), 1, 2)
    circuit = sv.Circuit([sv.Population("n", size, 99)], [one_to_one("given", "n", size, 1)], 4, [given])
    stepper = stepping.Stepper(circuit, wiring.wire(circuit), CircuitProbe(()))
    inputs, awake = pack_inputs(circuit, {"given": Spikes.from_events([0, 0], [5, 70_000])}, 4), []
    for step in range(4):
        stepper.run_until(step + 1, inputs)
        awake.append(np.flatnonzero(stepper._state.awake).tolist())
    assert awake == [[], [0, 70_000 // 64], [], []]


def test_a_convolution_far_beyond_stock_lavas_memory_is_not_expanded():
    shape, spike = (1, 600, 600), np.zeros((1, 1, 600, 600), int)
    spike[..., 300, 300] = 1
    link = sv.Convolution("given", "n", np.ones((1, 1, 101, 101), int), (50, 50))
    circuit = sv.Circuit([sv.Population("n", shape, 0)], [link], 2, [sv.Input("given", spike)])
    assert circuit.synapses > 3e9 and circuit_bytes(circuit, "loihi2-fast") < 2e8 < LIMIT_BYTES < circuit_bytes(circuit)
    fired = sv.run_circuit(circuit, backend="loihi2-fast").spikes["n"].counts(600 * 600).reshape(600, 600)
    assert fired[250:351, 250:351].all() and fired.sum() == 101 * 101


def test_what_would_not_fit_is_refused():
    circuit = sv.Circuit([sv.Population("n", 50_000, 0)], [all_to_all("n", "n", 50_000, 50_000, 1)], 2)
    with pytest.raises(sv.InputError, match=r"loihi2-fast would need about .* GB"):
        sv.run_circuit(circuit, backend="loihi2-fast")


def test_untidy_input_spikes_mean_what_they_do_to_stock_lava():
    inputs = [Source("plain", (3,), 1, 9), Source("graded", (3,), 9, 9)]
    links = [one_to_one(source.name, "n", 3, 1) for source in inputs]
    circuit = sv.Circuit([sv.Population("n", 3, 99, dv=0)], links, 3, inputs)
    steps, neurons = np.array([0, 0, 0, 0, 7], np.int32), np.array([2, 0, 2, 1, 1])
    frame = dict.fromkeys(("plain", "graded"), Spikes(steps, neurons, np.array([5, 3, 4, 0, 1], np.int32)))
    (ours,), (stock,) = (frames_on(name, circuit, everything(circuit), [frame]) for name in BOTH)
    assert ours.outputs["n.v"].tolist() == stock.outputs["n.v"].tolist() == [4 * 64, 0, 5 * 64]
    for neuron in (-1, 3):
        with pytest.raises(sv.InputError, match="must be of its neurons, 0 to 2"):
            pack_inputs(circuit, {"plain": Spikes.from_events([0], [neuron])}, 3)


def test_a_network_without_a_kernel_runs_on_the_engine_which_is_not_checked_against_itself(photo, monkeypatch):
    mask = photo[:12, :12, 0] > 100
    with sv.Network("segment") as fused:
        labels = fused(mask).labels
    monkeypatch.delattr(type(NETWORKS["segment"]), "kernel")
    with sv.Network("segment") as network:
        assert (
            network._stages.backend.runs_on == "loihi2-fast"
            and labels.any()
            and np.array_equal(network(mask).labels, labels)
        )
    with pytest.raises(sv.ParameterError, match="the same engine"):
        sv.crosscheck("segment", mask, backends="lava,loihi2-fast")


def test_the_engine_runs_in_an_actor_whose_death_is_reported_and_survived():
    circuit, others = random_circuit(0), set(psutil.Process().children())
    with closing(load_circuit(circuit, "loihi2-fast", everything(circuit))) as loaded:
        first = loaded.run(circuit.input_spikes())
        for actor in set(psutil.Process().children()) - others:
            actor.kill()
        with pytest.raises(sv.RunError, match="SIGKILL"):
            loaded.run(circuit.input_spikes())
        assert_same(loaded.run(circuit.input_spikes()), first)
    assert set(psutil.Process().children()) <= others

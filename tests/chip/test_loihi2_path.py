"""The `loihi2` path from end to end, against a stand-in for Intel's extension. No chip takes part."""

import numpy as np
import pytest

import spikevision as sv
from lava_procs import EdgeDetector
from lava_procs.fused import WholeFrameModel
from spikevision.catalogue import NETWORKS
from tests.chip.examples import SMALL, stock_lava_cases
from tests.chip.stand_in import extension

# isort: split
from lava.magma.core.run_conditions import RunSteps
from lava.magma.core.run_configs import Loihi1HwCfg, Loihi2HwCfg
from lava.proc.conv.process import Conv
from lava.proc.io import sink, source
from lava.proc.lif.process import LIF
from lava.proc.monitor.process import Monitor
from lava.proc.sparse.process import Sparse


@pytest.fixture
def placed(monkeypatch):
    return extension.install(monkeypatch)


@pytest.mark.parametrize("network", stock_lava_cases("edges", "symmetry", "signature"))
def test_frames_stream_through_the_stand_in(placed, crop, network):
    frames, options = [crop, crop[::-1]], SMALL.get(network, {}) | {"record": True}
    with sv.Network(network, backend="loihi2", **options) as chip:
        results = list(chip.stream(frames))
    with sv.Network(network, backend="loihi2-fast", **options) as engine:
        expected = list(engine.stream(frames))
    assert any(isinstance(process, extension.NxToPyAdapter) for process in placed)
    for result, wanted in zip(results, expected, strict=True):
        assert result.backend == "loihi2" and result.spikes == wanted.spikes
        assert len(result.spikes[NETWORKS[network].circuit().output])


def test_signed_payloads_and_probed_states_leave_the_stand_in(placed, rng):
    kernel = rng.integers(-9, 10, (2, 1, 3, 3))
    circuit = sv.Circuit(
        inputs=[sv.Input("given", rng.integers(0, 400, (9, 1, 4, 5)))],
        populations=[
            sv.Population("graded", (2, 4, 5), vth=30, graded=True),
            sv.Population("held", (1, 4, 5), vth=900, du=900, dv=200, reset_interval=8, reset_offset=5),
            sv.Population("done", 1, vth=600, dv=0),
        ],
        connections=[
            sv.Convolution("given", "graded", kernel, (1, 1), weight_exp=-2),
            sv.Convolution("graded", "held", np.array([1, 1]).reshape(1, 2, 1, 1)),
            sv.Projection("given", "done", np.eye(1, 20), delays=3),
        ],
        steps=12,
        stop_on="done",
    )
    check = sv.crosscheck(circuit, backends="loihi2,brian2")
    assert check.objections == [] and all(layer.spikes[0] for layer in check.layers.values()), str(check)
    run = sv.run_circuit(circuit, backend="loihi2")
    assert run.spikes["graded"].values.min() < 0 and run.v["held"].any() and run.steps < 12
    kinds = {type(process) for process in placed}
    assert {Conv, extension.PyToN3ConvAdapter, extension.PyToNxAdapter} <= kinds


def test_under_a_chips_configuration_a_process_becomes_its_circuit(placed, crop):
    steps = sv.build_circuit("edges", crop, preset="paper").steps
    edges, heard = (
        EdgeDetector(image=crop, lock_step=True, preset="paper"),
        sink.RingBuffer(shape=(12, 12), buffer=steps),
    )
    edges.s_out.connect(heard.a_in)
    with heard:
        heard.run(RunSteps(steps), Loihi2HwCfg())
        counts = heard.data.get().sum(axis=-1)
        with pytest.raises(sv.BackendError, match="state probe"):
            edges.v.get()
    assert any(isinstance(process, Conv) for process in placed) and counts.any()
    assert np.array_equal(counts, sv.detect_edges(crop, preset="paper", backend="loihi2-sim").strength)


def test_a_process_never_runs_on_the_cpu_unasked(crop, monkeypatch):
    with pytest.raises(sv.BackendError, match="extension"):
        EdgeDetector(image=crop, lock_step=True).run(RunSteps(1), Loihi2HwCfg())
    extension.install(monkeypatch)
    with pytest.raises(sv.ParameterError, match="lock_step=True"):
        EdgeDetector(image=crop).run(RunSteps(1), Loihi2HwCfg())
    with pytest.raises(sv.BackendError, match="needs Loihi 2"):
        EdgeDetector(image=crop, lock_step=True).run(RunSteps(1), Loihi1HwCfg())


def test_a_process_runs_on_the_cpu_beside_a_chip_when_asked_to(crop):
    edges, heard = EdgeDetector(image=crop), sink.RingBuffer(shape=(12, 12), buffer=1)
    edges.s_out.connect(heard.a_in)
    models = {EdgeDetector: WholeFrameModel, sink.RingBuffer: sink.PyReceiveModelFloat}
    with heard:
        heard.run(RunSteps(1), Loihi2HwCfg(exception_proc_model_map=models))
        assert np.array_equal(heard.data.get()[..., 0], sv.detect_edges(crop).strength)


def _piped(neurons):
    neurons.s_out.flag_external_pipe()


def _monitored(neurons):
    Monitor().probe(neurons.v, 1)


def _heard_directly(neurons):
    neurons.s_out.connect(sink.RingBuffer(shape=(1,), buffer=1).a_in)


def _fed_directly(neurons):
    synapses = Sparse(weights=np.ones((1, 1), int))
    source.RingBuffer(data=np.ones((1, 1))).s_out.connect(synapses.s_in)
    synapses.a_out.connect(neurons.a_in)


@pytest.mark.parametrize(
    ("mistake", "rule"),
    [(_piped, "external pipe"), (_monitored, "RefPort"), (_heard_directly, "NxToPy"), (_fed_directly, "PyToNx")],
)
def test_the_stand_in_enforces_the_public_rules(placed, mistake, rule):
    neurons = LIF(shape=(1,))
    mistake(neurons)
    with pytest.raises(extension.RuleError, match=rule):
        neurons.compile(Loihi2HwCfg())

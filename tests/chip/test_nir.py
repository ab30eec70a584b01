from dataclasses import replace

import nir
import numpy as np
import pytest
from hypothesis import given, settings

import spikevision as sv
from bridge.chip.bundles import one_to_one
from bridge.core.notes import collecting
from experiments.chip.nir_simulator import simulate
from spikevision.catalogue import NETWORKS
from tests.chip.examples import SMALL
from tests.chip.feed_forward import circuit_rasters, signed_input
from tests.helpers import raster, seeds


def assert_plain_export_is_exact(circuit, path):
    """Returns the steps for which the graph says that it holds."""
    sv.export(circuit, path=path)
    found = simulate(nir.read(path))
    for name, expected in circuit_rasters(circuit).items():
        sent = found[f"{name}.output"]
        assert sent.any() and np.array_equal(sent, expected[: len(sent)]), name
    return len(sent)


@pytest.mark.parametrize(
    ("network", "mode"), [*((name, {}) for name in NETWORKS), ("signature", {"shutter": "asynchronous"})], ids=str
)
def test_a_nir_file_simulated_from_its_nodes_gives_the_circuits_spikes(crop, tmp_path, network, mode):
    options = SMALL[network] | mode | ({"delta_theta": 0.8, "delta_d": 3} if network == "corners" else {})
    circuit, output = sv.build_circuit(network, crop, **options), NETWORKS[network].circuit().output
    run = sv.run_circuit(circuit, backend="loihi2-fast")
    sv.export(network, crop, path=tmp_path / "a.nir", **options)
    graph = nir.read(tmp_path / "a.nir")
    found = simulate(graph, min(run.steps, graph.metadata["steps"]))[f"{output}.output"]
    expected = raster(run.spikes[output], run.steps, found.shape[1:])
    assert expected.any() and not expected[len(found) :].any()
    if network == "edges":  # NIR's neurons do not round
        assert (abs(found.sum(axis=0) - expected.sum(axis=0)) <= 1).mean() > 0.98
    else:
        assert np.array_equal(found, expected[: len(found)])


@settings(max_examples=15)
@given(seed=seeds)
def test_graded_neurons_behind_any_convolution_send_the_circuits_payloads(tmp_path, seed):
    random = np.random.default_rng(seed)
    groups, size = random.integers(1, 3), random.integers(1, 4, 2)
    stride, dilation, padding = (tuple(random.integers(least, 3, 2).tolist()) for least in (1, 1, 0))
    sides = (np.array([7, 8]) + 2 * np.array(padding) - dilation * (size - 1) - 1) // stride + 1
    kernel, delays = random.choice([-9, -6, 7, 12], (4, 2 // groups, *size)), random.integers(0, 3, size)
    link = sv.Convolution(
        "given", "sums", kernel, padding, delays, random.choice([0, -1, -3]), stride, dilation, int(groups)
    )
    sums = sv.Population("sums", (4, *sides), random.choice([0, 1, 5, 8]), graded=True)
    circuit = sv.Circuit([sums], [link], 6, [signed_input("given", random.integers(-4, 5, (5, 2, 7, 8)))])
    assert_plain_export_is_exact(circuit, tmp_path / "a.nir")


def test_a_long_one_to_one_connection_needs_no_matrix(tmp_path, rng):
    size = 50_000
    link, payloads = one_to_one("given", "layer", size, 3, 1), sv.Input("given", rng.integers(0, 3, (3, size)))
    circuit = sv.Circuit([sv.Population("layer", size, 8)], [replace(link, delay=1)], 5, [payloads])
    assert_plain_export_is_exact(circuit, tmp_path / "a.nir")


def test_a_starting_current_and_potential_survive(tmp_path):
    start = {"u": [0, 64 * 900, 64 * 300, 0], "v": [64 * 250, 0, -64 * 250, 0]}
    layer = sv.Population("layer", 4, 101, du=1023, dv=1024, **start)
    circuit = sv.Circuit([layer], [], 12)
    assert_plain_export_is_exact(circuit, tmp_path / "a.nir")
    cleared = replace(circuit, populations=[sv.Population("layer", 4, 101, 1023, 1024, reset_interval=16, **start)])
    sv.export(cleared, path=tmp_path / "a.nir")
    assert not simulate(nir.read(tmp_path / "a.nir"))["layer.output"].any()


@pytest.mark.parametrize(("offset", "steps"), [(0, 8), (1, 9), (6, 6)])
def test_a_graph_ends_at_the_first_reset_that_can_clear_something_and_says_so(tmp_path, offset, steps):
    layer = sv.Population("layer", 1, 2, dv=0, reset_interval=8, reset_offset=offset)
    circuit = sv.Circuit([layer], [sv.Projection("given", "layer", [[1]])], 20, [sv.Input("given", np.ones((20, 1)))])
    with collecting() as notes:
        assert assert_plain_export_is_exact(circuit, tmp_path / "a.nir") == steps
    assert notes == [f"NIR has no periodic reset, so the graph holds for the first {steps} of the 20 steps"]

import numpy as np
import pytest
from PIL import Image

import spikevision as sv
from lava_procs import EdgeDetector, Segmenter
from spikevision.catalogue import NETWORKS
from tests.chip.examples import SMALL, stock_lava_cases
from tests.helpers import cli, port_output, raster


@pytest.mark.parametrize("network", sorted(set(NETWORKS) - {"objects", "regions"}))  # which have their own
def test_each_circuit_is_bit_exact_in_brian2_and_follows_the_fused_model(crop, network):
    exact = sv.crosscheck(network, crop, backends="loihi2-fast,brian2", **SMALL[network])
    assert exact.agree and all(layer.spikes[1] for layer in exact.layers.values())
    assert sv.crosscheck(network, crop, backends="lava,loihi2-fast", **SMALL[network]).agree


@pytest.mark.parametrize("network", stock_lava_cases(*set(NETWORKS) - {"corners", "objects", "regions"}))
def test_each_circuit_is_bit_exact_on_stock_lava(crop, network):
    assert sv.crosscheck(network, crop, backends="loihi2-sim,loihi2-fast", **SMALL[network]).agree


@pytest.mark.parametrize(
    ("network", "options"),
    [
        ("edges", {"preset": "paper"}),
        ("symmetry", {"preset": "paper", "radius": 6, "threshold": 4, "constant_leak": 1}),
        ("symmetry", {"weighting": "intensity", "radius": 5, "delay_noise_px": 1}),
        *(
            ("signature", {"shutter": s, "densities": 2, "frame_steps": 9, **SMALL["signature"]})
            for s in ("asynchronous", "open")
        ),
    ],
    ids=str,
)
def test_other_modes_follow_the_fused_model(crop, network, options):
    image = [crop, crop[::-1], crop] if "shutter" in options else crop
    assert sv.crosscheck(network, image, backends="lava,loihi2-fast", **options).agree


def test_a_perturbed_circuit_disagrees(crop):
    assert not sv.crosscheck("symmetry", crop, backends="loihi2-fast,brian2", radius=5, perturb={"threshold": 2}).agree
    assert not sv.crosscheck(
        "edges", crop, backends="lava,loihi2-fast", preset="paper", perturb={"threshold": 20}
    ).agree


def test_a_process_offers_its_circuit(crop):
    options = {"select_tag": "fixed_pt", "select_sub_proc_model": True}
    whole = sv.segment(crop, record=True, backend="loihi2-fast")
    sent = port_output(lambda: Segmenter(image=crop, lock_step=True), whole.steps, listener=True, **options)
    assert sent.any() and np.array_equal(sent, raster(whole.spikes["pixels"], whole.steps, crop.shape[:2]))
    sent = port_output(lambda: EdgeDetector(image=crop, lock_step=True, preset="paper"), 52, listener=True, **options)
    assert np.array_equal(sent.sum(axis=0), sv.detect_edges(crop, preset="paper", backend="loihi2-sim").strength)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["edges", "--backend", "loihi2"], ["extension", "loihi2-sim"]),
        (["edges", "--backend", "loihi2-sim", "--set", "neuron=hodgkin_huxley"], ["hodgkin_huxley", "neuron=reduced"]),
        (["segment", "--backend", "loihi2-sim", "--preset", "paper"], ["oscillators", "tuned"]),
        (["corners", "--backend", "loihi2-sim"], ["GB", "pixels would fit"]),
        (["export", "corners"], ["densely", "GB"]),
    ],
)
def test_what_cannot_run_stops_at_once(capfd, photo_file, tmp_path, arguments, words):
    Image.open(photo_file).resize((200, 200)).save(photo_file)
    done = cli(capfd, *arguments, photo_file, "-o", tmp_path / "out")
    assert done.status == 2 and all(word in done.err for word in words) and not list(tmp_path.glob("out/*"))


@pytest.mark.parametrize("preset", ["paper", "tuned"])
@pytest.mark.parametrize("network", ["edges", "corners", "symmetry", "signature"])
def test_counts_equal_the_synapses_that_are_built(photo, network, preset):
    circuit = sv.build_circuit(network, photo[:20, :24], preset=preset, **SMALL[network])
    for link, census in circuit.censuses:
        built, approximate = circuit.entries(link), (link.source, link.target) == ("arms", "n6")
        assert census.synapses == pytest.approx(len(built.sources), rel=0.03 * approximate)
        assert np.bincount(built.targets, built.weights.clip(min=0), 1).max() <= census.sums[0].max()

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lava.proc.conv.process import Conv

import spikevision as sv
from bridge.chip import cores
from bridge.chip.bundles import all_to_all, one_to_one
from bridge.chip.circuit import Source
from bridge.chip.cores import Block, Demand, cores_by_population
from bridge.chip.fit import fit_report
from lava_procs.chip.graph import StockGraph
from tests.chip.published_cores import OXFORD, PILOTNET, YOLO_KP, Layer, as_circuit


def modelled(circuit):
    return [each.cores for each in cores_by_population(circuit)]


def one_layer(shape, link, source_shape=None, **neurons):
    source = Source("given", source_shape or shape, 1, 0)
    return sv.Circuit([sv.Population("layer", shape, vth=1, **neurons)], [link], 1, [source])


def report(circuit):
    return fit_report(circuit, None, "nothing ran")


def test_every_layer_of_yolo_kp_takes_the_cores_that_intel_reports():
    found = report(as_circuit(*YOLO_KP))
    assert [each.cores for each in found.populations] == [layer.cores for layer in YOLO_KP[1]]
    assert (found.cores, found.chips, found.fits, found.fits_board) == (574, 5, False, True)


def test_a_core_is_as_full_as_intel_reports():
    def memory(network, layer, block):
        circuit = as_circuit(*network)
        return Demand(circuit, circuit.populations[layer]).memory(block)

    def percent(used, available):
        return round(100 * used / available, 2)

    assert percent(memory(((784,), [Layer(128, 0)]), 0, Block(1, 50)).synapses, cores.WORDS_PER_USE) == 78.4  # MNIST
    assert [percent(neurons, cores.NEURONS_PER_CORE) for neurons in (64, 2688, 3584)] == [1.56, 65.64, 87.52]
    boxes = {0: Block(16, 8 * 28), 1: Block(32, 8 * 14), 9: Block(48, 4 * 14)}  # YOLO-KP's layers of 8-bit weights
    used = [memory(YOLO_KP, layer, box) for layer, box in boxes.items()]
    assert [percent(each.synapses, cores.WORDS_PER_USE) for each in used] == [0.34, 3.6, 19.2]
    assert [percent(sum(each), cores.WORDS_PER_CORE) for each in used] == pytest.approx([19.88, 21.65, 42.26], abs=0.6)


@pytest.mark.parametrize(("network", "short_by"), [(PILOTNET, [0, 0, 0, 0, 0, 6, 0, 0, 0]), (OXFORD, [2, 0])])
def test_an_older_compiler_with_less_memory_took_more_cores_only_for_dense_layers(network, short_by):
    assert np.subtract([layer.cores for layer in network[1]], modelled(as_circuit(*network))).tolist() == short_by


def test_pilotnets_input_neurons_take_the_cores_that_intel_reports():
    fed = as_circuit(*PILOTNET)
    on_chip = replace(fed, inputs=[], populations=[sv.Population("layer0", PILOTNET[0], vth=1), *fed.populations])
    assert modelled(on_chip)[0] == 13


@pytest.mark.parametrize(
    ("link", "sources", "count", "limit"),
    [
        (one_to_one("given", "layer", 8190, 1), 8190, 2, "neurons"),
        (one_to_one("given", "layer", 8190, 1, delay=62), 8190, 64, "delays"),
        (all_to_all("given", "layer", 1000, 8190, 1), 1000, 161, "synapses"),  # 51 neurons fill 16 words an axon
    ],
)
def test_the_report_names_what_limits_a_population(link, sources, count, limit):
    (found,) = cores_by_population(one_layer((8190,), link, (sources,)))
    assert (found.cores, found.limited_by) == (count, limit)


def test_a_neuron_that_hears_more_than_a_core_holds_fits_no_chip():
    def summing(sources):
        return report(one_layer((1,), all_to_all("given", "layer", sources, 1, 1), (sources,)))

    assert summing(9999).fits
    found = summing(10_000)
    assert found.chips == 1 and not found.fits and not found.fits_board
    assert "one neuron of layer" in str(found) and not any(excess.corrupts for excess in found.exceeded)


@pytest.mark.parametrize("change", [{}, {"delays": 1}, {"dilation": (128, 1), "padding": (512, 4)}])
def test_kernels_are_shared_exactly_where_lava_builds_a_conv(change):
    link = replace(sv.Convolution("given", "layer", np.ones((1, 1, 9, 9)), (4, 4)), **change)
    circuit = one_layer((1, 40, 40), link)
    is_conv = any(isinstance(process, Conv) for process in StockGraph(circuit, on_chip=False).processes)
    assert is_conv == (not change) == (Demand(circuit, circuit.populations[0]).memory(Block(1, 1600)).synapses == 81)


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.integers(1, 4), st.integers(4, 30), st.integers(1, 3), st.integers(1, 3), st.integers(0, 2**16))
def test_counts_cover_the_axons_of_the_real_synapses(taps, side, stride, rows, seed):
    kernel = np.random.default_rng(seed).integers(-2, 3, (1, 2, taps, taps))
    width = (side - taps) // stride + 1
    link = sv.Convolution("given", "layer", kernel, delays=1, stride=(stride, stride))
    circuit, neurons = one_layer((1, width, width), link, (2, side, side)), min(rows, width) * width
    real = sum(len(set(part.sources[part.targets < neurons])) for part in circuit.entries(link).by_sign())
    assert real <= Demand(circuit, circuit.populations[0]).memory(Block(1, neurons)).input_axons


def convolved(side):
    return one_layer((2, side, side), sv.Convolution("given", "layer", np.ones((2, 2, 1, 1))))


def resetting(**neurons):
    return one_layer((1,), one_to_one("given", "layer", 1, 1), **neurons)


@pytest.mark.parametrize(
    ("circuit", "words"),
    [
        (convolved(57), []),
        (convolved(58), ["lava#826"]),
        (convolved(256), ["lava#826", "dropped"]),
        (resetting(reset_interval=32), []),
        (resetting(reset_interval=20), ["power of two (layer: 20)"]),
        (resetting(reset_interval=512), ["above 32 (layer: 512)"]),
        (resetting(v=5), ["starting potential"]),
        (resetting(u=5), ["starting potential"]),
    ],
)
def test_what_no_chip_has_been_shown_to_do_gets_a_warning(circuit, words):
    found = report(circuit)
    assert found.fits and all(word in warning for word, warning in zip(words, found.warnings, strict=True))
    assert str(found).count("warning: ") == len(words)

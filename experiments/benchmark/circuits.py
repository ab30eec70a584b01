"""Random circuits of a given size, and the memory that the engine needs for them."""

from collections.abc import Callable
from contextlib import closing
from functools import partial
from typing import NamedTuple

import numpy as np
import psutil
from scipy import sparse

from bridge.chip.circuit import Circuit, Population
from bridge.chip.connections import Bundle, Convolution, Projection
from bridge.core.activity import Array, CircuitProbe, Shape
from experiments.benchmark.measure import peak_megabytes
from spikevision.circuits import load_circuit
from spikevision.memory_limit import engine_bytes

BUNDLES = 38


def _driven_neurons(shape: Shape) -> Population:
    """Left alone, they would fire every 25 to 130 steps, or never."""
    random, size = np.random.default_rng(0), int(np.prod(shape))
    bias, v = random.integers(500, 3000, size), random.integers(0, 64_000, size)
    return Population("neurons", shape, vth=1000, du=1500, dv=50, bias_mant=bias, v=v)


def recurrent(neurons: int, synapses: int, steps: int) -> Circuit:
    """Random targets, weights of both signs, and delays of 0 to 3."""
    random = np.random.default_rng(1)
    places = np.divmod(np.unique(random.integers(0, neurons**2, synapses + synapses // 20)), neurons)
    kept = random.permutation(len(places[0]))[:synapses]
    weights, delays = (
        sparse.csr_matrix((random.choice(values, synapses), (places[0][kept], places[1][kept])), (neurons, neurons))
        for values in (np.r_[-24:0:2, 2:22:2].astype(np.int16), np.arange(4, dtype=np.int8))
    )
    return Circuit([_driven_neurons((neurons,))], [Projection("neurons", "neurons", weights, delays)], steps)


def _random_pairs(neurons: int, fan_in: int, seed: int) -> tuple[Array, Array]:
    """Each neuron listens to one at random from each of `fan_in` equal stretches, so no pair repeats."""
    stretch = neurons // fan_in
    sources = np.random.default_rng(seed).integers(0, stretch, (neurons, fan_in), np.int32)
    sources += stretch * np.arange(fan_in, dtype=np.int32)
    return sources.ravel(), np.arange(neurons, dtype=np.int32).repeat(fan_in)


def bundled(neurons: int, synapses: int, steps: int) -> Circuit:
    """Random synapses in bundles of one weight and delay, as the networks' circuits have them."""
    fan_in = synapses // (neurons * BUNDLES)
    links = [
        Bundle(
            "neurons", "neurons", partial(_random_pairs, neurons, fan_in, n), neurons * fan_in, fan_in, weight, 0, n % 4
        )
        for n, weight in enumerate(np.resize([9, -12], BUNDLES).tolist())
    ]
    return Circuit([_driven_neurons((neurons,))], links, steps)


def convolved(neurons: int, synapses: int, steps: int) -> Circuit:
    """Sixteen channels that feed one another through 3×3 kernels."""
    side, taps = round((neurons / 16) ** 0.5), synapses // neurons
    random = np.random.default_rng(1)
    kernel = random.choice([-12, 9], (16, 16 * 9)) * random.permuted(np.tile(np.arange(16 * 9) < taps, (16, 1)), axis=1)
    link = Convolution("neurons", "neurons", kernel.reshape(16, 16, 3, 3), padding=(1, 1))
    return Circuit([_driven_neurons((16, side, side))], [link], steps)


class Footprint(NamedTuple):
    neurons: int
    synapses: int
    spikes: int
    at_start_mb: float  # Python, the libraries and the kernels
    peak_mb: float
    estimate_mb: float


def footprint(make: Callable[[int, int, int], Circuit], neurons: int, synapses: int, steps: int) -> Footprint:
    """From making the circuit to recording its spikes: this process's peak, plus the actors' own pages."""
    from lava_procs.engine.stepping import compile_kernels

    compile_kernels()
    at_start_mb = psutil.Process().memory_info().rss / 1e6
    circuit = make(neurons, synapses, steps)
    with closing(load_circuit(circuit, "loihi2-fast", CircuitProbe(["neurons"]))) as loaded:
        spikes = len(loaded.run({}).spikes["neurons"])
        actors_mb = sum(actor.memory_full_info().uss for actor in psutil.Process().children()) / 1e6
        peak_mb = peak_megabytes()[0] + actors_mb
    return Footprint(circuit.neurons, circuit.synapses, spikes, at_start_mb, peak_mb, engine_bytes(circuit) / 1e6)

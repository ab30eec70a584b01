from dataclasses import replace
from functools import partial
from importlib import import_module
from importlib.util import find_spec

import numpy as np
import pytest
from scipy import sparse

import spikevision as sv
from bridge.chip.circuit import Source, graded_spikes
from bridge.chip.connections import Bundle
from bridge.chip.limits import excesses
from spikevision.catalogue import NETWORKS
from tests.chip.reference import PlainCircuit


def small_settings(network):
    package = f"tests.networks.{network}"
    return getattr(import_module(package), "SMALL_CIRCUIT", {}) if find_spec(package) else {}


SMALL = {network: small_settings(network) for network in NETWORKS}


def stock_lava_cases(*quick):
    """Stock Lava pays for each process at every step, so only these networks' circuits run in the default suite."""
    with_circuits = (name for name in NETWORKS if NETWORKS[name].circuit())
    return [name if name in quick else pytest.param(name, marks=pytest.mark.exhaustive) for name in with_circuits]


def random_circuit(seed):
    """Recurrence, delays, mixed signs, graded input, and enough drive to wrap and saturate."""
    random = np.random.default_rng(seed)
    sizes = {"given": 4, "a": 7, "b": 5}

    def link(source, target, weight_exp):
        weights = random.integers(-255, 256, (sizes[target], sizes[source])) * (random.random((1, sizes[source])) < 0.8)
        return sv.Projection(source, target, weights, random.integers(0, 6, weights.shape) * (weights != 0), weight_exp)

    def population(name, du, dv, vth):
        state = {"bias_mant": random.integers(-500, 4000, sizes[name]), "v": random.integers(-9999, 9999, sizes[name])}
        return sv.Population(name, sizes[name], vth, du, dv, bias_exp=random.integers(0, 8), **state)

    return sv.Circuit(
        [population("a", *random.integers(0, 4096, 2), 300), population("b", random.integers(0, 30), 0, 90_000)],
        [link("given", "a", random.integers(-3, 1)), link("a", "a", 0), link("a", "b", 7), link("b", "a", -1)],
        steps=60,
        inputs=[sv.Input("given", random.integers(0, 9, (50, 4)))],
    )


class _RandomCircuit:
    """See `varied_circuit`."""

    def __init__(self, seed, side):
        self.random, self.side = np.random.default_rng(seed), side
        self.shapes, self.populations, self.links = {}, [], []

    def between(self, low, high, size=None):
        drawn = self.random.integers(low, high, size, endpoint=True)
        return drawn if size else int(drawn)

    def one_of(self, *choices):
        return choices[self.between(0, len(choices) - 1)]

    def weights(self, shape):
        low, high = self.one_of((-255, 255), (-60, 255), (-60, 255), (0, 255), (-9, 9), (1, 1), (-255, 0))
        weights = self.between(low, high, shape) * (self.random.random(shape) < self.one_of(0.3, 0.7, 1))
        return weights // 2 * 2 * (weights > -255) if self.one_of(True, False, False) else weights

    def delays(self, shape):
        few = self.random.choice(self.between(0, self.one_of(2, 7), 2), shape)
        return self.one_of(0, self.between(1, 4), few, few)

    def population(self, name, shape, graded):
        self.shapes[name], size = shape, int(np.prod(shape))
        if graded:
            self.populations.append(sv.Population(name, shape, self.one_of(0, 3, 40), graded=True))
            return

        def start(low, high):
            some = self.between(low, high, size) * (self.random.random(size) < self.one_of(0.01, 1))
            return self.one_of(0, 0, self.between(low, high), some)

        interval = self.one_of(0, 0, 1, self.between(2, 9))
        settings = {
            decay: self.one_of(0, self.between(1, 40), 4095, 4095, self.between(0, 4095)) for decay in ("du", "dv")
        }
        settings |= {state: start(*self.one_of((-9999, 9999), (1 - 2**23, 2**23 - 1))) for state in "uv"}
        settings |= {"bias_mant": start(-4096, 4095), "bias_exp": self.between(0, 7), "reset_interval": interval}
        vth = self.one_of(0, self.between(0, 300), self.between(0, 3000), self.between(0, 2**17 - 1))
        self.populations.append(
            sv.Population(name, shape, vth, reset_offset=self.between(0, 9) % (interval or 1), **settings)
        )

    def convolved_population(self, source, name, graded):
        channels, *sides = self.shapes[source]
        groups = self.one_of(*(count for count in (1, 2, 3) if channels % count == 0))
        size, dilation, stride = (self.between(1, most, 2) for most in (4, 2, self.one_of(1, 3)))
        span = dilation * (size - 1) + 1
        padding = np.maximum(self.between(0, 3, 2), -((sides - span) // 2))
        kernel = self.weights((groups * self.between(1, 2), channels // groups, *size))
        if self.one_of(True, False, False, False):  # as when channels are pooled
            kernel[:] = kernel[:, :1]
        self.population(name, (len(kernel), *((sides + 2 * padding - span) // stride + 1).tolist()), graded)
        geometry = {"padding": tuple(padding), "stride": tuple(stride), "dilation": tuple(dilation), "groups": groups}
        self.links.append(sv.Convolution(source, name, kernel, delays=self.delays(tuple(size)), **geometry))

    def listed(self, source, target):
        sources, targets = (int(np.prod(self.shapes[name])) for name in (source, target))
        kind = self.one_of("matrix", "matrix", "bundle", "runs", "all")
        pairs = np.unique(self.between(0, sources * targets - 1, 3 * max(sources, targets)))
        if kind == "runs":
            first = self.between(0, targets - 1)
            pairs = np.add.outer(np.unique(self.between(0, sources - 1, 3)) * targets, np.r_[first:targets]).ravel()
        elif kind == "all" and sources * targets < 100_000:
            pairs = np.arange(sources * targets)
        senders, receivers = np.divmod(self.random.permutation(pairs), targets)
        if kind == "matrix":
            weights = self.weights(len(pairs))
            delays = self.delays(len(pairs))
            matrix = partial(sparse.csr_matrix, shape=(targets, sources))
            delays = matrix((delays * (weights != 0), (receivers, senders))) if np.ndim(delays) else delays
            self.links.append(sv.Projection(source, target, matrix((weights, (receivers, senders))), delays))
            return
        fan_in, weight = int(np.bincount(receivers).max()), self.one_of(1, -1, self.between(-255, 255))
        self.links.append(
            Bundle(source, target, lambda: (senders, receivers), len(pairs), fan_in, weight, 0, self.between(0, 3))
        )

    def circuit(self, steps):
        self.shapes["image"] = (self.between(1, 3), *self.between(max(self.side // 3, 1), self.side, 2).tolist())
        self.shapes["line"] = (self.between(1, self.side),)
        inputs = [
            Source(
                name,
                shape,
                self.one_of(1, 1, 9, 200, 2**15 - 1, 2**15),
                steps * int(np.prod(shape)),
                signed=self.one_of(True, False),
            )
            for name, shape in self.shapes.items()
        ]
        self.convolved_population("image", "first", graded=self.one_of(True, False))
        self.convolved_population("first", "second", graded=self.one_of(True, False, False))
        self.population("third", (self.one_of(1, self.between(2, self.side**2)),), graded=False)
        self.listed("line", "third")
        self.listed(self.one_of("first", "second"), "third")
        self.listed("third", self.one_of("first", "second", "third"))

        stop_on = self.one_of(None, None, None, "second", "third")
        circuit = sv.Circuit(self.populations, [], steps, inputs, stop_on)
        for link in self.links:
            circuit = self._with_link_in_range(circuit, link)
        return circuit

    def _with_link_in_range(self, circuit, link):
        """The exponent is lowered until Lava can run the circuit. If none will do, the link is left out."""
        for exponent in range(self.one_of(0, 0, self.between(-5, -1), self.between(-8, 9), 9), -9, -1):
            grown = replace(circuit, connections=[*circuit.connections, replace(link, weight_exp=exponent)])
            if not any(excess.corrupts for excess in excesses(grown)):
                return grown
        return circuit


def varied_circuit(seed, side=6, steps=14):
    """Every feature of a Circuit, at random, with silent inputs. `side` bounds the image's height and width."""
    return _RandomCircuit(seed, side).circuit(steps)


def features(circuit, frames):
    """Which of a Circuit's features it uses in those frames."""
    links, populations, plain = circuit.connections, circuit.populations, PlainCircuit(circuit)
    convolutions = [link for link in links if isinstance(link, sv.Convolution)]
    undelayed = [link for link in convolutions if not link.is_delayed]  # which Lava runs as a Conv
    for inputs in frames:
        plain.run(inputs)
    return {name: plain.seen[name] > 0 for name in ("wrap", "saturation", "rounding")} | {
        "padding": any(max(link.padding) > 0 for link in undelayed),
        "stride": any(max(link.stride) > 1 for link in undelayed),
        "dilation": any(max(link.dilation) > 1 for link in undelayed),
        "groups": any(link.groups > 1 for link in undelayed),
        "delays by tap": any(np.ptp(link.delays) for link in convolutions),
        "delays by synapse": any(
            isinstance(link, sv.Projection) and np.ptp(circuit.entries(link).delays)
            for link in links
            if len(circuit.entries(link).delays)
        ),
        "rounding by sign": any(link.weight_exp < 0 and len(circuit.entries(link).by_sign()) > 1 for link in links),
        "bundle": any(isinstance(link, Bundle) for link in links),
        "signed graded input": any(source.signed and source.largest > 1 for source in circuit.inputs),
        "graded population": any(population.graded for population in populations),
        "reset": any(population.reset_interval > 1 for population in populations),
        "starting state": any(np.any(population.u) and np.any(population.v) for population in populations),
        "stop_on": circuit.stop_on is not None,
    }


def random_frames(circuit, seed, count):
    """Inputs whose steps are dense, sparse or silent."""
    random = np.random.default_rng(seed)

    def spikes(source):
        shape = (circuit.steps, circuit.size(source.name))
        payloads = random.integers(-source.largest * source.signed, source.largest, shape, endpoint=True)
        return graded_spikes(payloads * (random.random(shape) < random.choice([0, 0.002, 0.05, 1], (circuit.steps, 1))))

    return [{source.name: spikes(source) for source in circuit.inputs} for _ in range(count)]

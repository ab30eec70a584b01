"""Build a Circuit from Lava's own neurons and connections."""

from typing import Any

import numpy as np
from lava.proc.conv.process import Conv
from lava.proc.graded.process import GradedVec
from lava.proc.lif.process import LIF, LIFReset
from lava.proc.sparse.process import DelaySparse, Sparse
from scipy.sparse import csr_matrix

from bridge.chip.circuit import Circuit, Population
from bridge.chip.connections import Connection, Convolution, Entries, suits_conv
from bridge.chip.limits import refuse_corruption
from bridge.core.activity import Array, Shape
from lava_procs.chip import extension
from lava_procs.chip.models import SIMULATED_MODELS
from lava_procs.selection import pin_model

SHORT_MESSAGE_BITS, LONG_MESSAGE_BITS = 16, 24


class Layout:
    """The order of one part's neurons in Lava. `Conv` wants the channels last, where a circuit has them first."""

    def __init__(self, shape: Shape, channels_last: bool) -> None:
        self.size = int(np.prod(shape))
        self.shape = (*shape[1:], shape[0]) if channels_last else (self.size,)
        self._channels = shape[0] if channels_last else 1

    def to_lava(self, values: Array) -> Array:
        """One value a neuron, from the circuit's flat order to Lava's order and shape."""
        return values.reshape(self._channels, -1).T.reshape(self.shape)

    def from_lava(self, values: Array) -> Array:
        """The reverse of `to_lava`."""
        return values.reshape(-1, self._channels).T.ravel()

    def lava_index(self, neurons: Array) -> Array:
        channel, pixel = np.divmod(neurons, self.size // self._channels)
        return np.asarray(pixel * self._channels + channel)


def layouts(circuit: Circuit) -> dict[str, Layout]:
    convolved = {end for link in circuit.connections if suits_conv(link) for end in (link.source, link.target)}
    return {name: Layout(shape, name in convolved) for name, shape in circuit.shapes.items()}


def connect(out_port: Any, in_port: Any) -> None:
    (out_port if out_port.shape == in_port.shape else out_port.reshape(in_port.shape)).connect(in_port)


class StockGraph:
    """A circuit's populations and connections, wired. `feed` and `outlet` join them to processes on the CPU.

    For a chip those joins pass through Intel's adapters, and that is the only difference. `shapes` gives a
    single-channel population another shape in Lava.
    """

    def __init__(self, circuit: Circuit, on_chip: bool, shapes: dict[str, Shape] | None = None) -> None:
        refuse_corruption(circuit)
        self.circuit, self.on_chip = circuit, on_chip
        self.processes: list[Any] = []
        self.layouts, self._shapes = layouts(circuit), shapes or {}
        self.neurons = {population.name: self._added(self._neurons(population)) for population in circuit.populations}
        self._listeners: dict[str, list[Any]] = {source.name: [] for source in circuit.inputs}
        for link, census in circuit.censuses:
            for synapses in map(self._added, self._synapses(link) if census.synapses else []):
                connect(synapses.a_out, self.neurons[link.target].a_in)
                if link.source in self.neurons:
                    connect(self.neurons[link.source].s_out, synapses.s_in)
                else:
                    self._listeners[link.source].append(synapses)

    def feed(self, name: str, out_port: Any) -> None:
        """Let a CPU process's port, of that input's layout, drive the input's synapses."""
        for for_conv in (False, True):
            listeners = [synapses for synapses in self._listeners[name] if isinstance(synapses, Conv) == for_conv]
            port = out_port
            if listeners and self.on_chip:
                adapter = extension.input_adapter(listeners[0].s_in.shape, self._message_bits(name), for_conv)
                self.processes.append(adapter)
                connect(out_port, adapter.inp)
                port = adapter.out
            for synapses in listeners:
                connect(port, synapses.s_in)

    def outlet(self, name: str) -> Any:
        """A port from which a CPU process may take that population's spikes."""
        spikes = self.neurons[name].s_out
        if not self.on_chip:
            return spikes
        adapter = extension.output_adapter(spikes.shape, self.circuit.is_graded(name))
        self.processes.append(adapter)
        spikes.connect(adapter.inp)
        return adapter.out

    def _added(self, process: Any) -> Any:
        if not self.on_chip:
            pin_model(process, SIMULATED_MODELS[type(process)])
        self.processes.append(process)
        return process

    def _message_bits(self, name: str) -> int:
        if not self.circuit.is_graded(name):
            return 0
        fits_short = name not in self.neurons and self.circuit.largest_payload(name) < 2 ** (SHORT_MESSAGE_BITS - 1)
        return SHORT_MESSAGE_BITS if fits_short else LONG_MESSAGE_BITS

    def _neurons(self, population: Population) -> Any:
        layout = self.layouts[population.name]
        shape = self._shapes.get(population.name, layout.shape)
        if population.graded:
            graded = GradedVec(shape=shape, vth=population.vth)
            graded.name = population.name
            return graded
        settings: dict[str, Any] = {"shape": shape, "name": population.name}
        for field in ("du", "dv", "vth", "bias_mant", "bias_exp", "u", "v"):
            value = getattr(population, field)
            settings[field] = layout.to_lava(value).reshape(shape) if np.ndim(value) else value
        if not population.reset_interval:
            return LIF(**settings)
        offset = (population.reset_offset + 1) % population.reset_interval  # Lava counts steps from 1
        return LIFReset(**settings, reset_interval=population.reset_interval, reset_offset=offset)

    def _synapses(self, link: Connection) -> list[Any]:
        options = {"weight_exp": int(link.weight_exp), "num_message_bits": self._message_bits(link.source)}
        if suits_conv(link):
            kernels = link.kernels_by_sign(self.circuit.shapes[link.source], self.circuit.shapes[link.target])
            return [self._conv(link, kernel, options) for kernel in kernels]
        return [self._sparse(link, part, options) for part in self.circuit.entries(link).by_sign()]

    def _conv(self, link: Convolution, kernel: Array, options: dict[str, int]) -> Any:
        flipped = kernel[:, :, ::-1, ::-1]  # Conv convolves, where a Convolution correlates
        geometry = {name: tuple(map(int, getattr(link, name))) for name in ("padding", "stride", "dilation")}
        weight = np.moveaxis(flipped, 1, -1).astype(np.int32)
        return Conv(
            weight=weight, input_shape=self.layouts[link.source].shape, groups=link.groups, **geometry, **options
        )

    def _sparse(self, link: Connection, part: Entries, options: dict[str, int]) -> Any:
        source, target = self.layouts[link.source], self.layouts[link.target]
        places, shape = (target.lava_index(part.targets), source.lava_index(part.sources)), (target.size, source.size)
        weights = csr_matrix((part.weights.astype(np.int32), places), shape)
        if not part.delays.any():
            return Sparse(weights=weights, **options)
        delays = csr_matrix((part.delays.astype(int), places), shape)
        return DelaySparse(weights=weights, delays=delays, max_delay=int(part.delays.max()), **options)

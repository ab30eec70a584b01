"""How many of Loihi 2's cores a circuit takes, from counts alone.

The rules follow the per-core reports of Intel's compiler. docs/fit.md says which are read from those and which are
assumed. Memory is counted in words of 64 bits.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from math import ceil, prod
from typing import NamedTuple

from bridge.chip.circuit import Circuit, Population
from bridge.chip.connections import Census, Connection, Convolution, suits_conv
from bridge.chip.limits import Excess
from bridge.core.activity import Shape

CORES_PER_CHIP = 120
CHIPS_PER_BOARD = 8  # Kapoho Point
NEURONS_PER_CORE = 4095  # the compiler never fills all 4,096 places
ACCUMULATORS_PER_CORE = 8192  # a neuron needs one for each step that a spike may be under way
WORDS_PER_CORE = 20_000
WORDS_PER_USE = 16_000  # the most that synapses may take of those, and likewise input axons and output axons
WORD_BITS = 64
SYNAPSE_BITS = 20
KERNEL_WEIGHTS_PER_WORD = 8
CONV_AXON_WORDS_PER_PIXEL = 2


@dataclass(frozen=True)
class Cores:
    """The cores of one population, which it shares with no other."""

    population: str
    neurons: int
    cores: int
    limited_by: str  # "neurons", "delays", "synapses", "input axons" or "output axons"
    overfull: Excess | None = None  # where a single neuron needs more than a core; `cores` then counts its memory


class Block(NamedTuple):
    """The neurons of one core."""

    channels: int
    pixels: int

    @property
    def neurons(self) -> int:
        return self.channels * self.pixels


class Memory(NamedTuple):
    """What one core holds, in words."""

    neurons: int
    synapses: int
    input_axons: int
    output_axons: int

    def tightest(self) -> tuple[int, int]:
        """The words used and allowed, of whichever limit is nearest."""
        return max((sum(self), WORDS_PER_CORE), (max(self), WORDS_PER_USE), key=lambda pair: pair[0] / pair[1])

    def fits(self) -> bool:
        return sum(self) <= WORDS_PER_CORE and max(self) <= WORDS_PER_USE

    def largest_use(self) -> str:
        uses = {"synapses": self.synapses, "input axons": self.input_axons, "output axons": self.output_axons}
        return max(uses, key=uses.__getitem__)


def _halvings(whole: int) -> list[int]:
    return [ceil(whole / 2**times) for times in range((whole - 1).bit_length() + 1)]


def _kernel_words(link: Convolution, channels: int) -> int:
    """The words that one `Conv` takes on a core with that many of its output channels. Zeros are stored too."""
    channels_per_group = len(link.kernel) // link.groups
    rows = prod(link.kernel.shape[1:]) * ceil(channels / channels_per_group)
    return rows * ceil(min(channels, channels_per_group) / KERNEL_WEIGHTS_PER_WORD)


def _sources_in_reach(link: Connection, source: Shape, target: Shape, neurons: int) -> int:
    """At most how many source neurons have a synapse onto that many neighbouring targets."""
    if not isinstance(link, Convolution):
        return prod(source)
    sides = ceil(neurons / target[2]), min(neurons, target[2])
    spans = (
        (side - 1) * stride + (taps - 1) * dilation + 1
        for side, stride, taps, dilation in zip(sides, link.stride, link.kernel.shape[2:], link.dilation, strict=True)
    )
    return source[0] * prod(map(min, spans, source[1:]))


class Demand:
    """What one population asks of its cores."""

    def __init__(self, circuit: Circuit, population: Population) -> None:
        self.name, self.shape, self.size = population.name, population.shape, circuit.size(population.name)
        links = [(link, census) for link, census in circuit.censuses if census.synapses]
        incoming = [(link, census) for link, census in links if link.target == self.name]
        outgoing = [(link, census) for link, census in links if link.source == self.name]
        self._shapes = circuit.shapes
        self._kernels = [(link, census.parts) for link, census in incoming if suits_conv(link)]
        self._lists = [(link, census) for link, census in incoming if not suits_conv(link)]
        self._conv_outputs = sum(census.parts for link, census in outgoing if suits_conv(link))
        # A population that feeds nothing on the chip is read by the host.
        self._other_outputs = sum(census.parts for link, census in outgoing if not suits_conv(link)) if outgoing else 1
        longest_delay = max((census.longest_delay for _, census in incoming), default=0)
        self._most_neurons = min(NEURONS_PER_CORE, ACCUMULATORS_PER_CORE >> (longest_delay + 1).bit_length())

    def _listed(self, link: Connection, census: Census, neurons: int) -> tuple[int, int]:
        """The input axons and synapse words of one `Sparse`. Each axon's synapses start a new word."""
        synapses = max(ceil(census.synapses * neurons / self.size), census.fan_in)
        sources = _sources_in_reach(link, self._shapes[link.source], self.shape, neurons)
        axons = min(census.parts * sources, synapses)
        return axons, axons * ceil(synapses * SYNAPSE_BITS / (axons * WORD_BITS))

    def memory(self, block: Block) -> Memory:
        listed = [self._listed(link, census, block.neurons) for link, census in self._lists]
        kernel_words = sum(parts * _kernel_words(link, block.channels) for link, parts in self._kernels)
        conv_axon_words = self._conv_outputs * CONV_AXON_WORDS_PER_PIXEL * block.pixels
        return Memory(
            neurons=block.neurons,
            synapses=kernel_words + sum(words for _, words in listed),
            input_axons=sum(parts for _, parts in self._kernels) + sum(axons for axons, _ in listed),
            output_axons=conv_axon_words + self._other_outputs * block.neurons,
        )

    def _tilings(self) -> Iterator[tuple[int, Block]]:
        """Either end of a `Conv` is cut into boxes, a power of two tall, and with the width halved as needed.

        The channels are halved only where no box has room for them all.
        """
        channels, height, width = self.shape
        powers = [2**power for power in range((height - 1).bit_length() + 1)]
        for deep in _halvings(channels):
            yield from sorted(
                (ceil(channels / deep) * ceil(height / tall) * ceil(width / wide), Block(deep, tall * wide))
                for tall, wide in product(powers, _halvings(width))
                if deep * tall * wide <= NEURONS_PER_CORE
            )

    def _runs(self) -> Iterator[tuple[int, Block]]:
        """The ways to cut a population that meets no `Conv`: into equal runs of neurons, the longest first."""
        longest = NEURONS_PER_CORE
        while longest:
            cores = ceil(self.size / longest)
            length = ceil(self.size / cores)
            yield cores, Block(1, length)
            longest = length - 1

    def cores(self) -> Cores:
        """The first cut that fits. What limits it is what ruled out the nearest cut with fewer cores."""
        alone = self.memory(Block(1, 1))
        if not alone.fits():
            words, limit = alone.tightest()
            overfull = Excess(
                f"the memory that one neuron of {self.name} needs, in words,", words, limit, corrupts=False
            )
            return Cores(self.name, self.size, self.size * ceil(words / limit), alone.largest_use(), overfull)
        cuts = self._tilings() if self._kernels or self._conv_outputs else self._runs()
        obstacles = {0: "neurons"}  # by the number of cores that they ruled out
        for cores, block in cuts:
            if block.neurons > self._most_neurons:
                obstacles[cores] = "delays"
            elif not (memory := self.memory(block)).fits():
                obstacles[cores] = memory.largest_use()
            else:
                break
        limited_by = obstacles[max(fewer for fewer in obstacles if fewer < cores)]
        return Cores(self.name, self.size, cores, limited_by)


def cores_by_population(circuit: Circuit) -> list[Cores]:
    """Inputs come from the host, and take no core."""
    return [Demand(circuit, population).cores() for population in circuit.populations]

"""Whether a circuit fits Loihi 2, from counts alone."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from math import ceil

from bridge.chip.circuit import Circuit
from bridge.chip.cores import CHIPS_PER_BOARD, CORES_PER_CHIP, Cores, cores_by_population
from bridge.chip.doubts import doubts
from bridge.chip.limits import Excess, excesses, worst_case


def _can_be_loaded(exceeded: Sequence[Excess], populations: Sequence[Cores]) -> bool:
    """Whether the circuit would load, given enough chips."""
    return not any(excess.corrupts for excess in exceeded) and not any(each.overfull for each in populations)


@dataclass(frozen=True)
class Fit:
    """What a circuit needs of Loihi 2. Spikes are those of one frame, and None where there is no picture."""

    neurons: int
    synapses: int  # a shared kernel's are counted at every use
    steps: int  # at most
    bits: dict[str, int]  # needed, sign included where there is one; input and current in the worst case
    longest_delay: int
    may_overflow: bool
    cores: int  # by a model of Intel's compiler
    chips: int
    exceeded: list[Excess]
    spikes: int | None  # the input's included
    synaptic_operations: int | None  # each layer's spikes times its average fan-out
    activity_source: str
    largest_image: str | None = None  # that fits one chip
    largest_image_on_board: str | None = None  # that fits eight
    populations: list[Cores] = field(default_factory=list)
    input_spikes: int | None = None
    most_input_spikes: int = 0  # of any picture
    warnings: list[str] = field(default_factory=list)

    @property
    def fits(self) -> bool:
        return self.chips == 1 and _can_be_loaded(self.exceeded, self.populations)

    @property
    def fits_board(self) -> bool:
        return self.chips <= CHIPS_PER_BOARD and _can_be_loaded(self.exceeded, self.populations)

    def summary(self) -> dict[str, object]:
        return {"fits": self.fits, "fits_board": self.fits_board, **asdict(self)}

    def _core_rows(self) -> list[tuple[str, str]]:
        return [
            ("cores", f"about {self.cores:,}, at {CORES_PER_CHIP} a chip"),
            *(
                (f"  {each.population}", f"{each.cores:,} for {each.neurons:,} neurons, limited by {each.limited_by}")
                for each in self.populations
            ),
            ("chips", f"{self.chips:,}"),
        ]

    def _spike_rows(self) -> list[tuple[str, str]]:
        at_most = f"{self.most_input_spikes:,} at most"
        if self.spikes is None:
            return [("input spikes a frame", at_most), ("spikes", f"not counted, since {self.activity_source}")]
        return [
            ("input spikes a frame", f"{at_most}; {self.input_spikes:,} for this input"),
            ("spikes", f"{self.spikes:,} ({self.activity_source})"),
            ("synaptic operations", f"about {self.synaptic_operations:,}"),
        ]

    def _verdict(self) -> str:
        if self.fits:
            return "by these counts it fits one chip"
        if self.fits_board:
            return "it does not fit one chip, but by these counts it fits the eight-chip board"
        return "it does not fit one chip, nor the eight-chip board"

    def __str__(self) -> str:
        rows = [
            ("neurons", f"{self.neurons:,}"),
            ("synapses", f"{self.synapses:,}"),
            ("steps", f"{self.steps:,} at most"),
            ("bits", ", ".join(f"{name} {count}" for name, count in self.bits.items())),
            ("longest delay", f"{self.longest_delay} steps"),
            ("worst-case overflow", "possible" if self.may_overflow else "impossible"),
            *self._core_rows(),
            *self._spike_rows(),
            ("largest image on one chip", self.largest_image),
            ("largest on eight chips", self.largest_image_on_board),
        ]
        lines = [f"{name:<26} {text}" for name, text in rows if text]
        lines += [f"exceeded: {excess}" for excess in self.exceeded]
        lines += [f"warning: {warning}" for warning in self.warnings]
        return "\n".join([*lines, self._verdict()])


def fits_on(chips: int, circuit: Circuit) -> bool:
    populations = cores_by_population(circuit)
    has_room = sum(each.cores for each in populations) <= chips * CORES_PER_CHIP
    return has_room and _can_be_loaded(excesses(circuit), populations)


def fit_report(circuit: Circuit, spike_counts: Mapping[str, int] | None, activity_source: str) -> Fit:
    """`spike_counts` are by input and population. `activity_source` says where they are from, or why there are none."""
    worst = [worst_case(circuit, population) for population in circuit.populations]
    populations = cores_by_population(circuit)
    cores = sum(each.cores for each in populations)
    exceeded = excesses(circuit) + [each.overfull for each in populations if each.overfull]
    if cores > CORES_PER_CHIP:
        exceeded.append(Excess("the number of cores", cores, CORES_PER_CHIP, corrupts=False))
    spikes = input_spikes = operations = None
    if spike_counts is not None:
        spikes = sum(spike_counts.get(name, 0) for name in circuit.shapes)
        input_spikes = sum(spike_counts.get(source.name, 0) for source in circuit.inputs)
        operations = round(sum(spike_counts.get(link.source, 0) * census.fan_out for link, census in circuit.censuses))
    return Fit(
        neurons=circuit.neurons,
        synapses=circuit.synapses,
        steps=circuit.steps,
        bits={
            "weight": max((census.largest_weight for _, census in circuit.censuses), default=0).bit_length(),
            "threshold": max(population.vth for population in circuit.populations).bit_length(),
            "input": max(case.input for case in worst).bit_length() + 1,
            "current": max(case.current for case in worst).bit_length() + 1,
        },
        longest_delay=max((census.longest_delay for _, census in circuit.censuses), default=0),
        may_overflow=any("worst-case" in excess.what for excess in exceeded),
        cores=cores,
        chips=ceil(cores / CORES_PER_CHIP),
        exceeded=exceeded,
        spikes=spikes,
        synaptic_operations=operations,
        activity_source=activity_source,
        populations=populations,
        input_spikes=input_spikes,
        most_input_spikes=sum(source.most_spikes for source in circuit.inputs),
        warnings=doubts(circuit),
    )

"""Whether a circuit fits Loihi 2, from counts alone."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from math import ceil
from typing import Any

from bridge.chip.circuit import Circuit
from bridge.chip.limits import CORES_A_CHIP, Excess, cores_needed, excesses, worst_case


@dataclass(frozen=True)
class Fit:
    neurons: int
    synapses: int
    steps: int  # at most
    bits: dict[str, int]  # needed, sign included where there is one; input and current in the worst case
    longest_delay: int
    may_overflow: bool
    cores: int  # a lower bound
    chips: int
    exceeded: list[Excess]
    spikes: int
    synaptic_operations: int  # each layer's spikes times its average fan-out
    activity_source: str
    largest_image: str | None = None  # that fits one chip

    @property
    def fits(self) -> bool:
        return self.chips == 1 and not any(excess.corrupts for excess in self.exceeded)

    def summary(self) -> dict[str, Any]:
        return {"fits": self.fits, **asdict(self)}

    def __str__(self) -> str:
        rows = {
            "neurons": f"{self.neurons:,}",
            "synapses": f"{self.synapses:,}",
            "steps": f"{self.steps:,} at most",
            "bits": ", ".join(f"{name} {count}" for name, count in self.bits.items()),
            "longest delay": f"{self.longest_delay} steps",
            "worst-case overflow": "possible" if self.may_overflow else "impossible",
            "cores": f"{self.cores:,} or more",
            "chips": f"{self.chips:,} or more",
            "spikes": f"{self.spikes:,} ({self.activity_source})",
            "synaptic operations": f"about {self.synaptic_operations:,}",
            "largest image on one chip": self.largest_image,
        }
        lines = [f"{name:<27}{text}" for name, text in rows.items() if text]
        lines += [f"exceeded: {excess}" for excess in self.exceeded]
        return "\n".join([*lines, "by these counts it fits one chip" if self.fits else "it does not fit one chip"])


def fits_one_chip(circuit: Circuit) -> bool:
    return cores_needed(circuit) <= CORES_A_CHIP and not any(excess.corrupts for excess in excesses(circuit))


def fit_report(circuit: Circuit, spike_counts: Mapping[str, int], activity_source: str) -> Fit:
    counts = {**spike_counts, **{source.name: source.count for source in circuit.inputs}}
    worst = [worst_case(circuit, population) for population in circuit.populations]
    exceeded, cores = excesses(circuit), cores_needed(circuit)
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
        chips=ceil(cores / CORES_A_CHIP),
        exceeded=exceeded,
        spikes=sum(counts.get(name, 0) for name in circuit.shapes),
        synaptic_operations=round(
            sum(counts.get(link.source, 0) * census.fan_out for link, census in circuit.censuses)
        ),
        activity_source=activity_source,
    )

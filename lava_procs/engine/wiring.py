"""Turn a Circuit into the engine's tables."""

from typing import Any

import numpy as np

from bridge.chip.circuit import DECAY_ONE, FORGET, SCALE, Circuit
from bridge.core.activity import Array
from lava_procs.engine.paging import untouched_zeros
from lava_procs.engine.pathways import Fields, PathwayBuilder
from lava_procs.engine.tables import GROUP, PATHWAY, SPAN, Wiring


def _table(rows: list[Fields], dtype: np.dtype[np.void]) -> Array:
    return np.array([tuple(row.get(field, 0) for field in dtype.names or ()) for row in rows], dtype)


def group_names(circuit: Circuit) -> list[str]:
    """The names of the populations and inputs, in the order of `Wiring.groups`."""
    return [population.name for population in circuit.populations] + [source.name for source in circuit.inputs]


def _groups(circuit: Circuit, pathways: Array) -> Array:
    rows: list[Fields] = [
        {
            "threshold": population.vth * (1 if population.graded else SCALE),
            "u_kept": FORGET - population.du,
            "v_kept": DECAY_ONE - population.dv,
            "reset_interval": population.reset_interval,
            "reset_offset": population.reset_offset,
        }
        for population in circuit.populations
    ]
    groups, names = _table(rows + [{}] * len(circuit.inputs), GROUP), group_names(circuit)
    groups["size"] = [circuit.size(name) for name in names]
    groups["graded"] = [circuit.is_graded(name) for name in names]
    np.maximum.at(groups["depth"], pathways["source"], pathways["delay"])
    groups["depth"] += 2  # the step being made, and the one that every spike takes
    for field, lengths in (
        ("first_slot", groups["depth"]),
        ("first_sent", groups["depth"] * groups["size"]),
        ("first_neuron", whole_spans(groups["size"])),
    ):
        groups[field] = lengths.cumsum() - lengths
    return groups


def whole_spans(sizes: Array) -> Array:
    return np.asarray(-(-sizes // SPAN) * SPAN)


def place_of(group: Any) -> slice:
    """Where a population's neurons lie in the arrays that hold one number a neuron."""
    return slice(group["first_neuron"], group["first_neuron"] + group["size"])


def wire(circuit: Circuit) -> Wiring:
    number_of = {name: number for number, name in enumerate(group_names(circuit))}
    builder, rows = PathwayBuilder(circuit), []
    for link, census in circuit.censuses:
        exponent = int(link.weight_exp)
        shared = {"source": number_of[link.source], "target": number_of[link.target], "shift": max(-exponent, 0)}
        for row in builder.of(link) if census.synapses else ():
            rows.append(row | shared | {"scale": row["scale"] << max(exponent, 0)})
    pathways = _table(rows, PATHWAY)
    groups, populations = _groups(circuit, pathways), len(circuit.populations)

    # The neurons that fill up a population's last span have no bias and no synapses, so they never stir.
    bias = untouched_zeros(whole_spans(groups["size"][:populations]).sum(), np.int32)
    for population, group in zip(circuit.populations, groups, strict=False):
        if np.any(population.bias_mant):
            bias[place_of(group)] = population.bias_mant << population.bias_exp
    starts, targets, weights = builder.starts.array(), builder.targets.array(), builder.weights.array()
    return Wiring(
        populations, groups, pathways, starts, targets, weights, builder.taps.array(), builder.plane_taps.array(), bias
    )

"""Refuse, before it starts, a run that would not fit in memory."""

import os
from collections.abc import Callable
from math import prod

import numpy as np

from bridge.chip.circuit import Circuit
from bridge.chip.connections import Bundle, Convolution, Projection
from bridge.chip.loaded import MOST_ENGINE_THREADS
from bridge.core.errors import InputError
from bridge.core.sizing import largest_side

LIMIT_BYTES = 4 * 10**9
RUNTIME_BYTES = 80 * 10**6  # the engine's actors and channels
FIRING_SHARE = 1 / 8  # of a population in each step, while its spikes wait out a long delay


# Peak memory, temporaries and all processes included, rounded up.
def brian2_bytes(neurons: int, synapses: int) -> float:
    return 160 * neurons + 80 * synapses


def circuit_bytes(circuit: Circuit, backend: str = "loihi2-sim") -> float:
    if backend == "loihi2-fast":
        return engine_bytes(circuit)
    # Stock Lava holds an input as spikes, and Brian2 as a raster.
    inputs = sum(
        max(given.most_spikes, circuit.size(given.name) * circuit.raster_steps(given)) for given in circuit.inputs
    )
    return 800 * circuit.neurons + 90 * circuit.synapses + 16 * inputs


def engine_bytes(circuit: Circuit) -> float:
    """Without the recorded spikes, whose number nobody knows beforehand."""
    kept = RUNTIME_BYTES + 24 * circuit.neurons
    longest_delays = dict.fromkeys(circuit.shapes, 0)
    listing = plane = 0  # of the largest connection
    for link, census in circuit.censuses:
        longest_delays[link.source] = max(longest_delays[link.source], census.longest_delay)
        if isinstance(link, Bundle):
            kept += 4 * (census.synapses + circuit.size(link.source))
            listing = max(listing, 32 * census.synapses)
        elif isinstance(link, Projection):  # which holds its own matrix and entries too
            rows = (1 if np.isscalar(link.delays) else census.longest_delay + 1) * (2 if link.weight_exp < 0 else 1)
            kept += 42 * census.synapses + 4 * rows * circuit.size(link.source)
            listing = max(listing, 48 * census.synapses + 4 * rows * circuit.size(link.source))
        else:
            plane = max(plane, _plane_bytes(circuit, link))
    for name, delay in longest_delays.items():
        spikes_in_flight = circuit.size(name) * (2 + delay * FIRING_SHARE)
        kept += round(spikes_in_flight * (8 if circuit.is_graded(name) else 4))
    frame = 32 * sum(source.most_spikes for source in circuit.inputs)  # as given, as packed, and in the actor
    return kept + max(listing, frame + plane * min(os.cpu_count() or 1, MOST_ENGINE_THREADS))


def _plane_bytes(circuit: Circuit, link: Convolution) -> int:
    channels, *sides = circuit.shapes[link.source]
    return 4 * channels * prod(side + 2 * margin for side, margin in zip(sides, link.padding, strict=True))


def refuse_above_limit(
    backend: str,
    needed_bytes: float,
    bytes_at_side: Callable[[int], float] | None = None,
    has_kernel: Callable[[], bool] = lambda: True,
) -> None:
    if needed_bytes <= LIMIT_BYTES:
        return
    message = f"{backend} would need about {needed_bytes / 1e9:,.1f} GB, above its limit of {LIMIT_BYTES / 1e9:g} GB"
    if bytes_at_side:
        side = largest_side(lambda side: bytes_at_side(side) <= LIMIT_BYTES)
        advice = f"{side}×{side} pixels would fit" if side else "no image fits with these parameters"
        message += f"; {advice}" + ", and the lava backend takes any size" * has_kernel()
    raise InputError(message)

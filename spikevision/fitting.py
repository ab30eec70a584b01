"""`fit`: whether a circuit fits a chip."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from math import ceil
from typing import Any, NamedTuple

import numpy as np

from bridge.chip.circuit import Circuit
from bridge.chip.cores import CHIPS_PER_BOARD
from bridge.chip.fit import Fit, fit_report, fits_on
from bridge.chip.limits import excesses
from bridge.core.activity import CircuitProbe, ImageLike
from bridge.core.errors import naming_shortages
from bridge.core.notes import collecting
from bridge.core.sizing import largest_side
from spikevision.building import ChipJob, chip_job, tell_of_unused_arguments
from spikevision.circuits import execute
from spikevision.memory_limit import LIMIT_BYTES, engine_bytes

ENGINE = "loihi2-fast"
# What `fit` spends on counting a network's spikes. A circuit with more steps than this mostly waits, or stops early.
NEURON_STEPS_PER_RUN, BUSY_STEPS = 200_000_000, 256
BYTES_PER_RUN = 500_000_000
TILES_PER_SIDE = 3
RUN_SHARE_PER_TILE = 1 / 4


class SpikeCounts(NamedTuple):
    by_name: dict[str, int] | None
    source: str


def _counted(circuit: Circuit) -> SpikeCounts:
    counts = {source.name: source.count for source in circuit.inputs}
    if engine_bytes(circuit) > LIMIT_BYTES or any(excess.corrupts for excess in excesses(circuit)):
        return SpikeCounts(counts, "inputs only, since the circuit cannot be simulated")
    run = execute(circuit, ENGINE, CircuitProbe([population.name for population in circuit.populations]))
    return SpikeCounts(counts | {name: len(spikes) for name, spikes in run.spikes.items()}, f"counted on {ENGINE}")


def _share_of_a_run(circuit: Circuit) -> float:
    neuron_steps = sum(map(circuit.size, circuit.shapes)) * min(circuit.steps, BUSY_STEPS)
    return max(neuron_steps / NEURON_STEPS_PER_RUN, engine_bytes(circuit) / BYTES_PER_RUN)


def _spread(extent: int, side: int) -> list[slice]:
    """Stretches of that length, each in the middle of an equal part of the extent."""
    side = min(side, extent)
    count = min(TILES_PER_SIDE, ceil(extent / side))
    starts = ((np.arange(count) + 0.5) * extent / count - side / 2).clip(0, extent - side).astype(int)
    return [slice(start, start + side) for start in starts]


def _estimated_from_tiles(job: ChipJob, wiring: Circuit) -> SpikeCounts:
    """Counts grow with the area, but an input's grows with its size, since it may have a margin or be a clock."""
    chip, stimulus = job.chip, job.stimulus
    side = largest_side(lambda side: _share_of_a_run(chip.circuit_of_side(side, stimulus.shape)) <= RUN_SHARE_PER_TILE)
    rows, columns = (_spread(extent, max(side, 1)) for extent in stimulus.shape[-2:])
    tiles = [np.ascontiguousarray(stimulus[..., down, across]) for down in rows for across in columns]
    total: Counter[str] = Counter()
    for tile in tiles:
        with collecting():  # a note on a tile says nothing of the picture
            circuit = chip.mapping.build(tile, chip.params)
        counts, source = _counted(circuit)
        total.update(counts)
    scales = dict.fromkeys(total, stimulus.size / tiles[0].size)
    scales |= {given.name: wiring.size(given.name) / circuit.size(given.name) for given in circuit.inputs}
    estimates = {name: round(count * scales[name] / len(tiles)) for name, count in total.items()}
    height, width = tiles[0].shape[-2:]
    return SpikeCounts(estimates, f"estimated from {len(tiles)} tiles of {width}×{height}, {source}")


def _spike_counts(job: ChipJob, wiring: Circuit) -> SpikeCounts:
    if not job.has_picture:
        return SpikeCounts(None, "there is no picture")
    if job.chip.blueprint.grows_with_image and _share_of_a_run(wiring) > 1:
        return _estimated_from_tiles(job, wiring)
    return _counted(job.circuit())


def _largest_image(job: ChipJob, chips: int) -> str:
    if not job.chip.blueprint.grows_with_image:
        return "any size" if fits_on(chips, job.wiring()) else "none, with these parameters"
    side = largest_side(lambda side: fits_on(chips, job.chip.circuit_of_side(side, job.stimulus.shape)))
    return f"{side}×{side}" if side else "none, with these parameters"


@naming_shortages()
def fit(
    network: str | Circuit, image: ImageLike | None = None, /, *, shape: Sequence[int] | None = None, **options: Any
) -> Fit:
    """Whether a Circuit, or a network's circuit for that image or `shape=(height, width)`, fits Loihi 2."""
    if isinstance(network, Circuit):
        tell_of_unused_arguments(image, shape, options)
        return fit_report(network, *_counted(network))
    job = chip_job(network, image, shape, options)
    wiring = job.wiring()
    found = replace(
        fit_report(wiring, *_spike_counts(job, wiring)),
        largest_image=_largest_image(job, 1),
        largest_image_on_board=_largest_image(job, CHIPS_PER_BOARD),
    )
    return job.chip.declaration.fit_report(found, job.chip.params)

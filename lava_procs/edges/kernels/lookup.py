"""The spikes of `reduced` filter neurons, without stepping each.

Such a neuron starts at rest and has a constant drive, so until its spikes differ from another's, their potentials are
in proportion to their drives. The drives so fall into ranges that each give one train: 82 for `tuned`.
"""

import numpy as np

from bridge.core.activity import Array
from bridge.core.jit import inlined, kernel
from lava_procs.edges.kernels.trains import TRAIN_STEPS

BLOCK = 1024  # neurons whose drives stay in the first-level cache
UNDECIDED = -1  # in place of the train of a bin in which a range ends


@kernel
def step_range(
    above_mv: float, threshold_mv: float, membrane_decay: float, rises: Array, bits: Array, trains: Array
) -> float:
    """Mark the spikes of a drive just over `above_mv`, and return the highest drive that gives the same.

    `rises` is what each step adds to the potential, for 1 mV of drive.
    """
    up_to_mv, potential = np.inf, 0.0
    for step in range(len(rises)):
        potential = membrane_decay * potential + rises[step]
        needed_mv = threshold_mv / potential
        if above_mv >= needed_mv:
            trains[step // TRAIN_STEPS] |= bits[step]
            potential = 0.0
        else:
            up_to_mv = min(up_to_mv, needed_mv)
    return up_to_mv


@inlined
def _range_of(drive_mv: float, up_to_mv: Array) -> int:
    """By bisection, without a branch that the processor could guess wrong."""
    first, count = 0, len(up_to_mv)
    while count > 1:
        half = count // 2
        first += half * (drive_mv > up_to_mv[first + half - 1])
        count -= half
    return first


@kernel
def look_up(
    mix: Array,
    terms: Array,
    paired: bool,
    bins_per_mv: float,
    of_bins: Array,
    up_to_mv: Array,
    of_ranges: Array,
    trains: Array,
) -> None:
    """Fill trains × filters × pixels. A filter's drive is its row of `mix` times terms × pixels.

    With `paired`, a filter stands for its opposite too, of which only one can fire. The trains are listed for each
    range of drives, and again for even bins, which need no search unless they are UNDECIDED.
    """
    drives, bins = np.empty(BLOCK), np.empty(BLOCK, np.uint32)
    last_bin = of_bins.shape[1] - 1.0
    for start in range(0, terms.shape[1], BLOCK):
        count = min(BLOCK, terms.shape[1] - start)
        for index in range(len(mix)):
            is_first = True
            for term in range(0, len(terms), 2):
                weight, next_weight = mix[index, term], mix[index, term + 1]
                if weight == 0 and next_weight == 0:
                    continue
                values, next_values = terms[term, start:], terms[term + 1, start:]
                for x in range(count):  # a Gaussian filter has one pair of terms, and so needs only this one pass
                    drive = (0.0 if is_first else drives[x]) + weight * values[x] + next_weight * next_values[x]
                    drives[x] = drive
                    place = (abs(drive) if paired else drive) * bins_per_mv
                    bins[x] = np.int32(min(place, last_bin) if place > 0 else 0.0)
                is_first = False
            if is_first:  # a gain of 0
                bins[:] = 0
            for train in range(len(trains)):
                known, wanted = of_bins[train], trains[train, index, start:]
                for x in range(count):
                    found = known[bins[x]]
                    if found == UNDECIDED:
                        found = of_ranges[train, _range_of(abs(drives[x]), up_to_mv)]
                    wanted[x] = found

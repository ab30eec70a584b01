"""A filter neuron starts at rest and has a constant drive, so its spikes depend on that one number."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from bridge.core.activity import Array
from bridge.networks.edges.membrane import exact_step
from bridge.networks.edges.parameters import EdgeParameters
from bridge.networks.edges.silence import silent_drive_mv
from lava_procs.edges.kernels import lookup, neurons
from lava_procs.edges.kernels.trains import step_bits, train_count
from lava_procs.edges.neuron import neuron_of

BINS, BINS_PER_THRESHOLD = 2**16, 2**11  # fine enough for few drives to need a search
RUNGS_PER_E = 2**13  # neighbouring rungs differ by 0.012%


def stepped_trains(params: EdgeParameters, excitation_mv: Array, inhibition_mv: Array) -> Array:
    """Trains × neurons."""
    trains = np.zeros((train_count(params.steps), len(excitation_mv)), np.int64)
    neurons.fire_filters(neuron_of(params), excitation_mv, inhibition_mv, step_bits(params.steps), trains)
    return trains


class Ladder:
    """Spares most Hodgkin-Huxley neurons their steps. Threads may share one.

    Their ranges of drive have no closed form. So neurons are stepped at the rungs just below and just above each drive.
    Where those two fire at the very same steps, the neuron between them is given that train. Any other is stepped.
    """

    def __init__(self, params: EdgeParameters) -> None:
        self._params, self._lowest_mv = params, silent_drive_mv(params)
        beyond_any_mv = 2 * params.gain_mv * max(1, params.colour_gain) + self._lowest_mv
        rungs = int(RUNGS_PER_E * np.log(beyond_any_mv / self._lowest_mv)) + 2
        self._trains, self._is_known = np.zeros((rungs, train_count(params.steps)), np.int64), np.zeros(rungs, bool)

    def trains(self, drives_mv: Array) -> Array:
        """Trains × neurons, for drives that are not silent."""
        below = (RUNGS_PER_E * np.log(drives_mv / self._lowest_mv)).astype(np.int64)
        rungs = np.concatenate([below, below + 1])
        new = np.unique(rungs[~self._is_known[rungs]])
        self._trains[new] = self._stepped(self._lowest_mv * np.exp(new / RUNGS_PER_E))
        self._is_known[new] = True

        trains = self._trains[below]
        unsure = (trains != self._trains[below + 1]).any(axis=1)
        trains[unsure] = self._stepped(drives_mv[unsure])
        return np.asarray(trains.T)

    def _stepped(self, drives_mv: Array) -> Array:
        return stepped_trains(self._params, drives_mv, np.zeros_like(drives_mv)).T


class TrainTable(NamedTuple):
    """The last arguments of `lookup.look_up`."""

    bins_per_mv: float
    of_bins: Array  # trains × bins
    up_to_mv: Array  # the highest drive of each range
    of_ranges: Array  # trains × ranges


@lru_cache(maxsize=8)
def train_table(params: EdgeParameters) -> TrainTable:
    """Every train that a `reduced` filter neuron can send."""
    synapse_decay, membrane_decay, coupling = exact_step(params)
    rises, bits = 1 - membrane_decay - coupling * synapse_decay ** np.arange(params.steps), step_bits(params.steps)
    bounds_mv, trains = [0.0], []
    while bounds_mv[-1] < np.inf:
        trains.append(np.zeros(train_count(params.steps), np.int64))
        bounds_mv.append(lookup.step_range(bounds_mv[-1], params.threshold, membrane_decay, rises, bits, trains[-1]))
    up_to_mv, bins_per_mv = np.array(bounds_mv[1:]), BINS_PER_THRESHOLD / params.threshold
    of_ranges = np.stack(trains, axis=1)
    range_at_edge = np.searchsorted(up_to_mv * bins_per_mv, np.append(np.arange(BINS), np.inf))
    of_bins = of_ranges.take(range_at_edge[:-1], axis=1)
    of_bins[:, np.diff(range_at_edge) > 0] = lookup.UNDECIDED
    return TrainTable(bins_per_mv, of_bins, up_to_mv, of_ranges)

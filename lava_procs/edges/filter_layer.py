"""The filter neurons' spikes, a band of rows at a time."""

from collections.abc import Iterator

import numpy as np

from bridge.core.activity import Array, Spikes
from bridge.networks.edges.parameters import EdgeParameters
from bridge.networks.edges.silence import silent_drive_mv
from lava_procs.edges.kernels import fields, lookup
from lava_procs.edges.kernels.trains import train_count, unpacked
from lava_procs.edges.separable import separable_bank
from lava_procs.edges.train_tables import Ladder, TrainTable, stepped_trains, train_table

BAND_PIXELS = 8000  # few enough for a band's arrays to stay in the second-level cache
MOST_BAND_TRAINS = 2**17  # of one filter, which bounds the memory of a frame of many steps
ROWS_PER_THREAD = 16


class FilterLayer:
    """One frame of channels × H × W. Threads may ask for different rows at once.

    A Gaussian filter and its opposite never both fire. So where only their sum matters, `bands` gives one train for
    the two, and `per_channel` is half the filters.
    """

    def __init__(self, stimulus: Array, params: EdgeParameters, record: bool = False) -> None:
        self.stimulus, self.params = stimulus, params
        self.channels, self.height, self.width = stimulus.shape
        self._bank = separable_bank(params, self.channels)
        self._paired = (params.filters, params.combine, params.neuron) == ("gaussian", "sum", "reduced") and not record
        self.per_channel = params.orientations if self._paired else params.filters_per_channel
        filters = np.arange(len(self._bank.excitation))
        self._mix = self._bank.excitation[filters % params.filters_per_channel < self.per_channel]
        self._trains_shape = train_count(params.steps), len(self._mix)
        self._recorded = np.zeros((*self._trains_shape, stimulus[0].size), np.int64) if record else None
        self._ladder = Ladder(params) if params.neuron == "hodgkin_huxley" else None

    @property
    def band_rows(self) -> int:
        return max(1, min(BAND_PIXELS, MOST_BAND_TRAINS // train_count(self.params.steps)) // self.width)

    def bands(self, start: int, stop: int) -> Iterator[tuple[slice, Array]]:
        """The rows of each band, and their spikes as trains × filters × pixels."""
        table = train_table(self.params) if self.params.neuron == "reduced" else None
        for first in range(start, stop, self.band_rows):
            rows = slice(first, min(first + self.band_rows, stop))
            terms = self._terms(rows)
            trains = self._looked_up(terms, table) if table else self._stepped(terms)
            if self._recorded is not None:
                self._recorded[..., rows.start * self.width : rows.stop * self.width] = trains
            yield rows, trains

    def recorded_spikes(self) -> Spikes:
        assert self._recorded is not None
        return unpacked(self._recorded, self.params.steps)

    def all_drives_mv(self) -> tuple[Array, Array]:
        """The excitation and the inhibition of every filter neuron."""
        return self._drives_mv(self._terms(slice(0, self.height)))

    def _terms(self, rows: slice) -> Array:
        bank, pixels = self._bank, (rows.stop - rows.start) * self.width
        terms = np.empty((len(bank.channel), rows.stop - rows.start, self.width))
        taps = bank.reach, bank.vertical, bank.horizontal
        fields.correlate_terms(self.stimulus, bank.channel, *taps, rows.start, terms)
        return terms.reshape(len(terms), pixels)

    def _drives_mv(self, terms: Array) -> tuple[Array, Array]:
        return fields.mix(self._bank.excitation, terms).ravel(), fields.mix(self._bank.inhibition, terms).ravel()

    def _looked_up(self, terms: Array, table: TrainTable) -> Array:
        trains = np.empty((*self._trains_shape, terms.shape[1]), np.int64)
        lookup.look_up(self._mix, terms, self._paired, *table, trains)
        return trains

    def _stepped(self, terms: Array) -> Array:
        """Only those neurons whose drive can fire them."""
        excitation, inhibition = self._drives_mv(terms)
        awake = np.flatnonzero(excitation - inhibition > silent_drive_mv(self.params))
        if self._ladder:
            of_awake = self._ladder.trains(excitation[awake])
        else:
            of_awake = stepped_trains(self.params, excitation[awake], inhibition[awake])
        trains = np.zeros((len(of_awake), len(excitation)), np.int64)
        trains[:, awake] = of_awake
        return trains.reshape(*self._trains_shape, -1)

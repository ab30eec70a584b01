"""The output neurons of edges that are not thinned, a frame or a step at a time."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from bridge.core.activity import Activity, Array, Shape
from bridge.core.jit import in_parallel
from bridge.networks.edges.parameters import EdgeParameters
from lava_procs.edges import neuron
from lava_procs.edges.filter_layer import ROWS_PER_THREAD, FilterLayer
from lava_procs.edges.kernels import neurons, pooling, reduced_outputs
from lava_procs.edges.kernels.trains import step_bits, train_count, unpacked, word_count
from lava_procs.simulation import Step


def _radius_px(params: EdgeParameters) -> int:
    return params.surround_radius_px if params.surround else 0


def _pooled_bands(filters: FilterLayer, start: int, stop: int) -> Iterator[tuple[int, Array]]:
    """Each band's first row, and what its pixels' filters give: words × rows × columns. Rows may pass the image."""
    words = word_count(filters.params.steps)
    for rows, trains in filters.bands(start, min(stop, filters.height)):
        pooled = np.empty((words, trains.shape[2]), np.int64)
        pooling.pool(trains, filters.params.combine == "differences", pooled)
        yield rows.start, pooled.reshape(words, -1, filters.width)
    for first in range(filters.height, stop, filters.band_rows):
        yield first, np.zeros((words, min(filters.band_rows, stop - first), filters.width), np.int64)


def _output_bands(filters: FilterLayer, start: int, stop: int) -> Iterator[tuple[slice, Array]]:
    """The output neurons of these rows, a band at a time: their indices, and trains × neurons.

    They run a radius behind the filters, so that their whole surround has been simulated.
    """
    params, width, model = filters.params, filters.width, neuron.neuron_of(filters.params)
    radius, words, bits = _radius_px(params), word_count(params.steps), step_bits(params.steps)
    recent = np.zeros((words, 2 * radius + 1, width), np.int64)
    column_sums = np.zeros((words, 2, width + 2 * radius), np.int64)
    around = np.empty(0, np.int64)
    for first, pooled in _pooled_bands(filters, max(start - radius, 0), stop + radius):
        if around.size != 2 * pooled.size:
            around = np.zeros((words, 2, *pooled.shape[1:]), np.int64)
        if radius:
            pooling.sum_surrounds(pooled, first, recent, column_sums, around)
        begin, end = max(first - radius, start), first - radius + pooled.shape[1]
        if begin < end:
            wanted = slice(begin - end, None)  # the rows before `start` are another thread's
            own = np.ascontiguousarray(pooled[:, wanted]).reshape(words, -1)
            nearby = np.ascontiguousarray(around[:, :, wanted]).reshape(words, 2, -1)
            yield slice(begin * width, end * width), _fired(model, own, nearby, bits)


def _fired(model: neurons.Neuron, pooled: Array, around: Array, bits: Array) -> Array:
    trains = np.zeros((train_count(len(bits)), pooled.shape[1]), np.int64)
    if model.model == neurons.REDUCED:
        reduced_outputs.fire(model, pooled, around, len(bits), trains)
        return trains
    excited = np.flatnonzero(pooled.any(axis=0))  # the others cannot fire
    of_excited = trains.take(excited, axis=-1)
    neurons.fire_outputs(model, pooled.take(excited, axis=-1), around.take(excited, axis=-1), bits, of_excited)
    trains[:, excited] = of_excited
    return trains


def _window_sums(counts: Array, radius: int) -> Array:
    """The sum over the square around each pixel, from a summed-area table."""
    side = 2 * radius + 1
    total = np.pad(counts, (radius + 1, radius)).cumsum(0).cumsum(1)
    return np.asarray(total[side:, side:] - total[:-side, side:] - total[side:, :-side] + total[:-side, :-side])


class OutputLayer:
    def __init__(self, stimulus_shape: Shape, params: EdgeParameters) -> None:
        self.shape, self.params = stimulus_shape[-2:], params

    def run(self, filters: FilterLayer, record: bool) -> Activity:
        steps, strength = self.params.steps, np.empty(filters.height * filters.width, np.int32)
        recorded = np.empty((train_count(steps), len(strength) if record else 0), np.int64)

        def run_rows(start: int, stop: int) -> None:
            for pixels, trains in _output_bands(filters, start, stop):
                pooling.count_spikes(trains, strength[pixels])
                if record:
                    recorded[:, pixels] = trains

        in_parallel(run_rows, filters.height, ROWS_PER_THREAD)
        spikes = {"filters": filters.recorded_spikes(), "output": unpacked(recorded, steps)} if record else {}
        return Activity(steps, {"strength": strength.reshape(self.shape)}, spikes)

    @cached_property
    def _state(self) -> Array:
        return neuron.at_rest(self.params, self.shape[0] * self.shape[1])

    @property
    def v(self) -> Array:
        return np.asarray(self._state[neurons.V].reshape(self.shape))

    def step(self, step: int, filter_spikes: Array) -> Step:
        """Every neuron, given this step's spikes as filters × pixels."""
        no_drive = np.zeros(self.v.size)
        spikes = neuron.step(self.params, self._state, no_drive, no_drive)
        if self.params.combine == "differences":  # eq 14
            filter_spikes = filter_spikes[1:] ^ filter_spikes[:-1]
        pooled = filter_spikes.sum(axis=0)
        around = _window_sums(pooled.reshape(self.shape), _radius_px(self.params))
        neurons.deliver(neuron.neuron_of(self.params), self._state, pooled, around.ravel(), 0)
        return {"output": spikes.reshape(self.shape)}, {"output": self.v}

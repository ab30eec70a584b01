"""A layer of coincidence detectors, stepped by the kernels."""

from functools import lru_cache

import numpy as np

from bridge.core.activity import Array
from bridge.core.jit import in_parallel
from bridge.networks.symmetry.drive import drive
from bridge.networks.symmetry.parameters import SymmetryParameters
from bridge.networks.symmetry.wiring import LEAK_ONE, NO_SYNAPSE, Field, wire
from lava_procs.symmetry import kernels
from lava_procs.symmetry.bundles import NO_BUNDLES, bundles

CROWDED_SHARE = 0.006  # of pixels that are points; beyond it, adding whole rows beats following each spike
ROWS_PER_THREAD = 32
NO_POTENTIALS = np.empty((0, 0))
NO_RASTER = np.empty((0, 0, 0), np.int32)


@lru_cache(maxsize=256)
def _synapses(field: Field, first_step: int, stop_step: int) -> kernels.Synapses:
    """The field's synapses that deliver within these steps of an epoch."""
    stencils = np.stack(list(field.stencils.values()))
    radius = stencils.shape[1] // 2
    arrival_steps = stencils + 1
    chosen = (stencils != NO_SYNAPSE) & (arrival_steps >= first_step) & (arrival_steps < stop_step)
    run_stencils, run_rows = np.nonzero(chosen.any(axis=2))
    run_lengths = chosen.sum(axis=2)[run_stencils, run_rows]
    _, _, columns = np.nonzero(chosen)
    return kernels.Synapses(
        run_sets=np.array(list(field.stencils))[run_stencils],
        run_row_offsets=run_rows - radius,
        run_starts=np.concatenate([[0], np.cumsum(run_lengths)]),
        column_offsets=columns - radius,
        arrival_steps=arrival_steps[chosen] - first_step,
    )


class Detectors:
    """One field. `start_epoch` gives it its points; then either take each `step`, or `run_epoch`."""

    def __init__(self, field: Field, stimulus: Array, params: SymmetryParameters) -> None:
        self.field = field
        self._wiring = wiring = wire(params)
        self._drive = drive(field, stimulus, params)
        self._delays_are_mirrored = not params.delay_noise_px  # which delivery by rows relies on
        self.neuron = kernels.Neuron(float(wiring.threshold), wiring.kept / LEAK_ONE, float(wiring.constant_leak))
        self._shape = stimulus.shape[-2:]

    def start_epoch(self, weights: Array) -> None:
        """`weights` is sets × H × W: the spikes sent at the epoch's step 0."""
        heaviest = int(weights.max())
        crowded = bool(
            self._delays_are_mirrored
            and heaviest <= kernels.BUNDLED_WEIGHT
            and np.count_nonzero(weights) > CROWDED_SHARE * weights.size
        )
        row_starts, columns = kernels.list_points(weights[:0] if crowded else weights)
        self._points = kernels.Points(weights, heaviest, crowded, row_starts, columns)
        largest_ring = int(np.max(sum(self._wiring.ring_sizes[self.field].values())))
        self._sum_type = np.dtype(np.uint16 if largest_ring * heaviest <= np.iinfo(np.uint16).max else np.int32)
        self.tally = np.zeros(self._shape)

    def run_epoch(self) -> None:
        """Keeps only the tally."""
        self._advance(0, self._wiring.epoch_steps, NO_POTENTIALS, NO_RASTER)

    def step(self, step: int, v: Array, steps_at_once: int) -> Array:
        """The payloads sent at this step of the epoch. `v` is current only if steps are taken one at a time."""
        place = step % steps_at_once
        if place == 0:
            stop_step = min(step + steps_at_once, self._wiring.epoch_steps)
            self._sent = np.empty((stop_step - step, *self._shape), np.int32)
            self._advance(step, stop_step, v, self._sent)
        return np.asarray(self._sent[place])

    def step_without_input(self, v: Array) -> Array:
        """Outside its own epoch a layer is at rest, unless the user has set its potentials."""
        v[...] = np.maximum(np.floor(v * self.neuron.kept) - self.neuron.constant_leak, 0)
        sent = np.where(v >= self.neuron.threshold, v, 0)
        v -= sent
        return sent.astype(np.int32)

    def _advance(self, first_step: int, stop_step: int, v: Array, sent: Array) -> None:
        steps = slice(first_step, stop_step)
        synapses = _synapses(self.field, first_step, stop_step)
        bundled = bundles(self.field, first_step, stop_step) if self._points.crowded else NO_BUNDLES
        schedule = kernels.Schedule(self._drive.gain[steps], self._drive.bias[steps], self._wiring.pooling[steps])
        state = kernels.State(v, self.tally, sent)

        def detect(first_row: int, stop_row: int) -> None:
            kernels.detect_rows(
                self._points, synapses, bundled, self.neuron, schedule, state, self._sum_type, first_row, stop_row
            )

        in_parallel(detect, len(self.tally), ROWS_PER_THREAD)

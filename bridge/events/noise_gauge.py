"""Host code that sets the filter's time constant from the camera's noise rate."""

import numpy as np

from bridge.core.activity import Array
from bridge.events.filter_wiring import STEP_US, retention_for
from bridge.events.parameters import EventParameters
from bridge.events.stream import Sensor

WINDOW_STEPS = 10  # the time constant holds for this long
WINDOWS_KEPT = 32
BLOCK_PX = 15
FEWEST_BLOCKS_ACROSS = 6  # so that some blocks of a small sensor see no object
NOISE_EVENTS_PER_TAU = 0.15  # of one pixel
FIRST_TAU_MS = 30.0  # until a window has been counted
TAU_RANGE_MS = (5.0, 500.0)


class NoiseGauge:
    """Takes the noise rate from the quiet places at the quiet times, where there is little else.

    Events are counted by block and window. The busier half of the recent windows is left out, so that a flash or a
    burst at switching on does not count. Over the others, the block at the lower quartile gives the rate.
    """

    def __init__(self, sensor: Sensor, params: EventParameters) -> None:
        self._fixed_tau_ms = params.filter_tau_ms
        self._block_px = int(np.clip(min(sensor) // FEWEST_BLOCKS_ACROSS, 1, BLOCK_PX))
        down, across = sensor.height // self._block_px, sensor.width // self._block_px
        self._blocks = down * across
        rows, columns = np.ogrid[: sensor.height, : sensor.width]
        rows, columns = rows // self._block_px, columns // self._block_px
        # The pixels that fill no whole block go to a spare one, which is never read.
        self._block_of_pixel = np.where((rows < down) & (columns < across), rows * across + columns, self._blocks)
        self._counts = np.zeros((WINDOWS_KEPT, self._blocks), np.int64)  # a ring of windows
        self._step = 0
        self.tau_ms = self._fixed_tau_ms or FIRST_TAU_MS

    def follow(self, steps: Array, neurons: Array, step_count: int) -> Array:
        """The retention at each of the next steps, given their events. Each depends only on earlier windows."""
        if self._fixed_tau_ms is not None:
            return np.full(step_count, retention_for(self._fixed_tau_ms), np.uint16)
        blocks = self._block_of_pixel.take(neurons % self._block_of_pixel.size)
        retention, start = np.empty(step_count, np.uint16), 0
        while start < step_count:
            window, steps_gone = divmod(self._step, WINDOW_STEPS)
            counts = self._counts[window % WINDOWS_KEPT]
            if window and not steps_gone:
                self.tau_ms = self._tau_ms_after(window)
                counts[:] = 0
            stop = min(start + WINDOW_STEPS - steps_gone, step_count)
            first_event, stop_event = np.searchsorted(steps, (start, stop))
            counts += np.bincount(blocks[first_event:stop_event], minlength=self._blocks + 1)[:-1]
            retention[start:stop] = retention_for(self.tau_ms)
            self._step, start = self._step + stop - start, stop
        return retention

    def _tau_ms_after(self, windows: int) -> float:
        oldest_first = np.arange(max(windows - WINDOWS_KEPT, 0), windows) % WINDOWS_KEPT
        by_count = oldest_first[np.argsort(self._counts.sum(axis=1)[oldest_first], kind="stable")]
        quiet_windows = by_count[: (len(by_count) + 1) // 2]
        quartile = self._blocks // 4
        noise_events = np.partition(self._counts[quiet_windows].sum(axis=0), quartile)[quartile]
        watched_pixel_ms = self._block_px**2 * len(quiet_windows) * WINDOW_STEPS * STEP_US / 1000
        # One event more, since a short count of none does not show that there is no noise.
        tau_ms = NOISE_EVENTS_PER_TAU * watched_pixel_ms / (int(noise_events) + 1)
        return min(max(tau_ms, TAU_RANGE_MS[0]), TAU_RANGE_MS[1])

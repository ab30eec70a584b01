"""Make a recording's times run forwards."""

import numpy as np

from bridge.core.activity import Array
from bridge.core.notes import tell

JITTER_US = 10_000  # a step back that a camera's own read-out can cause
_WRAP_PERIODS_US = (2**31, 2**32)  # 32-bit clocks wrap after 36 or 72 minutes
_LONGEST_PAUSE_US = 10_000_000  # between the events on either side of a wrap


class Clock:
    def __init__(self) -> None:
        self.latest_us: int | None = None  # of the times given out
        self._last_stored_us = 0
        self._wrapped_us = 0
        self._told_of_jitter = False

    def advance(self, times_us: Array) -> Array:
        """The times unwrapped, with jitter held at the latest time so far. They end early where time runs backwards."""
        if self.latest_us is None:
            self.latest_us = self._last_stored_us = int(times_us[0])
        first_us, last_us = int(times_us[0]), int(times_us[-1])
        is_plain = (
            first_us + self._wrapped_us >= self.latest_us
            and last_us - self._last_stored_us < _WRAP_PERIODS_US[0] - JITTER_US
            and not (times_us[1:] < times_us[:-1]).any()
        )
        if not is_plain:
            times_us = self._without_jitter(self._unwrapped(times_us), self.latest_us)
        elif self._wrapped_us:
            times_us = times_us + self._wrapped_us
        self._last_stored_us = last_us
        if len(times_us):
            self.latest_us = int(times_us[-1])
        return times_us

    def _unwrapped(self, times_us: Array) -> Array:
        steps_us = np.diff(times_us, prepend=self._last_stored_us)
        wraps_us = np.zeros_like(steps_us)
        for period_us in _WRAP_PERIODS_US:
            wraps_us[(steps_us > -period_us) & (steps_us < _LONGEST_PAUSE_US - period_us)] = period_us
            if self._wrapped_us or wraps_us.any():  # jitter may step back across the wrap
                wraps_us[(steps_us < period_us) & (steps_us >= period_us - JITTER_US)] = -period_us
        wrapped_us = self._wrapped_us + wraps_us.cumsum()
        self._wrapped_us = int(wrapped_us[-1])
        return np.asarray(times_us + wrapped_us)

    def _without_jitter(self, times_us: Array, earlier_us: int) -> Array:
        held_us = np.maximum.accumulate(np.maximum(times_us, earlier_us))
        too_late = held_us - times_us > JITTER_US
        count = int(too_late.argmax()) if too_late.any() else len(times_us)
        if not self._told_of_jitter and (held_us != times_us)[:count].any():
            self._told_of_jitter = True
            tell(
                f"time runs backwards in places, by at most {JITTER_US // 1000} ms; "
                "those events take the latest time before them"
            )
        return np.asarray(held_us[:count])

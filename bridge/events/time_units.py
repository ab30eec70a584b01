"""The unit in which events are timed, and the way from it to whole microseconds."""

import numpy as np

from bridge.core.activity import Array
from bridge.core.errors import InputError

US_PER_UNIT = {"s": 1e6, "ms": 1e3, "us": 1.0, "ns": 1e-3}
UNIT_NAMES = {"s": "seconds", "ms": "milliseconds", "us": "microseconds", "ns": "nanoseconds"}
LATEST_US = 4e18  # so that the difference of two times fits 64 bits

_EPOCH_SECONDS = (1e9, 5e9)  # 2001 to 2128
_EPOCH_NANOSECONDS = 1e17  # as µs, 3,000 years
_ENOUGH_FOR_A_RATE = 1000
_FEWEST_EVENTS_PER_SECOND = 50  # a camera's noise alone is above this
_SHORTEST_SPAN_US = 10


def counts_nanoseconds_since_1970(times: Array) -> bool:
    return bool(len(times) and times[0] >= _EPOCH_NANOSECONDS)


def plausible_units(times: Array) -> tuple[str, ...]:
    """The units in which a camera could have given these times, judged by their size and their rate."""
    times = times[np.isfinite(times)].astype(float)
    if not len(times):
        return ("us",)
    if counts_nanoseconds_since_1970(times):
        return ("ns",)
    span = np.ptp(times)
    mean_gap = span / max(len(times) - 1, 1)
    has_rate = len(times) >= _ENOUGH_FOR_A_RATE
    if not (times % 1).any():
        return ("ns",) if has_rate and mean_gap > 1e6 / _FEWEST_EVENTS_PER_SECOND else ("us",)
    if mean_gap < 1 and _EPOCH_SECONDS[0] <= times[0] < _EPOCH_SECONDS[1]:
        return ("s",)
    if span <= _SHORTEST_SPAN_US:
        return ("s",)
    if mean_gap <= 1 / _FEWEST_EVENTS_PER_SECOND:
        # Cameras tick in µs, so three decimals are what milliseconds look like.
        has_three_decimals = np.allclose(times * 1000, np.rint(times * 1000), rtol=1e-15, atol=0.01)
        return ("s", "ms") if has_three_decimals and mean_gap > 1e-4 else ("s",)
    return ("s", "ms", "us") if mean_gap < 1 else ("us",)


def guess_unit(times: Array) -> tuple[str, str]:
    """The one plausible unit, and the message that announces it."""
    unit, *others = plausible_units(times)
    finite = times[np.isfinite(times)].astype(float)
    first, last = (finite.min(), finite.max()) if len(finite) else (0, 0)
    if others:
        choices = " or ".join(UNIT_NAMES[each] for each in (unit, *others))
        raise InputError(
            f"the time unit is ambiguous: {len(times):,} events run from t = {first:.10g} to {last:.10g}, "
            f"which could be {choices}; set time_unit to {' or '.join((unit, *others))}"
        )
    span_s = (last - first) * US_PER_UNIT[unit] / 1e6
    return unit, (
        f"t is taken to be in {UNIT_NAMES[unit]}, so that {len(times):,} events take {span_s:.3g} s; time_unit sets it"
    )


def doubt_about(unit: str, times: Array) -> str | None:
    """A warning if times that are said to be in µs or ns look like seconds."""
    if unit not in ("us", "ns") or times.dtype.kind != "f":
        return None
    finite = times[np.isfinite(times)].astype(float)
    plausible = plausible_units(finite)
    if "s" not in plausible or "us" in plausible or not (span := np.ptp(finite)):
        return None
    return (
        f"t is read as {UNIT_NAMES[unit]}, so that {len(times):,} events take only {span * US_PER_UNIT[unit]:.3g} µs; "
        f"it looks like {' or '.join(UNIT_NAMES[each] for each in plausible)}, so check time_unit"
    )


def to_microseconds(times: Array, unit: str) -> Array:
    """The times, which must be finite, rounded to the nearest microsecond."""
    if times.dtype.kind == "f":
        times = times.astype(float, copy=False)
        if unit == "ns":
            return np.asarray(np.floor(times / 1000 + 0.5), np.int64)
        whole = np.floor(times)  # apart from the fraction, or seconds since 1970 would lose their last digit
        fraction_us = np.floor((times - whole) * US_PER_UNIT[unit] + 0.5)
        return np.asarray(whole.astype(np.int64) * int(US_PER_UNIT[unit]) + fraction_us.astype(np.int64))
    ticks = times.astype(np.int64, copy=False)
    if unit == "us":
        return ticks
    return (ticks + 500) // 1000 if unit == "ns" else ticks * int(US_PER_UNIT[unit])

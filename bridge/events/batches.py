"""Cut a stream of events into the filter's input, at whole steps, whatever its chunks."""

from collections.abc import Iterable, Iterator

import numpy as np

from bridge.core.activity import Array
from bridge.core.errors import InputError
from bridge.events.filter_wiring import STEP_US, FilterInput, neurons_of
from bridge.events.noise_gauge import WINDOW_STEPS, NoiseGauge
from bridge.events.parameters import EventParameters
from bridge.events.stream import Sensor, joined

EVENTS_AT_ONCE = 1 << 16  # few round trips to Lava, and little memory
STEPS_AT_ONCE = 1000
# After this long without events every potential is 0, at any time constant, and the gauge has forgotten all.
# A longer silence changes nothing more, so it is not stepped.
STEPS_TO_REST = 600 * WINDOW_STEPS


def _pieces(chunks: Iterable[Array]) -> Iterator[Array]:
    for chunk in chunks:
        for start in range(0, len(chunk), EVENTS_AT_ONCE):
            yield np.ascontiguousarray(chunk[start : start + EVENTS_AT_ONCE])


def _whole_steps(chunks: Iterable[Array], fewest_steps: int) -> Iterator[Array]:
    """The events, cut only between steps. If reading fails, those before the fault come first, and then the error."""
    held: list[Array] = []
    first_us = None
    try:
        for piece in _pieces(chunks):
            first_us = int(piece["t"][0]) if first_us is None else first_us
            last_us = int(piece["t"][-1])
            open_step_us = last_us - (last_us - first_us) % STEP_US
            held.append(piece)
            if open_step_us - held[0]["t"][0] > (fewest_steps - 1) * STEP_US:
                events = joined(held)
                over = np.searchsorted(events["t"], open_step_us)
                held = [events[over:]]
                yield events[:over]
    except InputError:
        if held:
            yield joined(held)
        raise
    if held:
        yield joined(held)


def filter_inputs(
    chunks: Iterable[Array], sensor: Sensor, params: EventParameters, fewest_steps: int = 1
) -> Iterator[tuple[Array, FilterInput]]:
    """Runs of steps that follow one another, each with its events. Step 0 starts at the first event.

    A backend for which a run is costly to start asks for `fewest_steps`, and waits for more chunks.
    """
    gauge, first_us, last_step = NoiseGauge(sensor, params), None, -1
    for events in _whole_steps(chunks, fewest_steps):
        first_us = int(events["t"][0]) if first_us is None else first_us
        recorded_steps = (events["t"] - first_us) // STEP_US
        gaps = np.diff(recorded_steps, prepend=last_step)
        last_step = int(recorded_steps[-1])
        silences = gaps > STEPS_TO_REST
        gaps[silences] = STEPS_TO_REST + gaps[silences] % WINDOW_STEPS
        steps, neurons = np.cumsum(gaps) - 1, neurons_of(events, sensor)
        for first_step in range(0, steps[-1] + 1, STEPS_AT_ONCE):
            step_count = min(STEPS_AT_ONCE, int(steps[-1]) + 1 - first_step)
            run = slice(*np.searchsorted(steps, (first_step, first_step + step_count)))
            steps_of_run = steps[run] - first_step
            retention = gauge.follow(steps_of_run, neurons[run], step_count)
            yield events[run], FilterInput(steps_of_run, neurons[run], retention)

"""When the circuit's layers run and rest, and how fast they decay."""

from typing import NamedTuple

from bridge.chip.circuit import DECAY_ONE
from bridge.chip.limits import reset_interval_from
from bridge.networks.edges.membrane import exact_step
from bridge.networks.edges.parameters import EdgeParameters

FILTER_LAG = 1  # steps behind the fused model, since the pixels have a connection to cross
CONTOUR_LAG = 4  # the same for the last of the spikes that pass the inhibitor, on their way to the lines


class Timetable(NamedTuple):
    shown_steps: int  # in which the pixels are sent
    output_lag: int  # steps behind the fused model
    frame_steps: int
    filters_cleared_at: int
    output_cleared_at: int


def timetable(params: EdgeParameters) -> Timetable:
    shown_steps = params.steps if params.thin else params.steps - 1
    output_lag = CONTOUR_LAG if params.thin else FILTER_LAG + (params.combine == "differences")
    busy_steps = params.frame_steps + output_lag
    frame_steps = reset_interval_from(busy_steps)
    return Timetable(shown_steps, output_lag, frame_steps, shown_steps + FILTER_LAG, busy_steps % frame_steps)


def chip_decays(params: EdgeParameters) -> tuple[int, int]:
    """du and dv. Lava adds 1 to du."""
    synapse_decay, membrane_decay, _ = exact_step(params)
    return round((1 - synapse_decay) * DECAY_ONE) - 1, round((1 - membrane_decay) * DECAY_ONE)

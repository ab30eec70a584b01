"""The circuit's first layer: pixels as graded spikes, receptive fields in 8 bits, and the filter neurons."""

from math import ceil, prod

import numpy as np

from bridge.chip.circuit import SCALE, STATE_LIMIT, Population, Source, graded_spikes
from bridge.chip.connections import Convolution
from bridge.chip.limits import MAX_INPUT, MAX_WEIGHT, WEIGHT_EXP_RANGE
from bridge.core.activity import NO_SPIKES, Array, Shape, Spikes
from bridge.core.contract import OVERSHOOT
from bridge.networks.edges.circuit.timing import chip_decays, timetable
from bridge.networks.edges.membrane import exact_step
from bridge.networks.edges.parameters import EdgeParameters
from bridge.networks.edges.wiring import channel_gain_mv, filter_bank

MID_GREY = 0.5  # sends nothing. A field's lobes cancel, so any level would do; colourless pixels lie at this one.
FARTHEST_FROM_MID_GREY = 0.5 + OVERSHOOT
HEADROOM = 0.95  # for payloads that are rounded up
WEIGHT_EXP = WEIGHT_EXP_RANGE[0]  # the lowest, which leaves the payloads the most bits
ROUNDING_LOSS = 1  # of a step's input, on average: each lobe's sum is rounded down
MEAN_POTENTIAL = 2 / 3  # of a firing neuron, as a share of its threshold; roughly


def _input_per_mv(params: EdgeParameters, channels: int) -> float:
    """What arrives at a filter neuron in a step, for 1 mV of drive: as much as the chip's bits allow on any picture."""
    synapse_decay, membrane_decay, _ = exact_step(params)
    fills_the_current = STATE_LIMIT / SCALE * (1 - synapse_decay)
    largest_gain_mv = max(channel_gain_mv(params, channel) for channel in range(channels))
    strongest_drive_mv = largest_gain_mv * 2 * FARTHEST_FROM_MID_GREY
    fires_in_one_step_mv = params.threshold / (1 - membrane_decay)  # with room for this, vth fits its bits too
    return HEADROOM * min(MAX_INPUT, fills_the_current) / max(strongest_drive_mv, fires_in_one_step_mv)


def _rounded_lobe(lobe: Array, total: int) -> Array:
    """Whole numbers in proportion to the lobe, which sum to exactly `total`: each rounding error passes to the next."""
    running_sum = np.rint(lobe.cumsum() * total / lobe.sum())
    return np.diff(running_sum, prepend=0).reshape(lobe.shape)


def _rounded_field(field_mv: Array, weight_per_mv: float) -> Array:
    """The field in whole weights. Its lobes still cancel exactly, so that a uniform picture drives nothing."""
    excitatory, inhibitory = field_mv.clip(min=0), -field_mv.clip(max=0)
    total = round(excitatory.sum() * weight_per_mv)
    return _rounded_lobe(excitatory, total) - _rounded_lobe(inhibitory, total)


class Channel:
    """Brightness or one colour channel: its input neurons, and their synapses onto the filters."""

    def __init__(self, params: EdgeParameters, index: int, channels: int) -> None:
        self.name = f"channel{index}"
        self._params = params
        bank = filter_bank(params, channels)
        fields_mv = {number: each.weights_mv for number, each in enumerate(bank) if each.channel == index}
        side_px = len(next(iter(fields_mv.values())))
        self._margin_px = side_px // 2
        self._kernel = np.zeros((len(bank), 1, side_px, side_px), np.int64)
        self._payload_per_level = 0.0  # for a step from black to white
        if largest_mv := max(abs(field).max() for field in fields_mv.values()):
            weight_per_mv = (MAX_WEIGHT - 1) / largest_mv  # rounding may add 1
            for number, field in fields_mv.items():
                self._kernel[number, 0] = _rounded_field(field, weight_per_mv)
            self._payload_per_level = _input_per_mv(params, channels) / (weight_per_mv * 2**WEIGHT_EXP)

    def source(self, size: Shape) -> Source:
        """The input neurons, with a margin in which the host repeats the picture's border."""
        shape = (1, *(side + 2 * self._margin_px for side in size))
        largest = ceil(FARTHEST_FROM_MID_GREY * self._payload_per_level) + 1
        return Source(self.name, shape, largest, prod(shape) * timetable(self._params).shown_steps, signed=True)

    def connection(self) -> Convolution:
        return Convolution(self.name, "filters", self._kernel, weight_exp=WEIGHT_EXP)

    def spikes(self, levels: Array) -> Spikes:
        """Each payload's rounding error passes to the next step, so the synapses' average is finer than a payload."""
        shown_steps = timetable(self._params).shown_steps
        if not shown_steps:
            return NO_SPIKES
        synapse_decay, membrane_decay, coupling = exact_step(self._params)
        # With a first step this much weaker, Lava's update equals the fused model's closed form.
        first_share = (1 - coupling / (1 - membrane_decay)) / (1 - synapse_decay)
        padded = np.pad(levels.astype(float), self._margin_px, mode="edge")
        payloads = (padded - MID_GREY) * self._payload_per_level
        sent_so_far = [np.rint((first_share + step) * payloads).astype(np.int32) for step in range(shown_steps)]
        return graded_spikes(np.diff(sent_so_far, axis=0, prepend=np.int32(0)))


def filter_neurons(params: EdgeParameters, channels: int, size: Shape) -> Population:
    synapse_decay, membrane_decay, _ = exact_step(params)
    times, (du, dv) = timetable(params), chip_decays(params)
    input_at_threshold = params.threshold * _input_per_mv(params, channels)
    # A weaker leak gives back what rounding takes. A bias would too, but would never let the neuron rest.
    leak_share = max(1 - ROUNDING_LOSS / (MEAN_POTENTIAL * input_at_threshold), 0)
    return Population(
        "filters",
        (channels * params.filters_per_channel, *size),
        vth=round(input_at_threshold / ((1 - synapse_decay) * (1 - membrane_decay))),
        du=du,
        dv=round(dv * leak_share),
        reset_interval=times.frame_steps,
        reset_offset=times.filters_cleared_at,
    )

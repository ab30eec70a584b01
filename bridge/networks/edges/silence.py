"""Find the settings and images with which a layer of the edge network cannot fire."""

from collections.abc import Callable, Iterator
from math import exp

import numpy as np

from bridge.core.activity import Array
from bridge.core.notes import tell
from bridge.networks.edges.membrane import CURRENT_AT_THRESHOLD_UA, EXCITATORY_REVERSAL_MV, exact_step
from bridge.networks.edges.parameters import COLOUR_CHANNELS, EdgeParameters
from bridge.networks.edges.wiring import channel_gain_mv

SUBTHRESHOLD_CURRENT_UA = 0.02  # per mm²; even a sudden current needs 0.0224 to fire a Hodgkin-Huxley neuron
BISECTIONS = 30
SAMPLE_STRIDE_PX = 16


def silent_drive_mv(params: EdgeParameters) -> float:
    """A net drive of at most this never fires a neuron, however long it lasts."""
    if params.neuron == "hodgkin_huxley":
        return params.threshold * SUBTHRESHOLD_CURRENT_UA / CURRENT_AT_THRESHOLD_UA
    return params.threshold


def _earliest_spike(
    params: EdgeParameters, drive_mv: float = 0.0, jump_mv: float = 0.0, first_jump: int = 0
) -> int | None:
    """The first step at which an uninhibited neuron can fire, if any.

    It has a constant drive, and from step `first_jump` its u jumps by `jump_mv` at the end of every step.
    """
    synapse_decay, membrane_decay, coupling = exact_step(params)
    u = v = 0.0
    for step in range(params.steps):
        if params.neuron == "reduced":
            v = membrane_decay * v + (1 - membrane_decay) * drive_mv + coupling * (u - drive_mv)
        elif params.neuron == "conductance":
            conductance = u / (EXCITATORY_REVERSAL_MV - params.threshold)
            target = conductance * EXCITATORY_REVERSAL_MV / (1 + conductance)
            v = target + (v - target) * exp(-(1 + conductance) * params.dt_ms / params.tau_membrane_ms)
        elif u > silent_drive_mv(params):  # for Hodgkin-Huxley this is necessary, but not sufficient
            return step
        if v > params.threshold:
            return step
        u = drive_mv + synapse_decay * (u - drive_mv) + (jump_mv if step >= first_jump else 0.0)
    return None


def _remedy(name: str, first_spike_with: Callable[[float], int | None]) -> str:
    """What the parameter of that name must exceed for the layer to fire."""
    too_low, enough = EdgeParameters.specs()[name].within or (0.0, 0.0)
    if first_spike_with(enough) is None:
        return f"no {name} is enough, so raise duration_ms or lower threshold"
    for _ in range(BISECTIONS):
        middle = (too_low + enough) / 2
        too_low, enough = (middle, enough) if first_spike_with(middle) is None else (too_low, middle)
    return f"{name} must be above {enough:.4g}"


def silent_layers(params: EdgeParameters) -> Iterator[str]:
    """A lobe's weights sum to 1, so no image drives a filter with more than its channel's gain."""

    def first_filter_spike(gain_mv: float) -> int | None:
        return _earliest_spike(params, drive_mv=gain_mv * max(1, params.colour_gain))

    limits = f"threshold={params.threshold:g} and duration_ms={params.duration_ms}"
    first_input = first_filter_spike(params.gain_mv)
    if first_input is None:
        remedy = _remedy("gain_mv", first_filter_spike)
        yield f"no image can fire the filters with gain_mv={params.gain_mv:g}, {limits}; {remedy}"
        return
    if params.thin:  # the lines' threshold falls to 0, so any weight is enough
        if not params.output_weight_mv:
            yield "no image can fire the lines with output_weight_mv=0; output_weight_mv must be above 0"
        return

    def first_output_spike(weight_mv: float) -> int | None:
        """If as many filters as can fire together did so at every step."""
        spikes_per_step = params.most_spikes_at_once(COLOUR_CHANNELS if params.colour_gain else 1)
        return _earliest_spike(params, jump_mv=weight_mv * spikes_per_step, first_jump=first_input)

    if first_output_spike(params.output_weight_mv) is None:
        remedy = _remedy("output_weight_mv", first_output_spike)
        yield f"no image can fire the output with output_weight_mv={params.output_weight_mv:g}, {limits}; {remedy}"


def _strongest_drive_mv(channels: Array, params: EdgeParameters) -> float:
    """No filter gets more than if its two lobes lay on the highest and the lowest value of its channel."""
    return max(channel_gain_mv(params, index) * float(np.ptp(channel)) for index, channel in enumerate(channels))


def tell_if_too_faint(stimulus: Array, params: EdgeParameters) -> None:
    channels, needed_mv = stimulus.reshape(-1, *stimulus.shape[-2:]), silent_drive_mv(params)
    sample = channels[:, ::SAMPLE_STRIDE_PX, ::SAMPLE_STRIDE_PX]  # clears most images at a glance
    if _strongest_drive_mv(sample, params) > needed_mv:
        return
    drive_mv = _strongest_drive_mv(channels, params)
    if 0 < drive_mv <= needed_mv:  # a uniform image has no edges to miss
        tell(
            f"the image has too little contrast to fire any edge filter at threshold={params.threshold:g}; "
            f"its contrast or gain_mv must be more than {needed_mv / drive_mv:.3g} times as high"
        )

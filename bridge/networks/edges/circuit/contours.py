"""The circuit's layers that thin edges into contours. `bridge.networks.edges.contours` says what they compute.

Graded relays, which keep nothing, pass on sums of each step's filter spikes:

    counts      a pixel's spikes, by channel and by orientation
    pooled      those under a small Gaussian
    rows        each row's mean, and
    inhibitor   their mean
    surround    the surround's inhibition and the inhibitor's

A LIF's threshold is fixed. So `rivals` and `lines` have one that their sums cannot reach, and two clocks lift them.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from bridge.chip.bundles import one_to_all
from bridge.chip.circuit import FORGET, Population, Source, graded_spikes
from bridge.chip.connections import Connection, Convolution
from bridge.chip.limits import MAX_INPUT, WEIGHT_EXP_RANGE
from bridge.chip.parts import Part, graded
from bridge.chip.weights import in_8_bits
from bridge.core.activity import Array, Shape, Spikes
from bridge.networks.edges import contours
from bridge.networks.edges.circuit.timing import CONTOUR_LAG, timetable
from bridge.networks.edges.parameters import EdgeParameters

MOST_HELD = 3 * 2**13  # the threshold that a clock reaches in one step; the rest of the 16 bits is for the filters
MEAN_PAYLOAD = 2**8  # of `rows` and `inhibitor`, for one spike a pixel
LATCH_WEIGHT = 4  # of a line onto `output`: enough to outlast the 1/4096 a step that du=0 still loses
VERDICT, RAMP = "verdict", "ramp"  # the clocks
LAGS = {"inhibitor": CONTOUR_LAG - 1, "rivals": CONTOUR_LAG, "crests": CONTOUR_LAG, "lines": CONTOUR_LAG}


class _Scale(NamedTuple):
    """What a filter spike and a level count as, in units of a weight."""

    per_spike: float
    per_level: int  # of the lines' falling threshold


def _scale(params: EdgeParameters, channels: int) -> _Scale:
    """The finest scale at which no picture can overflow the chip's bits."""
    taps = [np.pad(contours.pool_taps(params, channel), 1) for channel in range(channels)]
    fields = [ndimage.correlate(np.outer(each, each), rival) for each in taps for rival in contours.RIVAL_WEIGHTS]
    gain = max(1 + params.collinear, *(field.clip(min=0).sum() for field in fields))
    most_summed = gain * params.most_spikes_at_once(channels) * params.steps
    one_step_gain = max(contours.RIVAL_WEIGHTS.clip(min=0).sum(axis=(1, 2)).max(), params.surround + params.inhibitor)
    most_in_a_step = one_step_gain * channels * params.directions
    per_spike = 0.95 * min(MOST_HELD / most_summed, (MAX_INPUT - MOST_HELD) / most_in_a_step)  # weights may round up
    spikes_per_level = params.threshold / max(params.output_weight_mv, 1e-3)
    per_level = int(np.clip(per_spike * spikes_per_level, 1, MOST_HELD // params.levels))
    return _Scale(min(per_spike, per_level / spikes_per_level), per_level)


def _convolution(source: str, target: str, weights: Array, keeps_size: bool = True) -> Convolution:
    kernel, exponent = in_8_bits(weights)
    padding = (weights.shape[2] // 2, weights.shape[3] // 2) if keeps_size else (0, 0)
    return Convolution(source, target, kernel, padding, weight_exp=exponent)


def _actual(link: Convolution) -> float:
    """The largest weight, as it was rounded."""
    return float(link.kernel.max() * 2.0**link.weight_exp)


def _inhibition(params: EdgeParameters, is_channel: Array, size: Shape, per_spike: float) -> list[Connection]:
    """The connections from `counts` to `surround`, directly and by way of the inhibitor, and on to `lines`."""
    (height, width), of_channels = size, is_channel[None, :, None, None]
    side = 2 * params.surround_radius_px + 1
    # The surround's one weight is too small for 8 bits, so its sum is divided again on the way to the lines.
    nearby = np.full((side, side), MEAN_PAYLOAD * params.surround / params.surround_area)
    along_row = np.full(width, max(MEAN_PAYLOAD / width, 1 / 8))
    to_rows = _convolution("counts", "rows", of_channels * along_row, keeps_size=False)
    by_row = max(MEAN_PAYLOAD / (_actual(to_rows) * width * height), 2.0 ** WEIGHT_EXP_RANGE[0])
    to_inhibitor = _convolution("rows", "inhibitor", np.full((1, 1, height, 1), by_row), keeps_size=False)
    payload_per_mean = _actual(to_rows) * _actual(to_inhibitor) * width * height
    weight, exponent = in_8_bits(np.array(MEAN_PAYLOAD * params.inhibitor / payload_per_mean))
    to_lines = _convolution("surround", "lines", np.full((params.orientations, 1, 1, 1), per_spike / MEAN_PAYLOAD))
    return [
        _convolution("counts", "surround", of_channels * nearby),
        to_rows,
        to_inhibitor,
        one_to_all("inhibitor", "surround", height * width, int(weight), weight_exp=exponent),
        replace(to_lines, kernel=-to_lines.kernel),
    ]


def _excitation(params: EdgeParameters, channels: int, per_spike: float) -> list[Connection]:
    """The connections from `counts` to `lines`, directly and by way of `pooled`."""
    planes = np.eye(channels + params.orientations)[:, :, None, None]
    links: list[Connection] = []
    for chosen in np.split(np.arange(channels), [1]):  # brightness, and then the colours, which share their Gaussian
        if len(chosen):
            taps = contours.pool_taps(params, chosen[0])
            weights = planes[chosen].sum(axis=0, keepdims=True) * per_spike * np.outer(taps, taps)
            links.append(_convolution("counts", "pooled", weights))
    along = planes[channels:] * per_spike * contours.collinear_weights(params)[:, None]
    return [
        *links,
        _convolution("counts", "lines", along),
        Convolution("pooled", "lines", np.ones((params.orientations, 1, 1, 1), np.int64)),
    ]


def _ramp(params: EdgeParameters, channels: int) -> Array:
    """What the lines' clock sends at each of the `levels` steps. It sums to their threshold."""
    per_level = _scale(params, channels).per_level
    return np.array([MOST_HELD - (params.levels - 1) * per_level, *[per_level] * (params.levels - 1)])


def _clocks(params: EdgeParameters, channels: int) -> list[Source]:
    return [Source(VERDICT, (1,), 1, 1), Source(RAMP, (1,), int(_ramp(params, channels).max()), params.levels)]


def clock_spikes(params: EdgeParameters, channels: int) -> dict[str, Spikes]:
    """The clocks' spikes, the same in every frame. The verdict reaches the rivals just when they may fire."""
    sent_at = params.steps + timetable(params).output_lag - 1
    return {
        VERDICT: graded_spikes(np.ones((1, 1))).later(sent_at),
        RAMP: graded_spikes(_ramp(params, channels)[:, None]).later(sent_at + 1),
    }


def layers(params: EdgeParameters, channels: int, size: Shape) -> Part:
    """All that follows the filters."""
    times, per_spike, pixels = timetable(params), _scale(params, channels).per_spike, size[0] * size[1]
    groups = contours.filter_groups(params, channels, params.directions)
    rivals, crests, lines = len(contours.RIVALS), len(contours.CREST_WEIGHTS), params.orientations
    latch_threshold = LATCH_WEIGHT * lines + 1

    def keeping(name: str, planes: int, vth: int, du: int = FORGET, dv: int = FORGET) -> Population:
        """Neurons that keep their current or their potential until the frame ends."""
        interval, offset = times.frame_steps, times.output_cleared_at
        return Population(name, (planes, *size), vth, du, dv, reset_interval=interval, reset_offset=offset)

    populations = [
        graded("counts", (len(groups), *size)),
        graded("pooled", (1, *size)),
        graded("rows", (1, size[0], 1)),
        graded("inhibitor", (1, 1, 1)),
        graded("surround", (1, *size)),
        keeping("rivals", rivals, MOST_HELD, dv=0),
        Population("crests", (crests, *size), contours.CREST_THRESHOLD),
        keeping("lines", lines, MOST_HELD, dv=0),
        keeping("output", 1, latch_threshold, du=0),
    ]
    links = [
        Convolution("filters", "counts", groups[:, :, None, None]),
        *_excitation(params, channels, per_spike),
        *_inhibition(params, np.arange(len(groups)) < channels, size, per_spike),
        Convolution("pooled", "rivals", contours.RIVAL_WEIGHTS[:, None], (1, 1)),
        one_to_all(VERDICT, "rivals", rivals * pixels, MOST_HELD),
        one_to_all(RAMP, "lines", lines * pixels, 1),
        Convolution("rivals", "crests", contours.CREST_WEIGHTS, (1, 1)),
        Convolution("crests", "output", np.full((1, crests, 1, 1), latch_threshold)),
        Convolution("lines", "output", np.full((1, lines, 1, 1), LATCH_WEIGHT)),
    ]
    return Part(populations, links, _clocks(params, channels))

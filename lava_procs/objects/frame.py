"""One frame of the network, with every spike derived instead of stepped."""

from typing import NamedTuple

import numpy as np

from bridge.chip.wave_labels import single_spikes
from bridge.core.activity import Activity, Array, Spikes
from bridge.networks.objects import wiring as constants
from bridge.networks.objects.parameters import ObjectParameters
from bridge.networks.objects.wiring import Gauge, Wiring, on_vth
from lava_procs.objects import kernels
from lava_procs.wave_sheet.waves import derive_waves

Recording = dict[str, Spikes] | None  # where each stage leaves its layers' spikes, if they are wanted


class Outlined(NamedTuple):
    inside: Array  # H×W booleans
    step: int  # at which those neurons fire


def _rungs(gauge: Gauge, heard: Array) -> Array:
    """Which of a gauge's rungs fire. The probe that completes the quorum decides that for all of them."""
    strengths = np.sign(gauge.gains[0]) * heard.ravel()
    deciding = np.partition(strengths, -gauge.quorum)[-gauge.quorum]
    return np.asarray((abs(gauge.gains) * deciding) >> constants.RUNG_BITS > gauge.vth)


def _figure(contrast: Array, wiring: Wiring, recording: Recording) -> tuple[Outlined, Array]:
    """Which pixels are figure, and which are bright."""
    pool = kernels.correlate(contrast, wiring.pool_taps, 1, constants.POOL_BITS)
    probed = np.s_[:: wiring.probe_spacing, :: wiring.probe_spacing]
    noise, peak = _rungs(wiring.noise_gauge, contrast[probed]), _rungs(wiring.peak_gauge, pool[probed])
    by_noise = int(wiring.noise_gauge.weights @ noise) << constants.READING_BITS
    by_peak = int(wiring.peak_gauge.weights @ peak) << constants.READING_BITS

    on = contrast > on_vth(wiring.params) + by_noise
    strong = contrast > by_peak + (by_noise >> constants.STRONG_NOISE_BITS)
    local_inhibition = (wiring.pool_weight * pool) >> constants.POOL_BITS
    crests = contrast + local_inhibition > (by_peak >> constants.CREST_PEAK_BITS)
    figure = on & strong & crests
    if recording is not None:
        recording |= {
            "pool": Spikes.at_step(constants.POOL_STEP, pool),
            "noise": Spikes.at_step(constants.RUNG_STEP, noise),
            "peak": Spikes.at_step(constants.RUNG_STEP, peak),
            "noise_inhibitor": Spikes.at_step(constants.INHIBITOR_STEP, np.array([by_noise])),
            "peak_inhibitor": Spikes.at_step(constants.INHIBITOR_STEP, np.array([by_peak])),
            "on": Spikes.at_step(constants.ON_STEP, on),
            "strong": Spikes.at_step(constants.ON_STEP, strong),
            "crests": Spikes.at_step(constants.ON_STEP, crests),
            "figure": Spikes.at_step(constants.FIGURE_STEP, figure),
        }
    return Outlined(figure, constants.FIGURE_STEP), contrast > constants.BRIGHT_GAIN * (by_noise + by_peak)


def _filled(figure: Array, wiring: Wiring, recording: Recording) -> Outlined:
    touched = kernels.open_places(figure, wiring.open_reach)
    touched[[0, -1]] = touched[:, [0, -1]] = True
    bordered = np.full((wiring.height + 2, wiring.width + 2), kernels.BLOCKED, np.int32)
    hops = bordered[1:-1, 1:-1]
    hops[~figure] = kernels.UNREACHED
    hops[touched & ~figure] = 0
    last_ground_step = constants.FIRST_GROUND_STEP + constants.GROUND_HOP_STEPS * kernels.spread_ground(bordered)
    report_step = last_ground_step + constants.STEPS_FROM_GROUND_TO_REPORT
    filled = Outlined(hops < 0, report_step + constants.STEPS_FROM_REPORT_TO_INSIDE)
    if recording is not None:
        reached_at = constants.FIRST_GROUND_STEP + constants.GROUND_HOP_STEPS * hops
        recording["ground"] = single_spikes(np.where(filled.inside, report_step + 1, reached_at))
        recording["inside"] = Spikes.at_step(filled.step, filled.inside)
    return filled


def _levels(outlined: Outlined, bright: Array, wiring: Wiring, recording: Recording) -> tuple[Array, Array]:
    """The gate and the lead of each pixel."""
    depth = kernels.depths(outlined.inside, constants.STRAIGHT_STEPS, constants.DIAGONAL_STEPS, wiring.most_depth)
    specks = (depth < wiring.least_bright_depth) | ((depth < wiring.least_depth) & ~bright)
    if recording is not None:
        recording["front"] = single_spikes(outlined.step + constants.STEPS_FROM_DEPTH_TO_FRONT + depth)
        recording["specks"] = Spikes.at_step(outlined.step + wiring.least_depth + 1, specks)
    smoothed: Array | int = 0
    if wiring.params.split:
        smoothed = kernels.correlate(depth, constants.SMOOTHING_TAPS.astype(np.int32), wiring.smoothing_spacing, 0)
    sheet, veto = wiring.sheet, np.int32(wiring.veto)
    gate = (wiring.gate_span - smoothed + veto * ~outlined.inside) // sheet.gate_unit
    lead = (wiring.lead_span - smoothed + veto * specks) // sheet.lead_unit
    return gate, lead


def derive_frame(stimulus: Array, params: ObjectParameters, record: bool) -> Activity:
    height, width = stimulus.shape
    wiring, recording = Wiring(height, width, params), dict[str, Spikes]() if record else None
    outlined, bright = _figure(np.subtract(stimulus, constants.FULL_CONTRAST, dtype=np.int32), wiring, recording)
    if params.fill_holes:
        outlined = _filled(outlined.inside, wiring, recording)
    waves = derive_waves(wiring.sheet, *_levels(outlined, bright, wiring, recording), outlined.step + wiring.most_depth)
    spikes = {} if recording is None else recording | waves.spikes()
    return Activity(waves.steps, {"spike_step": waves.spike_step}, spikes)

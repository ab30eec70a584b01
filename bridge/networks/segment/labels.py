"""Labels from spike times alone: neurons that fire together are one object."""

from collections.abc import Mapping

import numpy as np

from bridge.core.activity import Array, Shape
from bridge.core.jit import kernel

FEWEST_BURSTS = 2  # an oscillator in fewer is background


@kernel
def _labels_by_silences(spike_step: Array, steps: int) -> tuple[Array, int]:
    """The labels and their number. Each pixel fires once, and each silent gap starts a new label."""
    fired_at = spike_step.ravel()
    label_at = np.zeros(steps + 1, np.int32)  # by step + 1, so that SILENT has a place
    for pixel in range(len(fired_at)):
        label_at[np.uint32(fired_at[pixel] + 1)] = 1  # unsigned, so that Numba does not test for wrap-around
    label_at[0] = count = 0
    for step in range(1, steps + 1):
        if label_at[step]:
            count += label_at[step - 1] == 0
            label_at[step] = count
    labels = np.empty(len(fired_at), np.int32)
    for pixel in range(len(fired_at)):
        labels[pixel] = label_at[np.uint32(fired_at[pixel] + 1)]
    return labels.reshape(spike_step.shape), count


def labels_from_waves(outputs: Mapping[str, Array]) -> tuple[Array, int]:
    """The labels and their number. In the circuit a wave takes `hop_steps` from pixel to pixel, and elsewhere one."""
    hops = outputs["spike_step"]
    if "hop_steps" in outputs:
        hops = hops // int(outputs["hop_steps"])  # SILENT stays as it is
    return _labels_by_silences(hops, int(hops.max()) + 1)


def _burst_membership(steps: Array, pixels: Array, window_steps: int, pixel_count: int) -> Array:
    """Pixels × bursts: who fired in which run of steps that are not silent. Steps count from the window's start."""
    active = np.bincount(steps, minlength=window_steps) > 0
    burst_begins = active & ~np.concatenate([[False], active[:-1]])
    burst_at = np.cumsum(burst_begins)
    cut_short = [burst_at[end] for end in (0, -1) if active[end]]
    whole = ~np.isin(burst_at[steps], cut_short)
    member = np.zeros((pixel_count, burst_at[-1] + 1), bool)
    member[pixels[whole], burst_at[steps[whole]]] = True
    return member


def labels_from_bursts(raster: Array, first_step: int, stop_step: int, shape: Shape) -> Array:
    """Labels, from rows of (step, pixel). Neurons that share the same two or more whole bursts share a label."""
    steps, pixels = raster.T
    inside = (steps >= first_step) & (steps < stop_step)
    member = _burst_membership(steps[inside] - first_step, pixels[inside], stop_step - first_step, shape[0] * shape[1])
    rhythmic = member.sum(axis=1) >= FEWEST_BURSTS
    rhythms = np.packbits(member[rhythmic], axis=1)
    _, first_pixel, group = np.unique(rhythms, axis=0, return_index=True, return_inverse=True)
    rank_in_raster_order = np.argsort(np.argsort(first_pixel))
    labels = np.zeros(len(member), np.int32)
    labels[rhythmic] = 1 + rank_in_raster_order[group.ravel()]
    return labels.reshape(shape)


def _euler_numbers(labels: Array, up: Array, left: Array) -> Array:
    """Each label's pieces less its holes: its pixels, less its couplings, plus its 2×2 squares."""

    def per_label(found: Array) -> Array:
        return np.bincount(found.ravel(), minlength=labels.max() + 1)[1:]

    squares = up[1:, 1:] & left[1:, 1:] & up[1:, :-1] & left[:-1, 1:]
    coupling_counts = per_label(labels[up]) + per_label(labels[left])
    return np.asarray(per_label(labels) - coupling_counts + per_label(labels[1:, 1:][squares]))


def doubts(labels: Array, scene: Array, up: Array, left: Array) -> list[str]:
    """Signs, from local checks only, that the oscillators have not separated the scene."""
    found = []
    split = (up[1:] & (labels[1:] != labels[:-1])).any() or (left[:, 1:] & (labels[:, 1:] != labels[:, :-1])).any()
    if split or ((labels > 0) != (scene > 0)).any():
        found.append("some objects have not fallen into one rhythm")
    if not split and (_euler_numbers(labels, up, left) > 1).any():
        found.append("separate objects fire together")
    return found

"""Labels from the spikes of a levelled wave sheet, whose waves may run at once and meet."""

import numpy as np

from bridge.core.activity import Array, Shape, Spikes
from bridge.core.jit import kernel

SILENT = -1  # the spike step of a pixel that never fired


def spike_steps(pixels: Spikes, size: Shape) -> Array:
    """H×W: the step of each pixel's one spike."""
    spike_step = np.full(size, SILENT, np.int32)
    spike_step.flat[pixels.neurons] = pixels.steps
    return spike_step


def single_spikes(spike_step: Array) -> Spikes:
    """The reverse of `spike_steps`."""
    fired = np.flatnonzero(spike_step != SILENT)
    return Spikes.from_events(spike_step.flat[fired], fired)


@kernel
def _recruiters(spike_step: Array) -> Array:
    """For each pixel, flattened, its neighbour that fired first; or itself, if none fired before it."""
    height, width = spike_step.shape
    steps = spike_step.ravel().view(np.uint32)  # in which SILENT is the latest of all
    recruiter = np.empty(len(steps), np.uint32)
    for y in range(height):
        for x in range(width):
            pixel = y * width + x
            first, first_step = pixel, steps[np.uint32(pixel)]
            for offset in (-width * (y > 0), -1 * (x > 0), 1 * (x < width - 1), width * (y < height - 1)):
                step = steps[np.uint32(pixel + offset)]
                first = pixel + offset if step < first_step else first
                first_step = min(step, first_step)
            recruiter[np.uint32(pixel)] = pixel if spike_step[y, x] == SILENT else first
    return recruiter


@kernel
def _leaders(recruiter: Array, steps: Array) -> Array:
    return np.array([pixel for pixel in range(len(steps)) if recruiter[pixel] == pixel and steps[pixel] != SILENT])


@kernel
def _hand_down(labels: Array, recruiter: Array) -> None:
    """Give each pixel the label at the end of its chain of recruiters. No part of a chain is walked more than twice."""
    for pixel in range(len(labels)):
        known = np.uint32(pixel)
        while labels[known] == 0 and recruiter[known] != known:
            known = recruiter[known]
        link = np.uint32(pixel)
        while link != known:
            labels[link] = labels[known]
            link = recruiter[link]


def labels_of_waves(spike_step: Array) -> tuple[Array, int]:
    """H×W labels, with 0 where no pixel fired, and their number.

    A pixel takes the label of the neighbour that fired first: of several, the first in raster order. One that fired
    before all its neighbours is a leader, and leaders are numbered from 1 as they fired.
    """
    spike_step = np.ascontiguousarray(spike_step, np.int32)
    recruiter, steps = _recruiters(spike_step), spike_step.ravel()
    leaders = _leaders(recruiter, steps)
    labels = np.zeros(len(steps), np.int32)
    labels[leaders[np.argsort(steps[leaders], kind="stable")]] = np.arange(1, len(leaders) + 1)
    _hand_down(labels, recruiter)
    return labels.reshape(spike_step.shape), len(leaders)

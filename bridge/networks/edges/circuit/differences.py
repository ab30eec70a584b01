"""Eq 14, the sum of abs(a - b) over neighbouring filters' spikes, by relay neurons.

Along a pixel's filters, that sum counts where the spikes rise from 0 to 1, and where they fall. Rises and falls
alternate, so

    falls = first filter + rises - last filter
    eq 14 = first filter + 2 rises - last filter

which takes a relay for each place of a rise, and one for each end.
"""

from math import prod

import numpy as np

from bridge.chip.circuit import Population, Source, graded_spikes
from bridge.chip.connections import Convolution
from bridge.core.activity import NO_SPIKES, Array, Shape, Spikes
from bridge.networks.edges.circuit.timing import FILTER_LAG, timetable
from bridge.networks.edges.parameters import EdgeParameters

ENOUGH, HALF_ENOUGH = 4, 2  # weights onto a relay, whose threshold lies between them
GREY = "grey"  # an input that fires throughout a picture without colour channels


def relay_neurons(filters: int, size: Shape) -> Population:
    return Population("differences", (filters + 1, *size), vth=HALF_ENOUGH + 1)


def relay_shares(filters: int) -> Array:
    """What a spike of each relay adds to eq 14."""
    return np.array([1, *[2] * (filters - 1), -1])


def from_filters(params: EdgeParameters, filters: int, hears_grey: bool) -> Convolution:
    weights = np.zeros((filters + 1, filters), np.int64)
    weights[:-1] = ENOUGH * (np.eye(filters) - np.eye(filters, k=-1))  # a filter, unless the one before it fires too
    weights[-1, -1] = ENOUGH
    if hears_grey:  # a grey picture's last filter is the last for brightness
        weights[-1, params.filters_per_channel - 1] = HALF_ENOUGH
    return Convolution("filters", "differences", weights[:, :, None, None])


def from_grey(filters: int) -> Convolution:
    weights = np.array([*[0] * filters, HALF_ENOUGH])
    return Convolution(GREY, "differences", weights[:, None, None, None])


def grey_source(params: EdgeParameters, size: Shape) -> Source:
    return Source(GREY, (1, *size), 1, prod(size) * timetable(params).shown_steps)


def grey_spikes(params: EdgeParameters, stimulus: Array) -> Spikes:
    """For a grey picture, a spike from every pixel at each step at which the filters can fire."""
    shown_steps = timetable(params).shown_steps
    if stimulus.ndim == 3 or not shown_steps:
        return NO_SPIKES
    return graded_spikes(np.ones((shown_steps, stimulus.size), bool)).later(FILTER_LAG)

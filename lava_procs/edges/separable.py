"""Factor a filter bank into a few separable terms that its filters share."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from bridge.core.activity import Array
from bridge.networks.edges.parameters import EdgeParameters
from bridge.networks.edges.wiring import Filter, filter_bank

NEGLIGIBLE = 1e-13  # relative to a kernel's size
DEPENDENT_TERMS = 1e-6  # a singular value this far below the largest counts as zero
FILLER = -1  # in place of a term's index: one whose taps and weights are 0


class Bank(NamedTuple):
    """The terms come in pairs of one channel, since the kernels take two at a time."""

    channel: Array  # of each term
    reach: Array  # how many pixels to each side a term looks
    vertical: Array  # terms × taps: each term's own, and then any zeros
    horizontal: Array
    excitation: Array  # filters × terms: the whole drive, or for conductances the positive lobe
    inhibition: Array


class _Term(NamedTuple):
    """A kernel that is one column times one row."""

    channel: int
    vertical: Array
    horizontal: Array


def _lobes(filters: list[Filter], taps: int, params: EdgeParameters) -> list[Array]:
    """Every filter's excitation, then every filter's inhibition, all padded to one size."""
    whole = [np.pad(item.weights_mv, (taps - len(item.weights_mv)) // 2) for item in filters]
    if params.neuron == "conductance":
        return [kernel.clip(min=0) for kernel in whole] + [-kernel.clip(max=0) for kernel in whole]
    return whole + [np.zeros_like(kernel) for kernel in whole]


def _as_sum_of(terms: list[_Term], kernel: Array) -> Array | None:
    """The weights with which these terms add up to the kernel, if any do."""
    if not terms:
        return None
    floor = NEGLIGIBLE * np.linalg.norm(kernel)
    basis = np.stack([np.outer(term.vertical, term.horizontal).ravel() for term in terms], axis=1)
    weights, *_ = np.linalg.lstsq(basis, kernel.ravel(), rcond=DEPENDENT_TERMS)
    if np.linalg.norm(basis @ weights - kernel.ravel()) > floor:
        return None
    return np.where(abs(weights) > floor, weights, 0)


def _factors(kernel: Array, channel: int) -> Iterator[tuple[float, _Term]]:
    """New terms that add up to the kernel, each with its weight."""
    columns, sizes, rows = np.linalg.svd(kernel)
    for rank in np.flatnonzero(sizes > NEGLIGIBLE * np.linalg.norm(kernel)):
        vertical, horizontal = (np.where(abs(taps) > NEGLIGIBLE, taps, 0) for taps in (columns[:, rank], rows[rank]))
        yield sizes[rank], _Term(channel, vertical, horizontal)


def _in_pairs(terms: list[_Term], channels: int) -> list[int]:
    """The terms' indices, by channel, with a FILLER after each channel that has an odd number."""
    order = []
    for channel in range(channels):
        own = [index for index, term in enumerate(terms) if term.channel == channel]
        order += own + [FILLER] * (len(own) % 2)
    return order


@lru_cache(maxsize=8)
def separable_bank(params: EdgeParameters, channels: int) -> Bank:
    filters = filter_bank(params, channels)
    taps = max(len(item.weights_mv) for item in filters)
    kernels = _lobes(filters, taps, params)

    terms: list[_Term] = []
    mix = np.zeros((len(kernels), len(kernels) * taps))  # kernels × the most terms that they could need
    # Simplest first: the oblique Gaussian filters are then sums of the two upright ones.
    for index in np.argsort([np.linalg.matrix_rank(kernel) for kernel in kernels], kind="stable"):
        channel = filters[index % len(filters)].channel
        known = [place for place, term in enumerate(terms) if term.channel == channel]
        weights = _as_sum_of([terms[place] for place in known], kernels[index])
        if weights is not None:
            mix[index, known] = weights
            continue
        for weight, term in _factors(kernels[index], channel):
            mix[index, len(terms)] = weight
            terms.append(term)

    order = _in_pairs(terms, channels)
    mix = np.ascontiguousarray(np.pad(mix[:, : len(terms)], ((0, 0), (0, 1)))[:, order])
    channel_of = np.array([terms[first].channel for first in order[::2]], np.int64).repeat(2)
    reaches = np.array([len(filters[channel * params.filters_per_channel].weights_mv) // 2 for channel in channel_of])
    vertical, horizontal = np.zeros((2, len(order), taps))
    for place, (index, reach) in enumerate(zip(order, reaches, strict=True)):
        if index != FILLER:
            own = slice(taps // 2 - reach, taps // 2 + reach + 1)
            vertical[place, : 2 * reach + 1] = terms[index].vertical[own]
            horizontal[place, : 2 * reach + 1] = terms[index].horizontal[own]
    return Bank(channel_of, reaches.astype(np.int64), vertical, horizontal, mix[: len(filters)], mix[len(filters) :])

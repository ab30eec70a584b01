"""Group a field's synapses for delivery by whole rows, so that it takes as few additions as it can.

Two rules cut the work. Synapses n rows above and n rows below have the same delays, so only the lower half of a stencil
is listed. And two neighbouring synapses with one delay count as one, which reads a line of neighbours' sums.
"""

from functools import lru_cache

import numpy as np

from bridge.core.activity import Array
from bridge.networks.symmetry.wiring import NO_SYNAPSE, Field
from lava_procs.symmetry.kernels import ALONE, BUNDLE, EMPTY_LINE, LINE_KINDS, WITH_LOWER, WITH_RIGHT, Bundles

NO_BUNDLES = Bundles(np.empty(0, np.int64), np.empty((0, BUNDLE), np.int64), np.empty((0, BUNDLE), np.int64), 0)


def _take_pairs(steps: Array) -> Array:
    """Take out equal neighbours along the last axis, two by two. Returns each pair's step, at its first place."""
    place = np.arange(steps.shape[-1])
    equals_next = np.zeros(steps.shape, bool)
    equals_next[..., :-1] = steps[..., :-1] == steps[..., 1:]
    run_start = np.maximum.accumulate(np.where(np.roll(equals_next, 1, axis=-1), 0, place), axis=-1)
    is_first = equals_next & ((place - run_start) % 2 == 0)
    pairs = np.where(is_first, steps, NO_SYNAPSE)
    steps[is_first | np.roll(is_first, 1, axis=-1)] = NO_SYNAPSE
    return pairs


def _arrival_steps(field: Field, first_step: int, stop_step: int) -> Array:
    """Kind × set × row offset × column: the step, from `first_step`, at which that single synapse or pair delivers."""
    stencils = np.stack(list(field.stencils.values()))
    delays = stencils[:, stencils.shape[1] // 2 :]
    chosen = (delays != NO_SYNAPSE) & (delays + 1 >= first_step) & (delays + 1 < stop_step)
    steps = np.empty((LINE_KINDS, *delays.shape), np.int64)
    steps[ALONE] = np.where(chosen, delays + 1 - first_step, NO_SYNAPSE)
    steps[WITH_RIGHT] = _take_pairs(steps[ALONE])
    steps[WITH_LOWER] = _take_pairs(steps[ALONE].swapaxes(1, 2)).swapaxes(1, 2)
    return steps


@lru_cache(maxsize=256)
def bundles(field: Field, first_step: int, stop_step: int) -> Bundles:
    """Of the field's synapses that deliver within these steps of an epoch."""
    by_place = _arrival_steps(field, first_step, stop_step)
    row_offsets, radius = by_place.shape[2], by_place.shape[3] // 2
    kinds, stencils, rows, columns = places = np.nonzero(by_place != NO_SYNAPSE)
    steps, is_pair = by_place[places], kinds != ALONE
    lines = (np.array(list(field.stencils))[stencils] * row_offsets + rows) * LINE_KINDS + kinds

    # Each step's members are dealt round its bundles, the pairs first. So no bundle gets only pairs.
    members = np.bincount(steps)
    pairs = np.bincount(steps[is_pair], minlength=len(members))
    needed = np.maximum(-(-members // BUNDLE), -(-pairs // (BUNDLE - 1)))
    order = np.lexsort((~is_pair, steps))
    steps = steps[order]
    slot, bundle = np.divmod(np.arange(len(steps)) - (members.cumsum() - members)[steps], needed[steps])
    bundle += (needed.cumsum() - needed)[steps]

    dealt_lines, dealt_offsets = np.full((needed.sum(), BUNDLE), EMPTY_LINE), np.zeros((needed.sum(), BUNDLE), np.int64)
    dealt_lines[bundle, slot], dealt_offsets[bundle, slot] = lines[order], columns[order] - radius
    return Bundles(np.arange(len(needed)).repeat(needed), dealt_lines, dealt_offsets, radius)

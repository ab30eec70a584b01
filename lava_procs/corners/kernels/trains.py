"""How the corner kernels pack spikes into the bits of whole numbers."""

from typing import Any, NamedTuple

import numpy as np
from numba import int64
from numba.extending import intrinsic

from bridge.core.activity import Array
from bridge.core.jit import inlined

WORD_SHIFT = 5
WORD_BITS = 1 << WORD_SHIFT
PAD_BITS = 2 * WORD_BITS  # silent rows before and after a column, so that no train reads outside it
PAD_COLUMNS = 1  # silent columns at each side of a plane, for the same reason

# A neuron and its spikes. For p1, p2, n6 and n5, bit t of `train` is a spike t steps after the layer's first.
NEURON = np.dtype([("angle", np.int32), ("column", np.int32), ("cell", np.int32), ("train", np.int32)])


class Planes(NamedTuple):
    """The Hough neurons that the edge layer fires, in a few consecutive planes."""

    first: int
    bits: Array  # plane × padded column × word, with a bit for each padded row
    votes: int  # no more bits than this are set


class PatternLayer(NamedTuple):
    """What sets p1 apart from p2, in the units of `wiring.Weights`."""

    is_p1: bool
    threshold: int
    leak: int
    side: int
    overrun: int
    spikes_needed: int
    train_steps: int  # ηΔp


class Inputs(NamedTuple):
    """For each of some pattern neurons, the subpattern trains that reach it. Step t is bit ηΔp - 1 - t."""

    centre: Array
    left: Array
    right: Array
    beyond_left: Array
    beyond_centre: Array
    beyond_right: Array


@intrinsic
def count_ones(context: Any, word: Any) -> Any:
    """The processor's own instruction, which Numba does not offer."""
    return int64(int64), lambda _, builder, signature, arguments: builder.ctpop(arguments[0])


@inlined
def lowest_set_bit(word: int) -> int:
    """Its position. `word &= word - 1` then clears it."""
    return int(count_ones((word & -word) - 1))

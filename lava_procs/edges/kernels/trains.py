"""How spikes are packed into 64-bit integers.

A *word* counts the spikes of 8 steps, one byte a step, so that adding two words counts 8 steps at once. Sums over the
surround need 16 bits a step, so there the even and the odd steps have a word each.

A *train* holds one neuron's spikes of 64 steps, as 8 interleaved words: word w is (train >> w) & LOWEST_BITS.
"""

import numpy as np

from bridge.core.activity import Array, Spikes

WORD_STEPS = TRAIN_WORDS = 8
TRAIN_STEPS = TRAIN_WORDS * WORD_STEPS
LOWEST_BITS = 0x0101010101010101  # of each byte
EVEN_BYTES = 0x00FF00FF00FF00FF
EVEN, ODD = range(2)  # the two words of a sum over the surround


def word_count(steps: int) -> int:
    return -(-steps // WORD_STEPS)


def train_count(steps: int) -> int:
    return -(-steps // TRAIN_STEPS)


def step_bits(steps: int) -> Array:
    """The bit that stands for each step in its train."""
    word, byte = np.divmod(np.arange(steps) % TRAIN_STEPS, WORD_STEPS)
    return np.asarray(np.int64(1) << (8 * byte + word))


def unpacked(trains: Array, steps: int) -> Spikes:
    """From trains × neurons."""
    trains = trains.reshape(len(trains), -1)
    active = np.flatnonzero(trains.any(axis=0))
    trains = trains[:, active]
    fired = [active[trains[step // TRAIN_STEPS] & bit != 0] for step, bit in enumerate(step_bits(steps))]
    return Spikes(np.arange(steps, dtype=np.int32).repeat([len(each) for each in fired]), np.concatenate(fired))

"""Output neurons of the `reduced` model, whose state stays in registers for the whole frame."""

from numba import float64, int64

from bridge.core.activity import Array
from bridge.core.jit import inlined, kernel
from bridge.core.vectors import (
    HAS_AVX512,
    Vector,
    VectorType,
    as_vector,
    counts_as_doubles,
    load,
    store,
    true_lanes,
    where,
)
from lava_procs.edges.kernels.neurons import Neuron
from lava_procs.edges.kernels.trains import EVEN, ODD, TRAIN_WORDS, WORD_STEPS

STRIP_PX = 32 if HAS_AVX512 else 8
DOUBLES, WORDS = VectorType(float64, STRIP_PX), VectorType(int64, STRIP_PX)


@inlined
def _add_count(current: Vector, weight_mv: float, counts: Vector, first_bit: int, bits: int) -> Vector:
    """Adds the weight times a count that lies in those bits."""
    return current + weight_mv * counts_as_doubles(counts >> first_bit & (1 << bits) - 1)


@inlined
def _is_excited(pooled: Array, x: int) -> bool:
    heard = as_vector(WORDS, 0)
    for word in range(len(pooled)):
        heard = heard | load(WORDS, pooled, word * pooled.shape[1] + x)
    return bool(true_lanes(heard > 0))


@kernel
def fire(neuron: Neuron, pooled: Array, around: Array, steps: int, trains: Array) -> None:
    """The same as `neurons.fire_outputs`."""
    pixels, has_surround = pooled.shape[1], neuron.surround_weight_mv != 0
    for x in range(0, pixels, STRIP_PX):
        if not _is_excited(pooled, x):
            continue
        current = potential = as_vector(DOUBLES, 0)
        even = odd = as_vector(WORDS, 0)
        is_at_rest = True
        for word in range(len(pooled)):
            own, spikes = load(WORDS, pooled, word * pixels + x), as_vector(WORDS, 0)
            is_at_rest = is_at_rest and not (has_surround or true_lanes(own > 0))
            if is_at_rest:
                continue
            if has_surround:
                even = load(WORDS, around, (2 * word + EVEN) * pixels + x)
                odd = load(WORDS, around, (2 * word + ODD) * pixels + x)
            for step in range(WORD_STEPS):
                if word * WORD_STEPS + step == steps:
                    break
                potential = neuron.membrane_decay * potential + neuron.coupling * current
                fired = potential > neuron.threshold_mv
                potential = where(fired, 0.0, potential)
                spikes = where(fired, spikes | 1 << (8 * step), spikes)
                current = _add_count(neuron.synapse_decay * current, neuron.weight_mv, own, 8 * step, 7)
                if has_surround:
                    near = odd if step & 1 else even
                    current = _add_count(current, -neuron.surround_weight_mv, near, 16 * (step >> 1), 15)
            train = trains[word // TRAIN_WORDS]
            store(train, x, load(WORDS, train, x) | spikes * (1 << word % TRAIN_WORDS))

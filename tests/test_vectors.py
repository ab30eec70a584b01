"""The kernels' short vectors, against NumPy."""

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from bridge.core.vectors import (
    VectorType,
    as_vector,
    counts_as_doubles,
    floor,
    load,
    ones_in_each,
    store,
    true_lanes,
    where,
)

LANES = 16
BYTES, WORDS, DOUBLES = (VectorType(dtype, LANES) for dtype in (numba.uint8, numba.int64, numba.float64))


@numba.njit
def _copy(source, source_start, target, target_start):
    store(target, target_start, load(WORDS, source, source_start))


@numba.njit
def _on_bytes(a, b, out):
    x, y = load(BYTES, a, 0), load(BYTES, b, 0)
    results = x + y, x - y, x * y, x & y, x | y, x ^ y, x >> 3, 200 - x, ones_in_each(x), where(x > y, x, 7)
    for row in range(len(results)):
        store(out, row * LANES, results[row])
    return true_lanes(x == y), true_lanes(x > y), true_lanes(x >= y)


@numba.njit
def _on_signed(a, out):
    words, doubles = load(WORDS, a, 0), load(DOUBLES, a, 0)
    store(out, 0, words >> 2)
    store(out, LANES, floor(doubles * 0.25 - as_vector(DOUBLES, words)))
    return true_lanes(words > 0), true_lanes(doubles >= -1.5)


@numba.njit
def _convert_counts(counts, out):
    store(out, 0, counts_as_doubles(load(WORDS, counts, 0)))


def _bits(mask):
    return sum(int(is_set) << lane for lane, is_set in enumerate(mask))


@given(*[arrays(np.uint8, LANES, elements=st.sampled_from([0, 1, 127, 128, 255]) | st.integers(0, 255))] * 2)
def test_bytes_wrap_and_compare_as_numpys_do(x, y):
    out = np.zeros((10, LANES), np.uint8)
    masks = _on_bytes(x, y, out)
    ones = np.unpackbits(x[:, None], axis=1).sum(axis=1)
    expected = [x + y, x - y, x * y, x & y, x | y, x ^ y, x >> 3, 200 - x, ones, np.where(x > y, x, 7)]
    np.testing.assert_array_equal(out, expected)
    assert masks == (_bits(x == y), _bits(x > y), _bits(x >= y))


@given(arrays(np.int16, LANES))
def test_a_sign_survives_widening_and_conversion(x):
    out = np.zeros((2, LANES), np.int32)
    masks = _on_signed(x, out)
    np.testing.assert_array_equal(out, [x >> 2, np.floor(x * 0.25 - x)])
    assert masks == (_bits(x > 0), _bits(x >= -1.5))


@given(arrays(np.int64, LANES, elements=st.sampled_from([0, 1, 2**52 - 1]) | st.integers(0, 2**52 - 1)))
def test_counts_become_the_same_doubles(counts):
    out = np.empty(LANES)
    _convert_counts(counts, out)
    assert out.tolist() == counts.tolist()


@pytest.mark.parametrize("size", [0, 1, LANES - 1, LANES, LANES + 1, 40])
def test_nothing_outside_an_array_is_read_or_written(size):
    for start in range(-20, 60):
        inside = np.arange(start, min(start + LANES, size)) if start >= 0 else np.arange(0)
        memory = np.arange(1, 161, dtype=np.int16)  # the array is a slice of it, so that a stray access would show
        array, loaded = memory[40 : 40 + size], np.full(LANES, -1, np.int16)
        _copy(array, start, loaded, 0)
        np.testing.assert_array_equal(loaded, np.pad(array[inside], (0, LANES - len(inside))))

        expected = memory.copy()
        expected[40 + inside] = -1
        _copy(np.full(LANES, -1, np.int16), 0, array, start)
        np.testing.assert_array_equal(memory, expected)

"""`segment` points to `objects` when most of what it finds is specks."""

import numpy as np
import pytest
from scipy import ndimage
from skimage import data

import spikevision as sv
from bridge.core.notes import collecting


def squares(*sides):
    mask = np.zeros((6, 6 * len(sides)), bool)
    for place, side in enumerate(sides):
        mask[:side, 6 * place : 6 * place + side] = True
    return mask


@pytest.fixture(scope="module")
def segment():
    with sv.Network("segment") as network:
        yield network


def test_the_coins_keep_their_labels_and_get_the_pointer(segment):
    with collecting() as notes:
        result = segment(data.coins())
    assert result.count == 154 and np.array_equal(result.labels, ndimage.label(result.labels > 0)[0])
    assert len(notes) == 1 and "of the 154 objects are specks" in notes[0] and "spikevision objects" in notes[0]


@pytest.mark.parametrize(("specks", "others", "told"), [(10, 9, True), (10, 10, False), (9, 1, False), (0, 30, False)])
def test_only_a_majority_of_many_specks_is_told(segment, specks, others, told):
    with collecting() as notes:
        assert segment(squares(*[3] * specks, *[4] * others)).count == specks + others
    assert len(notes) == told


def test_flat_regions_get_no_pointer():
    with collecting() as notes:
        assert sv.segment(data.coins()[:20, :20], objects="all", similarity=0).count > 200
    assert notes == []

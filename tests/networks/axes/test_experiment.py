"""The experiment's judge and its baseline, on axes that we drew."""

import numpy as np
import pytest
from skimage import data

from experiments.axes.mirrored_sift import Settings, mirrored_sift
from experiments.axes.pix2per import Picture, cropped_and_turned, is_right

HALF = data.astronaut()[:256, 150:278]
MIRRORED = Picture("a", np.hstack([HALF, HALF[:, ::-1]]), np.array([[[127.5, 28], [127.5, 228]]]))


@pytest.mark.parametrize(
    ("axis", "right"),
    [((100, 160, 99), True), ((100, 170, 90), False), ((100, 128, 101), False), ((270, 128, 90), False)],
)
def test_an_axis_is_right_within_ten_degrees_and_a_fifth_of_the_length(axis, right):
    assert is_right(axis, MIRRORED) == right


def test_mirrored_sift_finds_the_marked_axis_after_a_turn():
    turned = cropped_and_turned(MIRRORED)
    axis = mirrored_sift(turned.image, Settings())
    assert is_right(axis, turned) and abs(axis[2] - 90) > 15
    assert mirrored_sift(np.zeros((40, 40, 3), np.uint8), Settings()) is None

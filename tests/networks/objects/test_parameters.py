"""Every parameter of `objects` acts, or the user is told why not."""

import numpy as np
import pytest

import spikevision as sv
from bridge.core.notes import collecting
from bridge.networks.objects.parameters import ObjectParameters
from tests.networks.objects.scenes import blobs, find

OTHER_VALUES = {
    "objects": "dark",
    "size_px": 20,
    "threshold": 60,
    "peak_share": 0.4,
    "local_share": 0.2,
    "surround": False,
    "fill_holes": False,
    "split": False,
}


def test_every_parameter_changes_the_labels():
    image = blobs(1, (70, 80))
    assert set(OTHER_VALUES) == set(ObjectParameters.specs()) - {"seed"}
    for name, value in OTHER_VALUES.items():
        assert not np.array_equal(find(image).labels, find(image, **{name: value}).labels), name


@pytest.mark.parametrize(
    ("options", "told", "count"),
    [
        ({"threshold": 254}, None, 1),
        ({"threshold": 255}, "no ON cell can fire", 0),
        ({"seed": 1}, "seed has no effect", 1),
        ({"objects": "dark"}, "objects has no effect", 1),
        ({"surround": False}, "surround has no effect", 1),
    ],
)
def test_what_the_user_is_told_of_a_mask(options, told, count):
    with collecting() as notes:
        assert sv.find_objects(np.pad(np.ones((12, 12), bool), 3), **options).count == count
    assert len(notes) == bool(told) and all(told in note for note in notes)

"""`regions` as users meet it."""

import os

import numpy as np
import psutil
import pytest
from scipy import ndimage
from skimage import data, measure

import spikevision as sv
from bridge.core.activity import Probe
from bridge.core.notes import collecting
from bridge.imaging.images import as_image
from bridge.networks.regions.blueprint import Regions
from bridge.networks.regions.parameters import RegionParameters
from lava_procs.regions.simulation import RegionSimulation

COFFEE = data.coffee()[::3, ::3]


@pytest.fixture(scope="module")
def network():
    with sv.Network("regions") as live:
        yield live


def without_a_runtime(image, **changes):
    params = RegionParameters(**changes)
    stimulus = Regions().encode(as_image(image), params)
    return Regions().decode(RegionSimulation(stimulus, params).run(Probe()), stimulus, params)


def test_noisy_patches_of_colour_become_their_own_regions(network, rng):
    truth = np.zeros((150, 200), int)
    truth[:, 120:], truth[100:, :120] = 1, 2
    truth[np.hypot(*(np.indices(truth.shape) - np.array([50, 60])[:, None, None])) < 30] = 3
    colours = np.array([[0.2, 0.3, 0.7], [0.3, 0.7, 0.3], [0.8, 0.8, 0.8], [0.8, 0.2, 0.2]])
    found = network((colours[truth] + rng.normal(0, 0.03, (150, 200, 3))).clip(0, 1))
    assert found.count == 4
    for patch in range(4):
        inside = ndimage.binary_erosion(truth == patch, iterations=5, border_value=1)
        assert len(set(found.labels[inside])) == 1


def test_every_pixel_has_a_label_and_every_region_is_in_one_piece(network):
    found = network(COFFEE)
    assert np.array_equal(np.unique(found.labels), np.arange(1, found.count + 1)) and found.count > 3
    assert measure.label(found.labels, connectivity=1).max() == found.count
    parts, table = measure.regionprops(found.labels), found.table()
    assert table["area"].tolist() == [part.area for part in parts]
    assert np.allclose(np.transpose([table["row"], table["column"]]), [part.centroid for part in parts], atol=0.006)


@pytest.mark.parametrize("shape", [(1, 1), (1, 5000), (700, 1, 3), (9, 9), (60, 70, 3)], ids=str)
def test_a_blank_picture_is_one_region_and_noise_is_labelled_throughout(network, rng, shape):
    with collecting():
        assert (network(np.full(shape, 0.4)).labels == 1).all()
        assert network(rng.random(shape)).labels.min() == network(rng.random(shape[:2]) < 0.5).labels.min() == 1


def test_a_picture_in_which_no_leaders_turn_comes_is_one_region():
    stripes = np.tile(np.arange(64) // 6 % 2 == 0, (40, 1))
    found = without_a_runtime(stripes, coarseness=4, threshold=16)
    assert (found.labels == 1).all() and found.strength.max() > 20


def test_the_count_falls_as_coarseness_rises():
    counts = [without_a_runtime(COFFEE, coarseness=each).count for each in (0.4, 0.7, 1, 1.5, 4)]
    assert counts == sorted(set(counts), reverse=True)


@pytest.mark.parametrize("name", sorted(RegionParameters.specs().keys() - {"seed"}))
def test_each_parameter_changes_the_labels(name):
    halved = {name: getattr(RegionParameters(), name) / 2}
    assert not np.array_equal(without_a_runtime(COFFEE, **halved).labels, without_a_runtime(COFFEE).labels)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"gain_mv": 1}, "every picture is one region"),
        ({"local_inhibition": 0, "global_inhibition": 0, "centre_bias": 1}, "centre_bias has no effect"),
        ({"local_inhibition": 0, "global_inhibition": 0, "threshold": 0, "coarseness": 2}, "coarseness has no effect"),
        ({"colour_gain": 0, "colour_sigma_px": 2}, "colour_sigma_px has no effect"),
    ],
)
def test_settings_that_cannot_work_draw_a_warning(changes, words):
    with collecting() as notes:
        sv.Network("regions", **changes)
    assert len(notes) == 1 and words in next(iter(notes))


def test_the_lava_backend_is_the_edge_process_feeding_the_sheets_and_survives_the_loss_of_either(photo):
    before = set(psutil.Process().children())
    with sv.Network("regions", record=True) as live:
        expected = live(photo)
        edges, sheet = live._stages.backend._live._chain
        assert (type(edges).__name__, type(sheet).__name__) == ("EdgeDetector", "RegionSheet")
        assert sheet.a_in.get_src_ports() == [edges.s_out] and edges.runtime is sheet.runtime
        for actor in (0, 1):
            os.kill(sorted(child.pid for child in set(psutil.Process().children()) - before)[actor], 9)
            with pytest.raises(sv.RunError):
                live(photo)
            assert live(photo).spikes == expected.spikes
    assert np.array_equal(expected.labels, without_a_runtime(photo).labels) and len(expected.spikes["output"])

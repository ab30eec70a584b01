"""What `objects` finds, with its defaults and presets."""

import csv

import numpy as np
import pytest
from scipy import ndimage
from skimage import data, measure, transform

import spikevision as sv
from experiments.objects.nuclei import pooled, tally
from tests.networks.objects.scenes import discs, find

COINS = data.coins() / 255


def assert_whole_coins(result, scale=1):
    """Six in each of four rows, each a full disc of a coin's size."""
    assert result.count == 24
    assert (
        np.histogram(result.centres[:, 0] / scale, [35, 65, 110, 135, 185, 205, 250, 280])[0][::2].tolist() == [6] * 4
    )
    assert result.areas.min() / scale**2 > 1000 and result.areas.max() / scale**2 < 3300
    for coin in measure.regionprops(result.labels):
        assert coin.euler_number == 1 and coin.solidity > 0.88 and coin.axis_minor_length > 0.8 * coin.axis_major_length


def test_the_function_outlines_and_measures_24_coins(tmp_path):
    result = sv.find_objects(data.coins())
    assert_whole_coins(result)
    coins = measure.regionprops(result.labels)
    assert result.areas.tolist() == [coin.area for coin in coins] and min(coin.solidity for coin in coins) > 0.95
    assert np.allclose(result.centres, [coin.centroid for coin in coins])

    result.save(tmp_path / "coins.csv")
    header, *rows = csv.reader((tmp_path / "coins.csv").read_text().splitlines())
    expected = [[coin.label, *coin.centroid[::-1], coin.area] for coin in coins]
    assert header == ["label", "x", "y", "area"] and np.allclose(np.array(rows, float), expected, atol=0.006)


@pytest.mark.parametrize(("gain", "sigma"), [(0.5, 0), (0.25, 0), (1, 0.02), (1, 0.05), (1, 0.1), (0.5, 0.04)])
def test_dim_and_noisy_coins(rng, gain, sigma):
    for _ in range(3 if sigma else 1):
        assert_whole_coins(find(np.rint(255 * rng.normal(gain * COINS, sigma).clip(0, 1)).astype(np.uint8)))


@pytest.mark.parametrize(("scale", "sizes_px"), [(0.5, (15, 22)), (1, (20, 60)), (3, (90, 135))])
def test_coins_at_other_scales_and_with_a_rough_size(scale, sizes_px):
    for size_px in sizes_px:
        assert_whole_coins(find(transform.rescale(COINS, scale), size_px=size_px), scale)


def test_coins_that_are_dark_coloured_or_under_a_ramp():
    assert_whole_coins(find(1 - COINS, objects="dark"))
    assert_whole_coins(find(COINS[..., None] * [1, 0.8, 0.3]))
    assert_whole_coins(find(0.6 * COINS + np.linspace(0, 0.4, COINS.shape[1])))


@pytest.mark.parametrize("gain", [1, 0.9, 0.5])
def test_a_lone_cell_is_one_object(gain):
    for result in find(gain * data.cell() / 255), find(1 - gain * data.cell() / 255, objects="dark"):
        assert result.count == 1 and 10_000 < result.areas[0] < 14_000
        assert np.allclose(result.centres, [[374, 428]], atol=3)


@pytest.mark.parametrize("shape", [(1, 1), (8, 2000), (24, 24), (64, 100), (480, 640)], ids=str)
def test_blank_and_purely_noisy_pictures_have_no_object(rng, shape):
    blank = [np.full(shape, level) for level in (0.0, 0.5, 1.0)]
    noise = [rng.normal(mean, sigma, shape).clip(0, 1) for mean in (0, 0.5) for sigma in (0.004, 0.02, 0.1, 0.4)]
    noise += [0.5 + spread * rng.uniform(-1, 1, shape) for spread in (0.01, 0.1, 0.5)]
    for image in blank + noise:
        result = find(image)
        assert result.count == 0 and not result.labels.any() and result.centres.shape == (0, 2)
    assert not any(find(image, objects="dark").count for image in blank)


@pytest.mark.parametrize("shape", [(1, 5000), (5000, 1)], ids=str)
def test_a_line_of_pixels_has_its_bright_stretches(shape):
    line = 0.2 + 0.5 * (np.arange(5000) % 250 // 25 == 4)
    assert find(line.reshape(shape)).count == 20


def test_a_mask_keeps_its_outlines_and_is_filled_split_and_rid_of_specks():
    shape = 70, 150
    pair, ring, hole = discs(shape, (25, 25, 15), (25, 51, 15)), discs(shape, (40, 110, 22)), discs(shape, (40, 110, 9))
    mask = pair | ring & ~hole | discs(shape, (60, 20, 2.2), (60, 50, 1))
    result = find(mask)
    assert np.array_equal(result.labels > 0, pair | ring)
    assert np.allclose(result.centres, [[25, 25], [25, 51], [40, 110]], atol=0.6)
    assert np.array_equal(find(mask, size_px=4, fill_holes=False, split=False).labels, ndimage.label(mask)[0])


def test_a_small_thing_counts_if_it_is_bright_and_a_speck_never_does():
    image = 0.1 + 0.8 * discs((60, 120), (30, 25, 15))
    image[10:15, 60:65] = image[10:13, 90:93] = 0.9
    image[40:47, 60:67] = image[40:52, 90:102] = 0.24
    assert np.allclose(find(image).centres, [[12, 62], [30, 25], [45.5, 95.5]], atol=0.1)


def test_a_hole_wider_than_the_size_stays_open():
    ring = discs((90, 90), (45, 45, 40)) & ~discs((90, 90), (45, 45, 25))
    assert np.array_equal(find(ring, split=False).labels, ring) and find(ring, size_px=50).labels[45, 45]


def test_text_finds_the_letters_of_a_page_in_its_shadow_too():
    result = find(data.page(), "text")
    rows, columns = result.centres.T
    title, body = rows < 34, (rows > 44) & (rows < 135)
    assert title.sum() == len("Region-basedsegmentation") + 2  # each i has a dot
    assert 185 <= body.sum() <= 225  # 198 characters, and some dots
    assert (body & (columns < 60)).sum() > 30 and result.areas[body].max() < 150
    assert not result.labels[140:160, 200:].any()


def test_events_takes_each_silhouette_whole_and_ignores_faint_trails():
    shape = 90, 160
    bent = discs(shape, (30, 30, 14), (30, 54, 14), (54, 54, 14)) & ~discs(shape, (30, 30, 5))
    frame = ndimage.gaussian_filter(bent + 0.5 * discs(shape, (45, 120, 20)) + 0.15 * discs(shape, (75, 90, 12)), 2)
    result = find(frame, "events")
    assert result.count == 2 and result.labels[bent].all() and result.labels[45, 120] == 2
    assert find(np.zeros(shape), "events").count == 0


def test_the_score_matches_only_above_half_of_the_union():
    truth, labels = np.array([[1, 1, 1, 0, 2, 2, 0, 3]]), np.array([[5, 5, 0, 0, 2, 0, 0, 0]])
    assert tally(labels, truth) == (1, 2, 3)
    assert pooled([(1, 2, 3), (1, 1, 1)]) == pytest.approx((4 / 7, 2 / 3, 1 / 2, 0.7))

import numpy as np
import pytest
import tifffile
from scipy import ndimage
from scipy.io import savemat
from skimage import segmentation

from experiments.corners import york
from experiments.edges import as_printed
from experiments.edges.bsds import score
from experiments.edges.exposure import exposures
from experiments.shapes import catalogue, moved
from experiments.signature.moments import hu, zernike
from experiments.symmetry.spacenet import tiles_with_buildings


def test_the_boundary_score_rewards_the_true_boundary_only(tmp_path):
    boundary = segmentation.find_boundaries(np.hypot(*(np.indices((160, 160)) - 80)) < 40, mode="inner")
    savemat(tmp_path / "a.mat", {"groundTruth": np.array([[{"Boundaries": boundary}]], object)})
    drawn = ndimage.gaussian_filter(boundary.astype(float), 0.7)
    assert score({"a": drawn}, tmp_path)[0] > 0.95 and score({"a": np.roll(drawn, 20, 1)}, tmp_path)[0] < 0.2


def test_york_endpoints_are_merged_zero_based_rows_and_columns(tmp_path):
    savemat(tmp_path / "PLinesAndVP.mat", {"lines": np.array([[11, 21], [41, 21], [41.5, 21], [41, 61]])})
    truth = york.true_endpoints(tmp_path / "P.jpg")
    assert truth.tolist() == [[20, 10], [20, 40], [60, 40]] and york.hits(np.array([[23, 11], [24, 40]]), truth) == 1


def test_spacenet_tiles_come_with_buildings_and_valid_pixels(tmp_path):
    (tmp_path / "3band").mkdir()
    (tables := tmp_path / "vectorData/summaryData").mkdir(parents=True)
    photo = np.full((30, 40, 3), 90, np.uint8)
    photo[:, 30:] = 0
    for name in "ab":
        tifffile.imwrite(tmp_path / f"3band/3band_{name}.tif", photo)
    rows = [
        "ImageId,BuildingId,PolygonWKT_Pix",
        'a,1,"POLYGON ((5 10 0,15 10 0,15 14 0,5 14 0))"',
        'b,-1,"POLYGON EMPTY"',
    ]
    (tables / "solution_3Band.csv").write_text("\n".join(rows))
    (tile,) = tiles_with_buildings(tmp_path)
    assert tile.buildings[10:14, 5:15].sum() == tile.buildings.sum() == 40 and tile.valid.sum() == 24 * 24


def test_the_printed_equations_fire_on_a_uniform_grey():
    assert as_printed.strength(np.full((7, 7), 0.5, np.float32)).min() > 0


def test_exposure_keeps_the_mean_and_loses_its_noise():
    short, long = exposures(np.full((100, 100), 0.2), (10, 160), seed=0)
    assert long.mean() == pytest.approx(0.2, abs=0.005) and short.std() / long.std() == pytest.approx(4, rel=0.05)


@pytest.mark.parametrize("describe", [hu, zernike])
def test_moments_tell_a_moved_image_from_another(describe):
    one, other = catalogue(4, seed=0)[::3]
    same = describe(moved(one, 50, 0.7, (9, -6)))
    assert 4 * np.linalg.norm(same - describe(one)) < np.linalg.norm(same - describe(other))

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from scipy import ndimage, stats
from scipy.spatial import KDTree
from skimage import filters

import spikevision as sv
from bridge.networks.signature.features import at_relays
from bridge.networks.signature.matching import comparable
from bridge.networks.signature.parameters import SHUTTERS, SignatureParameters
from bridge.networks.signature.placement import relay_pixels, relay_positions
from experiments.shapes import catalogue, moved
from lava_procs import RipplePond
from tests.helpers import assert_backends_match, cli, half_the_examples, port_output, raster, seeds

SMALL = {"arms": 16, "rings": 24, "placement_trials": 20}
EVENT = [("x", int), ("y", int), ("t", int), ("p", bool)]


@pytest.fixture(scope="module")
def pictures():
    return catalogue(18, seed=1)


def disc(radius_px, side=61):
    return np.hypot(*(np.indices((side, side)) - side // 2)) <= radius_px


def cosine(one, other):
    return float(one.signatures[0].ravel() @ other.signatures[0].ravel())


@given(seeds, st.integers(1, 40), st.integers(2, 60))
def test_the_pattern_counts_each_ring(seed, arms, rings):
    spikes, options = np.random.default_rng(seed).random((41, 41)) < 0.4, {"arms": arms, "rings": rings, "seed": seed}
    positions = relay_positions(SignatureParameters(**options))
    assert np.allclose(np.hypot(*positions), np.sqrt(np.arange(rings) / (rings - 1))[:, None])
    expected = [
        sum(spikes[round(20 + 20 * y), round(20 + 20 * x)] for y, x in ring) for ring in positions.transpose(1, 2, 0)
    ]
    assert sv.ripple_signature(spikes, **options).pattern.tolist() == [expected]


def test_the_placement_search_spreads_the_relays():
    def spacing(trials):
        points = (
            relay_positions(SignatureParameters(arms=8, rings=128, placement_trials=trials))[:, 1:].reshape(2, -1).T
        )
        return KDTree(points).query(points, 2)[0][:, 1].min() / np.sqrt(np.pi / len(points))

    assert spacing(1000) > 0.7 > 2 * spacing(1)


def test_front_ends_match_scipy_and_scikit_image(pictures):
    image, params = pictures[0], SignatureParameters.from_preset("paper")
    pixels = relay_pixels(image.shape, params)
    dog = abs(ndimage.gaussian_filter(image, 2) - ndimage.gaussian_filter(image, 3.2))
    assert np.allclose(at_relays(image, params)[0], dog.flat[pixels], atol=1e-5)
    energies = at_relays(image, SignatureParameters(features="cartesian_gabor", sigma_px=3, wavelength_px=4))
    for index, energy in enumerate(energies):
        expected = np.hypot(*filters.gabor(image, 1 / 4, np.pi * index / 4, sigma_x=3, sigma_y=3, n_stds=4.3))
        assert np.corrcoef(energy.ravel(), expected.flat[pixels].ravel())[0, 1] > 0.995


def test_paper_is_invariant_to_rotation_and_nearly_to_scale():
    pictures = catalogue(60, seed=1)
    with sv.Network("signature", preset="paper") as network:
        assert np.mean([cosine(network(p), network(moved(p, 77))) for p in pictures]) > 0.99
        assert np.mean([cosine(network(p), network(moved(p, scale=0.5))) for p in pictures]) > 0.9


def test_radial_gabors_survive_rotation_and_cartesian_ones_do_not(pictures):
    def kept(features):
        return cosine(*(sv.ripple_signature(p, features=features) for p in (pictures[2], moved(pictures[2], 45))))

    assert kept("radial_gabor") > 0.999 and kept("cartesian_gabor") < 0.97


def test_salience_finds_the_object_on_either_background_and_at_any_size(pictures):
    with sv.Network("signature") as network:
        plain = network(pictures[0])
        large = np.pad(ndimage.zoom(pictures[0], 3, order=1), ((40, 300), (700, 10)))
        for other in (1 - pictures[0], 0.5 + 0.1 * pictures[0], large):
            assert cosine(plain, network(other)) > 0.99


def test_sparser_discs_answer_sooner():
    pattern = sv.ripple_signature(disc(30), densities=3, **SMALL).pattern
    assert [np.flatnonzero(row)[-1] + 1 for row in pattern] == [24, 12, 6]


def test_the_sphere_is_invariant_to_rotation():
    volume = np.zeros((40, 40, 40))
    volume[12:28, 16:24, 8:32] = volume[12:18, 10:24, 8:14] = 1
    turned = ndimage.rotate(ndimage.rotate(volume, 40, reshape=False, order=1), 25, (1, 2), reshape=False, order=1)
    ball = (np.linalg.norm(np.indices(volume.shape) - 19.5, axis=0) < 10).astype(float)
    with sv.Network("signature", preset="paper", geometry="sphere", rings=40, bins=20, sigma_px=1) as network:
        assert cosine(network(volume), network(turned.clip(0, 1))) > 0.99 > 0.9 > cosine(network(volume), network(ball))
    assert sv.crosscheck("signature", volume, geometry="sphere", **SMALL).agree


@half_the_examples
@pytest.mark.parametrize("shutter", SHUTTERS)
@given(seeds, st.integers(1, 9), st.integers(8, 20), st.integers(1, 3), st.integers(1, 15), st.floats(0.01, 0.06))
def test_agrees_with_brian2(shutter, seed, arms, rings, densities, frame_steps, threshold):
    frames = [np.random.default_rng(seed + n).random((24, 24)) * disc(3 + 3 * n, 24) for n in range(3)]
    options = {"arms": arms, "rings": rings, "densities": densities, "frame_steps": frame_steps, "threshold": threshold}
    options |= {"shutter": shutter, "salience": "none", "disc_px": 24, "sigma_px": 1, "wavelength_px": 4}
    assert_backends_match("signature", frames[0] if shutter == "single" else frames, **options)


def test_the_asynchronous_shutter_never_mixes_frames_and_takes_more_of_a_small_object(rng):
    frames = [disc(rng.uniform(6, 16)) & (rng.random((61, 61)) < 0.7) for _ in range(60)]
    with sv.Network("signature", **SMALL) as network:
        alone = [network(frame).pattern[0] for frame in frames]

    def run(shutter):
        result = sv.ripple_signature(frames, shutter=shutter, frame_steps=3, **SMALL)
        pieces = np.split(result.pattern[0], result.onsets[1:])
        same = [
            np.trim_zeros(p, "b").tolist() == np.trim_zeros(alone[t // 3], "b").tolist()
            for p, t in zip(pieces, result.onsets, strict=True)
        ]
        return len(same), all(same)

    (taken, clean), (periodic, periodic_clean) = run("asynchronous"), run("periodic")
    assert clean and periodic_clean and taken > 2 * periodic and not run("open")[1]


def test_events_are_the_frames_that_they_fall_in(capfd, tmp_path):
    frames = [disc(8), np.zeros((61, 61), bool), disc(20)]
    events = np.array([(x, y, 5 + 10_000 * n, x % 2) for n, f in enumerate(frames) for y, x in np.argwhere(f)], EVENT)
    options = {"shutter": "asynchronous", "sensor_width": 61, "sensor_height": 61, **SMALL}
    expected = sv.ripple_signature(frames, **SMALL).pattern
    assert expected.any() and np.array_equal(sv.ripple_signature(events[::-1], **options).pattern, expected)
    np.save(tmp_path / "dvs.npy", events)
    settings = [f"--set={name}={value}" for name, value in options.items()]
    assert cli(capfd, "signature", tmp_path / "dvs.npy", "-o", tmp_path, *settings).status == 0
    assert np.array_equal(sv.load(tmp_path / "dvs.signature.npz").pattern, expected)


def test_times_in_seconds_are_pointed_out(caplog):
    events = np.array([(1, 1, 0.0), (2, 2, 0.3)], [("x", "i2"), ("y", "i2"), ("t", "f8")])
    sv.ripple_signature(events, shutter="periodic", **SMALL)
    assert "one frame; if t is in seconds" in caplog.text


@pytest.mark.parametrize("event", [(61, 0, 0, 1), (0, -1, 0, 1)])
def test_events_outside_the_sensor_are_refused(event):
    with pytest.raises(sv.InputError, match="outside the sensor"):
        sv.ripple_signature(np.array([event], EVENT), sensor_width=61)


def test_process_modes_give_the_same_spikes(pictures):
    whole = sv.ripple_signature(pictures[0], record=True, **SMALL)
    sent = port_output(lambda: RipplePond(image=pictures[0], lock_step=True, **SMALL), whole.steps)
    assert sent.any() and np.array_equal(sent, raster(whole.spikes["sum"], whole.steps, (4,)))
    assert np.array_equal(port_output(lambda: RipplePond(image=pictures[0], **SMALL), 1)[0], whole.pattern)


def test_spearman_is_scipys(rng):
    rows = rng.integers(0, 9, (2, 50))
    one, other = comparable(rows, "spearman")
    assert one @ other == pytest.approx(stats.spearmanr(*rows).statistic)


def save(image, path):
    path.parent.mkdir(exist_ok=True, parents=True)
    Image.fromarray(np.rint(255 * image.clip(0, 1)).astype(np.uint8)).save(path)
    return path


def test_recognize_names_moved_images_by_stem_or_subfolder(capfd, tmp_path, pictures, rng):
    for index, picture in enumerate(pictures):
        save(picture, tmp_path / "gallery" / (f"{index}/a.png" if index % 2 else f"{index}.png"))
    save(pictures[1], tmp_path / "gallery/1/b.png")
    queries = [moved(p, rng.uniform(0, 360), rng.uniform(0.5, 1), rng.uniform(-14, 14, 2)) for p in pictures]
    matches = sv.recognize(queries, tmp_path / "gallery")
    assert [match.label for match in matches] == [str(index) for index in range(18)]
    assert all(match.runner_up != match.label and match.runner_up_score < match.score for match in matches)

    inputs = (
        save(queries[3], tmp_path / "q.png"),
        tmp_path / "missing.png",
        save(0 * queries[0], tmp_path / "blank.png"),
    )
    done = cli(capfd, "recognize", *inputs, "--gallery", tmp_path / "gallery", "--json")
    assert done.status == 1 and [record["label"] for record in done.records] == ["3", None, None]
    assert ["error" in record for record in done.records] == [False, True, False]


def test_blank_images_and_empty_galleries(capfd, tmp_path, photo_file):
    assert not sv.ripple_signature(np.full((50, 70), 0.4)).pattern.any()
    (tmp_path / "gallery").mkdir()
    done = cli(capfd, "recognize", photo_file, "--gallery", tmp_path / "gallery")
    assert done.status == 2 and "empty" in done.err

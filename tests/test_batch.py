import subprocess

import numpy as np
import psutil
import pytest
from PIL import Image

import spikevision as sv
from tests.helpers import COMMAND, cli, wait_until


def write_tiles(folder, count, side=24):
    folder.mkdir(parents=True)
    for index in range(count):
        tile = np.random.default_rng(index).integers(0, 256, (side, side), np.uint8)
        Image.fromarray(tile).save(folder / f"{index:03}.png")
    return folder


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_one_bad_file_loses_nothing_else(capfd, tmp_path):
    tiles = write_tiles(tmp_path / "in", 3)
    (tiles / "001.png").write_bytes(b"\x89PNG")
    (tiles / "notes.txt").write_text("not an image")
    (tiles / "._000.png").write_text("what macOS leaves")
    done = cli(capfd, "edges", tiles, "-o", tmp_path / "out", "--no-figure", "--json")
    assert done.status == 1 and ["error" in record for record in done.records] == [False, True, False]
    assert "2 done" in done.err and f"failed: {tiles / '001.png'}" in done.err
    assert set(contents(tmp_path / "out")) == {"000.edges.npz", "002.edges.npz"}


def test_a_rerun_redoes_only_what_changed(capfd, tmp_path):
    tiles = write_tiles(tmp_path / "in", 2)

    def skipped(*options):
        return [record["skipped"] for record in cli(capfd, "edges", tiles, "-o", tiles, "--json", *options).records]

    assert skipped("--no-figure") == [False, False]
    assert skipped() == [False, False]  # the figures were missing
    assert skipped() == [True, True]  # and are not taken for inputs
    Image.new("L", (9, 9)).save(tiles / "001.png")
    assert skipped("--no-figure") == [True, False]
    (tiles / "000.edges.npz").write_bytes(b"damaged")
    assert skipped("--no-figure") == [False, True]
    assert skipped("--no-figure", "--set", "threshold=20") == [False, False]


@pytest.mark.parametrize("together", [True, False])
def test_inputs_with_one_stem_keep_their_own_results(capfd, tmp_path, rng, together):
    paths = [tmp_path / name for name in ("x/a.png", "y/a.png", "x/a.bmp")]
    for path in paths:
        path.parent.mkdir(exist_ok=True)
        Image.fromarray(rng.integers(0, 256, (12, 12), np.uint8)).save(path)

    def outputs(*groups):
        runs = [cli(capfd, "edges", *group, "-o", tmp_path / "out", "--json", "--no-figure") for group in groups]
        return [record["output"] for run in runs for record in run.records]

    first = outputs(paths) if together else outputs(*([path] for path in paths))
    assert outputs(paths[::-1]) == first[::-1]
    for path, output in zip(paths, first, strict=True):
        assert np.array_equal(sv.load(output).strength, sv.detect_edges(path).strength)


def test_a_sequence_gets_a_result_for_each_frame(capfd, tmp_path, photo):
    frames = [Image.fromarray(photo[..., channel]) for channel in range(3)]
    for count in (3, 2):
        frames[0].save(tmp_path / "a.tif", save_all=True, append_images=frames[1:count])
        done = cli(capfd, "edges", tmp_path / "a.tif", "-o", tmp_path / "out", "--json", "--no-figure")
        assert done.records[0]["frames"] == len(contents(tmp_path / "out")) == count
    assert np.array_equal(
        sv.load(tmp_path / "out/a.frame000001.edges.npz").strength, sv.detect_edges(frames[1]).strength
    )


@pytest.fixture
def many(capfd, tmp_path):
    """Tiles, and what an unbroken run in one process makes of them."""
    tiles = write_tiles(tmp_path / "in", 60, side=200)
    assert cli(capfd, "edges", tiles, "-o", tmp_path / "expected", "--no-figure").status == 0
    return tiles, contents(tmp_path / "expected")


def test_a_killed_batch_resumes_to_the_same_files(capfd, tmp_path, many):
    tiles, expected = many
    arguments = ["edges", tiles, "-o", tmp_path / "out", "--no-figure"]
    with subprocess.Popen([*COMMAND, *arguments], stdout=subprocess.PIPE) as run:
        for _ in range(5):
            run.stdout.readline()
        run.kill()
    skipped = [record["skipped"] for record in cli(capfd, *arguments, "--json").records]
    assert all(skipped[:5]) and not all(skipped)
    assert contents(tmp_path / "out") == expected


def test_local_workers_give_the_same_files_in_order(tmp_path, many):
    tiles, expected = many
    arguments = ["edges", "in", "-o", "out", "--no-figure", "--workers", "2"]
    done = subprocess.run([*COMMAND, *arguments], cwd=tmp_path, capture_output=True, text=True, timeout=200)
    assert done.returncode == 0 and "Traceback" not in done.stderr
    assert [line[3:10] for line in done.stdout.splitlines()] == sorted(contents(tiles))
    assert contents(tmp_path / "out") == expected


def test_a_scheduler_survives_a_killed_worker(tmp_path, many):
    from distributed import LocalCluster

    tiles, expected = many
    out = tmp_path / "out"
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        arguments = ["edges", tiles, "-o", out, "--no-figure", "--scheduler", cluster.scheduler_address]
        with subprocess.Popen([*COMMAND, *arguments], stdout=subprocess.DEVNULL) as run:
            workers = [psutil.Process(nanny.pid) for nanny in cluster.workers.values()]
            victim = wait_until(lambda: [worker for worker in workers if worker.children()])[0]
            victim.kill()
            assert len(list(out.glob("*.npz"))) < len(expected)
            assert run.wait(200) == 0
        assert not any(worker.children() for worker in workers if worker != victim)
    assert contents(out) == expected

"""What a user waits for, against our targets. With `--release`, another checkout is measured in the same run."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import av
import numpy as np
from PIL import Image

from bridge.core.activity import Array
from bridge.core.errors import RunError
from experiments.benchmark.measure import milliseconds
from experiments.benchmark.versions import Version, versions
from experiments.benchmark.workloads import PAPERS_NETWORKS, photo
from experiments.findings import Findings
from spikevision.catalogue import NETWORKS

FEW = 4  # the first inputs, whose time counts as part of the start


@contextmanager
def _scratch(image: Array | None = None) -> Iterator[Path]:
    """A folder, which holds the image as photo.npy."""
    with TemporaryDirectory() as folder:
        np.save(Path(folder, "photo.npy"), photo() if image is None else image)
        yield Path(folder)


def _panned(count: int) -> Iterator[Array]:
    """640×480 views of the photo, each a pixel further right."""
    wide = photo(480, 640 + count)
    return (np.ascontiguousarray(wide[:, left : left + 640]) for left in range(count))


def _write_photos(folder: Path, count: int) -> None:
    folder.mkdir()
    for index, view in enumerate(_panned(count)):
        Image.fromarray(view).save(folder / f"{index:04}.jpg", quality=90)


def _write_video(path: Path, count: int) -> None:
    with av.open(str(path), "w") as file:
        stream = file.add_stream("libx264", rate=25, options={"preset": "veryfast"})
        stream.width, stream.height = 640, 480
        for view in _panned(count):
            file.mux(stream.encode(av.VideoFrame.from_ndarray(view, "rgb24")))
        file.mux(stream.encode())


def _seconds_per_photo(version: Version, photos: Path, *flags: str) -> float:
    """From the times at which the files were written, which leaves the start out."""
    with TemporaryDirectory() as out:
        version.command_seconds("edges", photos, "-o", out, *flags)
        finished = sorted(
            max(path.stat().st_mtime for path in Path(out).glob(f"{one.stem}.*")) for one in photos.iterdir()
        )
    return (finished[-1] - finished[FEW - 1]) / (len(finished) - FEW)


def _folder(findings: Findings) -> None:
    rows = []
    with _scratch() as scratch:
        _write_photos(photos := scratch / "photos", FEW + findings.size(60, 4))
        for version in versions(findings):
            findings.progress(f"a folder of photos, {version.name}")
            drawn_s, bare_s = (_seconds_per_photo(version, photos, *flags) for flags in ([], ["--no-figure"]))
            rows.append([version.name, milliseconds(drawn_s), milliseconds(bare_s), f"{drawn_s / bare_s:.2f}×"])
    header = ["", "with figures", "without", "with / without (target: 2×)"]
    findings.table("A folder of 640×480 JPEGs through `spikevision edges`, in ms a photo", header, rows)


def _seconds_per_frame(version: Version, few: Path, many: Path, more: int) -> float:
    """What each of the `more` further frames adds."""

    def seconds(video: Path) -> float:
        with TemporaryDirectory() as out:
            return version.command_seconds("edges", video, "-o", out, "--no-figure")

    few_s = min(seconds(few), seconds(few))  # the first may have compiled
    return (seconds(many) - few_s) / more


def _video(findings: Findings) -> None:
    rows, more = [], findings.size(250, 20)
    with _scratch() as scratch:
        _write_video(few := scratch / "few.mp4", FEW)
        _write_video(many := scratch / "many.mp4", FEW + more)
        for version in versions(findings):
            findings.progress(f"a video, {version.name}")
            frame_s = _seconds_per_frame(version, few, many, more)
            picture, turns = str(scratch / "photo.npy"), findings.size(2, 1)
            warm_s = version.script_seconds(name="edges", picture=picture, turns=turns, frames=12)["warm"]
            rows.append([version.name, milliseconds(frame_s), milliseconds(warm_s), f"{frame_s / warm_s:.2f}×"])
    header = ["", "a frame", "the network's own time", "frame / network (target: 1.2×)"]
    findings.table("A 640×480 H.264 video through `spikevision edges --no-figure`, in ms", header, rows)


def _calls(findings: Findings) -> None:
    rows = []
    with _scratch() as scratch:
        for name in PAPERS_NETWORKS[: findings.size(5, 1)]:
            findings.progress(f"{name}, as a function and warm")
            request = {"name": name, "picture": str(scratch / "photo.npy"), "function": NETWORKS[name].function_name}
            measured = {
                version.name: version.script_seconds(**request, turns=findings.size(3, 1), frames=10)
                for version in versions(findings)
            }
            for version_name, times in measured.items():
                warm_s, over_s = times["warm"], times["function"] - times["warm"]
                row = [name, version_name, *map(milliseconds, (warm_s, times["canny"]))]
                row += [f"{warm_s / times['canny']:.2f}×", milliseconds(over_s)]
                rows.append([*row, f"{warm_s / measured['release']['warm']:.2f}×" if findings.release else "-"])
    header = ["network", "", "warm frame", "scikit-image's Canny", "warm / Canny (target: 0.7×)"]
    header += ["the function takes more by (target: 30)", "warm / release (target for signature: 0.5×)"]
    findings.table("A 640×480 photo from an array to the result, in ms", header, rows)


def _hodgkin_huxley(findings: Findings) -> None:
    image, times = photo(findings.size(321, 16), findings.size(481, 16)), {}
    with _scratch(image) as scratch:
        for version in versions(findings):
            findings.progress(f"Hodgkin-Huxley edges, {version.name}")
            options = {"preset": "paper", "neuron": "hodgkin_huxley"}
            request = {"name": "edges", "picture": str(scratch / "photo.npy"), "options": options}
            times[version.name] = version.script_seconds(**request, turns=1, frames=1)["warm"]
    rows = [
        [name, f"{warm_s:.2f}", f"{times['release'] / warm_s:.1f}×" if findings.release else "-"]
        for name, warm_s in times.items()
    ]
    title = f"`edges` with preset=paper and neuron=hodgkin_huxley, {image.shape[1]}×{image.shape[0]}"
    findings.table(title, ["", "s", "faster than the release (target: 3×)"], rows)


def _seconds_as_two_commands(version: Version, tiles: list[Path]) -> float:
    """Each takes half of the tiles and shares nothing with the other, so this shows what the second core can give."""
    with TemporaryDirectory() as out, ThreadPoolExecutor(2) as pool:

        def seconds(half: list[Path]) -> float:
            return version.command_seconds("symmetry", *half, "-o", out, NUMBA_NUM_THREADS="1")

        return max(pool.map(seconds, (tiles[::2], tiles[1::2])))


def _workers(findings: Findings) -> None:
    count, source, rows = findings.size(500, 2), photo(960, 1280), []
    with _scratch() as scratch:
        (tiles := scratch / "tiles").mkdir()
        for index, (top, left) in enumerate(np.random.default_rng(0).integers(0, 550, (count, 2))):
            Image.fromarray(source[top : top + 406, left : left + 439]).save(tiles / f"{index:04}.tif")
        for version in versions(findings):
            version.command_seconds("symmetry", tiles / "0000.tif", "-o", scratch / f"{version.name} compiles")
            times, outputs = [], []
            for workers in ("1", "2"):
                findings.progress(f"{count} tiles on {workers} worker(s), {version.name}")
                with TemporaryDirectory() as out:
                    arguments = "symmetry", tiles, "-o", out, "--workers", workers
                    times.append(version.command_seconds(*arguments, NUMBA_NUM_THREADS="1"))
                    outputs.append({path.name: hash(path.read_bytes()) for path in Path(out).iterdir()})
            if outputs[0] != outputs[1] or len(outputs[0]) != 2 * count:
                raise RunError(f"{version.name}: one worker and two wrote different files")
            one_s, two_s, separate_s = *times, _seconds_as_two_commands(version, sorted(tiles.iterdir()))
            gains = f"{one_s / two_s:.2f}×", f"{one_s / separate_s:.2f}×"
            rows.append([version.name, f"{one_s:.0f}", f"{two_s:.0f}", *gains])
    findings.table(
        f"`spikevision symmetry` on {count} tiles of 439×406, with figures, start to exit; the files are identical",
        ["", "one single-threaded worker, s", "two, s", "gain (target: 1.7×)", "gain of two separate commands"],
        rows,
    )


PARTS: dict[str, Callable[[Findings], None]] = {
    "folder": _folder,
    "video": _video,
    "calls": _calls,
    "hodgkin-huxley": _hodgkin_huxley,
    "workers": _workers,
}

"""The demo: every network on a sample, cross-checked, and all of it on one page."""

import multiprocessing
from collections.abc import Callable, Generator
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from functools import partial
from html import escape
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from bridge.core.errors import RunError
from bridge.core.jit import thread_count
from bridge.core.notes import collecting
from bridge.core.result import Result
from bridge.events.simulation import SAMPLE_SENSOR, sample_recording
from bridge.imaging.images import as_image
from spikevision.batch.job import Job
from spikevision.batch.worker import Worker
from spikevision.catalogue import NETWORKS
from spikevision.crosschecking import crosscheck
from spikevision.crosschecking.verdict import CrossCheck
from spikevision.figures.saving import save_result
from spikevision.network import Network
from spikevision.page import embedded_figure, write_page
from spikevision.storage import atomically, save

MOST_WORKERS = 4
OPENING = """<p>Each network ran in Lava on a sample. It was then <em>cross-checked</em>: Lava and Brian2 ran the
same input, or the liveliest crop of a large one, and every spike of every layer was compared. Open a verdict to see
that.</p>"""


class Exhibit(NamedTuple):
    name: str
    purpose: str
    command: str  # that does the same for a user's own file
    shown: Path  # the figure, or without one, the result
    caption: str
    check_figure: Path
    check_text: str
    agrees: bool


def _checked(check: CrossCheck, figure: Path) -> tuple[Path, str, bool]:
    check.save_figure(figure)
    return figure, str(check), check.agree


def _network_exhibit(name: str, folder: Path, preset: str | None = None, purpose: str = "") -> Exhibit:
    declaration = NETWORKS[name]
    image, stem = as_image(declaration.sample()), ".".join(filter(None, (declaration.sample_name, preset, name)))
    with Network[Result](name, preset=preset) as network:
        result = network(image)
    save(result, shown := folder / f"{stem}.npz")
    if declaration.figure():
        save_result(image, result, declaration.sample_name, shown := folder / f"{stem}.png")
    command = f"spikevision {name} photo.png" + (f" --preset {preset}" if preset else "")
    checked = _checked(crosscheck(name, image, preset=preset), folder / f"{stem}.crosscheck.png")
    caption = f"{name} on the sample {declaration.sample_name}"
    return Exhibit(preset or name, purpose or declaration.purpose, command, shown, caption, *checked)


def _events_exhibit(folder: Path) -> Exhibit:
    recording, film = folder / "polygons.npy", folder / "polygons.corners.gif"
    with atomically(recording) as file:
        np.save(file, sample_recording())
    sensor: dict[str, Any] = {"sensor_width": SAMPLE_SENSOR.width, "sensor_height": SAMPLE_SENSOR.height}
    job = Job("corners", folder, preset="events", parameters=sensor, figure=False, film=film)
    with closing(Worker(job)) as worker:
        (outcome,) = worker.process([(recording, recording.stem)])
    if outcome.error:
        raise RunError(outcome.error)
    check = crosscheck("corners", recording, preset="events", **sensor)
    return Exhibit(
        "events",
        "Find corners in an event camera's recording, behind a spiking noise filter.",
        "spikevision corners recording.aedat4 --preset events --video corners.gif",
        film,
        "A simulated camera watches five polygons, with noise. Red rings are corners, and blue ones the ends of lines.",
        *_checked(check, folder / "polygons.corners.crosscheck.png"),
    )


def _quietly(make: Callable[[], Exhibit]) -> Exhibit:
    with collecting():  # such as which crop was checked, which the page explains once
        return make()


def exhibits(folder: Path) -> Generator[Exhibit, None, None]:
    """In several processes, since a first run spends most of its time compiling kernels on one core."""
    makers = [partial(_network_exhibit, name, folder) for name in NETWORKS]
    if "edges" in NETWORKS:
        makers.insert(1, partial(_network_exhibit, "edges", folder, "contours", "Find edges as lines one pixel wide."))
    if "corners" in NETWORKS:
        makers.append(partial(_events_exhibit, folder))
    earlier_children = set(multiprocessing.active_children())
    workers = min(thread_count(), MOST_WORKERS, len(makers))
    with ProcessPoolExecutor(workers, multiprocessing.get_context("fork")) as pool:
        try:
            yield from pool.map(_quietly, makers)
        except BaseException:  # the pool would first finish what it has begun
            for worker in set(multiprocessing.active_children()) - earlier_children:
                worker.kill()
            raise


def _section(exhibit: Exhibit) -> list[str]:
    verdict = "Lava and Brian2 agree" if exhibit.agrees else "Lava and Brian2 DO NOT AGREE"
    return [
        f"<p>{escape(exhibit.purpose)}</p><pre>{escape(exhibit.command)}</pre>",
        "" if exhibit.shown.suffix == ".npz" else embedded_figure(exhibit.shown, exhibit.caption),
        f"<details><summary>{verdict}</summary><pre>{escape(exhibit.check_text)}</pre>",
        embedded_figure(exhibit.check_figure, "The spikes of both frameworks") + "</details>",
    ]


def write_demo_page(shown: list[Exhibit], path: Path) -> None:
    write_page(path, "The spikevision demo", [OPENING], {exhibit.name: _section(exhibit) for exhibit in shown})

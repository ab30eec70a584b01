"""Draw the README's two pictures again: `make pictures`."""

from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, ImageDraw, ImageOps
from skimage import data

from bridge.core.activity import Array
from bridge.core.result import Result
from bridge.events.simulation import SAMPLE_SENSOR, sample_recording
from bridge.imaging.images import as_image
from spikevision.catalogue import NETWORKS
from spikevision.events.running import follow
from spikevision.figures.film import writing_film
from spikevision.figures.overlay import CAPTION_PX, Overlay
from spikevision.figures.plain import font
from spikevision.network import Network
from spikevision.reading.events import read_events
from spikevision.stages import Stages

FOLDER = Path(__file__).parent.parent / "docs/images"
TILE_PX, TITLE_PX, GAP_PX, COLUMNS = (400, 320), 30, 10, 3


def _run(name: str, picture: Any, **options: Any) -> tuple[Array, Any]:
    with Network[Result](name, **options) as network:
        return as_image(picture), network(picture)


def _overlaid(image: Array, result: Result) -> Image.Image:
    overlay, draw = Overlay(image), NETWORKS[result.network].overlay()
    if draw:
        draw(overlay, result)
    sheet = overlay.captioned("")
    return sheet.crop((0, 0, sheet.width, sheet.height - CAPTION_PX))


def _tiles() -> dict[str, Image.Image]:
    _, contours = _run("edges", data.astronaut()[:410], preset="contours")
    lines = Image.fromarray(np.uint8(255) * (contours.strength < 2))
    coins, objects = _run("objects", data.coins())
    flag, shape = _run("shape", NETWORKS["shape"].sample())
    return {
        "edges --preset contours": lines,
        "corners": _overlaid(*_run("corners", data.camera()[50:370, 100:500], min_votes=6)),
        f"objects: {objects.count} coins": _overlaid(coins, objects),
        "regions": _overlaid(*_run("regions", data.coffee())),
        "axes": _overlaid(*_run("axes", NETWORKS["axes"].sample(), axes=1)),
        f"shape: {shape.match.label}, mirrored and turned {shape.match.angle_deg:.0f}°": _overlaid(flag, shape),
    }


def draw_networks(path: Path) -> None:
    tiles, width, height = _tiles(), TILE_PX[0] + GAP_PX, TILE_PX[1] + TITLE_PX + GAP_PX
    sheet = Image.new("RGB", (COLUMNS * width, len(tiles) // COLUMNS * height), "white")
    for index, (title, tile) in enumerate(tiles.items()):
        left, top = index % COLUMNS * width, index // COLUMNS * height
        ImageDraw.Draw(sheet).text((left + width // 2, top + GAP_PX // 2), title, "black", font(17), anchor="ma")
        sheet.paste(ImageOps.pad(tile.convert("RGB"), TILE_PX, color="white"), (left + GAP_PX // 2, top + TITLE_PX))
    sheet.save(path, optimize=True)


def draw_events(path: Path) -> None:
    recording = read_events(sample_recording(), sensor_width=SAMPLE_SENSOR.width, sensor_height=SAMPLE_SENSOR.height)
    with (
        Stages[Result]("corners", preset="events") as stages,
        closing(follow(stages, recording)) as moments,
        writing_film(path, 1e6 / stages.event_params.frame_us) as film,
    ):
        for image, result in moments:
            film.add(image, result)


if __name__ == "__main__":
    draw_networks(FOLDER / "networks.png")
    draw_events(FOLDER / "events.gif")

"""The figure of `edges`, as `plot` lays it out, but drawn by Pillow in a tenth of Matplotlib's time."""

from functools import cache
from math import ceil
from typing import TYPE_CHECKING

import numpy as np
from PIL import Image, ImageDraw

from bridge.core.activity import Array
from spikevision.figures.edge_map import edge_map
from spikevision.figures.plain import FIGURE_PX, font, octets

if TYPE_CHECKING:
    from bridge.networks.edges.blueprint import EdgeResult

PANEL_PX = (466, 395)
PANEL_MIDDLES_PX = ((255, 270), (790, 270))
HEADING_PX, TEXT_PX = 17, 14
GAP_PX, BAR_PX, TICK_PX = 9, 14, 5
MOST_TICKS = 8


def _fitted(pixels: Array) -> Image.Image:
    height, width = pixels.shape[:2]
    zoom = min(PANEL_PX[0] / width, PANEL_PX[1] / height)
    size = max(1, round(width * zoom)), max(1, round(height * zoom))
    resampling = Image.Resampling.NEAREST if zoom >= 3 else Image.Resampling.BILINEAR
    return Image.fromarray(pixels).resize(size, resampling, reducing_gap=2)


@cache
def _lettering(text: str, upright: bool = True) -> Image.Image:
    """As a mask. Only for the few texts that every figure has."""
    mask = Image.new("L", (ceil(font(TEXT_PX).getlength(text)), TEXT_PX + 4))
    ImageDraw.Draw(mask).text((0, 0), text, 255, font(TEXT_PX))
    return mask if upright else mask.transpose(Image.Transpose.ROTATE_90)


def _write(sheet: Image.Image, lettering: Image.Image, middle_x: int, middle_y: int) -> None:
    sheet.paste("black", (middle_x - lettering.width // 2, middle_y - lettering.height // 2), lettering)


def _colour_bar(sheet: Image.Image, left: int, panel_height: int, most: int, gamma: float) -> None:
    height = max(panel_height, TEXT_PX * MOST_TICKS)
    top, pen = PANEL_MIDDLES_PX[1][1] - height // 2, ImageDraw.Draw(sheet)
    sheet.paste(Image.linear_gradient("L").resize((BAR_PX, height)), (left, top))
    pen.rectangle((left, top, left + BAR_PX, top + height), outline="black")
    step = next(size * 10**power for power in range(10) for size in (1, 2, 5) if size * 10**power * MOST_TICKS > most)
    ticks_end = left + BAR_PX + TICK_PX
    for count in range(0, most + 1, step):
        y, number = top + round(height * (1 - (count / most) ** gamma)), _lettering(str(count))
        pen.line((left + BAR_PX, y, ticks_end, y), "black")
        _write(sheet, number, ticks_end + TICK_PX + number.width // 2, y)
    label_x = ticks_end + _lettering(str(most)).width + 2 * GAP_PX
    _write(sheet, _lettering("output spikes", upright=False), label_x, top + height // 2)


def draw(image: Array, result: "EdgeResult", heading: str) -> Array:
    sheet, most = Image.new("RGB", FIGURE_PX, "white"), max(1, int(result.strength.max()))
    name, strength, gamma = edge_map(result)
    shades = (255 - 255 * np.linspace(0, 1, most + 1) ** gamma).round().astype(np.uint8)
    panels = {"input": _fitted(octets(image)), name: _fitted(shades.take(strength))}
    for (title, panel), (x, y) in zip(panels.items(), PANEL_MIDDLES_PX, strict=True):
        sheet.paste(panel, (x - panel.width // 2, y - panel.height // 2))
        _write(sheet, _lettering(title), x, y - panel.height // 2 - TEXT_PX)
    _colour_bar(sheet, x + panel.width // 2 + GAP_PX, panel.height, most, gamma)
    ImageDraw.Draw(sheet).text((FIGURE_PX[0] // 2, GAP_PX), heading, "black", font(HEADING_PX), anchor="ma")
    return np.asarray(sheet)

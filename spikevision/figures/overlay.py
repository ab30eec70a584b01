"""Draw a result over its frame, fast enough for every frame of a film. No Matplotlib figure is made."""

from collections.abc import Iterable

import numpy as np
from PIL import Image, ImageDraw

from bridge.core.activity import Array
from spikevision.figures.plain import font, octets
from spikevision.text import printable

Colour = tuple[int, int, int]
RED, BLUE, YELLOW = (255, 60, 60), (70, 170, 255), (255, 220, 40)
COLOURS = np.array([RED, BLUE, YELLOW, (80, 230, 110), (240, 110, 255), (255, 150, 40), (60, 235, 225)], np.uint8)
SMALLEST_SIDE_PX, LARGEST_SIDE_PX = 480, 1920  # of the drawing's longer side
CAPTION_PX = 20
SPIKE_GREY = 170  # of a true pixel, so that coloured marks stand out
MARK_RADIUS_PX = 5
TRACE_SHARE = 0.25  # of the height


class Overlay:
    """A frame to draw on. Every method takes the frame's own rows and columns, however it is enlarged."""

    def __init__(self, image: Array) -> None:
        height, width = image.shape[:2]
        longer = max(height, width)
        self._zoom = -(-SMALLEST_SIDE_PX // longer) if longer <= LARGEST_SIDE_PX else LARGEST_SIDE_PX / longer
        self._size = max(1, round(width * self._zoom)), max(1, round(height * self._zoom))
        self._picture = self._fitted(octets(image, SPIKE_GREY)).convert("RGB")
        self._pen = ImageDraw.Draw(self._picture)

    def _fitted(self, pixels: Array) -> Image.Image:
        resampling = Image.Resampling.NEAREST if self._zoom >= 1 else Image.Resampling.BOX
        return Image.fromarray(pixels).resize(self._size, resampling)

    def _place(self, row: float, column: float) -> tuple[float, float]:
        return (column + 0.5) * self._zoom, (row + 0.5) * self._zoom

    def marks(self, points: Array, colour: Colour) -> None:
        """A ring round each (row, column)."""
        for x, y in (self._place(*point) for point in points.tolist()):
            box = x - MARK_RADIUS_PX, y - MARK_RADIUS_PX, x + MARK_RADIUS_PX, y + MARK_RADIUS_PX
            self._pen.ellipse(box, outline=colour, width=2)

    def lines(self, ends: Iterable[Array]) -> None:
        """Each from one (row, column) to another, in a colour of its own."""
        for index, pair in enumerate(ends):
            places = [self._place(*end) for end in np.reshape(pair, (2, 2))]
            self._pen.line(places, tuple(COLOURS[index % len(COLOURS)].tolist()), width=3)

    def glow(self, strength: Array, colour: Colour) -> None:
        """Opaque where the H×W strength is greatest."""
        opacity = strength.clip(0) * np.float32(255 / (strength.max() or 1))
        self._picture.paste(colour, mask=self._fitted(opacity.astype(np.uint8)))

    def outlines(self, labels: Array) -> None:
        """Round each label but 0, in a colour of its own."""
        fitted = np.asarray(Image.fromarray(labels.astype(np.int32)).resize(self._size, Image.Resampling.NEAREST))
        around = np.pad(fitted, 2, "edge")
        neighbours = around[:-4, 2:-2], around[4:, 2:-2], around[2:-2, :-4], around[2:-2, 4:]
        on_rim = np.any([fitted != neighbour for neighbour in neighbours], axis=0) & (fitted > 0)
        self._picture.paste(Image.fromarray(COLOURS[(fitted - 1) % len(COLOURS)]), mask=Image.fromarray(on_rim))

    def traces(self, rows: Array) -> None:
        """Each row as a curve along the bottom."""
        width, height = self._size
        across = np.linspace(0, width - 1, rows.shape[1])
        for index, row in enumerate(rows / (rows.max() or 1)):
            curve = np.column_stack([across, (height - 1) * (1 - TRACE_SHARE * row)])
            self._pen.line(curve.ravel().tolist(), tuple(COLOURS[index % len(COLOURS)].tolist()))

    def captioned(self, caption: str) -> Image.Image:
        width, height = self._size
        sheet = Image.new("RGB", (width, height + CAPTION_PX), (32, 32, 32))
        sheet.paste(self._picture)
        ImageDraw.Draw(sheet).text((4, height + 2), printable(caption), "white", font(CAPTION_PX - 8))
        return sheet

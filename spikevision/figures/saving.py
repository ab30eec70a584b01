"""Write a result's figure, by the quickest way that its network has."""

from pathlib import Path

from bridge.core.activity import Array
from bridge.core.result import Result
from spikevision.catalogue import look_up
from spikevision.figures.plain import heading
from spikevision.figures.png import encode_png
from spikevision.storage import atomically


def save_result(image: Array, result: Result, input_name: str, path: Path, stamp: str = "") -> None:
    if draw := look_up(result.network).quick_figure():
        content = encode_png(draw(image, result, heading(result, input_name)), stamp)
    else:
        from spikevision.figures.canvas import png_bytes, result_figure

        content = png_bytes(result_figure(image, result, input_name), stamp)
    with atomically(path) as file:
        file.write(content)

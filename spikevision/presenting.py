"""What `result.save`, `result.plot` and a notebook's display do."""

import sys
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from bridge.core.activity import Array, ImageLike
from bridge.core.errors import InputError, naming_shortages
from bridge.core.notes import collecting
from bridge.core.result import Result
from bridge.imaging.images import AS_STORED, Reading
from spikevision.catalogue import look_up
from spikevision.reading import read_input
from spikevision.storage import prepare_file, save, save_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PICTURE_SUFFIXES = (".png", ".jpg", ".jpeg", ".tif", ".tiff", ".svg", ".pdf")


def in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and ipython.get_ipython() is not None


@dataclass(frozen=True, eq=False)
class ResultPresenter:
    reading: Reading = AS_STORED
    image: Array | None = None  # kept only in a notebook, since it is larger than most results

    @naming_shortages()
    def save(self, result: Result, path: Path) -> None:
        if path.suffix.lower() in _PICTURE_SUFFIXES:
            raise InputError(f"save writes .npz and .csv files; for {path.name}, use plot(image).savefig")
        if path.suffix.lower() != ".csv":
            prepare_file(path)
            save(result, path)
        elif table := result.table():
            prepare_file(path)
            save_table(table, path)
        else:
            raise InputError(f"a result of {result.network} is no table; save it as .npz")

    @naming_shortages()
    def plot(self, result: Result, image: ImageLike | None) -> "Figure":
        from spikevision.figures.canvas import result_figure

        picture = self.image
        if image is not None:
            with collecting():  # the run has already said how the image is read
                picture = read_input(
                    image, look_up(result.network).parameters.from_preset(**result.parameters), self.reading
                )
        return result_figure(picture, result, Path(image).name if isinstance(image, str | PathLike) else "")

    @naming_shortages()
    def png(self, result: Result) -> bytes | None:
        from spikevision.figures.canvas import png_bytes

        return png_bytes(self.plot(result, None)) if look_up(result.network).figure() else None

"""What every network's result has."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from bridge.core.activity import ImageLike, Spikes
from bridge.core.errors import InputError
from bridge.core.parameters import Value

if TYPE_CHECKING:
    from matplotlib.figure import Figure

R = TypeVar("R", bound="Result")
Table = dict[str, NDArray[np.generic]]


class Presenter(Protocol):
    """Saves and draws results. That code is in `spikevision`, which `bridge` may not import, so it is handed in."""

    def save(self, result: "Result", path: Path) -> None: ...

    def plot(self, result: "Result", image: "ImageLike | None") -> "Figure": ...

    def png(self, result: "Result") -> bytes | None: ...


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    """What ran, and for how many steps. Each network's result adds its own fields."""

    network: str = ""
    backend: str = ""
    preset: str = ""
    parameters: Mapping[str, Value] = field(default_factory=dict, repr=False)
    steps: int = 0
    time_us: int | None = None  # for a frame of an event recording: its end, on the recording's clock
    spikes: Mapping[str, Spikes] = field(default_factory=dict, repr=False)  # by layer, with record=True
    _presenter: Presenter | None = field(default=None, repr=False)

    @classmethod
    def own_fields(cls) -> list[str]:
        """The names of the fields that this network adds."""
        return [item.name for item in fields(cls)][len(fields(Result)) :]

    def summary(self) -> dict[str, object]:
        """A few plain figures, for the command's output."""
        return {}

    def table(self) -> Table:
        """Columns for a CSV file, where the result is a list of things."""
        return {}

    def save(self, path: str | PathLike[str]) -> None:
        """Write the command's `.npz`, which `spikevision.load` reads; or for a name in `.csv`, its table."""
        self._presenting().save(self, Path(path))

    def plot(self, image: "ImageLike | None" = None) -> "Figure":
        """The command's figure, as a Matplotlib Figure. Give the input, an array or a path, to see it too."""
        return self._presenting().plot(self, image)

    def _repr_png_(self) -> bytes | None:
        return self._presenting().png(self)

    def _presenting(self) -> Presenter:
        if self._presenter is None:
            raise InputError("only a result from a network, or from spikevision.load, can be saved or drawn")
        return self._presenter

"""What a cross-check found."""

from dataclasses import asdict, dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from bridge.core.activity import Activity
from bridge.core.comparison import LayerComparison, Tolerance
from spikevision.crop import Window

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class CrossCheck:
    """How two backends compare. Print it for a table; a notebook shows its figure."""

    network: str
    backends: tuple[str, str]
    objections: list[str]  # why the backends do not agree; empty when they do
    layers: dict[str, LayerComparison]
    tolerance: Tolerance
    crop: Window | None
    _runs: tuple[Activity, Activity] = field(repr=False)

    @property
    def agree(self) -> bool:
        return not self.objections

    @property
    def mismatches(self) -> int:
        return sum(layer.mismatches for layer in self.layers.values())

    @property
    def first_divergence(self) -> tuple[int, str, int] | None:
        """Step, layer and neuron."""
        found = [(at[0], name, at[1]) for name, layer in self.layers.items() if (at := layer.first_divergence)]
        return min(found, key=lambda divergence: divergence[0], default=None)

    @property
    def max_voltage_error(self) -> float:
        return max((layer.voltage_error or 0.0 for layer in self.layers.values()), default=0.0)

    def summary(self) -> dict[str, object]:
        names = "network", "backends", "agree", "mismatches", "first_divergence", "max_voltage_error", "crop"
        return {name: getattr(self, name) for name in (*names, "objections")} | {
            "tolerance": asdict(self.tolerance),
            "layers": {name: asdict(layer) for name, layer in self.layers.items()},
        }

    def plot(self) -> "Figure":
        """Both rasters, the traces and their difference, as a Matplotlib Figure."""
        from spikevision.figures.crosscheck import comparison_figure

        return comparison_figure(self.network, self.backends, self._runs, self.objections)

    def save_figure(self, path: str | PathLike[str]) -> None:
        """Write `plot` as a PNG file."""
        from spikevision.figures.canvas import save_figure

        save_figure(self.plot(), Path(path))

    def _repr_png_(self) -> bytes:
        from spikevision.figures.canvas import png_bytes

        return png_bytes(self.plot())

    def __str__(self) -> str:
        first, second = self.backends
        lines = [f"{'layer':<18}{first:>12}{second:>12}{'mismatches':>12}{'voltage error':>15}"]
        for name, layer in self.layers.items():
            error = "-" if layer.voltage_error is None else f"{layer.voltage_error:.2g}"
            lines.append(f"{name:<18}{layer.spikes[0]:>12,}{layer.spikes[1]:>12,}{layer.mismatches:>12,}{error:>15}")
        where = self.first_divergence
        lines.append("first divergence: " + ("step {}, layer {}, neuron {}".format(*where) if where else "none"))
        lines.append(f"tolerance: {self.tolerance}")
        verdict = "agree" if self.agree else "DO NOT AGREE: " + "; ".join(self.objections)
        return "\n".join([*lines, f"{self.network}: {first} and {second} {verdict}"])

"""Run one network on two backends and compare them spike for spike."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from bridge.activity import Activity, Array, Probe, Spikes
from bridge.comparison import LayerComparison, Tolerance, compare_layers, objections
from bridge.errors import ParameterError
from bridge.notes import collecting, tell
from bridge.parameters import DEFAULT_PRESET
from spikevision.catalogue import look_up
from spikevision.crop import Window, active_window, cut, plane_of
from spikevision.network import Network
from spikevision.reading import read_input

TRACES_A_LAYER = 8


@dataclass(frozen=True)
class CrossCheck:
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

    def summary(self) -> dict[str, Any]:
        names = (
            "network",
            "backends",
            "agree",
            "mismatches",
            "first_divergence",
            "max_voltage_error",
            "crop",
        )
        return {name: getattr(self, name) for name in (*names, "objections")} | {
            "tolerance": asdict(self.tolerance),
            "layers": {name: asdict(layer) for name, layer in self.layers.items()},
        }

    def save_figure(self, path: "str | PathLike[str]") -> None:
        """Draw both rasters, the traces and their difference."""
        from spikevision.figures.crosscheck import save_comparison

        save_comparison(self.network, self.backends, self._runs, self.objections, Path(path))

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


def _sample(spikes: Spikes) -> Array:
    """Neurons from the busiest to the quietest that fired, and the first, which may not have."""
    neurons, counts = np.unique(spikes.neurons, return_counts=True)
    ranked = neurons[np.argsort(-counts, kind="stable")]
    chosen = ranked[np.linspace(0, len(ranked) - 1, min(len(ranked), TRACES_A_LAYER - 1)).astype(int)]
    return np.array(list(dict.fromkeys([*chosen, 0])), np.int64)


def crosscheck(
    network: str,
    image: Any,
    /,
    *,
    backends: Sequence[str] | str = ("lava", "brian2"),
    preset: str = DEFAULT_PRESET,
    perturb: Mapping[str, Any] | None = None,
    value_range: tuple[float, float] | None = None,
    bands: tuple[int, ...] | None = None,
    **parameters: Any,
) -> CrossCheck:
    """Compare every layer's spikes and sampled potentials. `perturb` changes the second backend only."""
    entry = look_up(network)
    names = [name.strip() for name in (backends.split(",") if isinstance(backends, str) else backends)]
    if len(names) != 2 or (names[0] == names[1] and not perturb):
        raise ParameterError(f"a cross-check needs two different backends; got {','.join(names)}")
    options = {"preset": preset, "value_range": value_range, "bands": bands, **parameters}
    entry.parameters.from_preset(preset, **(perturb or {}))  # only parameters can be perturbed
    first = Network(network, backend=names[0], **options)
    second = Network(network, backend=names[1], **{**options, **(perturb or {})})
    blueprint, params = entry.blueprint, first._params
    if second._params.takes_stack != params.takes_stack:
        raise ParameterError("a perturbation may not change what kind of input the network takes")

    image = read_input(image, params, first._reading)
    side = min(run._backend.crosscheck_side() for run in (first, second))
    crop = None
    if max(plane_of(image, params.takes_stack)) > side:
        crop = active_window(image, side, params.takes_stack)
        image = cut(image, crop, params.takes_stack)
        tell("the image is large, so its most active {2}×{3} crop is checked, at row {0}, column {1}".format(*crop))

    first._backend.admit(image)
    second._backend.admit(image)
    with first:
        stimulus = first._encode(image)
        scouted = first._backend.run(stimulus, Probe(spikes=True))
        probe = Probe(spikes=True, traces={name: _sample(spikes) for name, spikes in scouted.spikes.items()})
        one = first._backend.run(stimulus, probe)
    with second, collecting():
        other = second._backend.run(second._encode(image), probe)

    tolerance = blueprint.tolerance(params)
    return CrossCheck(
        network=network,
        backends=(names[0], names[1]),
        objections=objections(one, other, tolerance, blueprint.witness_layer(params)),
        layers=compare_layers(one, other, tolerance.steps),
        tolerance=tolerance,
        crop=crop,
        _runs=(one, other),
    )

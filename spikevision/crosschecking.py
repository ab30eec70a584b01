"""Run one network on two backends and compare them spike for spike."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from bridge.chip.circuit import Circuit
from bridge.core.activity import Activity, Array, CircuitProbe, ImageLike, Probe, Spikes
from bridge.core.comparison import EXACT, LayerComparison, Tolerance, compare_layers, objections, silence
from bridge.core.errors import InputError, ParameterError, naming_shortages
from bridge.core.notes import collecting, tell
from bridge.core.parameters import Value, check_name
from bridge.core.result import Result
from bridge.networks.shape.built_in import examples_of
from bridge.networks.shape.parameters import ShapeParameters
from bridge.networks.shape.result import ShapeResult
from spikevision.backends import Backend, OnCircuit, OnKernel
from spikevision.catalogue import look_up
from spikevision.circuits import execute
from spikevision.crop import Window, active_windows, cut, plane_of
from spikevision.network import Network
from spikevision.recording_checks import check_filter, fullest_frame, is_checked_by_frame
from spikevision.settings import EVENT_SPECS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TRACES_PER_LAYER = 8
CROPS_TRIED = 24
EXAMPLES_CHECKED = 24  # Brian2 and stock Lava list every synapse of a memory, about 150,000 an example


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


def _sample(spikes: Spikes) -> Array:
    """Neurons from the busiest to the quietest that fired, and the first, which may not have."""
    neurons, counts = np.unique(spikes.neurons, return_counts=True)
    ranked = neurons[np.argsort(-counts, kind="stable")]
    chosen = ranked[np.linspace(0, len(ranked) - 1, min(len(ranked), TRACES_PER_LAYER - 1)).astype(int)]
    return np.array(list(dict.fromkeys([*chosen, 0])), np.int64)


def _crop_side(*backends: Backend) -> int:
    sides = [backend.crosscheck_side() for backend in backends]
    if any(backend.name == "brian2" for backend in backends):  # beside a circuit's backend, it runs that circuit
        sides += [backend.mapping.crosscheck_side for backend in backends if isinstance(backend, OnCircuit)]
    return min(sides)


def _liveliest(scout: Network[Result], image: Array, side: int) -> Window:
    """The crop with the most contrast in which every layer fires, or failing that, the most layers."""
    stacked, silent_layers = scout.params.takes_stack, {}
    for window in active_windows(image, side, stacked, CROPS_TRIED):
        spikes = scout.backend.run(scout.encode(cut(image, window, stacked)), Probe(spikes=True)).spikes
        silent_layers[window] = sum(len(layer) == 0 for layer in spikes.values())
        if not silent_layers[window]:
            break
    return min(silent_layers, key=lambda window: silent_layers[window])


def _with_fewer_examples(
    image: ImageLike, names: Sequence[str], preset: str | None, options: dict[str, Any]
) -> dict[str, Any]:
    """As a large image is cropped, a large memory is cut down to its best matches, so the winner takes part."""
    with collecting(), Network[ShapeResult]("shape", preset=preset, **options) as scout:
        assert isinstance(scout.params, ShapeParameters)
        examples = examples_of(scout.params)
        if len(examples.labels) <= EXAMPLES_CHECKED or not {"brian2", "loihi2-sim"} & set(names):
            return options
        best = np.argsort(-scout(image).scores, kind="stable")[:EXAMPLES_CHECKED]
    tell(f"the memory is large, so its {EXAMPLES_CHECKED} examples that match best are checked")
    return options | {"memory": examples.only(np.sort(best))}


def _traced(scouted: Activity) -> dict[str, Array]:
    return {name: _sample(spikes) for name, spikes in scouted.spikes.items()}


def _compare_circuits(circuits: Sequence[Circuit], names: Sequence[str]) -> tuple[Activity, Activity]:
    """Every population's spikes, sampled traces and final state."""
    populations = [population.name for population in circuits[0].populations]
    # The engine and Brian2 start faster than a graph of stock processes, so they scout where they take part.
    scout = next((names.index(name) for name in ("loihi2-fast", "brian2") if name in names), 0)
    traces = _traced(execute(circuits[scout], names[scout], CircuitProbe(populations)))
    one, other = (
        execute(circuit, name, CircuitProbe([p.name for p in circuit.populations], traces=traces, final_state=True))
        for circuit, name in zip(circuits, names, strict=True)
    )
    return one, other


def _verdict(
    network: str, names: Sequence[str], runs: tuple[Activity, Activity], tolerance: Tolerance, witness: str
) -> CrossCheck:
    found, layers = objections(*runs, tolerance, witness), compare_layers(*runs, tolerance.steps)
    return CrossCheck(network, (names[0], names[1]), found, layers, tolerance, None, runs)


def _compare_networks(first: Network[Result], second: Network[Result], image: Array) -> CrossCheck:
    network, params, backends = first.declaration.name, first.params, (first.backend, second.backend)
    names, witness = [backend.name for backend in backends], first.blueprint.witness_layer(params)
    stimulus = first.encode(image)
    with collecting():
        perturbed = second.encode(image)
    mapping = next((backend.mapping for backend in backends if isinstance(backend, OnCircuit)), None)
    if mapping and not any(isinstance(backend, OnKernel) for backend in backends):  # Brian2 runs the circuit too
        circuits = mapping.build(stimulus, params), mapping.build(perturbed, second.params)
        runs_on = [backend.runs_on if isinstance(backend, OnCircuit) else backend.name for backend in backends]
        if runs_on[0] == runs_on[1] and params == second.params and names[0] != names[1]:
            raise ParameterError(f"{network} has no kernel, so {names[0]} and {names[1]} are the same engine")
        return _verdict(network, names, _compare_circuits(circuits, runs_on), EXACT, witness)

    probe = Probe(spikes=True)
    if not mapping:  # a circuit's potentials are on a scale of their own
        probe = Probe(spikes=True, traces=_traced(first.backend.run(stimulus, probe)))
    runs = first.backend.run(stimulus, probe), second.backend.run(perturbed, probe)
    if not (mapping and mapping.approximation):
        return _verdict(network, names, runs, first.blueprint.tolerance(params), witness)
    check = _verdict(network, names, runs, Tolerance(0, 0, 0, mapping.approximation), witness)
    resembles = mapping.resembles(runs[0].outputs, runs[1].outputs, stimulus)
    missed = [] if resembles else ["the results differ too much"]
    return replace(check, objections=silence(check.layers, witness) + missed)


@naming_shortages()
def crosscheck(
    network: str | Circuit,
    image: ImageLike | None = None,
    /,
    *,
    backends: Sequence[str] | str | None = None,
    preset: str | None = None,
    perturb: Mapping[str, Value] | None = None,
    **options: Any,
) -> CrossCheck:
    """Compare every layer's spikes and sampled potentials, by default on `lava` and `brian2`.

    `perturb` changes parameters on the second backend only. Other keywords are `Network`'s. Beside a
    chip backend, `brian2` runs the same integer circuit. A Circuit needs no image. Of an event recording,
    the noise filter is checked too, and the network on one frame.
    """
    backends = backends or ("loihi2-sim" if isinstance(network, Circuit) else "lava", "brian2")
    names = [name.strip() for name in (backends.split(",") if isinstance(backends, str) else backends)]
    if len(names) != 2 or (names[0] == names[1] and not perturb):
        raise ParameterError(f"a cross-check needs two different backends; got {','.join(names)}")
    if isinstance(network, Circuit):
        if image is not None or perturb or options:
            raise ParameterError("a Circuit takes no image or parameters")
        runs = _compare_circuits([network, network], names)
        return _verdict("circuit", names, runs, EXACT, max(runs[0].spikes, key=lambda name: len(runs[0].spikes[name])))

    for name in perturb or {}:
        check_name("parameter", name, look_up(network).parameters.specs())
    if image is None:
        raise InputError(f"a cross-check of {network} needs an image")
    with collecting():  # the networks that are compared will advise on these settings
        viewer: Network[Result] = Network(network, preset=preset, **options)
    if not is_checked_by_frame(viewer, image):
        return _check_on_image(network, image, names, preset, perturb, options)

    with viewer:
        frame, preset = fullest_frame(viewer, image), viewer.for_recordings().preset
    options = {name: value for name, value in options.items() if name not in EVENT_SPECS}
    check = _check_on_image(network, frame, names, preset, perturb, options)
    if set(names) != {"lava", "brian2"}:  # the filter has no circuit
        return check
    filtering = check_filter(viewer, image)
    found = [f"noise filter: {objection}" for objection in filtering.objections] + check.objections
    layers = {f"noise {name}": layer for name, layer in filtering.layers.items()} | check.layers
    return replace(check, objections=found, layers=layers)


def _check_on_image(
    network: str,
    image: ImageLike,
    names: Sequence[str],
    preset: str | None,
    perturb: Mapping[str, Value] | None,
    options: dict[str, Any],
) -> CrossCheck:
    if network == "shape":
        options = _with_fewer_examples(image, names, preset, options)
    with collecting() as advice:  # the same settings, so each note once
        first: Network[Result] = Network(network, backend=names[0], preset=preset, **options)
        second: Network[Result] = Network(network, backend=names[1], preset=preset, **{**options, **(perturb or {})})
    for note in advice:
        tell(note)
    stacked = first.params.takes_stack
    if second.params.takes_stack != stacked:
        raise ParameterError("a perturbation may not change what kind of input the network takes")

    picture, crop = first.read(image), None
    side = _crop_side(first.backend, second.backend)
    if first.blueprint.grows_with_image and max(plane_of(picture, stacked)) > side:
        with collecting(), Network[Result](network, preset=preset, **options) as scout:
            crop = _liveliest(scout, picture, side)
        picture = cut(picture, crop, stacked)
        tell("the image is large, so its most active {2}×{3} crop is checked, at row {0}, column {1}".format(*crop))
    with first, second:
        first.backend.admit(picture)
        second.backend.admit(picture)
        return replace(_compare_networks(first, second, picture), crop=crop)

"""Run one network on two backends and compare them spike for spike."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from bridge.chip.circuit import Circuit
from bridge.core.activity import Array, ImageLike, Probe
from bridge.core.errors import InputError, ParameterError, naming_shortages
from bridge.core.notes import collecting, tell
from bridge.core.parameters import Value, check_name
from bridge.core.result import Result
from spikevision.backends import Backend, OnCircuit
from spikevision.catalogue import look_up
from spikevision.crop import Window, active_windows, cut, plane_of
from spikevision.crosschecking.comparing import compare_circuit, compare_networks
from spikevision.crosschecking.recordings import check_filter, fullest_frame, is_checked_by_frame
from spikevision.crosschecking.verdict import CrossCheck
from spikevision.settings import EVENT_SPECS
from spikevision.stages import Stages

CROPS_TRIED = 24
LIST_EVERY_SYNAPSE = {"brian2", "loihi2-sim"}


def _crop_side(*backends: Backend) -> int:
    sides = [backend.crosscheck_side() for backend in backends]
    if any(backend.name == "brian2" for backend in backends):  # beside a circuit's backend, it runs that circuit
        sides += [backend.mapping.crosscheck_side for backend in backends if isinstance(backend, OnCircuit)]
    return min(sides)


def _liveliest(scout: Stages[Result], image: Array, side: int) -> Window:
    """The crop with the most contrast in which every layer fires, or failing that, the most layers."""
    stacked, silent_layers = scout.params.takes_stack, {}
    for window in active_windows(image, side, stacked, CROPS_TRIED):
        spikes = scout.backend.run(scout.encode(cut(image, window, stacked)), Probe(spikes=True)).spikes
        silent_layers[window] = sum(len(layer) == 0 for layer in spikes.values())
        if not silent_layers[window]:
            break
    return min(silent_layers, key=lambda window: silent_layers[window])


def _cut_down(network: str, image: ImageLike, preset: str | None, options: dict[str, Any]) -> dict[str, object]:
    with collecting():  # the networks that are compared will advise on these settings
        whole: Stages[Result] = Stages(network, preset=preset, **options)

    def scout() -> Result:
        with collecting(), whole:
            return whole.run(whole.read(image))

    return whole.declaration.cut_down(whole.params, scout)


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
        return compare_circuit(network, names)

    for name in perturb or {}:
        check_name("parameter", name, look_up(network).parameters.specs())
    if image is None:
        raise InputError(f"a cross-check of {network} needs an image")
    with collecting():  # the networks that are compared will advise on these settings
        viewer: Stages[Result] = Stages(network, preset=preset, **options)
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
    if LIST_EVERY_SYNAPSE.intersection(names):
        options = options | _cut_down(network, image, preset, options)
    with collecting() as advice:  # the same settings, so each note once
        first: Stages[Result] = Stages(network, backend=names[0], preset=preset, **options)
        second: Stages[Result] = Stages(network, backend=names[1], preset=preset, **{**options, **(perturb or {})})
    for note in advice:
        tell(note)
    stacked = first.params.takes_stack
    if second.params.takes_stack != stacked:
        raise ParameterError("a perturbation may not change what kind of input the network takes")

    picture, crop = first.read(image), None
    side = _crop_side(first.backend, second.backend)
    if first.blueprint.grows_with_image and max(plane_of(picture, stacked)) > side:
        with collecting(), Stages[Result](network, preset=preset, **options) as scout:
            crop = _liveliest(scout, picture, side)
        picture = cut(picture, crop, stacked)
        top, left, height, width = crop
        tell(f"the image is large, so its most active {height}×{width} crop is checked, at row {top}, column {left}")
    with first, second:
        first.backend.admit(picture)
        second.backend.admit(picture)
        return replace(compare_networks(first, second, picture), crop=crop)

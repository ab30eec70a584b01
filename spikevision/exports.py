"""The public names, each with a function that loads it. Editors read them from `__init__.pyi`."""

from collections.abc import Callable
from functools import partial
from importlib import import_module

from spikevision.catalogue import NETWORKS, AnyDeclaration

# The names that belong to no one network, by the module that defines them.
SHARED_NAMES = {
    "bridge.chip.circuit": ("Circuit", "Input", "Population"),
    "bridge.chip.connections": ("Convolution", "Projection"),
    "bridge.chip.fit": ("Fit",),
    "bridge.core.activity": ("Spikes",),
    "bridge.core.errors": ("BackendError", "InputError", "ParameterError", "RunError", "SpikevisionError"),
    "bridge.core.match": ("Match",),
    "bridge.core.result": ("Result",),
    "spikevision.building": ("build_circuit", "from_lava"),
    "spikevision.circuits": ("CircuitRun", "run_circuit"),
    "spikevision.crosschecking": ("crosscheck",),
    "spikevision.crosschecking.verdict": ("CrossCheck",),
    "spikevision.exporting": ("export",),
    "spikevision.fitting": ("fit",),
    "spikevision.learning": ("learn",),
    "spikevision.loading": ("load",),
    "spikevision.network": ("Network",),
    "spikevision.reading.events": ("read_events",),
    "spikevision.recognition": ("recognize",),
}


def _shared(module: str, name: str) -> object:
    return getattr(import_module(module), name)


def _function(declaration: AnyDeclaration) -> object:
    from spikevision.api import function_for

    return function_for(declaration)


def _result_class(declaration: AnyDeclaration) -> object:
    return declaration.blueprint().result


LOADERS: dict[str, Callable[[], object]] = {
    name: partial(_shared, module, name) for module, names in SHARED_NAMES.items() for name in names
}
for _declaration in NETWORKS.values():
    LOADERS[_declaration.function_name] = partial(_function, _declaration)
    LOADERS[_declaration.result_name] = partial(_result_class, _declaration)

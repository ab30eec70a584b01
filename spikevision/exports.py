"""The public names, each with a function that loads it. Editors read them from `__init__.pyi`."""

from collections.abc import Callable
from functools import partial

from bridge.core import errors
from spikevision.catalogue import NETWORKS, AnyDeclaration


def _shared(name: str) -> object:
    from spikevision import shared_names

    return getattr(shared_names, name)


def _error(name: str) -> object:
    return getattr(errors, name)  # imports nothing, so that `except` works even when no file can be opened


def _function(declaration: AnyDeclaration) -> object:
    from spikevision.api import function_for

    return function_for(declaration)


def _result_class(declaration: AnyDeclaration) -> object:
    return declaration.blueprint().result


_ERRORS = ("BackendError", "InputError", "ParameterError", "RunError", "SpikevisionError")
SHARED_NAMES = (
    *_ERRORS,
    *("Network", "Result", "Spikes", "load", "crosscheck", "CrossCheck", "learn", "recognize", "Match"),
    *("Circuit", "Convolution", "Input", "Population", "Projection", "run_circuit", "CircuitRun"),
    *("build_circuit", "export", "fit", "Fit", "from_lava", "read_events"),
)

LOADERS: dict[str, Callable[[], object]] = {
    name: partial(_error if name in _ERRORS else _shared, name) for name in SHARED_NAMES
}
for _declaration in NETWORKS.values():
    LOADERS[_declaration.function_name] = partial(_function, _declaration)
    LOADERS[_declaration.result_name] = partial(_result_class, _declaration)

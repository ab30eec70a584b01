"""Spiking vision networks as Lava processes, checked spike for spike against Brian2."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from bridge.errors import BackendError, InputError, ParameterError, RunError, SpikevisionError

if TYPE_CHECKING:
    from spikevision.api import detect_corners, detect_edges, ripple_signature, segment, symmetry_density
    from spikevision.crosschecking import crosscheck
    from spikevision.network import Network
    from spikevision.recognition import recognize
    from spikevision.storage import load

__version__ = "0.1.0"

__all__ = [
    "BackendError",
    "InputError",
    "Network",
    "ParameterError",
    "RunError",
    "SpikevisionError",
    "crosscheck",
    "detect_corners",
    "detect_edges",
    "load",
    "recognize",
    "ripple_signature",
    "segment",
    "symmetry_density",
]

# Imported on first use, so that `spikevision --help` needs no NumPy.
_HOMES = {
    "Network": "spikevision.network",
    "crosscheck": "spikevision.crosschecking",
    "recognize": "spikevision.recognition",
    "load": "spikevision.storage",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES.get(name, "spikevision.api")), name)


def __dir__() -> list[str]:
    return __all__

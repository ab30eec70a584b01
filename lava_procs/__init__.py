"""The networks as Lava Processes. Importing this package first mends Lava's own import."""

from importlib import import_module
from typing import Any

from lava_procs.compat import import_lava

import_lava()

# Each is imported on first use, so that one network does not pay for the others.
_HOMES = {
    "EdgeDetector": "edges",
    "CornerDetector": "corners",
    "Segmenter": "segment",
    "SymmetryDetector": "symmetry",
    "RipplePond": "signature",
}

__all__ = ["CornerDetector", "EdgeDetector", "RipplePond", "Segmenter", "SymmetryDetector"]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"lava_procs.{_HOMES[name]}.process"), name)

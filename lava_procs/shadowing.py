"""Refuse a user's own `bridge.py`, which would hide our package of that name.

`spikevision.shadowing` does the same. The two cannot share code, because shared code lives in `bridge`.
"""

from importlib.util import find_spec
from pathlib import Path


def refuse_shadowed_bridge() -> None:
    spec = find_spec("bridge")
    if spec and spec.origin and not (Path(spec.origin).parent / "core/blueprint.py").exists():
        raise ImportError(f"{spec.origin} hides spikevision's own package 'bridge'; rename or move it")

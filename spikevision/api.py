"""One function a network, for one image.

Each takes an array or a path, then the keywords of `Network`: `backend`, `preset`, `record`, `seed`
and the network's parameters. Each starts and stops a runtime, so use `Network` for many frames.
"""

from typing import Any

from bridge.edges.blueprint import EdgeResult
from spikevision.network import Network


def _run_once(name: str, image: Any, options: dict[str, Any]) -> Any:
    with Network(name, **options) as network:
        return network(image)


def detect_edges(image: Any, **options: Any) -> EdgeResult:
    """Edges: `.strength` is H×W output spike counts, high on edges."""
    result: EdgeResult = _run_once("edges", image, options)
    return result

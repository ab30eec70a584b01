"""What `--video` draws of each network's result."""

from typing import TYPE_CHECKING, Protocol

from bridge.core.activity import Array
from spikevision.figures.overlay import BLUE, RED, YELLOW, Overlay

if TYPE_CHECKING:
    from bridge.networks.corners.blueprint import CornerResult
    from bridge.networks.edges.blueprint import EdgeResult
    from bridge.networks.signature.blueprint import SignatureResult
    from bridge.networks.symmetry.blueprint import SymmetryResult


class Labelled(Protocol):
    @property
    def labels(self) -> Array: ...


def edges(overlay: Overlay, result: "EdgeResult") -> None:
    overlay.glow(result.strength, YELLOW)


def corners(overlay: Overlay, result: "CornerResult") -> None:
    overlay.marks(result.points[result.kinds == "endpoint"], BLUE)
    overlay.marks(result.points[result.kinds == "corner"], RED)


def labels(overlay: Overlay, result: Labelled) -> None:
    overlay.outlines(result.labels)


def density(overlay: Overlay, result: "SymmetryResult") -> None:
    overlay.glow(result.density.clip(0) ** 2, RED)  # squared, or the faint background would veil the frame


def pattern(overlay: Overlay, result: "SignatureResult") -> None:
    overlay.traces(result.pattern)

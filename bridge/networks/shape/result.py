"""How well every example matches, and which one won."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from bridge.core.activity import Array
from bridge.core.match import MemoryMatch
from bridge.core.result import Result, Table

NO_WINNER = -1
LABELS_SHOWN = 4


def best_of_each_label(labels: Sequence[str], scores: Array, winner: int, most: int) -> list[int]:
    """Examples of different labels, the winner first and then by score."""
    if winner == NO_WINNER:
        return []
    best = {labels[winner]: winner}
    for example in np.argsort(-scores, kind="stable"):
        if len(best) == most:
            break
        best.setdefault(labels[example], int(example))
    return list(best.values())


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ShapeResult(Result):
    """`match` is the answer. `labels`, `scores`, `angles_deg` and `mirrored` have an entry for every example."""

    winner: int  # the example whose winner neuron fired, or -1
    scores: NDArray[np.float64]  # at each example's best pose; 1 is a perfect match
    angles_deg: NDArray[np.float64]
    mirrored: NDArray[np.bool_]
    pattern: NDArray[np.int32]  # discs × bins × sectors: what the pond sent to the memory
    best: NDArray[np.int64]  # the best examples of up to four labels, the winner first
    thumbnails: NDArray[np.uint8]  # of those
    labels_json: str

    def __post_init__(self) -> None:
        if "memory" in self.parameters:  # plain text, so that a result does not carry the weights around
            object.__setattr__(self, "parameters", {**self.parameters, "memory": str(self.parameters["memory"])})

    def __repr__(self) -> str:
        return f"ShapeResult({self.match}, among {len(self.scores)} examples)"

    @cached_property
    def labels(self) -> list[str]:
        return list(json.loads(self.labels_json))

    @property
    def match(self) -> MemoryMatch:
        if self.winner == NO_WINNER:
            return MemoryMatch(None, 0.0, None, 0.0, 0.0, False, None)
        nearest, score = self.labels[self.winner], float(self.scores[self.winner])
        second = self.best[1] if len(self.best) > 1 else None
        return MemoryMatch(
            label=nearest if score >= float(self.parameters["min_score"] or 0) else None,
            score=score,
            runner_up=None if second is None else self.labels[second],
            runner_up_score=0.0 if second is None else float(self.scores[second]),
            angle_deg=float(self.angles_deg[self.winner]),
            mirrored=bool(self.mirrored[self.winner]),
            nearest=nearest,
        )

    def summary(self) -> dict[str, object]:
        rounded = {"score": round(self.match.score, 3), "angle_deg": round(self.match.angle_deg, 1)}
        return {name: value for name, value in asdict(self.match).items() if "runner_up" not in name} | rounded

    def table(self) -> Table:
        """Each label's best example, the best first."""
        rows = np.array(best_of_each_label(self.labels, self.scores, self.winner, len(self.labels)), np.int64)
        return {
            "label": np.array([self.labels[row].replace("\0", r"\x00") for row in rows], object),  # CSV has no NUL
            "score": self.scores[rows].round(4),
            "angle_deg": self.angles_deg[rows].round(1),
            "mirrored": self.mirrored[rows],
            "example": rows,
        }

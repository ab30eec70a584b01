"""What `recognize` returns."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Match:
    """A blank image matches nothing: its label is None and its score 0."""

    label: str | None
    score: float
    runner_up: str | None  # the best other label
    runner_up_score: float


@dataclass(frozen=True)
class MemoryMatch(Match):
    """A memory's match. Its label is also None for an unknown shape, whose score is below `min_score`.

    The image shows the example mirrored left to right, if `mirrored`, and then turned anticlockwise by `angle_deg`.
    """

    angle_deg: float  # from -180 to 180
    mirrored: bool
    nearest: str | None  # the best label, however low its score

"""What is timed."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from skimage import data, filters, transform

from bridge.core.activity import Array, Shape
from bridge.core.sizing import largest_side
from bridge.networks.signature.parameters import MIN_RINGS
from spikevision.catalogue import look_up
from spikevision.memory_limit import LIMIT_BYTES, brian2_bytes

PAPERS_NETWORKS = ("edges", "corners", "segment", "symmetry", "signature")  # the others time themselves
MOST_ARMS, MOST_RINGS = 4000, 2000  # that `signature` takes


@dataclass(frozen=True)
class Workload:
    network: str
    label: str
    image: Array
    options: dict[str, Any] = field(default_factory=dict)


def photo(height: int = 480, width: int = 640) -> Array:
    """scikit-image's motorcycle, mirrored outwards where it is too small."""
    picture = data.stereo_motorcycle()[0][:480, :640]
    missing = (0, max(height - 480, 0)), (0, max(width - 640, 0)), (0, 0)
    return np.ascontiguousarray(np.pad(picture, missing, "symmetric")[:height, :width])


def checkerboard(height: int, width: int) -> Array:
    return np.asarray(np.indices((height, width)).sum(axis=0) % 2 == 0)


def coins() -> Workload:
    picture = transform.resize(data.coins(), (512, 512))
    return Workload("segment", "coins, 512×512", picture > filters.threshold_otsu(picture))


def _most_that_brian2_holds(network: str, job_of: Callable[[int], tuple[Shape, dict[str, Any]]]) -> int:
    """The largest size that the `brian2` backend admits. `job_of` gives that size's image shape and options."""
    blueprint = look_up(network).blueprint()

    def fits(size: int) -> bool:
        shape, options = job_of(size)
        changes = dict(options)
        params = blueprint.parameters.from_preset(changes.pop("preset", None), **changes)
        return brian2_bytes(*blueprint.brian2_size(shape, params)) <= LIMIT_BYTES

    return largest_side(fits)


def _largest_square(network: str, what: str, picture: Callable[[int], Array], **options: Any) -> Workload:
    side = _most_that_brian2_holds(network, lambda side: ((side, side), options))
    return Workload(network, f"{side}×{side} {what}", picture(side), options)


def _horse(side: int) -> Array:
    """One object: Brian2 takes a step for each pixel that a wave travels, so many objects would take it minutes."""
    return np.asarray(transform.resize(~data.horse(), (side, side), order=0))


def _camera(top: int, left: int, side: int) -> Array:
    return np.ascontiguousarray(data.camera()[top : top + side, left : left + side])


def _largest_disc() -> Workload:
    """A picture of any size lands on the same disc, so here the disc grows."""
    from experiments.shapes import catalogue  # it needs Matplotlib, which would count in each measured peak

    def options(rings: int) -> dict[str, Any]:
        return {"preset": "paper", "arms": MOST_ARMS, "rings": min(max(rings, MIN_RINGS), MOST_RINGS)}

    rings = min(_most_that_brian2_holds("signature", lambda rings: ((200, 200), options(rings))), MOST_RINGS)
    return Workload("signature", f"{MOST_ARMS} arms of {rings} relays, paper", catalogue(6, 0)[5], options(rings))


def _hodgkin_huxley() -> Workload:
    """Not the largest, which would take Brian2 half an hour. Both sides' times grow with the pixels."""
    options = {"preset": "paper", "neuron": "hodgkin_huxley"}
    return Workload("edges", "128×128 photo, paper, Hodgkin-Huxley", _camera(100, 200, 128), options)


AGAINST_BRIAN2: dict[str, Callable[[], Workload]] = {
    "edges": partial(_largest_square, "edges", "photo, paper", lambda side: photo(side, side), preset="paper"),
    "hodgkin-huxley": _hodgkin_huxley,
    "corners": partial(_largest_square, "corners", "photo", partial(_camera, 120, 220)),
    "segment": partial(_largest_square, "segment", "horse", _horse),
    "symmetry": partial(_largest_square, "symmetry", "photo", partial(_camera, 110, 220)),
    "signature": _largest_disc,
}

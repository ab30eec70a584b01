"""Time calls as a user's program makes them. It uses only public names, so that it runs under any release."""

import json
import sys
import time
from collections.abc import Callable
from functools import partial
from statistics import median
from typing import Any

import numpy as np
from skimage import color, feature

import spikevision as sv

CALLS_PER_TURN = 4


def _turn(call: Callable[[], object], calls: int) -> list[float]:
    """The first of several is left out: it meets caches that the last turn has filled with other things."""
    times = []
    for _ in range(calls):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return times[1:] or times


def timed(
    name: str, picture: str, turns: int, frames: int, options: dict[str, Any] | None = None, function: str | None = None
) -> dict[str, float]:
    """Median seconds of a warm frame. With `function`, also of that function and of scikit-image's Canny.

    They take turns, so that the machine's changes of pace meet all alike.
    """
    image, options = np.load(picture), options or {}
    grey = color.rgb2gray(image)
    times: dict[str, list[float]] = {"warm": [], "function": [], "canny": []}
    for _ in range(turns):
        network: Any = sv.Network(name, **options)
        with network:
            network(image[:32, :32])
            times["warm"] += _turn(partial(network, image), frames)
        if function:
            times["function"] += _turn(partial(getattr(sv, function), image, **options), CALLS_PER_TURN)
            times["canny"] += _turn(partial(feature.canny, grey), CALLS_PER_TURN)
    return {what: median(taken) for what, taken in times.items() if taken}


if __name__ == "__main__":
    print(json.dumps(timed(**json.loads(sys.argv[1]))))

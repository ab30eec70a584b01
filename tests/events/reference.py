"""The filter and the surface as docs/events.md describes them, in plain loops that use none of the product's code."""

from collections import defaultdict
from itertools import product
from math import exp


def passing(events, width, height, threshold, tau_ms, quiet_ms):
    """Whether each (x, y, t, p) passes. Potentials are in 4096ths of an event."""
    by_step, v, last_step, passed = defaultdict(list), defaultdict(int), {}, []
    for x, y, t, p in events:
        by_step[(t - events[0][2]) // 1000].append((x, y, p))
    for step in range(max(by_step) + 1):
        for neuron in v:
            v[neuron] = v[neuron] * round(65536 * exp(-1 / tau_ms)) // 65536
        for x, y, p in set(by_step[step]):
            if step - last_step.get((x, y, p), -quiet_ms) >= quiet_ms:
                for near_x, near_y in product((x - 1, x, x + 1), (y - 1, y, y + 1)):
                    if (near_x, near_y) != (x, y) and 0 <= near_x < width and 0 <= near_y < height:
                        v[near_x, near_y, p] = min(v[near_x, near_y, p] + 4096, 65535)
            last_step[x, y, p] = step
        passed += [v[neuron] >= round(4096 * threshold) for neuron in by_step[step]]
    return passed


def surface(events, depth, expiry_events):
    """The set of (x, y) after all the events. Weights are in thirds of an event."""
    weights, latest = [], {}

    def weight_since(pixel, reach):
        later = zip(events[latest[pixel] + 1 :], weights[latest[pixel] + 1 :], strict=False)
        return sum(weight for (x, y, _, _), weight in later if max(abs(x - pixel[0]), abs(y - pixel[1])) <= reach)

    for index, (x, y, _, p) in enumerate(events):
        repeats = (x, y) in latest and events[latest[x, y]][3] == p and weight_since((x, y), 2) < 3 * 5
        weights.append(1 if repeats else 3)
        latest[x, y] = index
    return {at for at in latest if weight_since(at, 2) < 3 * depth and weight_since(at, 10**6) < 3 * expiry_events}

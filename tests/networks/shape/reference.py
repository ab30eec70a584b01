"""The shape memory from docs/shape.md, in plain loops, with none of the product's wiring."""

from math import ceil, exp, sqrt

import numpy as np


def pooled(count, inputs_each, sigma, place_of, wraps):
    def bell(neuron, given):
        apart = abs(place_of(given) - neuron)
        return exp(-0.5 * ((min(apart, count - apart) if wraps else apart) / sigma) ** 2)

    rows = [[bell(neuron, given) for given in range(count * inputs_each)] for neuron in range(count)]
    largest = max(map(sum, rows))
    return [[round(40 * value / largest) for value in row] for row in rows]


def pattern(sensors, sectors, bins, levels):
    discs, rings, arms = sensors.shape
    by_sector = pooled(sectors, arms // sectors, 0.7, lambda arm: arm * sectors / arms, wraps=True)
    by_bin = pooled(bins, rings // bins, 0.45, lambda ring: (ring + 0.5) * bins / rings - 0.5, wraps=False)
    thresholds = [ceil(1600 * 0.65 * ((level + 0.5) / levels) ** (1 / 0.35)) for level in range(levels)]
    sent = np.zeros((discs, bins, sectors), int)
    for disc, time_bin, sector in np.ndindex(sent.shape):
        count = sum(by_bin[time_bin][ring] * by_sector[sector][arm] for ring, arm in np.argwhere(sensors[disc]))
        sent[disc, time_bin, sector] = round(8 * sqrt((time_bin + 0.5) / bins)) * sum(count >= t for t in thresholds)
    return sent


def posed(example, sectors_turned, mirrored):
    """A pattern, or weights, as they would be for the picture mirrored and then turned."""
    discs, _, sectors = example.shape
    moved = np.empty_like(example)
    for disc, sector in np.ndindex(discs, sectors):
        hand = -1 if mirrored else 1
        moved[hand * disc % discs, :, (hand * sector + sectors_turned) % sectors] = example[disc, :, sector]
    return moved


def cosine(one, other):
    one, other = (each - 0.2 * each.mean(axis=2, keepdims=True) - 0.35 * each.mean() for each in (one, other))
    return (one * other).sum() / sqrt((one**2).sum() * (other**2).sum())


def best_cosine(query, example):
    poses = [(turn, mirrored) for turn in range(example.shape[2]) for mirrored in (False, True)]
    return max(cosine(query, posed(example, *pose)) for pose in poses)

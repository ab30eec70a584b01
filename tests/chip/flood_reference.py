"""What the levelled wave sheet means, with sets of pixels and none of its wiring."""

import numpy as np


def beside(pixel):
    row, column = pixel
    return [(row - 1, column), (row, column - 1), (row, column + 1), (row + 1, column)]


def flooded(gate, lead, levels, spacing=1):
    """The labels. Each level lets the waves run, and then gives each leader that they missed its own."""
    label, hop_of, hop = {}, {}, 0

    def run_waves(level):
        nonlocal hop
        waiting = {pixel for pixel in np.ndindex(gate.shape) if gate[pixel] <= level and pixel not in label}
        while front := [pixel for pixel in waiting if any(near in label for near in beside(pixel))]:
            hop += 1
            for pixel in front:
                label[pixel] = label[min((near for near in beside(pixel) if near in hop_of), key=hop_of.get)]
            hop_of.update(dict.fromkeys(front, hop))
            waiting -= set(front)

    count = 0
    for level in range(levels):
        run_waves(level)
        for row, column in np.argwhere(lead <= level).tolist():
            pixel = row * spacing, column * spacing
            if gate[pixel] <= level and pixel not in label:
                count, hop = count + 1, hop + 1
                label[pixel], hop_of[pixel] = count, hop
                run_waves(level)
    labels = np.zeros(gate.shape, int)
    for pixel, number in label.items():
        labels[pixel] = number
    return labels

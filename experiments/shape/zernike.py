"""The baseline: magnitudes of Zernike moments, of the very field that the network's sensors see."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import cv2
import numpy as np

from bridge.core.activity import Array
from bridge.networks.shape.framing import field_of_attention
from bridge.networks.shape.parameters import ShapeParameters
from experiments.signature.moments import SIDE, zernike_basis

ORDERS = (8, 12, 16, 20, 24, 30)
POWERS = (1.0, 0.75, 0.5)


class Setting(NamedTuple):
    order: int
    power: float  # of the magnitudes, before their cosine is taken


SETTINGS = [Setting(*each) for each in product(ORDERS, POWERS)]


def magnitudes(pictures: Sequence[Array]) -> Array:
    """Pictures × moments, up to the highest order, the lowest orders first."""
    fields = np.zeros((len(pictures), SIDE * SIDE), np.float32)
    for row, picture in zip(fields, pictures, strict=True):
        if field := field_of_attention(picture, ShapeParameters()):
            row[:] = cv2.resize(field.contrast, (SIDE, SIDE), interpolation=cv2.INTER_AREA).ravel()
    return np.asarray(abs(fields @ zernike_basis(max(ORDERS)).T.astype(np.complex64)))


def similarity(queries: Array, examples: Array, setting: Setting) -> Array:
    count = sum(order // 2 + 1 for order in range(setting.order + 1))

    def of_unit_length(moments: Array) -> Array:
        rows = moments[:, :count] ** setting.power
        return np.asarray(rows / np.linalg.norm(rows, axis=1, keepdims=True).clip(min=1e-12))

    return np.asarray(of_unit_length(queries) @ of_unit_length(examples).T)

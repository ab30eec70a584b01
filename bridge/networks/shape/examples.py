"""What a memory holds."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps

from bridge.core.activity import Array
from bridge.core.parameters import Value
from bridge.imaging.colour import grey
from bridge.networks.shape.parameters import ShapeParameters
from bridge.networks.shape.weights import learnt_weights

THUMBNAIL_PX = 48


@dataclass(frozen=True, eq=False)
class Examples:
    labels: tuple[str, ...]
    weights: NDArray[np.int8]  # examples × discs × bins × sectors
    thumbnails: NDArray[np.uint8]  # examples × THUMBNAIL_PX × THUMBNAIL_PX, for the figure
    preset: str
    parameters: Mapping[str, Value]  # that they were learnt with: all but `memory`

    @classmethod
    def learnt(cls, shown: Sequence[tuple[str, Array, Array]], preset: str, params: ShapeParameters) -> "Examples":
        """Learn the examples, each shown as its label, its pattern and its thumbnail."""
        labels, patterns, thumbnails = zip(*shown, strict=True)
        parameters = {name: value for name, value in vars(params).items() if name != "memory"}
        return cls(labels, np.stack(list(map(learnt_weights, patterns))), np.stack(thumbnails), preset, parameters)

    @cached_property
    def labels_json(self) -> str:
        """NumPy's text arrays drop trailing NULs, and pad every label to the longest."""
        return json.dumps(self.labels)

    @cached_property
    def digest(self) -> str:
        digest = hashlib.sha256(self.labels_json.encode())
        for array in (self.weights, self.thumbnails):
            digest.update(np.ascontiguousarray(array).data)
        return digest.hexdigest()

    def after(self, earlier: "Examples") -> "Examples":
        return replace(
            self,
            labels=earlier.labels + self.labels,
            weights=np.concatenate([earlier.weights, self.weights]),
            thumbnails=np.concatenate([earlier.thumbnails, self.thumbnails]),
        )

    def only(self, chosen: Array) -> "Examples":
        labels = tuple(self.labels[index] for index in chosen)
        return replace(self, labels=labels, weights=self.weights[chosen], thumbnails=self.thumbnails[chosen])


def thumbnail(image: Array) -> Array:
    """The whole picture in grey, padded to a square with its first pixel's shade."""
    picture = Image.fromarray(grey(image))
    size = [max(1, round(side * THUMBNAIL_PX / max(picture.size))) for side in picture.size]
    small = np.rint(255 * np.asarray(picture.resize((size[0], size[1]), Image.Resampling.BOX))).astype(np.uint8)
    return np.asarray(ImageOps.pad(Image.fromarray(small), (THUMBNAIL_PX, THUMBNAIL_PX), color=int(small[0, 0])))

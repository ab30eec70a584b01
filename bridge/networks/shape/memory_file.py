"""A memory's `.npz` file, which docs/shape.md describes."""

import json
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from bridge.core.errors import InputError, SpikevisionError, one_line
from bridge.networks.shape.examples import THUMBNAIL_PX, Examples
from bridge.networks.shape.parameters import ShapeParameters
from bridge.networks.shape.weights import LARGEST_WEIGHT, longest_weights

FORMAT_VERSION = 1
KIND = "memory"


def write_examples(examples: Examples, file: BinaryIO) -> None:
    np.savez_compressed(
        file,
        format_version=FORMAT_VERSION,
        kind=KIND,
        network="shape",
        preset=examples.preset,
        parameters=json.dumps(dict(examples.parameters)),
        labels=examples.labels_json,
        weights=examples.weights,
        thumbnails=examples.thumbnails,
    )


def holds_memory(stored: Mapping[str, Any]) -> bool:
    return "kind" in stored and str(stored["kind"]) == KIND


def _require(holds: object, fault: str) -> None:
    if not holds:
        raise InputError(f"the memory is damaged: {fault}")


def restore_examples(stored: Mapping[str, Any]) -> Examples:
    if not holds_memory(stored):
        raise InputError("it is not a memory; `spikevision learn` makes one")
    if (version := int(stored["format_version"])) > FORMAT_VERSION:
        raise InputError(f"it has format {version}, and this spikevision reads up to {FORMAT_VERSION}; upgrade it")
    preset, parameters = ShapeParameters.preset_named(str(stored["preset"])), json.loads(stored["parameters"].item())
    _require(set(parameters) == set(ShapeParameters.specs()) - {"memory"}, "its parameters are not those of shape")
    params = ShapeParameters(**parameters)

    labels, weights, thumbnails = json.loads(stored["labels"].item()), stored["weights"], stored["thumbnails"]
    _require(isinstance(labels, list) and {type(label) for label in labels} == {str}, "its labels are no list of text")
    for name, array, dtype, shape in (
        ("weights", weights, np.int8, params.pattern_shape),
        ("thumbnails", thumbnails, np.uint8, (THUMBNAIL_PX, THUMBNAIL_PX)),
    ):
        _require(array.dtype == dtype and array.shape == (len(labels), *shape), f"its {name} do not suit the rest")
    squares = np.einsum("edbs,edbs->e", weights, weights, dtype=np.int32)
    is_in_range = weights.min() >= -LARGEST_WEIGHT and squares.max() <= longest_weights(params.features) ** 2
    _require(is_in_range, "its weights are larger than learning makes them")
    return Examples(tuple(labels), weights, thumbnails, preset, {name: getattr(params, name) for name in parameters})


def read_examples(path: Path) -> Examples:
    try:
        if not path.is_file():
            raise InputError(
                "it is not a file; `spikevision learn` makes a memory" if path.exists() else "no such file"
            )
        with path.open("rb") as file:
            if not zipfile.is_zipfile(file):
                raise InputError("it is not a .npz file, or is truncated")
            file.seek(0)
            with np.load(file, allow_pickle=False) as stored:
                return restore_examples(stored)
    except SpikevisionError as error:
        raise InputError(f"{path}: {error}") from error
    except PermissionError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    except Exception as error:
        raise InputError(f"{path} is damaged ({one_line(error)})") from error

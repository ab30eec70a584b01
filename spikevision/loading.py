"""Read stored results and memories."""

import json
import os
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from bridge.core.activity import Spikes
from bridge.core.errors import InputError, SpikevisionError, naming_shortages, one_line
from bridge.core.result import Result
from bridge.networks.shape.memory_file import holds_memory, restore_examples
from spikevision.catalogue import look_up
from spikevision.events.results import RECORDING_FORMAT_VERSION, RecordingResults
from spikevision.learning import Memory
from spikevision.presenting import ResultPresenter
from spikevision.reading.paths import check_file
from spikevision.storage import ORIGIN


def _restore(stored: Mapping[str, Any]) -> Result:
    if "format_version" not in stored:
        raise InputError("it is not a spikevision result")
    if (version := int(stored["format_version"])) > RECORDING_FORMAT_VERSION:
        raise InputError(
            f"it has format {version}, and this spikevision reads up to {RECORDING_FORMAT_VERSION}; upgrade it"
        )
    kind: type[Result] = look_up(stored["network"].item()).blueprint().result
    fields = {name: stored[name] for name in (*ORIGIN, *kind.own_fields())}
    layers: dict[str, dict[str, Any]] = {}
    for key in stored:
        if key.startswith("spikes/"):
            _, layer, name = key.split("/")
            layers.setdefault(layer, {})[name] = stored[key]
    return kind(
        **{name: array if array.ndim else array.item() for name, array in fields.items()},
        parameters=json.loads(stored["parameters"].item()),
        time_us=int(stored["time_us"]) if "time_us" in stored else None,
        spikes={layer: Spikes(**arrays) for layer, arrays in layers.items()},
        _presenter=ResultPresenter(),
    )


@naming_shortages()
def load(path: str | os.PathLike[str]) -> Any:
    """Read a `.npz`: a result as its Python function returns it, a recording's results, or a memory."""
    check_file(Path(path))
    try:
        if not zipfile.is_zipfile(path):
            raise InputError("it is not a .npz file, or is truncated")
        with np.load(path, allow_pickle=False) as stored:
            if holds_memory(stored):
                return Memory(restore_examples(stored))
            if stored.get("format_version") == RECORDING_FORMAT_VERSION:
                return RecordingResults(Path(path), Path(path).read_bytes(), _restore)
            return _restore(stored)
    except SpikevisionError as error:
        raise InputError(f"{path}: {error}") from error
    except Exception as error:
        raise InputError(f"{path} is damaged ({one_line(error)})") from error

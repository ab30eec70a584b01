"""A network that stays live for many frames."""

import threading
from collections.abc import Iterable, Iterator
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from bridge.activity import Array, Probe
from bridge.images import Reading
from bridge.parameters import DEFAULT_PRESET
from spikevision.backends import open_backend
from spikevision.catalogue import look_up
from spikevision.reading import read_input, read_inputs


class Network:
    """One network on one backend. Call it with an array or a path, as often as you like.

    The runtime starts with the first frame and stays up until `close`, or the end of a `with` block.
    `record` keeps every layer's spikes in each result. `value_range` and `bands` say how to read
    images whose meaning is not evident. Other keywords, `seed` among them, are parameters.
    """

    def __init__(
        self,
        name: str,
        /,
        *,
        backend: str = "lava",
        preset: str = DEFAULT_PRESET,
        record: bool = False,
        value_range: tuple[float, float] | None = None,
        bands: tuple[int, ...] | None = None,
        **parameters: Any,
    ) -> None:
        entry = look_up(name)
        if parameters.get("seed", 0) is None:
            del parameters["seed"]
        self._params = entry.parameters.from_preset(preset, **parameters)
        self._reading = Reading(value_range, bands)
        self._backend = open_backend(backend, entry, self._params)
        self._blueprint = entry.blueprint
        feeder = self._blueprint.feeder(self._params)
        self._feeder = Network(feeder[0], preset=feeder[1], backend=backend) if feeder else None
        self._probe = Probe(spikes=bool(record))
        self._origin: dict[str, Any] = {"network": name, "backend": backend, "preset": preset}
        self._one_at_a_time = threading.Lock()

    def __call__(self, image: Any) -> Any:
        return self._run(read_input(image, self._params, self._reading))

    def stream(self, frames: "str | PathLike[str] | Iterable[Any]") -> Iterator[Any]:
        """A result for each frame of a video, GIF, multi-page TIFF or iterable, in constant memory."""
        if isinstance(frames, str | PathLike):
            return map(self._run, read_inputs(Path(frames), self._params, self._reading))
        return map(self, frames)

    def _encode(self, image: Array) -> Array:
        if self._feeder is None or image.dtype == bool:
            return self._blueprint.encode(image, self._params)
        return self._blueprint.encode_fed(image, self._feeder._run(image), self._params)

    def _run(self, image: Array) -> Any:
        self._backend.admit(image)
        stimulus = self._encode(image)
        with self._one_at_a_time:
            activity = self._backend.run(stimulus, self._probe)
        return replace(
            self._blueprint.decode(activity, stimulus, self._params),
            parameters=dict(vars(self._params)),
            steps=activity.steps,
            spikes=activity.spikes,
            **self._origin,
        )

    def close(self) -> None:
        self._backend.close()
        if self._feeder:
            self._feeder.close()

    def __enter__(self) -> "Network":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

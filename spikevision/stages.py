"""The way of one picture through a network: read, encode, run on a backend, decode."""

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Generic

from bridge.core.activity import Array, ImageLike, Probe
from bridge.core.advice import Adviser
from bridge.core.blueprint import Blueprint
from bridge.core.errors import naming_shortages
from bridge.core.locks import ForkSafeLock
from bridge.core.notes import collecting
from bridge.core.parameters import Parameters
from bridge.core.result import R, Result
from bridge.imaging.images import Reading
from spikevision.backends import Backend, open_backend
from spikevision.catalogue import look_up
from spikevision.presenting import ResultPresenter
from spikevision.reading import read_input
from spikevision.settings import EVENT_PRESET, EVENT_SPECS, split_settings


class Stages(Generic[R]):
    """The inside of a `Network`, with the same arguments. Cross-checks and batches call the stages one by one."""

    def __init__(
        self,
        name: str,
        /,
        *,
        backend: str = "lava",
        preset: str | None = None,
        record: bool = False,
        value_range: tuple[float, float] | None = None,
        bands: int | Sequence[int] | None = None,
        **parameters: object,
    ) -> None:
        self.declaration = look_up(name)
        self.preset: str = self.declaration.parameters.preset_named(preset)
        self.params: Parameters
        self.params, self.event_params = split_settings(self.declaration.parameters, preset, parameters)
        self.blueprint: Blueprint[Parameters, R] = self.declaration.blueprint()
        self.reading = Reading(value_range, bands)  # type: ignore[arg-type]  # Reading takes any sequence
        self._backend, self._backend_pid = open_backend(backend, self.declaration, self.params), os.getpid()
        self._record = bool(record)
        self.adviser = Adviser(
            self.blueprint, self.params, preset, [name for name in parameters if name in EVENT_SPECS]
        )
        # The keywords that make a copy. They hold checked values, so a copy gets a memory itself and not its path.
        self.settings: dict[str, Any] = {"backend": backend, "preset": preset, "record": self._record}
        self.settings |= vars(self.reading) | {
            name: getattr(self.params, name, parameters[name]) for name in parameters
        }
        self._one_at_a_time = ForkSafeLock()
        self._event_twin: Stages[R] | None = None
        self._feeder: Stages[Result] | None = None
        if feeder := self.blueprint.feeder(self.params):
            self._feeder = Stages(feeder.network, preset=feeder.preset, backend=backend)

    @property
    def backend(self) -> Backend:
        """This process's own. A forked child inherits the parent's channels, and must neither use nor close them."""
        with self._one_at_a_time:
            if self._backend_pid != os.getpid():
                self._backend = open_backend(self._backend.name, self.declaration, self.params)
                self._backend_pid = os.getpid()
            return self._backend

    def read(self, source: ImageLike) -> Array:
        return read_input(source, self.params, self.reading)

    def encode(self, image: Array) -> Array:
        self.adviser.look_at(image)
        if self._feeder is None or image.dtype == bool:
            return self.blueprint.encode(image, self.params)
        return self.blueprint.encode_fed(image, self._feeder.run(image), self.params)

    @naming_shortages()
    def run(self, image: Array, keep_image: bool = False) -> R:
        """From an image that has been read to its result."""
        self.backend.admit(image)
        stimulus = self.encode(image)
        with self._one_at_a_time:
            activity = self.backend.run(stimulus, Probe(spikes=self._record))
        return replace(
            self.blueprint.placed(self.blueprint.decode(activity, stimulus, self.params), image.shape, self.params),
            network=self.declaration.name,
            backend=self.backend.name,
            preset=self.preset,
            parameters=dict(vars(self.params)),
            steps=activity.steps,
            spikes=activity.spikes,
            _presenter=ResultPresenter(self.reading, image if keep_image else None),
        )

    def for_recordings(self) -> "Stages[R]":
        """These, or if the user chose no preset, their twin with the preset for events. It closes with these."""
        if self.settings["preset"] is not None or EVENT_PRESET not in self.declaration.parameters.PRESETS:
            return self
        if self._event_twin is None:
            own = {name: value for name, value in self.settings.items() if name in self.params.specs()}
            with collecting():
                if self.params.from_preset(EVENT_PRESET, **own) == self.params:  # as when a memory brings its own
                    return self
            settings: dict[str, Any] = {**self.settings, "preset": EVENT_PRESET}
            self._event_twin = Stages(self.declaration.name, **settings)
        return self._event_twin

    def close(self) -> None:
        self.backend.close()
        for inner in (self._feeder, self._event_twin):
            if inner:
                inner.close()

    def __enter__(self) -> "Stages[R]":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

"""A network that stays live for many frames."""

import os
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, TypeVar
from weakref import WeakSet

import numpy as np

from bridge.core.activity import Array, ImageLike, Probe
from bridge.core.advice import Adviser
from bridge.core.blueprint import Blueprint
from bridge.core.errors import InputError, RunError, naming_shortages
from bridge.core.locks import ForkSafeLock
from bridge.core.notes import collecting, tell
from bridge.core.parameters import Parameters
from bridge.core.result import R, Result
from bridge.imaging.images import Reading
from spikevision.backends import Backend, open_backend
from spikevision.catalogue import look_up
from spikevision.overlap import map_beside
from spikevision.presenting import ResultPresenter, in_notebook
from spikevision.reading import read_each, read_input, read_inputs
from spikevision.reading.events import Recording
from spikevision.reading.files import is_numpy_file
from spikevision.recordings import READING_SETTINGS, is_recording, open_recording, peeked
from spikevision.settings import EVENT_PRESET, EVENT_SPECS, split_settings

if TYPE_CHECKING:
    from bridge.events.frame import EventFrame

AnyNetwork = TypeVar("AnyNetwork", bound="Network[Any]")


class Network(Generic[R]):
    """One network on one backend. Call it with an array or a path, as often as you like.

    The runtime starts with the first frame and stays up until `close`, or the end of a `with` block. A forked child
    starts a runtime of its own, and a Network pickles by its settings, so workers and data loaders can share one.

    Arguments:
        name: a network, such as "edges"; `spikevision --help` lists them.
        backend: lava, brian2, loihi2-fast, loihi2-sim or loihi2.
        preset: a named set of parameters; by default the network's first.
        record: keep every layer's spikes in each result.
        value_range: the values of black and white, for an image whose range is not evident.
        bands: one band, or red, green and blue, of a many-band image, counted from 1.

    Other keywords are the network's parameters, which the help of its function lists, as in `help(detect_edges)`,
    and those for event recordings, such as frame_us, sensor_width and sensor_height.

    Example:
        with spikevision.Network("corners", min_votes=5) as network:
            points = network(skimage.data.camera()).points
    """

    @naming_shortages()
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
        self._adviser = Adviser(self.blueprint, self.params, preset)
        given = {name: getattr(self.params, name, value) for name, value in parameters.items()}
        self._settings = {"backend": backend, "preset": preset, "record": self._record, **vars(self.reading), **given}
        self._only_for_events = [name for name in parameters if name not in vars(self.params)]
        self._for_recordings: Network[R] | None = None
        self._unfinished: WeakSet[Generator[tuple[Array, R], None, None]] = WeakSet()  # each holds a filter's runtime
        self._one_at_a_time = ForkSafeLock()
        self._feeder: Network[Result] | None = None
        if feeder := self.blueprint.feeder(self.params):
            self._feeder = Network(feeder.network, preset=feeder.preset, backend=backend)

    def __call__(self, image: ImageLike) -> R:
        network = self.for_recordings() if self.takes_as_one_picture(image) else self
        return network.run(network.read(image), keep_image=in_notebook())

    def stream(self, frames: str | PathLike[str] | Iterable[ImageLike]) -> Iterator[R]:
        """A result for each frame of a video, GIF, multi-page TIFF or iterable, in constant memory.

        An event recording may be a path, a structured array, or its chunks. It gives a result every `frame_us`, with
        its `time_us`. Unless you chose a preset, the network's preset "events" runs it.
        """
        if isinstance(frames, str | PathLike):
            return self._stream_file(Path(frames))
        return self._stream_items(frames)

    def _stream_file(self, path: Path) -> Iterator[R]:
        with naming_shortages():
            if self.is_recording(path):
                yield from self._stream_recording(path)
            else:
                yield from map(self.run, read_inputs(path, self.params, self.reading))

    def _stream_items(self, items: Iterable[ImageLike]) -> Iterator[R]:
        with naming_shortages():
            items, telling_part = peeked(items)
            if self.is_recording(telling_part, is_chunk=telling_part is not items):
                yield from self._stream_recording(items)
            else:
                yield from map(self.run, read_each(items, self.params, self.reading))

    def _stream_recording(self, source: object) -> Iterator[R]:
        with closing(self.follow(open_recording(source, self.event_params))) as moments:
            self._unfinished.add(moments)
            for _, result in moments:
                yield result
                if moments not in self._unfinished:
                    raise RunError("the network was closed in the middle of this recording")

    def close(self) -> None:
        while self._unfinished:
            with suppress(ValueError):  # another thread is inside it, and ends it after this frame
                self._unfinished.pop().close()
        self.backend.close()
        if self._feeder:
            self._feeder.close()
        if self._for_recordings:
            self._for_recordings.close()

    def __enter__(self: AnyNetwork) -> AnyNetwork:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __reduce__(self) -> tuple[object, ...]:
        own_state = {name: value for name, value in vars(self).items() if name not in _REBUILT}
        return _rebuilt, (type(self), self.declaration.name, self._settings), own_state

    # The stages of a call, which cross-checks, batches and benchmarks take one by one.

    @property
    def backend(self) -> Backend:
        """This process's own. A forked child inherits the parent's channels, and must neither use nor close them."""
        with self._one_at_a_time:
            if self._backend_pid != os.getpid():
                self._backend = open_backend(self._backend.name, self.declaration, self.params)
                self._backend_pid = os.getpid()
            return self._backend

    @naming_shortages()
    def read(self, source: ImageLike) -> Array:
        if self.takes_as_one_picture(source):
            return self._picture_of_recording(source)
        return read_input(source, self.params, self.reading)

    def takes_as_one_picture(self, source: object) -> bool:
        """Whether these are events, of which `read` makes one picture."""
        if not self.declaration.takes_whole_recordings or self.params.takes_stack:
            return False
        if isinstance(source, str | PathLike):
            return self.is_recording(Path(source))
        return self.is_recording(source, is_chunk=isinstance(source, np.ndarray))

    def _picture_of_recording(self, source: object) -> Array:
        from spikevision.whole_recordings import whole_picture

        recording, view = open_recording(source, self.event_params), self.declaration.event_view()
        picture, is_from_frames = whole_picture(recording, view, self.event_params, self.backend.name)
        for name in self._only_for_events:
            if name not in READING_SETTINGS and not is_from_frames:
                tell(f"{name} has no effect, because so small a thing is pictured without the filter or any frames")
        self._advise_on_recording(picture)
        return picture

    def _advise_on_recording(self, image: Array) -> None:
        """The blueprint sees only the image, so it cannot know that the settings for events have had their effect."""
        self._only_for_events.clear()
        with collecting() as notes:
            self._adviser.look_at(image)
        for note in notes:
            if note.split()[0] not in EVENT_SPECS:
                tell(note)

    def is_recording(self, source: object, is_chunk: bool = False) -> bool:
        """Whether these are events, to be run a frame at a time."""
        keeps_whole = self.params.TAKES_EVENTS and self.preset != EVENT_PRESET
        return is_recording(source) and not (keeps_whole and (is_chunk or is_numpy_file(source)))

    def for_recordings(self) -> "Network[R]":
        """This one, or if the user chose no preset, its twin with the preset for events."""
        if self._settings["preset"] is not None or EVENT_PRESET not in self.declaration.parameters.PRESETS:
            return self
        if self._for_recordings is None:
            settings: dict[str, Any] = {**self._settings, "preset": EVENT_PRESET}
            own = {name: value for name, value in settings.items() if name in self.params.specs()}
            with collecting():
                if self.params.from_preset(EVENT_PRESET, **own) == self.params:  # as when a memory brings its own
                    return self
            self._for_recordings = Network(self.declaration.name, **settings)
        return self._for_recordings

    def follow(self, recording: Recording) -> Generator[tuple[Array, R], None, None]:
        """What the network saw of each frame, and its result."""
        from spikevision.events.frames import event_frames

        view, network = self.declaration.event_view(), self.for_recordings()
        if network.params.takes_stack:
            raise InputError("a recording runs a frame at a time, but these parameters make several images one input")

        def seen(frame: "EventFrame") -> tuple[Array, int]:
            image = view(frame)
            network._advise_on_recording(image)
            return image, frame.time_us

        def run(moment: tuple[Array, int]) -> tuple[Array, R]:
            image, time_us = moment
            with collecting():  # notes on a frame that we made, such as its being blank, would come in hundreds
                return image, replace(network.run(image), time_us=time_us)

        with closing(event_frames(recording, recording.sensor, self.event_params, self.backend.name)) as frames:
            yield from map_beside(run, map(seen, frames))

    def encode(self, image: Array) -> Array:
        while self._only_for_events:
            tell(f"{self._only_for_events.pop(0)} has no effect, because the input is not run as an event recording")
        self._adviser.look_at(image)
        if self._feeder is None or image.dtype == bool:
            return self.blueprint.encode(image, self.params)
        return self.blueprint.encode_fed(image, self._feeder.run(image), self.params)

    @naming_shortages()
    def run(self, image: Array, keep_image: bool = False) -> R:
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


# What __init__ sets. Anything else in a Network belongs to a user's subclass, and is pickled as it is.
_REBUILT = (
    *("declaration", "preset", "params", "event_params", "blueprint", "reading"),
    *("_settings", "_only_for_events", "_for_recordings", "_unfinished"),
    *("_backend", "_backend_pid", "_record", "_adviser", "_one_at_a_time", "_feeder"),
)


def _rebuilt(kind: type[AnyNetwork], name: str, settings: dict[str, Any]) -> AnyNetwork:
    network = kind.__new__(kind)
    with collecting():  # the original has already advised on these settings
        Network.__init__(network, name, **settings)
    return network

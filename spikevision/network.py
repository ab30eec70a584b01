"""A network that stays live for many frames."""

from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import closing, suppress
from os import PathLike
from pathlib import Path
from typing import Any, Generic, TypeVar
from weakref import WeakSet

from bridge.core.activity import Array, ImageLike
from bridge.core.errors import RunError, naming_shortages
from bridge.core.notes import collecting
from bridge.core.result import R
from spikevision.events.opening import open_recording, peeked
from spikevision.events.running import follow, read_one, runs_by_frame, stages_for
from spikevision.presenting import in_notebook
from spikevision.reading import read_each, read_inputs
from spikevision.stages import Stages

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
        self._stages: Stages[R] = Stages(
            name, backend=backend, preset=preset, record=record, value_range=value_range, bands=bands, **parameters
        )
        self._unfinished: WeakSet[Generator[tuple[Array, R], None, None]] = WeakSet()  # each holds a filter's runtime

    @naming_shortages()
    def __call__(self, image: ImageLike) -> R:
        stages = stages_for(self._stages, image)
        return stages.run(read_one(stages, image), keep_image=in_notebook())

    def stream(self, frames: str | PathLike[str] | Iterable[ImageLike]) -> Iterator[R]:
        """A result for each frame of a video, GIF, multi-page TIFF or iterable, in constant memory.

        An event recording may be a path, a structured array, or its chunks. It gives a result every `frame_us`, with
        its `time_us`. Unless you chose a preset, the network's preset "events" runs it.
        """
        if isinstance(frames, str | PathLike):
            return self._stream_file(Path(frames))
        return self._stream_items(frames)

    def _stream_file(self, path: Path) -> Iterator[R]:
        stages = self._stages
        with naming_shortages():
            if runs_by_frame(stages, path):
                yield from self._stream_recording(path)
            else:
                yield from map(stages.run, read_inputs(path, stages.params, stages.reading, may_be_recording=False))

    def _stream_items(self, items: Iterable[ImageLike]) -> Iterator[R]:
        stages = self._stages
        with naming_shortages():
            items, sample = peeked(items)
            if runs_by_frame(stages, sample, is_one_input=sample is not items):
                yield from self._stream_recording(items)
            else:
                yield from map(stages.run, read_each(items, stages.params, stages.reading))

    def _stream_recording(self, source: object) -> Iterator[R]:
        with closing(follow(self._stages, open_recording(source, self._stages.event_params))) as moments:
            self._unfinished.add(moments)
            for _, result in moments:
                yield result
                if moments not in self._unfinished:
                    raise RunError("the network was closed in the middle of this recording")

    def close(self) -> None:
        """Stop the runtime. A later frame starts it again."""
        while self._unfinished:
            with suppress(ValueError):  # another thread is inside it, and ends it after this frame
                self._unfinished.pop().close()
        self._stages.close()

    def __enter__(self: AnyNetwork) -> AnyNetwork:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __reduce__(self) -> tuple[object, ...]:
        """By its settings, with whatever a user's subclass has added."""
        added = {name: value for name, value in vars(self).items() if name not in ("_stages", "_unfinished")}
        return _rebuilt, (type(self), self._stages.declaration.name, self._stages.settings), added


def _rebuilt(kind: type[AnyNetwork], name: str, settings: dict[str, Any]) -> AnyNetwork:
    network = kind.__new__(kind)
    with collecting():  # the original has already advised on these settings
        Network.__init__(network, name, **settings)
    return network

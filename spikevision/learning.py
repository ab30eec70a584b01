"""`learn`: a spiking memory from labelled images."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import chain, islice
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bridge.core.activity import Array, ImageLike
from bridge.core.errors import InputError, ParameterError, naming_shortages
from bridge.core.notes import collecting, tell
from bridge.core.parameters import Value
from bridge.imaging.images import holds_frames
from bridge.networks.shape.examples import Examples, thumbnail
from bridge.networks.shape.memory_file import read_examples, write_examples
from bridge.networks.shape.parameters import ShapeParameters
from bridge.networks.shape.result import ShapeResult
from spikevision.batch.inputs import images_in
from spikevision.events.running import read_one
from spikevision.reading.events import Recording, holds_events
from spikevision.settings import EVENT_PRESET
from spikevision.stages import Stages
from spikevision.storage import atomically, prepare_file

# A folder, or for each label an image, a folder, or several images.
Labelled = str | PathLike[str] | Mapping[Any, ImageLike | Iterable[ImageLike]]


class Lesson(NamedTuple):
    label: str
    image: ImageLike
    name: str  # for messages


def lessons_in_folder(folder: Path) -> list[Lesson]:
    """An image's label is its subfolder, or at the top level its stem."""
    if not folder.is_dir():
        raise InputError(f"the gallery {folder} is not a folder")
    parts = {path: path.relative_to(folder).parts for path in images_in(folder)}
    return [Lesson(below[0] if len(below) > 1 else path.stem, path, str(path)) for path, below in parts.items()]


def _images_given(given: Any) -> Iterable[Any]:
    if isinstance(given, str | PathLike):
        return images_in(Path(given)) if Path(given).is_dir() else [given]
    if isinstance(given, Recording):  # whose items are chunks
        return [given]
    is_several = holds_frames(np.shape(given)) if hasattr(given, "shape") else isinstance(given, Iterable)
    return given if is_several else [given]


def _lessons(gallery: Labelled) -> Iterator[Lesson]:
    if isinstance(gallery, str | PathLike):
        yield from lessons_in_folder(Path(gallery))
        return
    if not isinstance(gallery, Mapping):
        raise InputError(f"a gallery is a folder, or {{label: [images]}}; got {type(gallery).__name__}")
    for label, given in gallery.items():
        if label is None:
            raise InputError("None cannot be a label, since it stands for an unknown shape")
        number = 0
        for number, image in enumerate(_images_given(given), start=1):
            yield Lesson(
                str(label), image, str(image) if isinstance(image, str | PathLike) else f"{label!r}, image {number}"
            )
        if not number:
            tell(f"{label!r} has no images, so it is left out of the memory")


def _shown(stages: Stages[ShapeResult], lesson: Lesson) -> tuple[str, Array, Array] | None:
    """The label, the pond's pattern and a thumbnail; None for a blank image."""
    try:
        with collecting() as notes:
            image = read_one(stages, lesson.image)
            pattern = stages.run(image).pattern
    except InputError as error:
        if Path(lesson.name).name in str(error):
            raise
        raise InputError(f"{lesson.name}: {error}") from error
    for note in notes if pattern.any() else [*notes, "it shows no shape, so it is left out of the memory"]:
        tell(f"{lesson.name}: {note}")
    return (lesson.label, pattern, thumbnail(image)) if pattern.any() else None


def learn_lessons(
    lessons: Iterable[Lesson],
    known: Examples | None,
    options: dict[str, Any],
    advance: Callable[[], None] = lambda: None,
) -> Examples:
    """The lessons as examples, after those that are known. Settings that would not suit those are refused."""
    if "memory" in options:
        raise ParameterError("learn makes a new memory; to extend one, use memory.add, or the command's --add")
    if known:
        changes = {name: value for name, value in options.items() if name in ShapeParameters.specs()}
        ShapeParameters.from_preset(options.get("preset"), memory=known, **changes)
        options = {**known.parameters, **options, "preset": known.preset}
    elif options.get("preset") is None:
        rest = iter(lessons)
        first = list(islice(rest, 1))
        if any(isinstance(lesson.image, Recording) or holds_events(lesson.image) for lesson in first):
            options = {**options, "preset": EVENT_PRESET}
        lessons = chain(first, rest)
    shown: list[tuple[str, Array, Array] | None] = []
    with Stages[ShapeResult]("shape", **options) as stages:
        for lesson in lessons:
            shown.append(_shown(stages, lesson))
            advance()
    if not any(shown):
        raise InputError("the gallery is empty: it has no image with a shape in it")
    assert isinstance(stages.params, ShapeParameters)
    learnt = Examples.learnt(list(filter(None, shown)), stages.preset, stages.params)
    return learnt.after(known) if known else learnt


def prepare_memory_file(path: Path) -> None:
    prepare_file(path)
    if path.exists() and path.suffix.lower() != ".npz":
        try:
            read_examples(path)
        except InputError:
            raise InputError(f"{path} exists and is no .npz file, so it is not overwritten with a memory") from None


class Memory:
    """Learnt examples, as the weights of memory neurons. `learn` makes one, and `load` opens a saved one.

    Give it to `recognize` in place of a gallery. To keep it live for many queries, or to cross-check, fit or export it,
    give it to the network "shape" as `memory=`.
    """

    def __init__(self, examples: Examples) -> None:
        self.examples = examples  # replaced, never changed, so a live Network keeps what it started with

    @property
    def labels(self) -> list[str]:
        """One for each example, in the order of learning."""
        return list(self.examples.labels)

    @property
    def weights(self) -> NDArray[np.int8]:
        """Examples × discs × bins × sectors, read-only."""
        weights = self.examples.weights.view()
        weights.flags.writeable = False
        return weights

    @property
    def parameters(self) -> dict[str, Value]:
        return dict(self.examples.parameters)

    def __len__(self) -> int:
        return len(self.examples.labels)

    def __repr__(self) -> str:
        return f"<Memory of {len(self)} example(s) with {len(set(self.labels))} label(s)>"

    @naming_shortages()
    def add(self, gallery: Labelled, **options: Any) -> None:
        """Learn further examples, of old labels or new ones. It takes what `learn` does, and adds all or nothing."""
        self.examples = learn_lessons(_lessons(gallery), self.examples, options)

    @naming_shortages()
    def save(self, path: str | PathLike[str]) -> None:
        """Write one `.npz` file, whole or not at all."""
        prepare_memory_file(Path(path))
        with atomically(Path(path)) as file:
            write_examples(self.examples, file)


@naming_shortages()
def learn(gallery: Labelled, **options: Any) -> Memory:
    """Make a spiking memory of shapes, for `recognize`.

    Arguments:
        gallery: a folder, whose images are labelled by subfolder or else by stem; or {label: [arrays or paths]}.
            Labels are kept as text. An event recording is one example. If the first is one, the preset is "events".

    Other keywords are `Network`'s, and the parameters that `help(match_shape)` lists. The memory keeps the parameters,
    so that `mirror=False` here holds for its queries too.

    Example:
        >>> import spikevision
        >>> from skimage import data
        >>> memory = spikevision.learn({"horse": [data.horse()], "clock": [data.clock()]})
        >>> spikevision.recognize(data.horse().T, memory).label
        'horse'
    """
    return Memory(learn_lessons(_lessons(gallery), None, options))

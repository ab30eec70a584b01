"""What a batch is asked to do, and what it says of each input."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from bridge.core.errors import SpikevisionError, one_line
from bridge.core.notes import collecting
from bridge.core.result import Result
from bridge.imaging.images import AS_STORED, Reading
from spikevision.stages import Stages


@dataclass(frozen=True)
class Job:
    """What is the same for every input of a batch."""

    network: str
    folder: Path
    backend: str = "lava"
    preset: str | None = None  # None leaves recordings to the preset for events
    parameters: Mapping[str, Any] = field(default_factory=dict)
    record: bool = False
    figure: bool = True
    reading: Reading = AS_STORED
    companions: tuple[Path, ...] = ()  # files that follow each input in its stack
    film: Path | None = None

    def open(self) -> Stages[Result]:
        options = {**vars(self.reading), **self.parameters}
        return Stages(self.network, backend=self.backend, preset=self.preset, record=self.record, **options)


@dataclass
class Outcome:
    files: list[str] = field(default_factory=list)  # names of a recording's outputs, or else of the first frame's
    frames: int = 0
    skipped: bool = True  # all of it was there already
    summary: dict[str, Any] = field(default_factory=dict)  # of the frame that has the figure
    notes: list[str] = field(default_factory=list)
    error: str | None = None
    status: int = 0

    @contextmanager
    def noting(self) -> Iterator[None]:
        """Keep the body's notes, and its error if that is the first. One bad input must not end a batch."""
        with collecting() as notes:
            try:
                yield
            except Exception as error:
                if self.error is None:
                    self.error, self.skipped = one_line(error), False
                    self.status = error.exit_status if isinstance(error, SpikevisionError) else 1
        self.notes += [note for note in notes if note not in self.notes]

"""One live network, and the inputs that run through it."""

from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future
from functools import partial
from pathlib import Path

from bridge.core.notes import collecting
from spikevision.batch.job import Job, Outcome
from spikevision.batch.runs import InputRun, Picture, ShowProgress
from spikevision.overlap import GRACE_S, Helper, read_ahead

WRITES_WAITING = 2  # each holds a picture and its result


def _show_nothing(path: Path, frames: int, share: float | None) -> None:
    pass


class Worker:
    def __init__(self, job: Job) -> None:
        self._job = job
        with collecting():  # the batch has already advised on its settings
            self._stages = job.open()
        self._has_run_a_picture = False

    def close(self) -> None:
        self._stages.close()

    def _steps(
        self, tasks: Iterable[tuple[Path, str]], show: ShowProgress
    ) -> Iterator[tuple[InputRun, Picture | None]]:
        """Each input's pictures, then None for its end."""
        for path, stem in tasks:
            run = InputRun(self._job, self._stages, path, stem, show)
            yield from ((run, picture) for picture in run.pictures())
            yield run, None

    def _starts_a_runtime(self, step: tuple[InputRun, Picture | None]) -> bool:
        """Such a step must run alone: Lava forks, and a fork copies the locks that other threads hold."""
        run, picture = step
        if picture is None:
            return run.is_recording
        return picture.stored is None and not self._has_run_a_picture

    def process(self, tasks: Iterable[tuple[Path, str]], show: ShowProgress = _show_nothing) -> Iterator[Outcome]:
        """The outcome of each (path, stem), in order. One picture is read and one written while a third runs."""
        reader, writer, run = Helper("reader"), Helper("writer"), None
        writes: deque[Future[Outcome] | Future[None]] = deque()

        def finished(leaving: int) -> Iterator[Outcome]:
            while len(writes) > leaving or (writes and writes[0].done()):
                if outcome := writes.popleft().result():
                    yield outcome

        try:
            for run, picture in read_ahead(self._steps(tasks, show), reader, self._starts_a_runtime):
                if self._starts_a_runtime((run, picture)):
                    yield from finished(leaving=0)
                if picture is None:
                    if run.is_recording:
                        run.run_recording()
                    writes.append(writer.submit(run.finish))
                elif result := run.run(picture):
                    self._has_run_a_picture |= picture.stored is None
                    writes.append(writer.submit(partial(run.write, picture, result)))
                yield from finished(leaving=WRITES_WAITING)
            yield from finished(leaving=0)
        finally:
            reader.close(GRACE_S)
            writer.close()
            if run:
                run.abandon()

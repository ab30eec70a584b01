"""One input's way from its file to its outputs, in three stages that may overlap: read, run, write."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from bridge.core.activity import Array
from bridge.core.errors import InputError
from bridge.core.result import Result
from spikevision.batch.job import Job, Outcome
from spikevision.batch.outputs import Outputs
from spikevision.events.opening import open_recording
from spikevision.events.results import writing_results
from spikevision.events.running import follow, runs_by_frame
from spikevision.loading import load
from spikevision.reading import read_inputs
from spikevision.stages import Stages
from spikevision.storage import save, save_table

if TYPE_CHECKING:
    from spikevision.figures.film import Film

ShowProgress = Callable[[Path, int, float | None], None]  # the input, its frames so far, and their share if known


class Picture(NamedTuple):
    image: Array
    frame: int | None  # None for a file's only picture
    stored: Result | None  # from an earlier run


class InputRun:
    """Errors and notes go to `outcome`. After an error, the frames that came before it are still written."""

    def __init__(self, job: Job, stages: Stages[Result], path: Path, stem: str, show: ShowProgress) -> None:
        self._job, self._stages, self._path, self._stem, self._show = job, stages, path, stem, show
        self.outcome = Outcome()
        self.is_recording = False
        self._failed_frame = False  # unlike a failed read, this concerns frames that are already on their way
        self._film: Film | None = None
        self._open_files = ExitStack()

    def pictures(self) -> Iterator[Picture]:
        """A recording gives none, since `run_recording` takes it whole."""
        pictures = self._read()
        while not self.outcome.error:
            picture = None
            with self.outcome.noting():
                picture = next(pictures, None)
            if picture is None:
                return
            yield picture

    def _read(self) -> Iterator[Picture]:
        job, stages = self._job, self._stages
        if not job.companions and runs_by_frame(stages, self._path):
            self.is_recording = True
            return
        self._outputs = Outputs(job, stages, self._path, self._stem, is_recording=False)
        if job.companions:
            images = iter([stages.read([self._path, *job.companions])])
        else:
            images = read_inputs(self._path, stages.params, job.reading, may_be_recording=False)
        ahead = list(islice(images, 2))
        is_sequence = len(ahead) > 1
        for index, image in enumerate(chain(ahead, images)):
            frame = index if is_sequence else None
            stored = load(self._outputs.path("npz", frame)) if self._outputs.has_result(frame) else None
            yield Picture(image, frame, stored)

    def run(self, picture: Picture) -> Result | None:
        if self._failed_frame:
            return None
        with self.outcome.noting():
            self._show(self._path, picture.frame or 0, None)
            return picture.stored or self._stages.run(picture.image)
        self._failed_frame = True
        return None

    def write(self, picture: Picture, result: Result) -> None:
        if self.outcome.frames < (picture.frame or 0):  # an earlier frame could not be written
            return
        with self.outcome.noting():
            self._write(picture, result)
            self.outcome.frames += 1

    def _write(self, picture: Picture, result: Result) -> None:
        outputs, outcome, frame = self._outputs, self.outcome, picture.frame
        suffixes = ["npz"]
        if picture.stored is None:
            save(result, outputs.path("npz", frame), outputs.stamp)
            outcome.skipped = False
        if table := result.table():
            suffixes.append("csv")
            save_table(table, outputs.path("csv", frame))
        self._add_to_film(picture.image, result)
        if frame:
            return
        if outputs.wants_figure:
            suffixes.append("png")
            if not outputs.has_figure(frame):
                outputs.save_figure(picture.image, result, frame)
                outcome.skipped = False
        outcome.files, outcome.summary = [outputs.path(each, frame).name for each in suffixes], result.summary()

    def _add_to_film(self, image: Array, result: Result) -> None:
        if self._job.film is None:
            return
        if self._film is None:
            from spikevision.figures.film import writing_film
            from spikevision.reading.frame_rate import frames_per_s

            if self._stages.params.takes_stack or image.dtype.names:
                raise InputError("--video draws a result for each frame, but here all of the file is one input")
            rate = 1e6 / self._stages.event_params.frame_us if self.is_recording else frames_per_s(self._path)
            self._film = self._open_files.enter_context(writing_film(self._job.film, rate))
        self._film.add(image, result)
        self.outcome.skipped = False

    def run_recording(self) -> None:
        with self.outcome.noting():
            self._stages.declaration.event_view()  # a network that takes no events says so before any is read
            stages = self._stages.for_recordings()
            outputs = self._outputs = Outputs(self._job, stages, self._path, self._stem, is_recording=True)
            is_drawn = not outputs.wants_figure or outputs.has_figure()
            if self._job.film or not (outputs.has_result() and outputs.path("csv").is_file() and is_drawn):
                self._follow_recording(stages)
                self.outcome.skipped = False
            with np.load(outputs.path("npz")) as stored:
                times_us = stored["time_us"]
            suffixes = ("npz", "csv", "png") if outputs.wants_figure else ("npz", "csv")
            self.outcome.files = [outputs.path(suffix).name for suffix in suffixes]
            self.outcome.frames = len(times_us)
            self.outcome.summary = {"first_time_us": int(times_us[0]), "last_time_us": int(times_us[-1])}

    def _follow_recording(self, stages: Stages[Result]) -> None:
        outputs, recording = self._outputs, open_recording(self._path, stages.event_params)
        paths, fullest, most_light = (outputs.path("npz"), outputs.path("csv")), None, 0.0
        with (
            writing_results(*paths, vars(stages.event_params), outputs.stamp) as results,
            closing(follow(stages, recording)) as moments,
        ):
            for index, (image, result) in enumerate(moments):
                self._show(self._path, index, recording.progress)
                results.add(result)
                self._add_to_film(image, result)
                if outputs.wants_figure and (light := image.sum()) >= most_light:
                    fullest, most_light = (image, result), light
        if fullest:
            outputs.save_figure(*fullest)

    def finish(self) -> Outcome:
        if not self.outcome.error:
            with self.outcome.noting():
                is_sequence = self.outcome.frames > 1 and not self.is_recording
                self._outputs.remove_frames(self.outcome.frames if is_sequence else 0)
                self._open_files.close()
        self.abandon()
        return self.outcome

    def abandon(self) -> None:
        """Leave no part of a film."""
        self._open_files.__exit__(GeneratorExit, GeneratorExit(), None)

"""Where one input's files go, and whether they are there already."""

import hashlib
import json
from itertools import count
from pathlib import Path

from bridge.core.activity import Array
from bridge.core.result import Result
from spikevision import __version__
from spikevision.batch.job import Job
from spikevision.batch.naming import content_id, frame_stem, source_id
from spikevision.figures.png import stamp_of_png
from spikevision.figures.saving import save_result
from spikevision.reading.paths import check_file
from spikevision.stages import Stages
from spikevision.storage import stamp_of


class Outputs:
    """A `frame` of None stands for the input as a whole: one picture, or a recording."""

    def __init__(self, job: Job, stages: Stages[Result], source: Path, stem: str, is_recording: bool) -> None:
        self._job, self._source, self._stem = job, source, stem
        self.wants_figure = job.figure and bool(stages.declaration.quick_figure() or stages.declaration.figure())
        for file in (source, *job.companions):
            check_file(file)
        content = content_id([source])
        settings = [__version__, job.backend, stages.preset, job.record, vars(job.reading), vars(stages.params)]
        if is_recording:
            settings.append(vars(stages.event_params))
        recipe = json.dumps([content, content_id(job.companions), *settings])
        self.stamp = {
            "source": source_id(source),
            "content": content,
            "recipe": hashlib.sha256(recipe.encode()).hexdigest(),
        }

    def path(self, suffix: str, frame: int | None = None) -> Path:
        stem = self._stem if frame is None else frame_stem(self._stem, frame)
        return self._job.folder / f"{stem}.{self._job.network}.{suffix}"

    def has_result(self, frame: int | None = None) -> bool:
        return stamp_of(self.path("npz", frame)) == self.stamp

    def has_figure(self, frame: int | None = None) -> bool:
        return stamp_of_png(self.path("png", frame)) == self.stamp["recipe"]

    def save_figure(self, image: Array, result: Result, frame: int | None = None) -> None:
        save_result(image, result, self._source.name, self.path("png", frame), self.stamp["recipe"])

    def remove_frames(self, first: int) -> None:
        """Those that a longer version of this file left."""
        for frame in count(first):
            if stamp_of(self.path("npz", frame)).get("source") != self.stamp["source"]:
                break
            for suffix in ("png", "csv", "npz"):
                self.path(suffix, frame).unlink(missing_ok=True)

"""`spikevision NETWORK`."""

from collections.abc import Callable, Iterator
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

from bridge.core.errors import ParameterError
from spikevision.catalogue import AnyDeclaration
from spikevision.cli import options
from spikevision.cli.output import describe_failure, report, say
from spikevision.cli.progress import Progress, progress
from spikevision.settings import EVENT_SPECS, split_settings
from spikevision.text import printable

if TYPE_CHECKING:
    from spikevision.batch.job import Job, Outcome


def parameter_help(declaration: AnyDeclaration) -> str:
    default, *others = declaration.parameters.PRESETS
    presets = f"Presets: {', '.join([f'{default} (the default)', *others])}."
    heading = "\b\nParameters for --set, with their defaults:"  # \b: do not rewrap
    for_events = f"For an event recording, --set also takes {', '.join(EVENT_SPECS)}."
    return "\n".join([presets, "", heading, *declaration.parameters.help_lines(), "", for_events])


def _run_here(job: "Job", tasks: list[tuple[Path, str]], shown: Progress) -> Iterator["Outcome"]:
    from spikevision.batch.worker import Worker

    with closing(Worker(job)) as worker:
        yield from worker.process(tasks, shown.within)


def _check_film(film: Path, files: list[Path], scheduler: str | None) -> None:
    from spikevision.figures.film import check_film

    if len(files) > 1 or scheduler:
        raise ParameterError("--video takes one input, a video or a recording, and runs it here")
    check_film(film)
    if film.exists() and film.samefile(files[0]):
        raise ParameterError(f"--video {film} would overwrite the input")


def _report(job: "Job", path: Path, outcome: "Outcome", as_json: bool) -> None:
    for note in outcome.notes:
        say(f"{path}: {note}")
    record = {"input": str(path), "network": job.network}
    if outcome.error:
        say(f"error: {describe_failure(path, outcome.error)}")
        if as_json:
            report(as_json, record | {"error": outcome.error}, "")
        return
    files = [str(job.folder / name) for name in outcome.files] + ([str(job.film)] if job.film else [])
    facts = ", ".join(f"{name.replace('_', ' ')} {value}" for name, value in outcome.summary.items())
    if "last_time_us" in outcome.summary:
        facts = f"{outcome.frames} {'frame' if outcome.frames == 1 else 'frames'} of events"
    elif outcome.frames > 1:
        facts = f"{outcome.frames} frames; the first has {facts}"
    details = {"output": files[0], "files": files, "frames": outcome.frames, "skipped": outcome.skipped}
    text = f"{path}: {facts} -> {', '.join(files)}{' (already done)' if outcome.skipped else ''}"
    report(as_json, {**record, **details, **outcome.summary}, printable(text))


def run_batch(job: "Job", inputs: list[Path], as_json: bool, workers: int = 1, scheduler: str | None = None) -> int:
    """Run every input, report each in the order given, and return the exit status."""
    from spikevision.batch.cluster import run_on_cluster
    from spikevision.batch.inputs import expand
    from spikevision.batch.naming import output_stems
    from spikevision.reading.paths import check_file
    from spikevision.storage import make_folder

    job.open()  # a bad setting is one error, not one for each input
    files = expand(inputs)
    alone = files == inputs and len(files) == 1
    if alone or job.film:
        check_file(files[0])
    if job.film:
        _check_film(job.film, files, scheduler)
    make_folder(job.folder)
    stems = output_stems(files, job.folder, job.network)
    tasks = list({stem: (path, stem) for path, stem in stems.items()}.values())
    spread = scheduler or (workers > 1 and len(tasks) > 1)

    outcomes: dict[str, Outcome] = {}
    with progress(job.network, len(files)) as advance:
        stream = run_on_cluster(job, tasks, workers, scheduler) if spread else _run_here(job, tasks, advance)
        with closing(stream):  # type: ignore[type-var]
            for path in files:
                if stems[path] not in outcomes:  # a file given twice runs once
                    outcomes[stems[path]] = next(stream)
                _report(job, path, outcomes[stems[path]], as_json)
                advance()
    if alone:
        return outcomes[stems[files[0]]].status
    failures = [describe_failure(path, cause) for path, stem in tasks if (cause := outcomes[stem].error)]
    skipped = sum(outcome.skipped for outcome in outcomes.values())
    say(f"{len(tasks) - len(failures) - skipped} done, {skipped} skipped as already done, {len(failures)} failed")
    for failure in failures:
        say(f"failed: {failure}")
    return 1 if failures else 0


def command_for(declaration: AnyDeclaration) -> Callable[..., None]:
    def command(
        inputs: options.Inputs,
        folder: options.Folder = options.DEFAULT_FOLDER,
        backend: options.Backend = "lava",
        preset: options.Preset = None,
        settings: options.Settings = None,
        record: Annotated[bool, Option("--record", help="Store every layer's spikes.")] = False,
        no_figure: Annotated[bool, Option("--no-figure", help="Skip the picture.")] = False,
        as_json: options.Json = False,
        workers: Annotated[int, Option(metavar="N", help="Worker processes, on a local Dask cluster.")] = 1,
        scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="An existing Dask scheduler.")] = None,
        value_range: options.Range = None,
        bands: options.Bands = None,
        companions: options.Companions = None,
        film: Annotated[
            Path | None, Option("--video", metavar="FILE", help="Draw the results over the frames: .gif, .mp4, ...")
        ] = None,
    ) -> None:
        parameters = options.assignments(declaration.name, settings)
        split_settings(declaration.parameters, preset, parameters)
        if workers < 1:
            raise ParameterError(f"--workers must be 1 or more; got {workers}")
        from bridge.imaging.images import Reading
        from spikevision.batch.job import Job

        job = Job(
            network=declaration.name,
            backend=backend,
            preset=preset,
            parameters=parameters,
            record=record,
            figure=not no_figure,
            reading=Reading(**options.reading(value_range, bands)),
            companions=tuple(companions or ()),
            folder=folder,
            film=film,
        )
        raise Exit(run_batch(job, inputs, as_json, workers, scheduler))

    return command

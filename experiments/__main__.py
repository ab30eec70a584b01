"""`python -m experiments NAME`."""

from pathlib import Path
from typing import Annotated

import typer

from bridge.core.errors import InputError, RunError
from bridge.core.parameters import check_name
from experiments import saved
from experiments.catalogue import EXPERIMENTS
from experiments.findings import Findings
from experiments.report import claims_table, verdicts_table
from experiments.running import REPORT, rebuild_report, reproduce, resumed, run_module
from spikevision.cli import run_app
from spikevision.storage import make_folder

NAME_HELP = f"One of {', '.join(EXPERIMENTS)}; reproduce, for all; or report, to build the page from saved findings."

app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)


@app.command()
def main(
    name: Annotated[str, typer.Argument(help=NAME_HELP)],
    data: Annotated[Path | None, typer.Option(help="A data set, or a folder of data sets.")] = None,
    folder: Annotated[Path, typer.Option("--output", "-o", help="For findings and the report.")] = Path(
        "out/experiments"
    ),
    quick: Annotated[bool, typer.Option("--quick", help="Tiny samples, to try the code.")] = False,
    resume: Annotated[bool, typer.Option("--resume", help="Keep what an earlier run finished.")] = False,
    part: Annotated[str | None, typer.Option(help="Only this part of the benchmark.")] = None,
    release: Annotated[Path | None, typer.Option(help="A checkout for the benchmark to measure too.")] = None,
) -> None:
    """Score the networks, test the papers' claims, and measure speed."""
    check_name("experiment", name, [*EXPERIMENTS, "reproduce", "report"])
    if data is not None and not data.is_dir():
        raise InputError(f"--data {data} is not a folder")
    if part is not None and name != "benchmark":
        raise InputError(f"only benchmark has parts, and {name} has none")
    if release is not None and not (release / "spikevision/__init__.py").is_file():
        raise InputError(f"--release {release} is not a checkout of spikevision")
    if resume and name != "reproduce":
        raise InputError("--resume goes with reproduce")
    if name == "report":
        sections = saved.load_all(folder)
        if not any(section.finished for section in sections):
            raise InputError(f"no experiment has run into {folder}")
        rebuild_report(folder)
    else:
        make_folder(folder)
        names = [each for each in EXPERIMENTS if name in (each, "reproduce")]
        sections = [Findings(each, folder, data, quick, part=part, release=release) for each in names]
        if part is not None:  # not saved, since it would replace the whole benchmark
            run_module(sections[0], *sections[0].still_to_run())
            return
        sections = list(map(resumed, sections)) if resume else sections
        reproduce(sections, folder)
    if any(section.claims for section in sections):
        print(claims_table(sections))
        print(verdicts_table(sections))
    print(f"report -> {folder / REPORT}")
    if failed := [section.name for section in sections if section.failures]:
        raise RunError(f"these experiments failed: {', '.join(failed)}")


if __name__ == "__main__":
    run_app(app, "python -m experiments")

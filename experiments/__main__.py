"""`python -m experiments NAME`."""

from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer

from bridge.core.errors import InputError, one_line
from bridge.core.parameters import check_name
from experiments.findings import Findings
from experiments.report import claims_table, verdicts_table, write_report
from spikevision.cli import run_app
from spikevision.storage import make_folder

# Each is a module with a function `run(findings)`. It is imported only when it runs, since some need JAX or OpenCV.
EXPERIMENTS = {
    "edges": "edges.run",
    "corners": "corners.run",
    "segment": "segment.run",
    "symmetry": "symmetry.run",
    "signature": "signature.run",
    "exposure": "edges.exposure",
    "contours": "edges.contours",
    "objects": "objects.run",
    "regions": "regions.run",
    "axes": "axes.run",
    "shape": "shape.run",
    "event-files": "events.files",
    "events": "events.run",
    "event-networks": "events.networks",
    "chip": "chip.run",
    "edges-on-chip": "edges.on_chip",
    "corners-on-chip": "corners.on_chip",
    "benchmark": "benchmark.run",
    "engine": "benchmark.engine",
    "scale": "benchmark.scale",
}

app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)


def run_experiment(findings: Findings) -> None:
    import_module(f"experiments.{EXPERIMENTS[findings.name]}").run(findings)


def reproduce(sections: list[Findings], report: Path) -> bool:
    """One failure does not lose the rest, and the report is brought up to date after each."""
    sound = True
    for number, findings in enumerate(sections, start=1):
        findings.progress(f"experiment {number} of {len(sections)}")
        try:
            run_experiment(findings)
        except Exception as error:
            findings.note(f"FAILED: {one_line(error)}")
            findings.claim("The rest of this experiment", "", f"failed: {one_line(error)}", "", "not run")
            sound = False
        write_report(sections[:number], report)
    return sound


@app.command()
def main(
    name: Annotated[str, typer.Argument(help=f"One of {', '.join(EXPERIMENTS)}, or reproduce for all of them.")],
    data: Annotated[Path | None, typer.Option(help="A data set, or a folder of data sets.")] = None,
    folder: Annotated[Path, typer.Option("--output", "-o", help="Where figures go.")] = Path("out/experiments"),
    quick: Annotated[bool, typer.Option("--quick", help="Tiny samples, to try the code.")] = False,
    part: Annotated[str | None, typer.Option(help="Only this part of the benchmark.")] = None,
    release: Annotated[Path | None, typer.Option(help="A checkout for the benchmark to measure too.")] = None,
) -> None:
    """Reproduce the papers' experiments, and measure speed."""
    check_name("experiment", name, [*EXPERIMENTS, "reproduce"])
    if data is not None and not data.is_dir():
        raise InputError(f"--data {data} is not a folder")
    if part is not None and name != "benchmark":
        raise InputError(f"only benchmark has parts, and {name} has none")
    if release is not None and not (release / "spikevision/__init__.py").is_file():
        raise InputError(f"--release {release} is not a checkout of spikevision")
    make_folder(folder)
    names = [each for each in EXPERIMENTS if name in (each, "reproduce")]
    sections = [Findings(each, folder, data, quick, part=part, release=release) for each in names]
    sound = True
    if name == "reproduce":
        sound = reproduce(sections, folder / "report.html")
    else:
        run_experiment(sections[0])
    if any(section.claims for section in sections):
        print(claims_table(sections))
        print(verdicts_table(sections))
    if name == "reproduce":
        print(f"report -> {folder / 'report.html'}")
    raise typer.Exit(0 if sound else 1)


if __name__ == "__main__":
    run_app(app, "python -m experiments")

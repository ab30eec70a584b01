"""What an experiment is given, and what it reports."""

import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import numpy as np
from matplotlib.figure import Figure

from bridge.core.parameters import check_name
from experiments.catalogue import EXPERIMENTS
from spikevision.figures.canvas import save_figure

Verdict = Literal["yes", "partly", "no", "not tested", "not run"]
VERDICT_MEANINGS: dict[Verdict, str] = {
    "yes": "We measured the claim, and all of it holds.",
    "partly": "The main claim holds, but a further part of it does not, such as the size of the effect.",
    "no": "The main claim does not hold in our measurement, whatever else does.",
    "not tested": "We did not measure the claim as the paper states it, as with hardware's speed, area or energy. "
    "A figure beside it is context, and counts neither for the paper nor against it.",
    "not run": "The experiment exists, but this run lacked its data set.",
}

# Name: a pattern that finds it, and how to get it.
DATA_SETS = {
    "BSDS500": (
        "data/images",
        "download BSR_bsds500.tgz from the Berkeley Computer Vision Group's contour detection resources page",
    ),
    "YorkUrbanDB": ("*/*LinesAndVP.mat", "download the York Urban Line Segment Database from the Elder Lab's site"),
    "SpaceNet": ("3band", "download SpaceNet 1 (Rio de Janeiro) building detection from the SpaceNet site"),
    "DSB2018": ("*_labels.png", "get the 2018 Data Science Bowl (BBBC038), and lay it out as docs/objects.md says"),
    "PIX2PER": ("images/images_art", "clone GMuradas99/PIX2PER-Official-Implementation from GitHub"),
    "MPEG7": ("*-1.gif", "download MPEG-7 CE-Shape-1 part B"),
    "COIL20": ("obj*__0.png", "download the processed COIL-20 from Columbia University's CAVE lab"),
    "events": ("shapes_rotation.*", "gather the recordings that docs/event_files.md lists"),
}


@dataclass(frozen=True)
class Claim:
    claim: str
    paper: str
    ours: str
    control: str
    verdict: Verdict


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]

    def cells(self) -> list[list[str]]:
        return [[f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in row] for row in self.rows]

    def __str__(self) -> str:
        widths = [max(map(len, column)) for column in zip(self.header, *self.cells(), strict=True)]
        rows = [self.header, ["-" * width for width in widths], *self.cells()]
        lines = ["| " + " | ".join(map(str.ljust, row, widths)) + " |" for row in rows]
        return "\n".join([self.title, "", *lines, ""])


Item = Table | tuple[str, Path] | str  # a table, a caption with its picture, or a note


def verdict(main_claim_holds: Any, *further_parts_hold: Any) -> Verdict:
    """The main claim comes first, and no further part can make up for its failure.

    Conditions that the main claim needs together go into the first argument, joined by `and`.
    """
    for outcome in (main_claim_holds, *further_parts_hold):
        if not isinstance(outcome, bool | np.bool_):  # a share, a NaN or a list of failures would count as true
            raise TypeError(f"verdict takes the outcomes of comparisons, true or false; got {outcome!r}")
    if not main_claim_holds:
        return "no"
    return "yes" if all(further_parts_hold) else "partly"


@dataclass
class Findings:
    name: str
    folder: Path
    data: Path | None = None
    quick: bool = False  # small samples, to try the code; the figures then mean little
    items: list[Item] = field(default_factory=list)
    claims: list[Claim] = field(default_factory=list)
    part: str | None = None  # for an experiment that has parts: the one to run
    release: Path | None = None  # another version's checkout, for the benchmark to measure beside this one
    finished: list[str] = field(default_factory=list)  # the modules that have ended, well or not
    failures: list[str] = field(default_factory=list)
    duration_s: float = 0

    def still_to_run(self) -> list[str]:
        experiment = EXPERIMENTS[self.name]
        return [module for module in (experiment.scoring, experiment.timing) if module and module not in self.finished]

    def run_parts(self, parts: Mapping[str, Callable[["Findings"], None]]) -> None:
        """All, or the one asked for. A name's first word stands for every part that starts with it."""
        groups = {name: name.partition("-")[0] for name in parts}
        if self.part is not None:
            check_name("part", self.part, dict.fromkeys([*groups.values(), *parts]))
        for name, run in parts.items():
            if self.part in (None, name, groups[name]):
                run(self)

    def size(self, full: int, quick: int) -> int:
        return quick if self.quick else full

    def progress(self, doing: str) -> None:
        print(f"{self.name}: {doing}", file=sys.stderr, flush=True)

    def table(self, title: str, header: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
        self.items.append(Table(title, header, rows))
        print(self.items[-1], flush=True)

    def note(self, text: str) -> None:
        self.items.append(text)
        print(text + "\n", flush=True)

    def claim(self, claim: str, paper: str, ours: str, control: str, outcome: Verdict) -> None:
        check_name("verdict", outcome, VERDICT_MEANINGS)
        self.claims.append(Claim(claim, paper, ours, control, outcome))

    def figure(self, figure: Figure, stem: str, caption: str) -> None:
        path = self.folder / f"{self.name}-{stem}.png"
        save_figure(figure, path)
        self.items.append((caption, path))
        print(f"{caption} -> {path}\n", flush=True)

    def data_set(self, name: str) -> Path | None:
        """`--data` is the set itself, or a folder that holds it under its name."""
        pattern, how = DATA_SETS[name]
        for folder in (self.data / name, self.data / "BSR" / name, self.data) if self.data else ():
            if any(folder.glob(pattern)):
                return folder
        self.note(f"{name} was not given, so its experiments are left out. To run them, {how}, and pass --data.")
        return None


def settings_text(settings: Mapping[str, object]) -> str:
    return ", ".join(f"{name}={value}" for name, value in settings.items())


def panels(rows: int, columns: int, inches: float = 2.8, wide: float = 1.0) -> tuple[Figure, Any]:
    figure = Figure(figsize=(columns * inches * wide, rows * inches + 0.3), layout="constrained")
    return figure, np.squeeze(figure.subplots(rows, columns, squeeze=False))[()]

"""All findings as one HTML page that needs no other file."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path

from experiments.catalogue import CHAPTERS, EXPERIMENTS
from experiments.findings import VERDICT_MEANINGS, Findings, Item, Table
from spikevision.page import embedded_figure, write_page

TITLE = "spikevision, put to the test"
OPENING = """
<p>spikevision finds edges, corners, objects, regions, mirror axes and known shapes with spiking neural networks, in
photos and in the recordings of event cameras. Five of its networks come from published papers, and we built the others
on their ideas.</p>
<p>This page is the output of <code>make reproduce</code>, which scores each network beside classical
methods, tests each paper's claims, and measures speed. Each experiment names the page of the manual that gives its
method.</p>
"""
TERMS = {
    "preset": "A named set of a network's parameters. `paper` stays as close to its paper as will work, and `tuned` "
    "has settings that we chose.",
    "baseline": "A classical method without neurons, at the best of the settings that we tried.",
    "held out": "Kept out of the tuning. Scores on the data that was tuned on are too good.",
    "F1": "From 0 to 1, and high only if little is missed (recall) and little is made up (precision).",
    "ODS, OIS": "F1 against the outlines that people drew, at the best threshold for all images, or for each image.",
    "covering, variation": "How well people's regions are overlapped, from 0 to 1; and the variation of information "
    "between two divisions, which is better when lower.",
    "hit rate": "The share of the marked points that have a detection close by.",
    "top-1": "The share of queries whose best match is right.",
    "AUC": "How often a score ranks a true case above a false one. Chance gives 0.5.",
    "circuit": "A network as the integer neurons of a Loihi 2 chip. The backend `loihi2-fast` simulates it.",
    "fused model, kernel": "The fast form of a network for a CPU, which runs by default.",
    "Lava, Brian2, NIR": "Intel's framework for Loihi; an independent simulator; a file format for spiking networks.",
}
CLAIMS = "The papers' claims"


def duration_text(duration_s: float) -> str:
    return f"{duration_s:.0f} s" if duration_s < 60 else f"{duration_s / 60:.1f} min"


def claims_table(sections: Sequence[Findings]) -> Table:
    rows = [[section.name, *vars(claim).values()] for section in sections for claim in section.claims]
    header = ["experiment", "claim", "the paper", "ours", "control", "reproduces"]
    return Table("Each claim, beside what we measured, and a control to judge that by", header, rows)


def verdicts_table(sections: Sequence[Findings]) -> Table:
    counts = Counter(claim.verdict for section in sections for claim in section.claims)
    rows = [[verdict, counts[verdict], meaning] for verdict, meaning in VERDICT_MEANINGS.items()]
    return Table("What the verdicts mean", ["reproduces", "claims", "meaning"], rows)


def _text(plain: str) -> str:
    """Escaped, with what stands in backticks as code."""
    return re.sub(r"`([^`]+)`", r"<code>\1</code>", escape(plain))


def _warning(plain: str) -> str:
    return f"<p><strong>{_text(plain)}</strong></p>"


def _link(name: str) -> str:
    return f'<a href="#{escape(name)}">{escape(name)}</a>'


def _table(table: Table) -> str:
    def cell(text: str) -> str:
        if text in VERDICT_MEANINGS:
            return f'<td class="{text.replace(" ", "-")}">{text}</td>'
        return f"<td>{_text(text)}</td>"

    head = "".join(f"<th>{_text(name)}</th>" for name in table.header)
    body = "".join(f"<tr>{''.join(map(cell, row))}</tr>" for row in table.cells())
    return f'<h4>{_text(table.title)}</h4><div class="scroll"><table><tr>{head}</tr>{body}</table></div>'


def _item(item: Item) -> str:
    if isinstance(item, Table):
        return _table(item)
    if isinstance(item, str):
        return f"<p>{_text(item)}</p>"
    caption, picture = item
    return embedded_figure(picture, caption) if picture.is_file() else _warning(f"{picture.name} is missing: {caption}")


def _outcome(findings: Findings) -> str:
    if findings.failures:
        return "failed"
    return "unfinished" if findings.still_to_run() else duration_text(findings.duration_s)


def _contents(chapters: dict[str, list[Findings]]) -> list[str]:
    def row(findings: Findings) -> str:
        name, took = findings.name, _outcome(findings)
        return f"<tr><td>{_link(name)}</td><td>{_text(EXPERIMENTS[name].question)}</td><td>{took}</td></tr>"

    rows = [
        f'<tr><th colspan="2">{escape(title)}</th><th>took</th></tr>{"".join(map(row, sections))}'
        for title, sections in chapters.items()
    ]
    return [
        f'<div class="scroll"><table>{"".join(rows)}</table></div>',
        "<p>The times are by the clock. Experiments ran side by side, except where they measure speed.</p>",
    ]


def _experiment(findings: Findings) -> Iterable[str]:
    name, experiment = findings.name, EXPERIMENTS[findings.name]
    yield f'<h3 id="{escape(name)}">{escape(name)}: {_text(experiment.question)}</h3>'
    yield _item(f"The method is in `{experiment.page}`. To run it alone: `python -m experiments {name} --data FOLDER`.")
    yield from (_warning(f"FAILED, so some of its results are missing: {failure}") for failure in findings.failures)
    if findings.still_to_run():
        yield _warning("This experiment has not finished.")
    yield from map(_item, findings.items)


def _cautions(sections: Sequence[Findings]) -> Iterable[str]:
    if quick := [section.name for section in sections if section.quick]:
        yield _warning(f"Quick run: the samples are too small to mean anything in {', '.join(quick)}.")
    if unfinished := [section.name for section in sections if section.still_to_run()]:
        yield _warning(f"Results and claims are missing, since these have not finished: {', '.join(unfinished)}.")
    if failed := [section.name for section in sections if section.failures]:
        yield _warning(f"Results and claims are missing, since these failed: {', '.join(failed)}.")


def write_report(sections: Sequence[Findings], path: Path) -> None:
    chapters = {
        title: found
        for title, names in CHAPTERS.items()
        if (found := [each for each in sections if each.name in names])
    }
    parts = {
        "Contents": _contents(chapters),
        "Terms": [_table(Table("As the tables use them", ["term", "meaning"], list(TERMS.items())))],
        CLAIMS: [_table(verdicts_table(sections)), _table(claims_table(sections))],
    }
    for title, found in chapters.items():
        parts[title] = [piece for findings in found for piece in _experiment(findings)]
    write_page(path, TITLE, [OPENING, *_cautions(sections)], parts)

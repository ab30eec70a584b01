"""All findings as one HTML page that needs no other file."""

from collections import Counter
from collections.abc import Sequence
from html import escape
from pathlib import Path

from experiments.findings import VERDICT_MEANINGS, Findings, Table
from spikevision.page import embedded_figure, write_page


def _table(table: Table) -> str:
    def cell(text: str) -> str:
        if text in VERDICT_MEANINGS:
            return f'<td class="{text.replace(" ", "-")}">{text}</td>'
        return f"<td>{escape(text)}</td>"

    head = "".join(f"<th>{escape(name)}</th>" for name in table.header)
    body = "".join(f"<tr>{''.join(map(cell, row))}</tr>" for row in table.cells())
    caption = escape(table.title.replace("`", ""))
    return f'<div class="scroll"><table><caption>{caption}</caption><tr>{head}</tr>{body}</table></div>'


def _item(item: Table | tuple[str, Path] | str) -> str:
    if isinstance(item, Table):
        return _table(item)
    if isinstance(item, str):
        return f"<p>{escape(item.replace('`', ''))}</p>"
    caption, picture = item
    return embedded_figure(picture, caption)


def claims_table(sections: Sequence[Findings]) -> Table:
    rows = [[section.name, *vars(claim).values()] for section in sections for claim in section.claims]
    return Table("The papers' claims", ["experiment", "claim", "the paper", "ours", "control", "reproduces"], rows)


def verdicts_table(sections: Sequence[Findings]) -> Table:
    counts = Counter(claim.verdict for section in sections for claim in section.claims)
    rows = [[verdict, counts[verdict], meaning] for verdict, meaning in VERDICT_MEANINGS.items()]
    return Table("What the verdicts mean", ["reproduces", "claims", "meaning"], rows)


def write_report(sections: Sequence[Findings], path: Path) -> None:
    caution = "<p><strong>Quick run: the samples are too small to mean anything.</strong></p>" * sections[0].quick
    opening = [caution, _table(verdicts_table(sections)), _table(claims_table(sections))]
    pieces = {section.name: [_item(item) for item in section.items] for section in sections}
    write_page(path, "Five spiking vision papers, put to the test", opening, pieces)

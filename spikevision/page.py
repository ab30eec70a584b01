"""An HTML page that needs no other file, for the demo and the experiments' report."""

from base64 import b64encode
from collections.abc import Iterable
from html import escape
from pathlib import Path

from spikevision import __version__
from spikevision.storage import atomically

STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1c1e21; max-width: 1200px; margin: 2em auto; padding: 0 1em }
h2 { border-bottom: 1px solid #ccd; margin-top: 2em }
nav a { margin-right: 1em; display: inline-block }
pre { background: #f2f3f7; padding: .6em .8em; overflow-x: auto }
summary { cursor: pointer }
.scroll { overflow-x: auto }
table { border-collapse: collapse; margin: 1.2em 0; font-variant-numeric: tabular-nums }
caption { text-align: left; font-weight: 600; padding-bottom: .4em }
th, td { border-bottom: 1px solid #dde; padding: .3em .8em; text-align: left; vertical-align: top }
th { background: #f2f3f7 }
figure { margin: 1.5em 0 } img { max-width: 100% } figcaption { color: #555 }
td.yes { background: #d9f2dc } td.partly { background: #fdf0c8 } td.no { background: #f9d9d6 }
td.not-tested, td.not-run { background: #e8e9ed; white-space: nowrap }
"""


def embedded_figure(path: Path, caption: str) -> str:
    source = f"data:image/{path.suffix[1:]};base64,{b64encode(path.read_bytes()).decode()}"
    return f'<figure><img alt="{escape(caption)}" src="{source}"><figcaption>{escape(caption)}</figcaption></figure>'


def write_page(path: Path, title: str, opening: Iterable[str], sections: dict[str, list[str]]) -> None:
    """The opening and each section are pieces of HTML. The title and the sections' names are plain text."""
    page = [
        '<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">',
        f"<title>{escape(title)}</title><style>{STYLE}</style><h1>{escape(title)}</h1>",
        f"<p>spikevision {__version__}. Everything here was simulated on a CPU; nothing ran on a chip or an FPGA.</p>",
        "<nav>" + " ".join(f'<a href="#{escape(name)}">{escape(name)}</a>' for name in sections) + "</nav>",
        *opening,
    ]
    for name, pieces in sections.items():
        page += [f'<h2 id="{escape(name)}">{escape(name)}</h2>', *pieces]
    with atomically(path) as file:
        file.write("\n".join(page).encode(errors="backslashreplace"))

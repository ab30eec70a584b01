"""`spikevision demo`."""

from contextlib import closing
from pathlib import Path

from typer import Exit

from spikevision.cli import options
from spikevision.cli.output import report, say
from spikevision.text import printable


def demo(folder: options.Folder = Path("out/demo")) -> None:
    """Run and cross-check every network on a sample, into one HTML page."""
    from spikevision.demo import exhibits, write_demo_page
    from spikevision.storage import make_folder

    make_folder(folder)
    say("running every network on a sample, in Lava and in Brian2")
    shown = []
    with closing(exhibits(folder)) as made:
        for exhibit in made:
            report(False, {}, f"\n{exhibit.name} -> {printable(exhibit.shown)}\n{exhibit.check_text}")
            shown.append(exhibit)
    write_demo_page(shown, page := folder / "index.html")
    report(False, {}, f"\nOpen {printable(page)} to see it all.")
    raise Exit(0 if all(exhibit.agrees for exhibit in shown) else 1)

"""`spikevision demo`."""

from pathlib import Path

from typer import Exit

from spikevision.catalogue import NETWORKS
from spikevision.cli import options
from spikevision.cli.output import report, say
from spikevision.text import printable


def demo(folder: options.Folder = Path("out/demo")) -> None:
    """Run and cross-check every network on a sample photo."""
    from bridge.core.result import Result
    from bridge.imaging.images import as_image
    from spikevision.crosschecking import crosscheck
    from spikevision.figures.saving import save_result
    from spikevision.network import Network
    from spikevision.storage import make_folder, save

    make_folder(folder)
    agreed = True
    for name, declaration in NETWORKS.items():
        say(f"running {name} on {declaration.sample_name}")
        image, stem = as_image(declaration.sample()), f"{declaration.sample_name}.{name}"
        with Network[Result](name) as network:
            result = network(image)
        save(result, written := folder / f"{stem}.npz")
        if declaration.figure():
            save_result(image, result, declaration.sample_name, written := folder / f"{stem}.png")
        check = crosscheck(name, image)
        check.save_figure(folder / f"{stem}.crosscheck.png")
        report(False, {}, f"\n{name} -> {printable(written)}\n{check}\n")
        agreed &= check.agree
    raise Exit(0 if agreed else 1)

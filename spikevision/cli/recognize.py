"""`spikevision recognize`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from bridge.core.errors import InputError, one_line
from bridge.core.match import Match, MemoryMatch
from bridge.core.notes import collecting
from spikevision.cli import options
from spikevision.cli.output import describe_failure, report, say
from spikevision.cli.progress import progress
from spikevision.text import printable


def _described(match: Match) -> str:
    if isinstance(match, MemoryMatch) and match.nearest is not None:
        pose = f"{'mirrored, ' * match.mirrored}turned {round(match.angle_deg)} degrees"
        text = f"{'unknown; the nearest is ' * (match.label is None)}{match.nearest} ({match.score:.3f}, {pose})"
    elif match.label is None:
        return "no match: the image is blank"
    else:
        text = f"{match.label} ({match.score:.3f})"
    return text if match.runner_up is None else f"{text}, then {match.runner_up} ({match.runner_up_score:.3f})"


def recognize(
    inputs: options.Inputs,
    gallery: Annotated[
        Path,
        Option(metavar="DIR|FILE.npz", help="A memory from learn, or known images labelled by stem or by subfolder."),
    ],
    similarity: Annotated[str, Option(metavar="S", help="cosine or, for a folder, spearman.")] = "cosine",
    backend: options.Backend = "lava",
    preset: options.Preset = None,
    settings: options.Settings = None,
    as_json: options.Json = False,
    value_range: options.Range = None,
    bands: options.Bands = None,
) -> None:
    """Name each input after its best match in a memory, or in a folder of images."""
    from spikevision.batch.inputs import expand
    from spikevision.recognition import is_memory, matching

    files, failed = expand(inputs), False
    changes = options.assignments("shape" if is_memory(gallery) else "signature", settings)
    changes |= options.reading(value_range, bands)
    changes |= {"backend": backend, "preset": preset}
    with matching(gallery, similarity, changes) as match_of, progress("recognize", len(files)) as advance:
        for path in files:
            try:
                with collecting() as notes:
                    match = match_of(path)
            except InputError as error:
                failed = True
                say(f"error: {describe_failure(path, one_line(error))}")
                if as_json:
                    report(as_json, {"input": str(path), "label": None, "score": 0.0, "error": one_line(error)}, "")
            else:
                for note in notes:
                    say(f"{path}: {note}")
                report(as_json, {"input": str(path), **asdict(match)}, printable(f"{path}: {_described(match)}"))
            advance()
    raise Exit(0 if not failed else 2 if files == inputs and len(files) == 1 else 1)

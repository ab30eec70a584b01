"""`spikevision learn`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from spikevision.cli import options
from spikevision.cli.output import report
from spikevision.cli.progress import progress
from spikevision.text import printable


def learn(
    gallery: Annotated[Path, Argument(metavar="GALLERY", help="Images or recordings, labelled by stem or subfolder.")],
    output: Annotated[Path, Option("--output", "-o", metavar="FILE.npz", help="The memory to write.")],
    add: Annotated[bool, Option("--add", help="Keep the examples that the file already holds.")] = False,
    backend: options.Backend = "lava",
    preset: options.Preset = None,
    settings: options.Settings = None,
    as_json: options.Json = False,
    value_range: options.Range = None,
    bands: options.Bands = None,
) -> None:
    """Make a spiking memory of a gallery's shapes, for recognize.

    `spikevision shape --help` lists the presets and parameters.
    """
    from bridge.networks.shape.memory_file import read_examples
    from spikevision.learning import Memory, learn_lessons, lessons_in_folder, prepare_memory_file

    changes = options.assignments("shape", settings) | options.reading(value_range, bands)
    known = read_examples(output) if add else None
    lessons = lessons_in_folder(gallery)
    prepare_memory_file(output)
    with progress("learn", len(lessons)) as advance:
        memory = Memory(learn_lessons(lessons, known, {"backend": backend, "preset": preset, **changes}, advance))
    memory.save(output)
    added, labels = len(memory) - len(known.labels if known else ()), len(set(memory.labels))
    record = {"input": str(gallery), "output": str(output), "added": added, "examples": len(memory), "labels": labels}
    text = f"{gallery} -> {output}: learnt {added} example(s); it holds {len(memory)}, with {labels} label(s)"
    report(as_json, record, printable(text))

"""Options that several commands share."""

import re
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from bridge.core.errors import ParameterError
from bridge.core.parameters import check_name
from spikevision.catalogue import BACKENDS, NETWORKS, look_up
from spikevision.settings import specs_with_events

DEFAULT_FOLDER = Path("out")

NetworkName = Annotated[str, Argument(metavar="NETWORK", help=f"One of {', '.join(NETWORKS)}.")]
Input = Annotated[Path, Argument(metavar="INPUT", help="An image file.", readable=False)]
OptionalInput = Annotated[Path | None, Argument(metavar="[INPUT]", help="An image file.", readable=False)]
Size = Annotated[str | None, Option(metavar="WxH", help="The frame's width and height, in place of an input.")]
Inputs = Annotated[
    list[Path], Argument(metavar="INPUT...", help="Images, videos, event recordings or folders.", readable=False)
]
Folder = Annotated[Path, Option("--output", "-o", metavar="DIR", help="Where to write.")]
Backend = Annotated[str, Option(metavar="B", help=f"One of {', '.join(BACKENDS)}.")]
Preset = Annotated[str | None, Option(metavar="P", help="A named set of parameters; see the network's --help.")]
Settings = Annotated[list[str] | None, Option("--set", metavar="NAME=VALUE", help="Change a parameter.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object a line.")]
Range = Annotated[str | None, Option("--range", metavar="LOW,HIGH", help="The values of black and white.")]
Bands = Annotated[str | None, Option(metavar="R,G,B", help="One or three bands of a many-band image, from 1.")]
Companions = Annotated[
    list[Path] | None,
    Option("--with", metavar="FILE", help="A further set, scene or frame after each input.", readable=False),
]


def assignments(network: str, texts: list[str] | None) -> dict[str, Any]:
    parsed = {}
    for text in texts or []:
        name, equals, value = (part.strip() for part in text.partition("="))
        if not equals:
            raise ParameterError(f"expected NAME=VALUE, got {text!r}")
        check_name("parameter", name, specs_with_events(look_up(network).parameters))
        parsed[name] = value
    return parsed


def reading(value_range: str | None, bands: str | None) -> dict[str, Any]:
    texts = {"value_range": value_range, "bands": bands}
    return {name: tuple(text.split(",")) for name, text in texts.items() if text is not None}


def source(path: Path, companions: list[Path] | None) -> Path | list[Path]:
    return [path, *companions] if companions else path


def frame_shape(size: str | None) -> tuple[int, int] | None:
    """(height, width), from a size written as cameras write it: 640x480."""
    if size is None:
        return None
    sides = re.fullmatch(r"\s*([1-9][0-9]{0,8})\s*(?:[xX×]\s*([1-9][0-9]{0,8})\s*)?", size)
    if sides is None:
        raise ParameterError(f"--size takes a width and a height, as in 640x480; got {size!r}")
    return int(sides[2] or sides[1]), int(sides[1])

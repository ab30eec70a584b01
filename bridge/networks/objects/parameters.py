"""Parameters of the network that finds objects."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from bridge.core.parameters import Parameters, Presets, Unused, parameter


@dataclass(frozen=True)
class ObjectParameters(Parameters):
    PRESETS: ClassVar[Presets] = {
        "things": {},
        "text": {"objects": "dark", "size_px": 7, "peak_share": 0.18, "fill_holes": False, "split": False},
        "events": {
            "size_px": 16,
            "threshold": 64,
            "peak_share": 0,
            "local_share": 0,
            "surround": False,
            "split": False,
        },
    }

    objects: str = parameter(
        "light", "Whether objects are lighter or darker than their background", choices=("light", "dark")
    )
    size_px: float = parameter(30.0, "Width of a typical object; those under a sixth of it are specks", "px", (4, 500))
    threshold: float = parameter(2.0, "Contrast that an object needs beyond the noise", "grey levels", (0, 255))
    peak_share: float = parameter(
        0.11,
        "Share of the picture's highest contrast that inhibits every pixel; raise it to drop faint objects",
        within=(0, 0.7),
    )
    local_share: float = parameter(
        0.75,
        "Share of the mean contrast nearby that inhibits a pixel; it trims halos and parts neighbours",
        within=(0, 0.9),
    )
    surround: bool = parameter(
        True, "Measure contrast against the surroundings, which evens the light; else against black or white"
    )
    fill_holes: bool = parameter(True, "Fill the holes that are narrower than size_px")
    split: bool = parameter(True, "Split touching objects at their necks")

    def unused(self) -> Iterator[Unused]:
        yield Unused(["seed"], "nothing in this network is random")

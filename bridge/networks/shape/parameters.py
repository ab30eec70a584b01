"""Parameters of the shape memory. The memory itself is one of them, so it goes wherever they do."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from bridge.core.errors import ParameterError
from bridge.core.notes import tell
from bridge.core.parameters import Parameters, Presets, Spec, Unused, Value, parameter, shown

if TYPE_CHECKING:
    from bridge.networks.shape.examples import Examples

BUILT_IN = "built-in"
MOST_FEATURES = 8192  # more would overflow a memory neuron's 24 bits
# These may change from query to query. The rest make the patterns, so a memory fixes them.
MATCHING_PARAMETERS = ("memory", "mirror", "max_turn_deg", "min_score", "seed")


class HeldMemory(str):
    """A memory as a parameter's value: text that identifies it in results and stamps, with the examples attached."""

    FORM = re.compile(r"\d+ examples, [0-9a-f]{16}")
    examples: "Examples"

    @classmethod
    def of(cls, examples: "Examples") -> "HeldMemory":
        held = cls(f"{len(examples.labels)} examples, {examples.digest[:16]}")
        held.examples = examples
        return held


class _MemorySpec(Spec):
    @property
    def allowed(self) -> str:
        return f"{BUILT_IN}, or a memory or its file"

    def convert(self, name: str, value: object) -> Value:
        # A result's parameters have the text alone, and must still be valid.
        if isinstance(value, str) and (value == BUILT_IN or HeldMemory.FORM.fullmatch(value)):
            return value
        from bridge.networks.shape.examples import Examples
        from bridge.networks.shape.memory_file import read_examples

        if isinstance(value, str | PathLike):
            return HeldMemory.of(read_examples(Path(value)))
        if isinstance(examples := getattr(value, "examples", value), Examples):
            return HeldMemory.of(examples)
        raise ParameterError(f"{name} must be {self.allowed}; got {type(value).__name__}")


_MEMORY = _MemorySpec(object, "What `learn` made; the built-in memory has eight plain shapes", "", None, (), False)


@dataclass(frozen=True)
class ShapeParameters(Parameters):
    PRESETS: ClassVar[Presets] = {"objects": {}, "events": {"mirror": False}}

    memory: str = field(default=BUILT_IN, metadata={"spec": _MEMORY})
    min_score: float = parameter(0.55, "A best match that scores less is reported as unknown", within=(0, 1))
    mirror: bool = parameter(True, "Whether mirror images match; switch it off for letters")
    max_turn_deg: float = parameter(180.0, "How far a shape may be turned, either way", "degrees", (0, 180))

    denoise_px: float = parameter(1.0, "Blur before the object is looked for", "px", (0, 10))
    object_level: float = parameter(0.1, "Share of the strongest contrast that counts as object", within=(0.01, 0.9))
    part_share: float = parameter(0.22, "A part smaller than this share of the largest is clutter", within=(0, 1))
    object_radius: float = parameter(0.47, "Radius of gyration after zoom, in disc radii", within=(0.1, 1))
    stretch: float = parameter(0.45, "How far a long object is made round: 0 not at all, 1 wholly", within=(0, 1))
    sigma_px: float = parameter(0.7, "Blur before the gradient, on the disc of 96 px", "px", (0, 10))
    threshold: float = parameter(0.015, "Gradient that fires a sensor, in object contrasts", "per px", (0.001, 1))

    discs: int = parameter(12, "Discs, one for each direction of an edge", within=(2, 24))
    sectors: int = parameter(32, "Sectors of a disc, and so the turns that are tried", within=(4, 64))
    arms_per_sector: int = parameter(4, "Straight arms of relays in each sector", within=(1, 8))
    bins: int = parameter(6, "Time bins, from the centre to the rim", within=(1, 10))
    rings_per_bin: int = parameter(4, "Relays of one arm in each bin", within=(1, 6))
    levels: int = parameter(3, "Threshold neurons that grade each bin's count", within=(1, 7))

    @classmethod
    def from_preset(cls, preset: str | None = None, /, **changes: object) -> "ShapeParameters":
        """A memory brings the parameters that it was learnt with."""
        memory = _MEMORY.convert("memory", changes.get("memory", BUILT_IN))
        if isinstance(memory, HeldMemory):
            learnt = memory.examples
            if cls.preset_named(preset) not in (cls.preset_named(None), learnt.preset):
                tell(f"the preset {preset} has no effect, because the memory was learnt with {learnt.preset}")
            changes = {**learnt.parameters, **changes, "memory": memory}
        return super().from_preset(preset, **changes)

    def check(self) -> None:
        if self.features > MOST_FEATURES:
            raise ParameterError(f"discs × bins × sectors may be {MOST_FEATURES:,} at most; got {self.features:,}")
        learnt: dict[str, Any] = dict(self.memory.examples.parameters) if isinstance(self.memory, HeldMemory) else {}
        for name, value in learnt.items():
            if name not in MATCHING_PARAMETERS and value != getattr(self, name):
                raise ParameterError(
                    f"the memory was learnt with {name}={shown(value)}; "
                    f"for {name}={shown(getattr(self, name))}, learn it again"
                )

    def unused(self) -> Iterator[Unused]:
        yield Unused(["seed"], "nothing in this network is random")

    @property
    def arms(self) -> int:
        return self.sectors * self.arms_per_sector

    @property
    def rings(self) -> int:
        return self.bins * self.rings_per_bin

    @property
    def pattern_shape(self) -> tuple[int, int, int]:
        return self.discs, self.bins, self.sectors

    @property
    def features(self) -> int:
        """The neurons of a pattern, and the weights of an example."""
        return self.discs * self.bins * self.sectors

"""Immutable, validated parameter records. Free of NumPy, so that `--help` stays quick."""

import difflib
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, fields
from numbers import Real
from typing import Any, ClassVar, NamedTuple, TypeVar

from bridge.core.errors import ParameterError

_BOOLEANS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}

P = TypeVar("P", bound="Parameters")
Value = bool | int | float | str | None  # None stands for "auto"
Presets = Mapping[str, Mapping[str, Value]]


def check_name(kind: str, name: object, known: Collection[str]) -> None:
    if isinstance(name, str) and name in known:
        return
    close = difflib.get_close_matches(str(name), known, n=1)
    hint = f"did you mean {close[0]!r}?" if close else f"choose from {', '.join(known)}"
    raise ParameterError(f"unknown {kind} {name!r}; {hint}")


def shown(value: Value) -> str:
    """A value as `--set` takes it."""
    if value is None:
        return "auto"
    return f"{value:g}" if isinstance(value, float) else str(value).lower()


class Unused(NamedTuple):
    """Parameters that cannot change the result."""

    names: Collection[str]
    reason: str  # completes "NAME has no effect, because ..."


@dataclass(frozen=True)
class Spec:
    kind: type
    meaning: str
    unit: str
    within: tuple[float, float] | None
    choices: tuple[str, ...]
    automatic: bool

    @property
    def allowed(self) -> str:
        if self.within is None:
            return ", ".join(self.choices) or ("text" if self.kind is str else "true or false")
        text = f"{self.within[0]} to {self.within[1]} {self.unit}".rstrip()
        return f"{text}, or auto" if self.automatic else text

    def convert(self, name: str, value: object) -> Value:
        """The value as a plain Python object of the right type. Text is parsed, for `--set`."""
        if self.automatic and (value is None or str(value) == "auto"):
            return None
        if self.kind is bool and str(value).lower() in _BOOLEANS:
            return _BOOLEANS[str(value).lower()]
        if self.kind is str and isinstance(value, str) and (value in self.choices or not self.choices):
            return value
        if self.within is not None and isinstance(value, Real | str) and not isinstance(value, bool):
            try:
                number = float(value)
            except (ValueError, OverflowError):
                number = float("nan")
            if self.within[0] <= number <= self.within[1] and (self.kind is float or number.is_integer()):
                return number if self.kind is float else int(number)
        what = "one of " if self.choices else {int: "a whole number from ", float: "a number from "}.get(self.kind, "")
        raise ParameterError(f"{name} must be {what}{self.allowed}; got {value!r}")


def parameter(
    default: float | str | None,
    meaning: str,
    unit: str = "",
    within: tuple[float, float] | None = None,
    choices: tuple[str, ...] = (),
) -> Any:
    """Declare a field. Its type is the default's; a default of None is a float found from the image."""
    kind = float if default is None else type(default)
    return field(default=default, metadata={"spec": Spec(kind, meaning, unit, within, choices, default is None)})


@dataclass(frozen=True)
class Parameters:
    """PRESETS holds what each preset changes in the fields' defaults. The first is the default preset."""

    PRESETS: ClassVar[Presets] = {"default": {}}
    TAKES_EVENTS: ClassVar[bool] = False

    seed: int = parameter(0, "Seed of whatever is random in the network", within=(0, 2**32 - 1))

    def __post_init__(self) -> None:
        for name, spec in self.specs().items():
            object.__setattr__(self, name, spec.convert(name, getattr(self, name)))
        self.check()

    def check(self) -> None:
        """Refuse values that are valid alone but not together."""

    def unused(self) -> Iterator[Unused]:
        """The parameters that the others' values leave without effect, whatever the input."""
        return iter(())

    @property
    def takes_stack(self) -> bool:
        """Whether one input is several grey images, N×H×W, that the network sees in one run."""
        return False

    @classmethod
    def specs(cls) -> dict[str, Spec]:
        return {item.name: item.metadata["spec"] for item in fields(cls)}

    @classmethod
    def preset_named(cls, preset: str | None) -> str:
        """The name, checked; for None, the default preset's."""
        if preset is None:
            return next(iter(cls.PRESETS))
        check_name("preset", preset, cls.PRESETS)
        return preset

    @classmethod
    def from_preset(cls: type[P], preset: str | None = None, /, **changes: object) -> P:
        if changes.get("seed", 0) is None:
            del changes["seed"]
        for name in changes:
            check_name("parameter", name, cls.specs())
        values: dict[str, Any] = {**cls.PRESETS[cls.preset_named(preset)], **changes}
        return cls(**values)

    def changed_from(self, preset: str | None) -> list[str]:
        """The names whose values are not that preset's."""
        unchanged = vars(self.from_preset(preset))
        return [name for name, value in vars(self).items() if value != unchanged[name]]

    @classmethod
    def help_lines(cls) -> list[str]:
        """Each parameter with its default, other presets' values, range and meaning: for `--help` and `help()`."""
        presets = {preset: vars(cls.from_preset(preset)) for preset in cls.PRESETS}
        defaults, lines = presets[cls.preset_named(None)], []
        for name, spec in cls.specs().items():
            unit = "" if defaults[name] is None else spec.unit
            heading = f"{name}={shown(defaults[name])} {unit}".rstrip()
            for preset, values in presets.items():
                if values[name] != defaults[name]:
                    heading += f" ({preset}: {shown(values[name])})"
            lines += [f"{heading}  [{spec.allowed}]", f"    {spec.meaning}."]
        return lines

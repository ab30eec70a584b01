"""Warn of settings that cannot do what the user meant."""

from collections.abc import Iterable
from typing import Generic

from bridge.core.activity import Array
from bridge.core.blueprint import Blueprint
from bridge.core.notes import tell
from bridge.core.parameters import P, Unused
from bridge.core.result import R


class Adviser(Generic[P, R]):
    """Gives each warning once: at the start if the parameters alone show it, else when an input first does."""

    def __init__(self, blueprint: Blueprint[P, R], params: P, preset: str | None) -> None:
        self._blueprint, self._params = blueprint, params
        self._untold = params.changed_from(preset)
        self._tell_of(params.unused())
        for silence in blueprint.silences(params):
            tell(silence)

    def look_at(self, image: Array) -> None:
        if self._untold:
            self._tell_of(self._blueprint.unused_for(image, self._params))

    def _tell_of(self, unused: Iterable[Unused]) -> None:
        for names, reason in unused:
            for name in [name for name in self._untold if name in names]:
                self._untold.remove(name)
                tell(f"{name} has no effect, because {reason}")

"""Warn of settings that cannot do what the user meant."""

from collections.abc import Iterable, Sequence
from typing import Generic

from bridge.core.activity import Array
from bridge.core.blueprint import Blueprint
from bridge.core.notes import tell
from bridge.core.parameters import P, Unused
from bridge.core.result import R


class Adviser(Generic[P, R]):
    """Gives each warning once: at the start if the parameters alone show it, else when an input first does."""

    def __init__(
        self, blueprint: Blueprint[P, R], params: P, preset: str | None, for_events: Sequence[str] = ()
    ) -> None:
        """`for_events` names the user's settings that make frames of a recording. Some may be the network's too."""
        self._blueprint, self._params, self._for_events = blueprint, params, for_events
        self._only_for_events = [name for name in for_events if name not in vars(params)]
        self._untold = [*params.changed_from(preset), *self._only_for_events]
        self._tell_of(params.unused())
        for silence in blueprint.silences(params):
            tell(silence)

    def look_at(self, image: Array) -> None:
        if self._untold:
            self._tell_of([Unused(self._only_for_events, "the input is not run as an event recording")])
            self._tell_of(self._blueprint.unused_for(image, self._params))

    def look_at_recording(self, image: Array, unused: Iterable[Unused] = ()) -> None:
        """At an image that was made from events, on which all their settings but the `unused` have had an effect."""
        self._tell_of(unused)
        self._untold = [name for name in self._untold if name not in self._for_events]
        self.look_at(image)

    def _tell_of(self, unused: Iterable[Unused]) -> None:
        for names, reason in unused:
            for name in [name for name in self._untold if name in names]:
                self._untold.remove(name)
                tell(f"{name} has no effect, because {reason}")

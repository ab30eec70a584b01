"""Sort a user's keywords into a network's own and those for event recordings. Free of NumPy."""

from collections.abc import Mapping
from math import ceil

from bridge.core.parameters import P, Parameters, Spec, check_name
from bridge.events.parameters import EventParameters

EVENT_PRESET = "events"
EVENT_SPECS = {name: spec for name, spec in EventParameters.specs().items() if name not in Parameters.specs()}


def specs_with_events(kind: type[Parameters]) -> dict[str, Spec]:
    return EVENT_SPECS | kind.specs()


def split_settings(kind: type[P], preset: str | None, settings: Mapping[str, object]) -> tuple[P, EventParameters]:
    """Both, checked. A name that both have, as `signature` has frame_us, sets both."""
    for name in settings:
        check_name("parameter", name, specs_with_events(kind))
    params = kind.from_preset(preset, **{name: value for name, value in settings.items() if name in kind.specs()})
    for_events = {name: value for name, value in settings.items() if name in EVENT_SPECS}
    # signature's own frame_us may have a fraction.
    shared = {name: ceil(getattr(params, name)) for name in for_events if name in kind.specs()}
    return params, EventParameters.from_preset(**for_events | shared)

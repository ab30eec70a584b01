"""Import Lava 0.10 on any supported Python, whatever was imported before it, and mend a race in its channels."""

import dataclasses
import multiprocessing
from importlib import import_module
from multiprocessing.context import ForkProcess
from typing import Any

_dataclass: Any = dataclasses.dataclass


def _hashable_encoders(cls: type | None = None, **options: Any) -> Any:
    if cls and cls.__module__ == "lava.magma.compiler.var_model" and cls.__name__.endswith("Encoder"):
        options["unsafe_hash"] = True
    return _dataclass(cls, **options)


def _announce_every_message(port: Any, requests: Any) -> None:
    """Lava wakes the receiver only if its queue looked empty a moment before, which can lose the wake-up.

    On a busy machine that hangs a graph that is run in several stretches.
    """
    while requests.acquire() and not port._done:
        port._queue.put_nowait(0)
        if observer := port.observer:
            observer()


def import_lava() -> None:
    set_start_method = multiprocessing.set_start_method
    # Lava sets the start method on import, which raises if anything has used multiprocessing before.
    multiprocessing.set_start_method = lambda method, force=False: None
    # Python 3.11 refuses the unhashable dataclass defaults in Lava's var_model.
    dataclasses.dataclass = _hashable_encoders
    try:
        import_module("lava.magma.compiler.var_model")
        actors = import_module("lava.magma.runtime.message_infrastructure.multiprocessing")
    finally:
        multiprocessing.set_start_method = set_start_method
        dataclasses.dataclass = _dataclass
    import_module("lava.magma.compiler.channels.pypychannel").CspRecvPort._req_callback = _announce_every_message
    # Lava's actors must be forked, whichever start method the program uses for itself.
    actors.SystemProcess._Popen = staticmethod(ForkProcess._Popen)

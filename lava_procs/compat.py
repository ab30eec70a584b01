"""Make Lava 0.10 work on any supported Python and NumPy, in any program, and mend a race in its channels."""

import dataclasses
import multiprocessing
from functools import partial
from importlib import import_module
from multiprocessing.managers import SharedMemoryManager
from types import SimpleNamespace
from typing import Any

import numpy as np

from bridge.core.patching import do_nothing, replaced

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


def _magma(module: str) -> Any:
    return import_module(f"lava.magma.{module}")


def _always_fork() -> None:
    """Lava must fork, whichever start method the program has, or has yet to choose.

    A spawned helper would run the user's script again, and any use of the default context fixes that choice for good.
    """
    fork = multiprocessing.get_context("fork")
    _magma("runtime.message_infrastructure.multiprocessing").SystemProcess._Popen = staticmethod(fork.Process._Popen)
    managers = SimpleNamespace(SharedMemoryManager=partial(SharedMemoryManager, ctx=fork))
    _magma("runtime.message_infrastructure.shared_memory_manager").managers = managers
    _magma("runtime.runtime").Queue = fork.Queue
    _magma("compiler.channels.pypychannel").Semaphore = fork.Semaphore
    watchdog = _magma("compiler.channels.watchdog")
    watchdog.Manager, watchdog.Process = fork.Manager, fork.Process


def _compile_without_pandas() -> None:
    """To find loops, NetworkX copies Lava's graph from its edges, and imports pandas to see if those are a table.

    That takes a quarter of a second, and the memory slows every later fork.
    """
    networkx, graph = import_module("networkx"), _magma("compiler.compiler_graphs").DiGraphBase
    initialise = graph.__init__

    def initialise_from_graph(self: Any, source: Any = None, **options: Any) -> None:
        if isinstance(source, networkx.reportviews.OutEdgeView):
            source = networkx.from_edgelist(source, networkx.DiGraph)
        initialise(self, source, **options)

    graph.__init__ = initialise_from_graph


def _reshape(shape: tuple[int, ...], data: Any) -> Any:
    return np.reshape(data, shape)


def _mend_for_numpy_2() -> None:
    port = _magma("core.process.ports.ports").ReshapePort  # names an argument that NumPy has dropped
    port.get_transform_func_fwd = lambda self: partial(_reshape, self.shape)
    port.get_transform_func_bwd = lambda self: partial(_reshape, self.old_shape)

    # These two take an array of one element for a number.
    graded: Any = import_module("lava.proc.graded.models")
    inv_sqrt = graded.inv_sqrt
    graded.inv_sqrt = lambda value, *rest, **options: inv_sqrt(np.asarray(value).item(), *rest, **options)

    allocator = import_module("lava.proc.clp.nsm.models").PyAllocatorModel
    allocate = allocator.run_spk

    def allocate_by_number(model: Any) -> None:
        model.next_alloc_id = np.reshape(model.next_alloc_id, ())
        allocate(model)

    allocator.run_spk = allocate_by_number


def import_lava() -> None:
    with (
        # Lava sets the start method on import, which raises if anything has used multiprocessing before.
        replaced(multiprocessing, set_start_method=do_nothing),
        # Python 3.11 refuses the unhashable dataclass defaults in Lava's var_model.
        replaced(dataclasses, dataclass=_hashable_encoders),
    ):
        _magma("compiler.var_model")
        _magma("runtime.message_infrastructure.multiprocessing")
    _magma("compiler.channels.pypychannel").CspRecvPort._req_callback = _announce_every_message
    _always_fork()
    _compile_without_pandas()
    if int(np.__version__.partition(".")[0]) >= 2:
        _mend_for_numpy_2()

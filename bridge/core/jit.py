"""Compile and thread Numba kernels.

Kernels release the GIL and run on ordinary threads. Numba's own `parallel=True` is avoided: under
OpenMP it aborts any process forked after its first use, and every Lava actor is forked.

Numba's cache watches only a kernel's own file, so kernels that call each other share a file.
"""

import os
import stat
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from bridge.core.notes import log
from bridge.core.patching import replaced

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")

_threads = int(numba.config.NUMBA_NUM_THREADS)


def _private_folder() -> Path:
    """Numba runs what it finds in a cache, so nobody else may own this folder or reach into it."""
    folder = Path(tempfile.gettempdir(), f"spikevision-{os.getuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if not stat.S_ISDIR(status.st_mode) or status.st_uid != os.getuid() or status.st_mode & 0o077:
        raise PermissionError(f"{folder} is not private")
    return folder


def _keep_compiled_code(dispatcher: Any) -> None:
    """In one of Numba's own places, else in a private temporary folder, else only in memory."""
    try:
        dispatcher.enable_caching()
    except RuntimeError:  # none of them is writable
        with suppress(OSError, RuntimeError), replaced(numba.config, CACHE_DIR=str(_private_folder())):
            dispatcher.enable_caching()
    save = dispatcher._cache.save_overload

    def save_if_there_is_room(signature: Any, code: Any) -> None:
        with suppress(OSError):
            save(signature, code)

    dispatcher._cache.save_overload = save_if_there_is_room


def kernel(function: F) -> F:
    dispatcher = numba.njit(nogil=True, error_model="numpy", fastmath={"contract"})(function)
    if not numba.config.DISABLE_JIT:
        _keep_compiled_code(dispatcher)
    return cast(F, dispatcher)


def inlined(function: F) -> F:
    """A helper for inner loops."""
    return cast(F, numba.njit(inline="always", error_model="numpy")(function))


def limit_threads(count: int) -> None:
    """Takes effect in this process, and in the runtimes that it starts afterwards."""
    global _threads
    _threads = max(1, count)


def thread_count() -> int:
    return _threads


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(os.cpu_count(), thread_name_prefix="spikevision")


os.register_at_fork(after_in_child=_pool.cache_clear)  # threads do not survive a fork


def in_parallel(work: Callable[[int, int], T], count: int, at_least: int = 1) -> list[T]:
    """Call `work(start, stop)` on one share of `range(count)` a thread, each of `at_least` items."""
    shares = max(1, min(_threads, count // at_least))
    first, *others = pairwise(count * share // shares for share in range(shares + 1))
    futures = [_pool().submit(work, *bounds) for bounds in others]
    return [work(*first), *(future.result() for future in futures)]


class _CompileNotice(event.Listener):  # type: ignore[misc]
    told = False

    def on_start(self, started: Any) -> None:
        dispatcher = started.data["dispatcher"]
        if not self.told and str(dispatcher.py_func.__module__).startswith(("bridge.", "lava_procs.")):
            self.told = True
            if dispatcher.stats.cache_path:
                log.warning("compiling the kernels; this happens once, and later runs start at once")
            else:
                log.warning("compiling the kernels; to keep them, set NUMBA_CACHE_DIR to a writable folder")

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _CompileNotice())

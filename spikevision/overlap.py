"""Let reading, the network and writing overlap. Decoders, zlib, our kernels and waits for Lava release the GIL."""

import threading
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Future
from functools import partial
from queue import SimpleQueue
from typing import Any, TypeVar

T = TypeVar("T")
U = TypeVar("U")
GRACE_S = 1.0  # for a helper to end its task, when the caller has given up
_Task = tuple[Callable[[], Any], "Future[Any]"]


class Helper:
    """One thread that does tasks in order. Unlike an executor's, it never makes Ctrl-C wait for a long read."""

    def __init__(self, name: str) -> None:
        self._tasks: SimpleQueue[_Task | None] = SimpleQueue()
        self._thread = threading.Thread(target=self._work, name=f"spikevision-{name}", daemon=True)
        self._thread.start()

    def _work(self) -> None:
        for task, future in iter(self._tasks.get, None):
            try:
                future.set_result(task())
            except BaseException as error:
                future.set_exception(error)
            del task, future  # or a frame would stay in memory until the next one

    def submit(self, task: Callable[[], T]) -> "Future[T]":
        future: Future[T] = Future()
        self._tasks.put((task, future))
        return future

    def close(self, wait_s: float | None = None) -> None:
        self._tasks.put(None)
        self._thread.join(wait_s)


def read_ahead(items: Iterator[T], reader: Helper, runs_alone: Callable[[T], bool]) -> Iterator[T]:
    """Make each item while the caller works on the one before, unless that one must run alone."""
    item = next(items, None)
    while item is not None:
        upcoming = None if runs_alone(item) else reader.submit(partial(next, items, None))
        yield item
        item = upcoming.result() if upcoming else next(items, None)


def map_beside(work: Callable[[T], U], items: Iterator[T]) -> Generator[U, None, None]:
    """As `map`, but each item is worked on by a helper while the caller's own thread makes the next.

    The helper is idle during the first item, which may fork, and whenever the caller has an outcome in hand.
    """
    item = next(items, None)
    if item is None:
        return
    yield work(item)
    item, helper = next(items, None), Helper("network")
    try:
        while item is not None:
            outcome = helper.submit(partial(work, item))
            try:
                item = next(items, None)
            except Exception:  # the items before a fault still count
                yield outcome.result()
                raise
            yield outcome.result()
    finally:
        helper.close(GRACE_S)

"""Read and write on other threads while the network runs. Decoders and zlib release the GIL."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from functools import partial
from queue import SimpleQueue
from typing import Any, TypeVar

T = TypeVar("T")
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

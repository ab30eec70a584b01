"""Score pictures on every core. NumPy, SciPy, scikit-image and our kernels release the GIL for most of their time."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from bridge.core.jit import thread_count

Item = TypeVar("Item")
Answer = TypeVar("Answer")


def for_each(work: Callable[[Item], Answer], items: Iterable[Item]) -> list[Answer]:
    """In order. Not for a live network, which takes one frame at a time."""
    with ThreadPoolExecutor(thread_count()) as pool:
        return list(pool.map(work, items))

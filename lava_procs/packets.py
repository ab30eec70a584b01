"""Carry a message of any size through a Lava channel, between us and our own actor.

A port's `send` and `recv` copy its whole fixed shape, twice. These write and read the channel's
slots in place, so a small frame costs little and a large one is copied once each way.
"""

import pickle
from collections.abc import Callable, Iterator
from contextlib import closing
from queue import Empty
from typing import Any

import numpy as np

from bridge.activity import Array

PACKET_SHAPE = (1 << 20,)  # of 32-bit items
POLL_S = 0.05


def _free_slots(port: Any, while_waiting: Callable[[], None]) -> Iterator[Array]:
    """Each slot is sent when the next is asked for, or the iterator is closed."""
    while True:
        while not port._semaphore.acquire(timeout=POLL_S):
            while_waiting()
        try:
            yield port._array[port._idx].view(np.uint8)
        finally:
            port._idx = (port._idx + 1) % port._size
            port._req.release()


def _full_slots(port: Any, while_waiting: Callable[[], None]) -> Iterator[Array]:
    while True:
        try:
            port._queue.get(timeout=POLL_S)
        except Empty:
            while_waiting()
            continue
        try:
            yield port._array[port._idx].view(np.uint8)
        finally:
            port._idx = (port._idx + 1) % port._size
            port._ack.release()


class _Stream:
    """The slots of one message, end to end."""

    def __init__(self, slots: Any) -> None:
        self.slots, self.rest = slots, np.empty(0, np.uint8)

    def pieces(self, data: Array) -> Iterator[tuple[Array, Array]]:
        """Matching stretches of the data and of the slots."""
        data = data.view(np.uint8)
        while len(data):
            if not len(self.rest):
                self.rest = next(self.slots)
            length = min(len(data), len(self.rest))
            yield data[:length], self.rest[:length]
            data, self.rest = data[length:], self.rest[length:]

    def read(self, count: int, dtype: type) -> Array:
        data: Array = np.empty(count, dtype)
        for piece, slot in self.pieces(data):
            piece[:] = slot
        return data

    def close(self) -> None:
        self.slots.close()


def send_message(message: object, port: Any, while_waiting: Callable[[], None] = lambda: None) -> None:
    arrays: list[pickle.PickleBuffer] = []
    head = pickle.dumps(message, protocol=5, buffer_callback=arrays.append)
    parts = [np.frombuffer(part, np.uint8) for part in (memoryview(head), *(array.raw() for array in arrays))]
    parts.insert(0, np.array([len(parts), *map(len, parts)], np.int64).view(np.uint8))
    with closing(_Stream(_free_slots(port, while_waiting))) as stream:
        for part in parts:
            for piece, slot in stream.pieces(part):
                slot[:] = piece


def receive_message(port: Any, while_waiting: Callable[[], None] = lambda: None) -> Any:
    with closing(_Stream(_full_slots(port, while_waiting))) as stream:
        lengths = stream.read(stream.read(1, np.int64)[0], np.int64)
        head, *arrays = (stream.read(length, np.uint8) for length in lengths)
    return pickle.loads(head.data, buffers=arrays)

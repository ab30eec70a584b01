"""Carry a message of any size through a Lava channel, between us and our own actor.

A port's `send` and `recv` copy its whole fixed shape, twice, and wait through a helper thread. A
`Pipe` uses the same slots and semaphores directly, so a small frame costs little and a large one is
copied once each way.
"""

import pickle
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from bridge.core.activity import Array

PACKET_SHAPE = (1 << 20,)  # of 32-bit items
PIPE_PACKETS = 2
POLL_S = 0.05
ALIGNMENT_BYTES = 64  # of each part of a message, so that kernels can read it where it lies


class Pipe:
    """One end of a channel. It takes the port over, whose own `send` or `recv` must not be used again."""

    def __init__(self, port: Any, while_waiting: Callable[[], None] = lambda: None) -> None:
        sending = hasattr(port, "send")
        self._ready, self._passed = (port._ack, port._req) if sending else (port._req, port._ack)
        port.join()
        port.thread.join()
        for _ in range(port._semaphore._value if sending else port._queue.qsize()):  # what the thread had counted
            self._ready.release()
        self._slots, self._turn = [slot.view(np.uint8) for slot in port._array], port._idx
        self._while_waiting = while_waiting
        self._rest: Array | None = None  # of the slot in use

    def _pass_on(self) -> None:
        if self._rest is not None:
            self._turn, self._rest = (self._turn + 1) % len(self._slots), None
            self._passed.release()

    def _room(self) -> Array:
        """The rest of the slot in use, or else the next slot."""
        if self._rest is None or not len(self._rest):
            self._pass_on()
            while not self._ready.acquire(timeout=POLL_S):
                self._while_waiting()
            self._rest = self._slots[self._turn]
        return self._rest

    def _stretches(self, length: int) -> Iterator[tuple[slice, Array]]:
        """Where each stretch of a part of that length lies in the slots."""
        start = 0
        while start < length:
            room = self._room()
            stretch = room[: length - start]
            self._rest = room[len(stretch) + -len(stretch) % ALIGNMENT_BYTES :]
            yield slice(start, start + len(stretch)), stretch
            start += len(stretch)

    def _copied(self, length: int) -> Array:
        part = np.empty(length, np.uint8)
        for place, stretch in self._stretches(length):
            part[place] = stretch
        return part

    def _in_place(self, length: int) -> Array:
        return next((stretch for _, stretch in self._stretches(length)), np.empty(0, np.uint8))

    def send(self, message: object) -> None:
        arrays: list[pickle.PickleBuffer] = []
        head = pickle.dumps(message, protocol=5, buffer_callback=arrays.append)
        parts = [np.frombuffer(part, np.uint8) for part in (memoryview(head), *(array.raw() for array in arrays))]
        count, lengths = np.array([len(parts)], np.int64), np.array([len(part) for part in parts], np.int64)
        for part in (count.view(np.uint8), lengths.view(np.uint8), *parts):
            for place, stretch in self._stretches(len(part)):
                stretch[:] = part[place]
        self._pass_on()

    def receive(self, borrow: bool = False) -> Any:
        """With `borrow`, the arrays may stay in the channel, and so last only until the next message is asked for."""
        self._pass_on()
        lengths = self._copied(8 * self._copied(8).view(np.int64)[0]).view(np.int64)
        lent = borrow and lengths.sum() + ALIGNMENT_BYTES * len(lengths) <= len(self._room())
        head, *arrays = map(self._in_place if lent else self._copied, lengths.tolist())
        if not lent:
            self._pass_on()
        return pickle.loads(head.data, buffers=arrays)

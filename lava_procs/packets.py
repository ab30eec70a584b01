"""Carry a message of any size through a port of fixed shape, between us and our own actor."""

import pickle
from collections.abc import Callable
from typing import Any

import numpy as np

from bridge.activity import Array

PACKET_BYTES = 1 << 19
PACKET_SHAPE = (PACKET_BYTES // 4,)  # both ports have 32-bit items
_HEADER_BYTES = 8


def send_message(message: object, send: Callable[[Array], None], port_dtype: type) -> None:
    body = np.frombuffer(pickle.dumps(message, pickle.HIGHEST_PROTOCOL), np.uint8)
    packet = np.empty(PACKET_BYTES, np.uint8)
    packet[:_HEADER_BYTES].view(np.int64)[0] = len(body)
    for start in range(0, len(body), PACKET_BYTES - _HEADER_BYTES):
        part = body[start : start + PACKET_BYTES - _HEADER_BYTES]
        packet[_HEADER_BYTES : _HEADER_BYTES + len(part)] = part
        send(packet.view(port_dtype))


def receive_message(receive: Callable[[], Array]) -> Any:
    packet = receive().view(np.uint8)
    body = np.empty(packet[:_HEADER_BYTES].view(np.int64)[0], np.uint8)
    for start in range(0, len(body), PACKET_BYTES - _HEADER_BYTES):
        if start:
            packet = receive().view(np.uint8)
        part = body[start : start + PACKET_BYTES - _HEADER_BYTES]
        part[:] = packet[_HEADER_BYTES : _HEADER_BYTES + len(part)]
    return pickle.loads(body.data)

"""jAER's AEDAT 2: lines of text, then an address and a time for each event, as big-endian 32-bit words.

Addresses are decoded as jAER does, which mirrors x. It draws y upwards, so y is turned to count from the top.
"""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from bridge.core.activity import Array
from bridge.core.errors import InputError
from bridge.core.notes import tell
from bridge.events.stream import Sensor
from spikevision.reading.events.source import BLOCK_EVENTS, Block, Source, records

_RECORD = np.dtype([("address", ">u4"), ("t", ">u4")])
_DVS128 = Sensor(128, 128)
_DAVIS_SENSORS = {
    "240": Sensor(240, 180),
    "346": Sensor(346, 260),
    "640": Sensor(640, 480),
    "208": Sensor(208, 192),
    "128": Sensor(128, 128),
}
_DAVIS_NO_PIXEL_EVENT = 1 << 31 | 1 << 10  # a frame's or the IMU's sample; a trigger
_DVS128_TRIGGER = 1 << 15
# An event may begin with the byte of "#" too, but then its fourth byte is 0.
_HEADER_END = re.compile(rb"\n(?=[^#]|#(?!\r\n)..\0)", re.DOTALL)
_HEADER_STEP_BYTES = 1 << 16  # jAER writes all its preferences there, which can be half a megabyte


def _header(path: Path) -> tuple[str | None, int]:
    """The chip's name, and where the events start."""
    head, end = bytearray(), None
    with path.open("rb") as file:
        while end is None and (more := file.read(_HEADER_STEP_BYTES)):
            head += more
            end = _HEADER_END.search(head, max(0, len(head) - len(more) - 4))
    start = end.end() if end else len(head)
    named = re.search(rb"\n# *AEChip: *(\S+)", head[:start])
    return named[1].decode(errors="replace").rpartition(".")[2] if named else None, start


def _davis_block(words: Array, sensor: Sensor, progress: float) -> Block:
    addresses = words["address"].astype(np.int32)
    kept = np.flatnonzero(addresses.view(np.uint32) & _DAVIS_NO_PIXEL_EVENT == 0)
    addresses = addresses[kept]
    x, y = sensor.width - 1 - (addresses >> 12 & 0x3FF), sensor.height - 1 - (addresses >> 22)
    return Block(x, y, words["t"].astype(np.uint32)[kept], addresses & 1 << 11 != 0, progress)


def _dvs128_block(words: Array, sensor: Sensor, progress: float) -> Block:
    kept = np.flatnonzero(words["address"] < _DVS128_TRIGGER)
    addresses = words["address"].astype(np.int32)[kept]
    x, y = sensor.width - 1 - (addresses >> 1 & 0x7F), sensor.height - 1 - (addresses >> 8)
    return Block(x, y, words["t"].astype(np.uint32)[kept], addresses & 1 == 0, progress)


def _likely_chip(path: Path, start: int) -> str:
    """The smallest that holds the first events."""
    with path.open("rb") as file:
        file.seek(start)
        content = file.read(16 * BLOCK_EVENTS * _RECORD.itemsize)
    words = np.frombuffer(content, _RECORD, len(content) // _RECORD.itemsize)
    if (words["address"].astype(np.uint32) < 1 << 16).all():
        return "DVS128"
    for number in ("240", "346"):
        block = _davis_block(words, _DAVIS_SENSORS[number], 0)
        if (block.x >= 0).all() and (block.y >= 0).all():
            return f"DAVIS{number}"
    return "DAVIS640"


def open_aedat2(path: Path) -> Source:
    chip, start = _header(path)
    if chip is None:
        chip = _likely_chip(path, start)
        tell(f"the file names no chip, so its sensor is taken to be a {chip}; a line '# AEChip: NAME' sets it")
    if davis := re.search(rf"davis\D*({'|'.join(_DAVIS_SENSORS)})", chip, re.IGNORECASE):
        decode, sensor = _davis_block, _DAVIS_SENSORS[davis[1]]
    elif re.fullmatch(r"(dvs|tmpdiff)128", chip, re.IGNORECASE):
        decode, sensor = _dvs128_block, _DVS128
    else:
        raise InputError(f"its chip, {chip}, is not a DAVIS or a DVS128; export its events from jAER as text")

    def blocks() -> Iterator[Block]:
        with path.open("rb") as file:
            file.seek(start)
            for words, progress in records(file, _RECORD, path.stat().st_size - start):
                yield decode(words, sensor, progress)

    return Source(blocks, sensor, "us")

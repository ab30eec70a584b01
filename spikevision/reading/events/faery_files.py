"""AEDAT 4 and Event Stream (.es), through faery."""

import os
import re
import shutil
import struct
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np

from bridge.core.activity import Array
from bridge.core.errors import InputError
from bridge.core.notes import tell
from bridge.events.stream import Sensor
from spikevision.reading.events.source import BLOCK_EVENTS, Block, Source, library, tell_cut

_AEDAT4_SIGNATURE_BYTES = 14
_LONGEST_AEDAT4_HEADER_BYTES = 1 << 24
_ES_HEADER_BYTES, _ES_EVENT_BYTES = 20, 5
_ES_CLOCK_BYTES = bytes(range(0xFC, 0x100))  # they stand between events, and move the clock on


def packet_block(packet: Array, progress: float | None) -> Block:
    """The fields of a packet are not aligned, so copies are quicker to check."""
    return Block(packet["x"].copy(), packet["y"].copy(), packet["t"].copy(), packet["on"], progress)


def _gathered(packets: Iterable[Array]) -> Iterator[Array]:
    """A quiet scene gives small packets, and each block has a fixed cost."""
    held = bytearray()
    for packet in packets:
        held += packet.tobytes()
        if len(held) >= BLOCK_EVENTS // 2 * packet.itemsize:
            yield np.frombuffer(held, packet.dtype)
            held = bytearray()
    if held:
        yield np.frombuffer(held, packet.dtype)


@contextmanager
def _panics_as_errors() -> Iterator[None]:
    """A panic in faery's Rust is no Exception, and its class cannot be imported."""
    try:
        yield
    except BaseException as error:
        if type(error).__name__ != "PanicException":
            raise
        raise RuntimeError(str(error)) from None


def until_damage(packets: Iterable[Any]) -> Iterator[Any]:
    """faery raises where a file is cut or damaged. The packets before that are good."""
    count = 0
    try:
        with _panics_as_errors():
            for packet in packets:
                count += 1
                yield packet
    except RuntimeError as error:
        if re.match("[xy] overflow", str(error)):
            raise InputError(f"an event lies outside the sensor that its header states: {error}") from None
        if not count:
            raise
        tell_cut(f"or damaged ({error})")


def _index_position(path: Path) -> int:
    """From AEDAT 4's header, which is checked on the way: faery trusts it, and damage can abort the process."""
    with path.open("rb") as file:
        file.seek(_AEDAT4_SIGNATURE_BYTES)
        header = file.read(min(int.from_bytes(file.read(4), "little"), _LONGEST_AEDAT4_HEADER_BYTES))

    def word(kind: str, position: int) -> int:
        if position < 0:
            raise ValueError
        return int(struct.unpack_from(f"<{kind}", header, position)[0])

    try:
        table = word("I", 0)
        field_offsets = table - word("i", table) + 4
        compression, index_position, description = (table + word("H", field_offsets + 2 * n) for n in range(3))
        word("i", compression)
        start = description + word("I", description) + 4
        end = start + word("I", start - 4)
        word("B", end - 1)
        header[start:end].decode()
        return word("q", index_position)
    except (ValueError, struct.error):
        raise InputError("its header is damaged or cut short") from None


def _streams(faery: Any, path: Path) -> list[tuple[int, Sensor, int]]:
    """The id, sensor and count of each stream of events. A file that has lost its index counts 0."""
    with _panics_as_errors(), faery.aedat.Decoder(path) as decoder:
        counts: Counter[int] = Counter()
        for packet in decoder.file_data_definitions():
            counts[packet.track_id] += packet.elements_count
        tracks = [track for track in decoder.tracks() if track.data_type == "events"]
        return sorted((track.id, Sensor(*track.dimensions), counts[track.id]) for track in tracks)


def _without_index(path: Path, index_position: int) -> IO[bytes]:
    """faery reads a file that has no index, but not one with half of it. The copy lasts as long as it is held."""
    copy = tempfile.NamedTemporaryFile(suffix=".aedat4")  # noqa: SIM115
    shutil.copyfile(path, copy.name)
    os.truncate(copy.name, index_position)
    return copy


def open_aedat4(path: Path) -> Source:
    faery, index_position, copy = library("faery", "AEDAT 4"), _index_position(path), None
    try:
        streams = _streams(faery, path)
    except RuntimeError:
        if not 0 < index_position < path.stat().st_size:
            raise
        copy = _without_index(path, index_position)
        streams = _streams(faery, Path(copy.name))
        tell_cut("or damaged in the index at its end")
    if not streams:
        raise InputError("it has no stream of events, only frames or other data")
    if len(streams) > 1:
        tell(f"the file holds {len(streams)} streams of events; only the first is read")
    track_id, sensor, total = streams[0]

    def blocks() -> Iterator[Block]:
        count = 0
        with faery.aedat.Decoder(copy.name if copy else path) as decoder:
            packets = (packet for track, packet in until_damage(decoder) if track.id == track_id)
            for packet in _gathered(packets):
                count += len(packet)
                yield packet_block(packet, min(count / total, 1) if total else None)

    return Source(blocks, sensor, "us")


def _ends_with(path: Path, last_packet: Array) -> bool:
    """faery says nothing of a cut, but a whole file ends with the coordinates of its last event."""
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - 4096))
        tail = file.read().rstrip(_ES_CLOCK_BYTES)
    return len(tail) < 4 or tail.endswith(struct.pack("<HH", last_packet["x"][-1], last_packet["y"][-1]))


def open_es(path: Path) -> Source:
    faery = library("faery", "Event Stream (.es)")
    with faery.es.Decoder(path, 0) as decoder:
        kind = decoder.event_type
        if kind not in ("dvs", "atis"):
            raise InputError(f"its events are of the kind {kind!r}, not changes of brightness")
        sensor = Sensor(*decoder.dimensions)

    def blocks() -> Iterator[Block]:
        most_events = (path.stat().st_size - _ES_HEADER_BYTES) / _ES_EVENT_BYTES
        count, last_packet = 0, None
        with faery.es.Decoder(path, 0) as decoder:
            for packet in filter(len, until_damage(decoder)):
                count, last_packet = count + len(packet), packet
                if kind == "atis":
                    packet = packet[~packet["exposure"]]
                rows = sensor.height - 1 - packet["y"].astype(np.int32)  # the format counts them from the bottom
                polarity = packet["polarity" if kind == "atis" else "on"]
                yield Block(packet["x"].copy(), rows, packet["t"].copy(), polarity, count / most_events)
        if last_packet is not None and not _ends_with(path, last_packet):
            tell_cut()

    return Source(blocks, sensor, "us")

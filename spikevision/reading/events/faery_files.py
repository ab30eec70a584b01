"""AEDAT 4 and Event Stream (.es), through faery."""

import struct
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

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


def until_damage(packets: Iterable[Any], name: str) -> Iterator[Any]:
    """faery raises where a file is cut or damaged. The packets before that are good."""
    count = 0
    try:
        with _panics_as_errors():
            for packet in packets:
                count += 1
                yield packet
    except RuntimeError as error:
        if not count:
            raise
        tell_cut(name, f"or damaged ({error})")


def _check_aedat4_header(path: Path) -> None:
    """faery trusts this FlatBuffers table, and damage in it can abort the whole process."""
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
        word("q", index_position)
        start = description + word("I", description) + 4
        end = start + word("I", start - 4)
        word("B", end - 1)
        header[start:end].decode()
    except (ValueError, struct.error):
        raise InputError("its header is damaged or cut short") from None


def _expected_events(decoder: Any, track_id: int) -> int:
    """0 if the file has lost the index at its end."""
    return sum(packet.elements_count for packet in decoder.file_data_definitions() if packet.track_id == track_id)


def open_aedat4(path: Path) -> Source:
    faery = library("faery", "AEDAT 4")
    _check_aedat4_header(path)
    with _panics_as_errors(), faery.aedat.Decoder(path) as decoder:
        tracks = sorted((track.id, track.dimensions) for track in decoder.tracks() if track.data_type == "events")
        if not tracks:
            raise InputError("it has no stream of events, only frames or other data")
        track_id, dimensions = tracks[0]
        total = _expected_events(decoder, track_id)
    if len(tracks) > 1:
        tell(f"{path.name} holds {len(tracks)} streams of events; only the first is read")

    def blocks() -> Iterator[Block]:
        count = 0
        with faery.aedat.Decoder(path) as decoder:
            packets = (packet for track, packet in until_damage(decoder, path.name) if track.id == track_id)
            for packet in _gathered(packets):
                count += len(packet)
                yield packet_block(packet, min(count / total, 1) if total else None)

    return Source(blocks, Sensor(*dimensions), "us")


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
            for packet in filter(len, until_damage(decoder, path.name)):
                count, last_packet = count + len(packet), packet
                if kind == "atis":
                    packet = packet[~packet["exposure"]]
                rows = sensor.height - 1 - packet["y"].astype(np.int32)  # the format counts them from the bottom
                polarity = packet["polarity" if kind == "atis" else "on"]
                yield Block(packet["x"].copy(), rows, packet["t"].copy(), polarity, count / most_events)
        if last_packet is not None and not _ends_with(path, last_packet):
            tell_cut(path.name)

    return Source(blocks, sensor, "us")

"""Prophesee's files: lines that begin with %, then RAW's stream of words or DAT's records."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from bridge.core.errors import InputError
from bridge.core.notes import tell
from spikevision.reading.events.faery_files import packet_block, until_damage
from spikevision.reading.events.source import Block, Source, library, records, tell_cut
from spikevision.reading.events.stated import sensor_in_text

_HEADER = re.compile(rb"(?:%(?! end\r?\n)[^\0-\x08\n]*\n)*(?:% end\r?\n)?")
_HEAD_BYTES = 1 << 16
_ENCODING = re.compile(r"^% *(?:evt +|format +EVT)(\d)\.?(\d?)", re.IGNORECASE | re.MULTILINE)
_CAMERA = re.compile(r"^% *(plugin_name|integrator_name|system_ID|serial_number)\b", re.IGNORECASE | re.MULTILINE)
_WORD_BYTES = {"evt2": 4, "evt2.1": 8, "evt3": 2}
_EVT2_WORD_TYPES = (0x0, 0x1, 0x8, 0xA, 0xE, 0xF)
_LARGEST_RAW_SENSOR = (2048, 2048)  # all that 11 bits can address; left to itself, faery would assume 1280×720
_DAT_STARTS = (b"\x00\x08", b"\x0c\x08")  # the type and size of a record, for the two types that are pixels' events
_DAT_RECORD = np.dtype([("t", "<u4"), ("address", "<u4")])


def _split(head: bytes) -> tuple[str, bytes]:
    """The header, with a character for each of its bytes, and what follows it."""
    end = match.end() if (match := _HEADER.match(head)) else 0
    return head[:end].decode("latin-1"), head[end:]


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_HEAD_BYTES)


def is_dat(head: bytes) -> bool:
    header, body = _split(head)
    return bool(header) and body.startswith(_DAT_STARTS) and not _ENCODING.search(header)


def is_raw(head: bytes) -> bool:
    """Prophesee's tools copy the header into the text that they export."""
    header, body = _split(head)
    is_text = len(body) >= 8 and re.fullmatch(rb"[\t-\r -~]*", body)
    return bool(_ENCODING.search(header) or _CAMERA.search(header)) and not is_text


def _encoding(path: Path, header: str, body: bytes) -> str:
    if stated := _ENCODING.search(header):
        encoding = f"evt{stated[1]}" + (f".{stated[2]}" if stated[2].strip("0") else "")
        if encoding not in _WORD_BYTES:
            raise InputError(f"its encoding, {encoding.upper()}, is not read; convert it to DAT with Metavision")
        return encoding
    word_types = np.frombuffer(body, "<u4", len(body) // 4) >> 28
    encoding = "evt2" if np.isin(word_types, _EVT2_WORD_TYPES).all() else "evt3"
    tell(f"the file names no encoding, so it is read as {encoding.upper()}; a line such as '% evt 3.0' sets it")
    return encoding


def open_raw(path: Path) -> Source:
    faery = library("faery", "Prophesee RAW")
    header, body = _split(_head(path))
    encoding = _encoding(path, header, body)

    def blocks() -> Iterator[Block]:
        words, rest_bytes = divmod(path.stat().st_size - len(header), _WORD_BYTES[encoding])
        count = 0
        with faery.evt.Decoder(path, _LARGEST_RAW_SENSOR, encoding) as decoder:
            for packet in until_damage(decoder):
                if "events" in packet:
                    count += len(packet["events"])
                    # Nearly every word of EVT2 is one event. The other encodings pack any number into one.
                    yield packet_block(packet["events"], count / words if encoding == "evt2" else None)
        if rest_bytes:
            tell_cut()

    return Source(blocks, sensor_in_text(header), "us")


def open_dat(path: Path) -> Source:
    header, _ = _split(_head(path))
    start = len(header) + len(_DAT_STARTS[0])
    is_first_version = re.search(r"^% *version +[01]\b", header, re.IGNORECASE | re.MULTILINE)
    x_bits, y_bits = (9, 8) if is_first_version else (14, 14)

    def blocks() -> Iterator[Block]:
        with path.open("rb") as file:
            file.seek(start)
            for words, progress in records(file, _DAT_RECORD, path.stat().st_size - start):
                addresses = words["address"].copy()
                x, y = addresses & 2**x_bits - 1, addresses >> x_bits & 2**y_bits - 1
                yield Block(x, y, words["t"].copy(), addresses >> (x_bits + y_bits) & 0xF != 0, progress)

    offset = re.search(r"^% *T0 +(\d{1,18})\b", header, re.IGNORECASE | re.MULTILINE)  # faery counts from there
    return Source(blocks, sensor_in_text(header), "us", offset_us=int(offset[1]) if offset else 0)

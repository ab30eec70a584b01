"""Write events in each format that is read, for benchmarks and tests. faery writes those that it knows."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import faery
import h5py
import hdf5plugin
import numpy as np

from bridge.core.activity import Array
from bridge.events.stream import EVENT_DTYPE, Sensor

SENSOR = Sensor(240, 180)  # which every format can hold
_PACKET_EVENTS = 4096


def random_events(count: int, seed: int = 0, start_us: int = 0, mean_gap_us: int = 2) -> Array:
    random = np.random.default_rng(seed)
    events = np.empty(count, EVENT_DTYPE)
    events["x"], events["y"] = (random.integers(0, side, count) for side in SENSOR)
    events["t"] = start_us + random.integers(0, 2 * mean_gap_us + 1, count).cumsum()
    events["p"] = random.integers(0, 2, count)
    return events


class _InPackets(faery.events_stream.Array):  # type: ignore[misc]
    """As a camera's software writes them. faery's own `chunks` never ends."""

    def __iter__(self) -> Iterator[Array]:
        return (
            self.events[start : start + _PACKET_EVENTS].copy() for start in range(0, len(self.events), _PACKET_EVENTS)
        )


def _with_faery(path: Path, events: Array, **options: object) -> None:
    theirs = np.empty(len(events), faery.EVENTS_DTYPE)
    for name in "xytp":
        theirs[name] = events[name]
    _InPackets(theirs, tuple(SENSOR)).to_file(path, zero_t0=False, **options)


def _aedat2(path: Path, events: Array) -> None:
    addresses = (SENSOR.height - 1 - events["y"]) << 22 | (SENSOR.width - 1 - events["x"]) << 12 | events["p"] << 11
    header = b"#!AER-DAT2.0\r\n# AEChip: eu.seebetter.ini.chips.davis.DAVIS240C\r\n"
    path.write_bytes(header + np.column_stack([addresses, events["t"]]).astype(">u4").tobytes())


def _nmnist(path: Path, events: Array) -> None:
    t = events["t"]
    np.column_stack([events["x"], events["y"], events["p"] << 7 | t >> 16, t >> 8, t]).astype(np.uint8).tofile(path)


def _dsec(path: Path, events: Array) -> None:
    offset_us = events["t"][0]
    with h5py.File(path, "w") as file:
        file["t_offset"] = offset_us
        for name, kind in {"x": "u2", "y": "u2", "t": "u4", "p": "u1"}.items():
            values = (events[name] - (offset_us if name == "t" else 0)).astype(kind)
            chunks = (min(len(events), 40_000),)
            file.create_dataset(f"events/{name}", data=values, chunks=chunks, **hdf5plugin.Blosc("zstd", 1))


def _text(path: Path, events: Array) -> None:
    path.write_text("".join(f"{t // 10**6}.{t % 10**6:06} {x} {y} {p}\n" for x, y, t, p in events.tolist()))


# By the name of a file.
WRITERS: dict[str, Callable[[Path, Array], None]] = {
    "jaer.aedat": _aedat2,
    "dv.aedat4": _with_faery,
    "evt2.raw": partial(_with_faery, version="evt2"),
    "evt3.raw": partial(_with_faery, version="evt3"),
    "prophesee.dat": partial(_with_faery, version="dat2"),
    "stream.es": _with_faery,
    "dsec.h5": _dsec,
    "nmnist.bin": _nmnist,
    "tonic.npy": np.save,
    "columns.npz": lambda path, events: np.savez(path, **{name: events[name] for name in "xytp"}),
    "seconds.txt": _text,
}

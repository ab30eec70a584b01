"""Whether public recordings read as other decoders read them, how fast, and in how much memory."""

import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple
from zipfile import ZipFile

import numpy as np

from bridge.core.errors import RunError
from bridge.core.notes import collecting
from experiments.events.file_writers import WRITERS, random_events
from experiments.findings import Findings
from spikevision.reading.events import read_events


class Facts(NamedTuple):
    events: int
    on_events: int
    first_us: int
    last_us: int


# As two other decoders give them.
KNOWN = {
    "dvs.es": Facts(473_225, 270_001, 0, 999_000),
    "evt2.raw": Facts(521_252, 185_861, 913_716_224, 913_812_095),
    # Its clock steps back by 10 µs just before the end. A decoder that lets time fall ends at 11,727,457.
    "evt3.raw": Facts(219_596, 115_532, 11_718_656, 11_727_467),
    "sample.aedat4": Facts(111_954, 55_023, 1_605_537_493_718_345, 1_605_537_494_308_262),
    "davis.aedat4": Facts(117_667, 72_363, 1_633_953_690_975_950, 1_633_953_691_105_949),
    "IMU_translBoxes.aedat": Facts(162_771, 82_944, 294_976_755, 297_049_406),
    "ncars.dat": Facts(2_009, 1_350, 0, 99_952),
    "nmnist.bin": Facts(4_325, 2_145, 654, 311_175),
    "shapes_rotation.txt": Facts(9_058, 3_769, 0, 499_973),
    "tiny.hdf5": Facts(17, 0, 0, 5_748),  # from h5py alone
}
DIGITS_ARCHIVE, DIGITS = "nmnist_400.zip", 400
LONGER = 10

_PEAK_MEMORY = """
import logging, sys, psutil
from spikevision.reading.events import read_events
logging.disable()
process = psutil.Process()
for path in sys.argv[1:]:
    recording = read_events(path)
    recording.sensor
    print(max(process.memory_info().rss for _ in recording))
"""


def facts_of(path: Path) -> Facts:
    events = np.concatenate(list(read_events(path)))
    return Facts(len(events), int(events["p"].sum()), int(events["t"][0]), int(events["t"][-1]))


def millions_a_second(path: Path, repeats: int) -> float:
    """Of processor time, from the path to the last chunk, at the best of some passes."""
    rates = []
    for _ in range(repeats):
        start = time.process_time()
        count = sum(map(len, read_events(path)))
        rates.append(count / (time.process_time() - start) / 1e6)
    return max(rates)


def peak_megabytes(*paths: Path) -> list[float]:
    """Of a fresh process, while it reads each in turn."""
    child = subprocess.run([sys.executable, "-c", _PEAK_MEMORY, *paths], capture_output=True, text=True, check=False)
    if child.returncode:
        raise RunError(f"measuring memory failed: {child.stderr[-300:]}")
    return [int(line) / 1e6 for line in child.stdout.split()]


def _digits_read(archive: Path) -> int:
    """How many give an event for every five bytes, on a 34×34 sensor."""
    count = 0
    with ZipFile(archive) as digits, TemporaryDirectory() as folder:
        path = Path(folder, "digit.bin")
        for member in digits.infolist():
            if member.filename.endswith(".bin"):
                path.write_bytes(digits.read(member))
                recording = read_events(path)
                count += recording.sensor == (34, 34) and 5 * sum(map(len, recording)) == member.file_size
    return count


def public_recordings(findings: Findings, folder: Path) -> None:
    rows = []
    for name, known in KNOWN.items():
        if (path := folder / name).exists():
            facts, (width, height) = facts_of(path), read_events(path).sensor
            speed = millions_a_second(path, findings.size(9, 1))
            rows.append([name, f"{width}×{height}", *facts, "yes" if facts == known else "NO", f"{speed:.1f}"])
    header = ["File", "Sensor", "Events", "ON", "First µs", "Last µs", "As known", "Million events/s"]
    findings.table("Public recordings", header, rows)
    if (folder / DIGITS_ARCHIVE).exists():
        findings.note(f"{DIGITS_ARCHIVE}: {_digits_read(folder / DIGITS_ARCHIVE)} of {DIGITS} digits read whole.")


def long_recordings(findings: Findings) -> None:
    events = random_events(findings.size(3_000_000, 20_000))
    rows = []
    for name in list(WRITERS)[: findings.size(len(WRITERS), 2)]:
        findings.progress(name)
        with TemporaryDirectory() as folder:
            short, long = Path(folder, f"short-{name}"), Path(folder, name)
            WRITERS[name](short, events[: len(events) // LONGER])
            WRITERS[name](long, events)
            is_same = np.array_equal(np.concatenate(list(read_events(long))), events)
            speed = millions_a_second(long, 1 if long.suffix == ".txt" else 3)
            short_mb, long_mb = peak_megabytes(short, long)
        figures = [f"{speed:.1f}", f"{short_mb:.0f}", f"{long_mb:.0f}", f"{long_mb / short_mb:.2f}"]
        rows.append([name, "yes" if is_same else "NO", *figures])
    header = ["File", "Same events", "Million events/s", "Peak MB, a tenth", "Peak MB, all", "Ratio"]
    findings.table(f"{len(events):,} random events, written in each format", header, rows)


def run(findings: Findings) -> None:
    with collecting():  # the guesses that each pass announces
        if folder := findings.data_set("events"):
            public_recordings(findings, folder)
        long_recordings(findings)

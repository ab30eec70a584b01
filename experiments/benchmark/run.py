"""The papers' five networks beside Brian2 and their classical peers, and what a user waits for."""

import subprocess
import time
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image

from experiments.benchmark import targets, workloads
from experiments.benchmark.in_brian2 import time_brian2
from experiments.benchmark.measure import isolated, milliseconds, seconds, time_network
from experiments.benchmark.peers import peer
from experiments.benchmark.versions import COMMAND
from experiments.benchmark.workloads import AGAINST_BRIAN2, PAPERS_NETWORKS, Workload, photo
from experiments.findings import Findings

TEN_TIMES = (1518, 2024)
STAGES = ("front end", "transfer", "kernel", "read-out")


def _against_brian2(job: str, rows: list[list[str]], findings: Findings) -> None:
    if findings.quick:  # Brian2 compiles for longer than all the rest takes
        return
    work = AGAINST_BRIAN2[job]()
    findings.progress(f"{work.network}, {work.label}, in Brian2; its first run compiles")
    cython_s, standalone_s = (isolated(time_brian2, work, mode) for mode in ("cython", "cpp_standalone"))
    ours = isolated(time_network, work, 1, True)
    network_s, faster_s = ours.stages_s["runtime"], min(cython_s, standalone_s)
    times = map(milliseconds, (ours.frame_s, network_s, ours.stages_s["kernel"], cython_s, standalone_s))
    ratios = (f"{faster_s / ours_s:,.0f}×" for ours_s in (ours.frame_s, network_s))
    rows.append([work.network, work.label, *times, *ratios, f"{max(ours.peaks_mb):.0f}"])


def _video_rate(findings: Findings) -> None:
    cases = [Workload(name, "640×480 photo", photo()) for name in PAPERS_NETWORKS]
    cases += [workloads.coins(), Workload("symmetry", "439×406 photo, paper", photo(406, 439), {"preset": "paper"})]
    rates, profiles = [], []
    for work in cases[: findings.size(len(cases), 1)]:
        findings.progress(f"{work.network}, {work.label}")
        ours, alone = isolated(time_network, work, None, True), isolated(time_network, work, 1)
        name, call = peer(work.network, work.image)
        peer_s = seconds(call, 0.3)
        row = [work.network, work.label, milliseconds(ours.frame_s), f"{1 / ours.frame_s:.0f}"]
        row += [f"{alone.frame_s / ours.frame_s:.2f}×", f"{max(ours.peaks_mb):.0f}"]
        rates.append([*row, name, milliseconds(peer_s), f"{ours.frame_s / peer_s:.2f}×"])
        profiles.append([work.network, work.label, *(milliseconds(ours.stages_s[stage]) for stage in STAGES)])
    header = ["network", "input", "ms", "frames/s", "gain over one thread", "peak MB", "peer", "peer ms", "ours / peer"]
    findings.table("Warm frames through the live runtime", header, rates)
    findings.table("Where the time goes, in ms", ["network", "input", *STAGES], profiles)


def _growth(findings: Findings) -> None:
    rows = []
    cases = [(name, "photo", photo) for name in PAPERS_NETWORKS]
    for name, label, make in [*cases, ("segment", "checkerboard", workloads.checkerboard)][: findings.size(6, 0)]:
        findings.progress(f"{name}, ten times the {label}")
        small, large = (isolated(time_network, Workload(name, label, make(*size))) for size in ((480, 640), TEN_TIMES))
        rows.append(
            [name, label, f"{large.frame_s / small.frame_s:.1f}×", *(f"{max(t.peaks_mb):.0f}" for t in (small, large))]
        )
    findings.table(
        "From 640×480 to ten times the pixels", ["network", "input", "time", "peak MB at 1×", "at 10×"], rows
    )


def _commands(findings: Findings) -> None:
    rows = []
    with TemporaryDirectory() as folder:
        Image.fromarray(photo()).save(path := Path(folder, "photo.jpg"))
        for name in PAPERS_NETWORKS[: findings.size(5, 1)]:
            findings.progress(f"{name} as a command")
            for attempt in ("cold", "warm"):
                start = time.perf_counter()
                subprocess.run([*COMMAND, name, path, "-o", Path(folder, attempt)], check=True, capture_output=True)
            rows.append([name, f"{time.perf_counter() - start:.1f}"])
    findings.table("The command on a 640×480 JPEG", ["network", "start to exit, s"], rows)
    help_s = seconds(partial(subprocess.run, [*COMMAND, "--help"], check=True, capture_output=True))
    findings.note(f"`spikevision --help` takes {help_s:.2f} s.")


def run(findings: Findings) -> None:
    brian2_rows: list[list[str]] = []
    findings.run_parts(
        {"frames": _video_rate, "growth": _growth, "commands": _commands}
        | {f"targets-{name}": part for name, part in targets.PARTS.items()}
        | {f"brian2-{job}": partial(_against_brian2, job, brian2_rows) for job in AGAINST_BRIAN2}
    )
    if brian2_rows:
        header = ["network", "input", "whole call", "network", "of which kernel", "Cython", "standalone"]
        header += ["faster mode / whole call", "faster mode / network", "peak MB"]
        findings.table("Against Brian2, in ms, on one thread each; the read-outs were compared", header, brian2_rows)

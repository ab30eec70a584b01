"""Timing and peak memory. Each measurement gets a fresh process, so that peaks do not carry over."""

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from pathlib import Path
from statistics import median
from types import SimpleNamespace
from typing import Any, NamedTuple, TypeVar

import psutil

from bridge.core.activity import Activity, Array, Probe
from bridge.core.jit import limit_threads
from bridge.core.notes import collecting
from bridge.core.patching import replaced
from bridge.core.result import Result
from experiments.benchmark.workloads import Workload
from spikevision.stages import Stages

T = TypeVar("T")

STAGE_BUDGET_S = 0.3


def isolated(function: Callable[..., T], *arguments: Any) -> T:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def seconds(call: Callable[[], object], budget_s: float = 1.0) -> float:
    """The median of as many calls as the budget allows, after one to warm up."""
    call()
    times: list[float] = []
    while not times or sum(times) < budget_s:
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return median(times)


def peak_megabytes() -> list[float]:
    """Of this process and each of its children. Pages that they share count for each."""
    if sys.platform != "linux":
        return [resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6]
    statuses = (Path(f"/proc/{p.pid}/status").read_text() for p in (psutil.Process(), *psutil.Process().children()))
    return [int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6 for status in statuses]


def milliseconds(duration_s: float) -> str:
    return f"{1000 * duration_s:,.{2 if duration_s < 0.01 else 1 if duration_s < 0.1 else 0}f}"


class Timing(NamedTuple):
    frame_s: float  # the whole call: array in, result out
    peaks_mb: list[float]
    stages_s: dict[str, float]


def _stages(network: Stages[Result], image: Array) -> dict[str, float]:
    process, params = network.declaration.kernel(), network.params
    assert process, f"{network.declaration.name} has no kernel to time"
    stimulus = network.encode(network.read(image))
    activity = network.backend.run(stimulus, Probe())
    calls: dict[str, Callable[[], object]] = {
        "front end": lambda: network.encode(network.read(image)),
        "runtime": lambda: network.backend.run(stimulus, Probe()),
        "kernel": lambda: process.simulation(stimulus, params).run(Probe()),
        "read-out": lambda: network.blueprint.decode(activity, stimulus, params),
    }
    return {stage: seconds(call, STAGE_BUDGET_S) for stage, call in calls.items()} | {
        "transfer": _transfer_seconds(process, params, stimulus, activity)
    }


def _transfer_seconds(process: Any, params: Any, stimulus: Array, answer: Activity) -> float:
    """A frame's way through Lava and back, with a kernel that has its answer ready.

    The runtime's time less the kernel's would be mostly the noise of both.
    """
    from lava_procs.live import LiveNetwork

    ready = SimpleNamespace(run=lambda probe: answer)
    with replaced(process, simulation=staticmethod(lambda *_: ready)), closing(LiveNetwork(process, params)) as live:
        return seconds(lambda: live.run(stimulus, Probe()), STAGE_BUDGET_S)


def time_network(work: Workload, threads: int | None = None, stages: bool = False) -> Timing:
    if threads:
        limit_threads(threads)
    with collecting(), Stages[Result](work.network, **work.options) as network:
        frame_s, peaks = seconds(lambda: network.run(network.read(work.image))), peak_megabytes()
        return Timing(frame_s, peaks, _stages(network, work.image) if stages else {})

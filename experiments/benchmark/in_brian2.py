"""Time Brian2's two compiled modes: the run loop only, without building, compiling or recording spikes.

Compiled code lasts: Cython's in Brian2's own cache, and each standalone program in a folder of ours.
"""

import fcntl
import os
import re
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from brian_models.runner import simulate
from bridge.core.activity import Activity, Probe
from bridge.core.errors import RunError
from bridge.core.result import Result
from experiments.benchmark.workloads import Workload
from spikevision.stages import Stages

MOST_REPEATS = 3
REPEATING_S = 3.0  # no further run starts after this; a long run varies little
_PRINT_TIME = 'std::cout << "run_s " << Network::_last_run_time << std::endl;'


def _best_of(run_seconds: Callable[[], float]) -> float:
    deadline, times = time.monotonic() + REPEATING_S, [run_seconds()]
    while len(times) < MOST_REPEATS and time.monotonic() < deadline:
        times.append(run_seconds())
    return min(times)


@contextmanager
def _project_folder(name: str) -> Iterator[Path]:
    """Brian2 rewrites only the sources that differ from those in the folder, so `make` compiles only those."""
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    folder = cache / "spikevision/brian2" / re.sub(r"\W+", "-", name, flags=re.ASCII)
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        try:
            yield folder
        finally:
            for gigabytes in ("static_arrays", "results"):
                shutil.rmtree(folder / gigabytes, ignore_errors=True)


def run_standalone(build: Any, steps: int, name: str) -> tuple[Activity, float]:
    """`name` is the job's own, and finds its compiled program again."""
    import brian2 as b2
    from brian2.devices.cpp_standalone.device import CPPStandaloneDevice

    def queue(network: Any, duration: Any) -> float:
        network.run(duration, namespace={})
        b2.device.insert_code("main", _PRINT_TIME)
        return 0.0

    def run_once() -> float:
        b2.device.run(with_output=False)
        lines = Path(b2.device.results_dir, "stdout.txt").read_text().splitlines()
        return sum(float(line.split()[1]) for line in lines if line.startswith("run_s"))

    with _project_folder(name) as folder:
        best_s: list[float] = []

        def execute() -> None:
            b2.prefs.devices.cpp_standalone.extra_make_args_unix = [f"-j{os.cpu_count()}"]
            b2.device.build(str(folder), run=False, with_output=False)
            best_s.append(_best_of(run_once))

        device = CPPStandaloneDevice()
        return simulate(build, Probe(), steps=steps, run=queue, before_reading=execute, device=device)[0], best_s[0]


def _run_cython(build: Any, steps: int) -> tuple[Activity, float]:
    activities: list[Activity] = []

    def run_once() -> float:
        activity, run_s = simulate(build, Probe(), "cython", steps)
        activities.append(activity)
        return run_s

    best_s = _best_of(run_once)
    return activities[-1], best_s


def time_brian2(work: Workload, mode: str) -> float:
    """Raises unless its read-out is the lava backend's, in as large a share as a cross-check asks of the spikes."""
    with Stages[Result](work.network, **work.options) as network:
        params = network.params
        stimulus = network.encode(network.read(work.image))
        ours = network.backend.run(stimulus, Probe())

    equations = network.declaration.required(network.declaration.equations(), "Brian2 equations", "this benchmark")

    def build() -> Any:
        return equations(stimulus, params)

    if mode == "cython":
        theirs, run_s = _run_cython(build, ours.steps)
    else:
        theirs, run_s = run_standalone(build, ours.steps, f"{work.network} {work.label}")
    least_share = network.blueprint.tolerance(params).identical_fraction
    for name, values in ours.outputs.items():
        other = theirs.outputs[name]
        if values.shape != other.shape or not values.size or np.mean(values == other) < least_share:
            raise RunError(f"{work.network}: Brian2's {mode} mode gave another {name}")
    if not any(values.any() for values in ours.outputs.values()):
        raise RunError(f"{work.network} is silent on this input")
    return run_s

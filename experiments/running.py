"""Run experiments, each module in a process of its own.

So a crash loses nothing else, and no module inherits another's threads, memory or settings.
"""

import os
import pickle
import subprocess
import sys
import time
import traceback
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from importlib import import_module
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory

import typer

from bridge.core.errors import one_line
from bridge.core.jit import thread_count
from experiments import saved
from experiments.catalogue import EXPERIMENTS, SLOWEST
from experiments.findings import Findings
from experiments.report import duration_text, write_report
from spikevision.cli import run_app

REPORT = "report.html"
MOST_AT_ONCE = 4  # each may take a few GB, and the slowest alone takes a quarter of the time
POLL_S = 0.1
# Taken before `run_app` limits the BLAS, so that timing finds what a user's program would.
USERS_ENVIRONMENT = dict(os.environ)
# Else glibc gives back each large array, and faulting in the next takes a quarter of the digits CNN's time.
KEEP_FREED_MEMORY = {"MALLOC_ARENA_MAX": "1", "MALLOC_MMAP_MAX_": "0", "MALLOC_TRIM_THRESHOLD_": str(2**31)}

Task = tuple[Findings, str]  # with the module that adds to them


def run_module(findings: Findings, module: str) -> None:
    import_module(f"experiments.{module}").run(findings)


def _run_stored(module: str, path: Path) -> None:
    findings = pickle.loads(path.read_bytes())
    try:
        run_module(findings, module)
    except Exception as error:
        findings.failures.append(one_line(error))
        traceback.print_exc()
    finally:
        path.write_bytes(pickle.dumps(findings))


def serve() -> None:
    """What a job's process runs."""
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)
    app.command()(_run_stored)
    run_app(app, "experiment")


class _Job:
    """The findings go to the process and back through a file."""

    def __init__(self, task: Task, scratch: Path, environment: Mapping[str, str], alone: bool) -> None:
        self.findings, self.module = task
        self.started_s = time.monotonic()
        self.stored, self.printed = (scratch / f"{self.findings.name}.{suffix}" for suffix in ("pickle", "txt"))
        self.stored.write_bytes(pickle.dumps(self.findings))
        # Not `-m`: each process that the benchmark spawns would import this module too, and count its memory.
        command = [sys.executable, "-c", f"from {__name__} import serve; serve()", self.module, str(self.stored)]
        with self.printed.open("w") as held_back:  # so that the tables of two jobs do not mingle
            self.process = subprocess.Popen(command, stdout=None if alone else held_back, env=environment)

    def collect(self) -> None:
        findings, returned = self.findings, pickle.loads(self.stored.read_bytes())
        failures, took_s = returned.failures[len(findings.failures) :], time.monotonic() - self.started_s
        if self.process.returncode and not failures:
            failures = [f"its process ended with status {self.process.returncode}"]
        findings.items, findings.claims = returned.items, returned.claims
        findings.finished.append(self.module)
        findings.failures += failures
        findings.duration_s += took_s
        if printed := self.printed.read_text():
            print(f"## {findings.name}\n\n{printed}", end="", flush=True)
        findings.progress(f"FAILED: {failures[0]}" if failures else f"done in {duration_text(took_s)}")


def _finished(tasks: Sequence[Task], at_once: int, environment: Mapping[str, str]) -> Iterator[Findings]:
    waiting, running = list(tasks), list[_Job]()
    with TemporaryDirectory() as scratch:
        try:
            while waiting or running:
                while waiting and len(running) < at_once:
                    findings, module = task = waiting.pop(0)
                    findings.progress(f"starting {module}, {len(tasks) - len(waiting)} of {len(tasks)}")
                    running.append(_Job(task, Path(scratch), environment, alone=min(at_once, len(tasks)) == 1))
                time.sleep(POLL_S)
                for job in [job for job in running if job.process.poll() is not None]:
                    running.remove(job)
                    job.collect()
                    yield job.findings
        finally:
            for job in running:
                job.process.terminate()
                job.process.wait()


def resumed(fresh: Findings) -> Findings:
    """With what an earlier run finished, unless that failed or had samples of another size."""
    earlier = saved.load(fresh.name, fresh.folder)
    if earlier.failures or earlier.quick != fresh.quick:
        return fresh
    return replace(earlier, data=fresh.data, release=fresh.release)


def rebuild_report(folder: Path) -> None:
    write_report(saved.load_all(folder), folder / REPORT)


def reproduce(sections: Sequence[Findings], folder: Path) -> None:
    """All scoring, a module to a core, and then all timing, alone. Each module's findings are saved as it ends."""
    for findings in sections:
        saved.save(findings)  # else an older run's findings would pass for this one's
    rebuild_report(folder)
    tasks = [(findings, module) for findings in sections for module in findings.still_to_run()]
    scoring = [(findings, module) for findings, module in tasks if module == EXPERIMENTS[findings.name].scoring]
    timing = [(findings, module) for findings, module in tasks if module == EXPERIMENTS[findings.name].timing]
    scoring.sort(key=lambda task: SLOWEST.index(task[0].name) if task[0].name in SLOWEST else len(SLOWEST))
    for findings in chain(
        _finished(scoring, min(thread_count(), MOST_AT_ONCE), KEEP_FREED_MEMORY | os.environ),
        _finished(timing, 1, USERS_ENVIRONMENT),
    ):
        saved.save(findings)
        rebuild_report(folder)

"""Spread a batch over Dask workers, each of which keeps its own runtime."""

import gc
import logging
import os
import threading
import time
import uuid
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

from bridge.core.errors import BackendError, RunError, one_line
from bridge.core.jit import limit_threads, thread_count
from spikevision.batch.job import Job, Outcome
from spikevision.batch.worker import Worker

CONNECT_S = 10
NO_WORKERS_S = 30
TASKS_AHEAD = 256  # keeps the scheduler's memory flat on a large batch
LOCAL_SETTINGS = {
    "distributed.worker.profile.enabled": False,
    "distributed.admin.system-monitor.gil.enabled": False,
    "distributed.admin.tick.interval": "500ms",  # each tick takes the GIL from the picture's thread
    # Dask's value hands freed memory back to the system at once, so each picture would fault its pages in again.
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": None,
}

_workers: dict[tuple[str, int], Worker] = {}  # by batch and thread, inside a Dask worker


def _process(batch: str, job: Job, threads: int | None, path: Path, stem: str) -> Outcome:
    """`threads` is None on a user's cluster, whose processes we leave as they are."""
    key = batch, threading.get_ident()
    is_first = key not in _workers
    if is_first:
        if threads:
            limit_threads(threads)
        _workers[key] = Worker(job)
    (outcome,) = _workers[key].process([(path, stem)])
    if is_first and threads:
        gc.collect()
        gc.freeze()  # every figure sets off collections, which would search all the libraries again
    return outcome


def _release(batch: str) -> None:
    for key in [key for key in _workers if key[0] == batch]:
        _workers.pop(key).close()


def _connect(stack: ExitStack, workers: int, scheduler: str | None) -> Any:
    try:
        import dask
        import distributed
    except ImportError:
        raise BackendError(
            "--workers and --scheduler need Dask; install spikevision with its `cluster` extra"
        ) from None
    if scheduler:
        try:
            return stack.enter_context(distributed.Client(scheduler, timeout=CONNECT_S, set_as_default=False))
        except (OSError, ValueError) as error:
            raise BackendError(f"cannot reach the Dask scheduler at {scheduler}: {one_line(error)}") from error
    stack.enter_context(dask.config.set(LOCAL_SETTINGS))
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    cluster = distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        memory_limit=0,
        silence_logs=logging.CRITICAL,
    )
    return stack.enter_context(distributed.Client(stack.enter_context(cluster), set_as_default=False))


def _outcome(client: Any, future: Any) -> Outcome:
    last_worker_seen = time.monotonic()
    while True:
        try:
            outcome: Outcome = future.result(timeout=2)
            return outcome
        except Exception as error:
            if client.status != "running":
                raise RunError("the Dask scheduler has gone; run again to finish the batch") from error
            if future.status in ("error", "cancelled"):  # Dask has already tried it on other workers
                return Outcome(error=one_line(error), status=1, skipped=False)
        if client.nthreads():
            last_worker_seen = time.monotonic()
        elif time.monotonic() - last_worker_seen > NO_WORKERS_S:
            raise RunError(f"the Dask scheduler has had no workers for {NO_WORKERS_S} s")


def run_on_cluster(
    job: Job, tasks: Sequence[tuple[Path, str]], workers: int, scheduler: str | None
) -> Iterator[Outcome]:
    """The outcomes, in the order of the tasks."""
    batch = uuid.uuid4().hex
    threads = None if scheduler else max(1, thread_count() // workers)
    # A worker has its own working directory.
    job = replace(job, folder=job.folder.absolute(), companions=tuple(path.absolute() for path in job.companions))
    with ExitStack() as stack:
        client = _connect(stack, min(workers, len(tasks), 4 * (os.cpu_count() or 1)), scheduler)
        futures = (
            client.submit(_process, batch, job, threads, path.absolute(), stem, pure=False) for path, stem in tasks
        )
        pending = deque(islice(futures, TASKS_AHEAD))
        try:
            while pending:
                yield _outcome(client, pending.popleft())
                pending.extend(islice(futures, 1))
        finally:
            with suppress(Exception):  # the cluster may be the thing that failed
                client.cancel(list(pending))
                client.run(_release, batch, on_error="ignore", callback_timeout=CONNECT_S)

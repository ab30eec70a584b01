"""Results go to standard output; progress and messages to standard error."""

import json
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from spikevision.text import printable

LOG_PROGRESS_EVERY_S = 5


def say(message: str) -> None:
    print(f"spikevision: {printable(message)}", file=sys.stderr, flush=True)


def describe_failure(path: Path, cause: str) -> str:
    return cause if path.name in cause else f"{path}: {cause}"


def report(as_json: bool, record: Mapping[str, Any], text: str) -> None:
    encoding = sys.stdout.encoding or "utf-8"
    print(json.dumps(record) if as_json else text.encode(encoding, "replace").decode(encoding), flush=True)


@contextmanager
def progress(what: str, total: int) -> Iterator[Callable[[], None]]:
    """A bar on a terminal; in a log, a line now and then. Call the yielded function after each item."""
    if total > 1 and sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import MofNCompleteColumn, Progress

        columns = (*Progress.get_default_columns(), MofNCompleteColumn())
        # No refresh thread: it could hold the console's lock while Lava forks.
        bar = Progress(*columns, console=Console(stderr=True), auto_refresh=False, redirect_stdout=sys.stdout.isatty())
        with bar:
            task = bar.add_task(what, total=total)
            yield lambda: bar.update(task, advance=1, refresh=True)
        return
    done, last_line = 0, time.monotonic()

    def advance() -> None:
        nonlocal done, last_line
        done += 1
        if done < total and time.monotonic() - last_line > LOG_PROGRESS_EVERY_S:
            last_line = time.monotonic()
            say(f"{what}: {done} of {total}")

    yield advance

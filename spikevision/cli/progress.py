"""Progress, on standard error: a bar on a terminal, and in a log a line now and then."""

import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from spikevision.cli.output import say
from spikevision.text import printable

if TYPE_CHECKING:
    from rich.progress import Progress as Bar

LOG_EVERY_S = 5.0
REDRAW_EVERY_S = 0.1


class Progress:
    """Call it after each input."""

    def __init__(self, what: str, total: int, stack: ExitStack) -> None:
        self._what, self._total, self._stack = what, total, stack
        self._done = 0
        self._shown_at = time.monotonic()
        self._on_terminal = sys.stderr.isatty()
        self._bar: Bar | None = None

    def __call__(self) -> None:
        self._done += 1
        if self._done < self._total:
            self._show(f"{self._done} of {self._total}", 0.0)

    def within(self, path: Path, frames: int, share: float | None) -> None:
        """How far a sequence has come."""
        if frames:
            self._show(f"{path.name}, frame {frames:,}" + ("" if share is None else f" ({share:.0%})"), share)

    def _show(self, text: str, share: float | None) -> None:
        if time.monotonic() - self._shown_at < (REDRAW_EVERY_S if self._on_terminal else LOG_EVERY_S):
            return
        self._shown_at = time.monotonic()
        if not self._on_terminal:
            say(f"{self._what}: {text}")
            return
        bar = self._bar = self._bar or self._new_bar(is_endless=share is None and self._total == 1)
        description = printable(f"{self._what}: {text}")
        bar.update(bar.task_ids[0], description=description, completed=self._done + (share or 0), refresh=True)

    def _new_bar(self, is_endless: bool) -> "Bar":
        from rich import progress
        from rich.console import Console

        bar = progress.Progress(
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.TimeRemainingColumn(),
            console=Console(stderr=True),
            auto_refresh=False,  # its thread could hold the console's lock while Lava forks
            redirect_stdout=sys.stdout.isatty(),
            transient=True,
        )
        bar.add_task(self._what, total=None if is_endless else self._total)
        return self._stack.enter_context(bar)


@contextmanager
def progress(what: str, total: int) -> Iterator[Progress]:
    with ExitStack() as stack:
        yield Progress(what, total, stack)

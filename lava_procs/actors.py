"""Lava's message infrastructure, with actors that report their failures and cannot outlive us."""

import gc
import mmap
import os
import signal
import sys
import threading
import time
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection, Pipe
from types import SimpleNamespace
from typing import Any, NoReturn

from lava.magma.runtime.message_infrastructure.multiprocessing import MultiProcessing
from lava.utils import loihi

from bridge.core.errors import PROCESS_LIMIT_ADVICE, RunError, one_line
from lava_procs.heap import drop_inherited_free_pages

PARENT_POLL_S = 0.2
REPORT_CHARACTERS = 4000  # two such texts fit a pipe's buffer, so a dying actor never blocks
_STATUS_LOST = 256  # beyond every real exit status
_STOP_SIGNALS = {signal.SIGINT, signal.SIGTERM}


def _exit_with_parent(parent_pid: int) -> None:
    # Not PR_SET_PDEATHSIG: that fires when the thread that forked ends, and exists only on Linux.
    while os.getppid() == parent_pid:
        time.sleep(PARENT_POLL_S)
    os._exit(1)


@contextmanager
def _ending_on_failure(report: Connection) -> Iterator[None]:
    """In any thread of an actor."""
    try:
        yield
    except BaseException as error:
        try:
            report.send((one_line(error)[:REPORT_CHARACTERS], traceback.format_exc()[-REPORT_CHARACTERS:]))
        finally:
            os._exit(1)


def _run(builder: Any, report: Connection) -> None:
    with _ending_on_failure(report):
        builder.build().start()


def _actor_main(builders: Sequence[Any], report: Connection, parent_pid: int) -> NoReturn:
    with _ending_on_failure(report):
        gc.freeze()  # the parent's garbage may own threads that are not here, and freeing it would wait for them
        drop_inherited_free_pages()
        signal.set_wakeup_fd(-1)  # else our signals would reach the parent's event loop
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C goes to the whole group; the parent decides
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOP_SIGNALS)
        threading.Thread(target=_exit_with_parent, args=(parent_pid,), daemon=True).start()
        guests = [threading.Thread(target=_run, args=(builder, report), daemon=True) for builder in builders[1:]]
        for guest in guests:
            guest.start()
        _run(builders[0], report)
        for guest in guests:
            guest.join()
    os._exit(0)  # the stack above and the exit handlers belong to the parent


class Actor:
    """A bare fork. A `multiprocessing.Process` leaks descriptors if it cannot start, and is refused in Pool workers."""

    def __init__(self, builders: Sequence[Any]) -> None:
        """The first builder gives the actor its name, and each further one gets a thread in it."""
        self.name = getattr(getattr(builders[0], "proc_model", None), "__name__", "runtime service")
        self._status: int | None = None
        self._reports, report = Pipe(duplex=False)
        parent_pid = os.getpid()
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, _STOP_SIGNALS)  # until the child has its own handlers
        try:
            for stream in (sys.stdout, sys.stderr):  # else a model that prints would repeat what is waiting there
                with suppress(AttributeError, ValueError, OSError):
                    stream.flush()
            self._pid = os.fork()
            if not self._pid:
                _actor_main(builders, report, parent_pid)
        except OSError as error:
            self._reports.close()
            raise RunError(f"cannot start a process ({error.strerror}): {PROCESS_LIMIT_ADVICE}") from error
        finally:
            report.close()
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    def _exit_status(self, wait: bool = False) -> int | None:
        """None while it runs, and negative for a signal."""
        if self._status is None:
            try:
                ended, status = os.waitpid(self._pid, 0 if wait else os.WNOHANG)
                if ended:
                    self._status = os.waitstatus_to_exitcode(status)
            except ChildProcessError:  # the program reaps every child itself, or ignores SIGCHLD
                self._status = _STATUS_LOST
        return self._status

    def failure(self) -> RunError | None:
        status = self._exit_status()
        if not status:
            return None
        if status < 0:
            return RunError(f"Lava's {self.name} was killed by {signal.Signals(-status).name}")
        cause, trace = "it ended early" if status == _STATUS_LOST else f"exit status {status}", ""
        with suppress(EOFError):
            if self._reports.poll():
                cause, trace = self._reports.recv()
        error = RunError(f"Lava's {self.name} failed: {cause}")
        error.__cause__ = Exception(trace)
        return error

    def kill(self) -> None:
        if self._exit_status() is None:
            with suppress(ProcessLookupError):
                os.kill(self._pid, signal.SIGKILL)

    def wait(self) -> None:
        self._exit_status(wait=True)
        self._reports.close()


class AnonymousMemory:
    """Channel buffers that forked actors inherit. They have no name, so not even SIGKILL can leak them."""

    def create_shared_memory(self, size: int) -> SimpleNamespace:
        return SimpleNamespace(buf=memoryview(mmap.mmap(-1, size)))

    def shutdown(self) -> None:
        """Each mapping goes with its last reference."""


class SupervisedActors(MultiProcessing):
    def start(self) -> None:
        if loihi.is_installed():
            super().start()  # the chip's host code may open its buffers by name
        else:
            self._smm = AnonymousMemory()

    def start_actor(self, *builders: Any) -> None:
        self._actors.append(Actor(builders))

    def check(self) -> None:
        for actor in self._actors:
            if error := actor.failure():
                raise error

    def kill(self) -> None:
        """An actor takes milliseconds to give its memory back, so all begin at once, and `stop` waits for them."""
        for actor in self._actors:
            actor.kill()

    def stop(self) -> None:
        self.kill()
        while self._actors:
            self._actors.pop().wait()
        self._smm.shutdown()

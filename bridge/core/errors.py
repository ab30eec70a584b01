"""One exception family. Each message is one line that names the cause."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

PROCESS_LIMIT_ADVICE = "close Networks that are not needed, free some memory, or raise the limit with `ulimit -u`"


class SpikevisionError(Exception):
    """Base of every error that spikevision raises on purpose."""

    exit_status = 1


class InputError(SpikevisionError, ValueError):
    """An image, file or circuit that cannot be used."""

    exit_status = 2


class ParameterError(SpikevisionError, ValueError):
    """An unknown name, or a value out of range."""

    exit_status = 2


class BackendError(SpikevisionError):
    """A backend that is not installed, or cannot run this network."""

    exit_status = 2


class RunError(SpikevisionError, RuntimeError):
    """A run that started and failed."""


def _causes(error: BaseException | None, earlier: BaseException | None) -> Iterator[BaseException]:
    seen = {id(earlier)}
    while error is not None and id(error) not in seen:
        seen.add(id(error))
        yield error
        error = error.__cause__ or error.__context__


def shortage_behind(error: BaseException, earlier: BaseException | None = None) -> str | None:
    """What the system ran out of and the way out, if that is what led to this error since an `earlier` one."""
    for cause in _causes(error, earlier):
        if isinstance(cause, SpikevisionError):
            continue
        text = str(cause)  # the loader of shared libraries gives no error number
        if os.strerror(errno.ENFILE) in text:
            return "the system is out of file descriptors: close other programs, or raise its limit on open files"
        if os.strerror(errno.EMFILE) in text:
            return (
                f"out of file descriptors (the limit is {os.sysconf('SC_OPEN_MAX')}): "
                "close files and Networks that are not needed, or raise the limit with `ulimit -n`"
            )
        if isinstance(cause, RuntimeError) and text == "can't start new thread":
            return f"cannot start a thread: {PROCESS_LIMIT_ADVICE}"
    return None


@contextmanager
def naming_shortages() -> Iterator[None]:
    """Turns any error that comes from a lack of descriptors or threads into a RunError that says so.

    Such a lack can strike anywhere, even in an import, so every public function has this as a decorator.
    """
    being_handled = sys.exc_info()[1]
    try:
        yield
    except Exception as error:
        shortage = shortage_behind(error, being_handled)
        if shortage is None or (isinstance(error, RunError) and shortage in str(error)):
            raise
        raise RunError(shortage) from error


def one_line(error: BaseException) -> str:
    """The cause of any exception, without a traceback."""
    text = " ".join(str(error).split())
    if shortage := shortage_behind(error):
        return shortage
    if isinstance(error, SpikevisionError):
        return text
    return f"{type(error).__name__}: {text}" if text else type(error).__name__

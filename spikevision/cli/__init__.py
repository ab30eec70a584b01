"""The command line. Commands import what they need when they run, so that `--help` is quick."""

import logging
import os
import signal
import sys
from types import FrameType
from typing import Annotated

import typer

from bridge.core.errors import SpikevisionError, one_line
from bridge.core.notes import log
from spikevision import __version__
from spikevision.catalogue import NETWORKS
from spikevision.cli import chip, crosscheck, demo, learn, recognize, run
from spikevision.cli.output import say

app = typer.Typer(add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)
app.command()(demo.demo)
for _network in NETWORKS.values():
    app.command(_network.name, help=_network.purpose, epilog=run.parameter_help(_network))(run.command_for(_network))
app.command()(crosscheck.crosscheck)
app.command()(learn.learn)
app.command()(recognize.recognize)
app.command()(chip.fit)
app.command()(chip.export)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"spikevision {__version__}")
        raise typer.Exit


@app.callback()
def _overview(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Show the version.")] = False,
) -> None:
    """Spiking vision networks in Lava, checked spike for spike against Brian2."""


class _Signalled(BaseException):
    """Unwinds the stack, so that runtimes close and partial files go."""


def _unwind(number: int, frame: FrameType | None) -> None:
    raise _Signalled(number)


class _Say(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


def run_app(commands: typer.Typer, name: str) -> None:
    """Run with one-line errors, and a clean end on Ctrl-C and SIGTERM."""
    log.addHandler(_Say())
    log.propagate = False
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _unwind)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # our matrices are tiny, and its idle threads spin
    try:
        commands(prog_name=name)
    except _Signalled as signalled:
        number = signal.Signals(signalled.args[0])
        say(f"{'interrupted' if number == signal.SIGINT else 'terminated'} by {number.name}")
        sys.exit(128 + number)
    except Exception as error:
        if os.environ.get("SPIKEVISION_TRACEBACK"):
            raise
        say(f"error: {one_line(error)}")
        sys.exit(error.exit_status if isinstance(error, SpikevisionError) else 1)


def main() -> None:
    run_app(app, "spikevision")

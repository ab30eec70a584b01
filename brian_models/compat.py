"""Import Brian2 without letting it take over the program."""

import logging
import signal
import sys
import warnings
from importlib import import_module


def import_brian2() -> None:
    if "brian2" in sys.modules:
        return
    excepthook, set_handler = sys.excepthook, signal.signal
    # Brian2 would turn Ctrl-C into a run that ends early and looks complete. Setting its handler
    # also raises outside the main thread, which is where a Dask worker imports it.
    signal.signal = lambda signalnum, handler: None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            import_module("brian2")
    finally:
        sys.excepthook, signal.signal = excepthook, set_handler
        logging.captureWarnings(False)

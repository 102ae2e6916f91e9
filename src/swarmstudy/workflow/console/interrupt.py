"""End a run promptly on Ctrl-C or SIGTERM. By itself, Snakemake waits for its jobs."""

import os
import signal
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from types import FrameType

import psutil

# Long enough to cancel cluster jobs. The executor would then sleep on until its next status check.
GRACE_SECONDS = 3
TIDYING_SECONDS = 0.2


def _kill_children() -> None:
    """Those in process groups of their own come last, so that a trial's guard can tidy up."""
    apart = []
    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error, ProcessLookupError):
            if os.getpgid(child.pid) == os.getpgrp():
                child.kill()
            else:
                apart.append(child)
    if apart:
        time.sleep(TIDYING_SECONDS)
    for child in apart:
        with suppress(psutil.Error):
            child.kill()


def stop_on_signals(notify: Callable[[], str]) -> None:
    """`notify` returns what to tell the user."""

    def stop(number: int, _: FrameType | None) -> None:
        for ignored in (signal.SIGINT, signal.SIGTERM):
            signal.signal(ignored, signal.SIG_IGN)
        os.write(2, f"\n{notify()}\n".encode())
        deadline = threading.Timer(GRACE_SECONDS, os._exit, [128 + number])
        deadline.daemon = True
        deadline.start()
        _kill_children()
        raise KeyboardInterrupt

    signal.signal(signal.SIGINT, stop)
    signal.signal(signal.SIGTERM, stop)

"""Keep two processes that take quick turns on one core.

Left alone, Linux wakes each of them on an idle core, and that can cost ten times the exchange.
"""

import os
import socket
import sys
from collections.abc import Iterable
from contextlib import ExitStack, suppress


def share_core(processes: Iterable[int], undo: ExitStack) -> None:
    """Bind this thread and those processes to one core, unless other trials have taken them all."""
    if sys.platform != "linux":
        return
    cores = os.sched_getaffinity(0)
    with suppress(OSError):  # it only costs time
        if len(cores) > 1:
            free = next((core for core in sorted(cores) if _claim(core, undo)), None)
            if free is None:
                return
            undo.callback(os.sched_setaffinity, 0, cores)
            cores = {free}
        for process in (0, *processes):
            os.sched_setaffinity(process, cores)


def _claim(core: int, undo: ExitStack) -> bool:
    """A socket's name serves as a lock that leaves no file, and that ends with its process."""
    lock = undo.enter_context(socket.socket(socket.AF_UNIX))
    try:
        lock.bind(f"\0swarmstudy core {core}")
    except OSError:
        lock.close()
        return False
    return True

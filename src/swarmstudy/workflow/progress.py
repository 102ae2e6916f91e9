"""Progress in trials, counted from the files, so that it works the same on a cluster."""

import sys
import threading
import time
from collections import deque
from collections.abc import Sequence
from datetime import timedelta
from pathlib import Path

from swarmstudy.workflow.plan import Pack

BAR_WIDTH = 30
CLEAR_LINE = "\r\x1b[K"


class Progress:
    """A bar on a terminal; in a pipe or a file, a line now and then."""

    def __init__(self, packs: Sequence[Pack]) -> None:
        self._waiting = [deque(map(Path, pack.paths)) for pack in packs]
        self._total = sum(map(len, self._waiting))
        self._began = time.monotonic()
        self._terminal = sys.stderr.isatty()
        self._shown = 0
        self._stopped = threading.Event()
        self._thread = threading.Thread(target=self._watch, daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._stopped.set()
        self._thread.join()

    def _watch(self) -> None:
        pause = shortest_pause = 0.25 if self._terminal else 5.0
        while self._shown < self._total:
            stopping = self._stopped.wait(pause)
            before = time.monotonic()
            self._show(self._count(), last=stopping)
            if stopping:
                return
            # Counting is slow for many packs on a network disk: give it 2% of the time at most.
            pause = max(shortest_pause, 50 * (time.monotonic() - before))

    def _count(self) -> int:
        for paths in self._waiting:
            while paths and paths[0].exists():  # a job writes its trials in order
                paths.popleft()
        return self._total - sum(map(len, self._waiting))

    def _show(self, done: int, last: bool) -> None:
        elapsed = timedelta(seconds=round(time.monotonic() - self._began))
        text = f"{done:,} of {self._total:,} trials done, {elapsed}"
        if self._terminal:
            bar = ("#" * (BAR_WIDTH * done // self._total)).ljust(BAR_WIDTH, ".")
            end = "\n" if last or done == self._total else ""
            print(f"{CLEAR_LINE}[{bar}] {text}", end=end, file=sys.stderr, flush=True)
        elif done != self._shown:
            say(text)
        self._shown = done


def say(text: str) -> None:
    """Print a message, in place of the bar if there is one."""
    print(f"{CLEAR_LINE if sys.stderr.isatty() else ''}{text}", file=sys.stderr, flush=True)

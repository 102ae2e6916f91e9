"""Print a message, and say what a slow step is waiting for."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from tqdm import tqdm

# A wait is first named after so many seconds, which leaves room within 20 for the start of the run.
FIRST_NOTICE, LONGEST_SILENCE = 15.0, 1800.0
TIMEOUT_ADVICE = " If it hangs, add a limit in seconds to the study, such as `timeout: 600`."

tqdm.set_lock(threading.RLock())  # its own would span processes, which needs a helper process


def say(text: str) -> None:
    """Print a message, above the progress bar if there is one."""
    tqdm.write(text, file=sys.stderr)
    sys.stderr.flush()


def clock(seconds: float) -> str:
    return str(timedelta(seconds=round(min(seconds, 1e9))))


def next_notice(seconds: float) -> float:
    """Return when to name a wait again that was named after so many seconds."""
    return seconds + min(seconds, LONGEST_SILENCE)


@contextmanager
def waiting_for(what: str, advice: str = "") -> Iterator[None]:
    """Say now and then what the block is waiting for, if it takes long."""
    began, ended = time.monotonic(), threading.Event()

    def speak() -> None:
        due, addition = FIRST_NOTICE, advice
        while not ended.wait(began + due - time.monotonic()):
            waited = time.monotonic() - began
            say(f"Still waiting after {clock(waited)} for {what}.{addition}")
            due, addition = next_notice(waited), ""

    speaker = threading.Thread(target=speak, daemon=True)
    speaker.start()
    try:
        yield
    finally:
        ended.set()
        speaker.join()

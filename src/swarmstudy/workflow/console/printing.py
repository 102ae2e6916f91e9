"""Print messages without disturbing the progress bar, and report on steps that take long."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from tqdm import tqdm

# The seconds before the first "Still waiting" notice, and the most between two notices. The first
# should appear within 20 s, including the program's start-up.
FIRST_NOTICE, MAX_NOTICE_INTERVAL = 15.0, 1800.0
TIMEOUT_ADVICE = " If it hangs, add a limit in seconds to the study, such as `timeout: 600`."

# Use a thread lock, since creating tqdm's default multiprocessing lock starts an extra process.
tqdm.set_lock(threading.RLock())


def print_message(text: str) -> None:
    """Print a message to standard error, above the progress bar if there is one."""
    tqdm.write(text, file=sys.stderr)
    sys.stderr.flush()


def format_duration(seconds: float) -> str:
    """Return a duration as H:MM:SS, preceded by the days if there are any."""
    return str(timedelta(seconds=round(min(seconds, 1e9))))  # capped to avoid an overflow


def next_notice_time(seconds: float) -> float:
    """Return the total wait in seconds at which the next notice is due.

    `seconds` is the total wait at the last notice. The result is twice that, but at most
    `MAX_NOTICE_INTERVAL` more.
    """
    return seconds + min(seconds, MAX_NOTICE_INTERVAL)


@contextmanager
def waiting_for(what: str, advice: str = "") -> Iterator[None]:
    """Print "Still waiting ... for `what`" at growing intervals until the block ends.

    `advice` is appended to the first notice only.
    """
    start_time, ended = time.monotonic(), threading.Event()

    def print_notices() -> None:
        notice_time, suffix = FIRST_NOTICE, advice
        while not ended.wait(start_time + notice_time - time.monotonic()):
            waited = time.monotonic() - start_time
            print_message(f"Still waiting after {format_duration(waited)} for {what}.{suffix}")
            notice_time, suffix = next_notice_time(waited), ""

    thread = threading.Thread(target=print_notices, daemon=True)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join()

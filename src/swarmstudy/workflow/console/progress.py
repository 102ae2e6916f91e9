"""Progress in trials, counted from the files, so that it works the same on a cluster."""

import os
import sys
import threading
import time
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path
from typing import NoReturn

from tqdm import tqdm

from swarmstudy.workflow.plan.packs import Pack
from swarmstudy.workflow.plan.tunings import PlannedTuning

# A trial is named once it has taken this long. Each later notice waits twice as long.
LONG_TRIAL_SECONDS, LONGEST_SILENCE = 20.0, 1800.0
SECONDS_BEFORE_ESTIMATE = 10

tqdm.set_lock(threading.RLock())  # its own would span processes, which needs a helper process


@dataclass
class _Watched:
    pack: Pack
    before: list[float | None]  # when each trial's file was written, before this run
    done: int = 0
    began: float | None = None  # by the file system's clock, like `seconds`
    seconds: float = 0.0  # that its finished trials took
    last_change: float = 0.0  # by our own clock

    def look(self) -> None:
        for trial, before in zip(
            self.pack.trials[self.done :], self.before[self.done :], strict=True
        ):
            if (written := _written_at(trial.places[-1].path)) in (None, before):
                return  # a job writes its trials in order
            self.done, self.last_change = self.done + 1, time.monotonic()
            self.seconds = max(0.0, (written or 0.0) - (self.began or 0.0))


def _written_at(path: str | Path) -> float | None:
    with suppress(OSError):
        return os.stat(path).st_mtime  # noqa: PTH116 (much quicker)
    return None


class Progress:
    """A bar on a terminal; in a pipe or a file, a line now and then."""

    def __init__(
        self, packs: Sequence[Pack], start_marks: Path, tunings: Sequence[PlannedTuning] = ()
    ) -> None:
        self._packs = {
            pack.name: _Watched(pack, [_written_at(t.places[-1].path) for t in pack.trials])
            for pack in packs
        }
        self._start_marks = start_marks
        self._running: list[_Watched] = []
        self._total = sum(len(pack.trials) for pack in packs)
        self._tunings, self._runs = tunings, sum(planned.tuning.runs for planned in tunings)
        self._runs_done = 0  # of those tunings
        self._while_tuning = 0.0, 0.0  # seconds that passed, and that trials took
        self._began = time.monotonic()
        self._bar = _new_bar(self._total + self._runs)
        self._shown = 0
        self._long = LONG_TRIAL_SECONDS
        self._stopped = threading.Event()
        self._thread = threading.Thread(target=self._watch, daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._stopped.set()
        self._thread.join()
        self._close_bar()

    def _close_bar(self) -> None:
        if self._bar is not None:
            self._bar.close()

    def _watch(self) -> None:
        pause = shortest_pause = 0.25 if self._bar is not None else 5.0
        while self._shown < self._total + self._runs:
            stopping = self._stopped.wait(pause)
            before = time.monotonic()
            self._show(self._count(), last=stopping)
            if stopping:
                return
            self._name_long_trial()
            # Counting is slow for many packs on a network disk: give it 2% of the time at most.
            pause = max(shortest_pause, 50 * (time.monotonic() - before))

    def _count(self) -> int:
        """Count what is done, and note which jobs are running.

        A job makes a mark as it starts. The mark is removed if the job fails.
        """
        if self._runs_done < self._runs:
            self._runs_done = sum(planned.position() for planned in self._tunings)
        marked = {path.name for path in self._start_marks.glob("*")}
        self._running = []
        for name, watched in self._packs.items():
            if name in marked and watched.began is None:
                watched.began = _written_at(self._start_marks / name)
                watched.last_change = time.monotonic()
            if watched.began is not None or self._stopped.is_set():
                watched.look()
            if name in marked and watched.done < len(watched.pack.trials):
                self._running.append(watched)
        return sum(watched.done for watched in self._packs.values())

    def _name_long_trial(self) -> None:
        if slowest := min(self._running, key=lambda watched: watched.last_change, default=None):
            pack, age = slowest.pack, time.monotonic() - slowest.last_change
            if age >= self._long:
                place = f"{pack.algorithm} on {pack.problem}, seed {pack.trials[slowest.done].seed}"
                say(f"Still running after {_clock(age)}: {place}.")
                self._long = age + min(age, LONGEST_SILENCE)

    def _show(self, done: int, last: bool) -> None:
        elapsed = time.monotonic() - self._began
        text = f"{done:,} of {self._total:,} trials done, {_clock(elapsed)}"
        # Beside a bar, finished tunings make room for the time that is left.
        if self._runs and (self._bar is None or self._runs_done < self._runs):
            text = f"{self._runs_done:,} of {self._runs:,} tuning runs and {text}"
        done, total = done + self._runs_done, self._total + self._runs
        if not last and done < total and (left := self._seconds_left(elapsed)):
            text += f", about {_clock(left)} left"
        if self._bar is not None:
            self._bar.n = done
            self._bar.set_description_str(text)
            if done == total:
                self._close_bar()
        elif done != self._shown:
            say(text)
        self._shown = done

    def _seconds_left(self, elapsed: float) -> float | None:
        """Tunings take cores from the trials, so only the time after them tells the pace."""
        busy = sum(watched.seconds for watched in self._packs.values())
        if self._runs_done < self._runs:
            self._while_tuning = elapsed, busy
        since, busy_since = elapsed - self._while_tuning[0], busy - self._while_tuning[1]
        if since < SECONDS_BEFORE_ESTIMATE or busy_since <= 0:
            return None
        tallies = [(w.pack, w.done, w.seconds) for w in self._packs.values()]
        return seconds_left(tallies, since * busy / busy_since)


def seconds_left(packs: Sequence[tuple[Pack, int, float]], elapsed: float) -> float | None:
    """From each pack's finished trials and the seconds that they took. None if it is too early.

    Algorithms differ a hundredfold in speed, so each has a pace of its own once it has been seen.
    """
    seconds: dict[str, float] = defaultdict(float)
    work_done: dict[str, int] = defaultdict(int)
    work_left: dict[str, int] = defaultdict(int)
    for pack, done, spent in packs:
        seconds[pack.algorithm] += spent
        work_done[pack.algorithm] += done * pack.work
        work_left[pack.algorithm] += (len(pack.trials) - done) * pack.work
    if not (busy := sum(seconds.values())):
        return None
    usual_pace = busy / sum(work_done.values())
    remaining = sum(
        work * (seconds[name] / work_done[name] if work_done[name] else usual_pace)
        for name, work in work_left.items()
    )
    return remaining * elapsed / busy  # the jobs share as many cores as they have so far


def _new_bar(total: int) -> "tqdm[NoReturn] | None":
    """It shows our own estimate of the time left, as tqdm's takes all trials for equally long."""
    if not (total and sys.stderr.isatty()):
        return None
    layout = "{percentage:3.0f}%|{bar:16}| {desc}"
    return tqdm(total=total, file=sys.stderr, bar_format=layout, dynamic_ncols=True)


def _clock(seconds: float) -> str:
    return str(timedelta(seconds=round(min(seconds, 1e9))))


def say(text: str) -> None:
    """Print a message, above the bar if there is one."""
    tqdm.write(text, file=sys.stderr)
    sys.stderr.flush()

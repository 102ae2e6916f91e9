"""Progress in trials, counted from the files, so that it works the same on a cluster."""

import os
import sys
import threading
import time
from collections.abc import Callable, Container, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

from tqdm import tqdm

from swarmstudy.text.wording import count
from swarmstudy.workflow.console.speech import FIRST_NOTICE, TIMEOUT_ADVICE, clock, next_notice, say
from swarmstudy.workflow.jobs.pack_job import FailedTrial
from swarmstudy.workflow.plan.forecast import TimeLeft
from swarmstudy.workflow.plan.packs import Pack
from swarmstudy.workflow.plan.tunings import PlannedTuning

SECONDS_BEFORE_ESTIMATE = 10
SECONDS_BETWEEN_LINES = 5


@dataclass
class _Watched:
    pack: Pack
    before: list[float | None]  # when each trial's file was written, before this run
    done: int = 0  # those that failed among them
    began: float | None = None  # by the file system's clock, like `seconds`
    seconds: float = 0.0  # that its finished trials took
    first_seconds: float = 0.0  # of those, up to the end of the first

    def look(self, failed: Container[tuple[str, str, int]]) -> None:
        for trial, before in zip(
            self.pack.trials[self.done :], self.before[self.done :], strict=True
        ):
            if (written := _written_at(trial.places[-1].path)) not in (None, before):
                self.seconds = max(0.0, (written or 0.0) - (self.began or 0.0))
                self.first_seconds = self.first_seconds or self.seconds
            elif (self.pack.algorithm, self.pack.problem, trial.seed) not in failed:
                return  # a job runs its trials in order
            self.done += 1

    @property
    def pace(self) -> tuple[int, float]:
        """Return its finished trials and their seconds, without the job's start and rehearsal."""
        if self.done < 2:
            return (self.done, self.seconds) if len(self.pack.trials) == 1 else (0, 0.0)
        return self.done, (self.seconds - self.first_seconds) * self.done / (self.done - 1)


def _written_at(path: str | Path) -> float | None:
    with suppress(OSError):
        return os.stat(path).st_mtime  # noqa: PTH116 (much quicker)
    return None


class Progress:
    """A bar on a terminal; in a pipe or a file, a line now and then."""

    def __init__(
        self,
        packs: Sequence[Pack],
        tunings: Sequence[PlannedTuning],
        start_marks: Path,
        failed_trials: Callable[[], list[FailedTrial]],
        time_left: TimeLeft,
    ) -> None:
        self._time_left = time_left
        self._packs = {
            pack.name: _Watched(pack, [_written_at(t.places[-1].path) for t in pack.trials])
            for pack in packs
        }
        self._start_marks, self._failed_trials = start_marks, failed_trials
        self._total = sum(len(pack.trials) for pack in packs)
        self._tunings, self._runs = tunings, sum(planned.tuning.runs for planned in tunings)
        self._runs_done = self._failed = 0  # of those tunings, and of the trials
        self._while_tuning = 0.0, 0.0  # seconds that passed, and that trials took
        self._began = self._shown_at = time.monotonic()
        self._bar = _new_bar(self._total + self._runs)
        self._shown = 0
        # What is going on, each with the time when that was first seen and any advice.
        self._going_on: dict[str, tuple[float, str]] = {}
        # So long must a trial take to be named, and likewise a wait with no trial running.
        self._long_trial = self._long_wait = FIRST_NOTICE
        self._idle_since = self._began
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
        pause = shortest_pause = 0.25 if self._bar is not None else 1.0
        while self._total + self._runs:
            stopping = self._stopped.wait(pause)
            before = time.monotonic()
            self._show(self._count(), last=stopping)
            if stopping:
                return
            self._name_long_wait()
            # Counting is slow for many packs on a network disk: give it 2% of the time at most.
            pause = max(shortest_pause, 50 * (time.monotonic() - before))

    def _count(self) -> int:
        """Count the trials that have ended, and note what is running.

        A job makes a mark as it starts. The mark is removed if the job fails.
        """
        marked = {path.name for path in self._start_marks.glob("*")}
        running: dict[str, float | None] = {}  # with its timeout
        if self._runs_done < self._runs:
            positions = [planned.position() for planned in self._tunings]
            self._runs_done = sum(positions)
            for planned, position in zip(self._tunings, positions, strict=True):
                if planned.name in marked and position < planned.tuning.runs:
                    place = f"run {position + 1:,} of the tuning of {planned.algorithm}"
                    running[place] = planned.tuning.problems[0].settings.timeout
        failed = {note.trial for note in self._failed_trials()}
        with_failures = {(algorithm, problem) for algorithm, problem, _ in failed}
        for name, watched in self._packs.items():
            pack = watched.pack
            if name in marked and watched.began is None:
                watched.began = _written_at(self._start_marks / name)
            may_have_lost_mark = (pack.algorithm, pack.problem) in with_failures
            if watched.began is not None or may_have_lost_mark or self._stopped.is_set():
                watched.look(failed)
            if name in marked and watched.done < len(pack.trials):
                place = f"{pack.algorithm} on {pack.problem}, seed {pack.trials[watched.done].seed}"
                running[place] = pack.settings.timeout
        now = time.monotonic()
        self._going_on = {
            place: self._going_on.get(place) or (now, "" if timeout else TIMEOUT_ADVICE)
            for place, timeout in running.items()
        }
        self._failed = len(failed)
        return sum(watched.done for watched in self._packs.values())

    def _name_long_wait(self) -> None:
        now = time.monotonic()
        if self._going_on:
            place, (since, advice) = min(self._going_on.items(), key=lambda item: item[1])
            if now - since >= self._long_trial:
                is_first = self._long_trial == FIRST_NOTICE
                say(f"Still running after {clock(now - since)}: {place}.{advice * is_first}")
                self._long_trial = next_notice(now - since)
            self._idle_since, self._long_wait = now, FIRST_NOTICE
        elif (waited := now - self._idle_since) >= self._long_wait:
            left = sum(watched.done < len(watched.pack.trials) for watched in self._packs.values())
            what = f"start any of the {count(left, 'job')} left" if left else "report the jobs' end"
            say(f"Still waiting after {clock(waited)} for the scheduler to {what}.")
            self._long_wait = next_notice(waited)

    def _show(self, ended: int, last: bool) -> None:
        now = time.monotonic()
        failed = f", {self._failed:,} failed" if self._failed else ""
        finished = max(0, ended - self._failed)
        text = f"{finished:,} of {self._total:,} trials done{failed}, {clock(now - self._began)}"
        # Beside a bar, finished tunings make room for the time that is left.
        if self._runs and (self._bar is None or self._runs_done < self._runs):
            text = f"{self._runs_done:,} of {self._runs:,} tuning runs and {text}"
        done, total = ended + self._runs_done, self._total + self._runs
        if not last and done < total and (left := self._seconds_left(now - self._began)):
            text += f", about {clock(left)} left"
        if done != self._shown:
            self._idle_since = now  # trials may be too short to be seen running
        if self._bar is not None:
            if self._shown < total:
                self._bar.n = self._shown = done
                self._bar.set_description_str(text)
            if done == total:
                self._close_bar()
        elif done != self._shown and (
            last or done == total or now - self._shown_at >= SECONDS_BETWEEN_LINES
        ):
            say(text)
            self._shown, self._shown_at = done, now

    def _seconds_left(self, elapsed: float) -> float | None:
        """Tunings take cores from the trials, so only the time after them tells the pace."""
        busy = sum(watched.seconds for watched in self._packs.values())
        if self._runs_done < self._runs:
            self._while_tuning = elapsed, busy
        since, busy_since = elapsed - self._while_tuning[0], busy - self._while_tuning[1]
        if since < SECONDS_BEFORE_ESTIMATE or busy_since <= 0:
            return None
        paces = [watched.pace for watched in self._packs.values()]
        return self._time_left.seconds(paces, cores=max(busy_since / since, len(self._going_on)))


def _new_bar(total: int) -> "tqdm[NoReturn] | None":
    """It shows our own estimate of the time left, as tqdm's takes all trials for equally long."""
    if not (total and sys.stderr.isatty()):
        return None
    layout = "{percentage:3.0f}%|{bar:16}| {desc}"
    return tqdm(total=total, file=sys.stderr, bar_format=layout, dynamic_ncols=True)

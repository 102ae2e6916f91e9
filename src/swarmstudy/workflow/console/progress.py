"""Display how many trials have finished, the time left, and any trial that takes long.

A background thread counts the trial files, so this works the same on a cluster. A pack is the seeds
of one algorithm on one problem that one job runs, and a tuning is a search for an algorithm's
parameters.
"""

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

from swarmstudy.text.wording import format_count
from swarmstudy.workflow.console.printing import (
    FIRST_NOTICE,
    TIMEOUT_ADVICE,
    format_duration,
    next_notice_time,
    print_message,
)
from swarmstudy.workflow.jobs.pack_job import FailedTrial
from swarmstudy.workflow.plan.forecast import TimeLeft
from swarmstudy.workflow.plan.packs import Pack
from swarmstudy.workflow.plan.tunings import PlannedTuning

SECONDS_BEFORE_ESTIMATE = 10  # the time left is not estimated sooner
SECONDS_BETWEEN_LINES = 5  # the usual pause between progress lines, when there is no bar


@dataclass
class _PackProgress:
    """The progress of one pack's job."""

    pack: Pack
    old_times: list[float | None]  # each trial file's modification time before this run, or None
    done: int = 0  # the number of trials that have finished or failed
    start_time: float | None = None  # when the job started, by the file system's clock
    seconds: float = 0.0  # from the job's start to the end of its latest finished trial
    first_seconds: float = 0.0  # from the job's start to the end of its first trial

    def update(self, failed: Container[tuple[str, str, int]]) -> None:
        """Advance `done` past the trials that have a new file, or are among the `failed` ones.

        Also update the two durations. `failed` holds tuples of algorithm, problem and seed.
        """
        for trial, old_time in zip(
            self.pack.trials[self.done :], self.old_times[self.done :], strict=True
        ):
            if (new_time := _modification_time(trial.locations[-1].path)) not in (None, old_time):
                self.seconds = max(0.0, (new_time or 0.0) - (self.start_time or 0.0))
                self.first_seconds = self.first_seconds or self.seconds
            elif (self.pack.algorithm, self.pack.problem, trial.seed) not in failed:
                return  # a job runs its trials in order
            self.done += 1

    @property
    def pace(self) -> tuple[int, float]:
        """Return `done`, and the total seconds of those trials without the job's start-up.

        The first trial's time includes the start-up, so the mean of the others is used in its
        place. Until there are others, return zeros, unless the pack has only one trial.
        """
        if self.done < 2:
            return (self.done, self.seconds) if len(self.pack.trials) == 1 else (0, 0.0)
        return self.done, (self.seconds - self.first_seconds) * self.done / (self.done - 1)


def _modification_time(path: str | Path) -> float | None:
    """Return the file's modification time, or None if it does not exist."""
    with suppress(OSError):
        return os.stat(path).st_mtime  # noqa: PTH116 (much quicker than Path.stat)
    return None


class Progress:
    """A progress bar on a terminal, or an occasional line in a pipe or file."""

    def __init__(
        self,
        packs: Sequence[Pack],
        tunings: Sequence[PlannedTuning],
        started_jobs: Path,
        failed_trials: Callable[[], list[FailedTrial]],
        time_left: TimeLeft,
    ) -> None:
        """Start the thread that displays the progress of these packs and tunings.

        `started_jobs` is the folder in which each job creates a file when it starts, and
        `failed_trials` returns the trials that have failed so far.
        """
        self._time_left = time_left
        self._packs = {
            pack.name: _PackProgress(
                pack, [_modification_time(trial.locations[-1].path) for trial in pack.trials]
            )
            for pack in packs
        }
        self._started_jobs, self._failed_trials = started_jobs, failed_trials
        self._trial_count = sum(len(pack.trials) for pack in packs)
        self._tunings, self._tuning_runs = tunings, sum(planned.tuning.runs for planned in tunings)
        self._tuning_runs_done = self._failed_count = 0
        # When the tunings ended: the elapsed seconds, and the sum of the packs' running times.
        self._tuning_elapsed = self._tuning_busy = 0.0
        self._start_time = self._shown_at = time.monotonic()
        self._bar = _new_bar(self._trial_count + self._tuning_runs)
        self._shown_count = 0  # the ended trials plus tuning runs that were last displayed
        # For each running trial or tuning run, by its description: when it was first seen, and the
        # advice to set a timeout (empty if it has one).
        self._running: dict[str, tuple[float, str]] = {}
        # The seconds that one trial may run, and that nothing may run, before the next notice.
        self._trial_notice_time = self._idle_notice_time = FIRST_NOTICE
        self._idle_since = self._start_time
        self._stopped = threading.Event()
        self._thread = threading.Thread(target=self._poll, daemon=True)
        self._thread.start()

    def stop(self) -> None:
        """Display the final count, and end the thread."""
        self._stopped.set()
        self._thread.join()
        self._close_bar()

    def _close_bar(self) -> None:
        if self._bar is not None:
            self._bar.close()

    def _poll(self) -> None:
        """Count and display the progress repeatedly, until `stop` is called."""
        pause = shortest_pause = 0.25 if self._bar is not None else 1.0
        while self._trial_count + self._tuning_runs:
            is_stopping = self._stopped.wait(pause)
            count_start = time.monotonic()
            self._show(self._count_ended_trials(), is_final=is_stopping)
            if is_stopping:
                return
            self._report_long_wait()
            # Counting is slow for many packs on a network disk: give it 2% of the time at most.
            pause = max(shortest_pause, 50 * (time.monotonic() - count_start))

    def _count_ended_trials(self) -> int:
        """Return the number of trials that have finished or failed, and record what is running.

        Also update the counts of tuning runs and failed trials. A job creates a file in
        `started_jobs` when it starts, and that file is removed if the job fails.
        """
        started = {path.name for path in self._started_jobs.glob("*")}
        running: dict[str, float | None] = {}  # each running trial's timeout, by description
        if self._tuning_runs_done < self._tuning_runs:
            runs_done = [planned.read_runs_done() for planned in self._tunings]
            self._tuning_runs_done = sum(runs_done)
            for planned, run_count in zip(self._tunings, runs_done, strict=True):
                if planned.name in started and run_count < planned.tuning.runs:
                    description = f"run {run_count + 1:,} of the tuning of {planned.algorithm}"
                    running[description] = planned.tuning.problems[0].settings.timeout
        failed = {failed_trial.identity for failed_trial in self._failed_trials()}
        failed_pairs = {(algorithm, problem) for algorithm, problem, _ in failed}
        for name, progress in self._packs.items():
            pack = progress.pack
            if name in started and progress.start_time is None:
                progress.start_time = _modification_time(self._started_jobs / name)
            # A job may have started and failed between two counts, so that its file was never seen.
            may_have_started = (pack.algorithm, pack.problem) in failed_pairs
            if progress.start_time is not None or may_have_started or self._stopped.is_set():
                progress.update(failed)
            if name in started and progress.done < len(pack.trials):
                description = (
                    f"{pack.algorithm} on {pack.problem}, seed {pack.trials[progress.done].seed}"
                )
                running[description] = pack.settings.timeout
        now = time.monotonic()
        self._running = {
            description: self._running.get(description) or (now, "" if timeout else TIMEOUT_ADVICE)
            for description, timeout in running.items()
        }
        self._failed_count = len(failed)
        return sum(progress.done for progress in self._packs.values())

    def _report_long_wait(self) -> None:
        """Print a notice, at growing intervals, if one trial is slow or nothing is running."""
        now = time.monotonic()
        if self._running:
            trial, (since, advice) = min(self._running.items(), key=lambda item: item[1])
            if now - since >= self._trial_notice_time:
                is_first = self._trial_notice_time == FIRST_NOTICE
                duration, suffix = format_duration(now - since), advice if is_first else ""
                print_message(f"Still running after {duration}: {trial}.{suffix}")
                self._trial_notice_time = next_notice_time(now - since)
            self._idle_since, self._idle_notice_time = now, FIRST_NOTICE
        elif (waited := now - self._idle_since) >= self._idle_notice_time:
            jobs_left = sum(
                progress.done < len(progress.pack.trials) for progress in self._packs.values()
            )
            action = (
                f"start any of the {format_count(jobs_left, 'job')} left"
                if jobs_left
                else "report the jobs' end"
            )
            print_message(
                f"Still waiting after {format_duration(waited)} for the scheduler to {action}."
            )
            self._idle_notice_time = next_notice_time(waited)

    def _show(self, ended_count: int, is_final: bool) -> None:
        """Update the bar or, without a bar, print a line if it is time for one.

        `ended_count` is the number of finished or failed trials. `is_final` marks the last call.
        """
        now = time.monotonic()
        failed_text = f", {self._failed_count:,} failed" if self._failed_count else ""
        finished = max(0, ended_count - self._failed_count)
        elapsed = now - self._start_time
        text = f"{finished:,} of {self._trial_count:,} trials done{failed_text}, "
        text += format_duration(elapsed)
        # Beside a bar, omit the tunings once they are finished, to leave room for the time left.
        if self._tuning_runs and (self._bar is None or self._tuning_runs_done < self._tuning_runs):
            text = f"{self._tuning_runs_done:,} of {self._tuning_runs:,} tuning runs and {text}"
        done, total = ended_count + self._tuning_runs_done, self._trial_count + self._tuning_runs
        if not is_final and done < total and (seconds_left := self._seconds_left(elapsed)):
            text += f", about {format_duration(seconds_left)} left"
        if done != self._shown_count:
            self._idle_since = now  # not idle, even if the trials were too short to be seen running
        if self._bar is not None:
            if self._shown_count < total:
                self._bar.n = self._shown_count = done
                self._bar.set_description_str(text)
            if done == total:
                self._close_bar()
        elif done != self._shown_count and (
            is_final or done == total or now - self._shown_at >= SECONDS_BETWEEN_LINES
        ):
            print_message(text)
            self._shown_count, self._shown_at = done, now

    def _seconds_left(self, elapsed: float) -> float | None:
        """Return the estimated seconds left, or None if it is too early for an estimate.

        Tunings take cores from the trials, so the number of cores in use is measured from the
        tunings' end, which this method records.
        """
        busy = sum(progress.seconds for progress in self._packs.values())
        if self._tuning_runs_done < self._tuning_runs:
            self._tuning_elapsed, self._tuning_busy = elapsed, busy
        elapsed_since, busy_since = elapsed - self._tuning_elapsed, busy - self._tuning_busy
        if elapsed_since < SECONDS_BEFORE_ESTIMATE or busy_since <= 0:
            return None
        paces = [progress.pace for progress in self._packs.values()]
        cores_in_use = max(busy_since / elapsed_since, len(self._running))
        return self._time_left.seconds(paces, cores=cores_in_use)


def _new_bar(total: int) -> "tqdm[NoReturn] | None":
    """Return a progress bar, or None if there is nothing to do or no terminal.

    The bar omits tqdm's estimate of the time left, which assumes that all trials take equally long.
    """
    if not (total and sys.stderr.isatty()):
        return None
    layout = "{percentage:3.0f}%|{bar:16}| {desc}"
    return tqdm(total=total, file=sys.stderr, bar_format=layout, dynamic_ncols=True)

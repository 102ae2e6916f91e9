"""Print the failures of trials and jobs during a run, and a summary of them at the end.

Failures are grouped by signature (their message with the numbers masked), and only the first of
each group is printed in full. A pack is the trials that one job runs: some seeds of one algorithm
on one problem.
"""

import re
import threading
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from swarmstudy.storage import records
from swarmstudy.system.output import last_lines
from swarmstudy.text.wording import format_count
from swarmstudy.workflow.console.printing import print_message
from swarmstudy.workflow.folder import OutputFolder
from swarmstudy.workflow.jobs.failure import Failure
from swarmstudy.workflow.jobs.pack_job import FailedTrial, PackJob, read_failed_trials

_UNKNOWN_CAUSE = "the job crashed, was killed, or could not write"
LOG_LINES, MAX_EXAMPLES, MAX_GROUPS = 25, 3, 8


@dataclass(frozen=True)
class _FailedJob:
    """A job that failed as a whole, as opposed to in single trials."""

    description: str  # which job it was, such as "DE on sphere, seed 3"
    failure: Failure
    job_file: Path | None = None  # the file of the job's work, which a successful retry removes


class FailureReporter:
    """Collects and prints the failures of one run, for the progress and Snakemake threads."""

    def __init__(self, folder: OutputFolder) -> None:
        self._folder = folder
        self._jobs: dict[Path | None, _FailedJob] = {}  # by the path of the job's log
        # By file name: a list of the file's one record, or an empty list if it was unreadable.
        self._trials: dict[str, list[FailedTrial]] = {}
        self._printed: set[str] = set()  # the signatures of the failures printed so far
        self._lock = threading.RLock()
        self._untried_counts: dict[str, int] = {}  # by job name: how many trials it skipped

    def failed_trials(self) -> list[FailedTrial]:
        """Return the trials that have failed in this run, and print any with a new signature."""
        with self._lock:
            names = [file.name for file in self._folder.failed_trials.glob("*.json")]
            self._trials = {
                name: self._trials.get(name) or read_failed_trials(self._folder, name)
                for name in names
            }
            trials = [
                trial for records_in_file in self._trials.values() for trial in records_in_file
            ]
            trials.sort(key=lambda trial: trial.identity)
            for trial in trials:
                self._print_once(trial.description, trial.failure)
            return trials

    def add_job(self, rule: str, log: Path | None, executor_message: str | None) -> bool:
        """Record a job that Snakemake reports as failed, and print the failure if it is new.

        Return whether the job's failure was printed. A pack's job in which only single trials
        failed is not recorded. Nor is the rule `prepare`, if its log has an error message: that is
        printed unchanged. The result is False in both cases.
        """
        if rule == "prepare" and (error_message := _read_or_empty(log).strip()):
            print_message(error_message)
            return False
        job_file = self._folder.job_file(log.stem) if log else None
        if job_file:
            self._folder.mark_job_stopped(job_file.stem)
        with self._lock:
            self._jobs.pop(log, None)
            if rule == "run_trials" and job_file and job_file.exists():
                failed_job = self._pack_failure(records.load(job_file), log, executor_message)
            else:
                details = _log_tail(log)
                summary = details.splitlines()[-1] if details else _UNKNOWN_CAUSE
                failure = Failure("exception", executor_message or summary, details)
                tuning_file = job_file if rule == "tune" else None  # others have no job file
                failed_job = _FailedJob(f"the step `{rule}`", failure, tuning_file)
            if failed_job is None:
                return False
            self._jobs[log] = failed_job
            return self._print_once(failed_job.description, failed_job.failure)

    def _pack_failure(
        self, job: PackJob, log: Path | None, message: str | None
    ) -> _FailedJob | None:
        """Return why a pack's job failed, or None if only single trials failed.

        The reason comes from the failure file that the job wrote or, if there is none, from the log
        and the `message` of Snakemake's executor. An empty failure file means that only single
        trials failed. The number of seeds that the job skipped is then kept for `self.summary`.
        """
        pair = job.pack.algorithm, job.pack.problem
        unfinished_seeds = [
            trial.seed for trial in job.pack.trials if not job.has_stored(trial, Path.cwd())
        ]
        failed_ids = {failed.identity for failed in self.failed_trials()}
        untried_seeds = [seed for seed in unfinished_seeds if (*pair, seed) not in failed_ids]
        description = f"{job.pack.algorithm} on {job.pack.problem}"
        failure_file = self._folder.failure_file(job.name)
        if text := _read_or_empty(failure_file):
            first_line, _, details = text.partition("\n")
            step, _, summary = first_line.partition(": ")
            return _FailedJob(
                f"{description}, {step}", Failure("exception", summary, details), job.file
            )
        if failure_file.exists():
            self._untried_counts[job.name] = len(untried_seeds)
            return None
        summary = _UNKNOWN_CAUSE
        if message:  # drop its job number and pointer to the log, so that equal causes are grouped
            summary = re.sub(r" '\d+'|For further error.*", "", message.splitlines()[0])
        description += f", seed {untried_seeds[0]}" if untried_seeds else ""
        return _FailedJob(description, Failure("crash", summary, _log_tail(log)), job.file)

    def _print_once(self, description: str, failure: Failure) -> bool:
        """Print the failure if its signature is new, and return whether it was printed.

        At most `MAX_GROUPS` failures are printed in a run.
        """
        if failure.signature in self._printed or len(self._printed) >= MAX_GROUPS:
            return False
        self._printed.add(failure.signature)
        print_message(f"Failed: {description}: {failure}\n")
        return True

    def summary(self) -> Iterator[str]:
        """Yield lines that list the failed trials and jobs, except those that a retry finished."""
        yield from _grouped_lines(self.failed_trials(), "trial")
        if untried := sum(self._untried_counts.values()):
            yield f"Every seed so far failed in the same way, so {untried:,} more were not tried."
        still_failed = [
            job for job in self._jobs.values() if not job.job_file or job.job_file.exists()
        ]
        yield from _grouped_lines(sorted(still_failed, key=lambda job: job.description), "job")


def _grouped_lines(failed: Sequence[FailedTrial | _FailedJob], noun: str) -> Iterator[str]:
    """Yield a heading, then a few examples for each of the first `MAX_GROUPS` signatures.

    `noun` is "trial" or "job". Nothing is yielded if nothing failed.
    """
    groups: dict[str, list[FailedTrial | _FailedJob]] = defaultdict(list)
    for item in failed:
        groups[item.failure.signature].append(item)
    if groups:
        yield f"{format_count(len(failed), noun)} failed:"
    for group in list(groups.values())[:MAX_GROUPS]:
        yield f"  {group[0].failure.summary}"
        yield from (f"    in {item.description}" for item in group[:MAX_EXAMPLES])
        if len(group) > MAX_EXAMPLES:
            yield f"    and in {len(group) - MAX_EXAMPLES:,} more"
    if len(groups) > MAX_GROUPS:
        yield f"  and {len(groups) - MAX_GROUPS} more causes"


def _log_tail(log: Path | None) -> str:
    """Return the last lines of the log, or "" if there is no log."""
    return "\n".join(last_lines(log, LOG_LINES)) if log else ""


def _read_or_empty(file: Path | None) -> str:
    """Return the file's text, or "" if there is no such file."""
    return file.read_text(encoding="utf-8", errors="replace") if file and file.is_file() else ""

"""What a run says about the trials and jobs that fail: each kind once, and a summary at the end."""

import re
import threading
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from swarmstudy.storage import records
from swarmstudy.system.output import last_lines
from swarmstudy.text.wording import count
from swarmstudy.workflow.console.speech import say
from swarmstudy.workflow.folder import OutputFolder
from swarmstudy.workflow.jobs.failure import Failure
from swarmstudy.workflow.jobs.pack_job import FailedTrial, PackJob, read_failed_trials

_NO_REPORT = "the job crashed, was killed, or could not write"
LOG_LINES, LISTED_PER_KIND, LISTED_KINDS = 25, 3, 8


@dataclass(frozen=True)
class _FailedJob:
    place: str
    failure: Failure
    job_file: Path | None = None  # it is gone if a retry has completed the job


class Failures:
    """Both the progress bar's thread and Snakemake's threads use it."""

    def __init__(self, folder: OutputFolder) -> None:
        self._folder = folder
        self._jobs: dict[Path | None, _FailedJob] = {}  # by log
        self._trials: dict[str, list[FailedTrial]] = {}  # by the name of the note, if it is whole
        self._told: set[str] = set()  # the kinds
        self._lock = threading.RLock()
        self._untried: dict[str, int] = {}  # by job: the trials that it gave up on

    def failed_trials(self) -> list[FailedTrial]:
        """Return the trials that have failed in this run, and tell of any new kind of failure."""
        with self._lock:
            names = [file.name for file in self._folder.failed_trials.glob("*.json")]
            self._trials = {
                name: self._trials.get(name) or read_failed_trials(self._folder, name)
                for name in names
            }
            trials = [note for notes in self._trials.values() for note in notes]
            trials.sort(key=lambda note: note.trial)
            for note in trials:
                self._tell_once(note.place, note.failure)
            return trials

    def add_job(self, rule: str, log: Path | None, executor_message: str | None) -> bool:
        """Note a failed job, and return whether that was news to the user."""
        if rule == "prepare" and (refusal := _read(log).strip()):
            say(refusal)
            return False
        job_file = self._folder.job_file(log.stem) if log else None
        if job_file:
            self._folder.note_stopped(job_file.stem)
        with self._lock:
            self._jobs.pop(log, None)
            if rule == "run_trials" and job_file and job_file.exists():
                failed = self._of_pack(records.load(job_file), log, executor_message)
            else:
                details = _tail(log)
                summary = details.splitlines()[-1] if details else _NO_REPORT
                failure = Failure("exception", executor_message or summary, details)
                own_file = job_file if rule == "tune" else None  # the other rules have none
                failed = _FailedJob(f"the step `{rule}`", failure, own_file)
            if failed is None:
                return False
            self._jobs[log] = failed
            return self._tell_once(failed.place, failed.failure)

    def _of_pack(self, job: PackJob, log: Path | None, message: str | None) -> _FailedJob | None:
        """Return None if the job went wrong only in single trials, which have their own notes."""
        cell = job.pack.algorithm, job.pack.problem
        lacking = [t.seed for t in job.pack.trials if not job.has_done(t, Path.cwd())]
        noted = {note.trial for note in self.failed_trials()}
        seeds = [seed for seed in lacking if (*cell, seed) not in noted]
        place = f"{job.pack.algorithm} on {job.pack.problem}"
        report = self._folder.failure_file(job.name)
        if text := _read(report):
            first, _, details = text.partition("\n")
            stage, _, summary = first.partition(": ")
            return _FailedJob(f"{place}, {stage}", Failure("exception", summary, details), job.file)
        if report.exists():
            self._untried[job.name] = len(seeds)
            return None
        summary = _NO_REPORT
        if message:
            summary = re.sub(r" '\d+'|For further error.*", "", message.splitlines()[0])
        place += f", seed {seeds[0]}" if seeds else ""
        return _FailedJob(place, Failure("crash", summary, _tail(log)), job.file)

    def _tell_once(self, place: str, failure: Failure) -> bool:
        """A broken algorithm fails on every problem, and one traceback is enough."""
        if failure.kind in self._told or len(self._told) >= LISTED_KINDS:
            return False
        self._told.add(failure.kind)
        say(f"Failed: {place}: {failure}\n")
        return True

    def summary(self) -> Iterator[str]:
        """Yield the lines that list what has failed and was not mended by another attempt."""
        yield from _by_kind(self.failed_trials(), "trial")
        if untried := sum(self._untried.values()):
            yield f"Every seed so far failed in the same way, so {untried:,} more were not tried."
        lasting = [job for job in self._jobs.values() if not job.job_file or job.job_file.exists()]
        yield from _by_kind(sorted(lasting, key=lambda job: job.place), "job")


def _by_kind(failed: Sequence[FailedTrial | _FailedJob], noun: str) -> Iterator[str]:
    kinds = defaultdict(list)
    for each in failed:
        kinds[each.failure.kind].append(each)
    if kinds:
        yield f"{count(len(failed), noun)} failed:"
    for alike in list(kinds.values())[:LISTED_KINDS]:
        yield f"  {alike[0].failure.summary}"
        yield from (f"    in {each.place}" for each in alike[:LISTED_PER_KIND])
        if len(alike) > LISTED_PER_KIND:
            yield f"    and in {len(alike) - LISTED_PER_KIND:,} more"
    if len(kinds) > LISTED_KINDS:
        yield f"  and {len(kinds) - LISTED_KINDS} more causes"


def _tail(log: Path | None) -> str:
    return "\n".join(last_lines(log, LOG_LINES)) if log else ""


def _read(file: Path | None) -> str:
    return file.read_text(encoding="utf-8", errors="replace") if file and file.is_file() else ""

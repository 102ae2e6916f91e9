"""What went wrong in a run: in full when it first happens, and in short at the end."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from swarmstudy.storage import records
from swarmstudy.text.wording import count
from swarmstudy.workflow.folder import OutputFolder
from swarmstudy.workflow.jobs.pack_job import PackJob

LOG_LINES = 25
LISTED_PER_CAUSE = 3
LISTED_CAUSES = 8


@dataclass(frozen=True)
class Failure:
    place: str
    cause: str
    details: str
    job_file: Path | None = None  # it is gone if a retry has completed the job

    def __str__(self) -> str:
        return f"Failed: {self.place}: {self.cause}\n{self.details}".rstrip() + "\n"


class Failures:
    def __init__(self, folder: OutputFolder) -> None:
        self._folder = folder
        self._by_log: dict[Path | None, Failure] = {}

    def add(self, rule: str, log: Path | None, executor_message: str | None) -> str | None:
        """Note a failed job, and return what to tell the user now, if anything."""
        if rule == "prepare" and (refusal := _read(log).strip()):
            return refusal
        job_file = self._folder.job_file(log.stem) if log else None
        if rule == "run_trials" and job_file and job_file.exists():
            failure = _failure_of_pack(records.load(job_file), log, executor_message)
        else:
            details = _tail(log).strip()
            cause = details.splitlines()[-1] if details else "see the messages above"
            failure = Failure(f"the step `{rule}`", executor_message or cause, details)
        # A broken algorithm fails on every problem, and one traceback is enough.
        causes = {other.cause for other in self._by_log.values()}
        self._by_log[log] = failure
        return str(failure) if failure.cause not in causes and len(causes) < LISTED_CAUSES else None

    def summary(self) -> str | None:
        lasting = [f for f in self._by_log.values() if not f.job_file or f.job_file.exists()]
        return _summarise(lasting) if lasting else None


def _failure_of_pack(job: PackJob, log: Path | None, executor_message: str | None) -> Failure:
    (job.folder.start_marks / job.name).unlink(missing_ok=True)  # it is no longer running
    place = f"{job.pack.algorithm} on {job.pack.problem}"
    if report := _read(job.folder.failure_file(job.name)):
        summary, _, details = report.partition("\n")
        stage, _, cause = summary.partition(": ")
        return Failure(f"{place}, {stage}", cause, details, job.file)
    if seeds := [trial.seed for trial in job.pack.trials if not job.has_done(trial, Path.cwd())]:
        place += f", seed {seeds[0]}"
    cause = "the job crashed, was killed, or could not write"
    if executor_message:
        # Without its job number, so that jobs which ended alike are listed together.
        cause = re.sub(r" '\d+'|For further error.*", "", executor_message.splitlines()[0])
    return Failure(place, cause, _tail(log), job.file)


def _summarise(failures: Sequence[Failure]) -> str:
    places = defaultdict(list)
    for failure in failures:
        places[failure.cause].append(failure.place)
    lines = [f"{count(len(failures), 'job')} failed:"]
    for cause, found in list(places.items())[:LISTED_CAUSES]:
        lines.append(f"  {cause}")
        lines.extend(f"    in {place}" for place in sorted(found)[:LISTED_PER_CAUSE])
        if len(found) > LISTED_PER_CAUSE:
            lines.append(f"    and in {len(found) - LISTED_PER_CAUSE} more")
    if len(places) > LISTED_CAUSES:
        lines.append(f"  and {len(places) - LISTED_CAUSES} more causes")
    return "\n".join(lines)


def _tail(log: Path | None) -> str:
    return "\n".join(_read(log).splitlines()[-LOG_LINES:])


def _read(file: Path | None) -> str:
    return file.read_text(encoding="utf-8", errors="replace") if file and file.is_file() else ""

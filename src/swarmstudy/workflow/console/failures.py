"""What went wrong in a run: in full when it first happens, and in short at the end."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from swarmstudy.storage import records
from swarmstudy.text.wording import count
from swarmstudy.workflow.jobs.pack_job import PackJob, failure_file
from swarmstudy.workflow.plan.packs import Pack

LOG_LINES = 25
LISTED_PER_CAUSE = 3
LISTED_CAUSES = 8


@dataclass(frozen=True)
class Failure:
    place: str
    cause: str
    details: str
    is_mended: Callable[[], bool] = lambda: False  # a retry may yet complete a pack

    def __str__(self) -> str:
        return f"Failed: {self.place}: {self.cause}\n{self.details}".rstrip() + "\n"


class Failures:
    """The `add` methods return what to tell the user now, if anything."""

    def __init__(self) -> None:
        self._by_rule: dict[str, Failure] = {}

    def add_pack(self, pack: Pack, job_file: Path, executor_message: str | None) -> str | None:
        return self._add(pack.name, _failure_of_pack(pack, job_file, executor_message))

    def add_step(self, rule: str, logs: Sequence[str]) -> str | None:
        details = "\n".join(_tail(log) for log in logs).strip()
        cause = details.splitlines()[-1] if details else "see the messages above"
        return self._add(rule, Failure(f"the step `{rule}`", cause, details))

    def _add(self, rule: str, failure: Failure) -> str | None:
        # A broken algorithm fails on every problem, and one traceback is enough.
        causes = {other.cause for other in self._by_rule.values()}
        self._by_rule[rule] = failure
        return str(failure) if failure.cause not in causes and len(causes) < LISTED_CAUSES else None

    def summary(self) -> str | None:
        lasting = [failure for failure in self._by_rule.values() if not failure.is_mended()]
        return _summarise(lasting) if lasting else None


def _failure_of_pack(pack: Pack, job_file: Path, executor_message: str | None) -> Failure:
    job: PackJob = records.load(job_file)

    def unfinished() -> list[int]:
        return [trial.seed for trial in pack.trials if not job.has_done(trial, Path.cwd())]

    place = f"{pack.algorithm} on {pack.problem}"
    if report := _read(failure_file(job_file)):
        summary, _, details = report.partition("\n")
        stage, _, cause = summary.partition(": ")
        return Failure(f"{place}, {stage}", cause, details, lambda: not unfinished())
    if seeds := unfinished():
        place += f", seed {seeds[0]}"
    cause = "the job crashed, was killed, or could not write"
    if executor_message:
        # Without its job number, so that jobs which ended alike are listed together.
        cause = re.sub(r" '\d+'|For further error.*", "", executor_message.splitlines()[0])
    return Failure(place, cause, _tail(pack.log), lambda: not unfinished())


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


def _tail(log: str) -> str:
    return "\n".join(_read(Path(log)).splitlines()[-LOG_LINES:])


def _read(file: Path) -> str:
    return file.read_text(errors="replace") if file.is_file() else ""

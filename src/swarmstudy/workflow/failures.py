"""What went wrong in a run: in full when it first happens, and in short at the end."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from swarmstudy.workflow.job import failure_file
from swarmstudy.workflow.plan import Pack

LOG_LINES = 25
LISTED_PER_CAUSE = 3
LISTED_CAUSES = 8


@dataclass(frozen=True)
class Failure:
    place: str
    cause: str
    details: str
    outputs: Sequence[str] = ()  # of a pack, which a retry may yet complete

    def __str__(self) -> str:
        return f"Failed: {self.place}: {self.cause}\n{self.details}".rstrip() + "\n"

    @property
    def mended(self) -> bool:
        return bool(self.outputs) and all(Path(path).exists() for path in self.outputs)


def failure_of_pack(pack: Pack, job_file: Path, executor_message: str | None) -> Failure:
    place = f"{pack.algorithm} on {pack.problem}"
    if report := _read(failure_file(job_file)):
        summary, _, traceback = report.partition("\n")
        seed, _, cause = summary.partition(": ")
        return Failure(f"{place}, {seed}", cause, traceback, pack.paths)
    unfinished = [trial.seed for trial in pack.trials if not Path(trial.path).exists()]
    if unfinished:
        place += f", seed {unfinished[0]}"
    cause = "the job crashed, was killed, or could not write"
    if executor_message:
        # Without its job number, so that jobs which ended alike are listed together.
        cause = re.sub(r" '\d+'|For further error.*", "", executor_message.splitlines()[0])
    return Failure(place, cause, _tail(pack.log), pack.paths)


def failure_of_step(rule: str, logs: Sequence[str]) -> Failure:
    details = "\n".join(_tail(log) for log in logs).strip()
    cause = details.splitlines()[-1] if details else "see the messages above"
    return Failure(f"the step `{rule}`", cause, details)


def is_news(failure: Failure, earlier: Iterable[Failure]) -> bool:
    """A broken algorithm fails on every problem, and one traceback is enough."""
    causes = {other.cause for other in earlier}
    return failure.cause not in causes and len(causes) < LISTED_CAUSES


def summarise(failures: Sequence[Failure]) -> str:
    places = defaultdict(list)
    for failure in failures:
        places[failure.cause].append(failure.place)
    lines = [f"{len(failures)} {'job' if len(failures) == 1 else 'jobs'} failed:"]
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

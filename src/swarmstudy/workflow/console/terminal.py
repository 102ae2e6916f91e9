"""Our own account of a run, in place of Snakemake's account of every job.

It is used only if all rules are ours. A workflow with rules of the user's reports as any other.
"""

import logging
import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from swarmstudy.fingerprints.python_files import PACKAGE
from swarmstudy.storage import records
from swarmstudy.system.errors import SwarmstudyError, errors_as_messages
from swarmstudy.system.processes import stop_on_signals
from swarmstudy.text.wording import count
from swarmstudy.workflow import snakemake_internals as internals
from swarmstudy.workflow.console import messages
from swarmstudy.workflow.console.progress import Progress, say
from swarmstudy.workflow.folder import OutputFolder, check_writable
from swarmstudy.workflow.jobs.pack_job import PackJob
from swarmstudy.workflow.preparation import Preparation

OUR_RULES = (
    *("all", "study", "trials", "prepare", "tune", "run_trials", "trial_file", "tuning_file"),
    *("aggregate", "test", "draw", "publish", "export"),
)
# What Snakemake says about a failed job beside the event itself.
_ECHOES = re.compile(r"Exiting because a job|RuleException:|WorkflowError:\nAt least one job")
# What it says because we, and not it, keep track of the trials.
_NOISE = re.compile(
    r"Missing metadata for file|\d+ jobs have missing provenance|Assuming unrestricted shared"
    r"|Warning: the following output files of rule (trial|tuning)_file "
)
# What Python lists after a crash, apart from the user's own lines.
_CRASH_CLUTTER = re.compile(rf'  File "{re.escape(str(PACKAGE))}.*\d in |Extension modules:')
_NO_REPORT = "the job crashed, was killed, or could not write"
LOG_LINES, LISTED_PER_CAUSE, LISTED_CAUSES = 25, 3, 8


class Terminal:
    def __init__(self, workflow: Any, preparation: Preparation) -> None:
        self._workflow, self._preparation = workflow, preparation
        self._folder = preparation.folder
        self._failures = Failures(self._folder)
        self._progress: Progress | None = None
        self._is_ours = self._is_dry_run = self._has_reported = self._interrupted = False
        internals.filter_console(self._is_shown)

    def start(self, is_command: bool) -> None:
        if self._is_ours:
            internals.quicken_scheduler(self._workflow)
        if self._is_ours or is_command:
            stop_on_signals(self._note_interrupt, hurry=is_command)

    def show_progress(self) -> None:
        if self._is_ours:
            packs, tunings = self._preparation.packs(), self._preparation.tunings()
            self._progress = Progress(packs, self._folder.start_marks, tunings)

    def succeed(self) -> None:
        """Show the answer, unless the run was for another target and so it may be outdated."""
        if self._progress:
            self._progress.stop()
        if "publish" in self._preparation.wanted:
            output = self._folder.path
            print(f"\n{(output / 'answer.txt').read_text(encoding='utf-8').rstrip()}\n")
            print(f"The results are in {output}; start with {output / 'report.html'}")

    def fail(self) -> None:
        if self._progress:
            self._progress.stop()
        if self._interrupted or not (summary := self._failures.summary()):
            return
        say(summary)
        try:
            check_writable(self._folder.path)
        except SwarmstudyError as error:
            say(str(error))
        say("Finished trials are kept for the next run. Tables and figures are not up to date.")
        if self._preparation.forces_all:
            say("The other trials keep their earlier results, until --forceall is given again.")
        say(f"The logs are in {self._folder.logs}.")

    def _note_interrupt(self) -> str:
        self._interrupted = True
        if self._preparation.forces_all:
            return "Stopped. Trials that were not computed again keep their earlier results."
        return "Stopped. Finished trials are kept, and the same command goes on from here."

    def _is_shown(self, event: str, text: str, record: logging.LogRecord) -> bool:
        if event == "workflow_started":  # as opposed to --list-rules, --report and the like
            self._is_ours = bool(internals.has_only(self._workflow, OUR_RULES))
            self._is_dry_run = bool(internals.is_dry_run(self._workflow))
        if not self._is_ours or _NOISE.match(text):
            return not _NOISE.match(text)
        is_idle = text.startswith("Nothing to be done")  # Snakemake calls no handler then
        if self._is_dry_run and not self._has_reported and (is_idle or event == "run_info"):
            self._has_reported = True
            self._report_dry_run(getattr(record, "stats", {}))
        elif is_idle:
            say(f"{self._preparation.plan.study.name}: Nothing to be done.")
            self.succeed()
        elif event == "job_error" and hasattr(record, "rule_name"):
            self._report_job_error(record)
        elif getattr(record, "exception", None) in ("OSError", "PermissionError"):
            say(f"The run cannot go on: {text.splitlines()[-1]}")
        elif record.levelno >= logging.WARNING:
            return not _ECHOES.match(text)
        return event == "shellcmd"

    def _report_job_error(self, record: Any) -> None:
        if self._interrupted:
            return
        log = Path(record.log[0]) if getattr(record, "log", None) else None
        if news := self._failures.add(record.rule_name, log, getattr(record, "rule_msg", None)):
            say(news)
            if retries := internals.retries(self._workflow):
                say(f"A job gets {retries + 1} attempts, with more memory and time for each.\n")

    def _report_dry_run(self, rules: Collection[str]) -> None:
        preparation, plan = self._preparation, self._preparation.plan
        for line in messages.wrong_tunings(plan):
            say(line)
        with errors_as_messages(), TemporaryDirectory() as folder:
            preparation.announce(preparation.rehearse(Path(folder), is_dry_run=True))
        for line in messages.imports_as_understood(plan.study):
            say(line)
        if plan.copies and not preparation.forces_all:
            say(messages.copies(plan))
        if packs := preparation.packs():
            say(f"\n{messages.by_algorithm(plan, packs)}\n")
        say(messages.end_of_dry_run(rules))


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
            cause = details.splitlines()[-1] if details else _NO_REPORT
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
    cause = _NO_REPORT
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
    lines = [line for line in _read(log).splitlines() if not _CRASH_CLUTTER.match(line)]
    return "\n".join(lines[-LOG_LINES:])


def _read(file: Path | None) -> str:
    return file.read_text(encoding="utf-8", errors="replace") if file and file.is_file() else ""

"""One run of the workflow: the object that the Snakefile builds its rules and handlers from."""

import os
import pickle
import secrets
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from swarmstudy.native.files import write_atomically
from swarmstudy.workflow.choice import chosen_study
from swarmstudy.workflow.console import Console
from swarmstudy.workflow.errors import RefusedError, errors_as_messages
from swarmstudy.workflow.failures import (
    Failure,
    failure_of_pack,
    failure_of_step,
    is_news,
    summarise,
)
from swarmstudy.workflow.folder import OutputFolder, check_writable
from swarmstudy.workflow.interrupt import stop_on_signals
from swarmstudy.workflow.job import Job
from swarmstudy.workflow.plan import Pack, Plan, make_plan
from swarmstudy.workflow.progress import Progress, say

# Tells a cluster job, which parses the Snakefile again, where the plan of its run is.
RUN_VARIABLE = "SWARMSTUDY_RUN"


class Run:
    """Nothing is written before `start`, so dry runs and reports leave the folder as it is."""

    plan: Plan

    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        self._failures: dict[str, Failure] = {}
        self._progress: Progress | None = None
        self._interrupted = False
        with errors_as_messages():
            if workflow.is_main_process:
                self._make_plan()
            else:
                self._directory = Path(os.environ[RUN_VARIABLE])
                self.plan = pickle.loads((self._directory / "plan").read_bytes())

    def _make_plan(self) -> None:
        study = chosen_study(self._workflow)
        self._folder = OutputFolder(study.output)
        self._folder.check_owner(study.file)
        self._directory = self._folder.runs / secrets.token_hex(4)
        self.plan = make_plan(study)
        self._packs = {pack.name: pack for pack in self.plan.packs}
        dry_run = self._workflow.output_settings.dryrun
        Console(dry_run, self._report_idle, self._report_job_error).attach()
        if dry_run:
            say(self._announcement([pack for pack in self.plan.packs if pack.due]))

    def job_file(self, pack: Pack) -> Path:
        return self._directory / pack.name

    def force_if(self, due: bool, outputs: Sequence[str]) -> Callable[[Any], list[str]]:
        """An input function that adds no input, but acts as `--forcerun` on outdated outputs.

        Snakemake has no directive for "these files exist, but their content is out of date".
        """

        def force(_: Any) -> list[str]:
            if due:
                self._workflow.dag.forcefiles.update(outputs)
            return []

        return force

    def start(self) -> None:
        rules = {job.rule.name for job in self._workflow.dag.needrun_jobs()}
        packs = [pack for pack in self.plan.packs if pack.name in rules]
        with errors_as_messages():
            if self._workflow.touch:
                raise RefusedError("--touch has no use here: trials do not go by their dates.")
            check_writable(self._folder.path)
            self._lock = self._folder.lock()
            self._folder.claim(self.plan.study.file)
            self._clear_earlier_runs()
            self._write_jobs(packs)
            replaced = sum(
                self._folder.clear_trial(path, keep=pack.due)
                for pack in packs
                for path in pack.paths
            )
            if self._workflow.dag_settings.forceall:  # the user knows of a change that keys miss
                self._folder.forget_replaced()
                replaced = 0
        say(self._announcement(packs))
        if replaced:
            say(f"An edit has outdated {replaced:,} of them. They come back if it is undone.")
        self._drop_default_rate_limit()
        self._progress = Progress(packs)
        stop_on_signals(self._note_interrupt)

    def succeed(self) -> None:
        self._stop_progress()
        self._folder.forget_runs()
        self._folder.remove_empty_logs()
        self._report_answer()

    def fail(self) -> None:
        self._stop_progress()
        if self._interrupted:
            return
        if failures := [failure for failure in self._failures.values() if not failure.mended]:
            say(summarise(failures))
        try:
            check_writable(self._folder.path)
            self._folder.remove_empty_logs()
        except RefusedError as error:
            say(str(error))
        say("Finished trials are kept for the next run. Tables and figures are not up to date.")
        say(f"The logs are in {self._folder.logs}.")

    def _clear_earlier_runs(self) -> None:
        if self.plan.snapshot_due:  # stays due, even if this run's targets do not need it
            Path(self.plan.snapshot).unlink(missing_ok=True)
        if self._folder.runs.exists():
            self._folder.forget_runs()
            self._folder.remove_partial_trials()

    def _write_jobs(self, packs: Sequence[Pack]) -> None:
        write_atomically(self._directory / "plan", pickle.dumps(self.plan))
        os.environ[RUN_VARIABLE] = str(self._directory)
        for pack in packs:
            Job(pack, self._folder).save(self.job_file(pack))

    def _drop_default_rate_limit(self) -> None:
        # With a limit, each finished job starts a timer that wakes the scheduler every second
        # from then on, so its work grows with the square of the jobs. No option turns it off.
        scheduler = self._workflow.scheduler
        limiter = scheduler.job_rate_limiter
        if limiter and limiter.max_jobs >= 100 * limiter.timespan:
            scheduler.job_rate_limiter = None

    def _announcement(self, packs: Sequence[Pack]) -> str:
        trials = sum(len(pack.trials) for pack in packs)
        jobs = f", in {len(packs):,} {'job' if len(packs) == 1 else 'jobs'}" if packs else ""
        return (
            f"{self.plan.study.name}: {trials:,} of {len(self.plan.trials):,} trials to run{jobs}."
        )

    def _note_interrupt(self) -> None:
        self._interrupted = True
        os.write(
            2, b"\nStopped. Finished trials are kept, and the same command goes on from here.\n"
        )

    def _stop_progress(self) -> None:
        if self._progress:
            self._progress.stop()

    def _report_job_error(self, event: dict[str, Any]) -> None:
        if self._interrupted:
            return
        rule = event["rule_name"]
        if pack := self._packs.get(rule):
            failure = failure_of_pack(pack, self.job_file(pack), event["rule_msg"])
        else:
            failure = failure_of_step(rule, event["log"])
        if is_news(failure, self._failures.values()):
            say(str(failure))
            if retries := self._workflow.execution_settings.retries:
                say(f"A job gets {retries + 1} attempts, with more memory and time for each.\n")
        self._failures[rule] = failure

    def _report_idle(self) -> None:
        say(f"{self.plan.study.name}: Nothing to be done.")
        self._report_answer()

    def _report_answer(self) -> None:
        """After a run for a single target, the answer on disk may be of an earlier study."""
        answer = self._folder.path / "answer.txt"
        if any(str(answer) in job.output for job in self._workflow.dag.jobs):
            print(f"\n{answer.read_text(encoding='utf-8').rstrip()}\n")
            report = answer.with_name("report.html")
            print(f"The results are in {self._folder.path}; start with {report}")

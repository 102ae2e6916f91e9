"""One run of the workflow: the object that the Snakefile builds its rules and handlers from."""

import gc
import os
import secrets
from collections.abc import Callable, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, Any

from swarmstudy.storage import records
from swarmstudy.storage.files import content_digest, write_atomically
from swarmstudy.study.model import Study
from swarmstudy.trial.jit import numba_cache
from swarmstudy.trial.own import plugins, shared_answers
from swarmstudy.workflow import shipped, snapshot
from swarmstudy.workflow.chosen_study import chosen_study
from swarmstudy.workflow.console import messages
from swarmstudy.workflow.console.failures import Failures
from swarmstudy.workflow.console.interrupt import stop_on_signals
from swarmstudy.workflow.console.progress import Progress, say
from swarmstudy.workflow.errors import RefusedError, errors_as_messages
from swarmstudy.workflow.folder import OutputFolder, check_writable
from swarmstudy.workflow.jobs import steps
from swarmstudy.workflow.jobs.compile_ahead import compile_all, not_yet_compiled
from swarmstudy.workflow.jobs.pack_job import PackJob, start_mark, start_marks
from swarmstudy.workflow.jobs.tuning_job import TuningJob
from swarmstudy.workflow.jobs.workers import GC_THRESHOLD, Workers
from swarmstudy.workflow.plan import tunings
from swarmstudy.workflow.plan.packs import Pack
from swarmstudy.workflow.plan.planner import Plan, make_plan
from swarmstudy.workflow.plan.rehearsals import due_in, rehearse
from swarmstudy.workflow.plan.tunings import PlannedTuning
from swarmstudy.workflow.snakemake_internals import Console, Snakemake

AS_MODULE = (
    "swarmstudy's Snakefile cannot be used as a Snakemake `module`: it plans and locks a whole "
    "run. Call it from a rule instead, with the shell command `swarmstudy run study.yaml --cores "
    "{threads}` and results/report.html as the output."
)


class Run:
    plan: Plan

    def __init__(self, workflow: Any) -> None:
        gc.set_threshold(GC_THRESHOLD)
        self._snakemake = Snakemake(workflow)
        # Jobs that use Numba have workers of their own, since it would slow the others.
        trial_worker = shipped.SCRIPTS / "run_trials.py"
        self._workers = {with_numba: Workers(trial_worker) for with_numba in (False, True)}
        self._failures = Failures()
        self._progress: Progress | None = None
        self._lock: IO[bytes] | None = None
        self._interrupted = False
        self.snapshot_due = False
        with errors_as_messages():
            if self._snakemake.is_module:
                raise RefusedError(AS_MODULE)
            if self._snakemake.is_main_process:
                self._begin(chosen_study(self._snakemake))
            else:  # a cluster job, which parses the Snakefile again
                self._directory = self._snakemake.run_folder()
                numba_cache.confine_numbas_own(self._directory)
                self.plan = records.load(self._directory / "plan")
                self.folder = OutputFolder(self.plan.study.output)
        self._packs = {pack.name: pack for pack in self.plan.packs}
        self._tunings = {planned.name: planned for planned in self.plan.tunings}
        # Stored trials that are still to be copied to new labels. A real run has copied them by
        # now, so this is empty except in a dry run.
        self.pending_copies = {place.path for place in self.plan.copies}

    def _begin(self, study: Study) -> None:
        self.folder = OutputFolder(study.output)
        self.folder.check_owner(study.file)
        self._directory = self.folder.runs / secrets.token_hex(4)
        self._snakemake.tell_jobs(self._directory)
        numba_cache.confine_numbas_own(self._directory)
        self.plan, self._migrations = make_plan(study)
        dry_run = self._snakemake.is_dry_run
        # Checking old trials and copying equal ones both decide which jobs there are, so they
        # cannot be jobs themselves.
        unreviewed = [release for release in self._migrations.releases if release.needs_review]
        if unreviewed and not dry_run:
            self._take_folder()
            for release in unreviewed:
                release.review(say)
            self.plan, _ = make_plan(study)
        self._tuned_again = {wrong.planned.key for wrong in self.plan.wrong_tunings}
        for line in messages.wrong_tunings(self.plan):
            say(line)
        if self.plan.wrong_tunings and not dry_run:
            self._take_folder()
            for _, _, file in self.plan.wrong_tunings:
                file.replace(file.with_suffix(".wrong"))
            self.plan, _ = make_plan(study)
        if self.plan.copies and not dry_run:
            self._take_folder()
            self.folder.copy_trials(self.plan.copies)
            say(messages.copies(self.plan))
            self.plan.copies.clear()

        self._snapshot = snapshot.dumps(study)
        saved = self.folder.snapshot
        unchanged = saved.is_file() and saved.read_bytes() == self._snapshot
        # A run that did not end well may have left a table or a figure half written.
        self.snapshot_due = not unchanged or self.folder.runs.exists()
        if not dry_run and (self.snapshot_due or any(pack.due for pack in self.plan.packs)):
            steps.start_worker()
        Console(dry_run, self._report_dry_run, self._report_idle, self._report_job_error).attach()

    def _take_folder(self) -> None:
        if not self._lock:
            check_writable(self.folder.path)
            self._lock = self.folder.lock()
            self.folder.claim(self.plan.study.file)

    @property
    def packs_with_rules(self) -> list[Pack]:
        """Stored trials need rules only to be forced, deleted, listed or the like.

        A plain run takes them as files that are there, which halves its time in a large study.
        """
        is_plain = self._snakemake.is_plain_run
        return [pack for pack in self.plan.packs if pack.due or not is_plain]

    def force_if(self, due: bool, outputs: Sequence[str]) -> Callable[[Any], list[str]]:
        """An input function that adds no input, but has outdated outputs made again."""

        def force(_: Any) -> list[str]:
            self._snakemake.prepare_for_packs()
            self._snakemake.force(outputs if due else ())
            return []

        return force

    def run_job(self, rule: str) -> None:
        """Of a pack or of a tuning."""
        work = self._packs.get(rule) or self._tunings[rule]
        with_numba = any(plugins.imports(plugin, "numba") for plugin in work.plugins)
        self._workers[with_numba].run(self._directory / rule, work.log, with_numba)

    @property
    def forces_any(self) -> bool:
        return self._snakemake.forces_any

    def save_snapshot(self) -> None:
        content = (
            self._snapshot if self._snakemake.is_main_process else snapshot.dumps(self.plan.study)
        )
        write_atomically(self.folder.snapshot, content)

    def start(self) -> None:
        packs, to_tune = self._packs_to_run(), self._tunings_to_run()
        with errors_as_messages(), TemporaryDirectory() as rehearsed:
            if self._snakemake.only_touches:
                raise RefusedError("--touch has no use here: trials do not go by their dates.")
            calls = rehearse(due_in(packs, to_tune), Path(rehearsed))
            self._take_folder()
            if self.snapshot_due:  # it stays due, even if this run's targets do not need it
                self.folder.snapshot.unlink(missing_ok=True)
            self.folder.clear_earlier_runs()
            for release in self._migrations.releases:
                release.clear_leftovers()
            shared_answers.hand_over(Path(rehearsed), self._directory)
            self._write_jobs(packs, to_tune)
            tunings.clear_for_new_start(to_tune, self._snakemake.forces_all)
            due = {path for pack in packs if pack.due for path in pack.paths}
            outdated = {path for path in due if self.folder.set_aside(path)}
            if self._snakemake.forces_all:
                self.folder.forget_checks()
        self._announce(calls)
        outdated -= {place.path for places in self.plan.corrected.values() for place in places}
        for pack in packs:
            if pack.tuned_by and pack.tuned_by.planned.key in self._tuned_again:
                outdated -= set(pack.paths)
        if outdated and not self._snakemake.forces_all:
            say(f"An edit has outdated {len(outdated):,} of them. They come back if it is undone.")
        self._snakemake.quicken_scheduler()
        stop_on_signals(self._note_interrupt)
        cores = self._snakemake.cores_for_jobs
        if cores > 1 and (lacking := not_yet_compiled(d.settings for d in due_in(packs, to_tune))):
            say("Compiling built-in code, which is kept for later runs.")
            compile_all(lacking, cores)
        self._progress = Progress(packs, start_marks(self._directory), to_tune)

    def succeed(self) -> None:
        self._stop_progress()
        if self._snakemake.forces_all:  # the user knows of a change that keys miss
            self.folder.forget_replaced()
            tunings.forget_other_tunings(self.plan.study)
            if retired := self.folder.retire_all_but(set(self.plan.trials)):
                say(messages.retired(retired, self.folder.retired))
        self.folder.forget_runs()
        self.folder.remove_empty_logs()
        self._report_answer()

    def fail(self) -> None:
        self._stop_progress()
        if self._interrupted:
            return
        if summary := self._failures.summary():
            say(summary)
        try:
            check_writable(self.folder.path)
            self.folder.remove_empty_logs()
        except RefusedError as error:
            say(str(error))
        say("Finished trials are kept for the next run. Tables and figures are not up to date.")
        if self._snakemake.forces_all:
            say("The other trials keep their earlier results, until --forceall is given again.")
        say(f"The logs are in {self.folder.logs}.")

    def _packs_to_run(self) -> list[Pack]:
        rules = self._snakemake.rules_to_run()
        return [pack for pack in self.plan.packs if pack.name in rules]

    def _tunings_to_run(self) -> list[PlannedTuning]:
        rules = self._snakemake.rules_to_run()
        return [planned for planned in self.plan.tunings if planned.name in rules]

    def _announce(self, calls: list[str]) -> None:
        anew = self._snakemake.forces_all
        runs = {p.algorithm: tunings.runs_left(p, anew) for p in self._tunings_to_run()}
        lines = *messages.announcement(self.plan, self._packs_to_run()), *messages.tunings(runs)
        say("\n".join([*lines, *calls]))

    def _write_jobs(self, packs: Sequence[Pack], to_tune: Sequence[PlannedTuning]) -> None:
        records.save(self.plan, self._directory / "plan")
        variables = {name: v for name, v in os.environ.items() if name.startswith("SWARMSTUDY_")}
        forced = self._snakemake.forces_any
        for pack in packs:
            stored = {} if pack.due else {path: content_digest(Path(path)) for path in pack.paths}
            job = PackJob(variables, pack, stored, forced=forced)
            records.save(job, self._directory / pack.name)
        for planned in to_tune:
            records.save(
                TuningJob(variables, planned, forced=forced), self._directory / planned.name
            )

    def _note_interrupt(self) -> str:
        self._interrupted = True
        if self._snakemake.forces_all:
            return "Stopped. Trials that were not computed again keep their earlier results."
        return "Stopped. Finished trials are kept, and the same command goes on from here."

    def _stop_progress(self) -> None:
        if self._progress:
            self._progress.stop()

    def _report_job_error(self, rule: str, logs: list[str], executor_message: str | None) -> None:
        if self._interrupted:
            return
        if pack := self._packs.get(rule):
            start_mark(self._directory / rule).unlink(missing_ok=True)
            news = self._failures.add_pack(pack, self._directory / rule, executor_message)
        else:
            news = self._failures.add_step(rule, logs)
        if news:
            say(news)
            if retries := self._snakemake.retries:
                say(f"A job gets {retries + 1} attempts, with more memory and time for each.\n")

    def _report_dry_run(self) -> None:
        due = due_in(self._packs_to_run(), self._tunings_to_run())
        with errors_as_messages(), TemporaryDirectory() as rehearsed:
            self._announce(rehearse(due, Path(rehearsed), is_dry_run=True))
        for line in messages.imports_as_understood(self.plan.study):
            say(line)
        if self.plan.copies and not self._snakemake.forces_all:
            say(messages.copies(self.plan))
        if packs := self._packs_to_run():
            say(f"\n{messages.by_algorithm(self.plan, packs)}\n")
        say(messages.end_of_dry_run(self._snakemake.rules_to_run()))

    def _report_idle(self) -> None:
        say(f"{self.plan.study.name}: Nothing to be done.")
        self._report_answer()

    def _report_answer(self) -> None:
        """After a run for a single target, the answer on disk may be of an earlier study."""
        answer = self.folder.path / "answer.txt"
        if self._snakemake.has_output(answer):
            print(f"\n{answer.read_text(encoding='utf-8').rstrip()}\n")
            report = answer.with_name("report.html")
            print(f"The results are in {self.folder.path}; start with {report}")

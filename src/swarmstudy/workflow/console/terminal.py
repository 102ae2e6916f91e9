"""Replace Snakemake's messages about every job with a short report of the whole run.

`Terminal` filters Snakemake's log records, and prints the dry run's forecast, the progress, the
failures and the conclusion. If the user has added rules to the workflow, Snakemake's usual
messages are shown instead.
"""

import logging
import re
from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from swarmstudy.report.contents import planned_figures
from swarmstudy.study.model import Study
from swarmstudy.system.errors import SwarmstudyError, exit_on_user_error
from swarmstudy.system.portable import shell_quote, usable_cores
from swarmstudy.system.processes import stop_on_signals
from swarmstudy.workflow import snakemake_internals as internals
from swarmstudy.workflow.console import messages
from swarmstudy.workflow.console.failures import FailureReporter
from swarmstudy.workflow.console.printing import print_message, waiting_for
from swarmstudy.workflow.console.progress import Progress
from swarmstudy.workflow.folder import check_not_held_open, check_writable
from swarmstudy.workflow.history.comparison import stored_comparers
from swarmstudy.workflow.history.wording import last_edit_lines
from swarmstudy.workflow.plan.forecast import TimeLeft, forecast
from swarmstudy.workflow.preparation import Preparation

# The rules of swarmstudy's own workflow. Any other rule was added by the user.
OUR_RULES = (
    *("all", "study", "trials", "prepare", "tune", "run_trials", "trial_file", "tuning_file"),
    *("aggregate", "test", "draw", "publish", "export"),
)
# Snakemake's messages that only repeat that a job has failed.
_REPEATED_ERRORS = re.compile(
    r"Exiting because a job|RuleException:|WorkflowError:\nAt least one job"
)
# Snakemake's warnings that arise only because we keep track of the trial files ourselves.
_IRRELEVANT_WARNINGS = re.compile(
    r"Missing metadata for file|\d+ jobs have missing provenance|Assuming unrestricted shared"
    r"|Warning: the following output files of rule (trial|tuning)_file "
)


class Terminal:
    """The console output of one run of the workflow."""

    def __init__(
        self,
        workflow: Any,
        study: Study,
        preparation: Preparation,
        result_files: Callable[[], list[str]],
    ) -> None:
        """Install the filter on Snakemake's console. `result_files` returns the results' paths."""
        self._study, self._result_files = study, result_files
        self._workflow, self._preparation = workflow, preparation
        self._folder = preparation.folder
        self._failures = FailureReporter(self._folder)
        self._progress: Progress | None = None
        self._has_only_our_rules = self._is_dry_run = self._has_reported = self._interrupted = False
        internals.filter_console(self._is_shown)

    def start(self, is_from_cli: bool) -> None:
        """Speed up the scheduler if all rules are ours, and make Ctrl-C stop the jobs at once.

        `is_from_cli` says whether the `swarmstudy` command started Snakemake. If so, Ctrl-C also
        forces this process to exit soon. If not, and the user has added rules, Ctrl-C is left to
        Snakemake.
        """
        if self._has_only_our_rules:
            internals.speed_up_scheduler(self._workflow)
        if self._has_only_our_rules or is_from_cli:
            stop_on_signals(self._on_interrupt, hurry=is_from_cli)

    def show_progress(self) -> None:
        """Start the progress display, if all rules are ours."""
        if self._has_only_our_rules:
            # A pack is the group of trials that one job computes.
            packs, tunings = self._preparation.packs(), self._preparation.tunings()
            time_left = TimeLeft(self._preparation.plan, packs)
            started_jobs, failed_trials = self._folder.started_jobs, self._failures.failed_trials
            self._progress = Progress(packs, tunings, started_jobs, failed_trials, time_left)

    def stop_progress(self) -> None:
        """Stop the progress display, if it was started."""
        if self._progress:
            self._progress.stop()

    def succeed(self) -> None:
        """Stop the progress display, and print any failed trials and then the study's conclusion.

        The conclusion (answer.txt), the effect of the last edit to an algorithm and the results'
        location are printed only if the run's targets include the job `publish`. Otherwise those
        results may be outdated.
        """
        self.stop_progress()
        if self._progress and self._failures.failed_trials():
            print_message("\n".join(self._failures.summary()))
            print_message(
                "They rank last. They run again once their code, settings or `timeout` change."
            )
        if "publish" in self._preparation.wanted_jobs:
            output = self._folder.path
            print(f"\n{(output / 'answer.txt').read_text(encoding='utf-8').rstrip()}\n")
            for line in last_edit_lines(stored_comparers(self._study)):
                print(line)
            print(f"The results are in {output}; start with {output / 'report.html'}")

    def fail(self) -> None:
        """Stop the progress display, and print a summary of any failures and what to do next.

        Nothing is printed if the user stopped the run.
        """
        self.stop_progress()
        if self._interrupted or not (summary := list(self._failures.summary())):
            return
        print_message("\n".join(summary))
        try:
            check_writable(self._folder.path)
        except SwarmstudyError as error:
            print_message(str(error))
        print_message(
            "Finished trials are kept for the next run. Tables and figures are not up to date."
        )
        if self._preparation.forces_all:
            print_message(
                "The other trials keep their earlier results, until --forceall is given again."
            )
        print_message(f"The logs are in {self._folder.logs}.")
        print_message("\n".join(self._next_steps()))

    def _next_steps(self) -> Iterator[str]:
        """Yield the lines of advice that suit this run's failures."""
        study = self._preparation.plan.study
        failures = [trial.failure for trial in self._failures.failed_trials()]
        yield "What you can do next:"
        yield "  Fix the cause, and give the same command again."
        if any(failure.is_machines_fault for failure in failures):
            yield "    A kill, or a lack of memory or disk space, never ranks as a failed trial."
        if any(failure.cause == "timeout" for failure in failures):
            yield "  Raise `timeout`, if those trials are only slow."
        if study.on_failure == "stop" and any(
            not failure.is_machines_fault for failure in failures
        ):
            yield "  Add `on_failure: worst` to the study, for tables that rank failed trials last."
        if failures or self._preparation.packs():
            command = f"swarmstudy report {_shell_path(study.file)}"
            yield f"  Run `{command}`, for tables of what is finished."

    def _on_interrupt(self) -> str:
        """Record that the user stopped the run, and return the message to print."""
        self._interrupted = True
        if self._preparation.forces_all:
            return "Stopped. Trials that were not computed again keep their earlier results."
        return "Stopped. Finished trials are kept, and the same command goes on from here."

    def _is_shown(self, event: str, text: str, record: logging.LogRecord) -> bool:
        """Return whether Snakemake should print this log record.

        If all rules are ours, only shell commands and those warnings and errors that add something
        are shown. For a dry run, a run with nothing to do, a failed job or an error with a file,
        this prints our own message instead. `event` is Snakemake's name for the kind of record.
        """
        if event == "workflow_started":  # not logged for --list-rules, --report and the like
            self._has_only_our_rules = bool(internals.has_only_rules(self._workflow, OUR_RULES))
            self._is_dry_run = bool(internals.is_dry_run(self._workflow))
        if not self._has_only_our_rules or _IRRELEVANT_WARNINGS.match(text):
            return not _IRRELEVANT_WARNINGS.match(text)
        # With nothing to do, Snakemake skips its `onsuccess` handler, so `succeed` is called here.
        has_nothing_to_do = text.startswith("Nothing to be done")
        if (
            self._is_dry_run
            and not self._has_reported
            and (has_nothing_to_do or event == "run_info")
        ):
            self._has_reported = True
            self._report_dry_run(getattr(record, "stats", {}))
        elif has_nothing_to_do:
            print_message(f"{self._preparation.plan.study.name}: Nothing to be done.")
            self.succeed()
        elif event == "job_error" and hasattr(record, "rule_name"):
            self._report_job_error(record)
        elif getattr(record, "exception", None) in ("OSError", "PermissionError"):
            self._report_file_error(text.splitlines()[-1])
        elif record.levelno >= logging.WARNING:
            return not _REPEATED_ERRORS.match(text)
        return event == "shellcmd"

    def _report_file_error(self, text: str) -> None:
        """Print Snakemake's error `text` about a file, or instead name a result that is held open.

        Snakemake removes a job's old outputs, and fails if the user has one open in another
        program.
        """
        try:
            check_not_held_open(self._result_files())
            print_message(f"The run cannot go on: {text}")
        except SwarmstudyError as error:
            print_message(str(error))

    def _report_job_error(self, record: Any) -> None:
        """Record and print the job failure in a log record, unless the user stopped the run.

        If Snakemake retries jobs, a new failure is followed by the number of attempts allowed.
        """
        if self._interrupted:
            return
        log = Path(record.log[0]) if getattr(record, "log", None) else None
        is_new = self._failures.add_job(record.rule_name, log, getattr(record, "rule_msg", None))
        if is_new and (retries := internals.retries(self._workflow)):
            print_message(
                f"A job gets {retries + 1} attempts, with more memory and time for each.\n"
            )

    def _report_dry_run(self, rules: Collection[str]) -> None:
        """Print what a run would compute and how long it would take.

        `rules` are the names of the rules that would run. For the estimate, this tries the user's
        code, compiles the built-in code and times short samples of the trials.
        """
        preparation, plan = self._preparation, self._preparation.plan
        for line in messages.wrong_tuning_lines(plan):
            print_message(line)
        packs, tunings = preparation.packs(), preparation.tunings()
        cores = min(internals.cores(self._workflow) or usable_cores(), usable_cores())
        with exit_on_user_error(), TemporaryDirectory() as temporary_folder:
            preparation.announce(preparation.make_dummy_runs(Path(temporary_folder)))
            preparation.compile(cores)
            with waiting_for("a short sample of the trials"):
                expected = forecast(plan, packs, tunings, cores, Path(temporary_folder))
        for line in messages.import_preview(plan.study):
            print_message(line)
        if plan.copies and not preparation.forces_all:
            print_message(messages.copied_trials_line(plan))
        if packs:
            print_message(f"\n{messages.due_trials_table(plan, packs)}\n")
            figure_count = len(planned_figures(self._study)) if "draw" in rules else 0
            for failure in expected.failures:
                print_message(f"A short sample, run to estimate the time, failed for {failure}")
            print_message(messages.cost_summary(expected, cores, figure_count))
        print_message(messages.dry_run_conclusion(rules))


def _shell_path(file: Path) -> str:
    """Return the path as a shell argument, made relative if it is under the working directory."""
    return shell_quote(
        str(file.relative_to(Path.cwd()) if file.is_relative_to(Path.cwd()) else file)
    )

"""Define `StudyRun`, which supplies the Snakefile's inputs, parameters and handlers.

A *pack* is the trials of one algorithm on one problem that one job runs, and a *tuning* is a search
for an algorithm's parameters. The job `prepare` runs before both. A job is *wanted* if the run's
targets need it, and *due* if its work is missing, out of date or forced.

Snakemake learns what is due from small files (see markers.py). A *marker* is the output of a pack,
a tuning or `prepare`. A *trigger* is an input of `prepare` or of a rule that makes results, and is
dated in the future if the rule is due.
"""

import gc
import os
import sys
from base64 import urlsafe_b64encode
from collections.abc import Callable, Mapping
from pathlib import Path
from types import SimpleNamespace
from typing import IO, Any

from snakemake.io import ancient

from swarmstudy.report.our_files import check_replaceable
from swarmstudy.storage import records
from swarmstudy.study.model import Study
from swarmstudy.system.errors import SwarmstudyError, exit_on_user_error
from swarmstudy.system.output import prepare_streams
from swarmstudy.system.portable import usable_cores
from swarmstudy.system.processes import GC_THRESHOLD
from swarmstudy.workflow import scripts, shipped, snapshot
from swarmstudy.workflow import snakemake_internals as internals
from swarmstudy.workflow.command_line import CommandLine, load_chosen_study
from swarmstudy.workflow.console import messages
from swarmstudy.workflow.console.printing import waiting_for
from swarmstudy.workflow.console.terminal import Terminal
from swarmstudy.workflow.folder import (
    OutputFolder,
    check_not_held_open,
    check_path_lengths,
    check_writable,
)
from swarmstudy.workflow.history.recording import VersionRecorder
from swarmstudy.workflow.jobs.job import uses_numba
from swarmstudy.workflow.markers import Markers
from swarmstudy.workflow.plan.packs import PACK_NAME, Pack, priorities, with_even_packs
from swarmstudy.workflow.plan.planner import Plan, make_plan
from swarmstudy.workflow.plan.tunings import TUNING_NAME, PlannedTuning
from swarmstudy.workflow.preparation import Preparation
from swarmstudy.workflow.result_files import RESULT_RULES, ResultFiles

# This key of `config` is set only in a job that reads the Snakefile again, as on a cluster. It
# gives the path of the run's saved study, so that the job need not make a plan.
_SAVED_STUDY_KEY = "swarmstudy_run"
_LONGEST_CACHED_NAME = 60  # characters in a cached file's path within the run's folder
_MODULE_ERROR = (
    "swarmstudy's Snakefile cannot be used as a Snakemake `module`. "
    "Write `include: swarmstudy.SNAKEFILE` instead."
)
# By rule: the end of the message "Still waiting ... for", which is printed if the rule is slow.
_WAIT_DESCRIPTIONS = {
    "aggregate": "the trials to be read, and the checks of your code",
    "test": "the statistics",
    "draw": "the figures",
    "publish": "the tables and the page",
    "export": "the exports",
}


class StudyRun:
    """One run of the workflow. Creating it loads the study and finds the jobs that are due."""

    study: Study

    def __init__(self, workflow: Any, config: Mapping[str, Any]) -> None:
        gc.set_threshold(GC_THRESHOLD)
        self._workflow, self._is_from_cli = workflow, shipped.STUDY_KEY in config
        self._options, self._is_remote_job = CommandLine(sys.argv[1:]), _SAVED_STUDY_KEY in config
        # The labels of the algorithms that `swarmstudy diff` asks for; None in an ordinary run.
        self._labels: list[str] | None = config.get(shipped.LABELS_KEY)
        self._lock: IO[bytes] | None = None
        self._due_jobs: set[str] = set()  # the names of jobs
        self._changed_files: list[str] = []  # files that differ from when the results were made
        prepare_streams()
        with exit_on_user_error(), waiting_for("the study and its stored trials to be read"):
            if internals.is_module(workflow):
                raise SwarmstudyError(_MODULE_ERROR)
            self._read_study(config)
            self.folder, self.markers = OutputFolder(self.study.output), Markers(self.study.output)
            self.prepare_marker = self.markers.marker("prepare")
            plan = Plan(self.study) if self._is_remote_job else make_plan(self.study)[0]
            self.preparation = Preparation(plan)
            jobs: list[Pack | PlannedTuning] = [*plan.tunings, *plan.packs]
            self._jobs = {job.name: job for job in jobs}
            self._priorities = priorities(plan.packs)
            self._pack_by_path = {path: pack for pack in plan.packs for path in pack.paths}
            self._copy_destinations = {location.path for location in plan.copies}
            if not self._is_remote_job:
                self.folder.check_owner(self.study.file)
                if self._labels is None:
                    self.study = VersionRecorder(plan).study_with_edits()
                self._find_forced_jobs()
                self._find_due_jobs()
                self._find_due_results()
                self._terminal = Terminal(workflow, self.study, self.preparation, self.files.all)

    def _read_study(self, config: Mapping[str, Any]) -> None:
        """Set `self.study` from the study file or, in a cluster job, from the run's saved copy.

        For a local `swarmstudy diff`, the packs are made small enough to keep all cores busy.
        """
        # The path is encoded as "x" and hexadecimal digits: see `_find_due_jobs`.
        saved_study = Path(os.fsdecode(bytes.fromhex(config.get(_SAVED_STUDY_KEY, "x")[1:])))
        if saved_study.is_file():
            self.study = records.load(saved_study)
            return
        files = internals.config_files(self._workflow) or self._options.config_files
        default = Path("config.yaml")
        default = default if default.exists() else Path(str(self._workflow.basedir), default)
        self.study = load_chosen_study(config, files, self._options.config_keys, default)
        if self._labels and not self._options.may_use_cluster:
            pair_count, cores = len(self._labels) * len(self.study.problems), usable_cores()
            self.study = with_even_packs(self.study, pair_count, cores)

    def _find_forced_jobs(self) -> None:
        """Record in `self.preparation` which jobs must recompute even their stored trials.

        These are the jobs that Snakemake's force options select, and the packs that depend on a
        forced tuning. A job that runs for any other reason never repeats a stored trial.
        """
        preparation, forced_targets = self.preparation, self._options.forced_targets
        forces_all = self._options.forces_all or bool(internals.forces_all(self._workflow))
        preparation.forces_all = forces_all
        for name, job in self._jobs.items():
            job_targets = (
                ["run_trials", *job.paths] if isinstance(job, Pack) else ["tune", job.path]
            )
            if (
                forces_all
                or not forced_targets.isdisjoint(job_targets)
                or self._tuning_name(job) in preparation.forced_jobs
            ):
                preparation.forced_jobs.add(name)

    def _find_due_jobs(self) -> None:
        """Set `self._due_jobs`, and create the markers of the packs and tunings that are not due.

        This also writes the marker and trigger of `prepare`, and passes cluster jobs the path of
        the saved study.
        """
        plan = self.preparation.plan
        # Tunings that were affected by a known bug of an earlier release must be repeated.
        wrong_tunings = {wrong.planned.name for wrong in plan.wrong_tunings}
        self._due_jobs = self.preparation.forced_jobs | wrong_tunings
        for name, job in self._jobs.items():
            # The last case is a job with the user's code (`plugins`), when an earlier release's
            # trials are yet to be checked for known bugs. `prepare` may find that they are wrong.
            if (
                job.due
                or self._tuning_name(job) in self._due_jobs
                or (plan.needs_review and job.plugins)
            ):
                self._due_jobs.add(name)
        if self._due_jobs or plan.copies or self.folder.has_unfinished_jobs():
            self._due_jobs.add("prepare")
        self.markers.set_trigger("prepare", "prepare" in self._due_jobs)
        for name in ["prepare", *(self._jobs.keys() - self._due_jobs)]:
            self.markers.mark_done(name)
        # The path is written as "x" and hexadecimal digits, so that it survives a shell and YAML.
        encoded_path = os.fsencode(self.preparation.run_folder / "study.json").hex()
        internals.add_job_config(self._workflow, _SAVED_STUDY_KEY, f"x{encoded_path}")

    def _find_due_results(self) -> None:
        """Set the trigger of each rule that makes results, and record which files have changed.

        This also serialises the study as `self.snapshot`.
        """
        # Refuse now to overwrite a file that swarmstudy did not write: Snakemake deletes a rule's
        # outputs before the rule's script could check them.
        for file in [self.study.output / "references.bib", *map(Path, self.files.figures("tex"))]:
            check_replaceable(file)
        self.snapshot = snapshot.dumps(self.study)
        changes: dict[str, list[str]] = {}
        if not self._due_jobs:  # otherwise every rule is due, whatever its files hold
            changes = self.files.changes(self.snapshot, self.preparation.plan.checksums)
        for rule in RESULT_RULES:
            self.markers.set_trigger(rule, bool(self._due_jobs) or rule in changes)
        self._changed_files = [path for paths in changes.values() for path in paths]

    def _tuning_name(self, job: Pack | PlannedTuning | None) -> str | None:
        """Return the name of the tuning job that this job depends on, or None."""
        return job.tuned_by.planned.name if isinstance(job, Pack) and job.tuned_by else None

    # The functions that the rules use. A first argument named `_` gets the job's wildcards.

    @property
    def files(self) -> ResultFiles:
        return ResultFiles(self.study)

    def all_trials(self, _: Any) -> list[str]:
        """Return the input files that stand for all trials: the markers of `prepare` and the packs.

        For `swarmstudy diff`, only the packs that it compares are included. For options such as
        --delete-all-output, the trial and tuning files are added. If no file is left, return the
        marker of `prepare`, flagged `ancient` so that Snakemake ignores its date.
        """
        plan, options = self.preparation.plan, self._options
        packs = plan.packs if self._labels is None else plan.packs_to_compare(self._labels)
        jobs = ["prepare", *(pack.name for pack in packs)]
        if self._is_from_cli and not (self._is_remote_job or options.shows_jobs):
            jobs = [name for name in jobs if name in self._due_jobs]  # others only slow Snakemake
        files = (
            [*plan.trial_paths, *(t.path for t in plan.tunings)] if options.lists_outputs else []
        )
        return [*map(self.markers.marker, jobs), *files] or [ancient(self.prepare_marker)]

    def trigger(self, rule: str) -> Callable[[Any], str]:
        """Return an input function that gives the rule's trigger and records the rule as wanted.

        Snakemake calls the function only if the targets need the rule.
        """

        def input_function(_: Any) -> str:
            self.preparation.wanted_jobs.add(rule)
            return self.markers.trigger(rule)

        return input_function

    def pack_inputs(self, wildcards: Any) -> list[str]:
        """Return the input files of the pack job with these wildcards."""
        return self._job_inputs(PACK_NAME.format_map(wildcards))

    def tuning_inputs(self, wildcards: Any) -> list[str]:
        """Return the input files of the tuning job with these wildcards."""
        return self._job_inputs(TUNING_NAME.format_map(wildcards))

    def _job_inputs(self, name: str) -> list[str]:
        """Record the job as wanted, and return the markers of `prepare` and of any tuning it needs.

        Unless the job is due, the marker of `prepare` is flagged `ancient`. Snakemake then ignores
        its date, so running `prepare` does not rerun the job.
        """
        self.preparation.wanted_jobs.add(name)
        prepared = self.prepare_marker if name in self._due_jobs else ancient(self.prepare_marker)
        tuning = self._tuning_name(self._jobs.get(name))
        return [prepared, self.markers.marker(tuning)] if tuning else [prepared]

    def trial_file_inputs(self, wildcards: Any) -> list[str]:
        """Return the inputs of the rule `trial_file`, for the trial file with these wildcards.

        If the file is still to be written, or Snakemake is only showing the jobs, the inputs are
        the markers of the file's pack and of `prepare`, which may copy an equal trial to that path.
        Exit if the file neither exists nor belongs to the study.
        """
        path = f"{(self.study.output / 'trials').as_posix()}/{'/'.join(wildcards)}.json"
        pack = self._pack_by_path.get(path)
        if pack and (
            pack.name in self._due_jobs
            or path in self._copy_destinations
            or self._options.shows_jobs
        ):
            return [self.prepare_marker, self.markers.marker(pack.name)]
        if not (self._is_remote_job or Path(path).exists()):
            sys.exit(f"{path} is not a trial of {self.study.file.name}.")
        # A user's rule must see a stored trial as a plain file that no job makes. Otherwise that
        # rule could be downstream of a job that runs, and Snakemake would not check whether the
        # rule is out of date. An input that cannot exist makes Snakemake disregard `trial_file`.
        # That input is left out in a cluster job, and if the file is a target on the command line.
        is_target = Path(path).absolute() in self._options.paths
        return [] if self._is_remote_job or is_target else ["no such file"]

    def tuning_file_inputs(self, wildcards: Any) -> list[str]:
        """Return the marker of the tuning that writes the file named by the wildcard `key`."""
        tunings = self.preparation.plan.tunings
        return [self.markers.marker(t.name) for t in tunings if Path(t.path).stem == wildcards.key]

    def priority(self, wildcards: Any) -> float:
        """Return the scheduling priority of the pack job with these wildcards."""
        return self._priorities.get(PACK_NAME.format_map(wildcards), 0)

    def memory_mb(self, _: Any, attempt: int) -> int:
        """Return a job's memory limit in MB, which doubles with each retry."""
        return int(self.study.resources.memory_mb * 2 ** (attempt - 1))

    def minutes(self, _: Any, attempt: int) -> int:
        """Return a job's time limit in minutes, which doubles with each retry."""
        return int(self.study.resources.minutes * 2 ** (attempt - 1))

    def conda_environment(self, _: Any) -> None:
        """Return None, so that jobs use the current environment instead of one from conda.

        The current one has swarmstudy and whatever the user's code needs.
        """

    # These three supply the rules' `params`. Each takes the unused `output`, because Snakemake
    # then neither records the returned value nor reruns the job when that value changes.

    def preparation_param(self, _: Any, output: Any) -> Preparation:
        return self.preparation

    def snapshot_param(self, _: Any, output: Any) -> bytes:
        return self.snapshot

    def folder_param(self, _: Any, output: Any) -> str:
        return str(self.study.output)

    def use_worker_processes(self) -> None:
        """Make Snakemake run our rules' scripts in reusable worker processes."""
        internals.run_scripts_with(self._workflow, self._run_script)

    def _run_script(self, script: Path, job: SimpleNamespace) -> None:
        """Run a job's script in a process that suits its rule, and update the progress display."""
        if job.rule == "prepare":  # in this process, which has the plan and the imports already
            self.start()
            scripts.run_script(script, job, None)
            self._terminal.show_progress()
        elif job.rule in ("run_trials", "tune"):
            # Jobs that use Numba have their own workers, since its import would slow other jobs.
            planned = self._jobs.get(Path(job.params.job).stem)
            pool = "numba" if planned and uses_numba(planned.plugins) else "trials"
            scripts.run_script(script, job, pool)
        else:
            self._terminal.stop_progress()
            if job.rule == "aggregate":  # check again, just before old results are deleted
                check_not_held_open(self.files.all())
            with waiting_for(_WAIT_DESCRIPTIONS[job.rule]):
                scripts.run_script(script, job, "results")

    # The handlers for `onstart`, `onsuccess` and `onerror`. No result depends on them, since a
    # workflow that includes ours may replace them.

    def start(self) -> None:
        """Check, lock and claim the output folder, and start the terminal display.

        Nothing is done if this run already has the lock, or if no job is wanted. If results are
        wanted but `prepare` is not due, this does part of that job's work: it announces the run,
        and records the data checksums and algorithm versions.
        """
        if self._lock:
            return
        with exit_on_user_error():
            if internals.is_touch_run(self._workflow):
                raise SwarmstudyError(
                    "--touch has no use here: what reruns depends on the files' contents, not on "
                    "their dates."
                )
            if not self.preparation.wanted_jobs:
                return
            check_path_lengths(self._longest_paths())
            check_writable(self.folder.path)
            if "aggregate" in self.preparation.wanted_jobs:
                check_not_held_open(self.files.all())
            self._lock = self.folder.lock()
            self.folder.claim(self.study.file)
        self._terminal.start(self._is_from_cli)
        internals.patch_slurm_executor(self._workflow, self._on_preempted)
        if "aggregate" in self.preparation.wanted_jobs:
            scripts.start_results_worker()
        if "prepare" not in self._due_jobs and "aggregate" in self.preparation.wanted_jobs:
            self.preparation.announce(list(messages.changed_result_lines(self._changed_files)))
            self.folder.save_data_checksums(self.study)
            VersionRecorder(self.preparation.plan).save()

    def _longest_paths(self) -> list[str | Path]:
        """Return an example of the longest path of each sort that the run will use."""
        job = max(self._jobs, key=len, default="prepare")
        output = max([self.markers.marker(job), *self.files.all()], key=len)
        return [
            self.preparation.run_folder / ("x" * _LONGEST_CACHED_NAME),
            self.folder.job_file(job),
            output,
            # Snakemake marks an unfinished output with a file whose name is the path in base 64.
            f".snakemake/incomplete/{urlsafe_b64encode(os.fsencode(output)).decode()}",
        ]

    def _on_preempted(self, job: Any) -> None:
        """Record that a Snakemake job is no longer running, because SLURM pre-empted it."""
        if job_file := job.params.get("job"):
            self.folder.mark_job_stopped(Path(job_file).stem)

    def succeed(self) -> None:
        """Print the study's conclusion, and remove the run's temporary files and empty logs."""
        self._terminal.succeed()
        if self._lock:
            self.folder.clear_run_files()
            self.folder.remove_empty_logs()

    def fail(self) -> None:
        """Print a summary of the failures, and remove the empty logs."""
        self._terminal.fail()
        self.folder.remove_empty_logs()

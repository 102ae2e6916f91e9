"""One run of the workflow: the object that the Snakefile builds its rules from."""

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
from swarmstudy.system.errors import SwarmstudyError, errors_as_messages
from swarmstudy.system.output import prepare_streams
from swarmstudy.system.portable import usable_cores
from swarmstudy.system.processes import GC_THRESHOLD
from swarmstudy.workflow import scripts, shipped, snapshot
from swarmstudy.workflow import snakemake_internals as internals
from swarmstudy.workflow.command_line import CommandLine, chosen_study
from swarmstudy.workflow.console import messages
from swarmstudy.workflow.console.speech import waiting_for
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

# In a job that reads the Snakefile again: where its run keeps the study, so that it need not plan.
_JOB_KEY = "swarmstudy_run"
_LONGEST_CACHED_NAME = 60  # of what jobs share in the folder of their run
_AS_MODULE = (
    "swarmstudy's Snakefile cannot be used as a Snakemake `module`. "
    "Write `include: swarmstudy.SNAKEFILE` instead."
)
_AWAITED = {  # by the rule that does it
    "aggregate": "the trials to be read, and the checks of your code",
    "test": "the statistics",
    "draw": "the figures",
    "publish": "the tables and the page",
    "export": "the exports",
}


class StudyRun:
    """Reads the study, finds what is due, and gives the rules their inputs."""

    study: Study

    def __init__(self, workflow: Any, config: Mapping[str, Any]) -> None:
        gc.set_threshold(GC_THRESHOLD)
        self._workflow, self._is_command = workflow, shipped.STUDY_KEY in config
        self._options, self._is_job = CommandLine(sys.argv[1:]), _JOB_KEY in config
        self._labels: list[str] | None = config.get(shipped.LABELS_KEY)  # of `swarmstudy diff`
        self._lock: IO[bytes] | None = None
        self._due: set[str] = set()  # the names of jobs
        self._notices: list[str] = []
        prepare_streams()
        with errors_as_messages(), waiting_for("the study and its stored trials to be read"):
            if internals.is_module(workflow):
                raise SwarmstudyError(_AS_MODULE)
            self._read_study(config)
            self.folder, self.markers = OutputFolder(self.study.output), Markers(self.study.output)
            self.prepared = self.markers.marker("prepare")
            plan = Plan(self.study) if self._is_job else make_plan(self.study)[0]
            self.preparation = Preparation(plan)
            jobs: list[Pack | PlannedTuning] = [*plan.tunings, *plan.packs]
            self._jobs = {job.name: job for job in jobs}
            self._priorities = priorities(plan.packs)
            self._pack_of = {path: pack for pack in plan.packs for path in pack.paths}
            self._copied = {place.path for place in plan.copies}
            if not self._is_job:
                self.folder.check_owner(self.study.file)
                if self._labels is None:
                    self.study = VersionRecorder(plan).study_with_edits()
                self._find_forced_jobs()
                self._find_due_jobs()
                self._find_due_results()
                self._terminal = Terminal(workflow, self.study, self.preparation, self.files.all)

    def _read_study(self, config: Mapping[str, Any]) -> None:
        saved = Path(os.fsdecode(bytes.fromhex(config.get(_JOB_KEY, "x")[1:])))
        if saved.is_file():
            self.study = records.load(saved)
            return
        files = internals.config_files(self._workflow) or self._options.config_files
        default = Path("config.yaml")
        default = default if default.exists() else Path(str(self._workflow.basedir), default)
        self.study = chosen_study(config, files, self._options.config_keys, default)
        if self._labels and not self._options.may_use_cluster:
            cells, cores = len(self._labels) * len(self.study.problems), usable_cores()
            self.study = with_even_packs(self.study, cells, cores)

    def _find_forced_jobs(self) -> None:
        """Go by the options alone, so that no other reason to run a job repeats a stored trial."""
        preparation, named = self.preparation, self._options.forced
        forces_all = self._options.forces_all or bool(internals.forces_all(self._workflow))
        preparation.forces_all = forces_all
        for name, job in self._jobs.items():
            names = ["run_trials", *job.paths] if isinstance(job, Pack) else ["tune", job.path]
            if (
                forces_all
                or not named.isdisjoint(names)
                or self._tuning_of(job) in preparation.forced
            ):
                preparation.forced.add(name)

    def _find_due_jobs(self) -> None:
        plan = self.preparation.plan
        wrong_tunings = {wrong.planned.name for wrong in plan.wrong_tunings}
        self._due = self.preparation.forced | wrong_tunings
        for name, job in self._jobs.items():
            # The review of an earlier release's trials may yet find that they are wrong.
            if job.due or self._tuning_of(job) in self._due or (plan.needs_review and job.plugins):
                self._due.add(name)
        if self._due or plan.copies or self.folder.has_unfinished_jobs():
            self._due.add("prepare")
        self.markers.set_trigger("prepare", "prepare" in self._due)
        for name in ["prepare", *(self._jobs.keys() - self._due)]:
            self.markers.mark_done(name)
        # In hexadecimal after a letter, since the value passes through a shell and then YAML.
        saved = os.fsencode(self.preparation.run_folder / "study.json").hex()
        internals.tell_jobs(self._workflow, _JOB_KEY, f"x{saved}")

    def _find_due_results(self) -> None:
        # Snakemake deletes a rule's outputs before it runs the rule, so this cannot wait.
        for file in [self.study.output / "references.bib", *map(Path, self.files.figures("tex"))]:
            check_replaceable(file)
        self.snapshot = snapshot.dumps(self.study)
        changes: dict[str, list[str]] = {}
        if not self._due:  # otherwise every rule is due, whatever its files hold
            changes = self.files.changes(self.snapshot, self.preparation.plan.checksums)
        for rule in RESULT_RULES:
            self.markers.set_trigger(rule, bool(self._due) or rule in changes)
        self._notices = [path for paths in changes.values() for path in paths]

    def _tuning_of(self, job: Pack | PlannedTuning | None) -> str | None:
        return job.tuned_by.planned.name if isinstance(job, Pack) and job.tuned_by else None

    # What the rules use.

    @property
    def files(self) -> ResultFiles:
        return ResultFiles(self.study)

    def all_trials(self, _: Any) -> list[str]:
        """Return the markers of the packs, and the files themselves for --delete-all-output."""
        plan, options = self.preparation.plan, self._options
        packs = plan.packs if self._labels is None else plan.packs_to_compare(self._labels)
        jobs = ["prepare", *(pack.name for pack in packs)]
        if self._is_command and not (self._is_job or options.shows_jobs):
            jobs = [name for name in jobs if name in self._due]  # the others only cost time
        files = [*plan.trials, *(t.path for t in plan.tunings)] if options.lists_outputs else []
        return [*map(self.markers.marker, jobs), *files] or [ancient(self.prepared)]

    def trigger(self, rule: str) -> Callable[[Any], str]:
        """Return an input function for the file that makes the rule run if it is due."""

        def note_wanted(_: Any) -> str:
            self.preparation.wanted.add(rule)
            return self.markers.trigger(rule)

        return note_wanted

    def before_pack(self, wildcards: Any) -> list[str]:
        return self._before(PACK_NAME.format_map(wildcards))

    def before_tuning(self, wildcards: Any) -> list[str]:
        return self._before(TUNING_NAME.format_map(wildcards))

    def _before(self, name: str) -> list[str]:
        """Return a job's inputs. A run of `prepare` makes it run only if it is due."""
        self.preparation.wanted.add(name)
        prepared = self.prepared if name in self._due else ancient(self.prepared)
        tuning = self._tuning_of(self._jobs.get(name))
        return [prepared, self.markers.marker(tuning)] if tuning else [prepared]

    def pack_of_trial(self, wildcards: Any) -> list[str]:
        """Return the markers of the trial's pack and of `prepare`, which may copy the trial."""
        path = f"{(self.study.output / 'trials').as_posix()}/{'/'.join(wildcards)}.json"
        pack = self._pack_of.get(path)
        if pack and (pack.name in self._due or path in self._copied or self._options.shows_jobs):
            return [self.prepared, self.markers.marker(pack.name)]
        if not (self._is_job or Path(path).exists()):
            sys.exit(f"{path} is not a trial of {self.study.file.name}.")
        # Snakemake examines no job downstream of one that runs, even past an `ancient` input. So
        # a stored trial must be a plain file to a user's rule, and a missing input makes it one.
        is_target = Path(path).absolute() in self._options.paths
        return [] if self._is_job or is_target else ["no such file"]

    def tuning_of_file(self, wildcards: Any) -> list[str]:
        tunings = self.preparation.plan.tunings
        return [self.markers.marker(t.name) for t in tunings if Path(t.path).stem == wildcards.key]

    def priority(self, wildcards: Any) -> float:
        return self._priorities.get(PACK_NAME.format_map(wildcards), 0)

    def memory(self, _: Any, attempt: int) -> int:
        return int(self.study.resources.memory_mb * 2 ** (attempt - 1))

    def minutes(self, _: Any, attempt: int) -> int:
        return int(self.study.resources.minutes * 2 ** (attempt - 1))

    def environment(self, _: Any) -> None:
        """Name no conda environment: jobs need the one that has swarmstudy and the user's code."""

    # Snakemake neither records nor compares a parameter whose function takes `output`.

    def for_prepare(self, _: Any, output: Any) -> Preparation:
        return self.preparation

    def for_aggregate(self, _: Any, output: Any) -> bytes:
        return self.snapshot

    def for_results(self, _: Any, output: Any) -> str:
        return str(self.study.output)

    def use_warm_workers(self) -> None:
        internals.run_scripts_with(self._workflow, self._run_script)

    def _run_script(self, script: Path, job: SimpleNamespace) -> None:
        if job.rule == "prepare":  # in this process, which has the plan and the imports already
            self.start()
            scripts.run_script(script, job, None)
            self._terminal.show_progress()
        elif job.rule in ("run_trials", "tune"):
            # Jobs that use Numba have workers of their own, since it would slow the others.
            planned = self._jobs.get(Path(job.params.job).stem)
            kind = "numba" if planned and uses_numba(planned.plugins) else "trials"
            scripts.run_script(script, job, kind)
        else:
            self._terminal.stop_progress()
            if job.rule == "aggregate":  # again, since Snakemake will delete one file after another
                check_not_held_open(self.files.all())
            with waiting_for(_AWAITED[job.rule]):
                scripts.run_script(script, job, "results")

    # The handlers. No result depends on them, since a workflow that includes ours may replace them.

    def start(self) -> None:
        if self._lock:
            return
        with errors_as_messages():
            if internals.only_touches(self._workflow):
                raise SwarmstudyError("--touch has no use here: trials do not go by their dates.")
            if not self.preparation.wanted:
                return
            check_path_lengths(self._longest_paths())
            check_writable(self.folder.path)
            if "aggregate" in self.preparation.wanted:
                check_not_held_open(self.files.all())
            self._lock = self.folder.lock()
            self.folder.claim(self.study.file)
        self._terminal.start(self._is_command)
        internals.make_slurm_patient(self._workflow, self._note_preempted)
        if "aggregate" in self.preparation.wanted:
            scripts.start_results_worker()
        if "prepare" not in self._due and "aggregate" in self.preparation.wanted:
            self.preparation.announce(list(messages.changed_results(self._notices)))
            self.folder.note_data(self.study)
            VersionRecorder(self.preparation.plan).save()

    def _longest_paths(self) -> list[str | Path]:
        """Return paths that are as long as any which the run will use."""
        job = max(self._jobs, key=len, default="prepare")
        output = max([self.markers.marker(job), *self.files.all()], key=len)
        return [
            self.preparation.run_folder / ("x" * _LONGEST_CACHED_NAME),
            self.folder.job_file(job),
            output,
            # Snakemake's note on an unfinished output has that path as its name, in base 64.
            f".snakemake/incomplete/{urlsafe_b64encode(os.fsencode(output)).decode()}",
        ]

    def _note_preempted(self, job: Any) -> None:
        if job_file := job.params.get("job"):
            self.folder.note_stopped(Path(job_file).stem)

    def succeed(self) -> None:
        self._terminal.succeed()
        if self._lock:
            self.folder.clear_earlier_runs()
            self.folder.remove_empty_logs()

    def fail(self) -> None:
        self._terminal.fail()
        self.folder.remove_empty_logs()

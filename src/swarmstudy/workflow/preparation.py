"""Implement the Snakemake rule `prepare`, which readies the output folder before any trial runs.

It tries the user's code on a dummy objective, moves outdated trials aside, writes a file for each
job and compiles built-in code. A job runs either a pack (some seeds of one algorithm on one
problem) or a tuning (a search for an algorithm's parameters). A trial or tuning is *due* if no
complete, up-to-date result is stored for it. "This run" means one run of the whole workflow.
"""

import os
import secrets
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from swarmstudy import algorithms
from swarmstudy.functions import kernels
from swarmstudy.migrations import Migrations
from swarmstudy.native import library
from swarmstudy.search import entry_points
from swarmstudy.search.entry_points import algorithm_source
from swarmstudy.storage import records
from swarmstudy.storage.cache import cache_path
from swarmstudy.storage.files import file_checksum
from swarmstudy.trial.jit import numba_cache
from swarmstudy.trial.settings import TrialSettings
from swarmstudy.workflow.console import messages
from swarmstudy.workflow.console.printing import print_message, waiting_for
from swarmstudy.workflow.folder import OutputFolder, check_writable
from swarmstudy.workflow.history.recording import VersionRecorder
from swarmstudy.workflow.jobs.job import uses_numba
from swarmstudy.workflow.jobs.pack_job import PackJob
from swarmstudy.workflow.jobs.tuning_job import TuningJob
from swarmstudy.workflow.plan import tunings
from swarmstudy.workflow.plan.dummy_runs import due_pairs, make_dummy_runs
from swarmstudy.workflow.plan.packs import Pack
from swarmstudy.workflow.plan.planner import Plan, make_plan
from swarmstudy.workflow.plan.tunings import PlannedTuning


@dataclass
class Preparation:
    """The plan of one run of the workflow, and which of its jobs are wanted or forced."""

    plan: Plan
    forces_all: bool = False  # whether --forceall was given
    # The names of the jobs that must recompute even their stored results.
    forced_jobs: set[str] = field(default_factory=set)
    wanted_jobs: set[str] = field(default_factory=set)  # names of jobs that the run's targets need
    run_name: str = field(default_factory=lambda: secrets.token_hex(4))

    @cached_property
    def folder(self) -> OutputFolder:
        return OutputFolder(self.plan.study.output)

    @property
    def run_folder(self) -> Path:
        """Return the folder for this run's temporary files."""
        return self.folder.run_files / self.run_name

    def packs(self) -> list[Pack]:
        """Return the packs that this run computes, each with only the trials that it computes."""
        wanted_packs = (pack for pack in self.plan.packs if pack.name in self.wanted_jobs)
        packs = (
            p if p.name in self.forced_jobs else replace(p, trials=p.due) for p in wanted_packs
        )
        return [pack for pack in packs if pack.trials]

    def tunings(self) -> list[PlannedTuning]:
        """Return the tunings that this run computes."""
        wanted_tunings = (tuning for tuning in self.plan.tunings if tuning.name in self.wanted_jobs)
        return [
            tuning for tuning in wanted_tunings if tuning.due or tuning.name in self.forced_jobs
        ]

    def make_dummy_runs(self, folder: Path) -> list[str]:
        """Try the code of this run's jobs on the dummy objective, caching results in `folder`.

        Return lines for the user that describe how each algorithm is called. Raise an error if any
        code fails.
        """
        due = due_pairs(self.packs(), self.tunings())
        return make_dummy_runs(due, folder, tries_other_seeds=self.plan.study.on_failure == "worst")

    def announce(self, extra_lines: list[str]) -> None:
        """Print what the run will compute, then `extra_lines`, then which data files changed."""
        runs_left: Counter[str] = Counter()
        for tuning in self.tunings():
            runs_left[tuning.algorithm] += tuning.runs_left(tuning.name in self.forced_jobs)
        lines = (
            *messages.opening_lines(self.plan, self.packs()),
            *messages.tuning_lines(runs_left),
            *extra_lines,
        )
        print_message(
            "\n".join(
                [
                    *lines,
                    *messages.changed_data_lines(self.folder.changed_data_files(self.plan.study)),
                ]
            )
        )

    def run(self, cores: int) -> None:
        """Do all the work of the rule `prepare`, compiling on up to `cores` cores."""
        self.folder.clear_run_files()
        with numba_cache.numba_cache_for_run(self.run_folder):
            with waiting_for("the check of an earlier release's trials"):
                self._migrate()
            call_descriptions = self.make_dummy_runs(self.run_folder)
        with waiting_for("the output folder to be made ready"):
            VersionRecorder(self.plan).save()
            if self.plan.copies:
                self.folder.copy_trials(self.plan.copies)
                print_message(messages.copied_trials_line(self.plan))
            self.announce(call_descriptions)
            self._set_aside_outdated()
            self.write_jobs()
        self.compile(cores)

    def compile(self, cores: int) -> None:
        """Compile the built-in code that this run needs and the cache lacks."""
        due = due_pairs(self.packs(), self.tunings())
        if sources := uncompiled_sources(pair.settings for pair in due):
            print_message("Compiling built-in code, which is kept for later runs.")
            check_writable(cache_path(""), " Set SWARMSTUDY_CACHE to a folder that can be written.")
            with waiting_for("the compiler"):
                library.compile_all(sources, cores)

    def _migrate(self) -> None:
        """Plan to redo the trials and tunings that known bugs in earlier releases made wrong.

        This may replace `self.plan`. The file of a wrong tuning is renamed to end in .wrong, and
        files that are left over from earlier releases are cleared away.
        """
        study = self.plan.study
        if self.plan.needs_review:
            _, migrations = make_plan(study)
            for release in migrations.releases:
                if release.needs_review:
                    release.review(print_message)
            self.plan, _ = make_plan(study)
        for line in messages.wrong_tuning_lines(self.plan):
            print_message(line)
        if wrong_tunings := self.plan.wrong_tunings:
            for _, _, file in wrong_tunings:
                file.replace(file.with_suffix(".wrong"))
            # The new plan cannot find the renamed files, so carry over the list of wrong tunings.
            self.plan = replace(make_plan(study)[0], wrong_tunings=wrong_tunings)
        for release in Migrations(self.folder.state).releases:
            release.clear_leftovers()

    def _set_aside_outdated(self) -> None:
        """Move away the stored files of due trials, and delete those of tunings that restart.

        With --forceall, do the same for the trials and tunings that the study no longer has.
        Otherwise, print how many trials an edit has outdated. Also save the checksums of the data
        files.
        """
        plan, folder = self.plan, self.folder
        for planned in self.tunings():
            if planned.runs_left(planned.name in self.forced_jobs) == planned.tuning.runs:
                Path(planned.path).unlink(missing_ok=True)
        wrong_tuning_keys = {wrong.planned.key for wrong in plan.wrong_tunings}
        wrong_trial_paths = {
            location.path for locations in plan.wrong_trials.values() for location in locations
        }
        # These trials are due because of a known bug or a missing interim result, not an edit.
        explained_paths = wrong_trial_paths | plan.missing_interim
        edited_count = 0
        for pack in self.packs():
            was_tuned_wrongly = pack.tuned_by and pack.tuned_by.planned.key in wrong_tuning_keys
            for path in (location.path for trial in pack.due for location in trial.locations):
                was_success = folder.move_to_replaced(path) and path not in plan.failed_trials
                edited_count += was_success and not (was_tuned_wrongly or path in explained_paths)
        folder.save_data_checksums(plan.study)
        if self.forces_all:  # the user may know of a change that we cannot detect
            tunings.delete_other_tunings(plan.study)
            if retired_count := folder.retire_other_trials(set(plan.trial_paths)):
                print_message(messages.retired_trials_line(retired_count, folder.retired))
        elif edited_count:
            print_message(
                f"An edit has outdated {edited_count:,} of them. They come back if it is undone."
            )

    def write_jobs(self) -> None:
        """Save the study, and for each job a file that describes its work."""
        variables = {
            name: value for name, value in os.environ.items() if name.startswith("SWARMSTUDY_")
        }
        common_fields = self.folder, self.run_name, variables, bool(self.forced_jobs)
        records.save(self.plan.study, self.run_folder / "study.json")
        partly_stored_pairs = {
            (pack.algorithm, pack.problem)
            for pack in self.plan.packs
            if len(pack.due) < len(pack.trials) and pack.name not in self.forced_jobs
        }
        for pack in self.packs():
            job = PackJob(
                pack.name,
                *common_fields,
                uses_numba(pack.plugins),
                replace(pack, due=()),
                old_checksums={
                    path: file_checksum(path) for path in pack.paths if Path(path).exists()
                },
                stores_failures=self.plan.study.on_failure == "worst",
                has_stored_seeds=(pack.algorithm, pack.problem) in partly_stored_pairs,
            )
            records.save(job, job.file)
        for planned in self.tunings():
            tuning = TuningJob(planned.name, *common_fields, uses_numba(planned.plugins), planned)
            records.save(tuning, tuning.file)


def uncompiled_sources(trials: Iterable[TrialSettings]) -> list[library.LibrarySource]:
    """Return the sources of the built-in code that these trials need and the cache lacks."""
    needed = dict.fromkeys(source for settings in trials for source in _needed_sources(settings))
    # A source's second cache path is that of its object code.
    return [source for source in needed if not library.cache_paths(source)[1].exists()]


def _needed_sources(settings: TrialSettings) -> Iterator[library.LibrarySource]:
    """Yield the source of each compiled library that a trial with these settings loads."""
    code, function = settings.algorithm.type, settings.problem.built_in
    yield entry_points.SOURCE
    if function and function.load:  # a CEC benchmark function, which loads data
        from swarmstudy.functions.cec import loading

        yield loading.SOURCE
    elif function and function.kernel:
        yield kernels.source_of(function)
    if isinstance(code, str):  # the name of a built-in algorithm
        yield algorithm_source(algorithms.load(code))

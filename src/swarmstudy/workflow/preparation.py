"""The work of the rule `prepare`: all that must happen in the output folder before any trial."""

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
from swarmstudy.search import calls
from swarmstudy.search.entries import algorithm_source
from swarmstudy.storage import records
from swarmstudy.storage.cache import cache_path
from swarmstudy.storage.files import content_digest
from swarmstudy.trial.jit import numba_cache
from swarmstudy.trial.settings import TrialSettings
from swarmstudy.workflow.console import messages
from swarmstudy.workflow.console.speech import say, waiting_for
from swarmstudy.workflow.folder import OutputFolder, check_writable
from swarmstudy.workflow.history.recording import VersionRecorder
from swarmstudy.workflow.jobs.job import uses_numba
from swarmstudy.workflow.jobs.pack_job import PackJob
from swarmstudy.workflow.jobs.tuning_job import TuningJob
from swarmstudy.workflow.plan import tunings
from swarmstudy.workflow.plan.packs import Pack
from swarmstudy.workflow.plan.planner import Plan, make_plan
from swarmstudy.workflow.plan.rehearsals import due_in, rehearse
from swarmstudy.workflow.plan.tunings import PlannedTuning


@dataclass
class Preparation:
    plan: Plan
    forces_all: bool = False
    forced: set[str] = field(default_factory=set)  # jobs that compute even what is stored
    wanted: set[str] = field(default_factory=set)  # jobs that the run's targets depend on
    run_name: str = field(default_factory=lambda: secrets.token_hex(4))

    @cached_property
    def folder(self) -> OutputFolder:
        return OutputFolder(self.plan.study.output)

    @property
    def run_folder(self) -> Path:
        return self.folder.runs / self.run_name

    def packs(self) -> list[Pack]:
        """Return the packs that this run computes, each with only the trials that it computes."""
        wanted = (pack for pack in self.plan.packs if pack.name in self.wanted)
        packs = (p if p.name in self.forced else replace(p, trials=p.due) for p in wanted)
        return [pack for pack in packs if pack.trials]

    def tunings(self) -> list[PlannedTuning]:
        wanted = (each for each in self.plan.tunings if each.name in self.wanted)
        return [each for each in wanted if each.due or each.name in self.forced]

    def rehearse(self, folder: Path) -> list[str]:
        due = due_in(self.packs(), self.tunings())
        return rehearse(due, folder, is_patient=self.plan.study.on_failure == "worst")

    def announce(self, calls: list[str]) -> None:
        runs: Counter[str] = Counter()
        for tuning in self.tunings():
            runs[tuning.algorithm] += tuning.runs_left(tuning.name in self.forced)
        lines = *messages.announcement(self.plan, self.packs()), *messages.tunings(runs), *calls
        say("\n".join([*lines, *messages.changed_data(self.folder.changed_data(self.plan.study))]))

    def carry_out(self, cores: int) -> None:
        self.folder.clear_earlier_runs()
        with numba_cache.confine_numbas_own(self.run_folder):
            with waiting_for("the check of an earlier release's trials"):
                self._migrate()
            calls = self.rehearse(self.run_folder)
        with waiting_for("the output folder to be made ready"):
            VersionRecorder(self.plan).save()
            if self.plan.copies:
                self.folder.copy_trials(self.plan.copies)
                say(messages.copies(self.plan))
            self.announce(calls)
            self._set_aside_outdated()
            self.write_jobs()
        self.compile(cores)

    def compile(self, cores: int) -> None:
        """Compile the built-in code that this run needs, unless that is in the cache."""
        due = due_in(self.packs(), self.tunings())
        if lacking := not_yet_compiled(each.settings for each in due):
            say("Compiling built-in code, which is kept for later runs.")
            check_writable(cache_path(""), " Set SWARMSTUDY_CACHE to a folder that can be written.")
            with waiting_for("the compiler"):
                library.compile_all(lacking, cores)

    def _migrate(self) -> None:
        """Find the trials and tunings that earlier releases got wrong, and plan to redo them."""
        study = self.plan.study
        if self.plan.needs_review:
            for release in make_plan(study)[1].releases:
                if release.needs_review:
                    release.review(say)
            self.plan, _ = make_plan(study)
        for line in messages.wrong_tunings(self.plan):
            say(line)
        if wrong := self.plan.wrong_tunings:
            for _, _, file in wrong:
                file.replace(file.with_suffix(".wrong"))
            self.plan = replace(make_plan(study)[0], wrong_tunings=wrong)
        for release in Migrations(self.folder.state).releases:
            release.clear_leftovers()

    def _set_aside_outdated(self) -> None:
        plan, folder = self.plan, self.folder
        for planned in self.tunings():
            if planned.runs_left(planned.name in self.forced) == planned.tuning.runs:
                Path(planned.path).unlink(missing_ok=True)
        wrong_tunings = {wrong.planned.key for wrong in plan.wrong_tunings}
        wrong_trials = {place.path for places in plan.corrected.values() for place in places}
        explained = wrong_trials | plan.lacking_shares
        edited = 0
        for pack in self.packs():
            was_tuned_wrongly = pack.tuned_by and pack.tuned_by.planned.key in wrong_tunings
            for path in (place.path for trial in pack.due for place in trial.places):
                was_finished = folder.set_aside(path) and path not in plan.failed
                edited += was_finished and not (was_tuned_wrongly or path in explained)
        folder.note_data(plan.study)
        if self.forces_all:  # the user knows of a change that the keys miss
            tunings.forget_other_tunings(plan.study)
            if retired := folder.retire_all_but(set(plan.trials)):
                say(messages.retired(retired, folder.retired))
        elif edited:
            say(f"An edit has outdated {edited:,} of them. They come back if it is undone.")

    def write_jobs(self) -> None:
        """Write the file of each job, which says what it has to do."""
        variables = {name: v for name, v in os.environ.items() if name.startswith("SWARMSTUDY_")}
        shared = self.folder, self.run_name, variables, bool(self.forced)
        records.save(self.plan.study, self.run_folder / "study.json")
        with_stored_seeds = {
            (pack.algorithm, pack.problem)
            for pack in self.plan.packs
            if len(pack.due) < len(pack.trials) and pack.name not in self.forced
        }
        for pack in self.packs():
            job = PackJob(
                pack.name,
                *shared,
                uses_numba(pack.plugins),
                replace(pack, due=()),
                to_replace={p: content_digest(p) for p in pack.paths if Path(p).exists()},
                stores_failures=self.plan.study.on_failure == "worst",
                has_stored_seeds=(pack.algorithm, pack.problem) in with_stored_seeds,
            )
            records.save(job, job.file)
        for planned in self.tunings():
            tuning = TuningJob(planned.name, *shared, uses_numba(planned.plugins), planned)
            records.save(tuning, tuning.file)


def not_yet_compiled(trials: Iterable[TrialSettings]) -> list[library.Source]:
    needed = dict.fromkeys(source for settings in trials for source in _sources(settings))
    return [source for source in needed if not library.cache_paths(source)[1].exists()]


def _sources(settings: TrialSettings) -> Iterator[library.Source]:
    code, function = settings.algorithm.type, settings.problem.built_in
    yield calls.SOURCE
    if function and function.load:
        from swarmstudy.functions.cec import loading

        yield loading.SOURCE
    elif function and function.kernel:
        yield kernels.source_of(function)
    if isinstance(code, str):
        yield algorithm_source(algorithms.load(code))

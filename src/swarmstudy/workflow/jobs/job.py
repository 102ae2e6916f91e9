"""What a pack's job and a tuning's job share.

Every job imports this module, so it keeps clear of Snakemake, pydantic and pandas.
"""

import os
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy.random  # noqa: F401 (NumPy loads it on first use, which would be in every job)

from swarmstudy.storage import records
from swarmstudy.storage.files import remove, text_digest, write_atomically
from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.system.output import output_to
from swarmstudy.trial.errors import EditedError
from swarmstudy.trial.jit import numba_cache
from swarmstudy.trial.keys import released
from swarmstudy.trial.keys.versions import versions_for
from swarmstudy.trial.kinds import kind_of
from swarmstudy.trial.own import dummy_objective, loading, plugins
from swarmstudy.trial.runner import global_generators
from swarmstudy.trial.runner.load_problem import load_built_in
from swarmstudy.trial.settings import DataFile, Plugin, TrialSettings
from swarmstudy.workflow.folder import OutputFolder


@dataclass(frozen=True)
class Job:
    name: str
    folder: OutputFolder
    run_name: str
    # The run's own variables, such as SWARMSTUDY_CACHE, for an executor that passes none on.
    variables: dict[str, str]
    is_forced: bool  # by --forceall or the like
    uses_numba: bool

    @property
    def file(self) -> Path:
        return self.folder.job_file(self.name)

    @property
    def run_folder(self) -> Path:
        return self.folder.runs / self.run_name

    @property
    def all_settings(self) -> list[TrialSettings]:
        """Return the settings for each problem that the job runs on."""
        raise NotImplementedError

    def has_planned_code(self) -> bool:
        """Tell whether the job's key is still the one in the plan."""
        raise NotImplementedError

    def run(self, log: Path) -> None:
        """Do the work. All output goes to that log already."""
        raise NotImplementedError

    def check_data(self) -> Callable[[], None]:
        """See that the data is that of the plan.

        Return a check for after each trial, which raises an error if its result is not wanted.
        """
        data = [*dict.fromkeys(each for settings in self.all_settings for each in settings.data)]
        stamps = list(map(_stamp, data))
        for each in data:
            if text_digest(each.path) != each.digest:
                raise EditedError(each.name)

        def check_still_wanted() -> None:
            for each, before in zip(data, stamps, strict=True):
                if _stamp(each) != before:
                    raise EditedError(each.name)
            if not (self.run_folder / "study.json").exists():
                raise SwarmstudyError("the run that started this job has ended.")

        return check_still_wanted

    def load_code(self) -> None:
        """See that the code is that of the plan, and import it."""
        if any(settings.plugins for settings in self.all_settings):
            loading.watch_imports()
        dummy_objective.share_between_jobs(self.run_folder)
        if self.is_forced:
            numba_cache.distrust_earlier_runs(self.run_name)
        if not self.has_planned_code():
            raise EditedError("its code")
        for settings in self.all_settings:
            for code in reversed(settings.problem.codes):
                if isinstance(code, Plugin):
                    loading.load(code)
            kind_of(settings.algorithm.type).import_code(settings.algorithm.parameters)
            plugins.check_no_clash(settings.plugins, loading.folders_on_path())


def run_job(file: str, log: str) -> None:
    """Do the job that `prepare` wrote to the file, if it wrote one, and remove the file."""
    if not Path(file).exists():
        return
    job: Job = records.load(file)
    job = replace(job, folder=OutputFolder(job.folder.path.absolute()))  # code may change folder
    for name, value in job.variables.items():
        os.environ.setdefault(name, value)
    write_atomically(job.folder.start_marks / job.name, b"")
    with output_to(log), numba_cache.confine_numbas_own(job.run_folder):
        with suppress(Exception):  # the job will meet the same fault, and report it
            _preload(job.all_settings[0])
            if job.uses_numba:
                global_generators.numba_seeder()
        job.run(Path(log).absolute())
    remove(Path(file))


def uses_numba(used: Iterable[Plugin]) -> bool:
    return any(plugins.imports(plugin, "numba") for plugin in used)


def _preload(settings: TrialSettings) -> None:
    """Load built-in code in this process, so that later jobs that are forked from it have it."""
    kind = kind_of(settings.algorithm.type)
    if not settings.interpreters:  # to ask for their versions would start them
        versions_for(settings.problem)
        kind.versions()
    released.identity("runner", kind.runner)
    kind.preload()
    if function := settings.problem.built_in:
        released.identity("function", function.name)
        load_built_in(function, settings.problem, seed=0)


def _stamp(file: DataFile) -> tuple[int, ...]:
    """Return facts about the file that change with any write, even one that is undone."""
    state = Path(file.path).stat()
    return state.st_size, state.st_mtime_ns, state.st_ctime_ns

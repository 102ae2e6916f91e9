"""Define the base class of the jobs that run trials or tune parameters, and run a saved job.

The Snakemake rule `prepare` plans each job and saves it as a file, and `run_job` later loads and
runs it, perhaps on another machine. Every job imports this module, so it must not import Snakemake,
pydantic or pandas.
"""

import os
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy.random  # noqa: F401 (imported once here, so that each forked job need not)

from swarmstudy.storage import records
from swarmstudy.storage.files import remove, text_file_checksum, write_atomically
from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.system.output import redirect_output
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
    """The description of one job, with all that it needs to run in another process."""

    name: str
    folder: OutputFolder
    run_name: str  # identifies the run of the workflow that planned the job
    # Our environment variables, such as SWARMSTUDY_CACHE, since some Snakemake executors drop them.
    variables: dict[str, str]
    is_forced: bool  # whether the workflow was given --forceall or a similar option
    uses_numba: bool  # whether the user's code in this job imports Numba

    @property
    def file(self) -> Path:
        """Return the file in which the job is saved."""
        return self.folder.job_file(self.name)

    @property
    def run_folder(self) -> Path:
        """Return the folder for the temporary files of the workflow run that planned the job."""
        return self.folder.run_files / self.run_name

    @property
    def all_settings(self) -> list[TrialSettings]:
        """Return the settings for each problem that the job runs on."""
        raise NotImplementedError

    def has_planned_code(self) -> bool:
        """Return whether the trials' code still has the hashes it had when the job was planned."""
        raise NotImplementedError

    def run(self, log: Path) -> None:
        """Do the job's work. Standard output and error already go to the file `log`."""
        raise NotImplementedError

    def check_data(self) -> Callable[[], None]:
        """Raise an error if a data file has changed since the job was planned.

        Otherwise return a function to call after each trial. That function raises an error if the
        result must be discarded, because a data file has been written to or the workflow run has
        ended.
        """
        data_files = [
            *dict.fromkeys(file for settings in self.all_settings for file in settings.data)
        ]
        stamps = list(map(_modification_stamp, data_files))
        for file in data_files:
            if text_file_checksum(file.path) != file.digest:
                raise EditedError(file.name)

        def check_still_wanted() -> None:
            for file, old_stamp in zip(data_files, stamps, strict=True):
                if _modification_stamp(file) != old_stamp:
                    raise EditedError(file.name)
            if not (self.run_folder / "study.json").exists():
                raise SwarmstudyError(
                    "the run that started this job has ended. Run the study again."
                )

        return check_still_wanted

    def load_code(self) -> None:
        """Set up this process for the user's code, and import the algorithm and the problems.

        Raise an error if their code was edited after the job was planned, or if two of the user's
        files import different modules under one name.
        """
        if any(settings.plugins for settings in self.all_settings):
            loading.watch_imports()
        dummy_objective.enable_dummy_cache(self.run_folder)
        if self.is_forced:
            numba_cache.force_recompilation(self.run_name)
        if not self.has_planned_code():
            raise EditedError("its code")
        for settings in self.all_settings:
            for code in reversed(settings.problem.codes):
                if isinstance(code, Plugin):
                    loading.load(code)
            kind_of(settings.algorithm.type).import_code(settings.algorithm.parameters)
            plugins.check_no_clash(settings.plugins, loading.folders_on_path())


def run_job(file: str, log: str) -> None:
    """Run the job saved in `file`, with its output in `log`, and remove `file` on success.

    If there is no such file, the job has nothing to do.
    """
    if not Path(file).exists():
        return
    job: Job = records.load(file)
    job = replace(job, folder=OutputFolder(job.folder.path.absolute()))  # user code may chdir
    for name, value in job.variables.items():
        os.environ.setdefault(name, value)
    write_atomically(job.folder.started_jobs / job.name, b"")  # tells the progress display
    with redirect_output(log), numba_cache.numba_cache_for_run(job.run_folder):
        with suppress(Exception):  # `job.run` will meet the same fault, and report it
            _preload(job.all_settings[0])
            if job.uses_numba:
                global_generators.numba_seeder()  # compile it now, for the trials to call
        job.run(Path(log).absolute())
    remove(Path(file))


def uses_numba(user_code: Iterable[Plugin]) -> bool:
    """Return whether any of the user's Python code in `user_code` imports Numba."""
    return any(plugins.imports_package(plugin, "numba") for plugin in user_code)


def _preload(settings: TrialSettings) -> None:
    """Load the built-in code that these settings need, and cache its versions and fingerprints.

    The results of the calls are kept in this process, so jobs forked from it need not repeat them.
    """
    kind = kind_of(settings.algorithm.type)
    if not settings.interpreters:  # asking for versions would start MATLAB or Octave
        versions_for(settings.problem)
        kind.versions()
    released.identity("runner", kind.runner)
    kind.preload()
    if function := settings.problem.built_in:
        released.identity("function", function.name)
        load_built_in(function, settings.problem, seed=0)


def _modification_stamp(file: DataFile) -> tuple[int, ...]:
    """Return the file's size and timestamps. Any write alters them, even if it is later undone."""
    status = Path(file.path).stat()
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns

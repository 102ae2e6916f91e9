"""What a pack's job and a tuning's job share, including how they describe an error.

Every job imports this module, so it keeps clear of Snakemake, pydantic and pandas.
"""

import faulthandler
import os
import traceback
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy.random  # noqa: F401 (NumPy loads it on first use, which would be in every job)

from swarmstudy.fingerprints.python_files import PACKAGE
from swarmstudy.storage import records
from swarmstudy.storage.files import content_digest
from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.system.processes import call_in_process, output_to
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

    @property
    def needs_own_process(self) -> bool:
        return True

    def has_planned_code(self) -> bool:
        """Tell whether the job's key is still the one in the plan."""
        raise NotImplementedError

    def work(self) -> None:
        raise NotImplementedError

    def load_code(self) -> Callable[[], None]:
        """See that code and data are those of the plan, and import the code.

        Return a check for after each trial, which raises an error if its result is not wanted.
        """
        faulthandler.enable(all_threads=False)
        data = [*dict.fromkeys(each for settings in self.all_settings for each in settings.data)]
        stamps = list(map(_stamp, data))
        for each in data:
            if content_digest(each.path) != each.digest:
                raise EditedError(each.name)
        if any(settings.plugins for settings in self.all_settings):
            loading.watch_imports()
        dummy_objective.share_between_jobs(self.run_folder)
        if self.is_forced:
            numba_cache.distrust_earlier_runs(self.run_name)
        if not self.has_planned_code():
            raise EditedError("its code")
        for settings in self.all_settings:
            for plugin in reversed(settings.plugins):
                loading.load(plugin)
            plugins.check_no_clash(settings.plugins, loading.folders_on_path())

        def check_still_wanted() -> None:
            for each, before in zip(data, stamps, strict=True):
                if _stamp(each) != before:
                    raise EditedError(each.name)
            if not (self.run_folder / "study.json").exists():
                raise SwarmstudyError("the run that started this job has ended.")

        return check_still_wanted


def run_job(file: str, log: str) -> None:
    """Do the job that `prepare` wrote to the file, if it wrote one, and remove the file."""
    if not Path(file).exists():
        return
    job: Job = records.load(file)
    job = replace(job, folder=OutputFolder(job.folder.path.absolute()))  # code may change folder
    for name, value in job.variables.items():
        os.environ.setdefault(name, value)
    with output_to(log), numba_cache.confine_numbas_own(job.run_folder):
        with suppress(Exception):  # the job will meet the same fault, and report it
            _preload(job.all_settings[0])
            if job.uses_numba:
                global_generators.numba_seeder()
        if job.needs_own_process:
            call_in_process(job.work)
        else:
            job.work()
    Path(file).unlink(missing_ok=True)


def uses_numba(used: Iterable[Plugin]) -> bool:
    return any(plugins.imports(plugin, "numba") for plugin in used)


def _preload(settings: TrialSettings) -> None:
    """Load built-in code in this process, so that later jobs that are forked from it have it."""
    kind = kind_of(settings.algorithm.type)
    versions_for(settings.problem)
    released.identity("runner", kind.runner)
    kind.versions()
    kind.preload()
    if function := settings.problem.built_in:
        released.identity("function", function.name)
        load_built_in(function, settings.problem, seed=0)


def _stamp(file: DataFile) -> tuple[int, ...]:
    """Return facts about the file that change with any write, even one that is undone."""
    state = Path(file.path).stat()
    return state.st_size, state.st_mtime_ns, state.st_ctime_ns


def describe(error: BaseException, settings: TrialSettings) -> str:
    """Return a line about the error, and then the part of its traceback that is the user's."""
    details = traceback.TracebackException.from_exception(error)
    ours = (f"{PACKAGE}/", "<frozen importlib")
    theirs = [frame for frame in details.stack if not frame.filename.startswith(ours)]
    notes = getattr(error, "__notes__", [])
    # With no frame of the user's and nothing to explain it, the fault may be ours. Then our frames
    # are what is needed.
    if theirs or notes or isinstance(error, SwarmstudyError):
        details.stack = traceback.StackSummary.from_list(theirs)
    summary, _, more = str(error).partition("\n")
    if isinstance(error, SwarmstudyError):
        more = "\n".join(filter(None, [more, *notes]))
        return f"{summary}\n{''.join(details.stack.format())}{more}"
    summary = f"{type(error).__name__}: {summary}".removesuffix(": ")
    return f"{summary}{_where_the_file_is(error, settings)}\n{''.join(details.format())}"


def _where_the_file_is(error: BaseException, settings: TrialSettings) -> str:
    """Advice for code that opens a file beside it by a relative path, from another folder."""
    if not isinstance(error, OSError):
        return ""
    # Not every library fills in `filename`.
    names = [error.filename] if isinstance(error.filename, str) else str(error).split()
    for plugin in settings.plugins:
        for name in (name.strip("'\":,") for name in names):
            places = (root / name for root in plugins.import_roots(plugin))
            found = next((path for path in places if os.path.isfile(path)), None)  # noqa: PTH113
            if found and not Path(name).exists():
                beside = os.path.relpath(found, plugins.find(plugin).parent)
                owner = "the study" if found == Path(plugin.directory, name) else "your code"
                return (
                    f" (There is a {name} beside {owner}, but a relative path starts from where "
                    f"the command was given. Open Path(__file__).parent / {beside!r}, and list "
                    "it under `data`.)"
                )
    return ""

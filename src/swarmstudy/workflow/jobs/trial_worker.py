"""What a worker does with a request for a pack of trials, or for a tuning."""

import os
from contextlib import suppress
from pathlib import Path

import numpy.random  # noqa: F401 (NumPy loads it on first use, which would be in every job)

from swarmstudy.storage import records
from swarmstudy.trial.keys import released
from swarmstudy.trial.keys.versions import versions_for
from swarmstudy.trial.kinds import kind_of
from swarmstudy.trial.runner import global_generators
from swarmstudy.trial.runner.load_problem import load_built_in
from swarmstudy.trial.settings import TrialSettings
from swarmstudy.workflow.jobs.job import Job
from swarmstudy.workflow.jobs.pack_job import PackJob
from swarmstudy.workflow.jobs.workers import in_own_process, in_this_process, write_to


def handle(file: str, log: str, with_numba: bool) -> int:
    job: Job = records.load(file)
    for name, value in job.variables.items():
        os.environ.setdefault(name, value)
    with suppress(Exception):  # the job will meet the same fault, and report it
        _load_built_in_code(job.all_settings[0])
        if with_numba:
            global_generators.numba_seeder()

    def run() -> int:
        write_to(log)
        return job.run(Path(file))

    # A fork takes as long as 20 short trials, and our own compiled code needs none.
    if isinstance(job, PackJob) and _is_all_compiled(job.pack.settings):
        return in_this_process(run)
    return in_own_process(run, ends_gently=any(settings.plugins for settings in job.all_settings))


def _is_all_compiled(settings: TrialSettings) -> bool:
    function = settings.problem.built_in
    is_ours = not (settings.plugins or kind_of(settings.algorithm.type).calls_problem)
    return is_ours and function is not None and function.kernel is not None


def _load_built_in_code(settings: TrialSettings) -> None:
    kind = kind_of(settings.algorithm.type)
    versions_for(settings.problem)
    released.identity("runner", kind.runner)
    kind.versions()
    kind.preload()
    if function := settings.problem.built_in:
        released.identity("function", function.name)
        load_built_in(function, settings.problem, seed=0)

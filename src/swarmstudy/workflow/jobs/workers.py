"""Give each job a fresh process, without starting Python for each.

A worker imports NumPy and loads compiled code once, and then forks for every job. So a job
starts in milliseconds, and whatever a user's code does to its process ends with it.
"""

import gc
import json
import os
import signal
import subprocess
import sys
from collections import defaultdict
from contextlib import suppress
from pathlib import Path

from swarmstudy.storage import records
from swarmstudy.trial.keys import released
from swarmstudy.trial.keys.versions import versions_for
from swarmstudy.trial.kinds import kind_of
from swarmstudy.trial.runner import global_generators
from swarmstudy.trial.runner.load_problem import load_built_in
from swarmstudy.trial.settings import TrialSettings
from swarmstudy.workflow.jobs.job import Job

# Snakemake sets these for a shell command. A job has one core.
THREAD_LIMITS = (
    *(f"{library}_NUM_THREADS" for library in ("OMP", "GOTO", "OPENBLAS", "MKL", "NUMEXPR")),
    "VECLIB_MAXIMUM_THREADS",
)
LOOK_SECONDS = 0.2


class Workers:
    """As many as there are jobs at once. They end when this process does."""

    def __init__(self, script: Path) -> None:
        self._command = [sys.executable, "-P", str(script)]
        self._idle: dict[bool, list[subprocess.Popen[str]]] = defaultdict(list)

    def run(self, job_file: Path, log: str, with_numba: bool) -> None:
        """Jobs that use Numba have workers of their own, since it would slow the others."""
        try:
            worker = self._idle[with_numba].pop()
        except IndexError:
            worker = self._start()
        assert worker.stdin and worker.stdout
        status = 1
        with suppress(BrokenPipeError, ValueError):  # the worker was killed
            print(json.dumps([str(job_file), log, with_numba]), file=worker.stdin, flush=True)
            status = int(worker.stdout.readline())
            self._idle[with_numba].append(worker)
        if status:
            raise subprocess.CalledProcessError(status, self._command)

    def _start(self) -> subprocess.Popen[str]:
        environment = os.environ | dict.fromkeys(THREAD_LIMITS, "1")
        pipe = subprocess.PIPE
        return subprocess.Popen(self._command, stdin=pipe, stdout=pipe, text=True, env=environment)


def serve() -> None:
    """Answer each line of standard input, which names a job, with that job's exit status."""
    run = os.getppid()
    while line := sys.stdin.readline():
        file, log, with_numba = json.loads(line)
        job: Job = records.load(file)
        os.environ.update(job.variables | os.environ)
        with suppress(Exception):  # the job will meet the same fault, and report it
            _load_built_in_code(job.all_settings[0], with_numba)
        gc.freeze()  # or the job's first collection would copy all of this memory
        if not (child := os.fork()):
            _run_and_exit(job, Path(file), log)
        print(_exit_status(child, run), flush=True)


def _exit_status(job: int, run: int) -> int:
    """Wait for the job. If the run is killed meanwhile, the job must not go on without it."""

    def look_for_run(*_: object) -> None:
        if os.getppid() != run:
            os.kill(job, signal.SIGKILL)
            os._exit(1)

    before = signal.signal(signal.SIGALRM, look_for_run)
    signal.setitimer(signal.ITIMER_REAL, LOOK_SECONDS, LOOK_SECONDS)
    status = os.waitpid(job, 0)[1]
    signal.setitimer(signal.ITIMER_REAL, 0)
    signal.signal(signal.SIGALRM, before)
    return os.waitstatus_to_exitcode(status)


def _load_built_in_code(settings: TrialSettings, with_numba: bool) -> None:
    kind = kind_of(settings.algorithm.type)
    versions_for(settings.problem)
    released.identity("runner", kind.runner)
    kind.versions()
    kind.preload()
    if function := settings.problem.built_in:
        released.identity("function", function.name)
        load_built_in(function, settings.problem, seed=0)
    if with_numba:
        global_generators.numba_seeder()


def _run_and_exit(job: Job, file: Path, log: str) -> None:
    with Path(os.devnull).open() as nothing, Path(log).open("w") as output:
        for source, stream in ((nothing, 0), (output, 1), (output, 2)):
            os.dup2(source.fileno(), stream)
    status = job.run(file)
    if any(settings.plugins for settings in job.all_settings):
        sys.exit(status)  # the usual way, which closes the user's files and ends their threads
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(status)

"""Run the steps from the trials to the results, each a script, in processes forked from a worker.

Importing pandas, SciPy and Matplotlib takes longer than most steps do. So one worker does that
for all of them, while Snakemake starts.
"""

import importlib
import os
import runpy
import sys
import traceback
from contextlib import suppress
from functools import cache

from swarmstudy.workflow.cores import usable_cores
from swarmstudy.workflow.jobs.workers import THREAD_LIMITS, Workers, in_own_process, write_to
from swarmstudy.workflow.shipped import SCRIPTS

_USED_BY_STEPS = (
    "swarmstudy.workflow.snapshot",
    "swarmstudy.workflow.jobs.own_code_checks",
    "swarmstudy.analysis.aggregate",
    "swarmstudy.analysis.analyse",
    "swarmstudy.report.drawing",
    "swarmstudy.report.publish",
    "matplotlib.backends.backend_pdf",
)
_WORKERS = Workers(SCRIPTS / "run_steps.py")


@cache
def start_worker() -> None:
    """Not with a single core, where it would hold up a run that may have no step to do."""
    if usable_cores() > 1:
        _WORKERS.start_ahead("--ahead")


def run_step(script: str, log: object, *arguments: object, speaks: bool = False) -> None:
    """If the step `speaks`, what it prints goes to the terminal, and only its errors to the log."""
    # The worker may have started before the run changed its folder and set its variables.
    place = os.getcwd(), dict(os.environ)  # noqa: PTH109 (as text)
    _WORKERS.run(script, [*map(str, arguments)], str(log), speaks, *place)


# The rest runs in the worker.


def import_ahead() -> None:
    with suppress(Exception):  # the step will meet the same fault, and report it
        for module in _USED_BY_STEPS:
            importlib.import_module(module)


def handle(
    script: str,
    arguments: list[str],
    log: str,
    speaks: bool,
    folder: str,
    variables: dict[str, str],
) -> int:
    def run() -> int:
        os.chdir(folder)
        os.environ.update({k: v for k, v in variables.items() if k not in THREAD_LIMITS})
        terminal = os.dup(2)
        write_to(log)
        if speaks:
            os.dup2(terminal, 1)
        os.close(terminal)
        sys.argv[1:] = arguments
        try:
            runpy.run_path(str(SCRIPTS / f"{script}.py"), run_name="__main__")
        except Exception:
            traceback.print_exc()
            return 1
        return 0

    return in_own_process(run)

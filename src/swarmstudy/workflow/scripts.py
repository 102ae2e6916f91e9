"""Provide helpers for the scripts of the Snakemake rules, and a fast way to run the scripts.

Snakemake starts a new Python for each job, and that start takes longer than most jobs do.
`run_script` runs the same scripts in reusable worker processes that have already done their
imports. "Results" are what is made from the finished trials, such as tables, figures and reports.
"""

import json
import os
import traceback
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from types import SimpleNamespace
from typing import Any, TextIO

from swarmstudy.storage.files import write_atomically
from swarmstudy.system.errors import SwarmstudyError, exit_on_user_error
from swarmstudy.system.output import redirect_output
from swarmstudy.system.portable import usable_cores
from swarmstudy.system.processes import Worker
from swarmstudy.workflow.markers import manifest_file, relative_checksums, reset_trigger

# The modules that the worker of the "results" pool imports in advance.
_RESULT_MODULES = (
    "swarmstudy.workflow.snapshot",
    "swarmstudy.workflow.jobs.own_code_checks",
    "swarmstudy.analysis.aggregate",
    "swarmstudy.analysis.analyse",
    "swarmstudy.report.drawing",
    "swarmstudy.report.publish",
    "matplotlib.backends.backend_pdf",
)
_idle_workers: dict[str, list[Worker]] = defaultdict(list)  # by pool name


@contextmanager
def log_errors(log: str) -> Iterator[None]:
    """Append any error raised in the block to the file `log`, and raise the error again.

    An error that the user can fix instead ends the script with its message and no traceback.
    """
    with exit_on_user_error():
        try:
            yield
        except Exception as error:
            lines = [str(error), *getattr(error, "__notes__", ())]
            is_explained = isinstance(error, SwarmstudyError | OSError)
            with suppress(OSError), Path(log).open("a", encoding="utf-8", errors="replace") as file:
                print("\n".join(lines) if is_explained else traceback.format_exc(), file=file)
            raise


@dataclass
class ResultStep:
    """The context of a script that makes results, as yielded by `result_step`."""

    terminal: TextIO  # for messages to the user, since standard output goes to the log
    output: Path  # the study's output folder
    checksums: dict[str, str] = field(default_factory=dict)  # by file; saved as the manifest

    def add_to_manifest(self, files: Iterable[str | Path]) -> None:
        """Add the checksums of these files to the rule's manifest."""
        self.checksums |= relative_checksums(self.output, files)


@contextmanager
def result_step(snakemake: Any) -> Iterator[ResultStep]:
    """Wrap the body of a script that makes results, sending its standard output to the job's log.

    If the body succeeds, write the rule's manifest: the checksums of the files that it read and
    wrote. Then reset the date of the rule's trigger, an input file that was dated in the future to
    make Snakemake run the rule.
    """
    from swarmstudy.trial.jit.numba_cache import numba_cache_for_run  # late, as it imports NumPy

    output, log = Path(snakemake.params.folder), snakemake.log[0]
    run_files = output / ".swarmstudy" / "runs"
    with log_errors(log), redirect_output(log) as terminal, numba_cache_for_run(run_files):
        step = ResultStep(terminal, output)
        # The manifest of `aggregate` lists the trials, so other rules need record only that file.
        if snakemake.rule != "aggregate":
            step.add_to_manifest([manifest_file(output, "aggregate")])
        yield step
        step.add_to_manifest(snakemake.output)
        write_atomically(manifest_file(output, snakemake.rule), json.dumps(step.checksums).encode())
        reset_trigger(snakemake.input.trigger)


class NamedList(list[Any]):
    """A job's inputs, outputs or parameters: a list whose named items are also attributes."""


def start_results_worker() -> None:
    """Start the worker for the rules that make results, so that its slow imports begin early.

    Do nothing if such a worker is already idle, or if the machine has only one usable core.
    """
    if usable_cores() > 1 and not _idle_workers["results"]:
        _idle_workers["results"].append(Worker(_RESULT_MODULES))


def run_script(script: Path, snakemake: SimpleNamespace, pool: str | None) -> None:
    """Run the script in a worker of the named pool, or in this thread if `pool` is None.

    The script sees `snakemake` as a global variable, as it would under Snakemake.
    """
    if pool is None:
        return _execute(script, snakemake, Path.cwd())
    try:
        worker = _idle_workers[pool].pop()
    except IndexError:
        worker = Worker()
    try:
        return worker.call(_execute, script, snakemake, Path.cwd())
    finally:
        if worker.is_open:
            _idle_workers[pool].append(worker)


def _execute(script: Path, snakemake: SimpleNamespace, folder: Path) -> None:
    """Change to `folder` and execute the script, turning SystemExit into SwarmstudyError."""
    os.chdir(folder)  # the worker may have started before Snakemake changed to this folder
    try:
        exec(compile(script.read_bytes(), script, "exec"), {"snakemake": snakemake})
    except SystemExit as exit_request:
        raise SwarmstudyError(exit_request.code) from None

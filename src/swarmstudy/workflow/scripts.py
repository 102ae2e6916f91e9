"""What the scripts of the rules share, and a quicker way than Snakemake's to run them.

Snakemake starts Python for each job, which takes longer than most jobs do. `run_script` runs the
same scripts in workers that have done their imports once.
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
from swarmstudy.system.errors import SwarmstudyError, errors_as_messages
from swarmstudy.system.output import output_to
from swarmstudy.system.portable import usable_cores
from swarmstudy.system.processes import Worker
from swarmstudy.workflow.markers import checksums_of, receipt_file, reset_trigger

_USED_FOR_RESULTS = (
    "swarmstudy.workflow.snapshot",
    "swarmstudy.workflow.jobs.own_code_checks",
    "swarmstudy.analysis.aggregate",
    "swarmstudy.analysis.analyse",
    "swarmstudy.report.drawing",
    "swarmstudy.report.publish",
    "matplotlib.backends.backend_pdf",
)
_idle_workers: dict[str, list[Worker]] = defaultdict(list)  # by the kind of their jobs


@contextmanager
def errors_logged(log: str) -> Iterator[None]:
    """Write any error to the job's log, and end the script with one that the user can mend."""
    with errors_as_messages():
        try:
            yield
        except Exception as error:
            lines = [str(error), *getattr(error, "__notes__", ())]
            is_explained = isinstance(error, SwarmstudyError | OSError)
            with suppress(OSError), Path(log).open("a", encoding="utf-8", errors="replace") as file:
                print("\n".join(lines) if is_explained else traceback.format_exc(), file=file)
            raise


@dataclass
class Step:
    terminal: TextIO
    output: Path
    checksums: dict[str, str] = field(default_factory=dict)  # for its receipt

    def note_files(self, files: Iterable[str | Path]) -> None:
        self.checksums |= checksums_of(self.output, files)


@contextmanager
def making_results(snakemake: Any) -> Iterator[Step]:
    """Send what a script of results prints to its log, and write its receipt if it ends well."""
    from swarmstudy.trial.jit.numba_cache import confine_numbas_own  # late, as it imports NumPy

    output, log = Path(snakemake.params.folder), snakemake.log[0]
    runs = output / ".swarmstudy" / "runs"
    with errors_logged(log), output_to(log) as terminal, confine_numbas_own(runs):
        step = Step(terminal, output)
        if snakemake.rule != "aggregate":  # whose receipt stands for all the trials
            step.note_files([receipt_file(output, "aggregate")])
        yield step
        step.note_files(snakemake.output)
        write_atomically(receipt_file(output, snakemake.rule), json.dumps(step.checksums).encode())
        reset_trigger(snakemake.input.trigger)


class Items(list[Any]):
    """A job's inputs, outputs or parameters, by position and by name, as in a script."""


def start_results_worker() -> None:
    """Begin its slow imports, unless the only core is needed for the run itself."""
    if usable_cores() > 1 and not _idle_workers["results"]:
        _idle_workers["results"].append(Worker(_USED_FOR_RESULTS))


def run_script(script: Path, snakemake: SimpleNamespace, kind: str | None) -> None:
    """Run the script in a worker for that kind of job, or without a kind in this thread."""
    if kind is None:
        return _execute(script, snakemake, Path.cwd())
    try:
        worker = _idle_workers[kind].pop()
    except IndexError:
        worker = Worker()
    try:
        return worker.call(_execute, script, snakemake, Path.cwd())
    finally:
        if worker.is_open:
            _idle_workers[kind].append(worker)


def _execute(script: Path, snakemake: SimpleNamespace, folder: Path) -> None:
    os.chdir(folder)  # the worker may have started before Snakemake changed to it
    try:
        exec(compile(script.read_bytes(), script, "exec"), {"snakemake": snakemake})
    except SystemExit as message:
        raise SwarmstudyError(message.code) from None

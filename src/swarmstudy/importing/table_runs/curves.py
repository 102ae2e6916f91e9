"""The curves in a table: which way they go, and where their iterations lie among evaluations."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from swarmstudy.importing.source import Source
from swarmstudy.importing.table import FileTable
from swarmstudy.study.runs import Floats


def check_direction(table: FileTable, curves: Iterable[Floats], problem: str) -> None:
    """Runs that only climb were maximised. Taken as they are, the worse algorithm would win."""
    if table.source.may_maximise:
        return
    steps = [np.diff(curve[np.isfinite(curve)]) for curve in curves]
    # A single rise may be from a first cell that the program left at 0.
    if any((each > 0).sum() > 1 for each in steps) and not any((each < 0).any() for each in steps):
        where = f" on {problem}" if problem else ""
        reason = f"the results{where} only rise as each run goes on, as if higher were better"
        raise table.unclear(reason, {"maximize": True})


def by_iteration(
    source: Source, curves: Floats, iterations: tuple[int, ...], dimensions: int | None = None
) -> dict[str, Any]:
    """The fields of a sample for these curves, which are [run, iteration]."""
    fields = {"curves": curves, "curve_iterations": iterations}
    if not (budget := source.budget(dimensions or source.dimensions)):
        source.remark("the curves go by iterations, so they are drawn only if `budget` is stated")
        return fields
    source.remark("each iteration is taken to use an equal share of the budget")
    before = 1 if iterations[0] == 0 else 0  # a first population that is counted as iteration 0
    shares = [(each + before) / (iterations[-1] + before) for each in iterations]
    return fields | {"checkpoints": tuple(max(round(share * budget), 1) for share in shares)}

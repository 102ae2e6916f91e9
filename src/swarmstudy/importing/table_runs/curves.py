"""Curves whose file counts iterations, where our figures count evaluations."""

from typing import Any

from swarmstudy.importing.source import Source
from swarmstudy.study.runs import Floats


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

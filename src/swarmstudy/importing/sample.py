"""Imported runs as the study holds them. A changed file thus makes a changed study."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import numpy as np

from swarmstudy.importing.ledger import CellAddress
from swarmstudy.study.runs import Floats
from swarmstudy.study.stages import share_of
from swarmstudy.tabular.rounding import NO_ROUNDING, Rounding

Holds = Literal["values", "errors"]
Direction = Literal["rows", "columns"]
# The fields that tell one sample from another. A column or a file's name may give each.
SAMPLE_KEYS = ("algorithm", "problem", "dimensions")


@dataclass(frozen=True)
class PrintedSummary:
    """What a table prints of some runs."""

    figures: dict[str, float]  # "mean", and any of "sd", "median", "best", "worst", "min", "max"
    count: int | None  # of the runs
    marked_as_missing: frozenset[str] = frozenset()  # the statistics whose cell has such as "NA"


class OtherColumn(NamedTuple):
    """A column beside the runs that gives neither their result nor their labels."""

    heading: str
    number: int  # in the file, from 1. 0 stands for the rest of the file's name.
    is_count: bool = False  # it was read as the evaluations or iterations
    has_run_column: bool = False  # another column numbers the runs


@dataclass(frozen=True, eq=False)
class Sample:
    """The runs of one algorithm on one problem. What the file does not tell is None or empty."""

    file: str  # as shown to the user
    algorithm: str
    problem: str
    dimensions: int | None
    holds: Holds | None
    results: Floats  # NaN for a run that met no finite value
    seeds: tuple[int, ...]  # or else the runs' numbers, from 1
    rounding: Rounding = NO_ROUNDING
    violation_rounding: Rounding = NO_ROUNDING
    # If only this is known of the runs, `results` has their mean alone.
    summary: PrintedSummary | None = None
    budget: int | None = None  # the evaluations that a run was allowed
    target: float | None = None  # the error at which a run stopped
    # With an entry for each run, which is NaN if only that one is unknown.
    evaluations: Floats | None = None
    iterations: Floats | None = None
    seconds: Floats | None = None
    violation: Floats | None = None  # above 0 for an infeasible run
    optimum: Floats | None = None
    # The results on the way: either at counts of evaluations that all runs share,
    checkpoints: tuple[int, ...] = ()
    curves: Floats | None = None  # [run, checkpoint]
    curve_iterations: tuple[int, ...] = ()  # without a budget, the curves may have only these
    # or as our own trials have them, or both, with rows of evaluations and result.
    traces: tuple[Floats, ...] = ()
    points: tuple[Floats, ...] = ()  # each run's best
    # What else tells which problem this is.
    function: str | None = None  # such as "cec2017.f5"
    suites: tuple[str, ...] = ()  # those that the file's layout or index allows
    maximize: bool | None = None
    is_our_export: bool = False  # in IOHprofiler's format, which does not say if it has errors
    # For the check alone: the cell of each result, or of each figure with the mean first,
    cells: tuple[CellAddress, ...] = ()
    # and each run's cells in the other columns.
    other_columns: Mapping[OtherColumn, list[str]] = field(default_factory=dict)

    @property
    def result_cells(self) -> tuple[CellAddress, ...]:
        """Return the cells of the runs, or that of a summary's mean."""
        return self.cells[:1] if self.summary else self.cells

    @property
    def has_progress(self) -> bool:
        """By evaluations, as figures need it."""
        return bool(self.checkpoints or self.traces)

    @property
    def full_budget(self) -> int | None:
        """Return the stated budget, or else the last count of evaluations that all runs share."""
        return self.budget or max(self.checkpoints, default=None)

    def exact_counts(self, is_constrained: bool) -> list[int]:
        """Return the counts of evaluations after which every run's result is known exactly.

        A log's traces omit some improvements. Curves do not say which of their points are feasible,
        except those from our own trials, which have traces too.
        """
        return [] if is_constrained and not self.traces else list(self.checkpoints)

    def at_share(self, share: float) -> "Sample":
        """Return the runs as they stood at this share of their budget, which must be exact."""
        if share == 1:
            return self
        assert self.curves is not None and self.full_budget
        count = share_of(self.full_budget, share)
        kept = self.checkpoints.index(count) + 1
        results = self.curves[:, kept - 1]
        spent = np.full(results.size, float(count))
        if self.evaluations is not None:
            # A file may not say when a run met the target, and then NaN stays.
            spent = np.where(results == self.results, np.minimum(self.evaluations, count), spent)
        return replace(
            self,
            results=results,
            budget=count,
            evaluations=spent,
            checkpoints=self.checkpoints[:kept],
            curves=self.curves[:, :kept],
            iterations=None,
            seconds=None,
            traces=(),
            points=(),
        )

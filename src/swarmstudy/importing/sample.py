"""`Sample`, which holds the imported runs of one algorithm on one problem.

Every format's reader returns samples. They become part of the `Study` object, so editing an
imported file changes the study.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import numpy as np

from swarmstudy.importing.used_cells import CellAddress
from swarmstudy.study.runs import Floats
from swarmstudy.study.stages import evaluations_at_share
from swarmstudy.tabular.rounding import NO_ROUNDING, Rounding

# What a file's numbers are: function values, or errors (distances from the optimum).
Holds = Literal["values", "errors"]
Direction = Literal["rows", "columns"]  # whether a table's runs are its rows or its columns
# The fields that identify a sample. Each may come from a column or from the file's name.
SAMPLE_KEYS = ("algorithm", "problem", "dimensions")


@dataclass(frozen=True)
class PrintedSummary:
    """The statistics that a paper's table gives in place of individual runs."""

    # By name: "mean", and optionally "sd", "median", "best", "worst", "min" and "max".
    statistics: dict[str, float]
    count: int | None  # the number of runs
    marked_as_missing: frozenset[str] = frozenset()  # statistics printed as "NA" or the like


class OtherColumn(NamedTuple):
    """A column that may split a table's runs into groups, such as a setting or a budget."""

    heading: str
    number: int  # counted from 1; 0 for a virtual column that holds the file name's pattern
    is_count: bool = False  # whether it was read as the number of evaluations or of iterations
    has_run_column: bool = False  # whether another column, or the file's name, numbers the runs


@dataclass(frozen=True, eq=False)
class Sample:
    """The runs of one algorithm on one problem. Fields that the file lacks are None or empty."""

    file: str  # as shown to the user
    algorithm: str
    problem: str
    dimensions: int | None
    holds: Holds | None
    results: Floats  # each run's final result; NaN if the run found no finite value
    seeds: tuple[int, ...]  # if the file has no seeds, the runs are numbered from 1
    rounding: Rounding = NO_ROUNDING  # how the results were rounded in the file
    violation_rounding: Rounding = NO_ROUNDING
    # Set if the file has only statistics of the runs. `results` then holds just their mean.
    summary: PrintedSummary | None = None
    budget: int | None = None  # the evaluations that a run was allowed
    target: float | None = None  # the error at which a run stopped
    # The next five fields have one value for each run, or NaN where that value is unknown.
    evaluations: Floats | None = None
    iterations: Floats | None = None
    seconds: Floats | None = None
    violation: Floats | None = None  # above 0 for an infeasible run
    optimum: Floats | None = None
    # Progress as curves: each run's best result at evaluation counts that all runs share.
    checkpoints: tuple[int, ...] = ()
    curves: Floats | None = None  # [run, checkpoint]
    curve_iterations: tuple[int, ...] = ()  # the iteration numbers, if curves are by iteration
    # Progress as traces: for each run, rows of (evaluations, result). Curves may be present too.
    traces: tuple[Floats, ...] = ()
    points: tuple[Floats, ...] = ()  # each run's best point
    # Further evidence of which problem this is.
    function: str | None = None  # such as "cec2017.f5"
    suites: tuple[str, ...] = ()  # the benchmark suites that the problem may belong to
    maximize: bool | None = None
    # Whether swarmstudy wrote the file in IOHprofiler's format, which does not record `holds`.
    is_our_export: bool = False
    # The two fields below are used only to verify the import, and are cleared afterwards.
    # The cell of each result or, for a summary, of each statistic, starting with the mean.
    cells: tuple[CellAddress, ...] = ()
    # For each column that may split the runs into groups, the text of each run's cell.
    other_columns: Mapping[OtherColumn, list[str]] = field(default_factory=dict)

    @property
    def result_cells(self) -> tuple[CellAddress, ...]:
        """Return the cell of each run's result or, for a summary, only the cell of the mean."""
        return self.cells[:1] if self.summary else self.cells

    @property
    def has_progress(self) -> bool:
        """Return whether intermediate results are known by evaluation count, as plots need."""
        return bool(self.checkpoints or self.traces)

    @property
    def full_budget(self) -> int | None:
        """Return the budget, or else the last checkpoint, or else None."""
        return self.budget or max(self.checkpoints, default=None)

    def exact_counts(self, is_constrained: bool) -> list[int]:
        """Return the evaluation counts at which every run's result is known exactly.

        These are the checkpoints. Traces do not count, since they may omit improvements. On a
        constrained problem the list is empty, because a curve may include infeasible results. The
        exception is a sample from another swarmstudy study, whose curves hold only feasible
        results. Such a sample is recognised by having traces as well as curves.
        """
        return [] if is_constrained and not self.traces else list(self.checkpoints)

    def at_share(self, share: float) -> "Sample":
        """Return the sample as it stood after this fraction of the budget.

        Unless `share` is 1, it must fall on a checkpoint, and the returned sample has no iteration
        counts, timings, traces or best points.
        """
        if share == 1:
            return self
        assert self.curves is not None and self.full_budget
        count = evaluations_at_share(self.full_budget, share)
        checkpoint_count = self.checkpoints.index(count) + 1
        results = self.curves[:, checkpoint_count - 1]
        spent = np.full(results.size, float(count))
        if self.evaluations is not None:
            # A run that already has its final result may have ended before `count`. NaN stays NaN.
            spent = np.where(results == self.results, np.minimum(self.evaluations, count), spent)
        return replace(
            self,
            results=results,
            budget=count,
            evaluations=spent,
            checkpoints=self.checkpoints[:checkpoint_count],
            curves=self.curves[:, :checkpoint_count],
            iterations=None,
            seconds=None,
            traces=(),
            points=(),
        )

"""The runs of one contestant on one problem, as arrays with a row for each."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from swarmstudy.search.grid import TARGETS
from swarmstudy.study.problem import StudyProblem
from swarmstudy.tabular.rounding import NO_ROUNDING, Rounding
from swarmstudy.trial.ordering import OF_FAILED_TRIAL, Standing, standing
from swarmstudy.trial.result import Cause

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Columns = dict[str, Floats]  # a trial's history or samples, with NaN for null

UNEQUAL_BUDGETS = 1.1  # two budgets are unequal if the larger is over so many times the smaller


@dataclass(frozen=True)
class Summary:
    """What a paper's table tells of runs, in terms of their final losses. What it omits is NaN."""

    mean: float
    sd: float = math.nan
    best: float = math.nan
    median: float = math.nan
    worst: float = math.nan
    count: int | None = None  # of the runs
    optimum: float = math.nan  # that errors are measured from
    beats_optimum: bool = False  # by more than rounding explains

    @property
    def losses(self) -> dict[str, float]:
        return {name: getattr(self, name) for name in ("mean", "best", "median", "worst")}


class FailedRun(NamedTuple):
    seed: int
    cause: Cause
    detail: str


@dataclass(frozen=True)
class Runs:
    # As the trials have them, with NaN for null. A failed trial is not feasible, and is charged the
    # whole budget of evaluations.
    seed: Ints
    best_value: Floats
    optimum: Floats
    error: Floats
    success: NDArray[np.bool_]
    evaluations: Ints
    iterations: Ints
    seconds: Floats
    cpu_seconds: Floats
    clipped: Ints
    failures: Floats  # NaN if they were not counted
    stop_reason: tuple[str, ...]
    feasible: NDArray[np.bool_]
    violation: Floats  # inf for null
    parameters: dict[str, Any]  # as they were run, with the count that `fit_budget` found
    releases: tuple[str, ...]  # of swarmstudy
    zero_or_one: tuple[int, ...]  # the constraints that gave no other values, in any run
    copies: int  # the runs that are another one over again, to the last step

    final_loss: Floats  # what the statistics compare: see `loss_of`; inf for an infeasible run
    checkpoints: Ints  # evaluation counts, up to that of the longest trial
    checkpoint_losses: Floats  # a column for each checkpoint
    hits: Floats  # a column for each of `targets_of`: evaluations to reach it, or inf
    area: Floats  # the sum of `closeness` over a run's evaluations

    best: int  # the row of the best trial
    best_x: Floats  # its best point; empty if it has none
    best_constraints: tuple[Floats, Floats]  # the inequalities and equalities at that point
    best_path: Columns  # its history, with `best_x` if coordinates were recorded
    histories: tuple[Columns, ...]  # of the finished runs; empty unless recorded
    samples: Columns  # empty unless recorded
    diversities: tuple[Columns, ...]  # empty unless recorded
    versions: frozenset[tuple[str, str]]  # library and version
    budget: float | None  # the evaluations that a run was allowed; None if that cannot be told
    error_target: float  # errors up to this have a `final_loss` of 0
    failed_trials: tuple[FailedRun, ...] = ()
    processors: frozenset[str] = frozenset()

    # How much is known. The defaults hold for trial files. Counts that are unknown are NaN.
    rounding: Rounding = NO_ROUNDING  # what a file's way of writing the results has lost
    violation_rounding: Rounding = NO_ROUNDING
    trace: Literal["whole", "checkpoints", "none"] = "whole"  # with none, maybe no `checkpoints`
    timed_targets: tuple[float, ...] = TARGETS  # those whose `hits` are exact
    stopped_at_target: bool = True  # so a successful run's evaluations are those that it needed
    has_values: bool = True  # False if there are errors, and the optimum to add to them is unknown
    # Its `iterations` are only its calls of the function, and do not stand for generations.
    counts_calls: bool = False
    by_name: bool = False  # it was called by its arguments' names, and `parameters` has them all
    misses_box: bool = False  # its first points neither follow the bounds nor fill them
    adaptations: tuple[str, ...] = ()  # as in a trial's file
    summary: Summary | None = None  # if this is all that is known, the arrays have no rows

    @property
    def count(self) -> int | None:
        """How many runs were made, if that is known."""
        return self.summary.count if self.summary else self.final_loss.size

    @property
    def is_rounded(self) -> bool:
        return {self.rounding, self.violation_rounding} != {NO_ROUNDING}

    @property
    def has_result(self) -> bool:
        """Whether any run met a finite value."""
        return bool(self.summary or not np.isnan(self.best_value).all())

    @property
    def has_feasible(self) -> bool:
        """A summary is taken to be of feasible runs."""
        return bool(self.summary or self.feasible.any())

    def knows(self, cost: str) -> bool:
        """Whether every run's "evaluations" or "iterations" are known."""
        return not (self.summary or np.isnan(getattr(self, cost)).any())

    @cached_property
    def standings(self) -> list[Standing]:
        return self.with_failed_last(standings_of(self.final_loss, self.violation))

    def with_failed_last(self, standings: list[Standing]) -> list[Standing]:
        """Return these standings of the runs, with that of a failed trial where there is one."""
        pairs = zip(standings, self.failed.tolist(), strict=True)
        return [OF_FAILED_TRIAL if has_failed else each for each, has_failed in pairs]

    @cached_property
    def failed(self) -> NDArray[np.bool_]:
        return np.isin(self.seed, [each.seed for each in self.failed_trials])

    @property
    def all_failed(self) -> bool:
        return bool(self.failed_trials) and len(self.failed_trials) == self.seed.size

    @property
    def infeasible(self) -> NDArray[np.bool_]:
        """Tell which runs finished without a feasible point."""
        return ~(self.feasible | self.failed)


AllRuns = Mapping[tuple[str, str], Runs]  # by algorithm and problem label


def loss_of(problem: StudyProblem, values: Floats, optimum: float | Floats) -> Floats:
    """Lower is better: the error where the optimum is known, else the value to minimise.

    An error within the stop target counts as 0, and a missing value as infinite.
    """
    if problem.optimum_known:
        losses = excess_of(problem, values, optimum)
        losses[losses <= (problem.stop.error or 0.0)] = 0.0
    else:
        losses = problem.sign * values
    return np.where(np.isnan(losses), np.inf, losses)


def value_losses(problem: StudyProblem, runs: Runs) -> Floats:
    """The final values as losses. A success counts as exactly the optimum."""
    losses = problem.sign * np.where(runs.success, runs.optimum, runs.best_value)
    return np.where(runs.feasible & ~np.isnan(losses), losses, np.inf)


def standings_of(losses: Floats, violations: Floats) -> list[Standing]:
    return list(map(standing, losses.tolist(), violations.tolist()))


def in_user_sign(problem: StudyProblem, losses: Floats) -> Floats:
    """Losses as the user reads them: errors, or values in the user's sign."""
    return losses if problem.optimum_known else problem.sign * losses


def targets_of(problem: StudyProblem) -> tuple[float, ...]:
    """COCO's error targets, without those below the error at which this problem's trials stop."""
    if not problem.optimum_known:
        return ()
    return tuple(target for target in TARGETS if target >= (problem.stop.error or 0.0))


def closeness(errors: Floats) -> Floats:
    """AOCC's measure: 0 at an error of 1e2 or more, 1 at 1e-8 or less, and logarithmic between."""
    return np.asarray((2 - np.log10(np.clip(errors, 1e-8, 1e2))) / 10)


def losses_by_iteration(
    problem: StudyProblem, runs: Runs, name: str, iterations: ArrayLike
) -> Floats:
    """Return a column of the histories, as [run, iteration].

    A run that has ended keeps its last entry, and a failed trial is infinite throughout.
    """
    rows = np.full((runs.seed.size, np.size(iterations)), np.inf)
    for row, history in zip(np.flatnonzero(~runs.failed), runs.histories, strict=True):
        values = np.append(np.nan, history[name])
        # A trial's last iteration may be off the recording's schedule, and then has no generation.
        if values.size > 1 and np.isnan(values[-1]):
            values[-1] = values[-2]
        at = history["iteration"].searchsorted(np.asarray(iterations), "right")
        rows[row] = loss_of(problem, values[at], runs.optimum[row])
    return rows


def versions_met(runs: AllRuns) -> dict[str, list[str]]:
    versions = defaultdict(list)
    for library, version in sorted({item for cell in runs.values() for item in cell.versions}):
        versions[library].append(version)
    return versions


def excess_of(problem: StudyProblem, values: Floats, optimum: float | Floats) -> Floats:
    """How much worse than the optimum the values are."""
    with np.errstate(over="ignore"):
        return problem.sign * (values - optimum)

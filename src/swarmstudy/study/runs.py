"""`Runs`: the results of one algorithm on one problem, as arrays with a row for each run.

A run is one trial. Its *value* is that of the objective function, and its *error* is how much worse
that is than the optimum. The analysis compares runs by their *loss*, for which lower is better: the
error if the optimum is known, and otherwise the value, negated if it is maximised. A *rank key*
sorts runs from best to worst, and also takes constraint violations and failures into account.
"""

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
from swarmstudy.trial.ordering import FAILED_RANK_KEY, RankKey, rank_key
from swarmstudy.trial.result import Cause

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Columns = dict[str, Floats]  # a table by column name, with NaN for null

UNEQUAL_BUDGET_RATIO = 1.1  # two budgets count as unequal if their ratio exceeds this


@dataclass(frozen=True)
class RunSummary:
    """Statistics of the runs' final losses, from a paper's table. Missing ones are NaN."""

    mean: float
    sd: float = math.nan
    best: float = math.nan
    median: float = math.nan
    worst: float = math.nan
    count: int | None = None  # the number of runs
    optimum: float = math.nan  # the value that errors are measured from
    beats_optimum: bool = False  # a result beats the optimum by more than rounding explains

    @property
    def losses(self) -> dict[str, float]:
        """Return the mean, best, median and worst loss, by name."""
        return {name: getattr(self, name) for name in ("mean", "best", "median", "worst")}


class FailedRun(NamedTuple):
    """A trial that raised an exception, crashed or timed out."""

    seed: int
    cause: Cause
    detail: str


@dataclass(frozen=True)
class Runs:
    """The results of one algorithm on one problem, from trial files or from an import."""

    # One element for each run, as in its trial file, with NaN for null. A failed trial counts as
    # not feasible, and as having used the whole budget of evaluations.
    seed: Ints
    best_value: Floats
    optimum: Floats
    error: Floats
    success: NDArray[np.bool_]  # whether the run reached `error_target`
    evaluations: Ints
    iterations: Ints
    seconds: Floats
    cpu_seconds: Floats
    clipped_points: Ints  # the number of points that had to be moved into the bounds
    failed_evaluations: Floats  # how many evaluations had no usable result; NaN if not counted
    stop_reason: tuple[str, ...]
    feasible: NDArray[np.bool_]
    violation: Floats  # the total constraint violation at the best point; inf for null

    parameters: dict[str, Any]  # as run, including an iteration count fitted to the budget
    releases: tuple[str, ...]  # the swarmstudy version that made each run
    boolean_constraints: tuple[int, ...]  # indices of constraints that only ever returned 0 or 1
    duplicate_run_count: int  # the number of runs that exactly repeat another run

    final_loss: Floats  # what the statistics compare (see `loss_of`); inf for an infeasible run
    checkpoints: Ints  # evaluation counts, up to that of the longest run
    checkpoint_losses: Floats  # [run, checkpoint]: the best loss so far
    evaluations_to_targets: Floats  # [run, target], for each of `coco_targets`; inf if not reached
    aocc_sum: Floats  # per run: `aocc_score` of the best error so far, summed over evaluations

    best_row: int  # the row of the best run
    best_x: Floats  # that run's best point; empty if it has none
    best_constraints: tuple[Floats, Floats]  # the inequalities and equalities at that point
    # That run's statistics by iteration; empty unless they include its best point so far, "best_x".
    best_run_history: Columns
    # Statistics by iteration, for each run that did not fail; empty unless recorded.
    histories: tuple[Columns, ...]
    samples: Columns  # the points that one run evaluated; empty unless recorded
    diversities: tuple[Columns, ...]  # each run's spread of points over time; empty unless recorded
    versions: frozenset[tuple[str, str]]  # (library, version) for each library that the runs used
    budget: float | None  # the evaluations that a run was allowed; None if unknown
    error_target: float  # errors up to this have a `final_loss` of 0
    failed_trials: tuple[FailedRun, ...] = ()
    processors: frozenset[str] = frozenset()  # the names of the CPUs that the runs used

    # The next six say how complete and precise the data is. The defaults describe trial files, and
    # imports override them. If an import lacks `evaluations` or `iterations`, those hold NaN.
    rounding: Rounding = NO_ROUNDING  # how the losses were rounded in the imported file
    violation_rounding: Rounding = NO_ROUNDING
    # How much of each convergence curve is known. With "none", `checkpoints` may be empty.
    trace_detail: Literal["whole", "checkpoints", "none"] = "whole"
    exact_targets: tuple[float, ...] = TARGETS  # those with exact `evaluations_to_targets`
    # Whether successful runs stopped at the error target, so `evaluations` is what they needed.
    stopped_at_target: bool = True
    has_values: bool = True  # False if only errors are known, without the optimum to add to them

    iterations_are_calls: bool = False  # `iterations` counts objective calls, and not generations
    # Whether the algorithm is a user's function whose arguments (objective, bounds and so on) were
    # matched by their names. If so, `parameters` has all of those arguments.
    is_called_by_name: bool = False
    ignores_bounds: bool = False  # whether the algorithm's first points suggest hard-coded bounds
    adaptations: tuple[str, ...] = ()  # how the code was adapted to run, such as "numpy_1_names"
    summary: RunSummary | None = None  # set if only statistics are known; the arrays are then empty

    @property
    def count(self) -> int | None:
        """Return the number of runs, or None if a summary does not give it."""
        return self.summary.count if self.summary else self.final_loss.size

    @property
    def is_rounded(self) -> bool:
        """Return whether the results or the violations were rounded in their source file."""
        return {self.rounding, self.violation_rounding} != {NO_ROUNDING}

    @property
    def has_result(self) -> bool:
        """Return whether any run found a finite value. A summary counts as having one."""
        return bool(self.summary or not np.isnan(self.best_value).all())

    @property
    def has_feasible(self) -> bool:
        """Return whether any run is feasible. A summary is assumed to be of feasible runs."""
        return bool(self.summary or self.feasible.any())

    def is_cost_known(self, cost: str) -> bool:
        """Return whether `cost`, "evaluations" or "iterations", is known for every run."""
        return not (self.summary or np.isnan(getattr(self, cost)).any())

    @cached_property
    def rank_keys(self) -> list[RankKey]:
        """Return each run's rank key."""
        return self.with_failed_last(rank_keys_of(self.final_loss, self.violation))

    def with_failed_last(self, rank_keys: list[RankKey]) -> list[RankKey]:
        """Return the runs' rank keys, with each failed trial's replaced by the worst key."""
        pairs = zip(rank_keys, self.failed.tolist(), strict=True)
        return [FAILED_RANK_KEY if has_failed else key for key, has_failed in pairs]

    @cached_property
    def failed(self) -> NDArray[np.bool_]:
        """Return a mask of the runs that raised an exception, crashed or timed out."""
        return np.isin(self.seed, [trial.seed for trial in self.failed_trials])

    @property
    def all_failed(self) -> bool:
        return bool(self.failed_trials) and len(self.failed_trials) == self.seed.size

    @property
    def infeasible(self) -> NDArray[np.bool_]:
        """Return a mask of the runs that finished without a feasible point."""
        return ~(self.feasible | self.failed)


AllRuns = Mapping[tuple[str, str], Runs]  # by (algorithm label, problem label)


def loss_of(problem: StudyProblem, values: Floats, optimum: float | Floats) -> Floats:
    """Return the losses of these objective values, as the module's docstring defines them.

    An error within the problem's error target counts as 0, and a missing value as infinite.
    """
    if problem.optimum_known:
        losses = excess_over_optimum(problem, values, optimum)
        losses[losses <= (problem.stop.error or 0.0)] = 0.0
    else:
        losses = problem.sign * values
    return np.where(np.isnan(losses), np.inf, losses)


def value_losses(problem: StudyProblem, runs: Runs) -> Floats:
    """Return each run's best value, negated if it is maximised, even if the optimum is known.

    A successful run counts as exactly the optimum, and one without a feasible value as infinite.
    """
    losses = problem.sign * np.where(runs.success, runs.optimum, runs.best_value)
    return np.where(runs.feasible & ~np.isnan(losses), losses, np.inf)


def rank_keys_of(losses: Floats, violations: Floats) -> list[RankKey]:
    """Return the rank key for each pair of a loss and a constraint violation."""
    return list(map(rank_key, losses.tolist(), violations.tolist()))


def in_user_sign(problem: StudyProblem, losses: Floats) -> Floats:
    """Convert losses for display: errors stay as they are, and negated values are negated back."""
    return losses if problem.optimum_known else problem.sign * losses


def coco_targets(problem: StudyProblem) -> tuple[float, ...]:
    """Return the COCO platform's standard error targets, down to the error at which trials stop.

    A problem with an unknown optimum has no targets.
    """
    if not problem.optimum_known:
        return ()
    return tuple(target for target in TARGETS if target >= (problem.stop.error or 0.0))


def aocc_score(errors: Floats) -> Floats:
    """Return the score that AOCC (area over the convergence curve) gives each error.

    It is 0 at an error of 1e2 or more, 1 at 1e-8 or less, and logarithmic in between.
    """
    return np.asarray((2 - np.log10(np.clip(errors, 1e-8, 1e2))) / 10)


def losses_by_iteration(
    problem: StudyProblem, runs: Runs, name: str, iterations: ArrayLike
) -> Floats:
    """Return the history column `name` at the given iterations, as losses by [run, iteration].

    A run that has ended keeps its last value, and a failed trial is infinite throughout.
    """
    rows = np.full((runs.seed.size, np.size(iterations)), np.inf)
    for row, history in zip(np.flatnonzero(~runs.failed), runs.histories, strict=True):
        values = np.append(np.nan, history[name])  # NaN for any iteration before the first row
        # If a trial ended between two recorded iterations, its history's last row lacks the
        # population's statistics. Use those of the row before.
        if values.size > 1 and np.isnan(values[-1]):
            values[-1] = values[-2]
        indices = history["iteration"].searchsorted(np.asarray(iterations), "right")
        rows[row] = loss_of(problem, values[indices], runs.optimum[row])
    return rows


def library_versions(all_runs: AllRuns) -> dict[str, list[str]]:
    """Return the versions of each library that any of the runs used, by library name."""
    versions = defaultdict(list)
    for library, version in sorted({item for runs in all_runs.values() for item in runs.versions}):
        versions[library].append(version)
    return versions


def excess_over_optimum(problem: StudyProblem, values: Floats, optimum: float | Floats) -> Floats:
    """Return how much worse than the optimum each value is; negative if it is better."""
    with np.errstate(over="ignore"):
        return problem.sign * (values - optimum)

"""Imported samples in the shape of our own runs, with what their files do not tell left unknown."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from swarmstudy.importing.sample import Sample
from swarmstudy.importing.values_or_errors import beats_optimum, slack
from swarmstudy.study.gathering import gather, only_summary
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import Floats, Runs, Summary, loss_of, targets_of
from swarmstudy.tabular.rounding import Rounding


def imported_runs(problem: StudyProblem, sample: Sample) -> Runs:
    size, sign, stated = sample.results.size, problem.sign, problem.settings.optimum
    optimum = np.full(size, stated or 0.0) if sample.optimum is None else sample.optimum
    has_optimum = stated is not None or sample.optimum is not None
    # Errors are measured from an optimum of 0, since adding the real one would cost them digits.
    from_zero = sample.holds == "errors" and problem.optimum_known
    origin = np.zeros(size) if from_zero else optimum if has_optimum else np.full(size, np.nan)

    def as_values(numbers: Floats) -> Floats:
        return origin[0] + sign * numbers if sample.holds == "errors" else numbers

    values = as_values(sample.results)
    curves = as_values(sample.curves) if sample.curves is not None and sample.checkpoints else None
    traces = (np.column_stack([each[:, 0], as_values(each[:, 1])]) for each in sample.traces)
    sample = replace(sample, traces=tuple(traces))
    trials = [_trial(problem, sample, run, values, origin, curves) for run in range(size)]
    runs = gather(problem, trials)
    costs = {name: _counts(getattr(sample, name), size) for name in ("evaluations", "iterations")}
    runs = replace(runs, **costs, releases=(), versions=frozenset())
    if from_zero:
        runs = replace(runs, best_value=optimum + values, optimum=optimum)
    budget = sample.budget or _longest_failure(runs)
    if not sample.traces:
        runs = _without_traces(problem, sample, runs, budget, curves, origin)

    return replace(
        runs,
        rounding=_rounding(problem, sample, float(optimum[0])),
        violation_rounding=sample.violation_rounding,
        budget=budget,
        trace="whole" if sample.traces else "checkpoints" if sample.checkpoints else "none",
        timed_targets=_timed(problem, sample),
        stopped_at_target=_stopped_at_target(problem, sample, runs, origin),
        has_values=has_optimum or not from_zero,
    )


def summary_as_runs(problem: StudyProblem, sample: Sample) -> Runs:
    assert sample.summary is not None
    figures, sign, stated = sample.summary.figures, problem.sign, problem.settings.optimum
    optimum = math.nan if stated is None else stated
    has_errors = sample.holds == "errors"

    def loss(name: str) -> float:
        if name not in figures:
            return math.nan
        if math.isnan(figures[name]):  # printed as NaN or Inf, so some run met no finite value
            return math.inf
        origin = optimum if problem.optimum_known else 0.0
        return figures[name] if has_errors else sign * (figures[name] - origin)

    extremes = ("min", "max") if has_errors or sign > 0 else ("max", "min")
    best, worst = (
        loss(name if name in figures else extreme)
        for name, extreme in zip(("best", "worst"), extremes, strict=True)
    )
    summary = Summary(
        loss("mean"),
        figures.get("sd", math.nan),
        best,
        loss("median"),
        worst,
        sample.summary.count,
        # Once the optimum is disproved, it is needed only to turn errors into values.
        optimum if has_errors or problem.optimum_known else math.nan,
        beats_optimum=not has_errors and stated is not None and beats_optimum(sample, problem),
    )
    rounding = _rounding(problem, sample, stated or 0.0)
    return only_summary(problem, summary, rounding=rounding, budget=sample.budget)


def _rounding(problem: StudyProblem, sample: Sample, optimum: float) -> Rounding:
    """As it applies to the losses, which need not be the numbers that the file has."""
    # The floor is one of errors, so it does not hold where values are compared.
    rounding = sample.rounding if problem.optimum_known else replace(sample.rounding, floor=0.0)
    if sample.holds == "values" and problem.optimum_known:
        return replace(rounding, origin=problem.sign * optimum)
    if sample.holds == "errors" and not problem.optimum_known:  # the optimum is disproved
        return replace(rounding, origin=-problem.sign * optimum)
    return rounding


def _trial(
    problem: StudyProblem,
    sample: Sample,
    run: int,
    values: Floats,
    origin: Floats,
    curves: Floats | None,
) -> dict[str, Any]:
    """One imported run, in the form of a trial's file.

    Unknown counts get stand-in values here, which `imported_runs` replaces with NaN afterwards.
    """
    value, optimum = float(values[run]), float(origin[run])
    violation = 0.0 if sample.violation is None else float(sample.violation[run])
    excess = problem.sign * (value - optimum)
    allowed = max(slack(sample, problem.settings.optimum or optimum), problem.stop.error or 0.0)
    error = max(excess, 0.0) if excess >= -allowed and not violation else None
    success = error is not None and problem.stop.error is not None and error <= problem.stop.error
    spent = math.nan if sample.evaluations is None else float(sample.evaluations[run])
    evaluations = (sample.budget or 1) if math.isnan(spent) else int(spent)
    trace: Any = [] if violation or math.isnan(value) else [(evaluations, value)]
    if sample.traces:
        trace = sample.traces[run].tolist()
    elif curves is not None and not violation:
        trace = list(zip(sample.checkpoints, curves[run].tolist(), strict=True))
    return {
        "seed": sample.seeds[run],
        "best_value": value,
        "best_x": sample.points[run].tolist() if sample.points else None,
        "optimum": optimum,
        "error": error,
        "success": success,
        "evaluations": evaluations,
        "iterations": 0,
        "seconds": None if sample.seconds is None else sample.seconds[run],
        "clipped": 0,
        "stop_reason": "error" if success else "evaluations",
        "feasible": not violation,
        "violation": violation if math.isfinite(violation) else None,
        "trace": trace,
        "versions": {},
    }


def _counts(given: Floats | None, size: int) -> Any:
    """Whole numbers, unless some are unknown and so NaN."""
    counts = np.full(size, np.nan) if given is None else np.round(given)
    return counts if np.isnan(counts).any() else counts.astype(np.int64)


def _longest_failure(runs: Runs) -> int | None:
    """The most evaluations that an unsolved run used, as a guess at the budget.

    Solved runs do not count, since they may have stopped before the budget was spent.
    """
    spent = runs.evaluations[(runs.final_loss != 0) & ~np.isnan(runs.evaluations)]
    longest = int(spent.max(initial=0))
    return longest if longest > 0 else None


def _without_traces(
    problem: StudyProblem,
    sample: Sample,
    runs: Runs,
    budget: int | None,
    curves: Floats | None,
    origin: Floats,
) -> Runs:
    """Results are known at the file's checkpoints, or else only at the end of the budget."""
    if curves is None:
        checkpoints = [budget] if budget else []
        losses = runs.final_loss[:, None] if budget else np.empty((runs.final_loss.size, 0))
    else:
        checkpoints = list(sample.checkpoints)
        losses = np.where(runs.feasible[:, None], loss_of(problem, curves, origin[:, None]), np.inf)
    hits = runs.hits.copy()
    if _timed(problem, sample):
        hits[:, -1] = np.where(np.isfinite(hits[:, -1]), runs.evaluations, np.inf)
    area = np.full(runs.final_loss.size, np.nan)
    counts = np.array(checkpoints, dtype=np.int64)
    return replace(runs, checkpoints=counts, checkpoint_losses=losses, hits=hits, area=area)


def _timed(problem: StudyProblem, sample: Sample) -> tuple[float, ...]:
    """The targets for which the file tells exactly when each run reached them.

    Checkpoints alone do not tell, since a run may have got there anywhere between two of them.
    """
    targets = targets_of(problem)
    if sample.traces:
        return targets
    all_known = sample.evaluations is not None and not np.isnan(sample.evaluations).any()
    return targets[-1:] if all_known and targets[-1:] == (sample.target,) else ()


def _stopped_at_target(problem: StudyProblem, sample: Sample, runs: Runs, origin: Floats) -> bool:
    if not sample.traces or problem.stop.error is None:
        return sample.target == problem.stop.error
    for run in np.flatnonzero(runs.success):
        counts, values = sample.traces[run].T
        reached = problem.sign * (values - origin[run]) <= problem.stop.error
        if counts[reached.argmax()] != runs.evaluations[run]:
            return False
    return True

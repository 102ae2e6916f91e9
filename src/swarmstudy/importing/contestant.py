"""The contestants (algorithms in the comparison) whose results were imported from files.

Each holds a `Sample` for each problem: the runs, or statistics of them. The functions here convert
a sample to the `Runs` that the analysis uses. A sample may record progress as *traces* (each run's
improvements) or as *curves* (each run's best result at shared evaluation counts, the checkpoints).

An *error* is a value's distance from the optimum. A *loss* is the number by which runs are
compared, and lower is better: the error if the optimum is known, or else the value times `sign` (-1
if maximised). A stated optimum no longer counts as known once a run has beaten it.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from swarmstudy.importing.description import describe_first_results
from swarmstudy.importing.sample import Sample
from swarmstudy.importing.values_or_errors import beats_optimum, rounding_tolerance
from swarmstudy.study.build_runs import runs_from_summary, runs_from_trials
from swarmstudy.study.contestant import Contestant, CurvePoint, Provenance
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import Floats, Runs, RunSummary, coco_targets, loss_of
from swarmstudy.tabular.rounding import Rounding


@dataclass(frozen=True)
class ImportedRuns(Contestant):
    """An imported algorithm whose individual runs are known."""

    checksum: str = ""  # of the contents of the imported files
    samples: Mapping[str, Sample] = field(default_factory=dict)  # by problem label

    name_suffix = "imported"  # shown next to the label in tables and figures

    def runs_on(self, problem: StudyProblem, share: float | None) -> Runs:
        """Return the runs on the problem, cut off at any given fraction `share` of the budget."""
        sample = self.samples[problem.label]
        return _sample_as_runs(problem, sample.at_share(share) if share else sample)

    def has_curve_on(self, problem: StudyProblem) -> bool:
        """Return whether a convergence curve can be drawn for the problem."""
        return self.samples[problem.label].has_progress

    def provenance_on(self, problem: StudyProblem) -> Provenance:
        """Return where the results on the problem were read from."""
        sample = self.samples[problem.label]
        return Provenance(sample.file, sample.problem, str(sample.holds), self.checksum)

    def preview_on(self, problem: StudyProblem) -> str:
        """Return the first results on the problem as text, for the user to check."""
        return describe_first_results(self.samples[problem.label])

    def curve_points_on(self, problem: StudyProblem) -> list[CurvePoint]:
        """Return every point of every run's trace or curve, or [] if the file has neither.

        A count that is unknown is None, and a value or error that is unknown is NaN.
        """
        sample = self.samples[problem.label]
        sign, stated_optimum = problem.sign, problem.settings.optimum
        points: list[CurvePoint] = []
        for run, seed in enumerate(sample.seeds):
            if sample.traces:
                counts, results = sample.traces[run][:, 0].astype(int), sample.traces[run][:, 1]
            elif sample.curves is not None:
                counts, results = np.array(sample.checkpoints), sample.curves[run]
            else:
                break
            optimum = stated_optimum if sample.optimum is None else sample.optimum[run]
            optimum = np.nan if optimum is None else optimum
            if sample.holds == "errors":
                values, errors = optimum + sign * results, results
            else:
                values, errors = results, sign * (results - optimum)
            errors = np.maximum(errors, 0) if problem.optimum_known else errors * np.nan
            unknown = [None] * len(results)
            iterations = sample.curve_iterations or unknown
            columns = counts.tolist() or unknown, values.tolist(), errors.tolist(), iterations
            points += [CurvePoint(seed, *point) for point in zip(*columns, strict=True)]
        return points


@dataclass(frozen=True)
class ImportedSummaries(ImportedRuns):
    """An imported algorithm of which only statistics are known, as from a paper's table."""

    has_runs = False
    name_suffix = "summary"
    # A sentence for the report's description of the methods.
    methods_note = "Of {names}, only summaries of the runs were known, and not the runs themselves."

    def runs_on(self, problem: StudyProblem, share: float | None) -> Runs:
        """Return `Runs` that hold only the statistics on the problem. `share` is ignored."""
        return _summary_as_runs(problem, self.samples[problem.label])


def _sample_as_runs(problem: StudyProblem, sample: Sample) -> Runs:
    """Return the sample's runs as `Runs`, with NaN or None for whatever the file does not give."""
    run_count, sign, stated_optimum = sample.results.size, problem.sign, problem.settings.optimum
    optimum = (
        np.full(run_count, stated_optimum or 0.0) if sample.optimum is None else sample.optimum
    )
    has_optimum = stated_optimum is not None or sample.optimum is not None
    # `origin` is the optimum that each run's values are measured from. It is 0 for a file of errors
    # on a problem with a known optimum, because adding the real optimum would lose digits.
    has_zero_origin = sample.holds == "errors" and problem.optimum_known
    if has_zero_origin:
        origin = np.zeros(run_count)
    else:
        origin = optimum if has_optimum else np.full(run_count, np.nan)

    def as_values(numbers: Floats) -> Floats:
        """Return the sample's numbers as function values whose optimum is `origin`."""
        return origin[0] + sign * numbers if sample.holds == "errors" else numbers

    values = as_values(sample.results)
    curves = as_values(sample.curves) if sample.curves is not None and sample.checkpoints else None
    traces = (np.column_stack([trace[:, 0], as_values(trace[:, 1])]) for trace in sample.traces)
    sample = replace(sample, traces=tuple(traces))
    trials = [
        _run_as_trial(problem, sample, run, values, origin, curves) for run in range(run_count)
    ]
    runs = runs_from_trials(problem, trials)
    counts = {
        name: _rounded_counts(getattr(sample, name), run_count)
        for name in ("evaluations", "iterations")
    }
    runs = replace(runs, **counts, releases=(), versions=frozenset())
    if has_zero_origin:
        runs = replace(runs, best_value=optimum + values, optimum=optimum)
    budget = sample.budget or _longest_unsolved_run(runs)
    if not sample.traces:
        runs = _corrected_for_missing_traces(problem, sample, runs, budget, curves, origin)

    return replace(
        runs,
        rounding=_loss_rounding(problem, sample, float(optimum[0])),
        violation_rounding=sample.violation_rounding,
        budget=budget,
        trace_detail="whole" if sample.traces else "checkpoints" if sample.checkpoints else "none",
        exact_targets=_timed_targets(problem, sample),
        stopped_at_target=_stopped_at_target(problem, sample, runs, origin),
        has_values=has_optimum or not has_zero_origin,
    )


def _summary_as_runs(problem: StudyProblem, sample: Sample) -> Runs:
    """Return `Runs` that hold no individual runs, but the sample's statistics as losses."""
    assert sample.summary is not None
    statistics = sample.summary.statistics
    sign, stated_optimum = problem.sign, problem.settings.optimum
    optimum = math.nan if stated_optimum is None else stated_optimum
    has_errors = sample.holds == "errors"

    def loss(name: str) -> float:
        """Return the named statistic as a loss, or NaN if the table lacks it.

        An error stays an error even if the optimum was beaten; `runs_from_summary` converts it.
        """
        if name not in statistics:
            return math.nan
        if math.isnan(statistics[name]):  # printed as NaN or Inf: a run found no finite value
            return math.inf
        origin = optimum if problem.optimum_known else 0.0
        return statistics[name] if has_errors else sign * (statistics[name] - origin)

    # A table may give "min" and "max" in place of "best" and "worst".
    extremes = ("min", "max") if has_errors or sign > 0 else ("max", "min")
    best, worst = (
        loss(name if name in statistics else extreme)
        for name, extreme in zip(("best", "worst"), extremes, strict=True)
    )
    summary = RunSummary(
        loss("mean"),
        statistics.get("sd", math.nan),
        best,
        loss("median"),
        worst,
        sample.summary.count,
        # An optimum that a run has beaten is kept only if it is needed to turn errors into values.
        optimum if has_errors or problem.optimum_known else math.nan,
        beats_optimum=not has_errors
        and stated_optimum is not None
        and beats_optimum(sample, problem),
    )
    rounding = _loss_rounding(problem, sample, stated_optimum or 0.0)
    return runs_from_summary(problem, summary, rounding=rounding, budget=sample.budget)


def _loss_rounding(problem: StudyProblem, sample: Sample, optimum: float) -> Rounding:
    """Return how the file's numbers were rounded, in a form that can be applied to losses.

    The result's `origin` is what must be added to a loss before rounding. It is set if the file has
    values but losses are errors, or the reverse.
    """
    # The floor (below which errors count as 0) does not apply when values are compared.
    rounding = sample.rounding if problem.optimum_known else replace(sample.rounding, floor=0.0)
    if sample.holds == "values" and problem.optimum_known:
        return replace(rounding, origin=problem.sign * optimum)
    if sample.holds == "errors" and not problem.optimum_known:  # a run has beaten the optimum
        return replace(rounding, origin=-problem.sign * optimum)
    return rounding


def _run_as_trial(
    problem: StudyProblem,
    sample: Sample,
    run: int,
    values: Floats,
    origin: Floats,
    curves: Floats | None,
) -> dict[str, Any]:
    """Return the run with index `run` as a dict in the format of swarmstudy's own trial files.

    `values`, `origin` and `curves` have the final value, the optimum and the curve of every run.
    The iterations and any unknown evaluations are placeholders, which the caller must replace.
    """
    value, optimum = float(values[run]), float(origin[run])
    violation = 0.0 if sample.violation is None else float(sample.violation[run])
    excess = problem.sign * (value - optimum)
    tolerance = max(
        rounding_tolerance(sample, problem.settings.optimum or optimum), problem.stop.error or 0.0
    )
    # The error is None if the run is infeasible, or beats the optimum by more than the tolerance.
    error = max(excess, 0.0) if excess >= -tolerance and not violation else None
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


def _rounded_counts(values: Floats | None, run_count: int) -> Any:
    """Return a count for each run: integers, or floats if any count is unknown (NaN)."""
    counts = np.full(run_count, np.nan) if values is None else np.round(values)
    return counts if np.isnan(counts).any() else counts.astype(np.int64)


def _longest_unsolved_run(runs: Runs) -> int | None:
    """Return the most evaluations that an unsolved run used, as a guess at the budget, or None.

    Solved runs (those with a loss of 0) may have stopped before the budget was spent.
    """
    spent = runs.evaluations[(runs.final_loss != 0) & ~np.isnan(runs.evaluations)]
    longest = int(spent.max(initial=0))
    return longest if longest > 0 else None


def _corrected_for_missing_traces(
    problem: StudyProblem,
    sample: Sample,
    runs: Runs,
    budget: int | None,
    curves: Floats | None,
    origin: Floats,
) -> Runs:
    """Return a copy of `runs` corrected for a file that has no traces.

    Losses are then known only at the file's checkpoints, or else at the end of the budget, and the
    area over the convergence curve (`aocc_sum`) is unknown. `curves` has each run's function values
    at the checkpoints, and `origin` has each run's optimum.
    """
    if curves is None:
        checkpoints = [budget] if budget else []
        losses = runs.final_loss[:, None] if budget else np.empty((runs.final_loss.size, 0))
    else:
        checkpoints = list(sample.checkpoints)
        losses = np.where(runs.feasible[:, None], loss_of(problem, curves, origin[:, None]), np.inf)
    to_targets = runs.evaluations_to_targets.copy()
    if _timed_targets(problem, sample):
        # A run that reached the last error target stopped there, so its total count applies.
        to_targets[:, -1] = np.where(np.isfinite(to_targets[:, -1]), runs.evaluations, np.inf)
    area = np.full(runs.final_loss.size, np.nan)
    counts = np.array(checkpoints, dtype=np.int64)
    return replace(
        runs,
        checkpoints=counts,
        checkpoint_losses=losses,
        evaluations_to_targets=to_targets,
        aocc_sum=area,
    )


def _timed_targets(problem: StudyProblem, sample: Sample) -> tuple[float, ...]:
    """Return the error targets for which the file shows at which evaluation runs reached them.

    Traces show that for all targets. The runs' total evaluations show it for the last target, if
    runs stopped there. Checkpoints do not, since a run may reach a target between two of them.
    """
    targets = coco_targets(problem)
    if sample.traces:
        return targets
    all_known = sample.evaluations is not None and not np.isnan(sample.evaluations).any()
    return targets[-1:] if all_known and targets[-1:] == (sample.target,) else ()


def _stopped_at_target(problem: StudyProblem, sample: Sample, runs: Runs, origin: Floats) -> bool:
    """Return whether successful runs stopped as soon as they reached the study's error target.

    Without traces or without such a target, return whether the file's target equals the study's.
    """
    if not sample.traces or problem.stop.error is None:
        return sample.target == problem.stop.error
    for run in np.flatnonzero(runs.success):
        counts, values = sample.traces[run].T
        reached = problem.sign * (values - origin[run]) <= problem.stop.error
        if counts[reached.argmax()] != runs.evaluations[run]:
            return False
    return True

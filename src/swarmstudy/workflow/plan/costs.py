"""Estimate how long trials will take, from the timings of similar trials.

The estimates serve the forecast of --dry-run and the time left that a run displays. A *job* runs
some trials in turn on one core. A *pair* is (algorithm label, problem label), and a *rate* is a
time in seconds per evaluation.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from statistics import fmean, median
from typing import NamedTuple

from swarmstudy.trial.kinds import kind_of
from swarmstudy.trial.own.fit_budget import parameter_to_fit
from swarmstudy.trial.settings import TrialSettings, name_of
from swarmstudy.trial.store import StoredTrial

TYPICAL_POPULATION = 50  # the evaluations per iteration that are assumed without a budget
# The seconds that a trial and a job need beyond the search, such as for files and processes.
TRIAL_OVERHEAD, JOB_OVERHEAD = 0.001, 0.02
PROCESS_OVERHEAD = 0.15  # replaces JOB_OVERHEAD if a job's code is not all built in
# The seconds per evaluation and dimension of compiled code, if nothing similar has been timed.
_COMPILED_RATE = 2e-8


class Timing(NamedTuple):
    """The measured cost of a finished trial, or of a short sample run."""

    subject: tuple[str, str, int]  # the algorithm's type, the function and its dimensions
    seconds: float
    evaluations: int
    iterations: int
    stop_reason: str  # "error" if it reached the error target, "returned" if it ended by itself


class Cost(NamedTuple):
    """The expected seconds and evaluations of one trial."""

    seconds: float
    evaluations: float


class Work(NamedTuple):
    """A number of trials with the same settings, which one job runs in turn."""

    algorithm: str
    problem: str
    settings: TrialSettings
    trial_count: int

    @property
    def pair(self) -> tuple[str, str]:
        """Return the labels of the algorithm and the problem."""
        return self.algorithm, self.problem

    @property
    def is_compiled(self) -> bool:
        """Return whether the algorithm and all the problem's code are built in, and so compiled."""
        return all(isinstance(code, str) for code in self.settings.codes)


def allowed_evaluations(settings: TrialSettings) -> int:
    """Return a trial's budget of evaluations, or else a guess from its iteration limit."""
    stop = settings.stop
    return stop.evaluations or (stop.iterations or 1) * TYPICAL_POPULATION


def timing_subject(settings: TrialSettings) -> tuple[str, str, int]:
    """Return the algorithm's type, the function's name and the number of dimensions.

    A timing applies only to settings that have the same three.
    """
    problem = settings.problem
    return name_of(settings.algorithm.type), name_of(problem.function), problem.dimensions


def timing_of(trial: StoredTrial) -> Timing | None:
    """Return the timing of a stored trial, or None if it has no best point or no evaluations."""
    if not (trial["best_x"] and trial["evaluations"]):
        return None
    subject = trial["type"], trial["function"], len(trial["best_x"])
    # The remaining fields have the same names as the stored trial's keys.
    return Timing(subject, *(trial[name] for name in Timing._fields[1:]))


def cost_from_timings(timings: Iterable[Timing | None], settings: TrialSettings) -> Cost | None:
    """Return the mean cost of the matching timings, scaled to the stop rules of `settings`.

    Return None if no timing has the same algorithm type, function and dimensions.
    """
    subject, stop, costs = timing_subject(settings), settings.stop, []
    # A parameter set to `fit_budget` makes the algorithm run longer when the budget is larger.
    is_fitted = parameter_to_fit(settings) is not None
    for timing in (each for each in timings if each and each.subject == subject):
        limits = (stop.evaluations, timing.evaluations), (stop.iterations, timing.iterations)
        scale = min(limit / max(used, 1) for limit, used in limits if limit)
        if timing.stop_reason == "error" or (timing.stop_reason == "returned" and not is_fitted):
            # The trial would have stopped at the same point with a larger budget.
            scale = min(scale, 1)
        costs.append((scale * timing.seconds, scale * timing.evaluations))
    return Cost(*map(fmean, zip(*costs, strict=True))) if costs else None


def estimate_missing_costs(
    work: Sequence[Work], known_costs: Mapping[tuple[str, str], Cost]
) -> dict[tuple[str, str], Cost] | None:
    """Return `known_costs` plus an estimate for each other pair in `work`.

    A pair's rate is estimated from the same algorithm's rates, or else those of similar algorithms,
    on the problems with the nearest number of dimensions. If the user wrote the function, the
    estimate is at least the lowest known rate on that problem, which is taken as the cost of the
    function alone. Return None if a pair has no timing to go by and its code is not all built in.
    """
    work_by_pair = {item.pair: item for item in work}
    # Each known (dimensions, rate) is listed under its algorithm's label and its `_speed_group`.
    rates: dict[str, list[tuple[int, float]]] = defaultdict(list)
    lowest_rates: dict[str, float] = {}  # by problem
    for pair, item in work_by_pair.items():
        if cost := known_costs.get(pair):
            rate = cost.seconds / max(cost.evaluations, 1)
            lowest_rates[item.problem] = min(rate, lowest_rates.get(item.problem, math.inf))
            for group in (item.algorithm, _speed_group(item)):
                rates[group].append((item.settings.problem.dimensions, rate))
    costs = dict(known_costs)
    for pair, item in work_by_pair.items():
        if pair in known_costs:
            continue
        dimensions = item.settings.problem.dimensions
        if similar_rates := rates[item.algorithm] or rates[_speed_group(item)]:
            nearest = min(
                (dims for dims, _ in similar_rates),
                key=lambda dims: abs(dims - dimensions),
            )
            # Python's time is mostly call overhead, so it grows more slowly with the dimensions.
            growth = (dimensions / nearest) ** (1 if item.is_compiled else 0.5)
            rate = growth * median(rate for dims, rate in similar_rates if dims == nearest)
        elif item.is_compiled:
            rate = _COMPILED_RATE * dimensions
        else:
            return None
        if not item.settings.problem.built_in:
            rate = max(rate, lowest_rates.get(item.problem, 0))
        evaluations = allowed_evaluations(item.settings)
        costs[pair] = Cost(rate * evaluations, evaluations)
    return costs


def _speed_group(work: Work) -> str:
    """Return a group name shared by algorithms of about the same speed, such as all in MATLAB.

    The name starts with a line break, so that it cannot equal an algorithm's label.
    """
    return f"\n{type(kind_of(work.settings.algorithm.type)).__name__} {work.is_compiled}"


def job_seconds(work: Work, cost: Cost) -> float:
    """Return the seconds that a job needs for this work (0 if none), given one trial's cost."""
    overhead = JOB_OVERHEAD if work.is_compiled else PROCESS_OVERHEAD
    return (
        overhead + work.trial_count * (cost.seconds + TRIAL_OVERHEAD) if work.trial_count else 0.0
    )


def seconds_on_cores(durations: Iterable[float], cores: int) -> float:
    """Return the wall time for jobs of these durations, if each takes the first free core."""
    end_times = [0.0] * cores
    for seconds in durations:
        heapq.heapreplace(end_times, end_times[0] + seconds)
    return max(end_times)

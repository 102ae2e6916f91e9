"""Estimate how long trials will take, for a dry run and for the time that is left of a run."""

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

TYPICAL_POPULATION = 50
# What a trial and a job take beyond the search, such as for files and processes.
SECONDS_FOR_A_TRIAL, SECONDS_FOR_A_JOB = 0.001, 0.02
SECONDS_FOR_A_PROCESS = 0.15  # of a job that runs code other than ours
# For one evaluation and coordinate, if nothing has been timed that is like the algorithm.
_COMPILED_SECONDS = 2e-8


class Timing(NamedTuple):
    """What a trial that has ended, or a short sample of one, says of its cost."""

    what: tuple[str, str, int]  # the algorithm's type, the function and its dimensions
    seconds: float
    evaluations: int
    iterations: int
    stop_reason: str


class Cost(NamedTuple):
    """What one trial is expected to take."""

    seconds: float
    evaluations: float


class Work(NamedTuple):
    """Some trials with the same settings, which one job runs in turn."""

    algorithm: str
    problem: str
    settings: TrialSettings
    trials: int

    @property
    def cell(self) -> tuple[str, str]:
        return self.algorithm, self.problem

    @property
    def is_compiled(self) -> bool:
        """Tell whether both the algorithm and the function are built in."""
        return all(isinstance(code, str) for code in self.settings.codes)


def allowed_evaluations(settings: TrialSettings) -> int:
    """Return a trial's budget, or a guess at it where only iterations are limited."""
    stop = settings.stop
    return stop.evaluations or (stop.iterations or 1) * TYPICAL_POPULATION


def what_runs(settings: TrialSettings) -> tuple[str, str, int]:
    """Return what a timing must be of, to tell anything about these settings."""
    problem = settings.problem
    return name_of(settings.algorithm.type), name_of(problem.function), problem.dimensions


def timing_of(trial: StoredTrial) -> Timing | None:
    """Return the timing of a stored trial, unless it failed or found nothing."""
    if not (trial["best_x"] and trial["evaluations"]):
        return None
    what = trial["type"], trial["function"], len(trial["best_x"])
    return Timing(what, *(trial[name] for name in Timing._fields[1:]))


def cost_by(timings: Iterable[Timing | None], settings: TrialSettings) -> Cost | None:
    """Return a trial's cost under these settings, from the timings that are of the same code."""
    what, stop, costs = what_runs(settings), settings.stop, []
    is_fitted = parameter_to_fit(settings) is not None
    for timing in (each for each in timings if each and each.what == what):
        limits = (stop.evaluations, timing.evaluations), (stop.iterations, timing.iterations)
        scale = min(limit / max(used, 1) for limit, used in limits if limit)
        if timing.stop_reason == "error" or (timing.stop_reason == "returned" and not is_fitted):
            scale = min(scale, 1)  # it would end as early again
        costs.append((scale * timing.seconds, scale * timing.evaluations))
    return Cost(*map(fmean, zip(*costs, strict=True))) if costs else None


def with_unknown_costs(
    work: Sequence[Work], known: Mapping[tuple[str, str], Cost]
) -> dict[tuple[str, str], Cost] | None:
    """Return a cost for each algorithm and problem, or None if too little is known.

    An algorithm takes about as long for an evaluation as on other problems, but on no problem
    less than the quickest algorithm does there, since that time goes to the function.
    """
    cells = {each.cell: each for each in work}
    rates: dict[str, list[tuple[int, float]]] = defaultdict(list)
    floors: dict[str, float] = {}
    for cell, each in cells.items():
        if cost := known.get(cell):
            rate = cost.seconds / max(cost.evaluations, 1)
            floors[each.problem] = min(rate, floors.get(each.problem, math.inf))
            for group in (each.algorithm, _group_of(each)):
                rates[group].append((each.settings.problem.dimensions, rate))
    costs = dict(known)
    for cell, each in ((cell, each) for cell, each in cells.items() if cell not in known):
        dimensions = each.settings.problem.dimensions
        if alike := rates[each.algorithm] or rates[_group_of(each)]:
            nearest = min((size for size, _ in alike), key=lambda size: abs(size - dimensions))
            # Plain Python spends most of its time on calls, whatever the arrays' lengths.
            growth = (dimensions / nearest) ** (1 if each.is_compiled else 0.5)
            rate = growth * median(rate for size, rate in alike if size == nearest)
        elif each.is_compiled:
            rate = _COMPILED_SECONDS * dimensions
        else:
            return None
        if not each.settings.problem.built_in:
            rate = max(rate, floors.get(each.problem, 0))
        evaluations = allowed_evaluations(each.settings)
        costs[cell] = Cost(rate * evaluations, evaluations)
    return costs


def _group_of(work: Work) -> str:
    """Return what algorithms of about the same speed share. No label has a line break."""
    return f"\n{type(kind_of(work.settings.algorithm.type)).__name__} {work.is_compiled}"


def seconds_of(work: Work, cost: Cost) -> float:
    """Return how long one job takes for this work."""
    start = SECONDS_FOR_A_JOB if work.is_compiled else SECONDS_FOR_A_PROCESS
    return start + work.trials * (cost.seconds + SECONDS_FOR_A_TRIAL) if work.trials else 0.0


def seconds_on_cores(jobs: Iterable[float], cores: int) -> float:
    """Return when the last of these jobs ends, if each in turn takes the first free core."""
    ends = [0.0] * cores
    for seconds in jobs:
        heapq.heapreplace(ends, ends[0] + seconds)
    return max(ends)

"""Estimate the cost of a run before it starts (`forecast`) and while it runs (`TimeLeft`).

Both use the timings of stored trials. Where there are none, `forecast` (for --dry-run) times short
sample runs, which it does not store, and `TimeLeft` uses the trials that have finished so far. A
*pack* is the trials of one job, and a *tuning* is a search for an algorithm's parameters. *Work* is
a number of trials with the same settings, and a *pair* is the labels of one algorithm and one
problem.
"""

import random
import time
from collections import defaultdict
from collections.abc import Container, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from swarmstudy.system.output import redirect_output
from swarmstudy.system.processes import CallError, supervise
from swarmstudy.trial.by_name.dummy_run import with_calling_convention
from swarmstudy.trial.own.fit_budget import with_provisional_count
from swarmstudy.trial.runner.run_search import run_search
from swarmstudy.trial.settings import Code, TrialSettings
from swarmstudy.workflow.jobs.trial_process import TrialFailedError, TrialProcess
from swarmstudy.workflow.plan.costs import (
    Cost,
    Timing,
    Work,
    allowed_evaluations,
    cost_from_timings,
    estimate_missing_costs,
    job_seconds,
    seconds_on_cores,
    timing_subject,
)
from swarmstudy.workflow.plan.dummy_runs import load_for_dummy_runs
from swarmstudy.workflow.plan.packs import Pack, priorities
from swarmstudy.workflow.plan.planner import Plan
from swarmstudy.workflow.plan.tunings import PlannedTuning

SECONDS_TO_SAMPLE = 8.0  # for all algorithms together, but each gets at least one sample
_USABLE_BUDGET = 500  # every algorithm should work with a budget of this many evaluations
_TIMEOUT = 20.0  # in seconds, for one sample run
# A sample run is long enough once it reaches both limits of any of these (seconds, evaluations).
_LONG_ENOUGH = ((0.03, 2000), (0.3, 200), (1.0, 1))

_Costs = dict[tuple[str, str], Cost]  # by pair


class Forecast(NamedTuple):
    """The expected cost of a run."""

    evaluations: float
    has_budgets: bool  # whether every trial has a budget, so that `evaluations` is an upper bound
    seconds: float | None  # wall time, or None if some code could not be timed
    core_seconds: float  # summed over all jobs; 0 if `seconds` is None
    is_sampled: bool  # whether any cost comes from a sample run
    failures: list[str]  # a line for each sample that failed


def forecast(
    plan: Plan, packs: Sequence[Pack], tunings: Sequence[PlannedTuning], cores: int, folder: Path
) -> Forecast:
    """Return the expected cost of running these packs and tunings on `cores` cores.

    Code without stored timings is sampled, with its temporary files in `folder`.
    """
    priority = priorities(packs)
    jobs = [list(_tuning_work(planned)) for planned in tunings]
    jobs += [[pack.as_work] for pack in sorted(packs, key=lambda pack: -priority[pack.name])]
    work, known_costs = [item for job in jobs for item in job], plan.stored_costs()
    known_costs |= _costs_from_same_code(
        plan, [item for item in work if item.pair not in known_costs]
    )
    sampled_costs, failures = _sample_costs(
        [item for item in work if item.pair not in known_costs], folder
    )
    costs = estimate_missing_costs(
        [*work, *_timed_work(plan, known_costs)], known_costs | sampled_costs
    )
    evaluations = 0.0
    for item in work:
        if costs and not item.settings.stop.evaluations:
            evaluations += item.trial_count * costs[item.pair].evaluations
        else:
            evaluations += item.trial_count * allowed_evaluations(item.settings)
    seconds = [sum(job_seconds(item, costs[item.pair]) for item in job) for job in jobs if costs]
    return Forecast(
        evaluations,
        has_budgets=all(item.settings.stop.evaluations for item in work),
        seconds=seconds_on_cores(seconds, cores) if costs else None,
        core_seconds=sum(seconds),
        is_sampled=bool(sampled_costs),
        failures=failures,
    )


class TimeLeft:
    """An estimator of the time that the unfinished trials of some packs will take."""

    def __init__(self, plan: Plan, packs: Sequence[Pack]) -> None:
        self._work, self._stored_costs = [pack.as_work for pack in packs], plan.stored_costs()
        self._work_with_timings = _timed_work(plan, self._stored_costs)

    def seconds(self, progress: Sequence[tuple[int, float]], cores: float) -> float | None:
        """Return the estimated seconds left, or None if some code has no timing yet.

        `progress` has, for each pack, the number of finished trials and the seconds that they took.
        `cores` is the mean number of cores that have been busy.
        """
        trial_counts = defaultdict[tuple[str, str], int](int)
        seconds_spent = defaultdict[tuple[str, str], float](float)
        for work, (trials, seconds) in zip(self._work, progress, strict=True):
            if trials:
                trial_counts[work.pair] += trials
                seconds_spent[work.pair] += seconds
        # An edit may have made an algorithm quicker or slower than in its stored trials, so scale
        # its stored costs by the ratio of actual to expected time so far.
        actual, expected = defaultdict[str, float](float), defaultdict[str, float](float)
        for pair in seconds_spent.keys() & self._stored_costs.keys():
            label, _ = pair
            actual[label] += seconds_spent[pair]
            expected[label] += trial_counts[pair] * self._stored_costs[pair].seconds
        slowdowns = {label: actual[label] / total for label, total in expected.items() if total}
        known_costs = {
            (label, problem): cost._replace(seconds=cost.seconds * slowdowns.get(label, 1))
            for (label, problem), cost in self._stored_costs.items()
        }
        for work in (work for work in self._work if work.pair in seconds_spent):
            mean_seconds = seconds_spent[work.pair] / trial_counts[work.pair]
            known_costs[work.pair] = Cost(mean_seconds, allowed_evaluations(work.settings))
        costs = estimate_missing_costs([*self._work, *self._work_with_timings], known_costs)
        if costs is None:
            return None
        job_seconds_left = [
            job_seconds(work._replace(trial_count=work.trial_count - trials), costs[work.pair])
            for work, (trials, _) in zip(self._work, progress, strict=True)
        ]
        return max(sum(job_seconds_left) / cores, *job_seconds_left)


def _costs_from_same_code(plan: Plan, work: Sequence[Work]) -> _Costs:
    """Return costs by pair, from stored trials of the same algorithm type, function and dimensions.

    Labels and budgets may differ, so this gives a cost to work that has no trials of its own, such
    as a tuning. Pairs without such trials are left out.
    """
    timings = defaultdict(list)
    for timing in filter(None, (summary.timing for summary in plan.summaries.values())):
        timings[timing.subject].append(timing)
    costs = {
        item.pair: cost_from_timings(timings[timing_subject(item.settings)], item.settings)
        for item in work
    }
    return {pair: cost for pair, cost in costs.items() if cost}


def _timed_work(plan: Plan, timed_pairs: Container[tuple[str, str]]) -> list[Work]:
    """Return the work of the plan's packs whose pair is among `timed_pairs`."""
    return [work for pack in plan.packs if (work := pack.as_work).pair in timed_pairs]


def _tuning_work(planned: PlannedTuning) -> Iterator[Work]:
    """Yield the work that is left of a tuning, divided evenly among its problems.

    Each problem gets a made-up label, so that it is not confused with a problem of the study.
    """
    problems = planned.tuning.problems
    is_forced = not planned.due  # a finished tuning runs only if it is forced
    runs = -(-planned.runs_left(is_forced) // len(problems))  # rounded up
    for number, problem in enumerate(problems):
        yield Work(planned.algorithm, f"{planned.name} {number}", problem.settings, runs)


def _sample_costs(work: Sequence[Work], folder: Path) -> tuple[_Costs, list[str]]:
    """Time short runs of the work, and return the costs by pair and a line for each failed run.

    Each algorithm type gets an equal part of `SECONDS_TO_SAMPLE`. Pairs that are not reached in
    that time get no cost, and nor do those of a type whose sampling raises `CallError`.
    """
    by_code: dict[Code, list[Work]] = defaultdict(list)
    distinct_work = list({item.pair: item for item in work}.values())
    random.Random(0).shuffle(distinct_work)  # so that a partial sample is representative
    # The user's functions go first, since their cost cannot be estimated from other problems.
    for item in sorted(distinct_work, key=lambda item: item.settings.problem.built_in is not None):
        by_code[item.settings.algorithm.type].append(item)
    costs, failures = _Costs(), []
    for code_work in by_code.values():
        seconds = SECONDS_TO_SAMPLE / len(by_code)
        with suppress(CallError):
            sampled_costs, failure = supervise(_sample_one_code, code_work, seconds, folder)
            costs |= sampled_costs
            failures += [failure] if failure else []
    return costs, failures


def _sample_one_code(work: list[Work], seconds: float, folder: Path) -> tuple[_Costs, str]:
    """Time the work of one algorithm type for about `seconds`, stopping at the first failure.

    Return the costs by pair, and a line that describes the failure or is empty.
    """
    log, costs, deadline = folder.absolute() / "sample.log", _Costs(), None
    load = partial(load_for_dummy_runs, work[0].settings.algorithm, folder.absolute())
    with_timeout = [replace(item.settings, timeout=_TIMEOUT) for item in work]
    with redirect_output(log), TrialProcess(load, with_timeout[0], log) as process:
        for item, settings in zip(work, with_timeout, strict=True):
            try:
                timing = process.call(settings, partial(_time_short_runs, settings))
            except TrialFailedError as error:
                return costs, f"{item.algorithm} on {item.problem}: {error.failure.one_line}"
            if cost := cost_from_timings([timing], settings):
                costs[item.pair] = cost
            # The clock starts after the first sample, which may include compilation.
            deadline = deadline or time.monotonic() + seconds
            if time.monotonic() > deadline:
                break
    return costs, ""


def _time_short_runs(settings: TrialSettings, _: None) -> Timing:
    """Run the search with growing budgets, and return the first reliable timing.

    That is the timing of a run that is long enough, has the full budget, or stops by itself. The
    second argument is passed by `TrialProcess.call`, and is not needed.
    """
    resolved, budget, evaluations = (
        with_calling_convention(settings),
        allowed_evaluations(settings),
        1,
    )
    subject = timing_subject(settings)
    while True:
        start_time, is_tiny = time.monotonic(), evaluations < min(_USABLE_BUDGET, budget)
        try:
            finished = run_search(_with_budget(resolved, evaluations), seed=0)
        except Exception:
            if not is_tiny:  # code may fail for a budget that is smaller than its population
                raise
        else:
            state, reason = finished.host.state, finished.host.stop_reason
            seconds = finished.seconds
            # Code that is told its budget may return before using it all. If the budget was tiny or
            # over half used, assume that the budget is what stopped it.
            if reason == "returned" and (is_tiny or 2 * state.evaluations > evaluations):
                reason = "evaluations"
            # The first run, of one evaluation, does not count, since imports may have slowed it.
            is_long = evaluations > 1 and any(
                seconds >= s and evaluations >= n for s, n in _LONG_ENOUGH
            )
            if is_long or evaluations >= budget or reason != "evaluations":
                return Timing(subject, seconds, max(state.evaluations, 1), state.iterations, reason)
        # Aim for a next run of 0.35 s, with 2 to 30 times the budget.
        growth = min(max(0.35 / max(time.monotonic() - start_time, 1e-6), 2), 30)
        evaluations = min(round(evaluations * growth), budget)


def _with_budget(settings: TrialSettings, evaluations: int) -> TrialSettings:
    """Return the settings with a budget of `evaluations`.

    A parameter set to `fit_budget` (an iteration count that is to match the budget) simply gets a
    value large enough to use up the budget, since fitting it would take longer than the run.
    """
    settings = with_provisional_count(settings, max(evaluations, 100))
    return replace(settings, stop=replace(settings.stop, evaluations=evaluations))

"""The cost of a run, before it starts and as it goes.

Both go by the stored trials' timings. Where there are none, a dry run takes short samples, which
it does not store, and a run learns from the trials that it finishes.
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

from swarmstudy.system.output import output_to
from swarmstudy.system.processes import CallError, supervise
from swarmstudy.trial.by_name.rehearsal import as_called
from swarmstudy.trial.own.fit_budget import with_any_count
from swarmstudy.trial.runner.run_search import run_search
from swarmstudy.trial.settings import Code, TrialSettings
from swarmstudy.workflow.jobs.trial_process import TrialFailedError, TrialProcess
from swarmstudy.workflow.plan.costs import (
    Cost,
    Timing,
    Work,
    allowed_evaluations,
    cost_by,
    seconds_of,
    seconds_on_cores,
    what_runs,
    with_unknown_costs,
)
from swarmstudy.workflow.plan.packs import Pack, priorities
from swarmstudy.workflow.plan.planner import Plan
from swarmstudy.workflow.plan.rehearsals import load_for_trying
from swarmstudy.workflow.plan.tunings import PlannedTuning

SECONDS_TO_SAMPLE = 8.0  # for all algorithms together, but each gets at least one sample
_USABLE_BUDGET = 500  # any algorithm should run with so many evaluations
_TIMEOUT = 20.0  # for one short run
# A sample is long enough once it takes so many seconds with so many evaluations.
_ENOUGH = ((0.03, 2000), (0.3, 200), (1.0, 1))

_Costs = dict[tuple[str, str], Cost]


class Forecast(NamedTuple):
    evaluations: float
    has_budgets: bool  # all trials have one, so they cannot make more evaluations
    seconds: float | None  # on the cores; None if some code could not be timed
    core_seconds: float
    is_sampled: bool
    failures: list[str]  # a line for each sample that failed


def forecast(
    plan: Plan, packs: Sequence[Pack], tunings: Sequence[PlannedTuning], cores: int, folder: Path
) -> Forecast:
    """Return the cost of these jobs. The samples keep their files in the folder."""
    order = priorities(packs)
    jobs = [list(_work_of(planned)) for planned in tunings]
    jobs += [[pack.as_work] for pack in sorted(packs, key=lambda pack: -order[pack.name])]
    work, known = [each for job in jobs for each in job], plan.stored_costs()
    known |= _costs_from_other_places(plan, [each for each in work if each.cell not in known])
    sampled, failures = _sample([each for each in work if each.cell not in known], folder)
    costs = with_unknown_costs([*work, *_timed_work(plan, known)], known | sampled)
    evaluations = 0.0
    for each in work:
        if costs and not each.settings.stop.evaluations:
            evaluations += each.trials * costs[each.cell].evaluations
        else:
            evaluations += each.trials * allowed_evaluations(each.settings)
    seconds = [sum(seconds_of(each, costs[each.cell]) for each in job) for job in jobs if costs]
    return Forecast(
        evaluations,
        has_budgets=all(each.settings.stop.evaluations for each in work),
        seconds=seconds_on_cores(seconds, cores) if costs else None,
        core_seconds=sum(seconds),
        is_sampled=bool(sampled),
        failures=failures,
    )


class TimeLeft:
    """Estimates how long the rest of these packs will take."""

    def __init__(self, plan: Plan, packs: Sequence[Pack]) -> None:
        self._work, self._stored = [pack.as_work for pack in packs], plan.stored_costs()
        self._timed = _timed_work(plan, self._stored)

    def seconds(self, finished: Sequence[tuple[int, float]], cores: float) -> float | None:
        """Take each pack's finished trials with their seconds, and how many cores were busy."""
        spent: dict[tuple[str, str], list[float]] = defaultdict(lambda: [0, 0])
        for work, (trials, seconds) in zip(self._work, finished, strict=True):
            if trials:
                spent[work.cell][0] += trials
                spent[work.cell][1] += seconds
        # An edit may have made an algorithm quicker or slower than its stored trials were.
        took, expected = defaultdict[str, float](float), defaultdict[str, float](float)
        for cell in spent.keys() & self._stored.keys():
            took[cell[0]] += spent[cell][1]
            expected[cell[0]] += spent[cell][0] * self._stored[cell].seconds
        factors = {label: took[label] / each for label, each in expected.items() if each}
        known = {
            cell: cost._replace(seconds=cost.seconds * factors.get(cell[0], 1))
            for cell, cost in self._stored.items()
        }
        for work in (work for work in self._work if work.cell in spent):
            count, seconds = spent[work.cell]
            known[work.cell] = Cost(seconds / count, allowed_evaluations(work.settings))
        if (costs := with_unknown_costs([*self._work, *self._timed], known)) is None:
            return None
        left = [
            seconds_of(work._replace(trials=work.trials - trials), costs[work.cell])
            for work, (trials, _) in zip(self._work, finished, strict=True)
        ]
        return max(sum(left) / cores, *left)


def _costs_from_other_places(plan: Plan, work: Sequence[Work]) -> _Costs:
    """Return costs from the same code's trials under any label or budget, as for a tuning."""
    timings = defaultdict(list)
    for timing in filter(None, (found.timing for found in plan.found.values())):
        timings[timing.what].append(timing)
    costs = {each.cell: cost_by(timings[what_runs(each.settings)], each.settings) for each in work}
    return {cell: cost for cell, cost in costs.items() if cost}


def _timed_work(plan: Plan, known: Container[tuple[str, str]]) -> list[Work]:
    return [work for pack in plan.packs if (work := pack.as_work).cell in known]


def _work_of(planned: PlannedTuning) -> Iterator[Work]:
    problems = planned.tuning.problems
    runs = -(-planned.runs_left(not planned.due) // len(problems))
    for number, problem in enumerate(problems):
        yield Work(planned.algorithm, f"{planned.name} {number}", problem.settings, runs)


def _sample(work: Sequence[Work], folder: Path) -> tuple[_Costs, list[str]]:
    by_code: dict[Code, list[Work]] = defaultdict(list)
    cells = list({each.cell: each for each in work}.values())
    random.Random(0).shuffle(cells)
    # The user's functions go first, since nothing else tells what they cost.
    for each in sorted(cells, key=lambda each: each.settings.problem.built_in is not None):
        by_code[each.settings.algorithm.type].append(each)
    costs, failures = _Costs(), []
    for own in by_code.values():
        seconds = SECONDS_TO_SAMPLE / len(by_code)
        with suppress(CallError):
            found, failure = supervise(_sample_one_code, own, seconds, folder)
            costs |= found
            failures += [failure] if failure else []
    return costs, failures


def _sample_one_code(work: list[Work], seconds: float, folder: Path) -> tuple[_Costs, str]:
    """Return the costs of as much of the work as there is time for, and a line on any failure."""
    log, costs, ends = folder.absolute() / "sample.log", _Costs(), None
    load = partial(load_for_trying, work[0].settings.algorithm, folder.absolute())
    limited = [replace(each.settings, timeout=_TIMEOUT) for each in work]
    with output_to(log), TrialProcess(load, limited[0], log) as process:
        for each, settings in zip(work, limited, strict=True):
            try:
                timing = process.call(settings, partial(_time_short_runs, settings))
            except TrialFailedError as error:
                return costs, f"{each.algorithm} on {each.problem}: {error.failure.one_line}"
            if cost := cost_by([timing], settings):
                costs[each.cell] = cost
            ends = ends or time.monotonic() + seconds  # the first may have had to compile
            if time.monotonic() > ends:
                break
    return costs, ""


def _time_short_runs(settings: TrialSettings, _: None) -> Timing:
    """Return the timing of ever longer runs, once one is long enough."""
    called, budget, evaluations = as_called(settings), allowed_evaluations(settings), 1
    what = what_runs(settings)
    while True:
        began, is_tiny = time.monotonic(), evaluations < min(_USABLE_BUDGET, budget)
        try:
            finished = run_search(_shortened(called, evaluations), 0)
        except Exception:
            if not is_tiny:  # code may fail for a budget that is smaller than its population
                raise
        else:
            state, seconds, reason = (
                finished.host.state,
                finished.seconds,
                finished.host.stop_reason,
            )
            # Code that plans by its budget returns just before that is spent.
            if reason == "returned" and (is_tiny or 2 * state.evaluations > evaluations):
                reason = "evaluations"
            # The very first run may be slow for its imports.
            is_long = evaluations > 1 and any(seconds >= s and evaluations >= n for s, n in _ENOUGH)
            if is_long or evaluations >= budget or reason != "evaluations":
                return Timing(what, seconds, max(state.evaluations, 1), state.iterations, reason)
        growth = min(max(0.35 / max(time.monotonic() - began, 1e-6), 2), 30)
        evaluations = min(round(evaluations * growth), budget)


def _shortened(settings: TrialSettings, evaluations: int) -> TrialSettings:
    """Return the settings with this budget. To fit a count to it would take longer than the run."""
    settings = with_any_count(settings, max(evaluations, 100))
    return replace(settings, stop=replace(settings.stop, evaluations=evaluations))

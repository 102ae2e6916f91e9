"""What a run says about its plan."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path

from tabulate import tabulate

from swarmstudy.study.contestant import PROBLEMS_TO_SHOW
from swarmstudy.study.model import Study
from swarmstudy.text.wording import FEW_NAMES, MOST_NAMES_SHOWN, count, listed
from swarmstudy.workflow.console.speech import clock
from swarmstudy.workflow.plan.forecast import Forecast
from swarmstudy.workflow.plan.packs import Pack
from swarmstudy.workflow.plan.planner import Plan

_ALGORITHMS_SHOWN = 12  # so that a dry run fits a screen
_SECONDS_TO_START, _SECONDS_FOR_TABLES, _SECONDS_FOR_A_FIGURE = 2.0, 2.0, 0.4
_STEPS = {"test": "tables", "draw": "figures", "publish": "report", "export": "exports"}


def announcement(plan: Plan, packs: Sequence[Pack]) -> Iterator[str]:
    """`packs` are those that are going to run."""
    trials = sum(len(pack.trials) for pack in packs)
    jobs = f", in {count(len(packs), 'job')}" if packs else ""
    if plan.study.algorithms_to_run:
        yield f"{plan.study.name}: {trials:,} of {len(plan.trials):,} trials to run{jobs}."
    else:
        yield f"{plan.study.name}: all results are imported, so there are no trials to run."
    yield from _imports(plan)
    paths = {path for pack in packs for path in pack.paths}
    if equal := len(paths) - trials:
        yield f"They also stand for {count(equal, 'trial')} of entries that equal others."
    for (release, reason, _), all_places in plan.corrected.items():
        if places := [place for place in all_places if place.path in paths]:
            algorithms = listed((place.algorithm for place in places), FEW_NAMES)
            problems = listed((place.problem_at_budget for place in places), FEW_NAMES)
            yield (
                f"Release {release} got {count(len(places), 'trial')} wrong, which will be "
                f"computed again ({algorithms} on {problems}): {reason}."
            )
    if lacking := len(paths & plan.lacking_shares):
        yield (
            f"{count(lacking, 'stored trial')} will be computed again, to record the results at "
            "the shares of `comparison.at`."
        )
    notices = (notice for each in plan.study.each_budget for notice in each.notices)
    yield from (f"Notice: {notice}" for notice in dict.fromkeys(notices))


def by_algorithm(plan: Plan, packs: Sequence[Pack]) -> str:
    """For a dry run: a table of what `packs` would compute."""
    total = Counter(p.algorithm for pack in plan.packs for t in pack.trials for p in t.places)
    problems = defaultdict(list)  # once for each trial
    for place in (place for pack in packs for trial in pack.trials for place in trial.places):
        problems[place.algorithm].append(place.problem_at_budget)
    labels = [algorithm.label for algorithm in plan.study.algorithms_to_run]
    due = [label for label in labels if label in problems]
    every = plan.study.problems + plan.study.moved_problems

    def row(name: str, members: list[str]) -> list[str]:
        own = [problem for label in members for problem in problems[label]]
        is_all = len(every) > 1 and len(set(own)) == len(every) * len(plan.study.each_budget)
        where = f"all {len(every):,}" if is_all else listed(own, 2)
        return [name, f"{len(own):,} of {sum(total[label] for label in members):,}", where]

    named = due if len(due) <= _ALGORITHMS_SHOWN else due[: _ALGORITHMS_SHOWN - 1]
    rows = [row(label, [label]) for label in named]
    if rest := due[len(named) :]:
        rows.append(row(f"{len(rest):,} more", rest))
    heading, sides = ["Algorithm", "Trials to run", "Problems"], ["left", "right", "left"]
    table = tabulate(rows, heading, colalign=sides, disable_numparse=True)
    current = listed((label for label in labels if label not in due), FEW_NAMES)
    return f"{table}\nUp to date: {current}." if current else table


def cost(expected: Forecast, cores: int, figures: int) -> str:
    """Return what a dry run says of the evaluations and the time, with that for these figures."""
    how_many = "at most" if expected.has_budgets else "about"
    evaluations = f"That is {how_many} {count(round(expected.evaluations), 'evaluation')}"
    if expected.seconds is None:
        return f"{evaluations}. Their time is unknown, for lack of a sample."
    results = (
        _SECONDS_FOR_TABLES + figures * _SECONDS_FOR_A_FIGURE / min(cores, 4) if figures else 0
    )
    seconds = _SECONDS_TO_START + expected.seconds + results
    basis = "a short sample" if expected.is_sampled else "stored timings"
    hours = expected.core_seconds / 3600
    in_all = f" The trials need {hours:,.1f} core-hours." if hours >= 1 else ""
    return (
        f"{evaluations}. By {basis}, the run takes about {clock(seconds)} on "
        f"{count(cores, 'core')} of this machine.{in_all}"
    )


def end_of_dry_run(rules: Collection[str]) -> str:
    if not rules:
        return "Nothing to be done."
    made = listed(what for rule, what in _STEPS.items() if rule in rules)
    results = f"The {made} would be brought up to date. " if made else ""
    return f"{results}Nothing was run; --verbose lists each job."


def _imports(plan: Plan) -> Iterator[str]:
    for account, contestants in plan.study.imports_by_account.items():
        yield f"Read for {listed(each.label for each in contestants)}: {account}"


def imports_as_understood(study: Study) -> Iterator[str]:
    """For a dry run: the first results of the first contestants, on their first problems."""
    if contestants := study.algorithms_from_elsewhere:
        yield "The first results, as they were understood:"
    for algorithm in contestants[:MOST_NAMES_SHOWN]:
        for problem in study.problems[:PROBLEMS_TO_SHOW]:
            yield f"  {algorithm.label} on {problem.label}: {algorithm.as_understood_on(problem)}"


def tunings(to_run: Mapping[str, int]) -> Iterator[str]:
    """`to_run` has the runs that are left of each algorithm's tuning."""
    if to_run:
        runs = count(sum(to_run.values()), "run")
        yield f"First come {runs} to tune {listed(to_run, FEW_NAMES)}."


def wrong_tunings(plan: Plan) -> Iterator[str]:
    for planned, (release, reason, _), _ in plan.wrong_tunings:
        yield (
            f"Release {release} got the tuning of {planned.algorithm} wrong, which will be done "
            f"again, with its trials: {reason}."
        )


def changed_data(names: Sequence[str]) -> Iterator[str]:
    if names:
        yield f"Data that is new, changed or gone since the last run: {listed(names, FEW_NAMES)}."


def changed_results(paths: Sequence[str]) -> Iterator[str]:
    if paths:
        yield f"The results are made again, as these files changed: {listed(paths, FEW_NAMES)}."


def copies(plan: Plan) -> str:
    return f"{count(len(plan.copies), 'trial')} taken from equal ones that are stored already."


def retired(trials: int, folder: Path) -> str:
    return (
        f"Moved to {folder}: {count(trials, 'stored trial')} of seeds or labels that the study "
        "does not have now. --forceall did not renew them, so they will not be used again."
    )

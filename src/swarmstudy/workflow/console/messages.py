"""What a run says about its plan."""

from collections.abc import Iterator, Mapping, Sequence

from swarmstudy.study.model import Study
from swarmstudy.text.wording import FEW_NAMES, MOST_NAMES_SHOWN, count, listed
from swarmstudy.workflow.plan.packs import Pack
from swarmstudy.workflow.plan.planner import Plan

_PROBLEMS_SHOWN = 2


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
            problems = listed((place.problem for place in places), FEW_NAMES)
            yield (
                f"Release {release} got {count(len(places), 'trial')} wrong, which will be "
                f"computed again ({algorithms} on {problems}): {reason}."
            )
    yield from (f"Notice: {notice}" for notice in plan.study.notices)


def _imports(plan: Plan) -> Iterator[str]:
    accounts: dict[str, list[str]] = {}
    for algorithm in plan.study.algorithms_from_elsewhere:
        accounts.setdefault(algorithm.account, []).append(algorithm.label)
    yield from (f"Read for {listed(labels)}: {account}" for account, labels in accounts.items())


def imports_as_understood(study: Study) -> Iterator[str]:
    """For a dry run: the first results of the first contestants, on their first problems."""
    if contestants := study.algorithms_from_elsewhere:
        yield "The first results, as they were understood:"
    for algorithm in contestants[:MOST_NAMES_SHOWN]:
        for problem in study.problems[:_PROBLEMS_SHOWN]:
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


def copies(plan: Plan) -> str:
    return f"{count(len(plan.copies), 'trial')} taken from equal ones that are stored already."

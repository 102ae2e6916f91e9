"""Read and check the two ways in which a study file compares algorithms at several budgets.

`stop` may list several budgets, each of which gets its own runs. `comparison.at` lists shares
(fractions) of one budget, at which the same runs are compared. Errors are added to `faults`.
"""

from collections.abc import Sequence
from decimal import ROUND_CEILING, Context
from typing import Any

from swarmstudy.importing.contestant import ImportedRuns
from swarmstudy.study.model import Study
from swarmstudy.study.stages import evaluations_at_share
from swarmstudy.study_file import schema
from swarmstudy.study_file.schema import parse_section
from swarmstudy.text import limits
from swarmstudy.text.faults import Faults
from swarmstudy.text.wording import MAX_NAMES, format_count, join_names

_MAX_SHARES_SHOWN = 16  # the most shares that a message lists; CEC 2022 records this many


def listed_budgets(top: schema.StudySection, faults: Faults) -> tuple[str, list[int]] | None:
    """Return the key of `stop` that lists budgets, and the sorted budgets, or None if no key does.

    `top` is the top level of the study file. An invalid list is reported and replaced by one
    arbitrary budget, so that the rest of the file can still be checked.
    """
    stop: dict[str, Any] = top.stop or {}
    budget_keys = schema.ListedBudgetsSection.model_fields
    lists = {
        key: value for key, value in stop.items() if key in budget_keys and isinstance(value, list)
    }
    if not lists:
        return None
    key, *other_keys = lists
    budgets = (
        getattr(parse_section(schema.ListedBudgetsSection, lists, ("stop",), faults), key) or []
    )
    if other_keys:
        faults.add(
            ("stop", other_keys[0]),
            f"found a list under {key} too; allowed: a list under only one stop rule",
        )
    if isinstance(top, schema.ImportsOnlySection):
        faults.add(
            ("stop", key),
            "each budget needs runs of its own, but all results of this study are imported. To "
            "compare those part of the way through, use `comparison: {at: [0.1, 0.5]}`",
        )
    if len(budgets) > limits.BUDGETS:
        faults.add(("stop", key), f"found {len(budgets)} budgets; the limit is {limits.BUDGETS}")
    return key, sorted(budgets) or [limits.BUDGET // limits.DIMENSIONS]


def fixed_budget_notices(studies: Sequence[Study]) -> list[str]:
    """Return a list of one warning if a problem's stop rules are the same at two budgets, or [].

    That happens when another stop rule overrides the listed budgets. `studies` has one study for
    each listed budget.
    """
    labels = [
        problems[0].label
        for problems in zip(*(study.problems for study in studies), strict=True)
        if len({problem.stop for problem in problems}) < len(studies)
    ]
    if not labels:
        return []
    return [
        f"Another stop rule overrides the listed budgets on {join_names(labels, MAX_NAMES)}, so "
        "the same runs count at several of them."
    ]


def check_shares(study: Study, faults: Faults) -> None:
    """Report an error unless every algorithm has exact results at each share in `comparison.at`.

    Also report any problem that is to be run with an iteration limit, since a share must be of
    evaluations. Do nothing if `faults` already has errors.
    """
    where = ("comparison", "at")
    if not study.comparison.at or faults:
        return
    stops = {problem.label: problem.stop for problem in study.problems if study.algorithms_to_run}
    if on_iterations := [label for label, stop in stops.items() if stop.iterations is not None]:
        names = join_names(on_iterations, MAX_NAMES)
        faults.add(
            where, f"needs a budget of evaluations alone, but {names} may stop on iterations"
        )
    for algorithm in study.algorithms:
        if isinstance(algorithm, ImportedRuns):
            _check_imported(algorithm, study, faults)


def _check_imported(contestant: ImportedRuns, study: Study, faults: Faults) -> None:
    """Report each share of the budget at which imported runs have no exact result."""
    for problem in study.problems:
        sample = contestant.samples[problem.label]
        budget, exact_counts = sample.full_budget, sample.exact_counts(problem.settings.constrained)
        for share in study.comparison.at:
            if share == 1 or (budget and evaluations_at_share(budget, share) in exact_counts):
                continue
            available = join_names(
                (_shortest_share(evaluations, budget) for evaluations in exact_counts if budget),
                _MAX_SHARES_SHOWN,
            )
            when = (
                f", after {format_count(evaluations_at_share(budget, share), 'evaluation')}"
                if budget
                else ""
            )
            faults.add(
                ("comparison", "at"),
                f"{sample.file} does not give the exact results of {contestant.label} on "
                f"{problem.label} at {share:g} of the budget{when}. "
                + (f"It has them at {available}" if available else "It has them only at the end"),
            )


def _shortest_share(evaluations: int, budget: int) -> str:
    """Return, as text, the shortest decimal fraction of `budget` that gives `evaluations`."""
    # Round up, because `evaluations_at_share` rounds down.
    shares = (
        float(Context(digits, ROUND_CEILING).divide(evaluations, budget)) for digits in range(1, 17)
    )
    exact = next(share for share in shares if evaluations_at_share(budget, share) == evaluations)
    return f"{exact:.16g}"

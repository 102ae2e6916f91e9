"""What the answer says of other budgets than the largest, and of shares of the budget."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from swarmstudy.analysis.findings import Caution, Findings
from swarmstudy.report.answer.verdicts import ranking_verdict
from swarmstudy.report.duels import leaders
from swarmstudy.report.phrases import budget_text, budget_unit, stage_suffix
from swarmstudy.report.tables import stages
from swarmstudy.report.tables.model import Table
from swarmstudy.study.model import Study, outside_sizes, sizes_of
from swarmstudy.study.stages import Stage
from swarmstudy.text.wording import FEW_NAMES, listed

_ColumnsOfSize = Callable[[int | None], stages.Columns]


def other_stages(study: Study, findings: Findings) -> Iterator[tuple[str, list[Table]]]:
    """Yield whether the winner changes, and each size's table, for the budgets and the shares."""
    if len(study.budgets) > 1:
        columns_of = partial(stages.by_budget, study, findings)
        sentence = _first_ranks(study, columns_of, "with the budget", "at", budget_unit(study))
        yield sentence, _tables(study, columns_of, stages.budgets, "At")
    if set(study.comparison.at) - {1}:
        columns_of = partial(stages.by_share, study, findings)
        sentence = _first_ranks(study, columns_of, "along the runs", "after", "of the budget")
        yield sentence, _tables(study, columns_of, stages.shares, "After", stage_suffix(study))


def _first_ranks(
    study: Study, columns_of: _ColumnsOfSize, along: str, preposition: str, unit: str
) -> str:
    """Return whether the first rank changes: from whom to whom or, with several sizes, where."""
    pooled = columns_of(None)
    if sizes_of(study):
        sizes = [f"{size}-D" for size in sizes_of(study) if len(_stages_won(columns_of(size))) > 1]
        others = [
            study.names.problem(problem.label)
            for place, problem in outside_sizes(study).items()
            if len({_best_on(*found, place) for found in pooled.values()}) > 1
        ]
        places = {"in": listed(sizes), "on": listed(others, FEW_NAMES)}
        if where := ", and ".join(f"{word} {names}" for word, names in places.items() if names):
            return f"The first rank changes {along} {where}."
    elif len(won := _stages_won(pooled)) > 1:
        each = "; ".join(f"{who} {preposition} {listed(at)}" for who, at in won.items())
        return f"The first rank changes {along}: {each} {unit}."
    return f"The first rank does not change {along}."


def _best_on(study: Study, findings: Findings, place: int) -> frozenset[str]:
    ranks = findings.ranks[place]
    ranked = zip(study.algorithms, ranks, strict=True)
    return frozenset(algorithm.label for algorithm, rank in ranked if rank == ranks.min())


def _stages_won(columns: stages.Columns) -> dict[str, list[str]]:
    """Return the headings of the stages, by who ranks first there."""
    headings: dict[str, list[str]] = {}
    for heading, (study, findings) in columns.items():
        first = sorted(map(study.names.algorithm, leaders(findings)))
        who = listed(first, FEW_NAMES) if len(first) < len(study.algorithms) else "a tie of all"
        headings.setdefault(who, []).append(heading)
    return headings


def _tables(
    study: Study,
    columns_of: _ColumnsOfSize,
    table_of: Callable[[stages.Columns], Table],
    preposition: str,
    suffix: str = "",
) -> list[Table]:
    """Return each size's table, with a sentence on each stage that the headline does not cover."""
    tables = []
    for size in sizes_of(study) or (None,):
        columns = columns_of(size)
        table, (*others, _) = table_of(columns), columns.items()
        caption = table.caption + (f" in {size}-D" if size else "") + suffix
        remarks = [f"{preposition} {at}: {ranking_verdict(*found)}" for at, found in others]
        tables.append(replace(table, caption=caption, remarks=remarks))
    return tables


def all_cautions(study: Study, findings: Findings) -> list[Caution]:
    """Return the cautions of all budgets. One that does not hold at all of them says where."""
    budgets: dict[Caution, list[Study]] = {}
    for each in reversed(study.each_budget):
        for caution in findings.at(study, Stage(each.budget)).cautions:
            budgets.setdefault(caution, []).insert(0, each)
    cautions = []
    for caution, where in budgets.items():
        at = f"With {budget_text(*where)}: " if len(where) < len(study.each_budget) else ""
        cautions.append(caution._replace(fact=at + caution.fact))
    return cautions

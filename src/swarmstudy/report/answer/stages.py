"""What the answer says of other budgets than the largest, and of shares of the budget."""

from collections.abc import Iterator
from dataclasses import replace

from swarmstudy.analysis.findings import Caution, Findings
from swarmstudy.report.answer.verdicts import ranking_verdict
from swarmstudy.report.duels import leaders
from swarmstudy.report.phrases import budget_text, stage_suffix
from swarmstudy.report.tables import stages
from swarmstudy.report.tables.model import Table
from swarmstudy.study.model import Study, sizes_of
from swarmstudy.study.stages import Stage
from swarmstudy.text.wording import FEW_NAMES, listed


def other_stages(study: Study, findings: Findings) -> Iterator[tuple[str, Table]]:
    """Yield whether the winner changes and a table, for the budgets and the shares of each size."""
    for size in sizes_of(study) or (None,):
        where = f" in {size}-D" if size else ""
        if len(study.budgets) > 1:
            columns = stages.by_budget(study, findings, size)
            unit = " per dimension" if study.budget_is_per_dimension else ""
            sentence = _first_ranks(columns, where, "with the budget", "at", f" evaluations{unit}")
            yield sentence, _with_verdicts(stages.budgets(columns), columns, where, "At")
        if set(study.comparison.at) - {1}:
            columns = stages.by_share(study, findings, size)
            sentence = _first_ranks(columns, where, "along the runs", "after", " of the budget")
            suffix = where + stage_suffix(study)
            yield sentence, _with_verdicts(stages.shares(columns), columns, suffix, "After")


def _first_ranks(
    columns: stages.Columns, where: str, along: str, preposition: str, unit: str
) -> str:
    headings: dict[str, list[str]] = {}
    for heading, (study, findings) in columns.items():
        first = sorted(map(study.names.algorithm, leaders(findings)))
        who = listed(first, FEW_NAMES) if len(first) < len(study.algorithms) else "a tie of all"
        headings.setdefault(who, []).append(heading)
    if len(headings) == 1:
        return f"The first rank{where} does not change {along}."
    each = "; ".join(f"{who} {preposition} {listed(at)}" for who, at in headings.items())
    return f"The first rank{where} changes {along}: {each}{unit}."


def _with_verdicts(table: Table, columns: stages.Columns, suffix: str, preposition: str) -> Table:
    """Return the table with a sentence on each stage but the last, which the headline covers."""
    *others, _ = columns.items()
    remarks = [f"{preposition} {heading}: {ranking_verdict(*found)}" for heading, found in others]
    return replace(table, caption=table.caption + suffix, remarks=remarks)


def all_cautions(study: Study, findings: Findings) -> list[Caution]:
    """Return the cautions of all budgets. One that does not hold at all of them says where."""
    budgets: dict[Caution, list[Study]] = {}
    for each in reversed(study.each_budget):
        for caution in findings.at(study, Stage(each.budget)).cautions:
            budgets.setdefault(caution, []).insert(0, each)
    cautions = []
    for caution, where in budgets.items():
        at = listed([*(f"{each.budget:,}" for each in where[:-1]), budget_text(where[-1])])
        is_everywhere = len(where) == len(study.each_budget)
        cautions.append(
            caution if is_everywhere else caution._replace(fact=f"With {at}: {caution.fact}")
        )
    return cautions

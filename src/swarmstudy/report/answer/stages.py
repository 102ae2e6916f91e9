"""What the answer says of other budgets than the largest, and of shares of the budget."""

from collections.abc import Iterator, Mapping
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


def other_stages(study: Study, findings: Findings) -> Iterator[tuple[str, list[Table]]]:
    """Yield whether the winner changes, and each size's table, for the budgets and the shares."""
    sizes = {size: f" in {size}-D" if size else "" for size in sizes_of(study) or (None,)}
    if len(study.budgets) > 1:
        found = {where: stages.by_budget(study, findings, size) for size, where in sizes.items()}
        unit = " evaluations per dimension" if study.budget_is_per_dimension else " evaluations"
        tables = [_with_verdicts(stages.budgets(c), c, where, "At") for where, c in found.items()]
        yield _first_ranks(found, "with the budget", "at", unit), tables
    if set(study.comparison.at) - {1}:
        found = {where: stages.by_share(study, findings, size) for size, where in sizes.items()}
        tables = [
            _with_verdicts(stages.shares(columns), columns, where + stage_suffix(study), "After")
            for where, columns in found.items()
        ]
        yield _first_ranks(found, "along the runs", "after", " of the budget"), tables


def _first_ranks(
    by_size: Mapping[str, stages.Columns], along: str, preposition: str, unit: str
) -> str:
    """Return whether the first rank changes and, if there is only one size, from whom to whom."""
    changing = {where: won for where, c in by_size.items() if len(won := _stages_won(c)) > 1}
    if not changing:
        return f"The first rank does not change {along}."
    if len(by_size) > 1:
        sizes = listed(where.removeprefix(" in ") for where in changing)
        return f"The first rank changes {along} in {sizes}."
    (won,) = changing.values()
    each = "; ".join(f"{who} {preposition} {listed(at)}" for who, at in won.items())
    return f"The first rank changes {along}: {each}{unit}."


def _stages_won(columns: stages.Columns) -> dict[str, list[str]]:
    """Return the headings of the stages, by who ranks first there."""
    headings: dict[str, list[str]] = {}
    for heading, (study, findings) in columns.items():
        first = sorted(map(study.names.algorithm, leaders(findings)))
        who = listed(first, FEW_NAMES) if len(first) < len(study.algorithms) else "a tie of all"
        headings.setdefault(who, []).append(heading)
    return headings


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

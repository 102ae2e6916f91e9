"""Tables of how the ranks and verdicts change with the budget, or along the runs."""

import math
from collections.abc import Mapping

from swarmstudy.analysis.clones import in_stage
from swarmstudy.analysis.findings import Findings, in_size
from swarmstudy.report.duels import UNCLEAR, duels_against, leaders
from swarmstudy.report.numbers import fixed
from swarmstudy.report.phrases import budget_unit, own_runs_note, share_text
from swarmstudy.report.tables.grids import why_no_tests
from swarmstudy.report.tables.model import Cell, RowGroup, Table, numeral
from swarmstudy.study.model import Study
from swarmstudy.study.stages import Stage

# The study and its findings at each of some stages, by the stage's heading.
Columns = Mapping[str, tuple[Study, Findings]]


def by_budget(study: Study, findings: Findings, size: int | None) -> Columns:
    """Return the results of this size at each listed budget, from those of the main stage."""
    return {
        f"{budget:,}": in_size(*in_stage(study, findings, Stage(budget)), size)
        for budget in study.budgets
    }


def by_share(
    study: Study, findings: Findings, size: int | None, budget: int | None = None
) -> Columns:
    """Return the results of this size at each share of a budget, and at its end."""
    return {
        share_text(share or 1): in_size(*in_stage(study, findings, Stage(budget, share)), size)
        for share in (*study.comparison.at, None)
    }


def budgets(columns: Columns) -> Table:
    """Return the table of the results `by_budget`."""
    study = next(iter(columns.values()))[0]
    return _table(f"Mean ranks by the budget ({budget_unit(study)})", columns, own_runs_note(study))


def shares(columns: Columns) -> Table:
    """Return the table of the results `by_share`."""
    note = "These are the same runs, which is not the same as runs with a smaller budget."
    return _table("Mean ranks by the share of the budget that is spent", columns, note)


def _table(caption: str, columns: Columns, note: str) -> Table:
    study = list(columns.values())[-1][0]
    reference = study.comparison.reference
    # Where a tuning kept the entry's own setting, a budget lacks the tuned algorithm.
    ranks = [dict(found.tables["ranks"].to_numpy().tolist()) for _, found in columns.values()]
    rows = {label: [Cell(study.names.algorithm(label))] for own in ranks[::-1] for label in own}
    header = ["Algorithm"]
    for (heading, (own, found)), own_ranks in zip(columns.items(), ranks, strict=True):
        first = leaders(found) if len(leaders(found)) < len(own_ranks) else []
        header.append(heading)
        for label, row in rows.items():
            row.append(numeral(own_ranks.get(label, math.nan), fixed, label in first))
        if reference is not None:
            verdicts = {
                each.algorithm: each.verdict for each in duels_against(own, found, reference)
            }
            header.append("Verdict")
            for label, row in rows.items():
                row.append(Cell(verdicts.get(label, "").replace(UNCLEAR, "unclear")))
    if reference is not None:
        note += (
            f" A verdict is that of the row's algorithm against {study.names.algorithm(reference)}."
        )
    sections = [RowGroup(list(rows.values()) if len(rows) > 1 else [])]
    return Table(caption, header, sections, note=note, why_empty=why_no_tests(study))

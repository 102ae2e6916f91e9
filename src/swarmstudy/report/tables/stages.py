"""Build the tables of how mean ranks and verdicts change from one stage to the next.

A stage is a point at which the algorithms are compared: one of several budgets, or a share of a
budget. A verdict says whether an algorithm is better or worse than the study's reference algorithm,
or that this is unclear. A size is a number of dimensions, and a size of None means all problems.
"""

import math
from collections.abc import Mapping

from swarmstudy.analysis.duplicates import results_at_stage
from swarmstudy.analysis.findings import Findings, results_for_size
from swarmstudy.report.head_to_head import UNCLEAR, head_to_heads_against, leaders
from swarmstudy.report.numbers import format_fixed
from swarmstudy.report.phrases import budget_unit, separate_runs_note, share_text
from swarmstudy.report.tables.grids import why_no_tests
from swarmstudy.report.tables.model import Cell, RowGroup, Table, number_cell
from swarmstudy.study.model import Study
from swarmstudy.study.stages import Stage

# The study and its findings at each of several stages, keyed by the stage's column heading.
StageResults = Mapping[str, tuple[Study, Findings]]


def results_by_budget(study: Study, findings: Findings, size: int | None) -> StageResults:
    """Return the results for this size at each budget that the study lists."""
    return {
        f"{budget:,}": results_for_size(*results_at_stage(study, findings, Stage(budget)), size)
        for budget in study.studies_by_budget
    }


def results_by_share(
    study: Study, findings: Findings, size: int | None, budget: int | None = None
) -> StageResults:
    """Return the results for this size after each listed share of a budget, and at its end.

    A budget of None means the largest.
    """
    return {
        share_text(share or 1): results_for_size(
            *results_at_stage(study, findings, Stage(budget, share)), size
        )
        for share in (*study.comparison.at, None)
    }


def budgets(results: StageResults) -> Table:
    """Return the table of mean ranks for the output of `results_by_budget`."""
    study, _ = next(iter(results.values()))
    return _ranks_by_stage_table(
        f"Mean ranks by the budget ({budget_unit(study)})", results, separate_runs_note(study)
    )


def shares(results: StageResults) -> Table:
    """Return the table of mean ranks for the output of `results_by_share`."""
    note = "These are the same runs, which is not the same as runs with a smaller budget."
    return _ranks_by_stage_table(
        "Mean ranks by the share of the budget that is spent", results, note
    )


def _ranks_by_stage_table(caption: str, results: StageResults, note: str) -> Table:
    """Return a table with a row for each algorithm and a column of mean ranks for each stage.

    If the study has a reference algorithm, each stage also has a column of verdicts against it.
    """
    study, _ = list(results.values())[-1]
    reference = study.comparison.reference
    # Stages can have different algorithms, since a tuned algorithm is dropped where it equals its
    # untuned version. The rows cover all stages, in the order of the last stage's ranking.
    ranks = [dict(findings.tables["ranks"].to_numpy().tolist()) for _, findings in results.values()]
    rows = {
        label: [Cell(study.names.algorithm(label))]
        for by_label in ranks[::-1]
        for label in by_label
    }
    header = ["Algorithm"]
    for (heading, (stage_study, findings)), stage_ranks in zip(results.items(), ranks, strict=True):
        # The best mean rank is shown in bold, unless all the algorithms share it.
        best_labels = leaders(findings) if len(leaders(findings)) < len(stage_ranks) else []
        header.append(heading)
        for label, row in rows.items():
            row.append(
                number_cell(
                    stage_ranks.get(label, math.nan), format_fixed, bold=label in best_labels
                )
            )
        if reference is not None:
            verdicts = {
                result.algorithm: result.verdict
                for result in head_to_heads_against(stage_study, findings, reference)
            }
            header.append("Verdict")
            for label, row in rows.items():
                row.append(Cell(verdicts.get(label, "").replace(UNCLEAR, "unclear")))
    if reference is not None:
        note += (
            f" A verdict is that of the row's algorithm against {study.names.algorithm(reference)}."
        )
    # With a single algorithm the table has no rows, and `why_empty` explains this.
    sections = [RowGroup(list(rows.values()) if len(rows) > 1 else [])]
    return Table(caption, header, sections, note=note, why_empty=why_no_tests(study))

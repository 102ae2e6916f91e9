"""Build the report's main table: a row for each algorithm, from the best mean rank down.

Each row compares its algorithm head to head with a baseline, which is the study's reference
algorithm or else the best ranked. A verdict is a statistical test's conclusion over all problems:
"better", "worse" or "no clear difference". A size is a number of dimensions.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from swarmstudy.analysis.effects import head_to_head_runs, log_error_ratios
from swarmstudy.analysis.findings import Findings, results_for_size
from swarmstudy.analysis.tables.ranking import verdict_basis
from swarmstudy.report.explanations import explanations
from swarmstudy.report.head_to_head import (
    UNCLEAR,
    HeadToHead,
    baseline_label,
    head_to_heads_against,
    head_to_heads_against_leaders,
    leaders,
)
from swarmstudy.report.numbers import (
    MISSING,
    describe_effect,
    format_fixed,
    format_percent,
    p_phrase,
)
from swarmstudy.report.phrases import describe_differences, describe_test
from swarmstudy.report.tables.grids import why_no_tests
from swarmstudy.report.tables.model import Cell, RowGroup, Table, number_cell
from swarmstudy.study.model import Study, reported_sizes
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import Runs

BY_HOW_MUCH = "By how much"  # the heading of the last column


def answer_tables(study: Study, findings: Findings) -> dict[int | None, Table]:
    """Return the tables by size, or one under the key None if sizes are not analysed separately."""
    return {
        size: answer_table(*results_for_size(study, findings, size))
        for size in reported_sizes(study) or (None,)
    }


def answer_table(study: Study, findings: Findings) -> Table:
    """Return the table of mean ranks, and of wins, losses and verdicts against the baseline.

    The table has no rows if there is only one algorithm.
    """
    best_labels, baseline = leaders(findings), baseline_label(study, findings)
    comparisons = head_to_heads_against(study, findings, baseline)
    by_label = {comparison.algorithm: comparison for comparison in comparisons}
    rates = _rate_columns(study, findings)
    baseline_verdict = MISSING if study.comparison.reference is None else "(the reference)"
    rows = []
    for label, rank in findings.tables["ranks"].to_numpy().tolist():
        comparison = by_label.get(label)
        fallback_verdict = baseline_verdict if label == baseline else "not tested"
        wins_ties_losses = (comparison and comparison.tally) or [np.nan] * 3
        # The best rank is bold, unless all algorithms share it.
        is_bold = label in best_labels and len(best_labels) < len(study.algorithms)
        rows.append(
            [
                Cell(study.names.algorithm(label)),
                number_cell(rank, format_fixed, bold=is_bold),
                *map(number_cell, wins_ties_losses),
                Cell(comparison.verdict if comparison else fallback_verdict),
                *(
                    number_cell(column.get(label, np.nan), format_percent)
                    for column in rates.values()
                ),
                Cell(describe_effect(comparison.effect) if comparison else ""),
            ]
        )
    header = ["Algorithm", "Mean rank", "Own wins", "Ties", "Own losses", "Verdict"]
    return Table(
        f"Each algorithm against {study.names.algorithm(baseline)}",
        [*header, *rates, BY_HOW_MUCH],
        [RowGroup(rows if len(rows) > 1 else [])],
        note=_legend(study, bool(rates)),
        remarks=[
            *explanations(study, findings, comparisons),
            *_error_coverage_remarks(study, findings, comparisons),
            *_friedman_remarks(study, findings, comparisons),
        ],
        why_empty=why_no_tests(study),
    )


def _legend(study: Study, has_rates: bool) -> str:
    """Return the note on how to read the table.

    `has_rates` says whether the table has any of the columns from `_rate_columns`.
    """
    parts = [
        "Wins and losses count the problems with a significant difference "
        f"({describe_test(study)})."
    ]
    if len(study.problems) > 1:
        parts += [
            "The verdict is for problems like these (Wilcoxon signed-rank test on "
            f"{describe_differences(study, *verdict_basis(study))}, Holm's correction)."
        ]
    where = "these problems" if len(study.problems) > 1 else "this problem"
    parts += [
        f"By how much is for {where} alone: a tie counts half, brackets give a 95% interval, and "
        "errors are medians."
    ]
    if has_rates:
        parts += ["Other percentages are of runs."]
    return " ".join(parts)


def _error_coverage_remarks(
    study: Study, findings: Findings, comparisons: Sequence[HeadToHead]
) -> list[str]:
    """Return a sentence on how many problems the ratios of median errors cover, in a list.

    The list is empty if every ratio in the table covers all the problems.
    """
    problem_counts = {
        len(
            log_error_ratios(
                head_to_head_runs(study, findings.runs, comparison.algorithm, comparison.other)
            )
        )
        for comparison in comparisons
        if not math.isnan(comparison.effect.error_ratio)
    }
    if min(problem_counts, default=math.inf) >= len(study.problems):
        return []
    covered = " to ".join(dict.fromkeys(f"{extreme(problem_counts):,}" for extreme in (min, max)))
    return [
        f"Errors are compared on {covered} of the {len(study.problems):,} problems: those with a "
        "known optimum, and a median error for both."
    ]


def _friedman_remarks(
    study: Study, findings: Findings, comparisons: Sequence[HeadToHead]
) -> list[str]:
    """Return a list with a sentence on Friedman's test, or an empty list if that test was not run.

    If the test disagrees with the head-to-head verdicts on whether any algorithms differ, the
    sentence also says how that can happen.
    """
    if findings.tables["friedman"].empty:
        return []
    p = findings.tables["friedman"]["p"].item()
    is_significant = p <= study.comparison.alpha
    reported = (*comparisons, *head_to_heads_against_leaders(study, findings))
    has_clear_verdict = any(comparison.verdict != UNCLEAR for comparison in reported)
    sentence = (
        f"Friedman's test {'finds' if is_significant else 'does not find'} that the ranks differ"
    )
    explanation = "; unlike a verdict, it takes all the algorithms at once, and only their places"
    return [
        f"{sentence} ({p_phrase(p)}){'' if is_significant == has_clear_verdict else explanation}."
    ]


def _rate_columns(study: Study, findings: Findings) -> dict[str, dict[str, float]]:
    """Return the rates of feasible, failed and solved runs, by column heading and algorithm label.

    "Feasible" covers only the problems with constraints, and "Solved" only those with a target
    error. A column is omitted if it is uninformative: all runs are feasible, or none failed, or
    none solved its problem.
    """

    def rates(
        problems: list[StudyProblem], flags_of: Callable[[Runs], np.ndarray]
    ) -> dict[str, float]:
        """Return each algorithm's fraction of runs on these problems that `flags_of` marks."""
        labels = [algorithm.label for algorithm in study.algorithms_with_runs if problems]
        flags_by_label = {
            a: [flags_of(findings.runs[a, problem.label]) for problem in problems] for a in labels
        }
        return {
            label: float(np.concatenate(flags).mean()) for label, flags in flags_by_label.items()
        }

    feasible = rates([p for p in study.problems if p.settings.constrained], lambda r: r.feasible)
    solved = rates([p for p in study.problems if p.stop.error is not None], lambda r: r.success)
    failed = rates(list(study.problems), lambda r: r.failed)
    columns = {"Feasible": feasible} if min(feasible.values(), default=1) < 1 else {}
    columns |= {"Failed": failed} if any(failed.values()) else {}
    return columns | ({"Solved": solved} if any(solved.values()) else {})

"""Build the tables that summarise all problems: ranks, tests, scores and the centre-bias audit.

The study file may name one algorithm as the *reference*. The others, its *rivals*, are then tested
against it. Each table's `note` defines the terms in its headings.
"""

import math
from functools import partial

from swarmstudy.analysis.effects import Effect
from swarmstudy.analysis.final_results import ERROR_FLOOR
from swarmstudy.analysis.findings import Findings
from swarmstudy.analysis.tables.centre_bias import BIASED_ABOVE
from swarmstudy.analysis.tables.ranking import verdict_basis
from swarmstudy.report.numbers import (
    MISSING,
    format_fixed,
    format_number,
    format_p_value,
    format_scientific,
)
from swarmstudy.report.phrases import (
    audited_problems_note,
    describe_differences,
    friedman_sentence,
    pooled_sizes_warning,
)
from swarmstudy.report.tables.grids import why_no_tests
from swarmstudy.report.tables.model import Cell, Row, RowGroup, Table, interval_cell, number_cell
from swarmstudy.study.model import Study

_TOO_FEW_MESSAGE = "This test needs two algorithms and two problems."
_MAX_AUDITED_NAMES = 30  # the most problem names in each list in the centre-bias table's note
_TEST_HEADINGS = ["p", "Adjusted p", "Winner"]
_one_decimal = partial(format_fixed, decimals=1)
_three_decimals = partial(format_fixed, decimals=3)


def ranks(study: Study, findings: Findings) -> Table:
    """Return the table of each algorithm's mean rank, with Friedman's test in its note."""
    ranking = findings.tables["ranks"].to_numpy().tolist()
    _, best_rank = ranking[0]  # the rows are (label, mean rank), with the best first
    rows = [
        [
            Cell(study.names.algorithm(label)),
            number_cell(rank, format_fixed, bold=rank == best_rank),
        ]
        for label, rank in ranking
    ]
    failure_note = ", or of the pairs of runs won where a trial failed" * findings.has_failed_trials
    notes = [
        f"Ranks of the {study.comparison.rank_by}s{failure_note}; 1 is best.",
        friedman_sentence(findings),
    ]
    note = " ".join(filter(None, [*notes, pooled_sizes_warning(study)]))
    return Table("Mean ranks", ["Algorithm", "Mean rank"], [RowGroup(rows)], note=note)


def effects(study: Study, findings: Findings) -> Table:
    """Return the table of each pair's error ratio and the chance that its first algorithm wins.

    In a pair that includes the reference, the rival comes first, as in the report's main table.
    """
    rows, name = [], study.names.algorithm
    for first, second, *values in findings.tables["effects"].to_numpy().tolist():
        effect, is_swapped = Effect(*values), first == study.comparison.reference
        pair, effect = (
            ((second, first), effect.swapped()) if is_swapped else ((first, second), effect)
        )
        rows.append(
            [
                *(Cell(name(label)) for label in pair),
                number_cell(effect.chance, _three_decimals),
                interval_cell(effect.chance_low, effect.chance_high, _three_decimals),
                number_cell(effect.p, format_p_value),
                number_cell(effect.error_ratio, format_number),
            ]
        )
    return Table(
        "Win chances and ratios of errors",
        ["First", "Second", "First's win chance", "95% interval", "p", "First's error ÷ second's"],
        [RowGroup(rows)],
        note="On these problems alone. Win chance: the mean over the problems of A₁₂, the chance "
        "that a run of the first beats one of the second. p: van Elteren's two-sided test, with no "
        "correction. Errors: the geometric mean of the ratios of the medians, which count as at "
        f"least {ERROR_FLOOR:g} or the error target. {pooled_sizes_warning(study)}".strip(),
        key_columns=2,
        why_empty=why_no_tests(study),
    )


def wilcoxon(study: Study, findings: Findings) -> Table:
    """Return the table of Wilcoxon signed-rank tests of all pairs of algorithms."""
    comparison = study.comparison
    differences_phrase = describe_differences(study, comparison.rank_by, comparison.differences)
    return Table(
        "Wilcoxon signed-rank tests of all pairs",
        ["First", "Second", "First's R+", "First's R−", *_TEST_HEADINGS],
        [RowGroup(_signed_rank_rows(study, findings, "wilcoxon"))],
        note=f"Across problems, on {differences_phrase}, with Holm's correction over all pairs "
        f"(α = {comparison.alpha:g}). R+ and R−: the rank sums of the problems "
        f"that the first wins and loses. {pooled_sizes_warning(study)}".strip(),
        key_columns=2,
        why_empty=_TOO_FEW_MESSAGE,
    )


def control(study: Study, findings: Findings) -> Table:
    """Return the table of Wilcoxon signed-rank tests of the reference against each rival.

    The reference is the tests' control. It is the first cell of every row, so that cell is dropped.
    """
    reference = study.names.algorithm(study.comparison.reference or "")
    return Table(
        f"Wilcoxon signed-rank tests of {reference} against each rival",
        ["Rival", "Ref. R+", "Ref. R−", *_TEST_HEADINGS],
        [RowGroup([row[1:] for row in _signed_rank_rows(study, findings, "control")])],
        note=f"Across problems, on {describe_differences(study, *verdict_basis(study))}, with "
        f"Holm's correction over these tests (α = {study.comparison.alpha:g}). R+ and R−: the rank "
        f"sums of the problems that {reference} (Ref.) wins and loses. "
        f"{pooled_sizes_warning(study)}".strip(),
        why_empty=_TOO_FEW_MESSAGE,
    )


def scores(study: Study, findings: Findings) -> Table:
    """Return the table of two scores that reward fast convergence: AOCC and that of CEC 2022."""
    table = findings.tables["scores"]
    several_algorithms = len(table) > 1
    # The CEC score counts the pairs of runs that an algorithm wins, so the best score is shown in
    # bold only if the algorithms made equally many runs.
    equal_run_counts = all(
        len({findings.runs[a.label, problem.label].count for a in study.algorithms_with_runs}) < 2
        for problem in study.problems
    )
    best_score = table["cec_score"].max() if several_algorithms and equal_run_counts else None
    unequal_runs_note = (
        " The numbers of runs differ, and more runs win more pairs, so scores do not compare."
    )
    # Show enough decimals to tell the two highest values of AOCC apart.
    top_two = set(table["aocc"].drop_duplicates().nlargest(2))
    decimals = next(
        (n for n in range(3, 8) if len({format_fixed(x, n) for x in top_two}) == len(top_two)), 8
    )
    rows = [
        [
            Cell(study.names.algorithm(label)),
            number_cell(
                aocc,
                partial(format_fixed, decimals=decimals),
                bold=several_algorithms and 0 < aocc == table["aocc"].max(),
            ),
            number_cell(score, _one_decimal, bold=score == best_score),
        ]
        for label, aocc, score in table.to_numpy().tolist()
    ]
    return Table(
        "Scores that count speed",
        ["Algorithm", "AOCC", "CEC 2022 score"],
        [RowGroup(rows)],
        note="Higher is better. AOCC: the area over the convergence curve, from 0 to 1, for errors "
        "from 1e2 to 1e-8 on a logarithmic scale. Score: the pairs of runs won against all the "
        "others, by error and then by evaluations to reach 1e-8."
        + ("" if equal_run_counts else unequal_runs_note),
    )


def bias(study: Study, findings: Findings) -> Table:
    """Return the table of how much worse each algorithm does with the optimum off the centre."""
    rows = []
    for row in findings.tables["bias"].to_dict("records"):
        # "not shown" means that the ratio is high, but the rank test does not confirm a bias.
        answer = "yes" if row["biased"] else "not shown" if row["ratio"] > BIASED_ABOVE else "no"
        rows.append(
            [
                Cell(study.names.algorithm(row["algorithm"])),
                number_cell(row["ratio"], format_scientific),
                number_cell(row["p"], format_p_value),
                Cell("not testable" if math.isnan(row["ratio"]) else answer, bold=row["biased"]),
            ]
        )
    return Table(
        "Centre bias",
        ["Algorithm", "Ratio", "p", "Biased"],
        [RowGroup(rows)],
        note="Ratio: the mean error with the optimum moved off the centre, divided by that with "
        "the optimum at the centre, in the geometric mean over the problems. Errors are floored "
        f"at the stop target, or at {ERROR_FLOOR:g} if that is more. An algorithm is biased if the "
        f"ratio is above {BIASED_ABOVE:g} and van Elteren's one-sided rank test finds its moved "
        f"runs worse (α = {study.comparison.alpha:g}). "
        f"{audited_problems_note(study, findings, _MAX_AUDITED_NAMES)}",
    )


def _signed_rank_rows(study: Study, findings: Findings, table: str) -> list[Row]:
    """Return a row for each test in the findings' `table`, which is "wilcoxon" or "control".

    The cells are the two algorithms, R+, R−, p, the adjusted p and the winner.
    """
    name = study.names.algorithm
    return [
        [
            *(Cell(name(row[side])) for side in ("algorithm", "other")),
            *(number_cell(row[side], _one_decimal) for side in ("r_plus", "r_minus")),
            number_cell(row["p"], format_p_value),
            number_cell(row["p_adjusted"], format_p_value, bold=bool(row["winner"])),
            Cell(name(row["winner"]) or MISSING),
        ]
        for row in findings.tables[table].to_dict("records")
    ]

"""Build a paper's main results table: each algorithm's average on each problem, with test marks.

The reference is the algorithm, if any, that the study file names for the others to be tested
against.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from swarmstudy.analysis.final_results import average_and_spread
from swarmstudy.analysis.findings import Findings
from swarmstudy.report.numbers import format_fixed, format_scientific
from swarmstudy.report.phrases import (
    annotated_problem_name,
    describe_test,
    grid_names_note,
    measure_name,
)
from swarmstudy.report.tables.grids import reference_column, sections_by_group
from swarmstudy.report.tables.model import (
    ALIKE,
    BETTER,
    WORSE,
    Cell,
    Row,
    RowGroup,
    Table,
    number_cell,
)
from swarmstudy.study.model import Study
from swarmstudy.study.runs import Runs
from swarmstudy.text.wording import MAX_NAMES, join_names

_MIN_DIGITS, _MAX_DIGITS = 3, 6
_MANY_ALGORITHMS = 8  # with more algorithms, one digit fewer keeps the table on one page

_INFEASIBLE_NOTE = (
    "Feas.: the feasible runs, if not all. The figures cover those alone, and fewer feasible runs "
    "rank worse whatever the figures."
)
_FAILED_NOTE = (
    "Fin.: the finished runs, if some failed. The figures cover those alone, but ranks and bold "
    "type then go by the pairs of runs won, with a failed run as the worst."
)


@dataclass(frozen=True)
class SummaryResult:
    """One algorithm's result on one problem, before it is formatted."""

    average: float
    spread: float  # the standard deviation or the interquartile range
    rank: float
    is_best: bool
    mark: str  # see `_significance_mark`
    coverage: str  # such as "25/30 feas." if the average covers only some of the runs


def summary(study: Study, findings: Findings) -> Table:
    """Return the table, which ends with the reference's wins, ties and losses, and mean ranks."""
    labels = [algorithm.label for algorithm in study.algorithms]
    results = _results_by_problem(study, findings)
    digits = _choose_digits(study, results)
    rows = {
        p.label: [
            Cell(annotated_problem_name(study, p)),
            *_result_cells(study, results[p.label], digits),
        ]
        for p in study.problems
    }
    ranking = findings.rows_by("ranks", "algorithm")
    ranks = [ranking[label,]["mean_rank"] for label in labels]
    totals: list[Row] = [
        [
            Cell("Mean rank"),
            *(
                number_cell(rank, format_fixed, bold=min(ranks) == rank < max(ranks))
                for rank in ranks
            ),
        ]
    ]
    if study.comparison.reference is not None and len(labels) > 1:
        counts = {
            other: "{wins}/{ties}/{losses}".format(**row)
            for (other,), row in findings.rows_by("tally", "other").items()
        }
        heading = Cell(f"Ref. {BETTER}/{ALIKE}/{WORSE}")  # the full name could be too wide
        totals.insert(0, [heading, *(Cell(counts.get(a, ""), numeric=True) for a in labels)])
    has_gaps = any(cell.aside.startswith("Δ") for row in rows.values() for cell in row)
    run_sets = [
        findings.runs[label, problem.label] for label in labels for problem in study.problems
    ]
    return Table(
        f"{study.comparison.rank_by.capitalize()} final {measure_name(study.problems)}",
        ["Problem", *map(study.names.algorithm, labels)],
        [*sections_by_group(study, rows), RowGroup(totals)],
        note=_legend(study, has_gaps, run_sets),
        repeated_column=reference_column(study),
        second_line_name="SD" if study.comparison.rank_by == "mean" else "IQR",
    )


def _results_by_problem(study: Study, findings: Findings) -> dict[str, list[SummaryResult]]:
    """Return the algorithms' results, in the study's order, for each problem's label."""
    labels = [algorithm.label for algorithm in study.algorithms]
    tests = findings.rows_by("comparisons", "algorithm", "other", "problem")
    average = study.comparison.rank_by
    results = {}
    for problem, ranks in zip(study.problems, findings.ranks, strict=True):
        best = [label for label, rank in zip(labels, ranks, strict=True) if rank == ranks.min()]
        results[problem.label] = [
            SummaryResult(
                *average_and_spread(problem, findings.runs[label, problem.label], average),
                rank,
                label in best and len(labels) > 1,
                _significance_mark(tests, problem.label, label, study.comparison.reference, best),
                _coverage_text(findings.runs[label, problem.label]),
            )
            for label, rank in zip(labels, ranks, strict=True)
        ]
    return results


def _coverage_text(runs: Runs) -> str:
    """Return the count of feasible or finished runs, such as "25/30 feas.", or "" if all are."""
    word = "feas." if runs.infeasible.any() else "fin."
    return "" if runs.feasible.all() else f"{runs.feasible.sum()}/{runs.feasible.size} {word}"


def _significance_mark(
    tests: Mapping[Any, Any], problem: str, label: str, reference: str | None, best: list[str]
) -> str:
    """Return the mark for an algorithm's result on a problem, or "" if it gets none.

    With a reference, the mark says how the reference compares with this algorithm. Without one, "†"
    says that it is significantly worse than all of the `best` algorithms.
    """

    def winner_against(other: str) -> str | None:
        """Return the label of the test's winner, "" for no winner, or None if there was no test."""
        test = tests.get((other, label, problem)) or tests.get((label, other, problem))
        return test["winner"] if test else None

    if reference is None:
        return "†" if label not in best and all(winner_against(a) in best for a in best) else ""
    return {None: "", reference: BETTER, "": ALIKE, label: WORSE}[winner_against(reference)]


def _ambiguous_texts(study: Study, row: list[SummaryResult], digits: int) -> set[str]:
    """Return the texts that two differently ranked averages in a row share at this many digits.

    A pair counts only if bold type or a mark says that one is better, and both averages cover all
    runs.
    """
    pairs = [(best, other) for best in row if best.is_best for other in row]
    if (column := reference_column(study)) is not None:
        pairs += [(row[column - 1], other) for other in row if other.mark in (BETTER, WORSE)]
    return {
        format_scientific(first.average, digits)
        for first, second in pairs
        if first.rank != second.rank
        and not (first.coverage or second.coverage)
        and math.isfinite(first.average)
        and format_scientific(first.average, digits) == format_scientific(second.average, digits)
    }


def _choose_digits(study: Study, results: Mapping[str, list[SummaryResult]]) -> int:
    """Return how many digits to print: the fewest that tell as many results apart as possible."""
    max_digits = _MAX_DIGITS - 1 if len(study.algorithms) > _MANY_ALGORITHMS else _MAX_DIGITS
    if not all(problem.optimum_known for problem in study.problems):
        return max_digits  # unlike errors, raw values tend to share their first digits

    def ambiguous_count(digits: int) -> int:
        return sum(
            "Δ" in cell.aside
            for row in results.values()
            for cell in _result_cells(study, row, digits)
        )

    return min(range(_MIN_DIGITS, max_digits + 1), key=ambiguous_count)


def _result_cells(study: Study, row: list[SummaryResult], digits: int) -> list[Cell]:
    """Return the cells of one problem's row.

    A result that prints the same as a better one also shows its gap to that one, after a "Δ".
    """
    ambiguous = _ambiguous_texts(study, row, digits)
    cells = []
    for result in row:
        text, gap = format_scientific(result.average, digits), ""
        if text in ambiguous and not result.coverage:
            same_text = [other for other in row if format_scientific(other.average, digits) == text]
            best = min(same_text, key=lambda other: other.rank)
            if best.rank != result.rank:
                gap = f"Δ{format_scientific(abs(result.average - best.average), 2)}"
        below = "" if math.isnan(result.spread) else f"({format_scientific(result.spread)})"
        aside = result.coverage or gap
        bold = result.is_best and math.isfinite(result.average)
        cells.append(
            Cell(
                text,
                numeric=True,
                bold=bold,
                mark=result.mark,
                below=below,
                aside=aside,
                values=(result.average,),
                value_below=result.spread,
            )
        )
    return cells


def _legend(study: Study, has_gaps: bool, run_sets: list[Runs]) -> str:
    """Return the note that explains the brackets, bold type and marks that the table uses.

    `has_gaps` says whether any cell shows a "Δ".
    """
    average, reference = study.comparison.rank_by, study.comparison.reference
    spread = "standard deviation" if average == "mean" else "interquartile range"
    notes = [f"In brackets: the {spread}."]
    if len(study.algorithms) > 1:
        marks = "†: significantly worse than the best"
        if reference is not None:
            marks = (
                f"{study.names.algorithm(reference)} (Ref.) is significantly better than "
                f"({BETTER}), not significantly different from ({ALIKE}), or significantly worse "
                f"than ({WORSE}) the marked result"
            )
        notes.append(f"Bold: the best {average}. {marks} ({describe_test(study)}).")
    if names := [study.names.algorithm(a.label) for a in study.algorithms if not a.has_runs]:
        subject = join_names(names, MAX_NAMES) if study.algorithms_with_runs else "these algorithms"
        notes.append(
            f"For {subject}, only summaries of the runs are known; one without a deviation or a "
            "number of runs is not tested."
        )
    if has_gaps:
        notes.append(f"Δ: how much worse this is than the best {average} with the same digits.")
    if any(runs.infeasible.any() for runs in run_sets):
        notes.append(_INFEASIBLE_NOTE)
    if any(runs.failed_trials for runs in run_sets):
        notes.append(_FAILED_NOTE)
    return " ".join([*notes, grid_names_note(study)]).strip()

"""A paper's main table: each algorithm's result on each problem, with the marks of the tests."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from swarmstudy.analysis.averages import average_and_spread
from swarmstudy.analysis.findings import Findings
from swarmstudy.report.numbers import fixed, scientific
from swarmstudy.report.phrases import grid_key, measure, name_with_direction, test_used
from swarmstudy.report.tables.grids import grouped, reference_column
from swarmstudy.report.tables.model import ALIKE, BETTER, WORSE, Cell, Row, RowGroup, Table, numeral
from swarmstudy.study.model import Study
from swarmstudy.study.runs import Runs
from swarmstudy.text.wording import FEW_NAMES, listed

_FEWEST_DIGITS, _MOST_DIGITS = 3, 6
_CROWDED = 8  # with more algorithms, one digit less keeps the table on one page

_INFEASIBLE = (
    "Feas.: the feasible runs, if not all. The figures cover those alone, and fewer feasible runs "
    "rank worse whatever the figures."
)
_FAILED = (
    "Fin.: the finished runs, if some failed. The figures cover those alone, but ranks and bold "
    "type then go by the pairs of runs won, with a failed run as the worst."
)


@dataclass(frozen=True)
class SummaryResult:
    average: float
    spread: float
    rank: float
    is_best: bool
    mark: str
    covered: str  # such as "25/30 feas." if the average covers only some of the runs


def summary(study: Study, findings: Findings) -> Table:
    labels = [algorithm.label for algorithm in study.algorithms]
    results = _results(study, findings)
    digits = _digits(study, results)
    rows = {
        p.label: [Cell(name_with_direction(study, p)), *_cells(study, results[p.label], digits)]
        for p in study.problems
    }
    ranking = findings.indexed("ranks", "algorithm")
    ranks = [ranking[label,]["mean_rank"] for label in labels]
    totals: list[Row] = [
        [
            Cell("Mean rank"),
            *(numeral(rank, fixed, min(ranks) == rank < max(ranks)) for rank in ranks),
        ]
    ]
    if study.comparison.reference is not None and len(labels) > 1:
        counts = {
            other: "{wins}/{ties}/{losses}".format(**row)
            for (other,), row in findings.indexed("tally", "other").items()
        }
        heading = Cell(f"Ref. {BETTER}/{ALIKE}/{WORSE}")  # its name could make the table too wide
        totals.insert(0, [heading, *(Cell(counts.get(a, ""), True) for a in labels)])
    has_gaps = any(cell.aside.startswith("Δ") for row in rows.values() for cell in row)
    cells = [findings.runs[label, problem.label] for label in labels for problem in study.problems]
    return Table(
        f"{study.comparison.rank_by.capitalize()} final {measure(study.problems)}",
        ["Problem", *map(study.names.algorithm, labels)],
        [*grouped(study, rows), RowGroup(totals)],
        note=_note(study, has_gaps, cells),
        repeated=reference_column(study),
        below="SD" if study.comparison.rank_by == "mean" else "IQR",
    )


def _results(study: Study, findings: Findings) -> dict[str, list[SummaryResult]]:
    labels = [algorithm.label for algorithm in study.algorithms]
    verdicts = findings.indexed("comparisons", "algorithm", "other", "problem")
    average = study.comparison.rank_by
    results = {}
    for problem, ranks in zip(study.problems, findings.ranks, strict=True):
        best = [label for label, rank in zip(labels, ranks, strict=True) if rank == ranks.min()]
        results[problem.label] = [
            SummaryResult(
                *average_and_spread(problem, findings.runs[label, problem.label], average),
                rank,
                label in best and len(labels) > 1,
                _mark(verdicts, problem.label, label, study.comparison.reference, best),
                _covered(findings.runs[label, problem.label]),
            )
            for label, rank in zip(labels, ranks, strict=True)
        ]
    return results


def _covered(runs: Runs) -> str:
    word = "feas." if runs.infeasible.any() else "fin."
    return "" if runs.feasible.all() else f"{runs.feasible.sum()}/{runs.feasible.size} {word}"


def _mark(
    verdicts: Mapping[Any, Any], problem: str, label: str, reference: str | None, best: list[str]
) -> str:
    def winner_against(other: str) -> str | None:
        """None if the two were not tested."""
        test = verdicts.get((other, label, problem)) or verdicts.get((label, other, problem))
        return test["winner"] if test else None

    if reference is None:
        return "†" if label not in best and all(winner_against(a) in best for a in best) else ""
    return {None: "", reference: BETTER, "": ALIKE, label: WORSE}[winner_against(reference)]


def _confused(study: Study, row: list[SummaryResult], digits: int) -> set[str]:
    """The printed numbers that stand for two different results at this many digits.

    Only pairs count in which bold type or a mark says that one result is the better.
    """
    pairs = [(best, other) for best in row if best.is_best for other in row]
    if (column := reference_column(study)) is not None:
        pairs += [(row[column - 1], other) for other in row if other.mark in (BETTER, WORSE)]
    return {
        scientific(first.average, digits)
        for first, second in pairs
        if first.rank != second.rank
        and not (first.covered or second.covered)
        and math.isfinite(first.average)
        and scientific(first.average, digits) == scientific(second.average, digits)
    }


def _digits(study: Study, results: Mapping[str, list[SummaryResult]]) -> int:
    """The digits for the whole table: the fewest that leave the fewest results printed alike."""
    most = _MOST_DIGITS - 1 if len(study.algorithms) > _CROWDED else _MOST_DIGITS
    if not all(problem.optimum_known for problem in study.problems):
        return most  # values, unlike errors, share their first digits

    def unsettled(digits: int) -> int:
        return sum("Δ" in c.aside for row in results.values() for c in _cells(study, row, digits))

    return min(range(_FEWEST_DIGITS, most + 1), key=unsettled)


def _cells(study: Study, row: list[SummaryResult], digits: int) -> list[Cell]:
    confused = _confused(study, row, digits)
    cells = []
    for result in row:
        text, gap = scientific(result.average, digits), ""
        if text in confused and not result.covered:
            alike = [other for other in row if scientific(other.average, digits) == text]
            first = min(alike, key=lambda other: other.rank)
            if first.rank != result.rank:
                gap = f"Δ{scientific(abs(result.average - first.average), 2)}"
        below = "" if math.isnan(result.spread) else f"({scientific(result.spread)})"
        aside = result.covered or gap
        bold = result.is_best and math.isfinite(result.average)
        values = (result.average,), result.spread
        cells.append(Cell(text, True, bold, result.mark, below, aside, *values))
    return cells


def _note(study: Study, has_gaps: bool, cells: list[Runs]) -> str:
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
        notes.append(f"Bold: the best {average}. {marks} ({test_used(study)}).")
    if names := [study.names.algorithm(a.label) for a in study.algorithms if not a.has_runs]:
        who = listed(names, FEW_NAMES) if study.algorithms_with_runs else "these algorithms"
        notes.append(
            f"For {who}, only summaries of the runs are known; one without a deviation or a "
            "number of runs is not tested."
        )
    if has_gaps:
        notes.append(f"Δ: how much worse this is than the best {average} with the same digits.")
    if any(runs.infeasible.any() for runs in cells):
        notes.append(_INFEASIBLE)
    if any(runs.failed_trials for runs in cells):
        notes.append(_FAILED)
    return " ".join([*notes, grid_key(study)]).strip()

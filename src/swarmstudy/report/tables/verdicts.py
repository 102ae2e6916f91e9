"""Build the tables of the significance tests between pairs of algorithms on each problem."""

from collections.abc import Mapping
from typing import Any

from swarmstudy.analysis.findings import Findings
from swarmstudy.report.numbers import MISSING, format_fixed, format_number, format_p_value
from swarmstudy.report.phrases import describe_test, fallback_tests, main_test
from swarmstudy.report.tables.grids import pair_name, why_no_tests
from swarmstudy.report.tables.model import Cell, Row, RowGroup, Table, interval_cell, number_cell
from swarmstudy.study.model import Study

_CAPTION = "Comparisons of final results"
_A12_NOTE = "A₁₂: the chance that a run of the first algorithm beats one of the second."
# The footnote mark and text for each test that may be used instead of the study's chosen one.
_FALLBACK_TESTS = {
    "mann_whitney": ("*", "Mann-Whitney's U, because some runs gave no finite, feasible value"),
    "welch": ("†", "Welch's t, because only a summary of the runs is known"),
}


def comparisons(study: Study, findings: Findings) -> Table:
    """Return the table of all tests, with a section for each pair of algorithms.

    The rows of a section go from the largest p-value (rank 1) down, since Holm's correction for
    multiple tests sets each threshold by that rank.
    """
    rows_by_pair: dict[str, list[Row]] = {}
    records = findings.tables["comparisons"].to_dict("records")
    for row in records:
        rows_by_pair.setdefault(pair_name(study, row["algorithm"], row["other"]), [])
    for row in sorted(records, key=lambda row: row["rank"]):
        rows_by_pair[pair_name(study, row["algorithm"], row["other"])].append(
            [
                Cell(study.names.problem(row["problem"])),
                _statistic_cell(study, row),
                number_cell(row["p"], format_p_value),
                number_cell(row["rank"]),
                *(number_cell(row[name], format_p_value) for name in ("threshold", "p_adjusted")),
                number_cell(row["a12"], format_fixed),
                Cell(study.names.algorithm(row["winner"]) or MISSING),
            ]
        )
    return Table(
        _CAPTION,
        [
            "Problem",
            _statistic_symbol(study),
            "p",
            "Rank",
            "Threshold",
            "Adjusted p",
            "A₁₂",
            "Winner",
        ],
        [RowGroup(rows, pair) for pair, rows in rows_by_pair.items()],
        note=_test_note(study, findings),
        why_empty=why_no_tests(study),
    )


def comparisons_by_problem(study: Study, findings: Findings) -> Table:
    """Return the table of all tests, with a section for each problem, headed by its label."""
    rows: dict[str, list[Row]] = {}
    for row in findings.tables["comparisons"].to_dict("records"):
        rows.setdefault(row["problem"], []).append(
            [
                Cell(pair_name(study, row["algorithm"], row["other"])),
                _statistic_cell(study, row),
                *(number_cell(row[name], format_p_value) for name in ("p", "p_adjusted")),
                number_cell(row["a12"], format_fixed),
                interval_cell(row["a12_low"], row["a12_high"], format_fixed),
                Cell(study.names.algorithm(row["winner"]) or MISSING),
            ]
        )
    return Table(
        _CAPTION,
        ["Pair", _statistic_symbol(study), "p", "Adjusted p", "A₁₂", "95% interval", "Winner"],
        [RowGroup(section, problem) for problem, section in rows.items()],
        note=_test_note(study, findings),
    )


def tally(study: Study, findings: Findings) -> Table:
    """Return the table of each pair's numbers of significant wins, ties and significant losses."""
    name = study.names.algorithm
    rows = [
        [Cell(name(algorithm)), Cell(name(other)), *map(number_cell, counts)]
        for algorithm, other, *counts in findings.tables["tally"].to_numpy().tolist()
    ]
    return Table(
        "Wins, ties and losses",
        ["First", "Second", "First's wins", "Ties", "First's losses"],
        [RowGroup(rows)],
        note="Problems on which the first is significantly better than the second, not "
        f"significantly different, or significantly worse: {describe_test(study)}.",
        key_columns=2,
        why_empty=why_no_tests(study),
    )


def _statistic_symbol(study: Study) -> str:
    return "U" if main_test(study) == "mann_whitney" else "t"


def _statistic_cell(study: Study, row: Mapping[Any, Any]) -> Cell:
    """Return the cell of a test's statistic, with a footnote mark if a fallback test was used."""
    mark, _ = ("", "") if row["test"] == main_test(study) else _FALLBACK_TESTS[row["test"]]
    statistic = row["statistic"]
    text = format_fixed(statistic, 1 if row["test"] == "mann_whitney" else 2)
    text = format_number(statistic) if abs(statistic) >= 1e6 else text
    return Cell(text, numeric=True, mark=mark, values=(statistic,))


def _test_note(study: Study, findings: Findings) -> str:
    """Return the note that names the test and explains A₁₂ and any footnote marks."""
    note = f"{describe_test(study)}. {_A12_NOTE}"
    for mark, meaning in (
        _FALLBACK_TESTS[test] for test in sorted(fallback_tests(study, findings))
    ):
        note += f" {mark}: {meaning}."
    return note

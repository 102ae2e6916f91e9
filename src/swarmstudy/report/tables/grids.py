"""Build the tables that have a row for each problem and a column for each algorithm or pair.

A pair is two algorithms that are tested against each other. If the study has a reference algorithm,
it is the first of every pair.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import groupby

import numpy as np

from swarmstudy.analysis.findings import Findings
from swarmstudy.analysis.tables.comparisons import compared_pairs
from swarmstudy.report.numbers import MISSING, format_p_value, format_percent
from swarmstudy.report.phrases import describe_test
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
from swarmstudy.study.problem import suite_title


def why_no_tests(study: Study) -> str:
    """Return the sentence to print instead of a table of tests that has no rows.

    The "summaries" that it may mention are imported statistics, such as means, without the runs.
    """
    if len(study.algorithms) == 1:
        return "There is only one algorithm, so nothing is compared."
    return "The summaries tell too little for a test on any problem."


def success(study: Study, findings: Findings) -> Table:
    """Return the table of each algorithm's success rate on each problem.

    The highest rate in a row, ignoring NaN, is bold unless it is 0.
    """
    success_rates = findings.tables["success"]
    rows = {
        label: [
            Cell(study.names.problem(label)),
            *(
                number_cell(rate, format_percent, bold=rate == np.fmax.reduce(rates) > 0)
                for rate in rates
            ),
        ]
        for label, *rates in success_rates.to_numpy().tolist()
    }
    return Table(
        "Share of runs that reached the error target",
        ["Problem", *map(study.names.algorithm, success_rates.columns[1:])],
        sections_by_group(study, rows),
        note="Bold: the highest.",
        repeated_column=reference_column(study),
        why_empty="No problem has an error target.",
    )


def winners(study: Study, findings: Findings) -> Table:
    """Return the table of the significant winner, if any, of each pair on each problem."""
    tests = findings.rows_by("comparisons", "algorithm", "other", "problem")
    pairs, names = compared_pairs(study), study.names

    def cell(algorithm: str, other: str, problem: str) -> Cell:
        test = tests.get((algorithm, other, problem))
        return Cell((names.algorithm(test["winner"]) or MISSING) if test else "no test")

    return Table(
        "The winner of each comparison",
        ["Problem", *(pair_name(study, *pair) for pair in pairs)],
        _sections_by_pair(study, cell),
        note=f"{describe_test(study)}. A dash: no significant difference.",
        why_empty=why_no_tests(study),
    )


def p_values(study: Study, findings: Findings) -> Table:
    """Return the table of each pair's p-value on each problem, after any correction."""
    tests = findings.rows_by("comparisons", "algorithm", "other", "problem")
    pairs, reference, names = compared_pairs(study), study.comparison.reference, study.names

    def cell(algorithm: str, other: str, problem: str) -> Cell:
        if not (test := tests.get((algorithm, other, problem))):
            return Cell(MISSING, numeric=True)
        # The winner is "" if the difference is not significant.
        mark = {algorithm: BETTER, "": ALIKE, other: WORSE}[test["winner"]]
        return replace(
            number_cell(test["p_adjusted"], format_p_value, bold=bool(test["winner"])), mark=mark
        )

    first = "the first" if reference is None else names.algorithm(reference)
    header = [names.algorithm(pair[1]) if reference else pair_name(study, *pair) for pair in pairs]
    title = "P-values" if study.comparison.correction == "none" else "Adjusted p-values"
    return Table(
        f"{title} of {'each pair' if reference is None else f'{first} against each rival'}",
        ["Problem", *header],
        _sections_by_pair(study, cell),
        note=f"{describe_test(study)}. Bold: significant. Marks: {first} is significantly better "
        f"({BETTER}), not significantly different ({ALIKE}), or significantly worse ({WORSE}).",
        why_empty=why_no_tests(study),
    )


def _sections_by_pair(study: Study, make_cell: Callable[[str, str, str], Cell]) -> list[RowGroup]:
    """Return the sections of a table with a column for each compared pair of algorithms.

    `make_cell` takes the labels of the two algorithms and of the problem.
    """
    pairs = compared_pairs(study)
    rows = {
        p.label: [
            Cell(study.names.problem(p.label)),
            *(make_cell(*pair, p.label) for pair in pairs),
        ]
        for p in study.problems
        if pairs
    }
    return sections_by_group(study, rows)


def pair_name(study: Study, algorithm: str, other: str) -> str:
    return f"{study.names.algorithm(algorithm)} vs {study.names.algorithm(other)}"


def reference_column(study: Study) -> int | None:
    """Return the column index of the reference algorithm, or None if the study has no reference.

    This assumes a table with a column of problems followed by one column for each algorithm.
    """
    labels = [algorithm.label for algorithm in study.algorithms]
    reference = study.comparison.reference
    return None if reference is None else 1 + labels.index(reference)


def sections_by_group(study: Study, rows: Mapping[str, Row]) -> list[RowGroup]:
    """Return the rows, given by problem label, in a section for each group, such as "unimodal".

    The problems of each group are brought together, unless some belong to a benchmark suite, which
    has its own order. If headings would not help, all rows go in one section without a heading, in
    the order given.
    """
    problems = [problem for problem in study.problems if problem.label in rows]
    if not any(map(suite_title, problems)):
        order = [*dict.fromkeys(problem.group for problem in problems)]
        problems.sort(key=lambda problem: order.index(problem.group))
    sections = [
        RowGroup([rows[problem.label] for problem in members], group or "other")
        for group, members in groupby(problems, lambda problem: problem.group)
    ]
    # Use headings only if there are several, with at least two problems each on average.
    if 1 < len(sections) <= len(rows) / 2:
        return sections
    return [RowGroup(list(rows.values()))] if rows else []

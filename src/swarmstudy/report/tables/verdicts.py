"""Tables of test results: on each problem, across problems, and of the audits."""

from collections.abc import Mapping
from typing import Any

from swarmstudy.analysis.findings import Findings
from swarmstudy.report.numbers import MISSING, fixed, number
from swarmstudy.report.phrases import BIAS_RULE, friedman_result, test_used
from swarmstudy.report.tables.grids import NO_PAIRS
from swarmstudy.report.tables.model import Cell, Row, Section, Table, interval, numeral
from swarmstudy.study.model import Study

_A12 = "A₁₂: the chance that a run of the first algorithm beats one of the second."


def comparisons(study: Study, findings: Findings) -> Table:
    """A section for each pair, from the largest p down, as the correction sees them."""
    by_pair = findings.tables["comparisons"].groupby(["algorithm", "other"], sort=False)
    sections = [
        Section(
            [
                [
                    Cell(row["problem"]),
                    _statistic(study, row),
                    *(numeral(row[name]) for name in ("p", "rank", "threshold", "p_adjusted")),
                    numeral(row["a12"], fixed),
                    Cell(row["winner"] or MISSING),
                ]
                for row in family.sort_values("rank").to_dict("records")
            ],
            f"{algorithm} vs {other}",
        )
        for (algorithm, other), family in by_pair
    ]
    return Table(
        _tests_caption(study, findings),
        ["Problem", _symbol(study), "p", "Rank", "Threshold", "Adjusted p", "A₁₂", "Winner"],
        sections,
        why_empty=NO_PAIRS,
    )


def comparisons_by_problem(study: Study, findings: Findings) -> Table:
    rows: dict[str, list[Row]] = {}
    for row in findings.tables["comparisons"].to_dict("records"):
        rows.setdefault(row["problem"], []).append(
            [
                Cell(f"{row['algorithm']} vs {row['other']}"),
                _statistic(study, row),
                *(numeral(row[name]) for name in ("p", "p_adjusted")),
                numeral(row["a12"], fixed),
                interval(row["a12_low"], row["a12_high"], fixed),
                Cell(row["winner"] or MISSING),
            ]
        )
    return Table(
        _tests_caption(study, findings),
        ["Pair", _symbol(study), "p", "Adjusted p", "A₁₂", "95% interval", "Winner"],
        [Section(section, problem) for problem, section in rows.items()],
    )


def tally(study: Study, findings: Findings) -> Table:
    rows = [
        [Cell(algorithm), Cell(other), *map(numeral, counts)]
        for algorithm, other, *counts in findings.tables["tally"].to_numpy().tolist()
    ]
    return Table(
        "Problems on which the algorithm is significantly better than the other (+), not "
        f"significantly different (=), or significantly worse (−): {test_used(study)}.",
        ["Algorithm", "Other", "+", "=", "−"],
        [Section(rows)],
        keys=2,
        why_empty=NO_PAIRS,
    )


def ranks(study: Study, findings: Findings) -> Table:
    ranking = findings.tables["ranks"].to_numpy().tolist()
    rows = [[Cell(label), numeral(rank, fixed, rank == ranking[0][1])] for label, rank in ranking]
    caption = f"Mean rank over the problems; 1 is best. {friedman_result(findings)}"
    return Table(caption.strip(), ["Algorithm", "Mean rank"], [Section(rows)])


def wilcoxon(study: Study, findings: Findings) -> Table:
    rows = [
        [Cell(algorithm), Cell(other), *map(numeral, figures), Cell(winner or MISSING)]
        for algorithm, other, *figures, winner in findings.tables["wilcoxon"].to_numpy().tolist()
    ]
    return Table(
        "Wilcoxon signed-rank tests across problems, with Holm's correction over all pairs "
        f"(α = {study.comparison.alpha:g}). R+ and R−: the rank sums of the problems that the "
        "algorithm wins and loses.",
        ["Algorithm", "Other", "R+", "R−", "p", "Adjusted p", "Winner"],
        [Section(rows)],
        keys=2,
        why_empty="This test needs two algorithms and two problems.",
    )


def bias(study: Study, findings: Findings) -> Table:
    rows = []
    for label, ratio, biased in findings.tables["bias"].to_numpy().tolist():
        verdict = "not testable" if number(ratio) == MISSING else "yes" if biased else "no"
        rows.append([Cell(label), numeral(ratio), Cell(verdict, bold=biased)])
    return Table(BIAS_RULE, ["Algorithm", "Ratio", "Biased"], [Section(rows)])


def _symbol(study: Study) -> str:
    return "U" if study.comparison.test == "mann_whitney" else "t"


def _statistic(study: Study, row: Mapping[Any, Any]) -> Cell:
    mark = "" if row["test"] == study.comparison.test else "*"
    return Cell(number(row["statistic"]), numeric=True, mark=mark)


def _tests_caption(study: Study, findings: Findings) -> str:
    caption = f"Comparisons of final results: {test_used(study)}. {_A12}"
    if (findings.tables["comparisons"]["test"] != study.comparison.test).any():
        caption += " *: Mann-Whitney's U, because some runs met no finite value."
    return caption

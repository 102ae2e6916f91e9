"""Tables with a row for each problem and a column for each algorithm or pair."""

from collections.abc import Mapping
from typing import Any

from swarmstudy.analysis.findings import Findings
from swarmstudy.report.numbers import MISSING, fixed, number, percent
from swarmstudy.report.phrases import measure, test_used
from swarmstudy.report.tables.model import Cell, Row, Section, Table, numeral
from swarmstudy.study.model import Study

NO_PAIRS = "There is only one algorithm, so nothing is compared."


def summary(study: Study, findings: Findings) -> Table:
    labels = [algorithm.label for algorithm in study.algorithms]
    reference = study.comparison.reference
    figures = findings.indexed("summary", "algorithm", "problem")
    verdicts = findings.indexed("comparisons", "algorithm", "other", "problem")
    rows = {}
    for problem, ranks in zip(study.problems, findings.ranks, strict=True):
        prefix, digits = ("error_", 3) if problem.optimum_known else ("", 6)
        best = [label for label, rank in zip(labels, ranks, strict=True) if rank == ranks.min()]
        row = [Cell(problem.label)]
        for label in labels:
            mean, sd = (figures[label, problem.label][prefix + name] for name in ("mean", "sd"))
            mark = _mark(verdicts, problem.label, label, reference, best)
            bold = label in best and len(labels) > 1 and number(abs(mean)) != "∞"
            below = "" if number(sd) == MISSING else f"({number(sd)})"
            row.append(Cell(number(mean, digits), True, bold, mark, below))
        rows[problem.label] = row

    ranking = findings.indexed("ranks", "algorithm")
    totals = [[Cell("Mean rank"), *(numeral(ranking[a,]["mean_rank"], fixed) for a in labels)]]
    caption = f"Mean final {measure(study.problems)} (standard deviation)."
    if len(labels) > 1 and reference is None:
        caption += (
            f" Bold: the best mean. †: significantly worse than the best ({test_used(study)})."
        )
    elif len(labels) > 1:
        caption += (
            f" Bold: the best mean. +, =, −: {reference} is significantly better than, not "
            f"significantly different from, or significantly worse than this ({test_used(study)})."
        )
        counts = {
            other: "{wins}/{ties}/{losses}".format(**row)
            for (other,), row in findings.indexed("tally", "other").items()
        }
        totals.insert(0, [Cell("+/=/−"), *(Cell(counts.get(a, ""), True) for a in labels)])
    return Table(caption, ["Problem", *labels], [*_grouped(study, rows), Section(totals)])


def success(study: Study, findings: Findings) -> Table:
    grid = findings.tables["success"]
    rows = {
        label: [Cell(label), *(numeral(rate, percent, rate == max(rates) > 0) for rate in rates)]
        for label, *rates in grid.to_numpy().tolist()
    }
    return Table(
        "Share of runs that reached the error target. Bold: the highest.",
        ["Problem", *grid.columns[1:]],
        _grouped(study, rows),
        why_empty="No problem has an error target.",
    )


def winners(study: Study, findings: Findings) -> Table:
    grid = findings.tables["winners"]
    rows = {
        label: [Cell(label), *(Cell(winner or MISSING) for winner in row)]
        for label, *row in grid.to_numpy().tolist()
        if row
    }
    return Table(
        f"The winner of each comparison ({test_used(study)}). A dash: no significant difference.",
        ["Problem", *grid.columns[1:]],
        _grouped(study, rows),
        why_empty=NO_PAIRS,
    )


def _mark(
    verdicts: Mapping[Any, Any], problem: str, label: str, reference: str | None, best: list[str]
) -> str:
    if reference is None:
        against = (
            verdicts.get((leader, label, problem)) or verdicts[label, leader, problem]
            for leader in best
        )
        return "†" if label not in best and all(v["winner"] in best for v in against) else ""
    if label == reference:
        return ""
    return {reference: "+", "": "=", label: "−"}[verdicts[reference, label, problem]["winner"]]


def _grouped(study: Study, rows: Mapping[str, Row]) -> list[Section]:
    groups: dict[str, list[Row]] = {}
    for problem in study.problems:
        if problem.label in rows:
            groups.setdefault(problem.group or "other", []).append(rows[problem.label])
    # Headings help only where they gather several problems each.
    if not 1 < len(groups) <= len(rows) / 2:
        return [Section(list(rows.values()))] if rows else []
    return [Section(members, heading) for heading, members in groups.items()]

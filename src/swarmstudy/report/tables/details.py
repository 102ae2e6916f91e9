"""Tables with a section for each problem and a row for each algorithm."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from swarmstudy.analysis.findings import Findings
from swarmstudy.analysis.tables.summary import describe
from swarmstudy.report.numbers import MISSING, amount, number, scientific
from swarmstudy.report.phrases import measure
from swarmstudy.report.tables.designs import printed_point
from swarmstudy.report.tables.model import Cell, RowGroup, Table, interval, numeral
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.text.wording import FEW_NAMES, listed

_TARGETS = (1e1, 1e-1, 1e-3, 1e-5, 1e-8)
_MOST_COORDINATES, _MOST_COORDINATES_IN_SHEET = 10, 1000
_precise = partial(scientific, digits=6)

Record = Mapping[str, Any]


def values(study: Study, findings: Findings) -> Table:
    constrained = any(problem.settings.constrained for problem in study.problems)

    def cells(problem: StudyProblem, row: Record) -> list[Cell]:
        return [
            numeral(row["mean"], _precise),
            *(numeral(row[name], scientific) for name in ("sd", "sem")),
            *(numeral(row[name], _precise) for name in ("best", "worst")),
            _of_all_runs(row, "successes"),
            *([_of_all_runs(row, "feasible_runs")] if constrained else []),
        ]

    header = ["Algorithm", "Mean", "SD", "SEM", "Best", "Worst", "Solved"]
    note = (
        "SD: standard deviation. SEM: standard error of the mean. "
        "A run that solved the problem counts as exactly the optimum."
    )
    if constrained:
        header = [*header, "Feasible"]
    note = f"{note} {_coverage(study, findings)}".rstrip()
    return Table("Final value", header, _sections(study, findings, "summary", cells), note=note)


def intervals(study: Study, findings: Findings) -> Table:
    maximised = [
        study.names.problem(p.label)
        for p in study.problems
        if p.settings.maximize and not p.optimum_known
    ]
    written = scientific if all(p.optimum_known for p in study.problems) else _precise

    def cells(problem: StudyProblem, row: Record) -> Iterable[Cell]:
        prefix = "error_" if problem.optimum_known else ""
        for name in (f"{prefix}mean", f"{prefix}median"):
            yield numeral(row[name], written)
            yield interval(row[f"{name}_low"], row[f"{name}_high"], written)

    return Table(
        f"Final {measure(study.problems)}, with 95% bootstrap confidence intervals",
        ["Algorithm", "Mean", "95% interval", "Median", "95% interval"],
        _sections(study, findings, "summary", cells),
        note=f"{_coverage(study, findings)} {_higher_is_better(maximised)}".strip(),
    )


def _higher_is_better(problems: list[str]) -> str:
    return f"On {listed(problems, FEW_NAMES)}, higher is better." if problems else ""


def _coverage(study: Study, findings: Findings) -> str:
    if any(problem.settings.constrained for problem in study.problems):
        return "The figures cover the feasible runs only."
    return "The figures cover the finished runs only." if findings.has_failed_trials else ""


def cost(name: str, study: Study, findings: Findings) -> Table:
    """Of iterations, evaluations or seconds."""
    written = scientific if name == "seconds" else amount
    columns = ("Mean", "SD", "SEM", "Best", "Median", "Worst")

    def is_of_all_runs(row: Record) -> bool:
        return bool(row["successes"] == 0)

    def cells(problem: StudyProblem, row: Record) -> list[Cell]:
        if not is_of_all_runs(row):
            return [numeral(row[f"{name}_{column.lower()}"], written) for column in columns]
        runs = findings.runs[row["algorithm"], problem.label]
        described = describe(getattr(runs, name)[~runs.failed].astype(float))
        found = [numeral(described[column.lower()], written) for column in columns]
        return [replace(cell, mark="" if cell.text == MISSING else "*") for cell in found]

    targets = {problem.stop.error is not None for problem in study.problems}
    every = "all finished runs" if findings.has_failed_trials else "all runs"
    over = "the runs that solved the problem" if True in targets else every
    if len(targets) == 2:
        over += f", or over {every} where it has no error target"
    note = f"Wall time, over {over}." if name == "seconds" else f"Over {over}."
    if any(map(is_of_all_runs, findings.indexed("summary", "algorithm", "problem").values())):
        note += f" *: over {every}, since none solved it."
    by_calls = [
        study.names.algorithm(a) for (a, _), runs in findings.runs.items() if runs.counts_calls
    ]
    if name == "iterations" and by_calls:
        note += f" For {listed(by_calls, FEW_NAMES)}, these are calls of the function."
    return Table(
        f"{name.capitalize()} per run",
        ["Algorithm", *columns],
        _sections(study, findings, "summary", cells),
        note=note,
    )


def ert(study: Study, findings: Findings) -> Table:
    table = findings.tables["ert"]
    shown = table[table["target"].isin(_TARGETS)].to_dict("records")
    times = {(row["algorithm"], row["problem"], row["target"]): row for row in shown}
    targets = [target for target in _TARGETS if any(row["target"] == target for row in shown)]

    def cell(algorithm: str, problem: StudyProblem, target: float) -> Cell:
        row = times.get((algorithm, problem.label, target))
        if row is None:
            return Cell(MISSING, numeric=True)
        rivals = [times.get((a.label, problem.label, target)) for a in study.algorithms]
        least = min(rival["ert"] for rival in rivals if rival)
        runs = findings.runs[algorithm, problem.label].final_loss.size
        hits = f"({row['hits']})" if 0 < row["hits"] < runs else ""
        bold = sum(map(bool, rivals)) > 1 and row["hits"] > 0 and row["ert"] == least
        return replace(numeral(row["ert"], amount, bold), below=hits, value_below=row["hits"])

    sections = [
        RowGroup(
            [
                [Cell(study.names.algorithm(a.label)), *(cell(a.label, p, t) for t in targets)]
                for a in study.algorithms
            ],
            study.names.problem(p.label),
        )
        for p in study.problems
        if p.optimum_known and targets
    ]
    needed = "a known optimum"
    if study.algorithms_from_elsewhere:
        needed += ", and results that say when each error was reached"
    return Table(
        "Expected running time to reach each error",
        ["Algorithm", *(f"{target:g}" for target in targets)],
        sections,
        note="In evaluations. Bold: the least. In brackets: how many runs reached it, if not all.",
        why_empty=f"Running times need {needed}.",
        below="runs",
    )


def best_points(study: Study, findings: Findings) -> Table:
    def cells(problem: StudyProblem, row: Record) -> list[Cell]:
        point = [number(x, 6) for x in row["best_x"][:_MOST_COORDINATES]]
        if problem.settings.constrained and point:  # six digits might make it infeasible
            runs = findings.runs[row["algorithm"], problem.label]
            point = printed_point(problem.settings, runs)[:_MOST_COORDINATES]
        if len(row["best_x"]) > _MOST_COORDINATES:
            point.append("…")
        exact = tuple(row["best_x"]) if len(row["best_x"]) <= _MOST_COORDINATES_IN_SHEET else ()
        return [
            numeral(row["seed"], str),
            replace(
                numeral(row["best_value"], partial(scientific, digits=9)),
                below="" if row["feasible"] else "infeasible",
            ),
            numeral(row["seconds"], scientific),
            Cell(", ".join(point).replace("-", "−") or MISSING, values=exact),
        ]

    return Table(
        "The best run of each algorithm, and the point that it found",
        ["Algorithm", "Seed", "Value", "Seconds", "Point"],
        _sections(study, findings, "best_points", cells),
    )


def _of_all_runs(row: Record, column: str) -> Cell:
    if row[column] is None:
        return Cell(MISSING, numeric=True)
    return numeral(row[column], lambda runs: f"{runs}/{row['runs']}")


def _sections(
    study: Study,
    findings: Findings,
    source: str,
    cells: Callable[[StudyProblem, Record], Iterable[Cell]],
) -> list[RowGroup]:
    rows = findings.indexed(source, "algorithm", "problem")
    sections = [
        RowGroup(
            [
                [Cell(study.names.algorithm(a.label)), *cells(p, rows[a.label, p.label])]
                for a in study.algorithms
                if (a.label, p.label) in rows
            ],
            study.names.problem(p.label),
        )
        for p in study.problems
    ]
    if not study.algorithms_from_elsewhere:
        return sections
    # Results from elsewhere may have no values, costs or seconds at all.
    return [s for s in sections if any(c.text != MISSING for row in s.rows for c in row[1:])]

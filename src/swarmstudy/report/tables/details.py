"""Build the tables that have a section for each problem and a row for each algorithm."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from swarmstudy.analysis.findings import Findings
from swarmstudy.analysis.tables.summary import describe
from swarmstudy.report.numbers import MISSING, format_amount, format_number, format_scientific
from swarmstudy.report.phrases import measure_name
from swarmstudy.report.tables.designs import printed_point
from swarmstudy.report.tables.model import Cell, RowGroup, Table, interval_cell, number_cell
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.text.wording import MAX_NAMES, join_names

_TARGETS = (1e1, 1e-1, 1e-3, 1e-5, 1e-8)  # the errors that the table of running times shows
# How many of a point's coordinates are printed, and the most that a spreadsheet gets as numbers.
_MAX_COORDINATES, _MAX_COORDINATES_IN_SHEET = 10, 1000
_six_digits = partial(format_scientific, digits=6)

Record = Mapping[str, Any]  # a row of one of the findings' tables, by column


def values(study: Study, findings: Findings) -> Table:
    """Return the table of statistics of the final values, with the counts of successful runs.

    If any problem has constraints, the table also counts the feasible runs.
    """
    constrained = any(problem.settings.constrained for problem in study.problems)

    def make_cells(problem: StudyProblem, row: Record) -> list[Cell]:
        return [
            number_cell(row["mean"], _six_digits),
            *(number_cell(row[name], format_scientific) for name in ("sd", "sem")),
            *(number_cell(row[name], _six_digits) for name in ("best", "worst")),
            _run_count_cell(row, "successes"),
            *([_run_count_cell(row, "feasible_runs")] if constrained else []),
        ]

    header = ["Algorithm", "Mean", "SD", "SEM", "Best", "Worst", "Solved"]
    note = (
        "SD: standard deviation. SEM: standard error of the mean. "
        "A run that solved the problem counts as exactly the optimum."
    )
    if constrained:
        header = [*header, "Feasible"]
    note = f"{note} {_coverage_note(study, findings)}".rstrip()
    return Table(
        "Final value",
        header,
        _sections_by_problem(study, findings, "summary", make_cells),
        note=note,
    )


def intervals(study: Study, findings: Findings) -> Table:
    """Return the table of mean and median results with their bootstrap confidence intervals.

    A result is the final error if the problem's optimum is known, and otherwise the final value.
    """
    maximised = [
        study.names.problem(p.label)
        for p in study.problems
        if p.settings.maximize and not p.optimum_known
    ]
    formatter = format_scientific if all(p.optimum_known for p in study.problems) else _six_digits

    def make_cells(problem: StudyProblem, row: Record) -> Iterable[Cell]:
        prefix = "error_" if problem.optimum_known else ""
        for name in (f"{prefix}mean", f"{prefix}median"):
            yield number_cell(row[name], formatter)
            yield interval_cell(row[f"{name}_low"], row[f"{name}_high"], formatter)

    return Table(
        f"Final {measure_name(study.problems)}, with 95% bootstrap confidence intervals",
        ["Algorithm", "Mean", "95% interval", "Median", "95% interval"],
        _sections_by_problem(study, findings, "summary", make_cells),
        note=f"{_coverage_note(study, findings)} {_maximisation_note(maximised)}".strip(),
    )


def _maximisation_note(problems: list[str]) -> str:
    return f"On {join_names(problems, MAX_NAMES)}, higher is better." if problems else ""


def _coverage_note(study: Study, findings: Findings) -> str:
    """Return a sentence if the statistics cover only the feasible or finished runs, or else ""."""
    if any(problem.settings.constrained for problem in study.problems):
        return "The figures cover the feasible runs only."
    return "The figures cover the finished runs only." if findings.has_failed_trials else ""


def cost(name: str, study: Study, findings: Findings) -> Table:
    """Return the table of statistics of the cost `name`: "iterations", "evaluations" or "seconds".

    On a problem with an error target, the statistics cover the successful runs, or if there are
    none, all finished runs, marked with "*". On other problems, they cover all finished runs.
    """
    formatter = format_scientific if name == "seconds" else format_amount
    columns = ("Mean", "SD", "SEM", "Best", "Median", "Worst")

    def has_no_success(row: Record) -> bool:
        return bool(row["successes"] == 0)  # the count is None if there is no error target

    def make_cells(problem: StudyProblem, row: Record) -> list[Cell]:
        if not has_no_success(row):
            return [number_cell(row[f"{name}_{column.lower()}"], formatter) for column in columns]
        runs = findings.runs[row["algorithm"], problem.label]
        statistics = describe(getattr(runs, name)[~runs.failed].astype(float))
        unmarked = [number_cell(statistics[column.lower()], formatter) for column in columns]
        return [replace(cell, mark="" if cell.text == MISSING else "*") for cell in unmarked]

    has_target = [problem.stop.error is not None for problem in study.problems]
    all_runs = "all finished runs" if findings.has_failed_trials else "all runs"
    covered_runs = "the runs that solved the problem" if any(has_target) else all_runs
    if any(has_target) and not all(has_target):
        covered_runs += f", or over {all_runs} where it has no error target"
    note = f"Wall time, over {covered_runs}." if name == "seconds" else f"Over {covered_runs}."
    if any(map(has_no_success, findings.rows_by("summary", "algorithm", "problem").values())):
        note += f" *: over {all_runs}, since none solved it."
    call_counters = [  # the algorithms that count each call of the objective as an iteration
        study.names.algorithm(a)
        for (a, _), runs in findings.runs.items()
        if runs.iterations_are_calls
    ]
    if name == "iterations" and call_counters:
        note += f" For {join_names(call_counters, MAX_NAMES)}, these are calls of the function."
    return Table(
        f"{name.capitalize()} per run",
        ["Algorithm", *columns],
        _sections_by_problem(study, findings, "summary", make_cells),
        note=note,
    )


def ert(study: Study, findings: Findings) -> Table:
    """Return the table of expected running times (ERT), in evaluations, to reach several errors.

    The lowest finite ERT is bold if there are algorithms to compare. The number of runs that
    reached the error is shown in brackets if only some did.
    """
    table = findings.tables["ert"]
    records = table[table["target"].isin(_TARGETS)].to_dict("records")
    records_by_key = {(row["algorithm"], row["problem"], row["target"]): row for row in records}
    targets = [target for target in _TARGETS if any(row["target"] == target for row in records)]

    def ert_cell(algorithm: str, problem: StudyProblem, target: float) -> Cell:
        row = records_by_key.get((algorithm, problem.label, target))
        if row is None:
            return Cell(MISSING, numeric=True)
        all_rows = [records_by_key.get((a.label, problem.label, target)) for a in study.algorithms]
        best_ert = min(other["ert"] for other in all_rows if other)
        run_count = findings.runs[algorithm, problem.label].final_loss.size
        hits_text = f"({row['hits']})" if 0 < row["hits"] < run_count else ""
        bold = sum(map(bool, all_rows)) > 1 and row["hits"] > 0 and row["ert"] == best_ert
        return replace(
            number_cell(row["ert"], format_amount, bold=bold),
            below=hits_text,
            value_below=row["hits"],
        )

    sections = [
        RowGroup(
            [
                [Cell(study.names.algorithm(a.label)), *(ert_cell(a.label, p, t) for t in targets)]
                for a in study.algorithms
            ],
            study.names.problem(p.label),
        )
        for p in study.problems
        if p.optimum_known and targets
    ]
    requirements = "a known optimum"
    if study.imported_algorithms:
        requirements += ", and results that say when each error was reached"
    return Table(
        "Expected running time to reach each error",
        ["Algorithm", *(f"{target:g}" for target in targets)],
        sections,
        note="In evaluations. Bold: the least. In brackets: how many runs reached it, if not all.",
        why_empty=f"Running times need {requirements}.",
        second_line_name="runs",
    )


def best_points(study: Study, findings: Findings) -> Table:
    """Return the table of each algorithm's best run: its seed, value, time and best point."""

    def make_cells(problem: StudyProblem, row: Record) -> list[Cell]:
        point = [format_number(x, digits=6) for x in row["best_x"][:_MAX_COORDINATES]]
        if problem.settings.constrained and point:  # plain rounding could violate a constraint
            runs = findings.runs[row["algorithm"], problem.label]
            point = printed_point(problem.settings, runs)[:_MAX_COORDINATES]
        if len(row["best_x"]) > _MAX_COORDINATES:
            point.append("…")
        sheet_x = tuple(row["best_x"]) if len(row["best_x"]) <= _MAX_COORDINATES_IN_SHEET else ()
        return [
            number_cell(row["seed"], str),
            replace(
                number_cell(row["best_value"], partial(format_scientific, digits=9)),
                below="" if row["feasible"] else "infeasible",
            ),
            number_cell(row["seconds"], format_scientific),
            Cell(", ".join(point).replace("-", "−") or MISSING, values=sheet_x),
        ]

    return Table(
        "The best run of each algorithm, and the point that it found",
        ["Algorithm", "Seed", "Value", "Seconds", "Point"],
        _sections_by_problem(study, findings, "best_points", make_cells),
    )


def _run_count_cell(row: Record, column: str) -> Cell:
    """Return a cell with `row[column]` out of all runs, such as "25/30", or a dash for None."""
    if row[column] is None:
        return Cell(MISSING, numeric=True)
    return number_cell(row[column], lambda runs: f"{runs}/{row['runs']}")


def _sections_by_problem(
    study: Study,
    findings: Findings,
    table_name: str,
    make_cells: Callable[[StudyProblem, Record], Iterable[Cell]],
) -> list[RowGroup]:
    """Return a section for each problem, with a row for each algorithm.

    The data comes from the findings' table `table_name`. `make_cells` turns a problem and a record
    of that table into the cells after the algorithm's name.
    """
    rows = findings.rows_by(table_name, "algorithm", "problem")
    sections = [
        RowGroup(
            [
                [Cell(study.names.algorithm(a.label)), *make_cells(p, rows[a.label, p.label])]
                for a in study.algorithms
                if (a.label, p.label) in rows
            ],
            study.names.problem(p.label),
        )
        for p in study.problems
    ]
    if not study.imported_algorithms:
        return sections
    # Imported results may have no values or costs at all, so drop the sections without figures.
    return [
        section
        for section in sections
        if any(cell.text != MISSING for row in section.rows for cell in row[1:])
    ]

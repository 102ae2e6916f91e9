"""A table with a row for each run, and columns such as algorithm, problem, run and error."""

from dataclasses import replace

from swarmstudy.importing import headings
from swarmstudy.importing.headings import holds_of
from swarmstudy.importing.progress import look_like_progress
from swarmstudy.importing.sample import Sample
from swarmstudy.importing.table import FileTable
from swarmstudy.importing.table_runs.layout import COSTS, FEASIBILITY, Layout, ResultColumn
from swarmstudy.importing.table_runs.reading import read_runs
from swarmstudy.tabular import numbers
from swarmstudy.tabular.file import FileRow
from swarmstudy.text.wording import few, shown

NAME = "a long table"
_OUR_FIRST_COLUMNS = ("algorithm", "problem", "seed")
_ROLES = ("algorithm", "dimensions", *COSTS, *FEASIBILITY)


def read(table: FileTable) -> list[Sample] | None:
    table = _with_our_failures(table)
    if (result := _result_column(table)) is None:
        return None
    if table.source.keys.runs == "columns" and table.width == 1:
        table = _with_steps_if_progress(table)
    table.check_one_metric()
    table = _without_totals(table)
    found = {role: table.column_for(role) for role in _ROLES} | {"problem": problem_column(table)}
    roles = {role: index for role, index in found.items() if index is not None}
    instances = [index for index in table.columns_for("instance") if index != found["problem"]]
    run = table.columns_for("run") + instances
    used = {result, *run, *roles.values(), *table.columns_for("metric")}
    _check_is_the_result(table, result, used)
    table.source.remark(f"the results are those under {shown(table.header[result])}")
    holds, labels = holds_of(table.header[result]), table.columns_for("metric")
    return read_runs(table, Layout([ResultColumn(result)], roles, run, holds, labels=labels))


def problem_column(table: FileTable) -> int | None:
    """Of a function's number and its name, the first."""
    return next(iter(table.columns_for("problem") or table.columns_for("instance")), None)


def _with_our_failures(table: FileTable) -> FileTable:
    """In our own trials.csv, a run with neither value nor error is one that met no finite value."""
    results = [index for index, text in enumerate(table.header) if text in ("best_value", "error")]
    # `success` comes after those two, but a table keeps no column that is empty throughout.
    if tuple(table.header[:3]) != _OUR_FIRST_COLUMNS or "success" not in table.header[3:6]:
        return table
    rows = [
        row
        if any(row.cells[index] for index in results)
        else FileRow(row.line, ["NaN" if i in results else c for i, c in enumerate(row.cells)])
        for row in table.rows
    ]
    return replace(table, rows=rows)


def _result_column(table: FileTable) -> int | None:
    """Errors are preferred to values, unless some are missing or `holds` asks for values."""
    if any(map(headings.names_a_run, table.header)):
        return None
    found = {role: table.columns_for(role) for role in headings.RESULT_ROLES}
    # "Best" beside "Mean" sums runs up, and is no run itself.
    if any(headings.bare(heading) in ("mean", "median", "std") for heading in table.header):
        return None
    order = list(headings.RESULT_ROLES)
    lacks_errors = any(any(map(numbers.is_blank, table.column(i))) for i in found["errors"])
    if table.source.keys.holds == "values" or lacks_errors:
        order.sort(key=lambda role: role == "errors")  # errors last
    for role in order:
        columns = [i for i in found[role] if any(map(numbers.is_number, table.column(i)))]
        if len(columns) > 1:
            table.column_for(role)  # refuses them
        if columns:
            return columns[0]
    return None


def _with_steps_if_progress(table: FileTable) -> FileTable:
    """A lone column, which the entry calls one run, has that run's result after each iteration."""
    is_whole = all(map(numbers.is_number, table.column(0)))
    if not (is_whole and look_like_progress([table.matrix([0])[:, 0]], table.source.may_maximise)):
        return table
    numbered = table.with_column([str(step) for step in range(1, len(table.rows) + 1)])
    keys = replace(table.source.keys, runs=None)
    header = [table.header[0], "iteration"]
    return replace(numbered, header=header, source=replace(table.source, keys=keys))


def _check_is_the_result(table: FileTable, result: int, used: set[int]) -> None:
    """A lone "y" or "F" may as well be a coordinate or a parameter."""
    others = (text for index, text in enumerate(table.header) if index not in used)
    rival = next(filter(headings.hints_at_results, others), None)
    if rival and len(table.header[result]) == 1:
        raise table.unclear(f"{table.shown(result)} and {shown(rival)} may each give the results")


def _without_totals(table: FileTable) -> FileTable:
    """Without rows that have such as "Mean" in place of a run's number or a problem."""
    run = table.columns_for("run") or ([0] if headings.names_an_index(table.header[0]) else [])
    labels = run + table.columns_for("problem")
    totals = [r for r in table.rows if any(headings.names_a_summary(r.cells[i]) for i in labels)]
    if not totals or len(totals) == len(table.rows):
        return table
    lines = {row.line for row in totals}
    table.source.leave_out(lines, f"summaries are left out (line {few(map(str, sorted(lines)))})")
    return replace(table, rows=[row for row in table.rows if row.line not in lines])

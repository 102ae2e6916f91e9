"""Read a table with a row for each run, and columns such as algorithm, problem, run and error.

Columns are recognised by their headings, each of which indicates a role such as "problem". A run's
result is either a function value or an error (the distance from the optimum).
"""

from dataclasses import replace

from swarmstudy.importing import headings
from swarmstudy.importing.headings import holds_of
from swarmstudy.importing.progress import look_like_progress
from swarmstudy.importing.sample import Sample
from swarmstudy.importing.table import FileTable
from swarmstudy.importing.table_runs.layout import (
    COST_ROLES,
    FEASIBILITY_ROLES,
    ColumnLayout,
    ResultColumn,
)
from swarmstudy.importing.table_runs.reading import read_runs
from swarmstudy.tabular import numbers
from swarmstudy.tabular.file import FileRow
from swarmstudy.text.wording import format_input, short_list

NAME = "a long table"
_OUR_FIRST_COLUMNS = ("algorithm", "problem", "seed")  # how swarmstudy's trials.csv starts
# The roles that one column each may have, apart from the problem and the result.
_ROLES = ("algorithm", "dimensions", *COST_ROLES, *FEASIBILITY_ROLES)


def read(table: FileTable) -> list[Sample] | None:
    """Return a sample (the runs) for each algorithm and problem, or None for another format."""
    table = _with_nan_for_failed_trials(table)
    if (result_column := _result_column(table)) is None:
        return None
    if table.source.keys.runs == "columns" and table.width == 1:
        table = _with_iterations_if_progress(table)
    table.check_one_metric()
    table = _without_summary_rows(table)
    role_columns = {role: table.column_for(role) for role in _ROLES} | {
        "problem": problem_column(table)
    }
    roles = {role: index for role, index in role_columns.items() if index is not None}
    # An instance column helps to identify a run, unless it serves as the problem column.
    instance_columns = [
        index for index in table.columns_for("instance") if index != role_columns["problem"]
    ]
    run_columns = table.columns_for("run") + instance_columns
    used = {result_column, *run_columns, *roles.values(), *table.columns_for("metric")}
    _check_result_is_unambiguous(table, result_column, used)
    table.source.add_remark(
        f"the results are those under {format_input(table.header[result_column])}"
    )
    holds, metric_columns = holds_of(table.header[result_column]), table.columns_for("metric")
    return read_runs(
        table,
        ColumnLayout(
            [ResultColumn(result_column)], roles, run_columns, holds, label_columns=metric_columns
        ),
    )


def problem_column(table: FileTable) -> int | None:
    """Return the index of the column that names the problem, or None.

    If there are several, such as a function's number and its name, return the first. If there is
    none, use the first column of instances instead.
    """
    return next(iter(table.columns_for("problem") or table.columns_for("instance")), None)


def _with_nan_for_failed_trials(table: FileTable) -> FileTable:
    """Return the table with "NaN" in rows that have no result, if it is swarmstudy's trials.csv.

    In that file, such a row is a run that found no finite value. Other tables are returned
    unchanged.
    """
    result_columns = [
        index for index, text in enumerate(table.header) if text in ("best_value", "error")
    ]
    # In trials.csv, `success` is column 6, or earlier if `best_value` or `error` is omitted.
    if tuple(table.header[:3]) != _OUR_FIRST_COLUMNS or "success" not in table.header[3:6]:
        return table
    rows = [
        row
        if any(row.cells[index] for index in result_columns)
        else FileRow(
            row.line, ["NaN" if i in result_columns else c for i, c in enumerate(row.cells)]
        )
        for row in table.rows
    ]
    return replace(table, rows=rows)


def _result_column(table: FileTable) -> int | None:
    """Return the index of the column of results, or None if the table has another format.

    A column of errors is preferred to one of function values, unless the errors have blanks or the
    study file has `holds: values`. Raise UnclearError if several columns are equally suitable.
    """
    if any(map(headings.names_a_run, table.header)):
        return None  # a heading such as "Run 3" means that runs are columns
    columns_by_role = {role: table.columns_for(role) for role in headings.RESULT_ROLES}
    # Next to "Mean", a column "Best" is a statistic of several runs, not the result of one.
    if any(headings.normalised(heading) in ("mean", "median", "std") for heading in table.header):
        return None
    order = list(headings.RESULT_ROLES)
    has_blank_errors = any(
        any(map(numbers.is_blank, table.column(i))) for i in columns_by_role["errors"]
    )
    if table.source.keys.holds == "values" or has_blank_errors:
        order.sort(key=lambda role: role == "errors")  # errors last
    for role in order:
        columns = [i for i in columns_by_role[role] if any(map(numbers.is_number, table.column(i)))]
        if len(columns) > 1:
            table.column_for(role)  # raises UnclearError, since the role has several columns
        if columns:
            return columns[0]
    return None


def _with_iterations_if_progress(table: FileTable) -> FileTable:
    """Return the one-column table with iteration numbers added, if its numbers improve steadily.

    The study file's `runs: columns` says that the column is one run, so the rows are then taken as
    its results after each iteration. The new table has `runs` unset. Any other table is returned
    unchanged.
    """
    is_all_numbers = all(map(numbers.is_number, table.column(0)))
    if not (
        is_all_numbers and look_like_progress([table.matrix([0])[:, 0]], table.source.may_maximise)
    ):
        return table
    numbered = table.with_column([str(step) for step in range(1, len(table.rows) + 1)])
    keys = replace(table.source.keys, runs=None)
    header = [table.header[0], "iteration"]
    return replace(numbered, header=header, source=replace(table.source, keys=keys))


def _check_result_is_unambiguous(
    table: FileTable, result_column: int, used_columns: set[int]
) -> None:
    """Raise UnclearError if the results' heading is one letter and an unused one suggests results.

    A column "y" or "F" could also be a coordinate or a parameter.
    """
    others = (text for index, text in enumerate(table.header) if index not in used_columns)
    alternative = next(filter(headings.hints_at_results, others), None)
    if alternative and len(table.header[result_column]) == 1:
        raise table.unclear_error(
            f"{table.column_label(result_column)} and {format_input(alternative)} may each give "
            "the results"
        )


def _without_summary_rows(table: FileTable) -> FileTable:
    """Return the table without rows that have a word such as "Mean" as their run or problem.

    Record the omitted lines in `table.source`. If every row is like that, keep them all.
    """
    run_columns = table.columns_for("run") or (
        [0] if headings.names_an_index(table.header[0]) else []
    )
    label_columns = run_columns + table.columns_for("problem")
    summary_rows = [
        r for r in table.rows if any(headings.names_a_summary(r.cells[i]) for i in label_columns)
    ]
    if not summary_rows or len(summary_rows) == len(table.rows):
        return table
    lines = {row.line for row in summary_rows}
    table.source.leave_out(
        lines, f"summaries are left out (line {short_list(map(str, sorted(lines)))})"
    )
    return replace(table, rows=[row for row in table.rows if row.line not in lines])

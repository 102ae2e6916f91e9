"""Read a table of runs whose columns the user names in the study file.

For example, `columns: {problem: Task, run: Rep, result: Gap}` gives each column's role.
"""

from swarmstudy.importing.headings import holds_of
from swarmstudy.importing.sample import Sample
from swarmstudy.importing.table import FileTable
from swarmstudy.importing.table_runs.layout import (
    ColumnLayout,
    stated_columns,
    stated_value_columns,
    with_stated_roles,
)
from swarmstudy.importing.table_runs.margins import with_header, without_summary_rows
from swarmstudy.importing.table_runs.reading import read_runs

NAME = "a table with stated columns"


def read(table: FileTable) -> list[Sample] | None:
    """Return a sample (the runs) for each algorithm and problem.

    Return None if the study file gives no `columns` for this table.
    """
    if not table.source.keys.columns:
        return None
    table = without_summary_rows(with_header(table))
    table, roles = with_stated_roles(table)
    stated = stated_columns(table)
    result_columns = stated_value_columns(table, "result", stated | set(roles.values()))
    if len(result_columns) > 1:  # a pattern may also have matched columns of means or times
        result_columns = [
            column for column in result_columns if _may_be_results(table, column.position)
        ]
    if not result_columns:
        raise table.source.error(
            "columns.result: no column that matches it holds the results of single runs"
        )
    run_columns = [roles.pop("run")] if "run" in roles else []
    # A lone result column's heading may say whether the column holds function values or errors
    # (distances from the optimum).
    holds = (
        holds_of(table.heading(result_columns[0].position)) if len(result_columns) == 1 else None
    )
    # If a role lists several columns, `roles` points to an added column that joins their cells.
    # The original columns then only label the rows.
    label_columns = sorted(stated - {*roles.values(), *run_columns})
    return read_runs(table, ColumnLayout(result_columns, roles, run_columns, holds, label_columns))


def _may_be_results(table: FileTable, index: int) -> bool:
    """Return whether the heading names neither a statistic ("Mean") nor a measure like "Time"."""
    heading = table.heading(index)
    return not (table.source.is_a_summary(heading) or table.source.is_another_measure(heading))

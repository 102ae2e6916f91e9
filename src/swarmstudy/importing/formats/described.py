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
    results = stated_value_columns(table, "result", stated | set(roles.values()))
    if len(results) > 1:  # a pattern may also have matched columns of means or times
        results = [column for column in results if _may_be_results(table, column.position)]
    if not results:
        raise table.source.error("columns.result: no column that fits it has runs")
    run_columns = [roles.pop("run")] if "run" in roles else []
    # A single result column's heading may say whether it has errors or function values.
    holds = holds_of(table.heading(results[0].position)) if len(results) == 1 else None
    # If a role lists several columns, `roles` has one that joins them. These are the originals.
    label_columns = sorted(stated - {*roles.values(), *run_columns})
    return read_runs(table, ColumnLayout(results, roles, run_columns, holds, label_columns))


def _may_be_results(table: FileTable, index: int) -> bool:
    """Return whether the heading is neither a statistic ("Mean") nor another quantity ("Time")."""
    heading = table.heading(index)
    return not (table.source.is_a_summary(heading) or table.source.is_another_measure(heading))

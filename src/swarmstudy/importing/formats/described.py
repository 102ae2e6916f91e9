"""A table of runs whose columns the entry names, with `columns`."""

from swarmstudy.importing.headings import holds_of
from swarmstudy.importing.sample import Sample
from swarmstudy.importing.table import FileTable
from swarmstudy.importing.table_runs.layout import (
    Layout,
    stated_columns,
    stated_figures,
    with_stated_roles,
)
from swarmstudy.importing.table_runs.margins import with_header, without_summary_rows
from swarmstudy.importing.table_runs.reading import read_runs

NAME = "a table with stated columns"


def read(table: FileTable) -> list[Sample] | None:
    if not table.source.keys.columns:
        return None
    table = without_summary_rows(with_header(table))
    table, roles = with_stated_roles(table)
    taken = stated_columns(table)
    results = stated_figures(table, "result", taken | set(roles.values()))
    if len(results) > 1:  # a pattern is not meant to fit a column of means or of times
        results = [each for each in results if _may_be_results(table, each.position)]
    if not results:
        raise table.source.error("columns.result: no column that fits it has runs")
    run = [roles.pop("run")] if "run" in roles else []
    holds = holds_of(table.heading(results[0].position)) if len(results) == 1 else None
    labels = sorted(taken - {*roles.values(), *run})
    return read_runs(table, Layout(results, roles, run, holds, labels))


def _may_be_results(table: FileTable, index: int) -> bool:
    heading = table.heading(index)
    return not (table.source.is_a_summary(heading) or table.source.is_another_measure(heading))

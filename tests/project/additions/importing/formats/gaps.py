"""A table with the columns Task and Gap.

`table.record_use` and `cells` tell the check which numbers were read. It refuses any others.
If a file may have dropped digits, pass `rounding=infer_rounding(cells, table.decimal_mark)` too.
For a fault, raise `table.source.error(message, row.line)`. If the table could mean several things,
raise `table.unclear_error(reason)`, and the user gets entries to choose from.
"""

from swarmstudy.importing.sample import Sample
from swarmstudy.importing.table import FileTable
from swarmstudy.tabular.file import FileRow

NAME = "a table of gaps"  # as the run tells the user


def read(table: FileTable) -> list[Sample] | None:
    if table.header != ["Task", "Gap"]:
        return None  # it is of another format
    table.record_use({0: "problem"})
    by_task: dict[str, list[FileRow]] = {}
    for row in table.rows:
        by_task.setdefault(table.name_at(row, 0), []).append(row)
    return [
        table.source.make_sample(
            [table.number_at(row, 1) for row in rows],
            cells=tuple(table.address(row, 1) for row in rows),
            problem=task,
            holds="errors",
        )
        for task, rows in by_task.items()
    ]

"""A table with the columns Task and Gap.

If a file may have dropped digits, pass `rounding=rounding_of(cells, table.mark)` too. For a fault,
raise `table.source.error(message, row.line)`. If the table could mean several things, raise
`table.unclear(reason)`, and the user gets entries to choose from.
"""

from swarmstudy.importing.sample import Sample
from swarmstudy.importing.table import FileTable

NAME = "a table of gaps"  # as the run tells the user


def read(table: FileTable) -> list[Sample] | None:
    if table.header != ["Task", "Gap"]:
        return None  # it is of another format
    gaps: dict[str, list[float]] = {}
    for row in table.rows:
        gaps.setdefault(table.name(row, 0), []).append(table.number(row, 1))
    return [table.source.sample(each, problem=task, holds="errors") for task, each in gaps.items()]

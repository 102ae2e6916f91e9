"""Handle the rows and columns around the results of an imported table of runs.

These are a header made of numbers, a first column of row labels, notes, and summaries (rows or
columns such as "Mean" and "Std").
"""

import re
from collections import Counter
from dataclasses import replace
from itertools import pairwise

from swarmstudy.importing import headings
from swarmstudy.importing.table import FileTable
from swarmstudy.tabular import numbers
from swarmstudy.text.wording import comma_list


def without_summary_rows(table: FileTable) -> FileTable:
    """Return the table without rows that have a label such as "Mean" in the first three columns.

    The dropped rows are reported in a remark for the user. Raise UnclearError if no other rows are
    left.
    """
    dropped_labels, dropped_lines, rows = [], [], []
    columns = [index for index in range(min(table.width, 3)) if _may_label_summaries(table, index)]
    for row in table.rows:
        labels = [row.cells[i] for i in columns if table.source.is_a_summary(row.cells[i])]
        dropped_labels += labels
        if labels:
            dropped_lines.append(row.line)
        else:
            rows.append(row)
    if not rows:
        raise table.unclear_error(
            f"found only summaries ({comma_list(dict.fromkeys(dropped_labels))})"
        )
    if dropped_labels:
        reason = f"summaries are left out ({comma_list(dict.fromkeys(dropped_labels))})"
        table.source.leave_out(dropped_lines, reason, for_label=True)
    table = replace(table, rows=rows)
    # Drop the first column if it is empty now that the labels of the summaries are gone.
    return table if table.header[0] or any(table.column(0)) else table.without_column(0)


def _may_label_summaries(table: FileTable, index: int) -> bool:
    """Return whether words such as "best" in this column mark summary rows.

    They do not if they seem to be values of a setting, as in a column with "best", "first" and
    "random". That is assumed if some other text without digits recurs, and the column names no
    statistic except best, worst, min or max.
    """
    cell_counts = Counter(filter(None, table.column(index)))
    others = [cell for cell in cell_counts if not headings.names_a_summary(cell)]
    statistics = {
        headings.STATISTIC_BY_HEADING.get(headings.normalised(cell))
        for cell in cell_counts.keys() - others
    }
    are_settings = any(cell_counts[cell] > 1 and not re.search("[0-9]", cell) for cell in others)
    return not (are_settings and statistics <= {"best", "worst", "min", "max"})


def without_note_and_summary_columns(table: FileTable) -> FileTable:
    """Return the table without its columns of notes and summaries.

    Raise UnclearError if the summaries are its only results.
    """
    summaries = [heading for heading in table.header if headings.names_a_summary(heading)]
    if summaries and all(map(_is_summary_or_role, table.header[1:])):
        raise table.unclear_error(f"found only summaries ({comma_list(dict.fromkeys(summaries))})")
    for index in reversed(range(table.width)):
        is_a_note = headings.names_notes(table.header[index]) and table.width > 1
        if is_a_note or table.source.is_a_summary(table.header[index]):
            table = table.without_column(index)
    return table


def _is_summary_or_role(heading: str) -> bool:
    """Return whether the heading is a statistic or a standard heading such as "Problem"."""
    return bool(headings.names_a_summary(heading) or headings.role_of(heading))


def with_header(table: FileTable) -> FileTable:
    """Return the table with a header. A table that already has one is unchanged.

    The first row becomes the header, with a remark for the user, if it numbers the columns of
    results, as in "Problem, 1, 2, 3, Mean". Otherwise every heading is empty.
    """
    if table.header:
        return table
    first, *rest = table.rows
    cells = [cell for cell in first.cells if not headings.names_a_summary(cell)]
    if cells and not numbers.is_number(cells[0]):  # the heading of a column of labels
        del cells[0]
    while cells and headings.role_of(cells[0]):  # further standard headings, such as "Problem"
        del cells[0]
    results = [cell for row in rest for cell in row.cells[1:]]
    if rest and _counts_up(cells, results):
        table.source.leave_out([first.line], f"line {first.line} is taken as a header")
        return replace(table, header=first.cells, rows=rest)
    return replace(table, header=[""] * table.width)


def has_row_labels(table: FileTable) -> bool:
    """Return whether the first column names or numbers the rows.

    If the only evidence is that its numbers count up, add a remark for the user.
    """
    cells = table.column(0)
    if table.width == 1:
        return False
    if not any(map(numbers.is_number, cells)):
        return True
    first_heading = table.header[0]
    if any(table.header[1:]) and headings.names_an_index(first_heading):
        return True
    results = [cell for row in table.rows for cell in row.cells[1:]]
    if headings.is_default_heading(first_heading) and _counts_up(cells, results):
        table.source.add_remark("the first column is taken to number the rows")
        return True
    return False


def _counts_up(cells: list[str], results: list[str]) -> bool:
    """Return whether the cells are a numbering, such as 1, 2, 3.

    Three or more rising integers below a million qualify, such as 1, 3, 4, and so does the pair 1,
    2. But if the table's `results` are all whole numbers too, the cells could be results. Then at
    least three must count up from 0 or 1 without gaps.
    """
    if len(cells) < 2 or not all(cell.isdecimal() and len(cell) < 7 for cell in cells):
        return False
    values = [int(cell) for cell in cells]
    if all(cell.lstrip("-").isdecimal() or not cell for cell in results):
        return len(values) > 2 and values[0] <= 1 and all(b == a + 1 for a, b in pairwise(values))
    return (len(values) > 2 or values == [1, 2]) and all(a < b for a, b in pairwise(values))

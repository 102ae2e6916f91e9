"""Helpers for the HTML report's templates: write table rows, and split tables that are too wide."""

import re
from collections.abc import Sequence

from markupsafe import Markup, escape

from swarmstudy.report.tables.model import Row, Table

_MAX_COLUMNS_AT_FULL_SIZE = 8  # a table with more columns is set in smaller type
# Widths in pixels for the class `dense` of report.css, in the widest of the usual fonts and in a
# window of 1,280 pixels.
_PAGE_WIDTH, _CHARACTER_WIDTH, _PADDING, _MARK_WIDTH = 1184, 7.5, 12, 10


def row_html(row: Row, numeric: Sequence[bool], marked: Sequence[bool]) -> Markup:
    """Return a table row as HTML, without the optional end tags of the row and its cells.

    `numeric` and `marked` say for each column whether it has numbers and significance marks.
    """
    html = "<tr>"
    for cell, is_numeric, is_marked in zip(row, numeric, marked, strict=True):
        html += "<td class=m>" if is_marked else "<td>" if is_numeric else "<td class=t>"
        html += f"<strong>{escape(cell.text)}</strong>" if cell.bold else f"{escape(cell.text)}"
        for tag, text in (("span", cell.mark), ("small", cell.below), ("small", cell.aside)):
            if text:
                html += f"<{tag}>{escape(text)}</{tag}>"
    return Markup(html)


def with_code(text: str) -> Markup:
    """Return the text as HTML, with anything in backticks set as code."""
    # A backtick with a word character on its outer side is part of a user's label.
    return Markup(re.sub(r"(?<!\w)`([^`]+)`(?!\w)", r"<code>\1</code>", str(escape(text))))


def is_dense(table: Table) -> bool:
    """Return whether the table has so many columns that it is set in smaller type."""
    return len(table.header) > _MAX_COLUMNS_AT_FULL_SIZE


def parts_that_fit(table: Table) -> list[Table]:
    """Split the table by columns into tables that fit the page's width, and return them.

    Each repeats the columns that identify a row, and the reference algorithm's column.
    """
    if not is_dense(table):
        return [table]
    # Headings wrap and detail lines are in smaller type, so the cells' main text sets the width.
    widths = [
        _PADDING
        + _MARK_WIDTH * marked
        + _CHARACTER_WIDTH * max(6, *(len(cell.text) for cell in column))
        for column, marked in zip(zip(*table.rows, strict=True), table.marked, strict=True)
    ]
    groups = table.column_groups(lambda group: sum(widths[index] for index in group) <= _PAGE_WIDTH)
    return [table.with_columns(sorted(group)) for group in groups]

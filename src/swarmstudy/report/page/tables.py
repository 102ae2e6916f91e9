"""The page's tables: their rows as terse HTML, and how they fit a window of 1,280 pixels."""

import re
from collections.abc import Sequence

from markupsafe import Markup, escape

from swarmstudy.report.tables.model import Row, Table

_MOST_AT_USUAL_SIZE = 8  # columns
# In pixels, as the class `dense` of report.css has them, in the widest of the usual fonts.
_ROOM, _CHARACTER, _PADDING, _MARK = 1184, 7.5, 12, 10


def row_html(row: Row, numeric: Sequence[bool], marked: Sequence[bool]) -> Markup:
    """HTML lets a row and a cell go without their end tags."""
    html = "<tr>"
    for cell, is_numeric, is_marked in zip(row, numeric, marked, strict=True):
        html += "<td class=m>" if is_marked else "<td>" if is_numeric else "<td class=t>"
        html += f"<strong>{escape(cell.text)}</strong>" if cell.bold else f"{escape(cell.text)}"
        for tag, text in (("span", cell.mark), ("small", cell.below), ("small", cell.aside)):
            if text:
                html += f"<{tag}>{escape(text)}</{tag}>"
    return Markup(html)


def with_code(text: str) -> Markup:
    """Advice is written for the terminal too, where backticks mark what is to be typed."""
    # One that touches a word from outside is part of a user's label.
    return Markup(re.sub(r"(?<!\w)`([^`]+)`(?!\w)", r"<code>\1</code>", str(escape(text))))


def is_dense(table: Table) -> bool:
    return len(table.header) > _MOST_AT_USUAL_SIZE


def parts_that_fit(table: Table) -> list[Table]:
    """Each part repeats the columns that name a row, and the reference's."""
    if not is_dense(table):
        return [table]
    # A heading wraps, and the lines below a number are smaller, so the numbers decide.
    widths = [
        _PADDING + _MARK * marked + _CHARACTER * max(6, *(len(cell.text) for cell in column))
        for column, marked in zip(zip(*table.rows, strict=True), table.marked, strict=True)
    ]
    groups = table.column_groups(lambda group: sum(widths[index] for index in group) <= _ROOM)
    return [table.with_columns(sorted(group)) for group in groups]

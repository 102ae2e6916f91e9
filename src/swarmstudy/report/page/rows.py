"""HTML that is not made by a template. It is terse: a large study has 100,000 cells and more."""

import re
from collections.abc import Sequence

from markupsafe import Markup, escape

from swarmstudy.report.tables.model import Row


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

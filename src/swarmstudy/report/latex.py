"""Tables as LaTeX. They need the packages booktabs and longtable, and nothing else."""

from collections.abc import Iterable, Iterator, Sequence

from swarmstudy.report.latex_layout import Column, gap_between, parts_of, width_of
from swarmstudy.report.latex_text import escape
from swarmstudy.report.tables.model import Cell, Row, Table

_LINES_ON_A_PAGE = 45
_MOST_FLOATS = 4  # of one table; LaTeX can hold back only so many
_KEPT_TOGETHER = 12  # a section of up to so many rows stays on one page


def document(title: str, names: Iterable[str]) -> str:
    """A document that shows these tables, to be compiled in the output folder."""
    lines = [
        r"\documentclass{article}",
        r"\usepackage{booktabs,longtable}",
        rf"\pagestyle{{myheadings}}\markright{{{escape(title)}}}",
        r"\begin{document}",
        *(rf"\input{{tables/{name}}}\clearpage" for name in names),
        r"\end{document}",
    ]
    return "\n".join(lines) + "\n"


def render(name: str, table: Table) -> str:
    """Several tables if one would be too wide; a longtable if it is longer than a page."""
    lines = [r"% Needs \usepackage{booktabs,longtable}"]
    parts = parts_of(table) if table.rows else []
    if not parts:
        lines += _floating(_caption(table.caption, name), [escape(table.why_empty)])
    for number, columns in enumerate(parts, 1):
        part = f" Part {number} of {len(parts)}." if len(parts) > 1 else ""
        caption = _caption(table.caption + part, name if number == 1 else f"{name}-{number}")
        lines += _part(table, columns, caption, may_float=len(parts) <= _MOST_FLOATS)
    return "\n".join(lines) + "\n"


def _caption(text: str, label: str) -> str:
    return rf"\caption{{{escape(text)}}}\label{{tab:{label}}}"


def _floating(caption: str, content: Sequence[str]) -> list[str]:
    return [r"\begin{table*}[tp]\centering", caption + r"\smallskip", *content, r"\end{table*}"]


def _part(table: Table, columns: Sequence[Column], caption: str, may_float: bool) -> list[str]:
    names = [_cell(Cell(table.header[column.index]), column, "b") for column in columns]
    head = [r"\toprule", " & ".join(names) + r" \\", r"\midrule"]
    body = list(_body(table, columns))
    alignment = "@{}" + "".join("r" if column.numeric else "l" for column in columns) + "@{}"
    size = rf"\footnotesize\setlength{{\tabcolsep}}{{{gap_between(columns) / 2:g}pt}}"
    # A longtable cannot stand in a two-column paper, so only long tables are one.
    if may_float and len(body) + _wrapped_lines(table, columns) <= _LINES_ON_A_PAGE:
        grid = [rf"\begin{{tabular}}{{{alignment}}}", *head, *body, r"\bottomrule"]
        return _floating(caption, [size, *grid, r"\end{tabular}"])
    continued = rf"\multicolumn{{{len(columns)}}}{{@{{}}l}}{{\tablename~\thetable, continued}} \\"
    return [
        r"\begingroup\setlength{\LTcapwidth}{\textwidth}" + size,
        rf"\begin{{longtable}}{{{alignment}}}",
        *(caption + r" \\", *head, r"\endfirsthead"),
        *(continued, *head, r"\endhead"),
        *(r"\bottomrule", r"\endfoot"),
        *body,
        r"\end{longtable}\endgroup",
    ]


def _wrapped_lines(table: Table, columns: Sequence[Column]) -> int:
    return sum(
        max(
            round(width_of(row[column.index].text) / (column.width + 1) - 0.5) for column in columns
        )
        for row in table.rows
    )


def _body(table: Table, columns: Sequence[Column]) -> Iterator[str]:
    width = sum(column.width + gap_between(columns) for column in columns) - gap_between(columns)
    for number, section in enumerate(table.sections):
        if number:
            yield r"\addlinespace" if section.heading else r"\midrule"
        if section.heading:
            heading = rf"\textit{{{escape(section.heading)}}}"
            if width_of(section.heading) > width:
                heading = _paragraph(heading, width, "t", "raggedright")
            yield rf"\multicolumn{{{len(columns)}}}{{@{{}}l}}{{{heading}}} \\*"
        for position, row in enumerate(section.rows, 1):
            yield from _lines(row, columns, position < len(section.rows) <= _KEPT_TOGETHER)


def _lines(row: Row, columns: Sequence[Column], keep_with_next: bool) -> Iterator[str]:
    line = " & ".join(_cell(row[column.index], column, "t") for column in columns)
    if any(row[column.index].below for column in columns):
        yield line + r" \\*[-1pt]"
        line = " & ".join(_below(row[column.index], column) for column in columns)
    yield line + (r" \\*" if keep_with_next else r" \\")


def _cell(cell: Cell, column: Column, anchor: str) -> str:
    text = _digits(cell.text) if cell.numeric else escape(cell.text)
    if cell.bold:
        text = rf"\textbf{{\boldmath {text}}}"
    if width_of(cell.text) > column.width:
        ragged = "raggedleft" if column.numeric else "raggedright"
        text = _paragraph(text, column.width - 7 * column.marked, anchor, ragged)
    return text + _mark(cell.mark, column)


def _below(cell: Cell, column: Column) -> str:
    return rf"{{\scriptsize {_digits(cell.below)}}}{_mark('', column)}" if cell.below else ""


def _digits(text: str) -> str:
    return escape(text).replace("-", "$-$")


def _paragraph(text: str, width: float, anchor: str, ragged: str) -> str:
    return rf"\parbox[{anchor}]{{{width:.0f}pt}}{{\{ragged}\strut {text}\strut}}"


def _mark(mark: str, column: Column) -> str:
    """Always as wide, so that the digits of a column stay in line."""
    if mark:
        return rf"\makebox[7pt][l]{{\textsuperscript{{{escape(mark)}}}}}"
    return r"\kern7pt" if column.marked else ""

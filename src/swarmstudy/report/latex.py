"""Tables as LaTeX. They need the packages booktabs and longtable, and nothing else."""

from collections.abc import Iterable, Iterator, Sequence

from swarmstudy.report.latex_text import escape
from swarmstudy.report.tables.model import Cell, Row, Table

# In points, at \footnotesize. A table fits the narrowest common text block, that of `article`.
_TEXT_WIDTH = 345
_PADDING = 6
_WIDEST_TEXT = 110  # beyond this, a column of text wraps
_WIDEST_HEADER = 66  # and so does the name of a column of numbers
_LINES_ON_A_PAGE = 45


def document(title: str, names: Iterable[str]) -> str:
    """A document that shows these tables, to be compiled in the output folder."""
    lines = [
        r"\documentclass{article}",
        r"\usepackage{booktabs,longtable}",
        rf"\title{{{escape(title)}}}\author{{}}\date{{}}",
        r"\begin{document}",
        r"\maketitle",
        *(rf"\input{{tables/{name}}}\clearpage" for name in names),
        r"\end{document}",
    ]
    return "\n".join(lines) + "\n"


def render(name: str, table: Table) -> str:
    """Several tables if one would be too wide; a longtable if it is longer than a page."""
    lines = [r"% Needs \usepackage{booktabs,longtable}"]
    if not table.rows:
        caption = rf"\caption{{{escape(table.caption)}}}\label{{tab:{name}}}"
        lines += [
            r"\begin{table*}[tp]\centering",
            caption,
            escape(table.why_empty),
            r"\end{table*}",
        ]
        return "\n".join(lines) + "\n"
    layout = [_column(table, index, numeric) for index, numeric in enumerate(table.numeric)]
    parts = _split([width for _, width in layout], table.keys)
    for number, columns in enumerate(parts, 1):
        part = f" Part {number} of {len(parts)}." if len(parts) > 1 else ""
        label = name if number == 1 else f"{name}-{number}"
        caption = rf"\caption{{{escape(table.caption)}{part}}}\label{{tab:{label}}}"
        alignment = "@{}" + "".join(layout[column][0] for column in columns) + "@{}"
        lines += _part(table, columns, alignment, caption, may_float=len(parts) <= 4)
    return "\n".join(lines) + "\n"


def _part(
    table: Table, columns: Sequence[int], alignment: str, caption: str, may_float: bool
) -> list[str]:
    numeric, marked = table.numeric, table.marked
    names = [_header(table.header[c], numeric[c]) + _mark("") * marked[c] for c in columns]
    head = [r"\toprule", " & ".join(names) + r" \\", r"\midrule"]
    body: list[str] = []
    for section in table.sections:
        if body:
            body.append(r"\addlinespace" if section.heading else r"\midrule")
        if section.heading:
            body.append(_heading(section.heading, len(columns)))
        for position, row in enumerate(section.rows, 1):
            together = len(section.rows) <= 12 and position < len(section.rows)
            body += _lines(
                [row[column] for column in columns], [marked[c] for c in columns], together
            )
    size = rf"\footnotesize\setlength{{\tabcolsep}}{{{_PADDING // 2}pt}}"
    if may_float and len(body) <= _LINES_ON_A_PAGE:
        # A longtable cannot stand in a two-column paper, so only long tables are one.
        opening = [r"\begin{table*}[tp]\centering", caption, r"\smallskip" + size]
        closing = [r"\bottomrule", r"\end{tabular}", r"\end{table*}"]
        return [*opening, rf"\begin{{tabular}}{{{alignment}}}", *head, *body, *closing]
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


def _lines(row: Row, marked: Sequence[bool], together: bool) -> Iterator[str]:
    """`\\\\*` forbids a page break after a line."""
    cells = list(zip(row, marked, strict=True))
    first = " & ".join(_text(cell) + (_mark(cell.mark) if room else "") for cell, room in cells)
    end = r" \\*" if together else r" \\"
    if any(cell.below for cell in row):
        yield first + r" \\*[-1pt]"
        yield " & ".join(_below(cell) + (_mark("") if room else "") for cell, room in cells) + end
    else:
        yield first + end


def _text(cell: Cell) -> str:
    text = escape(cell.text.replace("-", "−") if cell.numeric else cell.text)
    return rf"\textbf{{\boldmath {text}}}" if cell.bold else text


def _below(cell: Cell) -> str:
    return rf"{{\scriptsize {escape(cell.below.replace('-', '−'))}}}" if cell.below else ""


def _mark(mark: str) -> str:
    """Always as wide, so that the digits of a column stay in line."""
    return rf"\makebox[7pt][l]{{\textsuperscript{{{escape(mark)}}}}}" if mark else r"\kern7pt"


def _heading(text: str, span: int) -> str:
    alignment = "l" if _width(text) < 2 * _WIDEST_TEXT else f"p{{{2 * _WIDEST_TEXT}pt}}"
    return rf"\multicolumn{{{span}}}{{@{{}}{alignment}}}{{\textit{{{escape(text)}}}}} \\*"


def _header(text: str, numeric: bool) -> str:
    if not numeric or _width(text) <= _WIDEST_HEADER:
        return escape(text)
    return rf"\parbox[b]{{{_header_width(text):.0f}pt}}{{\raggedleft {escape(text)}}}"


def _header_width(text: str) -> float:
    return max(min(_width(text), _WIDEST_HEADER), *map(_width, text.split() or [""]))


def _column(table: Table, index: int, numeric: bool) -> tuple[str, float]:
    """Its alignment and its estimated width."""
    cells, header = [row[index] for row in table.rows], table.header[index]
    widest = max(_width(c.text) * (1.14 if c.bold else 1) + 7 * bool(c.mark) for c in cells)
    if numeric:
        return "r", max(widest, _header_width(header))
    if max(widest, _width(header)) <= _WIDEST_TEXT:
        return "l", max(widest, _width(header))
    words = [word for text in (header, *(cell.text for cell in cells)) for word in text.split()]
    width = max(_WIDEST_TEXT, *map(_width, words))
    # What `array` would offer as >{\raggedright}: set the skip once the cell has begun.
    return (
        rf"@{{\hskip{_PADDING * bool(index)}pt\rightskip=0pt plus 1fil}}p{{{width:.0f}pt}}",
        width,
    )


def _width(text: str) -> float:
    return sum(2.5 if c in " .,:;il[]" else 6.5 if c.isupper() or c in "-+%" else 4.3 for c in text)


def _split(widths: Sequence[float], keys: int) -> list[list[int]]:
    """The columns of each part: as few parts as fit, and as even as they can be."""
    rest = list(range(keys, len(widths)))
    for size in sorted({-(-len(rest) // parts) for parts in range(1, len(rest) + 1)}, reverse=True):
        parts = [[*range(keys), *rest[at : at + size]] for at in range(0, len(rest), size)]
        if all(sum(widths[c] + _PADDING for c in part) - _PADDING <= _TEXT_WIDTH for part in parts):
            break
    return parts

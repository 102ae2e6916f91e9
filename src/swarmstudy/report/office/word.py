"""A Word document with the tables, the figures and the methods paragraph.

Its look comes from a few named styles, so that an author can restyle all tables at once. The tables
are written as XML, since python-docx would take minutes to build a large study's cell by cell.
"""

import io
import math
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache
from html import escape
from typing import Literal, NamedTuple

import docx
from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Mm, Pt

from swarmstudy.report.pictures import Picture
from swarmstudy.report.symbols import Symbol, WithSymbols
from swarmstudy.report.tables.model import Cell, Row, Table
from swarmstudy.text.wording import legal_in_xml

# Lengths are in points. The page is A4, with margins that leave room on US Letter too.
_MARGIN, _TEXT_WIDTH, _TALLEST_FIGURE = 56, 483, 600
_TYPE_SIZE, _PADDING, _MOST_SLACK = 9, 3, 14
_INDENT = 8  # the room for a mark, and the gap between numbers and text
_WRAP_AT = 60  # longer text may take several lines, so that a table need not be split
_LONGEST_WORD = 110  # Word breaks a longer one
_MOST_LINES_ON_ONE_PAGE = 50  # a table or section that is no longer than this is kept whole
# The widths of characters in bold Times New Roman, as shares of the type size.
_CHARACTER_WIDTHS = {
    **dict.fromkeys(" .,\u00a0", 0.25),
    **dict.fromkeys("()[]:;/'-fijlt", 0.34),
    **dict.fromkeys("0123456789–acegorsvxyz", 0.5),
    **dict.fromkeys("%mMW∞…", 1.0),
}
_RULE = '<w:{} w:val="single" w:sz="{}" w:space="0" w:color="000000"/>'
_TABLE_STYLE = f"""<w:style {nsdecls("w")} w:type="table" w:customStyle="1" w:styleId="Results">
<w:name w:val="Results"/><w:basedOn w:val="TableNormal"/>
<w:tblPr><w:tblBorders>{_RULE.format("top", 8)}{_RULE.format("bottom", 8)}</w:tblBorders>
<w:tblCellMar><w:left w:w="{20 * _PADDING}" w:type="dxa"/>
<w:right w:w="{20 * _PADDING}" w:type="dxa"/></w:tblCellMar></w:tblPr></w:style>"""


class _ParagraphStyle(NamedTuple):
    size: float
    space_before: float = 0
    space_after: float = 0


_STYLES = {
    "Normal": _ParagraphStyle(11, 0, 6),
    "Title": _ParagraphStyle(18, 0, 6),
    "Heading 1": _ParagraphStyle(14, 18, 6),
    "Caption": _ParagraphStyle(10, 12, 4),
    "Table Text": _ParagraphStyle(_TYPE_SIZE, 1.5, 0.5),
    "Table Detail": _ParagraphStyle(_TYPE_SIZE - 1, 0, 0.5),
    "Table Note": _ParagraphStyle(_TYPE_SIZE - 1, 4, 10),
}


class _Column(NamedTuple):
    width: float
    is_numeric: bool
    has_marks: bool
    follows_numbers: bool  # it holds text, which needs a gap to the numbers on its left


def document(
    title: str,
    tables: Iterable[Table],
    figures: Sequence[tuple[Picture, str]],
    methods: str,
    references: Sequence[str],
) -> bytes:
    """Return the content of the document. Each figure is given with its caption."""
    file = _empty_document(title)
    _append(file, _paragraph(_runs(title), "Title"), _paragraph(_runs("Tables"), "Heading1"))
    for number, table in enumerate(tables, 1):
        _append(file, *_captioned_parts(table, number))
    _append(file, _paragraph(_runs("Figures"), "Heading1", "<w:pageBreakBefore/>"))
    for number, (picture, caption) in enumerate(figures, 1):
        _add_figure(file, picture)
        _append(file, _paragraph(_numbered("Figure", number) + _runs(caption), "Caption"))
    _append(file, _paragraph(_runs("Methods"), "Heading1"), _paragraph(_runs(methods), "Normal"))
    if references:
        _append(file, _paragraph(_runs("References"), "Heading1"))
        _append(file, *(_paragraph(_runs(each), "Normal") for each in references))
    file.save(content := io.BytesIO())
    return content.getvalue()


def _empty_document(title: str) -> Document:
    """Return a document with our page and styles, and without the template's author or colours."""
    file = docx.Document()
    properties, page = file.core_properties, file.sections[0]
    properties.title, properties.author, properties.comments = legal_in_xml(title)[:255], "", ""
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Pt(_MARGIN)
    for name, look in _STYLES.items():
        styles = file.styles
        style = styles[name] if name in styles else styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        for inherited in style.element.xpath("w:rPr | w:pPr/w:pBdr"):
            inherited.getparent().remove(inherited)
        style.font.name, style.font.size = "Times New Roman", Pt(look.size)
        style.font.bold = name in ("Title", "Heading 1")
        spacing = style.paragraph_format
        spacing.space_before, spacing.space_after = Pt(look.space_before), Pt(look.space_after)
        spacing.line_spacing, spacing.keep_together = 1.0, name != "Normal"
    file.styles.element.append(parse_xml(_TABLE_STYLE))
    return file


def _append(file: Document, *blocks: str) -> None:
    """Add paragraphs and tables, which are given as XML, to the end of the document."""
    for element in list(parse_xml(f"<w:body {nsdecls('w')}>{''.join(blocks)}</w:body>")):
        file.element.body.sectPr.addprevious(element)


def _add_figure(file: Document, picture: Picture) -> None:
    width, height = (72 * inches for inches in picture.inches)
    scale = min(1, _TEXT_WIDTH / width, _TALLEST_FIGURE / height)
    paragraph = file.add_paragraph()
    paragraph.alignment, paragraph.paragraph_format.keep_with_next = WD_ALIGN_PARAGRAPH.CENTER, True
    paragraph.paragraph_format.space_before, paragraph.paragraph_format.space_after = Pt(12), Pt(0)
    paragraph.add_run().add_picture(str(picture.png), width=Pt(scale * width))


def _captioned_parts(table: Table, number: int) -> list[str]:
    """Return the caption, the table and its note. One that is too wide comes in parts."""
    widths = [column.width for column in _columns(table, "words")]
    groups = table.column_groups(lambda group: sum(widths[i] for i in group) <= _TEXT_WIDTH)
    blocks = []
    for part, group in enumerate(groups, 1):
        label = _numbered("Table", number) if part == 1 else _runs(f"Table {number}. ", bold=True)
        which = f" Part {part} of {len(groups)}." if len(groups) > 1 else ""
        blocks += [
            _paragraph(label + _runs(f"{table.caption}.{which}"), "Caption", "<w:keepNext/>"),
            _table(table.with_columns(sorted(group))),
            _paragraph(_runs(table.text_below if part == len(groups) else ""), "TableNote"),
        ]
    return blocks


def _columns(table: Table, unbroken: Literal["words", "cells", "headings"]) -> list[_Column]:
    """Return the columns, each as wide as it must be for these to stay on one line."""
    columns: list[_Column] = []
    for heading, cells in zip(table.header, zip(*table.rows, strict=True), strict=True):
        numbers = {text for c in cells for text in (c.text * c.numeric, c.below, c.aside)}
        texts = {cell.text for cell in cells if not cell.numeric}
        words = {word for text in (heading, *texts) for word in text.split(" ")}
        needed = max(
            *(_width(text.replace("-", "−")) for text in numbers),
            *(min(_width(word), _LONGEST_WORD) for word in words),
            *(min(_width(text), _WRAP_AT if unbroken == "words" else math.inf) for text in texts),
            _width(heading) if unbroken == "headings" else 0,
        )
        is_numeric, has_marks = any(c.numeric for c in cells), any(c.mark for c in cells)
        follows_numbers = bool(columns) and columns[-1].is_numeric and not is_numeric
        width = needed + 2 * _PADDING + 1 + _INDENT * (has_marks or follows_numbers)
        columns.append(_Column(width, is_numeric, has_marks, follows_numbers))
    return columns


def _fitted_columns(table: Table) -> list[_Column]:
    """Return columns that fit the page. Spare room first goes to cells, and then to headings."""
    columns = _columns(table, "words")
    widths = [column.width for column in columns]
    scale = min(1, _TEXT_WIDTH / sum(widths))  # even one column beside the names may be too wide
    widths = [scale * width for width in widths]
    for wanted in (_columns(table, "cells"), _columns(table, "headings")):
        lacking = [each.width - width for each, width in zip(wanted, widths, strict=True)]
        for done, index in enumerate(sorted(range(len(widths)), key=lacking.__getitem__)):
            widths[index] += min(lacking[index], (_TEXT_WIDTH - sum(widths)) / (len(widths) - done))
    slack = min((_TEXT_WIDTH - sum(widths)) / len(widths), _MOST_SLACK)
    return [each._replace(width=width + slack) for each, width in zip(columns, widths, strict=True)]


@lru_cache(maxsize=2**16)
def _width(text: str) -> float:
    def of_character(character: str) -> float:
        if unicodedata.east_asian_width(character) in "WF":
            return 1.0
        return _CHARACTER_WIDTHS.get(character, 0.75 if character.isupper() else 0.57)

    return _TYPE_SIZE * sum(map(of_character, text))


def _table(table: Table) -> str:
    def lines(rows: Sequence[Row]) -> int:
        return sum(1 + any(c.below for c in row) + any(c.aside for c in row) for row in rows)

    columns = _fitted_columns(table)
    twips = [int(20 * column.width) for column in columns]
    header = [Cell(text) for text in table.header]
    rows = [_row(header, columns, keeps_next=True, is_header=True)]
    is_short = lines(table.rows) + len(table.sections) <= _MOST_LINES_ON_ONE_PAGE
    for section in table.sections:
        is_first = section is table.sections[0]
        if section.heading:
            text = _paragraph(_runs(section.heading, italic=True), "TableText", "<w:keepNext/>")
            span = f'<w:tcW w:w="{sum(twips)}" w:type="dxa"/><w:gridSpan w:val="{len(columns)}"/>'
            cell = f"<w:tc><w:tcPr>{span}{_rule('' if is_first else 'top')}</w:tcPr>{text}</w:tc>"
            rows.append(f"<w:tr><w:trPr><w:cantSplit/></w:trPr>{cell}</w:tr>")
        is_whole = 3 * lines(section.rows) <= _MOST_LINES_ON_ONE_PAGE
        for place, row in enumerate(section.rows, 1):
            is_last = place == len(section.rows)
            keeps = is_short or (section is table.sections[-1] if is_last else is_whole)
            has_rule = place == 1 and not (is_first or section.heading)
            rows.append(_row(row, columns, keeps_next=keeps, has_rule_above=has_rule))
    grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in twips)
    return (
        f'<w:tbl><w:tblPr><w:tblStyle w:val="Results"/><w:tblW w:w="{sum(twips)}" w:type="dxa"/>'
        f'<w:tblInd w:w="{20 * _PADDING}" w:type="dxa"/><w:tblLayout w:type="fixed"/></w:tblPr>'
        f"<w:tblGrid>{grid}</w:tblGrid>{''.join(rows)}</w:tbl>"
    )


def _row(
    row: Row,
    columns: Sequence[_Column],
    keeps_next: bool,
    is_header: bool = False,
    has_rule_above: bool = False,
) -> str:
    """Return a row, which stays on one page. A header is repeated on each page."""
    if is_header:
        look = _rule("bottom") + '<w:vAlign w:val="bottom"/>'
    else:
        look = _rule("top" if has_rule_above else "")
    cells = "".join(
        f'<w:tc><w:tcPr><w:tcW w:w="{int(20 * column.width)}" w:type="dxa"/>{look}</w:tcPr>'
        f"{_cell_lines(cell, column, keeps_next)}</w:tc>"
        for cell, column in zip(row, columns, strict=True)
    )
    return f"<w:tr><w:trPr><w:cantSplit/>{'<w:tblHeader/>' * is_header}</w:trPr>{cells}</w:tr>"


def _rule(side: str) -> str:
    return f"<w:tcBorders>{_RULE.format(side, 4)}</w:tcBorders>" if side else ""


def _cell_lines(cell: Cell, column: _Column, keeps_next: bool) -> str:
    """Return a paragraph for each line. A line without a mark is indented to stay in line."""

    def line(text: str, style: str, bold: bool = False, mark: str = "") -> str:
        runs = _runs(text.replace("-", "−") if cell.numeric else text, bold)
        indent = ""
        if column.follows_numbers or (column.has_marks and not mark):
            indent = f'<w:ind w:{"left" if column.follows_numbers else "right"}="{20 * _INDENT}"/>'
        look = "<w:keepNext/>" * keeps_next + indent + '<w:jc w:val="right"/>' * column.is_numeric
        return _paragraph(runs + _runs(f"\u00a0{mark}" if mark else ""), style, look)

    details = (line(text, "TableDetail") for text in (cell.below, cell.aside) if text)
    return line(cell.text, "TableText", cell.bold, cell.mark) + "".join(details)


def _numbered(kind: str, number: int) -> str:
    """Return the start of a caption, with a field by which Word renumbers and refers to it."""
    value = _runs(str(number), bold=True)
    field = f'<w:fldSimple w:instr=" SEQ {kind} \\* ARABIC ">{value}</w:fldSimple>'
    return _runs(f"{kind} ", bold=True) + field + _runs(". ", bold=True)


def _paragraph(runs: str, style: str, look: str = "") -> str:
    return f'<w:p><w:pPr><w:pStyle w:val="{style}"/>{look}</w:pPr>{runs}</w:p>'


def _runs(text: str, bold: bool = False, italic: bool = False) -> str:
    """Return the text as Word's runs, in which a symbol is italic and may have a subscript."""
    look, runs = "<w:b/>" if bold else "", []
    for part in WithSymbols(text).parts:
        if isinstance(part, Symbol):
            runs.append(_run(part.letters, f"{look}<w:i/>"))
            runs.append(_run(part.subscript, f'{look}<w:vertAlign w:val="subscript"/>'))
        else:
            runs.append(_run(part, look + "<w:i/>" * italic))
    return "".join(runs)


def _run(text: str, look: str) -> str:
    if not text:
        return ""
    content = f'<w:t xml:space="preserve">{escape(legal_in_xml(text))}</w:t>'
    return f"<w:r><w:rPr>{look}</w:rPr>{content}</w:r>" if look else f"<w:r>{content}</w:r>"

"""Write the report's tables, figures, methods paragraph and references as a Word document.

The formatting comes from a few named styles, so that an author can restyle all tables at once. The
tables are written as XML, since python-docx would take minutes to build those of a large study cell
by cell. In Word's XML, a "run" is a stretch of text with uniform formatting. A table's "section"
is a group of its rows, under an optional heading.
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
from swarmstudy.report.symbols import Symbol, TextWithSymbols
from swarmstudy.report.tables.model import Cell, Row, Table
from swarmstudy.text.wording import legal_in_xml

# Lengths are in points (72 to the inch), and are multiplied by 20 for Word's XML. The page is A4,
# with margins such that the content fits on US Letter too.
_MARGIN, _TEXT_WIDTH, _TALLEST_FIGURE = 56, 483, 600
_TYPE_SIZE, _PADDING, _MAX_EXTRA_WIDTH = 9, 3, 14
_INDENT = 8  # the room for a significance mark, and the gap from numbers to a column of text
_WRAP_AT = 60  # wider text may take several lines, so that a table need not be split
_LONGEST_WORD = 110  # a wider word is left for Word to break
_MAX_LINES_ON_ONE_PAGE = 50  # keep a table this short, or a section a third as long, on one page
# The widths of characters in bold Times New Roman, as shares of the type size.
_CHARACTER_WIDTHS = {
    **dict.fromkeys(" .,\u00a0", 0.25),
    **dict.fromkeys("()[]:;/'-fijlt", 0.34),
    **dict.fromkeys("0123456789–acegorsvxyz", 0.5),
    **dict.fromkeys("%mMW∞…", 1.0),
}
# A line along the edge of a table or cell. Fill in the side, and the width in eighths of a point.
_RULE = '<w:{} w:val="single" w:sz="{}" w:space="0" w:color="000000"/>'
_TABLE_STYLE = f"""<w:style {nsdecls("w")} w:type="table" w:customStyle="1" w:styleId="Results">
<w:name w:val="Results"/><w:basedOn w:val="TableNormal"/>
<w:tblPr><w:tblBorders>{_RULE.format("top", 8)}{_RULE.format("bottom", 8)}</w:tblBorders>
<w:tblCellMar><w:left w:w="{20 * _PADDING}" w:type="dxa"/>
<w:right w:w="{20 * _PADDING}" w:type="dxa"/></w:tblCellMar></w:tblPr></w:style>"""


class _ParagraphStyle(NamedTuple):
    """The font size and the spacing of a paragraph style, in points."""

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


class _WordColumn(NamedTuple):
    """The layout of one column of a table."""

    width: float
    is_numeric: bool
    has_marks: bool  # whether any of its cells has a significance mark
    follows_numbers: bool  # whether it holds text and the column on its left holds numbers


def build_document(
    title: str,
    tables: Iterable[Table],
    figures: Sequence[tuple[Picture, str]],
    methods: str,
    references: Sequence[str],
) -> bytes:
    """Return the bytes of the document. Each figure is given as a picture and its caption."""
    file = _empty_document(title)
    _append(
        file,
        _paragraph_xml(_runs_xml(title), "Title"),
        _paragraph_xml(_runs_xml("Tables"), "Heading1"),
    )
    for number, table in enumerate(tables, 1):
        _append(file, *_captioned_table_xml(table, number))
    _append(file, _paragraph_xml(_runs_xml("Figures"), "Heading1", "<w:pageBreakBefore/>"))
    for number, (picture, caption) in enumerate(figures, 1):
        _add_figure(file, picture)
        _append(
            file,
            _paragraph_xml(_caption_label_xml("Figure", number) + _runs_xml(caption), "Caption"),
        )
    _append(
        file,
        _paragraph_xml(_runs_xml("Methods"), "Heading1"),
        _paragraph_xml(_runs_xml(methods), "Normal"),
    )
    if references:
        _append(file, _paragraph_xml(_runs_xml("References"), "Heading1"))
        _append(file, *(_paragraph_xml(_runs_xml(reference), "Normal") for reference in references))
    file.save(content := io.BytesIO())
    return content.getvalue()


def _empty_document(title: str) -> Document:
    """Return a document with our page and styles, and without the template's author or colours."""
    file = docx.Document()
    properties, page = file.core_properties, file.sections[0]
    # python-docx allows at most 255 characters in a document property.
    properties.title, properties.author, properties.comments = legal_in_xml(title)[:255], "", ""
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Pt(_MARGIN)
    for name, settings in _STYLES.items():
        styles = file.styles
        style = styles[name] if name in styles else styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        # Remove the template's character formatting and paragraph borders.
        for inherited in style.element.xpath("w:rPr | w:pPr/w:pBdr"):
            inherited.getparent().remove(inherited)
        style.font.name, style.font.size = "Times New Roman", Pt(settings.size)
        style.font.bold = name in ("Title", "Heading 1")
        spacing = style.paragraph_format
        spacing.space_before, spacing.space_after = (
            Pt(settings.space_before),
            Pt(settings.space_after),
        )
        spacing.line_spacing, spacing.keep_together = 1.0, name != "Normal"
    file.styles.element.append(parse_xml(_TABLE_STYLE))
    return file


def _append(file: Document, *blocks: str) -> None:
    """Add paragraphs and tables, which are given as XML, to the end of the document."""
    for element in list(parse_xml(f"<w:body {nsdecls('w')}>{''.join(blocks)}</w:body>")):
        file.element.body.sectPr.addprevious(element)


def _add_figure(file: Document, picture: Picture) -> None:
    """Append the picture, centred and scaled down if necessary to fit the page."""
    width, height = (72 * inches for inches in picture.inches)
    scale = min(1, _TEXT_WIDTH / width, _TALLEST_FIGURE / height)
    paragraph = file.add_paragraph()
    paragraph.alignment, paragraph.paragraph_format.keep_with_next = WD_ALIGN_PARAGRAPH.CENTER, True
    paragraph.paragraph_format.space_before, paragraph.paragraph_format.space_after = Pt(12), Pt(0)
    paragraph.add_run().add_picture(str(picture.png), width=Pt(scale * width))


def _captioned_table_xml(table: Table, number: int) -> list[str]:
    """Return the XML of the caption, the table and its note, as a list of blocks.

    A table that is too wide is split by columns into parts. Each has a caption, and the last has
    the note.
    """
    widths = [column.width for column in _measure_columns(table, "words")]
    groups = table.column_groups(lambda group: sum(widths[i] for i in group) <= _TEXT_WIDTH)
    blocks = []
    for part, group in enumerate(groups, 1):
        label = (
            _caption_label_xml("Table", number)
            if part == 1
            else _runs_xml(f"Table {number}. ", bold=True)
        )
        part_text = f" Part {part} of {len(groups)}." if len(groups) > 1 else ""
        blocks += [
            _paragraph_xml(
                label + _runs_xml(f"{table.caption}.{part_text}"), "Caption", "<w:keepNext/>"
            ),
            _table_xml(table.with_columns(sorted(group))),
            _paragraph_xml(_runs_xml(table.text_below if part == len(groups) else ""), "TableNote"),
        ]
    return blocks


def _measure_columns(
    table: Table, unbroken: Literal["words", "cells", "headings"]
) -> list[_WordColumn]:
    """Return the table's columns, each just wide enough for its content.

    `unbroken` says what must stay on one line. With "words", that is each word, each number and any
    short cell; with "cells", every cell; and with "headings", every cell and column heading.
    """
    columns: list[_WordColumn] = []
    for heading, cells in zip(table.header, zip(*table.rows, strict=True), strict=True):
        # These never wrap: numbers, and the second and third lines of a cell.
        unwrappable = {text for c in cells for text in (c.text * c.numeric, c.below, c.aside)}
        texts = {cell.text for cell in cells if not cell.numeric}
        words = {word for text in (heading, *texts) for word in text.split(" ")}
        needed = max(
            *(_text_width(text.replace("-", "−")) for text in unwrappable),
            *(min(_text_width(word), _LONGEST_WORD) for word in words),
            *(
                min(_text_width(text), _WRAP_AT if unbroken == "words" else math.inf)
                for text in texts
            ),
            _text_width(heading) if unbroken == "headings" else 0,
        )
        is_numeric, has_marks = any(c.numeric for c in cells), any(c.mark for c in cells)
        follows_numbers = bool(columns) and columns[-1].is_numeric and not is_numeric
        width = needed + 2 * _PADDING + 1 + _INDENT * (has_marks or follows_numbers)
        columns.append(_WordColumn(width, is_numeric, has_marks, follows_numbers))
    return columns


def _fitted_columns(table: Table) -> list[_WordColumn]:
    """Return the table's columns, with widths that fit the page.

    Spare width is used first to keep cells on one line, then to do so for column headings, and
    lastly to widen every column by up to _MAX_EXTRA_WIDTH.
    """
    columns = _measure_columns(table, "words")
    widths = [column.width for column in columns]
    scale = min(1, _TEXT_WIDTH / sum(widths))  # a table may be too wide even after splitting
    widths = [scale * width for width in widths]
    for wanted in (_measure_columns(table, "cells"), _measure_columns(table, "headings")):
        shortfalls = [
            measured.width - width for measured, width in zip(wanted, widths, strict=True)
        ]
        # Smallest shortfall first, widen each column by at most an equal share of the spare width.
        for done, index in enumerate(sorted(range(len(widths)), key=shortfalls.__getitem__)):
            widths[index] += min(
                shortfalls[index], (_TEXT_WIDTH - sum(widths)) / (len(widths) - done)
            )
    extra_width = min((_TEXT_WIDTH - sum(widths)) / len(widths), _MAX_EXTRA_WIDTH)
    return [
        measured._replace(width=width + extra_width)
        for measured, width in zip(columns, widths, strict=True)
    ]


@lru_cache(maxsize=2**16)
def _text_width(text: str) -> float:
    """Return the estimated width of the text in a table, in points."""

    def character_width(character: str) -> float:
        if unicodedata.east_asian_width(character) in "WF":  # wide or full-width
            return 1.0
        return _CHARACTER_WIDTHS.get(character, 0.75 if character.isupper() else 0.57)

    return _TYPE_SIZE * sum(map(character_width, text))


def _table_xml(table: Table) -> str:
    """Return the XML of a table. Short tables and short sections are kept on one page."""

    def line_count(rows: Sequence[Row]) -> int:
        return sum(1 + any(c.below for c in row) + any(c.aside for c in row) for row in rows)

    columns = _fitted_columns(table)
    twips = [int(20 * column.width) for column in columns]  # Word's unit, 1/20 of a point
    header = [Cell(text) for text in table.header]
    rows = [_row_xml(header, columns, keep_with_next=True, is_header=True)]
    is_short = line_count(table.rows) + len(table.sections) <= _MAX_LINES_ON_ONE_PAGE
    for section in table.sections:
        is_first = section is table.sections[0]
        if section.heading:
            text = _paragraph_xml(
                _runs_xml(section.heading, italic=True), "TableText", "<w:keepNext/>"
            )
            span = f'<w:tcW w:w="{sum(twips)}" w:type="dxa"/><w:gridSpan w:val="{len(columns)}"/>'
            border = _border_xml("" if is_first else "top")
            cell = f"<w:tc><w:tcPr>{span}{border}</w:tcPr>{text}</w:tc>"
            rows.append(f"<w:tr><w:trPr><w:cantSplit/></w:trPr>{cell}</w:tr>")
        keep_section_together = 3 * line_count(section.rows) <= _MAX_LINES_ON_ONE_PAGE
        for position, row in enumerate(section.rows, 1):
            is_last = position == len(section.rows)
            # In a long table, a page may break within a long section, or after any section but the
            # last, whose final row stays with the table's note.
            keep_with_next = is_short or (
                section is table.sections[-1] if is_last else keep_section_together
            )
            has_rule = position == 1 and not (is_first or section.heading)
            rows.append(
                _row_xml(row, columns, keep_with_next=keep_with_next, has_rule_above=has_rule)
            )
    grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in twips)
    return (
        f'<w:tbl><w:tblPr><w:tblStyle w:val="Results"/><w:tblW w:w="{sum(twips)}" w:type="dxa"/>'
        f'<w:tblInd w:w="{20 * _PADDING}" w:type="dxa"/><w:tblLayout w:type="fixed"/></w:tblPr>'
        f"<w:tblGrid>{grid}</w:tblGrid>{''.join(rows)}</w:tbl>"
    )


def _row_xml(
    row: Row,
    columns: Sequence[_WordColumn],
    keep_with_next: bool,
    is_header: bool = False,
    has_rule_above: bool = False,
) -> str:
    """Return the XML of a row, which is never split across pages. A header repeats on each page."""
    if is_header:
        properties = _border_xml("bottom") + '<w:vAlign w:val="bottom"/>'
    else:
        properties = _border_xml("top" if has_rule_above else "")
    cells = "".join(
        f'<w:tc><w:tcPr><w:tcW w:w="{int(20 * column.width)}" w:type="dxa"/>{properties}</w:tcPr>'
        f"{_cell_xml(cell, column, keep_with_next)}</w:tc>"
        for cell, column in zip(row, columns, strict=True)
    )
    return f"<w:tr><w:trPr><w:cantSplit/>{'<w:tblHeader/>' * is_header}</w:trPr>{cells}</w:tr>"


def _border_xml(side: str) -> str:
    """Return the XML of a thin border on one side of a cell, or "" if `side` is empty."""
    return f"<w:tcBorders>{_RULE.format(side, 4)}</w:tcBorders>" if side else ""


def _cell_xml(cell: Cell, column: _WordColumn, keep_with_next: bool) -> str:
    """Return the XML of a paragraph for each line of the cell.

    In a column with significance marks, a line without a mark is indented on the right so that the
    digits align.
    """

    def line_xml(text: str, style: str, bold: bool = False, mark: str = "") -> str:
        runs = _runs_xml(text.replace("-", "−") if cell.numeric else text, bold)
        indent = ""
        if column.follows_numbers or (column.has_marks and not mark):
            indent = f'<w:ind w:{"left" if column.follows_numbers else "right"}="{20 * _INDENT}"/>'
        properties = (
            "<w:keepNext/>" * keep_with_next + indent + '<w:jc w:val="right"/>' * column.is_numeric
        )
        return _paragraph_xml(runs + _runs_xml(f"\u00a0{mark}" if mark else ""), style, properties)

    details = (line_xml(text, "TableDetail") for text in (cell.below, cell.aside) if text)
    return line_xml(cell.text, "TableText", cell.bold, cell.mark) + "".join(details)


def _caption_label_xml(kind: str, number: int) -> str:
    """Return the XML of a label such as "Table 1. ", with a field that Word can renumber."""
    value = _runs_xml(str(number), bold=True)
    field = f'<w:fldSimple w:instr=" SEQ {kind} \\* ARABIC ">{value}</w:fldSimple>'
    return _runs_xml(f"{kind} ", bold=True) + field + _runs_xml(". ", bold=True)


def _paragraph_xml(runs: str, style: str, properties: str = "") -> str:
    """Return the XML of a paragraph. `style` is a style's ID, which is its name without spaces."""
    return f'<w:p><w:pPr><w:pStyle w:val="{style}"/>{properties}</w:pPr>{runs}</w:p>'


def _runs_xml(text: str, bold: bool = False, italic: bool = False) -> str:
    """Return the text as XML runs. A mathematical symbol is italic and may have a subscript."""
    properties, runs = "<w:b/>" if bold else "", []
    for part in TextWithSymbols(text).parts:
        if isinstance(part, Symbol):
            runs.append(_run_xml(part.letters, f"{properties}<w:i/>"))
            runs.append(_run_xml(part.subscript, f'{properties}<w:vertAlign w:val="subscript"/>'))
        else:
            runs.append(_run_xml(part, properties + "<w:i/>" * italic))
    return "".join(runs)


def _run_xml(text: str, properties: str) -> str:
    """Return the XML of one run of text with these properties, or "" for empty text."""
    if not text:
        return ""
    content = f'<w:t xml:space="preserve">{escape(legal_in_xml(text))}</w:t>'
    return (
        f"<w:r><w:rPr>{properties}</w:rPr>{content}</w:r>"
        if properties
        else f"<w:r>{content}</w:r>"
    )

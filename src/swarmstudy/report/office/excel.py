"""Write the report's tables as an Excel workbook, with a sheet for each table.

A spreadsheet cell holds one value, so the ends of an interval, a significance mark and the detail
lines below a number each get a column. Numbers are stored at full precision, with a format that
shows the same digits as the LaTeX table.
"""

import io
import math
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cache
from itertools import accumulate, chain, count, repeat
from operator import truediv
from typing import Any, NamedTuple

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.hyperlink import Hyperlink

from swarmstudy.report.tables.model import Cell, Table
from swarmstudy.text.labels import FORMULA
from swarmstudy.text.wording import legal_in_xml

_HEADER_ROW = 3  # below the caption and an empty row
_LONGEST_SHEET_NAME = 31
# Widths are in Excel's unit, the width of a digit.
_CHARACTER_WIDTH, _DEFAULT_WIDTH, _WIDEST_COLUMN, _NARROWEST_NOTE = 1.1, 8, 60, 90
_LINE_HEIGHT, _TALLEST_ROW = 15, 409  # points
# Excel reads text such as _x0041_ as a character code, so its first _ must be written as _x005F_.
_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")


class _SheetCell(NamedTuple):
    """The content of one of a sheet's cells."""

    text: str  # as the LaTeX table shows it
    value: float = math.nan  # if finite, this number is stored instead of the text
    bold: bool = False
    italic: bool = False


class _SheetColumn(NamedTuple):
    """A column of a sheet. One column of a table may become several of these."""

    heading: str
    entries: list[_SheetCell]  # one for each of the table's rows
    is_numeric: bool


def build_workbook(title: str, tables: Mapping[str, Table]) -> bytes:
    """Return the bytes of the workbook, with a sheet for each named table and a contents sheet."""
    book = Workbook()
    book.properties.title, book.properties.creator = legal_in_xml(title), None
    contents = book.active
    contents.title = "Contents"
    _write_cell(contents.cell(1, 1), _SheetCell(title, bold=True))
    for row, (name, table) in enumerate(tables.items(), _HEADER_ROW):
        sheet = book.create_sheet(_sheet_name(name, book.sheetnames))
        _fill_sheet(sheet, table)
        link = contents.cell(row, 1, sheet.title)
        link.hyperlink = Hyperlink(link.coordinate, location=f"'{sheet.title}'!A1")
        link.style = "Hyperlink"
        _write_cell(contents.cell(row, 2), _SheetCell(table.caption))
    contents.column_dimensions["A"].width = _LONGEST_SHEET_NAME + 2
    for sheet in book:  # print each sheet one page wide; a height of 0 allows any number of pages
        sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
    book.save(content := io.BytesIO())
    return content.getvalue()


def _sheet_name(name: str, taken: Collection[str]) -> str:
    """Return a sheet name for the table called `name`, short enough for Excel and not in `taken`.

    For example, "budget_5000/10d/ranks" gives "5000 10d ranks", with "~2" added if that is taken.
    """
    base = name.replace("budget_", "").replace("/", " ")
    suffixes = (f"~{number}" if number > 1 else "" for number in count(1))
    choices = (base[: _LONGEST_SHEET_NAME - len(suffix)] + suffix for suffix in suffixes)
    return next(
        candidate for candidate in choices if candidate.lower() not in map(str.lower, taken)
    )


def _fill_sheet(sheet: Any, table: Table) -> None:
    """Write the table's caption, header, rows and note to the sheet."""
    by_heading = zip(table.header, zip(*table.rows, strict=True), strict=True)
    columns = [
        sheet_column
        for heading, cells in by_heading
        for sheet_column in _split_column(heading, cells, table.second_line_name)
    ]
    widths = list(map(_column_width, columns))

    def write_row(row: int, entries: Sequence[_SheetCell]) -> None:
        """Write one entry per column to a row of the sheet, and fit the row's height."""
        for number, (entry, column) in enumerate(zip(entries, columns, strict=True), 1):
            if entry.text:
                # Indent text to separate it from the column on its left. A column without a
                # heading holds details of its left neighbour, and so stays close to it.
                is_indented = number > 1 and not column.is_numeric and bool(column.heading)
                alignment = _alignment(column.is_numeric, is_indented)
                _write_cell(sheet.cell(row, number), entry, alignment)
        _fit_height(sheet, row, [entry.text for entry in entries], widths)

    _write_cell(sheet.cell(1, 1), _SheetCell(table.caption, bold=True))
    write_row(_HEADER_ROW, [_SheetCell(column.heading, bold=True) for column in columns])
    for number, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(number)].width = width
        sheet.cell(_HEADER_ROW, number).border = Border(bottom=Side("thin"))
    rows = zip(*(column.entries for column in columns), strict=True)
    row_numbers = count(_HEADER_ROW + 1)
    for section in table.sections:
        if section.heading:
            _write_cell(sheet.cell(next(row_numbers), 1), _SheetCell(section.heading, italic=True))
        for _ in section.rows:
            write_row(next(row_numbers), next(rows))
    if table.text_below:
        _add_note(sheet, next(row_numbers) + 1, table.text_below, widths)
    sheet.freeze_panes = sheet.cell(_HEADER_ROW + 1, 2)  # freezes the header and first column
    sheet.print_title_rows = f"{_HEADER_ROW}:{_HEADER_ROW}"


def _split_column(
    heading: str, cells: Sequence[Cell], second_line_name: str
) -> Iterator[_SheetColumn]:
    """Yield the sheet's columns for one column of a table.

    `second_line_name`, such as "SD", names what the cells show in `Cell.below`.
    """
    is_numeric = any(cell.numeric or cell.values for cell in cells)
    value_count = max(1, *(len(cell.values) for cell in cells))
    if value_count == 1:
        headings = [heading]
    elif any(cell.numeric for cell in cells):  # the two ends of an interval
        headings = [f"{heading}, {end}" for end in ("low", "high")]
    else:  # the coordinates of a point
        headings = [f"{heading}, x{number + 1}" for number in range(value_count)]
    padding = [_SheetCell("")] * value_count
    rows = [(_sheet_cells(cell) + padding)[:value_count] for cell in cells]
    for name, entries in zip(headings, zip(*rows, strict=True), strict=True):
        yield _SheetColumn(name, list(entries), is_numeric)
    # The significance marks and the two detail lines (`below`, `aside`) each get a column, if used.
    details = [
        _SheetColumn("", [_SheetCell(cell.mark) for cell in cells], False),
        _SheetColumn(
            f"{heading}, {second_line_name}" if second_line_name else "",
            [_SheetCell(cell.below, cell.value_below) for cell in cells],
            True,
        ),
        _SheetColumn("", [_SheetCell(cell.aside) for cell in cells], False),
    ]
    yield from (column for column in details if any(entry.text for entry in column.entries))


def _sheet_cells(cell: Cell) -> list[_SheetCell]:
    """Return a sheet cell for each number in the table's cell, or else one with its text."""
    if len(cell.values) < 2:
        return [_SheetCell(cell.text, cell.values[0] if cell.values else math.nan, cell.bold)]
    texts = cell.text.strip("[]").split(", ")
    if not cell.numeric:  # a point's coordinates, of which the text may show only the first few
        texts = [f"{value:.5e}" for value in cell.values]
    return [_SheetCell(text, value) for text, value in zip(texts, cell.values, strict=False)]


def _column_width(column: _SheetColumn) -> float:
    """Return the width that the column's entries need. A long heading may take two lines."""
    # Up to 16 characters stay on one line. A longer heading gets at least 2/3 of its length.
    heading_length = max(min(len(column.heading), 16), len(column.heading) * 2 // 3)
    longest = max(heading_length, *(len(entry.text) for entry in column.entries))
    return min(_CHARACTER_WIDTH * longest + 2, _WIDEST_COLUMN)


def _fit_height(sheet: Any, row: int, texts: Sequence[str], widths: Sequence[float]) -> None:
    """Make the row tall enough for its wrapped text, since not every spreadsheet program does."""
    lengths = (_CHARACTER_WIDTH * len(text) for text in texts)
    if (lines := math.ceil(max(map(truediv, lengths, widths)))) > 1:
        sheet.row_dimensions[row].height = min(_LINE_HEIGHT * lines, _TALLEST_ROW)


def _add_note(sheet: Any, row: int, note: str, widths: Sequence[float]) -> None:
    """Write the note in a cell that is merged across enough columns to be readable."""
    running_widths = enumerate(accumulate(chain(widths, repeat(_DEFAULT_WIDTH))), 1)
    last_column, width = next(
        (number, total) for number, total in running_widths if total >= _NARROWEST_NOTE
    )
    _write_cell(
        sheet.cell(row, 1), _SheetCell(note), _alignment(is_numeric=False, is_indented=False)
    )
    sheet.merge_cells(start_row=row, end_row=row, start_column=1, end_column=last_column)
    _fit_height(sheet, row, [note], [width])


def _write_cell(cell: Any, entry: _SheetCell, alignment: Alignment | None = None) -> None:
    """Write the entry to an openpyxl cell.

    The type is set after the value, since openpyxl would take text such as "=1+1" for a formula.
    """
    if math.isfinite(entry.value):
        # Pass the number as text, since openpyxl would write 16 digits and a float may need 17.
        cell.value = repr(float(entry.value)).removesuffix(".0")
        cell.data_type, cell.number_format = "n", _number_format(entry)
    elif entry.text:
        cell.value = _ESCAPE.sub("_x005F_", legal_in_xml(entry.text))
        cell.data_type = "s"
        if FORMULA.match(entry.text):
            cell.quotePrefix = True  # keeps it from becoming a formula when a user edits the cell
    if entry.bold or entry.italic:
        cell.font = _font(bool(entry.bold), entry.italic)
    if alignment:
        cell.alignment = alignment


@cache
def _font(bold: bool, italic: bool) -> Font:
    return Font(name="Calibri", size=11, bold=bold, italic=italic)


@cache
def _alignment(is_numeric: bool, is_indented: bool) -> Alignment:
    side = "right" if is_numeric else "left"
    return Alignment(horizontal=side, vertical="top", wrap_text=True, indent=int(is_indented))


def _number_format(entry: _SheetCell) -> str:
    """Return the Excel number format that makes the entry's value look like its text."""
    if (text := entry.text).endswith("%"):  # add a decimal where Excel would round to 0% or 100%
        return "0%" if f"{entry.value:.0%}" == text else "0.0%"
    # Match numbers such as 1,234.5, 1.2e-08, (0.35) and 28/30.
    if not (parts := re.fullmatch(r"(\(?)-?([\d,]+)(\.\d+)?(e[-+]\d+)?(\)|/\d+)?", text)):
        return "General"
    before, whole, decimals, exponent, after = parts.groups("")
    digits = ("#,##0" if "," in whole else "0") + re.sub(r"\d", "0", decimals)
    # Multiplying by a bool keeps a piece only if that part is present. Quoted text is shown as is.
    return (
        f'"{before}"' * bool(before) + digits + "E+00" * bool(exponent) + f'"{after}"' * bool(after)
    )

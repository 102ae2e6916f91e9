"""Fit a LaTeX table to a page: choose its font size, and split it by columns and by rows.

A *part* is the portion of a table that goes into one float. `type_size` is the font size.
Lengths are estimates in points, for Computer Modern, which is wider than the journals' Times.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from swarmstudy.report.tables.model import Cell, Row, RowGroup, Table


@dataclass(frozen=True)
class PageSize:
    """The size of a page's text area: the smallest among the LaTeX classes that it stands for."""

    width: int
    height: int
    column_width: int  # the width of one text column, if the page has two


SMALL_PAGE = PageSize(340, 545, 220)  # for the LaTeX classes article, and elsarticle with option 3p
LARGE_PAGE = PageSize(514, 670, 248)  # for IEEEtran, and elsarticle with option 5p

MARK_WIDTH = 7  # the room for a significance mark after a number
ROW_GAP = 1  # the extra space below a row of several lines
_TYPE_SIZE, _SMALL_TYPE_SIZE = 8, 7
_MIN_GAP, _MAX_GAP = 5, 14  # between columns
_MAX_PARTS_FOR_SMALL_TYPE = 8  # the smaller font is not tried for a table with more parts
_WRAP_AT = (380, 300, 250, 200, 170, 140, 120, 100, 85, 70, 55, 40, 30)  # widths, tried in turn
_WRAP_WHEN_SPLIT = 70  # the width at which text wraps if the columns must be split anyway
# The width of each character of a group, in 8-point type.
_GROUP_WIDTHS = {
    ".,:;il[]": 2.45,
    " -": 2.85,
    "()": 3.35,
    "e": 3.8,
    "0123456789": 4.3,
    "mw−+=<>&∞…": 6.65,
    "MW%": 8.2,
}
_WIDTHS = {character: width for group, width in _GROUP_WIDTHS.items() for character in group}


@dataclass(frozen=True)
class LatexColumn:
    """The layout of one column of a table."""

    index: int  # in the whole table
    width: float  # without the room for a significance mark; longer text wraps
    numeric: bool
    marked: bool  # whether any of its cells has a significance mark


@dataclass(frozen=True)
class TablePart:
    """The columns and rows of a table that go into one float, and their layout."""

    columns: Sequence[LatexColumn]
    sections: Sequence[RowGroup]
    type_size: int
    gap: float  # between columns
    available_width: int  # the page's `column_width` if the part fits in that, or else its `width`

    @property
    def width(self) -> float:
        return _total_width(self.columns, self.gap)

    @property
    def note_width(self) -> float:
        """Return the width of the note below the table, which is at least 200 points."""
        return max(self.width, 200)


def line_height(type_size: int) -> float:
    """Return the height of a line at this font size."""
    return 9.5 if type_size == _TYPE_SIZE else 7.7


def text_width(text: str, type_size: int) -> float:
    """Return the estimated width of the text on one line."""
    # 7-point type is 93% as wide as 8-point type, which is more than 7/8.
    return _width_at_8_points(text) * (1 if type_size == _TYPE_SIZE else 0.93)


def split_table(table: Table, page: PageSize) -> list[TablePart]:
    """Split the table into parts that each fit on a page, and return them.

    The smaller font is used if it gives fewer parts, or as many parts but with the first narrow
    enough for one of the page's text columns.
    """
    parts = _split_at_font_size(table, page, _TYPE_SIZE)
    if len(parts) <= _MAX_PARTS_FOR_SMALL_TYPE:
        smaller = _split_at_font_size(table, page, _SMALL_TYPE_SIZE)
        return min(parts, smaller, key=lambda layout: (len(layout), layout[0].available_width))
    return parts


def _split_at_font_size(table: Table, page: PageSize, type_size: int) -> list[TablePart]:
    """Return the table's parts at this font size, split first by columns and then by rows."""
    parts = []
    for columns in _column_groups(table, page, type_size):
        available_width = page.column_width if _fits(columns, page.column_width) else page.width
        gap = (available_width - _total_width(columns, 0)) / max(len(columns) - 1, 1)
        gap = min(max(int(2 * gap) / 2, 1), _MAX_GAP)  # rounded down to a multiple of 0.5
        tall_part = TablePart(columns, table.sections, type_size, gap, available_width)
        parts += [replace(tall_part, sections=rows) for rows in _row_groups(table, tall_part, page)]
    return parts


def _column_groups(table: Table, page: PageSize, type_size: int) -> list[list[LatexColumn]]:
    """Return the columns of each part. The table is split only if wrapping text is not enough."""
    contents = _measure_columns(table, type_size)
    for wrap_at in _WRAP_AT:
        columns = [content.wrapped_at(wrap_at) for content in contents]
        if _fits(columns, page.width):
            return [columns]
    columns = [content.wrapped_at(_WRAP_WHEN_SPLIT) for content in contents]
    groups = table.column_groups(lambda group: _fits([columns[i] for i in group], page.width))
    return [[columns[index] for index in group] for group in groups]


def _row_groups(table: Table, part: TablePart, page: PageSize) -> list[list[RowGroup]]:
    """Divide the table's rows among pages, and return each page's sections.

    `part` has all the rows, and gives the columns and the layout.
    """
    header = [Cell(text) for text in table.header]
    # Allow 11 points a line, one spare line, and 30% more width than the text has in 8-point type.
    caption_height = 11 * (
        1 + math.ceil(1.3 * text_width(table.caption, _TYPE_SIZE) / part.available_width)
    )
    note_lines = math.ceil(text_width(table.text_below, _SMALL_TYPE_SIZE) / part.note_width)
    note_height = line_height(_SMALL_TYPE_SIZE) * (note_lines + 1)
    # The 30 points are for the table's horizontal rules and vertical spaces.
    available_height = page.height - caption_height - note_height - _row_height(header, part) - 30
    pieces = list(_section_pieces(part, available_height))
    # Aim at parts of even height, so that the last is not a single row.
    total_height = sum(height for _, height in pieces)
    target_height = (
        total_height / math.ceil(total_height / available_height) if available_height > 0 else 0
    )
    groups: list[list[RowGroup]] = []
    used_height = math.inf  # so that the first piece starts a group
    for piece, height in pieces:
        if used_height + height > available_height or used_height >= target_height:
            groups.append([])
            used_height = 0
        groups[-1].append(piece)
        used_height += height
    return groups


def _section_pieces(part: TablePart, available_height: float) -> Iterator[tuple[RowGroup, float]]:
    """Yield each section with its height. A section that is too tall is yielded in pieces.

    Each piece repeats the section's heading.
    """
    for section in part.sections:
        # The 5 points are for the rule or space above a section.
        heading_height = 5 + (line_height(part.type_size) if section.heading else 0)
        heights = [_row_height(row, part) for row in section.rows]
        # Pieces have equal numbers of rows but not equal heights, so leave room for two more rows.
        piece_count = math.ceil(
            sum(heights) / max(available_height - heading_height - 2 * max(heights, default=0), 1)
        )
        if heading_height + sum(heights) <= available_height:
            piece_count = 1
        rows_per_piece = max(math.ceil(len(heights) / max(piece_count, 1)), 1)
        for start in range(0, len(heights), rows_per_piece):
            rows = slice(start, start + rows_per_piece)
            yield replace(section, rows=section.rows[rows]), heading_height + sum(heights[rows])


def _row_height(row: Row, part: TablePart) -> float:
    """Return the height of a row, including wrapped text and the detail lines below numbers."""
    lines = 1
    for column in part.columns:
        cell = row[column.index]
        if not cell.numeric and (width := text_width(cell.text, part.type_size)) > column.width:
            lines = max(lines, math.ceil(1.1 * width / column.width))  # 10% for uneven line ends
    detail_lines = any(cell.below for cell in row) + any(cell.aside for cell in row)
    return (lines + detail_lines) * line_height(part.type_size) + (
        ROW_GAP if detail_lines or lines > 1 else 0
    )


def _total_width(columns: Sequence[LatexColumn], gap: float) -> float:
    """Return the width of the columns, with their significance marks and the gaps between them."""
    return sum(column.width + MARK_WIDTH * column.marked + gap for column in columns) - gap


def _fits(columns: Sequence[LatexColumn], available_width: float) -> bool:
    """Return whether the columns fit in the width, with the smallest acceptable gap.

    The room for significance marks already separates columns, so a gap of 1.5 points will do if
    there are three or more columns and at most two have no marks.
    """
    unmarked = sum(not column.marked for column in columns)
    is_mostly_marked = len(columns) > 2 and unmarked <= 2
    return _total_width(columns, 1.5 if is_mostly_marked else _MIN_GAP) <= available_width


class _ColumnContent(NamedTuple):
    """The measurements of a column's content, from which its width is chosen."""

    narrowest: LatexColumn  # the layout that just fits the longest word or number
    longest_text: float  # the width of the longest header or text cell, if not wrapped

    def wrapped_at(self, wrap_at: float) -> LatexColumn:
        """Return the column's layout if its text is wrapped at this width."""
        width = max(self.narrowest.width, min(self.longest_text, wrap_at))
        return replace(self.narrowest, width=width)


def _measure_columns(table: Table, type_size: int) -> list[_ColumnContent]:
    """Return the narrowest layout and the width of the longest text of each column."""
    contents = []
    for index, cells in enumerate(zip(*table.rows, strict=True)):
        texts = {table.header[index], *(cell.text for cell in cells if not cell.numeric)}
        numbers = {cell.text for cell in cells if cell.numeric}
        details = {text for cell in cells for text in (cell.below, cell.aside)}
        min_width = max(
            *(text_width(word, type_size) for text in texts for word in text.split()),
            *(_number_width(text, type_size) for text in numbers),
            *(_number_width(text, _SMALL_TYPE_SIZE) for text in details),
            0,
        )
        column = LatexColumn(index, min_width, bool(numbers), any(cell.mark for cell in cells))
        contents.append(_ColumnContent(column, max(text_width(text, type_size) for text in texts)))
    return contents


@lru_cache(maxsize=2**16)
def _width_at_8_points(text: str) -> float:
    return sum(map(_character_width, text))


def _number_width(text: str, type_size: int) -> float:
    """Return the width of a number. Its hyphens are printed as minus signs, which are wider."""
    return text_width(text.replace("-", "−"), type_size)


def _character_width(character: str) -> float:
    """Return the estimated width of a character in 8-point type."""
    if character in _WIDTHS:
        return _WIDTHS[character]
    # Scripts such as Cyrillic and Chinese are printed as character codes, such as [U+4E2D].
    if "\u0400" <= character < "\u1e00" or character >= "\u2e80":
        return 41  # the width of such a code
    return 6.65 if character.isupper() else 4.5

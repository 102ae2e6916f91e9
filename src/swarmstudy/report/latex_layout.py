"""Fit a table to a page: choose its type size, and cut it into parts by columns and by rows.

Widths are estimates in points, for Computer Modern, which is wider than the journals' Times.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from swarmstudy.report.tables.model import Cell, Row, RowGroup, Table


@dataclass(frozen=True)
class Page:
    """The least room for text that a layout counts on."""

    width: int
    height: int
    column: int  # the width of one, if the page has two


SMALL_PAGE = Page(340, 545, 220)  # `article` in one column, and elsarticle's 3p in two
LARGE_PAGE = Page(514, 670, 248)  # IEEEtran, and elsarticle's 5p

MARK_WIDTH = 7
ROW_GAP = 1  # below a row of several lines
_TYPE_SIZE, _SMALL_TYPE_SIZE = 8, 7
_LEAST_GAP, _MOST_GAP = 5, 14
_WRAP_AT = (380, 300, 250, 200, 170, 140, 120, 100, 85, 70, 55, 40, 30)  # tried in turn
_WRAP_WHEN_SPLIT = 70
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
class Column:
    index: int
    width: float  # without its mark; longer text wraps
    numeric: bool
    marked: bool


@dataclass(frozen=True)
class TablePart:
    """One float."""

    columns: Sequence[Column]
    sections: Sequence[RowGroup]
    type_size: int
    gap: float  # between columns
    room: int  # the width of its float: a column, or the page

    @property
    def width(self) -> float:
        return _total_width(self.columns, self.gap)

    @property
    def note_width(self) -> float:
        return max(self.width, 200)


def leading(type_size: int) -> float:
    """The height of a line."""
    return 9.5 if type_size == _TYPE_SIZE else 7.7


def width_of(text: str, type_size: int) -> float:
    # The smaller type is not narrower in proportion.
    return _width_at_8_points(text) * (1 if type_size == _TYPE_SIZE else 0.93)


def parts_of(table: Table, page: Page) -> list[TablePart]:
    """As few as fit. The smaller type is used where it saves a part of a short table, or lets
    it stand in one column."""
    parts = _parts(table, page, _TYPE_SIZE)
    if len(parts) <= 8:
        smaller = _parts(table, page, _SMALL_TYPE_SIZE)
        return min(parts, smaller, key=lambda each: (len(each), each[0].room))
    return parts


def _parts(table: Table, page: Page, type_size: int) -> list[TablePart]:
    parts = []
    for columns in _column_groups(table, page, type_size):
        room = page.column if _fits(columns, page.column) else page.width
        gap = (room - _total_width(columns, 0)) / max(len(columns) - 1, 1)
        whole = TablePart(
            columns, table.sections, type_size, min(max(int(2 * gap) / 2, 1), _MOST_GAP), room
        )
        parts += [replace(whole, sections=rows) for rows in _row_groups(table, whole, page)]
    return parts


def _column_groups(table: Table, page: Page, type_size: int) -> list[list[Column]]:
    contents = _column_contents(table, type_size)
    for wrap_at in _WRAP_AT:
        columns = [each.column(wrap_at) for each in contents]
        if _fits(columns, page.width):
            return [columns]
    columns = [each.column(_WRAP_WHEN_SPLIT) for each in contents]
    groups = table.column_groups(lambda group: _fits([columns[i] for i in group], page.width))
    return [[columns[index] for index in group] for group in groups]


def _row_groups(table: Table, part: TablePart, page: Page) -> list[list[RowGroup]]:
    header = [Cell(text) for text in table.header]
    caption = 11 * (1 + math.ceil(1.3 * width_of(table.caption, _TYPE_SIZE) / part.room))
    note_lines = math.ceil(width_of(table.text_below, _SMALL_TYPE_SIZE) / part.note_width)
    note = leading(_SMALL_TYPE_SIZE) * (note_lines + 1)
    room = page.height - caption - note - _height(header, part) - 30  # for rules and spaces
    pieces = list(_pieces(part, room))
    # Aim at parts of even height, so that the last is not a single row.
    total = sum(height for _, height in pieces)
    aim = total / math.ceil(total / room) if room > 0 else 0
    groups: list[list[RowGroup]] = []
    used = math.inf
    for piece, height in pieces:
        if used + height > room or used >= aim:
            groups.append([])
            used = 0
        groups[-1].append(piece)
        used += height
    return groups


def _pieces(part: TablePart, room: float) -> Iterator[tuple[RowGroup, float]]:
    """The sections with their heights. A long one is cut, and each piece has its heading."""
    for section in part.sections:
        above = 5 + (leading(part.type_size) if section.heading else 0)
        heights = [_height(row, part) for row in section.rows]
        count = math.ceil(sum(heights) / max(room - above - 2 * max(heights, default=0), 1))
        if above + sum(heights) <= room:
            count = 1
        size = max(math.ceil(len(heights) / max(count, 1)), 1)
        for start in range(0, len(heights), size):
            rows = slice(start, start + size)
            yield replace(section, rows=section.rows[rows]), above + sum(heights[rows])


def _height(row: Row, part: TablePart) -> float:
    lines = 1
    for column in part.columns:
        cell = row[column.index]
        if not cell.numeric and (width := width_of(cell.text, part.type_size)) > column.width:
            lines = max(lines, math.ceil(1.1 * width / column.width))
    extra = any(cell.below for cell in row) + any(cell.aside for cell in row)
    return (lines + extra) * leading(part.type_size) + (ROW_GAP if extra or lines > 1 else 0)


def _total_width(columns: Sequence[Column], gap: float) -> float:
    return sum(column.width + MARK_WIDTH * column.marked + gap for column in columns) - gap


def _fits(columns: Sequence[Column], room: float) -> bool:
    """The room for a mark keeps two columns apart already."""
    unmarked = sum(not column.marked for column in columns)
    is_mostly_marked = len(columns) > 2 and unmarked <= 2
    return _total_width(columns, 1.5 if is_mostly_marked else _LEAST_GAP) <= room


class _ColumnContent(NamedTuple):
    narrowest: Column  # with all its text wrapped
    longest_text: float

    def column(self, wrap_at: float) -> Column:
        """Return the column in which text is wrapped at this width."""
        width = max(self.narrowest.width, min(self.longest_text, wrap_at))
        return replace(self.narrowest, width=width)


def _column_contents(table: Table, type_size: int) -> list[_ColumnContent]:
    contents = []
    for index, cells in enumerate(zip(*table.rows, strict=True)):
        texts = {table.header[index], *(cell.text for cell in cells if not cell.numeric)}
        numbers = {cell.text for cell in cells if cell.numeric}
        quiet = {text for cell in cells for text in (cell.below, cell.aside)}
        narrowest = max(
            *(width_of(word, type_size) for text in texts for word in text.split()),
            *(_number_width(text, type_size) for text in numbers),
            *(_number_width(text, _SMALL_TYPE_SIZE) for text in quiet),
            0,
        )
        column = Column(index, narrowest, bool(numbers), any(cell.mark for cell in cells))
        contents.append(_ColumnContent(column, max(width_of(text, type_size) for text in texts)))
    return contents


@lru_cache(maxsize=2**16)
def _width_at_8_points(text: str) -> float:
    return sum(map(_character_width, text))


def _number_width(text: str, type_size: int) -> float:
    return width_of(text.replace("-", "−"), type_size)


def _character_width(character: str) -> float:
    if character in _WIDTHS:
        return _WIDTHS[character]
    if "\u0400" <= character < "\u1e00" or character >= "\u2e80":  # printed as its code
        return 41
    return 6.65 if character.isupper() else 4.5

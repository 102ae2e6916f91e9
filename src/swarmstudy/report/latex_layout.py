"""Fit a table's columns to the page. Widths are estimates, in points at \\footnotesize."""

from collections.abc import Sequence
from dataclasses import dataclass

from swarmstudy.report.tables.model import Table

TEXT_WIDTH = 335  # a little under that of `article`, the narrowest in common use
_LEAST_GAP, _MOST_GAP = 6, 16
_WRAP_AT = (250, 200, 170, 140, 120, 100, 85, 70, 55)  # tried in turn, before a table is split
_WRAP_WHEN_SPLIT = 70


@dataclass(frozen=True)
class Column:
    index: int
    width: float  # longer text wraps
    numeric: bool
    marked: bool


def width_of(text: str) -> float:
    return sum(map(_character_width, text))


def parts_of(table: Table) -> list[list[Column]]:
    """The columns of each part: as few parts as fit, and as even as they can be."""
    for wrap_at in _WRAP_AT:
        columns = _columns(table, wrap_at)
        if _fits(columns):
            return [columns]
    columns = _columns(table, _WRAP_WHEN_SPLIT)
    keys, rest = columns[: table.keys], columns[table.keys :]
    for size in sorted({-(-len(rest) // count) for count in range(1, len(rest) + 1)}, reverse=True):
        parts = [keys + rest[start : start + size] for start in range(0, len(rest), size)]
        if all(map(_fits, parts)):
            break
    return parts


def gap_between(columns: Sequence[Column]) -> int:
    spare = TEXT_WIDTH - sum(column.width for column in columns)
    return min(max(int(spare / (len(columns) - 1)), _LEAST_GAP), _MOST_GAP)


def _fits(columns: Sequence[Column]) -> bool:
    return sum(column.width + _LEAST_GAP for column in columns) - _LEAST_GAP <= TEXT_WIDTH


def _columns(table: Table, wrap_at: float) -> list[Column]:
    columns, rows = [], table.rows
    for index, (numeric, marked) in enumerate(zip(table.numeric, table.marked, strict=True)):
        widths = [_wrapped_width(table.header[index], wrap_at)]
        for cell in {row[index] for row in rows}:
            width = width_of(cell.text) if cell.numeric else _wrapped_width(cell.text, wrap_at)
            widths += [width * (1.15 if cell.bold else 1), width_of(cell.below) * 0.9]
        columns.append(Column(index, max(widths) + 7 * marked, numeric, marked))
    return columns


def _wrapped_width(text: str, wrap_at: float) -> float:
    return max([min(width_of(text), wrap_at), *map(width_of, text.split())])


def _character_width(character: str) -> float:
    if character in " .,:;il[]()":
        return 2.8
    if "\u0400" <= character < "\u1e00" or character >= "\u2e80":  # printed as its code
        return 41
    return 6.6 if character.isupper() or character in "mw-−+=<>%&∞…" else 4.4

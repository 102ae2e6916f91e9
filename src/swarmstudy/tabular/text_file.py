"""Read a table from a text file, detecting what separates its cells.

The separator may be a tab, a semicolon, a bar (as in Markdown), a comma or spaces.
"""

import csv
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from swarmstudy.tabular.file import Cells, FileRow, TableFile
from swarmstudy.tabular.numbers import is_number
from swarmstudy.text import limits
from swarmstudy.text.decoding import read_text
from swarmstudy.text.faults import Faults
from swarmstudy.text.wording import format_input

_SPACES = " "  # as a separator, this stands for any run of spaces
SEPARATORS = "\t;|,"  # the comma comes last, since it may be a decimal mark
_MAX_HEADER_LENGTH = 10_000
_SAMPLE_LINES = 200
_SAMPLE_WORDS = 8
_NUMBER = r"[-+.,]*\d[-+.,\deE]*"
_NUMBERS = re.compile(rf"{_NUMBER}(\s+{_NUMBER})+")  # several numbers with spaces between them
_RULE = re.compile(r"[|+: ]*[-=]{3}[-=|+: ]*")  # a horizontal rule, as under a Markdown header
_GAP = re.compile(" {2,}")
# The spread after a mean, as in "1.5 ± 0.2" or "1.5 (0.2)".
_SPREAD = re.compile(r" *± *[-+.,0-9eE]+| *\([0-9][-+.,0-9eE]*\)")
# The spaces within "1.5 ± 0.2" and "1.5 (0.2)", which do not end a cell.
_BEFORE_SPREAD = re.compile(r" +(?=±)|(?<=±) +|(?<=[0-9]) +(?=\([0-9][-+.,0-9eE]*\))")


def read_text_file(file: TableFile, limit: int, headings: Sequence[str] = ()) -> Cells:
    """Read a text file of at most `limit` bytes, and return its cells (see `split_into_cells`)."""
    return split_into_cells(file, read_text(file.path, limit).split("\n"), headings)


def split_into_cells(file: TableFile, lines: list[str], headings: Sequence[str] = ()) -> Cells:
    """Detect the separator of the lines, and return their cells.

    If `headings` are given, the table starts at the first line that has all of them, and that line
    determines the separator. Otherwise the separator is detected from the lines with numbers.
    """
    if headings:
        header, separator = _find_header(file, lines, headings)
        lines = [""] * header + lines[header:]
    else:
        if re.fullmatch(r'"?sep=."?\W*', lines[0], re.IGNORECASE):  # a hint for Excel
            lines = ["", *lines[1:]]
        # Remove a comment mark before a word, since NumPy writes the header as a comment.
        lines = [re.sub(r"^[#%] +(?=[^\W\d])", "", line) for line in lines]
        is_markdown = any("|" in line and _RULE.fullmatch(line) for line in lines)
        lines = ["" if _RULE.fullmatch(line) else line for line in lines]
        if not is_markdown and _are_aligned(_sample_lines(lines)):
            lines = [_GAP.sub("\t", line.strip()) for line in lines]
        separator = "|" if is_markdown else _detect_separator(_sample_lines(lines))
    if separator == _SPACES:
        lines = [line.strip().replace("\t", " ") for line in lines]
        lines = [
            _BEFORE_SPREAD.sub("", line) if "±" in line or "(" in line else line for line in lines
        ]
    return Cells(_parse_rows(file, lines, separator), separator)


def _csv_reader(lines: Iterable[str], separator: str) -> Any:
    """Return a `csv.reader` for the lines."""
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _parse_rows(file: TableFile, lines: list[str], separator: str) -> list[FileRow]:
    """Parse the lines as CSV, and return the rows that are not blank.

    A quoted cell may continue over several lines. Raise `StudyError` if a quote seems not to be
    closed, or if there are too many cells.
    """
    # A blank line is added at the end. A row can only extend into it if a quote is never closed.
    reader = _csv_reader((f"{line}\n" for line in [*lines, ""]), separator)
    rows: list[FileRow] = []
    cell_count, line = 0, 1
    try:
        for record in reader:
            # An unclosed quote makes one cell of the rows after it, along with their separators.
            has_swallowed_rows = any(
                separator in cell.partition("\n")[2] and not _is_array(cell) for cell in record
            )
            is_open_at_end = reader.line_num > max(line, len(lines))
            lacks_cells = bool(rows) and len(record) < len(rows[-1].cells)
            if has_swallowed_rows or (is_open_at_end and lacks_cells and separator in record[-1]):
                raise file.error('found a " that is not closed on this line', line)
            if record:
                rows.append(FileRow(line, [cell.strip() for cell in record]))
            if (cell_count := cell_count + len(record) + 1) > limits.CELLS:
                raise file.error(f"the file is over the limit of {limits.CELLS:,} cells")
            line = reader.line_num + 1
    except csv.Error:
        raise file.error('found a cell too long to read; is a " not closed?', line) from None
    return rows


def _is_array(cell: str) -> bool:
    """Return whether the cell holds a printed array such as "[1, 2]", which may span lines."""
    return cell.startswith("[") and cell.endswith("]")


def _find_header(file: TableFile, lines: list[str], headings: Sequence[str]) -> tuple[int, str]:
    """Return the index of the first line that has all the headings, and its separator.

    The headings must be in lower case. Raise `StudyError` if there is no such line.
    """
    for index, line in enumerate(lines):
        for separator in SEPARATORS if all(heading in line.lower() for heading in headings) else ():
            cells = next(_csv_reader([line[:_MAX_HEADER_LENGTH]], separator))
            if set(headings) <= {cell.strip().lower() for cell in cells}:
                return index, separator
    first = next((line.strip() for line in lines if line.strip()), None)
    raise file.error(
        f"found no header in a file that starts with {format_input(first)}; required: a line with "
        f"the columns {' and '.join(headings)}, separated by commas, semicolons or tabs",
        line=1,
    )


def _sample_lines(lines: list[str]) -> list[str]:
    """Return the first non-blank lines, with "0" in place of each quoted cell.

    A quoted array is replaced even if it spans many lines.
    """
    text = re.sub(r'"[^"\n]*"|"\[[^"]*"', "0", "\n".join(lines[: _SAMPLE_LINES * 50]))
    return [line for line in text.split("\n") if line.strip()][:_SAMPLE_LINES]


def _are_aligned(lines: list[str]) -> bool:
    """Return whether the cells are separated by two or more spaces, and some contain one space.

    Such lines, as in "Algorithm A   1.5   2.5", must not be split at every space.
    """
    rows = [_GAP.split(line.strip()) for line in lines if "\t" not in line]
    widths = [len(cells) for cells in rows if len(cells) > 1 and any(map(is_number, cells[1:]))]
    if 2 * len(widths) <= sum(bool(re.search("[0-9]", line)) for line in lines):
        return False  # most lines with digits must have a number after such a gap
    cells = [cell for row in rows if len(row) in widths for cell in row]
    # An empty cell would be lost in a gap, so the numbers must be in the same columns in all rows.
    number_columns = {
        tuple(index for index, cell in enumerate(row) if is_number(cell))
        for row in rows
        if len(row) in widths
    }
    has_separators = any(cell[-1] in SEPARATORS or cell[0] in SEPARATORS for cell in cells)
    has_names = any(" " in cell and not _NUMBERS.fullmatch(cell) for cell in cells)
    return (
        len(number_columns - {()}) == 1
        and has_names
        and not (has_separators or any(map(_NUMBERS.fullmatch, cells)))
    )


def _detect_separator(lines: list[str]) -> str:
    """Return the separator: usually the first of `SEPARATORS` that most lines with digits contain.

    Return a space if only spaces separate the numbers.
    """
    with_digits = [line for line in lines if re.search("[0-9]", line)]

    def is_majority(flags: list[bool]) -> bool:
        return 2 * sum(flags) > len(flags)

    # Drop spreads, so that "1,5 ± 0,2" counts as one number.
    plain = [_SPREAD.sub("", line) if "±" in line or "(" in line else line for line in with_digits]
    words = [line.split(maxsplit=_SAMPLE_WORDS)[:_SAMPLE_WORDS] for line in plain]
    # Whether most lines have numbers that only spaces separate, as in "1,5 2,5" but not "1, 2".
    is_spaced = is_majority(
        [len(w) > 1 and all(is_number(n) and n[-1] != "," for n in w[1:]) for w in words]
    )
    for separator in SEPARATORS:
        if is_majority([separator in line for line in with_digits]):
            cells = (cell for line in plain for cell in line.split(separator))
            # Skip a tab or comma that would leave several numbers in one cell, as in "1,5 2,5".
            if not (is_spaced and separator in "\t," and any(map(_NUMBERS.fullmatch, cells))):
                return separator
    # Names may fill several columns before the numbers, so also try only the last word of a line.
    all_words = [line.split() for line in plain]
    if is_spaced or is_majority(
        [len(w) > 1 and is_number(w[-1]) and "," not in "".join(w) for w in all_words]
    ):
        return _SPACES
    # In a short table, titles with digits may outnumber the rows. So look for a separator that
    # occurs equally often in a line without digits (the header) and in a line with digits.
    for separator in SEPARATORS:
        header_counts = {line.count(separator) for line in lines if not re.search("[0-9]", line)}
        if (header_counts - {0}) & {line.count(separator) for line in with_digits}:
            return separator
    # There is only one column. If it has commas, return ";" so that they count as decimal marks.
    return ";" if is_majority(["," in line for line in lines]) else "\t"


@dataclass(frozen=True)
class NamedRow:
    """One row of a `NamedColumns` table, with its line number in the file."""

    line: int
    cells: dict[str, str]  # by column name


@dataclass(frozen=True)
class NamedColumns:
    """A table from a text file, whose cells are looked up by the names of their columns."""

    separator: str
    header_line: int
    columns: list[str]  # in lower case, with underscores between words
    rows: list[NamedRow]


def read_named_columns(path: Path, required: tuple[str, ...], faults: Faults) -> NamedColumns:
    """Read the table whose header is the first line that has all the `required` columns.

    A row with too many cells is left out, and reported to `faults`.
    """
    table = read_text_file(TableFile(path, str(path)), limits.FILE_BYTES, required)
    (header, *rest), separator = table.rows, table.separator
    columns = [_column_name(cell) for cell in header.cells]
    body = [row for row in rest if _holds_data(row, columns)]
    # An extra separator at the end of every row is harmless. If only some rows are too wide, an
    # unquoted separator has split one of their cells.
    widest_allowed = max(len(columns), min((len(row.cells) for row in body), default=0))
    rows = []
    for line, cells in body:
        if any(cells[len(columns) :]) or len(cells) > widest_allowed:
            faults.add_at_line(
                line,
                f"found {len(cells)} cells under a header of {len(columns)}; "
                f"put double quotes around a cell that holds {format_input(separator)}",
            )
        else:
            padded = cells + [""] * len(columns)
            rows.append(NamedRow(line, dict(zip(columns, padded, strict=False))))
    return NamedColumns(separator, header.line, columns, rows)


def _column_name(heading: str) -> str:
    """Return the heading in lower case, with underscores in place of spaces and hyphens."""
    return re.sub(r"[-\s]+", "_", heading.lower())


def _holds_data(row: FileRow, columns: list[str]) -> bool:
    """Return whether the row has data, and is not empty, a repeat of the header, or a note."""
    first, *others = row.cells
    if any(others):
        return [_column_name(cell) for cell in row.cells] != columns
    # Only the first cell is filled. That is a note, unless it is a whole row that was written with
    # another separator.
    return any(first.count(separator) >= len(columns) - 1 for separator in SEPARATORS)

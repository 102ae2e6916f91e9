"""The cells of a text file, whatever separates them."""

import csv
import re
from collections.abc import Iterable, Sequence
from typing import Any

from swarmstudy.tabular.file import Cells, FileRow, TableFile
from swarmstudy.tabular.numbers import is_number
from swarmstudy.text import limits
from swarmstudy.text.decoding import read_text
from swarmstudy.text.wording import shown

_SPACES = " "
SEPARATORS = "\t;|,"  # the comma comes last, since it may be a decimal mark
_LONGEST_HEADER = 10_000
_LINES_TO_JUDGE = 200
_WORDS_TO_JUDGE = 8
_NUMBER = r"[-+.,]*\d[-+.,\deE]*"
_NUMBERS = re.compile(rf"{_NUMBER}(\s+{_NUMBER})+")  # several, with spaces between
_RULE = re.compile(r"[|+: ]*[-=]{3}[-=|+: ]*")  # as under the header in Markdown
_GAP = re.compile(" {2,}")
_SPREAD = re.compile(r" *± *[-+.,0-9eE]+| *\([0-9][-+.,0-9eE]*\)")
# The spaces within "1.5 ± 0.2" and "1.5 (0.2)", which do not end a cell.
_BEFORE_SPREAD = re.compile(r" +(?=±)|(?<=±) +|(?<=[0-9]) +(?=\([0-9][-+.,0-9eE]*\))")


def read_text_file(file: TableFile, limit: int, headings: Sequence[str] = ()) -> Cells:
    """`limit` is in bytes."""
    return cells_of(file, read_text(file.path, limit).split("\n"), headings)


def cells_of(file: TableFile, lines: list[str], headings: Sequence[str] = ()) -> Cells:
    """If the table must have some `headings`, its rows begin with theirs.

    Their line also shows the separator. Without headings, the numbers have to show it.
    """
    if headings:
        header, separator = _header_line(file, lines, headings)
        lines = [""] * header + lines[header:]
    else:
        if re.fullmatch(r'"?sep=."?\W*', lines[0], re.IGNORECASE):  # a hint for Excel
            lines = ["", *lines[1:]]
        # NumPy writes its header as a comment.
        lines = [re.sub(r"^[#%] +(?=[^\W\d])", "", line) for line in lines]
        is_markdown = any("|" in line and _RULE.fullmatch(line) for line in lines)
        lines = ["" if _RULE.fullmatch(line) else line for line in lines]
        if not is_markdown and _are_aligned(_first_rows(lines)):
            lines = [_GAP.sub("\t", line.strip()) for line in lines]
        separator = "|" if is_markdown else _separator(_first_rows(lines))
    if separator == _SPACES:
        lines = [line.strip().replace("\t", " ") for line in lines]
        lines = [
            _BEFORE_SPREAD.sub("", each) if "±" in each or "(" in each else each for each in lines
        ]
    return Cells(_rows(file, lines, separator), separator)


def _split(lines: Iterable[str], separator: str) -> Any:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _rows(file: TableFile, lines: list[str], separator: str) -> list[FileRow]:
    """Those that are not blank. A cell in quotes may go on for several lines."""
    # Only a quote that is never closed takes a row on into the blank line that is added here.
    reader = _split((f"{line}\n" for line in [*lines, ""]), separator)
    rows: list[FileRow] = []
    cells, line = 0, 1
    try:
        for record in reader:
            has_swallowed_rows = any(
                separator in cell.partition("\n")[2] and not _is_array(cell) for cell in record
            )
            is_open_at_end = reader.line_num > max(line, len(lines))
            lacks_cells = bool(rows) and len(record) < len(rows[-1].cells)
            if has_swallowed_rows or (is_open_at_end and lacks_cells and separator in record[-1]):
                raise file.error('found a " that is not closed on this line', line)
            if record:
                rows.append(FileRow(line, [cell.strip() for cell in record]))
            if (cells := cells + len(record) + 1) > limits.CELLS:
                raise file.error(f"the file is over the limit of {limits.CELLS:,} cells")
            line = reader.line_num + 1
    except csv.Error:
        raise file.error('found a cell too long to read; is a " not closed?', line) from None
    return rows


def _is_array(cell: str) -> bool:
    return cell.startswith("[") and cell.endswith("]")


def _header_line(file: TableFile, lines: list[str], headings: Sequence[str]) -> tuple[int, str]:
    """The index of the first line with all of these headings, and what separates them."""
    for index, line in enumerate(lines):
        for separator in SEPARATORS if all(each in line.lower() for each in headings) else ():
            cells = next(_split([line[:_LONGEST_HEADER]], separator))
            if set(headings) <= {cell.strip().lower() for cell in cells}:
                return index, separator
    first = next((line.strip() for line in lines if line.strip()), None)
    raise file.error(
        f"found no header in a file that starts with {shown(first)}; required: a line with the "
        f"columns {' and '.join(headings)}, separated by commas, semicolons or tabs",
        line=1,
    )


def _first_rows(lines: list[str]) -> list[str]:
    """With a 0 for each cell in quotes. That of an array may go on for many lines."""
    text = re.sub(r'"[^"\n]*"|"\[[^"]*"', "0", "\n".join(lines[: _LINES_TO_JUDGE * 50]))
    return [line for line in text.split("\n") if line.strip()][:_LINES_TO_JUDGE]


def _are_aligned(lines: list[str]) -> bool:
    """Whether wide gaps set the cells apart, while single spaces stand within some of them."""
    rows = [_GAP.split(line.strip()) for line in lines if "\t" not in line]
    widths = [len(cells) for cells in rows if len(cells) > 1 and any(map(is_number, cells[1:]))]
    if 2 * len(widths) <= sum(bool(re.search("[0-9]", line)) for line in lines):
        return False
    cells = [cell for row in rows if len(row) in widths for cell in row]
    # An empty cell shows as no gap of its own, so the numbers must stand alike in all rows.
    places = {
        tuple(at for at, cell in enumerate(row) if is_number(cell))
        for row in rows
        if len(row) in widths
    }
    has_separators = any(cell[-1] in SEPARATORS or cell[0] in SEPARATORS for cell in cells)
    has_names = any(" " in cell and not _NUMBERS.fullmatch(cell) for cell in cells)
    return (
        len(places - {()}) == 1
        and has_names
        and not (has_separators or any(map(_NUMBERS.fullmatch, cells)))
    )


def _separator(lines: list[str]) -> str:
    """The first separator that occurs in most of the lines with numbers."""
    with_digits = [line for line in lines if re.search("[0-9]", line)]

    def most(found: list[bool]) -> bool:
        return 2 * sum(found) > len(found)

    # Such as "1,5 2,5", but not "1, 2".
    # Of "1,5 ± 0,2", the first number stands for both.
    plain = [_SPREAD.sub("", each) if "±" in each or "(" in each else each for each in with_digits]
    words = [line.split(maxsplit=_WORDS_TO_JUDGE)[:_WORDS_TO_JUDGE] for line in plain]
    spaced = most([len(w) > 1 and all(is_number(n) and n[-1] != "," for n in w[1:]) for w in words])
    for separator in SEPARATORS:
        if most([separator in line for line in with_digits]):
            cells = (cell for line in plain for cell in line.split(separator))
            if not (spaced and separator in "\t," and any(map(_NUMBERS.fullmatch, cells))):
                return separator
    ends = [line.split() for line in plain]  # names may fill several columns before the numbers
    if spaced or most([len(w) > 1 and is_number(w[-1]) and "," not in "".join(w) for w in ends]):
        return _SPACES
    for separator in SEPARATORS:  # a short table under titles, which have numbers too
        in_header = {line.count(separator) for line in lines if not re.search("[0-9]", line)}
        if (in_header - {0}) & {line.count(separator) for line in with_digits}:
            return separator
    # One column. With decimal commas, it is taken as from a program that would use semicolons.
    return ";" if most(["," in line for line in lines]) else "\t"

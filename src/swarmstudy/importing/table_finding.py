"""Find the table in a file's cells: its header and rows, without titles and notes."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

from swarmstudy.importing import headings
from swarmstudy.importing.source import Source
from swarmstudy.importing.table import FileTable
from swarmstudy.tabular import numbers
from swarmstudy.tabular.file import Cells, FileRow
from swarmstudy.text.wording import comma_list, shown


def table_of(found: Cells, source: Source) -> FileTable:
    separator = found.separator
    rows = [FileRow(line, trimmed(cells)) for line, cells in found.rows if any(cells)]
    with_numbers = [row for row in rows if any(map(numbers.is_number, row.cells))]
    if not with_numbers:
        start = f"starts with {shown(' '.join(rows[0].cells))}" if rows else "is empty"
        raise source.error(
            f"found no numbers in a file that {start}. Each needs a cell of its own, as in a "
            "table with a row for each run, headed algorithm, problem, run, result"
        )
    usual = Counter(len(row.cells) for row in with_numbers).most_common(1)[0][0]
    first = next(index for index, row in enumerate(rows) if _is_data(row, usual, separator))
    while first > 1 and _lacks_only_results(rows[first - 1], rows[first]):
        first -= 1
    above = [row for row in rows[:first] if not (_is_note(row, usual) or _has_units(row))]
    header = above[-1].cells if above else []
    body = [row for row in rows[first:] if not _repeats(row, header) and not _is_note(row, usual)]
    used = {row.line for row in body + above[-1:]}
    if len(above) > 1 and _goes_on_below(above[-2].cells, header):
        header = [" ".join(pair).strip() for pair in zip(above[-2].cells, header, strict=True)]
        used.add(above[-2].line)
    if notes := [row.line for row in rows if row.line not in used]:
        source.leave_out(notes, f"text is left out on line {comma_list(map(str, notes))}")
    if header and separator == " " and len(header) == usual - 1:
        header = ["", *header]  # R leaves the names of its rows without a heading
    _check_widths(header, body, usual, separator, source)

    width = max(len(header), *(len(row.cells) for row in body))
    header, *cells = [c + [""] * (width - len(c)) for c in (header, *(row.cells for row in body))]
    filled = [i for i in range(width) if any(row[i] for row in cells)]
    # An empty column among others without headings must keep its place, which is its name.
    kept = filled if above else range(filled[0], width)
    if empty := [header[i] for i in range(width) if header[i] and i not in kept]:
        source.remark(f"nothing stands under {comma_list(empty)}")
    body = [
        FileRow(row.line, [full[i] for i in kept]) for row, full in zip(body, cells, strict=True)
    ]
    mark = decimal_mark_of((cell for row in body for cell in row.cells), separator)
    header = [header[i] for i in kept] if above else []
    return FileTable(source, header, body, mark, tuple(index + 1 for index in kept))


def decimal_mark_of(texts: Iterable[str], separator: str) -> str | None:
    """Columns of anything may stand beside the results, so only a comma speaks for commas.

    An address such as 192.168.100.101 would otherwise pass for grouped thousands.
    """
    cells = set(texts)
    if separator != ";" and not any("," in cell and numbers.is_number(cell) for cell in cells):
        return "."
    return numbers.decimal_mark(filter(numbers.is_number, cells), separator)


def trimmed(cells: list[str]) -> list[str]:
    """On one line each, and without the empty cells at the end."""
    if numbers.NOT_PLAIN.search("".join(cells)):
        cells = [" ".join(unicodedata.normalize("NFC", cell).split()) for cell in cells]
    cells = list(cells)
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _is_data(row: FileRow, usual: int, separator: str) -> bool:
    """Whether the row holds results. A title that spaces split up may have a year in it."""
    is_title = separator == " " and len(row.cells) != usual and not numbers.is_number(row.cells[0])
    return not is_title and any(map(numbers.is_number, row.cells))


def _lacks_only_results(row: FileRow, below: FileRow) -> bool:
    """Return whether a row without numbers has the names of the row below, and so is no header."""
    names = [cell for cell in row.cells if not numbers.is_blank(cell)]
    return len(names) > 1 and all(name in below.cells for name in names)


def _repeats(row: FileRow, header: list[str]) -> bool:
    """Return whether the row is the header again. Its corner may differ, as over a second block."""
    return row.cells == header or (len(header) > 2 and row.cells[1:] == header[1:])


def _is_note(row: FileRow, usual: int) -> bool:
    filled = [cell for cell in row.cells if cell] if len(row.cells) < usual else []
    return len(filled) == 1 and _is_text(filled[0])


def _goes_on_below(upper: list[str], header: list[str]) -> bool:
    """As "average" does over "fitness", which alone would be taken for each run's result."""
    is_whole = len(upper) == len(header) > 1 and all(upper)
    return is_whole and any(headings.bare(text) in headings.STATISTIC_OF for text in upper)


def _has_units(row: FileRow) -> bool:
    return all(numbers.is_blank(cell) or re.fullmatch(r"[(\[].*[)\]]", cell) for cell in row.cells)


def _is_text(cell: str) -> bool:
    """False if it is mostly digits, as a row of numbers with another separator would be."""
    return sum(map(str.isdigit, cell)) < len(cell) / 2


def _check_widths(
    header: list[str], body: list[FileRow], usual: int, separator: str, source: Source
) -> None:
    for line, cells in body:
        if separator == " " and len(cells) != (len(header) or usual):
            raise source.error(
                f"found {len(cells)} cells where {len(header) or usual} were expected. With spaces "
                "between cells, every row must be whole, and a heading must be one word. If "
                f"{shown(' '.join(cells))} is a note, take it out",
                line,
            )
        if header and len(cells) > len(header):
            raise source.error(
                f"found {len(cells)} cells under a header of {len(header)}; give each column a "
                f"heading, and put double quotes around a cell that holds {shown(separator)}",
                line,
            )

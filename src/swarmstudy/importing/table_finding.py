"""Find the table among the raw rows of an imported file.

This separates the header from the data, drops titles, notes and empty columns, and detects the
decimal mark. A format's reader then works on the resulting `FileTable`.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

from swarmstudy.importing import headings
from swarmstudy.importing.source import ResultsSource
from swarmstudy.importing.table import FileTable
from swarmstudy.tabular import numbers
from swarmstudy.tabular.file import Cells, FileRow
from swarmstudy.text.wording import comma_list, format_input


def find_table(file_cells: Cells, source: ResultsSource) -> FileTable:
    """Return the table in the file, and add a remark on any text that is left out.

    Raise StudyError if the file has no numbers, or if its rows do not fit the header.
    """
    separator = file_cells.separator
    rows = [FileRow(line, trimmed(cells)) for line, cells in file_cells.rows if any(cells)]
    with_numbers = [row for row in rows if any(map(numbers.is_number, row.cells))]
    if not with_numbers:
        start = f"starts with {format_input(' '.join(rows[0].cells))}" if rows else "is empty"
        raise source.error(
            f"found no numbers in a file that {start}. Each needs a cell of its own, as in a "
            "table with a row for each run, headed algorithm, problem, run, result"
        )
    [(usual_width, _)] = Counter(len(row.cells) for row in with_numbers).most_common(1)
    data_start = next(
        index for index, row in enumerate(rows) if _is_data(row, usual_width, separator)
    )
    while data_start > 1 and _lacks_only_results(rows[data_start - 1], rows[data_start]):
        data_start -= 1
    header_rows = [
        row
        for row in rows[:data_start]
        if not (_is_note(row, usual_width) or _is_row_of_units(row))
    ]
    header = header_rows[-1].cells if header_rows else []
    body = [
        row
        for row in rows[data_start:]
        if not _repeats_header(row, header) and not _is_note(row, usual_width)
    ]
    used_lines = {row.line for row in body + header_rows[-1:]}
    if len(header_rows) > 1 and _is_first_header_line(header_rows[-2].cells, header):
        header = [
            " ".join(pair).strip() for pair in zip(header_rows[-2].cells, header, strict=True)
        ]
        used_lines.add(header_rows[-2].line)
    if note_lines := [row.line for row in rows if row.line not in used_lines]:
        source.leave_out(note_lines, f"text is left out on line {comma_list(map(str, note_lines))}")
    if header and separator == " " and len(header) == usual_width - 1:
        header = ["", *header]  # R writes no heading over its column of row names
    _check_widths(header, body, usual_width, separator, source)

    width = max(len(header), *(len(row.cells) for row in body))
    header, *cells = [c + [""] * (width - len(c)) for c in (header, *(row.cells for row in body))]
    filled_columns = [i for i in range(width) if any(row[i] for row in cells)]
    # Without a header, columns are identified by position, so empty inner columns must stay.
    kept_columns = filled_columns if header_rows else range(filled_columns[0], width)
    if empty_headings := [header[i] for i in range(width) if header[i] and i not in kept_columns]:
        source.add_remark(f"nothing stands under {comma_list(empty_headings)}")
    body = [
        FileRow(row.line, [padded[i] for i in kept_columns])
        for row, padded in zip(body, cells, strict=True)
    ]
    mark = decimal_mark_of((cell for row in body for cell in row.cells), separator)
    header = [header[i] for i in kept_columns] if header_rows else []
    return FileTable(source, header, body, mark, tuple(index + 1 for index in kept_columns))


def decimal_mark_of(texts: Iterable[str], separator: str) -> str | None:
    """Return the decimal mark of these cells: ".", "," or None if they do not settle it.

    The mark is inferred from the numbers only if one of them contains a comma or the cells are
    separated by ";". Otherwise it is ".", so that an unrelated cell such as 192.168.100.101 cannot
    suggest that points group thousands.
    """
    cells = set(texts)
    if separator != ";" and not any("," in cell and numbers.is_number(cell) for cell in cells):
        return "."
    return numbers.detect_decimal_mark(filter(numbers.is_number, cells), separator)


def trimmed(cells: list[str]) -> list[str]:
    """Return the cells with normalised Unicode and whitespace, and without trailing empty cells."""
    if numbers.NOT_PLAIN_CHARACTER.search("".join(cells)):
        cells = [" ".join(unicodedata.normalize("NFC", cell).split()) for cell in cells]
    cells = list(cells)
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _is_data(row: FileRow, usual_width: int, separator: str) -> bool:
    """Return whether the row holds results, which is so if it has a number and is not a title.

    In a space-separated file, a title such as "Results for CEC 2017" is split into cells too.
    """
    is_title = (
        separator == " " and len(row.cells) != usual_width and not numbers.is_number(row.cells[0])
    )
    return not is_title and any(map(numbers.is_number, row.cells))


def _lacks_only_results(row: FileRow, below: FileRow) -> bool:
    """Return whether a row without numbers is a data row with missing results, not a header.

    It is if its names recur in the row below, as for "DE, F1, NA" above "DE, F1, 0.5".
    """
    names = [cell for cell in row.cells if not numbers.is_blank(cell)]
    return len(names) > 1 and all(name in below.cells for name in names)


def _repeats_header(row: FileRow, header: list[str]) -> bool:
    """Return whether the row repeats the header. With over two cells, the first may differ."""
    return row.cells == header or (len(header) > 2 and row.cells[1:] == header[1:])


def _is_note(row: FileRow, usual_width: int) -> bool:
    """Return whether the row is a title or a note: a short row with a single cell of text."""
    filled = [cell for cell in row.cells if cell] if len(row.cells) < usual_width else []
    return len(filled) == 1 and _is_text(filled[0])


def _is_first_header_line(upper: list[str], header: list[str]) -> bool:
    """Return whether `upper` is the first line of a two-line header.

    An example is "average" above "fitness". The lower line alone would be mistaken for each run's
    result.
    """
    is_complete = len(upper) == len(header) > 1 and all(upper)
    return is_complete and any(
        headings.normalised(text) in headings.STATISTIC_BY_HEADING for text in upper
    )


def _is_row_of_units(row: FileRow) -> bool:
    """Return whether every cell is blank or a unit in brackets, such as "(s)"."""
    return all(numbers.is_blank(cell) or re.fullmatch(r"[(\[].*[)\]]", cell) for cell in row.cells)


def _is_text(cell: str) -> bool:
    """Return whether fewer than half of the cell's characters are digits.

    This tells a note from a row of numbers that was not split, because its separator differs.
    """
    return sum(map(str.isdigit, cell)) < len(cell) / 2


def _check_widths(
    header: list[str], body: list[FileRow], usual_width: int, separator: str, source: ResultsSource
) -> None:
    """Raise StudyError if a row is longer than the header.

    In a space-separated file, every row must have exactly the expected number of cells.
    """
    for line, cells in body:
        if separator == " " and len(cells) != (len(header) or usual_width):
            raise source.error(
                f"found {len(cells)} cells where {len(header) or usual_width} were expected. With "
                "spaces between cells, every row must be whole, and a heading must be one word. "
                f"If {format_input(' '.join(cells))} is a note, take it out",
                line,
            )
        if header and len(cells) > len(header):
            raise source.error(
                f"found {len(cells)} cells under a header of {len(header)}; give each column a "
                "heading, and put double quotes around a cell that holds "
                f"{format_input(separator)}",
                line,
            )

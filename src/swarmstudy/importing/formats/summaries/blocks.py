"""Split a paper's table into blocks: rows of numbers, with the headers and title above them.

For example, this has two blocks, which share one header:

    Function  GWO  PSO
    D = 10
    F1        1.2  5.6
    D = 30
    F1        3.4  7.8

A *title line* is a line of text such as "D = 10" or "Unimodal functions", and a *size* is a number
of dimensions. `source` holds what the study file says about the table's file, and collects remarks
for the user. `NoSummariesError` means that the table is not one of summary statistics.
"""

import re
from dataclasses import dataclass, field, replace
from itertools import dropwhile, pairwise

from swarmstudy.importing import headings
from swarmstudy.importing.formats.summaries.labels import (
    NoSummariesError,
    parse_label,
    parse_numeric_cell,
    size_in,
    without_size,
)
from swarmstudy.importing.source import ResultsSource
from swarmstudy.importing.table_finding import trimmed
from swarmstudy.tabular.file import Cells, FileRow
from swarmstudy.tabular.numbers import is_blank, is_number
from swarmstudy.text.wording import short_list

_PREVIEW_ROWS = 40  # how many rows `may_have_summaries` examines
_MAX_ROWS = 100_000  # a longer table is not read as summaries
_MISTYPED = re.compile(r"[-+]?[0-9]+([.,][0-9]| ?±)[^/]*")  # a mistyped number, such as "1.2e-O3"
_MARKDOWN_TITLE = re.compile(r"^#+ *((problem|function|algorithm|method) *: *)?", re.IGNORECASE)
_MAX_LABEL_LENGTH = 60  # a text row whose first filled cell has more characters is a title line


@dataclass
class Block:
    """Consecutive rows of numbers, with the text above them."""

    title: str  # from the latest title line that says more than a size such as "D = 10"
    dimensions: int | None  # from the latest title line that gives a size
    captions: list[str]  # the full text of the title lines that apply to the block
    headers: list[list[str]]  # the header rows; blocks under the same header share this list
    rows: list[FileRow] = field(default_factory=list)


def may_have_summaries(cells: Cells, source: ResultsSource) -> bool:
    """Return whether the first rows suggest a table of summary statistics.

    They do if they have a cell such as "1.5 ± 0.2", a label for the mean, or an algorithm's name.
    Any short text will do if the study file gives the number of runs. This cheap test saves parsing
    most tables of individual runs as summaries.
    """
    texts = {cell for row in cells.rows[:_PREVIEW_ROWS] for cell in row.cells[:200]}
    return len(cells.rows) <= _MAX_ROWS and any(
        source.keys.run_count
        or parse_numeric_cell(text)
        or parse_label(text).statistic == "mean"
        or source.is_an_algorithm(text)
        for text in texts
        if text and len(text) < 200 and not is_number(text)
    )


def split_into_blocks(cells: Cells, source: ResultsSource) -> list[Block]:
    """Return the blocks of the table.

    Lines that are left out, and the aligned rows of a space-separated table, are recorded in
    `source`.
    """
    blocks: list[Block] = []
    current, left_out = Block("", None, [], []), []
    rows = [FileRow(line, trimmed(texts)) for line, texts in cells.rows if any(texts)]
    if cells.separator == " ":
        rows = source.used_cells.aligned_rows = _align_rows(rows)
    for row in rows:
        filled = [text for text in row.cells if text]
        if any(map(parse_numeric_cell, filled)) or (
            current.headers and any(map(_MISTYPED.fullmatch, filled[1:]))
        ):
            if not current.rows:
                blocks.append(current)
            current.rows.append(row)
        elif current.rows and _has_only_missing_values(filled):
            current.rows.append(row)
        elif not any(map(str.isalnum, "".join(filled))):  # marks such as "+" or "-----"
            continue
        elif _is_index_name(row, current):
            current.headers[-1] = [row.cells[0], *current.headers[-1][1:]]
        elif (len(filled) == 1 and not is_blank(filled[0])) or len(filled[0]) > _MAX_LABEL_LENGTH:
            current = _block_under_title(filled[0], current)
        elif not _is_header(row, current.headers, blocks, source):
            left_out.append(row.line)
        elif any(block.headers is current.headers for block in blocks):
            # The current header has numbers under it already, so this row starts a new one.
            current = replace(current, headers=[row.cells], rows=[])
        else:
            current.headers.append(row.cells)
    # Numbers above the first header are settings, such as "Population, 30".
    if any(block.headers for block in blocks):
        left_out += [row.line for block in blocks if not block.headers for row in block.rows]
        blocks = [block for block in blocks if block.headers]
    if left_out:
        source.leave_out(
            left_out, f"text is left out on line {short_list(map(str, sorted(left_out)))}"
        )
    return [_pad_block(block, source) for block in blocks]


def _has_only_missing_values(filled: list[str]) -> bool:
    """Return whether a row's non-empty cells give a statistic without values, as in "Std NA NA"."""
    labels = [text for text in filled if not is_blank(text)]
    return 0 < len(labels) < len(filled) and parse_label(labels[-1]).statistic is not None


def _is_index_name(row: FileRow, block: Block) -> bool:
    """Return whether the row is only the first column's heading, as pandas writes an index name."""
    is_under_header = bool(block.headers) and not block.rows and len(row.cells) == 1
    return is_under_header and headings.role_of(row.cells[0]) in ("problem", "algorithm")


def _block_under_title(text: str, previous: Block) -> Block:
    """Return the empty block that starts at this title line.

    It keeps the headers of `previous`, and also its title or size if the line lacks one. The
    captions of `previous` are kept too, unless a new title follows rows of numbers.
    """
    title = without_size(_MARKDOWN_TITLE.sub("", text))
    captions = [text] if title and previous.rows else [*previous.captions, text]
    return Block(
        title or previous.title, size_in(text) or previous.dimensions, captions, previous.headers
    )


def _is_header(
    row: FileRow, headers: list[list[str]], blocks: list[Block], source: ResultsSource
) -> bool:
    """Return whether a row of text is a header, which must have words after its first cell.

    Once one of the `blocks` has numbers under the current `headers`, text may also be significance
    marks or remarks. The row must then repeat a cell of `headers`, name an algorithm, or name only
    problems, and must not start with a label such as "Time" or "Rank".
    """
    words = [text for text in row.cells[1:] if any(map(str.isalpha, text)) and not is_blank(text)]
    if not (words and headers and any(block.headers is headers for block in blocks)):
        return bool(words)
    if headings.names_another_measure(next(text for text in row.cells if text)):
        return False
    earlier = {text for header in headers for text in header if text}
    return any(text in earlier or source.is_an_algorithm(text) for text in row.cells) or all(
        map(source.is_a_problem, words)
    )


def _align_rows(rows: list[FileRow]) -> list[FileRow]:
    """Return the rows of a space-separated table, with each cell moved to its proper column.

    Empty cells are invisible in such a table, so its width is taken from the longest row that ends
    in a number. A header, or a row such as "Std 0.4 2.0", that is one cell short gets an empty
    first cell. For a header with one name above several columns, see `_spanning_header`. Any other
    row of the wrong length is joined into a title line, unless it has several numbers and ends in
    one, which raises `NoSummariesError`.
    """
    widths = [len(row.cells) for row in rows if any(map(parse_numeric_cell, row.cells[-1:]))]
    width = max(widths, default=0)
    aligned = []
    for (line, cells), (_, below) in pairwise([*rows, FileRow(0, [])]):
        ends_in_number = bool(parse_numeric_cell(cells[-1]))
        if spanning := _spanning_header(cells, below, width):
            aligned.append(FileRow(line, spanning))
        elif len(cells) == width:
            aligned.append(FileRow(line, cells))
        elif len(cells) == width - 1 and (_starts_continuation_row(cells[0]) or not ends_in_number):
            aligned.append(FileRow(line, ["", *cells]))  # a header, or a continuation row
        elif ends_in_number and sum(map(bool, map(parse_numeric_cell, cells))) > 1:
            raise NoSummariesError(
                f"line {line} has too few cells; a table that is separated by spaces needs NA in "
                "each empty cell"
            )
        else:
            aligned.append(FileRow(line, [" ".join(cells)]))
    return aligned


def _starts_continuation_row(text: str) -> bool:
    """Return whether this first cell, such as "Std", continues the problem of the row above."""
    return bool(parse_label(text).statistic) or headings.normalised(text) == "rank"


def _spanning_header(names: list[str], below: list[str], width: int) -> list[str] | None:
    """Return the header `names` with empty cells added to align it with the statistics `below`.

    For example, "F Ant Bee" above "ave std ave std" becomes ["F", "Ant", "", "Bee", ""]. The result
    is None if the two rows are not of that form. `width` is the table's number of columns.
    """
    statistics = list(dropwhile(lambda text: not parse_label(text).statistic, below))
    group_width = len(set(statistics))  # the number of columns under each name
    if not 1 < group_width < len(statistics) or any(map(parse_numeric_cell, names + below)):
        return None
    # The number of names above statistics, and the number of columns to the left of the statistics.
    count, label_count = len(statistics) // group_width, width - len(statistics)
    if statistics != statistics[:group_width] * count or len(names) - count not in (0, label_count):
        return None
    spanning = [cell for name in names[-count:] for cell in (name, *[""] * (group_width - 1))]
    return (names[:-count] or [""] * label_count) + spanning


def _pad_block(block: Block, source: ResultsSource) -> Block:
    """Return the block with all rows padded to one width, and its header aligned with them.

    A single header row that seems to lack the first column's heading gets an empty first cell.
    Raise `NoSummariesError` if such a header does not start with a problem, an algorithm or a
    statistic.
    """
    width = max(len(cells) for cells in (*block.headers, *(row.cells for row in block.rows)))
    headers = block.headers
    if len(headers) == 1 and _may_lack_first_heading(headers[0], block.rows[0].cells):
        first = headers[0][0]
        if not (source.are_problems_or_algorithms([first]) or parse_label(first).statistic):
            raise NoSummariesError(
                "the header is shorter than the rows; give every column a heading"
            )
        headers = [["", *headers[0]]]  # R writes no heading above its row names
    headers = [cells + [""] * (width - len(cells)) for cells in headers]
    rows = [FileRow(line, cells + [""] * (width - len(cells))) for line, cells in block.rows]
    return replace(block, headers=headers, rows=rows)


def _may_lack_first_heading(header: list[str], row: list[str]) -> bool:
    """Return whether the header seems to omit the first column's heading.

    It does if it is one cell shorter than `row`, which ends in a number, and it starts with text
    other than a known heading such as "Function".
    """
    is_short = len(header) == len(row) - 1 and parse_numeric_cell(row[-1])
    return bool(is_short and header[0] and not headings.role_of(header[0]))

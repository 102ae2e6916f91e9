"""Cut a sheet into blocks: rows of figures, with the headers and the title that stand over them."""

import re
from dataclasses import dataclass, field, replace
from itertools import dropwhile, pairwise

from swarmstudy.importing import headings
from swarmstudy.importing.formats.summaries.labels import (
    NoSummariesError,
    label_in,
    printed_in,
    size_in,
    without_size,
)
from swarmstudy.importing.source import Source
from swarmstudy.importing.table_finding import trimmed
from swarmstudy.tabular.file import Cells, FileRow
from swarmstudy.tabular.numbers import is_blank, is_number
from swarmstudy.text.wording import few

_ROWS_TO_JUDGE = 40
_MOST_ROWS = 100_000
_MISTYPED = re.compile(r"[-+]?[0-9]+([.,][0-9]| ?±)[^/]*")  # a figure with a fault
_MARKDOWN_TITLE = re.compile(r"^#+ *((problem|function|algorithm|method) *: *)?", re.IGNORECASE)
_LONGEST_LABEL = 60  # a row that begins with more is a caption, whatever stands beside it


@dataclass
class Block:
    title: str  # the last that is more than a size
    dimensions: int | None  # as the last title with a size says
    captions: list[str]  # the title, and any lines of text just above it
    headers: list[list[str]]
    rows: list[FileRow] = field(default_factory=list)


def may_have_summaries(cells: Cells, source: Source) -> bool:
    """A quick look, which spares most tables of runs a reading as summaries."""
    texts = {cell for row in cells.rows[:_ROWS_TO_JUDGE] for cell in row.cells[:200]}
    return len(cells.rows) <= _MOST_ROWS and any(
        source.keys.run_count
        or printed_in(text)
        or label_in(text).statistic == "mean"
        or source.is_an_algorithm(text)
        for text in texts
        if text and len(text) < 200 and not is_number(text)
    )


def blocks_in(cells: Cells, source: Source) -> list[Block]:
    blocks: list[Block] = []
    current, left_out = Block("", None, [], []), []
    rows = [FileRow(line, trimmed(texts)) for line, texts in cells.rows if any(texts)]
    if cells.separator == " ":
        rows = source.ledger.aligned_rows = _aligned(rows)
    for row in rows:
        filled = [text for text in row.cells if text]
        if any(map(printed_in, filled)) or (
            current.headers and any(map(_MISTYPED.fullmatch, filled[1:]))
        ):
            if not current.rows:
                blocks.append(current)
            current.rows.append(row)
        elif current.rows and _has_only_missing_figures(filled):
            current.rows.append(row)
        elif not any(map(str.isalnum, "".join(filled))):  # a test's marks, or a rule
            continue
        elif _names_the_rows(row, current):
            current.headers[-1] = [row.cells[0], *current.headers[-1][1:]]
        elif (len(filled) == 1 and not is_blank(filled[0])) or len(filled[0]) > _LONGEST_LABEL:
            current = _under(filled[0], current)
        elif not _is_header(row, current.headers, blocks, source):
            left_out.append(row.line)
        elif any(block.headers is current.headers for block in blocks):
            current = replace(current, headers=[row.cells], rows=[])
        else:
            current.headers.append(row.cells)
    # Figures above the first header are settings, such as "Population, 30".
    if any(block.headers for block in blocks):
        left_out += [row.line for block in blocks if not block.headers for row in block.rows]
        blocks = [block for block in blocks if block.headers]
    if left_out:
        source.leave_out(left_out, f"text is left out on line {few(map(str, sorted(left_out)))}")
    return [_padded(block, source) for block in blocks]


def _has_only_missing_figures(filled: list[str]) -> bool:
    """Return whether the row is like "Std NA NA"."""
    labels = [text for text in filled if not is_blank(text)]
    return 0 < len(labels) < len(filled) and label_in(labels[-1]).statistic is not None


def _names_the_rows(row: FileRow, block: Block) -> bool:
    """Return whether the row only heads the first column, as pandas writes an index's name."""
    is_under_header = bool(block.headers) and not block.rows and len(row.cells) == 1
    return is_under_header and headings.role_of(row.cells[0]) in ("problem", "algorithm")


def _under(text: str, last: Block) -> Block:
    """The block that begins with this line of text."""
    title = without_size(_MARKDOWN_TITLE.sub("", text))
    captions = [text] if title and last.rows else [*last.captions, text]
    return Block(title or last.title, size_in(text) or last.dimensions, captions, last.headers)


def _is_header(row: FileRow, last: list[list[str]], blocks: list[Block], source: Source) -> bool:
    """Below some figures, a row of text may as well hold a test's marks, or remarks."""
    words = [text for text in row.cells[1:] if any(map(str.isalpha, text)) and not is_blank(text)]
    if not (words and last and any(block.headers is last for block in blocks)):
        return bool(words)
    if headings.names_another_measure(next(text for text in row.cells if text)):
        return False
    earlier = {text for header in last for text in header if text}
    return any(text in earlier or source.is_an_algorithm(text) for text in row.cells) or all(
        map(source.is_a_problem, words)
    )


def _aligned(rows: list[FileRow]) -> list[FileRow]:
    """With spaces between cells, an empty cell cannot be seen, so each row must be whole."""
    widths = [len(row.cells) for row in rows if any(map(printed_in, row.cells[-1:]))]
    width = max(widths, default=0)
    aligned = []
    for (line, cells), (_, below) in pairwise([*rows, FileRow(0, [])]):
        has_figures = bool(printed_in(cells[-1]))
        if spanning := _spread_over(cells, below, width):
            aligned.append(FileRow(line, spanning))
        elif len(cells) == width:
            aligned.append(FileRow(line, cells))
        elif len(cells) == width - 1 and (_labels_a_later_row(cells[0]) or not has_figures):
            aligned.append(FileRow(line, ["", *cells]))  # a header, or a block's later row
        elif has_figures and sum(map(bool, map(printed_in, cells))) > 1:
            raise NoSummariesError(f"with spaces between cells, line {line} is not whole")
        else:
            aligned.append(FileRow(line, [" ".join(cells)]))
    return aligned


def _labels_a_later_row(text: str) -> bool:
    return bool(label_in(text).statistic) or headings.bare(text) == "rank"


def _spread_over(names: list[str], below: list[str], width: int) -> list[str] | None:
    """Return a header such as "F Ant Bee" with each name over its own "ave std" below."""
    statistics = list(dropwhile(lambda text: not label_in(text).statistic, below))
    group = len(set(statistics))  # the columns of one name
    if not 1 < group < len(statistics) or any(map(printed_in, names + below)):
        return None
    count, labels = len(statistics) // group, width - len(statistics)
    if statistics != statistics[:group] * count or len(names) - count not in (0, labels):
        return None
    spanning = [cell for name in names[-count:] for cell in (name, *[""] * (group - 1))]
    return (names[:-count] or [""] * labels) + spanning


def _padded(block: Block, source: Source) -> Block:
    width = max(len(cells) for cells in (*block.headers, *(row.cells for row in block.rows)))
    headers = block.headers
    if len(headers) == 1 and _may_lack_a_corner(headers[0], block.rows[0].cells):
        first = headers[0][0]
        if not (source.are_familiar([first]) or label_in(first).statistic):
            raise NoSummariesError("the header is shorter than the rows")
        headers = [["", *headers[0]]]  # R leaves the names of its rows without a heading
    headers = [cells + [""] * (width - len(cells)) for cells in headers]
    rows = [FileRow(line, cells + [""] * (width - len(cells))) for line, cells in block.rows]
    return replace(block, headers=headers, rows=rows)


def _may_lack_a_corner(header: list[str], row: list[str]) -> bool:
    is_short = len(header) == len(row) - 1 and printed_in(row[-1])
    return bool(is_short and header[0] and not headings.role_of(header[0]))

"""What a block's numbers are, where no heading or row names their statistic."""

from dataclasses import replace

from swarmstudy.importing import headings
from swarmstudy.importing.formats.summaries.blocks import Block
from swarmstudy.importing.formats.summaries.columns import Columns
from swarmstudy.importing.formats.summaries.labels import (
    Label,
    NoSummariesError,
    label_in,
    printed_in,
    says_another_spread,
    statistics_in,
)
from swarmstudy.importing.source import Source

_MOST_IN_BRACKETS = 100  # of a rank, or a count of runs


def captions_of(block: Block, source: Source) -> list[str]:
    corner = next((text for text in block.headers[0] if text), "") if block.headers else ""
    is_corner = corner and not printed_in(block.rows[0].cells[block.headers[0].index(corner)])
    texts = [*block.captions, corner if is_corner else "", source.sheet, source.path.stem]
    return [text for text in texts if text]


def says_what_figures_are(block: Block, source: Source) -> bool:
    cells = [cell for row in block.rows for cell in row.cells]
    above = [cell for header in block.headers for cell in header]
    has_pairs = any(each and each.spread for each in map(printed_in, cells))
    has_means = any(label_in(text).statistic == "mean" for text in above + block.rows[0].cells)
    return has_pairs or has_means or bool(source.keys.run_count)


def default_label(block: Block, columns: Columns) -> Label:
    """For figures whose row and column name no statistic."""
    table, roles, source = columns.table, columns.roles, columns.table.source
    has_means = any(column.statistic == "mean" for column in columns.figures)
    if has_means or "statistic" in roles or source.keys.columns:
        return Label("mean", None, "")
    for label in map(label_in, (block.title, table.header[columns.first], source.sheet)):
        if label.statistic and label.statistic != "count" and not label.name:
            return label
    # The caption that is nearest to the figures, of those that name any statistic.
    captions = captions_of(replace(block, captions=block.captions[::-1]), source)
    said = next(filter(None, map(statistics_in, captions)), {"mean"})
    cells = (cell for column in columns.figures for cell in table.column(column.position))
    if any(each and each.spread for each in map(printed_in, cells)):
        return Label("median" if "median" in said and "mean" not in said else "mean", None, "")
    if not _is_one_number_for_each(columns) or _are_ranks(columns):
        raise NoSummariesError("nothing says that the numbers are means")
    if "mean" not in said:
        return Label(min(said), None, "")
    source.remark("each number is taken as a mean")
    return Label("mean", None, "")


def second_numbers_are_of_use(block: Block, columns: Columns) -> bool:
    """Not for a rank or count, as in "1.2e-03 (2)", or for half a confidence interval."""
    table, source = columns.table, columns.table.source
    cells = (cell for each in columns.figures for cell in table.column(each.position))
    pairs = [each for each in map(printed_in, cells) if each and each.spread]
    places = _places(_MOST_IN_BRACKETS)
    inside = {each.spread if each.in_brackets else "" for each in pairs}
    are_counts = any(map(str.isdecimal, inside & places)) and inside <= {"0", *places}
    if pairs and (are_counts or any(map(says_another_spread, block.captions))):
        source.remark("the second number of each cell is not taken as a deviation")
        return False
    return True


def _is_one_number_for_each(columns: Columns) -> bool:
    """Whether algorithms stand on one side and problems on the other."""
    table, roles, keys = columns.table, columns.roles, columns.table.source.keys
    has_algorithms = any(table.source.is_an_algorithm(each.algorithm) for each in columns.figures)
    is_grid = "problem" in roles and (has_algorithms or keys.run_count)
    if "algorithm" in roles:  # under that heading, the same table is a wide one with one run
        is_headed = headings.role_of(table.header[roles["algorithm"]]) == "algorithm"
        is_grid = all(c.problem for c in columns.figures) and (keys.run_count or not is_headed)
    is_named = all(column.algorithm or column.problem for column in columns.figures)
    return bool(is_grid and is_named and (keys.run_count or not keys.runs))


def _are_ranks(columns: Columns) -> bool:
    """Whether each row but a last one, with the totals, is some order of 1, 2, 3, and so on."""
    places = _places(len(columns.figures))
    rows = [[row.cells[each.position] for each in columns.figures] for row in columns.table.rows]
    ranked = [row for row in rows if {cell.removesuffix(".0") for cell in row} <= places]
    return len(ranked) >= max(len(rows) - 2, 2)


def _places(count: int) -> set[str]:
    return {f"{halves / 2:g}" for halves in range(2, 2 * count + 1)}

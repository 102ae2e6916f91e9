"""Infer which statistic a paper's table shows, if no heading or row label names it.

For example, these numbers are taken as means unless a caption says otherwise:

    Function  GWO  PSO
    F1        1.2  5.6

A *block* is consecutive rows of numbers with the headers and title above them. Its *value columns*
hold the results, and `roles` gives the columns that name each row's problem, algorithm or
statistic. `source` describes the file and collects remarks for the user, and `source.keys` is what
the study file says about the file.
"""

from dataclasses import replace

from swarmstudy.importing import headings
from swarmstudy.importing.formats.summaries.blocks import Block
from swarmstudy.importing.formats.summaries.columns import BlockColumns
from swarmstudy.importing.formats.summaries.labels import (
    NoSummariesError,
    ParsedLabel,
    mentions_another_spread,
    parse_label,
    parse_numeric_cell,
    statistics_in,
)
from swarmstudy.importing.source import ResultsSource

_MAX_BRACKETED_RANK = 100  # the largest bracketed number that may be a rank or a count of runs


def captions_of(block: Block, source: ResultsSource) -> list[str]:
    """Return the texts that may describe the block.

    They are its captions, its first heading if that is above a text column, and the names of the
    sheet and the file.
    """
    first_heading = next((text for text in block.headers[0] if text), "") if block.headers else ""
    above_text = first_heading and not parse_numeric_cell(
        block.rows[0].cells[block.headers[0].index(first_heading)]
    )
    texts = [*block.captions, first_heading if above_text else "", source.sheet, source.path.stem]
    return [text for text in texts if text]


def is_clearly_summaries(block: Block, source: ResultsSource) -> bool:
    """Return whether the block clearly holds summary statistics.

    It does if it has cells such as "1.5 ± 0.2", if a header or the first row has a label for the
    mean, or if the study file gives `run_count`, the number of runs behind each statistic.
    """
    cells = [cell for row in block.rows for cell in row.cells]
    header_cells = [cell for header in block.headers for cell in header]
    has_pairs = any(parsed and parsed.spread for parsed in map(parse_numeric_cell, cells))
    has_means = any(
        parse_label(text).statistic == "mean" for text in header_cells + block.rows[0].cells
    )
    return has_pairs or has_means or bool(source.keys.run_count)


def default_label(block: Block, columns: BlockColumns) -> ParsedLabel:
    """Return the label, with its statistic, for values whose row and column name no statistic.

    The statistic is the mean if other rows or columns are labelled as means, or if the study file
    gives `columns`. Otherwise it comes from the title, first heading, sheet name or a caption.
    Failing those, it is the mean; a remark may be recorded to say so. Raise `NoSummariesError` if
    the numbers may be something else, such as single runs or ranks.
    """
    table, roles, source = columns.table, columns.roles, columns.table.source
    has_means = any(column.statistic == "mean" for column in columns.value_columns)
    if has_means or "statistic" in roles or source.keys.columns:
        return ParsedLabel("mean", None, "")
    for label in map(parse_label, (block.title, table.header[columns.first_index], source.sheet)):
        if label.statistic and label.statistic != "count" and not label.name:
            return label
    # Use the nearest caption that mentions any statistic.
    captions = captions_of(replace(block, captions=block.captions[::-1]), source)
    statistics = next(filter(None, map(statistics_in, captions)), {"mean"})
    cells = (cell for column in columns.value_columns for cell in table.column(column.position))
    # In cells such as "1.5 ± 0.2", the first number can only be a mean or a median.
    if any(parsed and parsed.spread for parsed in map(parse_numeric_cell, cells)):
        return ParsedLabel(
            "median" if "median" in statistics and "mean" not in statistics else "mean", None, ""
        )
    if not _is_algorithm_problem_grid(columns) or _are_ranks(columns):
        raise NoSummariesError("nothing says that the numbers are means")
    if "mean" not in statistics:
        return ParsedLabel(min(statistics), None, "")  # of several, the first in the alphabet
    source.add_remark("each number is taken as a mean")
    return ParsedLabel("mean", None, "")


def second_numbers_are_deviations(block: Block, columns: BlockColumns) -> bool:
    """Return whether the second number in cells such as "1.5 (0.2)" may be a standard deviation.

    Return False, and record a remark, if it looks like a rank or count, as in "1.2e-03 (2)", or if
    a caption mentions a variance, confidence interval or the like, but no standard deviation.
    """
    table, source = columns.table, columns.table.source
    cells = (cell for column in columns.value_columns for cell in table.column(column.position))
    pairs = [pair for pair in map(parse_numeric_cell, cells) if pair and pair.spread]
    ranks = _possible_ranks(_MAX_BRACKETED_RANK)
    # A number after "±" is listed as "", which is never a rank.
    bracketed = {pair.spread if pair.in_brackets else "" for pair in pairs}
    # Every second number is in brackets and is 0 or a possible rank, and one is a whole rank.
    are_counts = any(map(str.isdecimal, bracketed & ranks)) and bracketed <= {"0", *ranks}
    if pairs and (are_counts or any(map(mentions_another_spread, block.captions))):
        source.add_remark("the second number of each cell is not taken as a deviation")
        return False
    return True


def _is_algorithm_problem_grid(columns: BlockColumns) -> bool:
    """Return whether the block is a grid of algorithms by problems, with one summary in each cell.

    In the study file, the key `run_count` says that the numbers summarise several runs, which
    settles doubtful cases. If that key is absent, the key `runs` says that they are single runs.
    """
    table, roles, keys = columns.table, columns.roles, columns.table.source.keys
    has_algorithms = any(table.source.is_an_algorithm(c.algorithm) for c in columns.value_columns)
    is_grid = "problem" in roles and (has_algorithms or keys.run_count)
    if "algorithm" in roles:
        # Rows are algorithms. Under a heading "Algorithm", each row could also be a single run.
        is_headed = headings.role_of(table.header[roles["algorithm"]]) == "algorithm"
        is_grid = all(c.problem for c in columns.value_columns) and (
            keys.run_count or not is_headed
        )
    is_named = all(column.algorithm or column.problem for column in columns.value_columns)
    return bool(is_grid and is_named and (keys.run_count or not keys.runs))


def _are_ranks(columns: BlockColumns) -> bool:
    """Return whether the rows look like rankings of the value columns.

    At least two rows must do so, and up to two others, such as totals, need not.
    """
    ranks = _possible_ranks(len(columns.value_columns))
    rows = [
        [row.cells[column.position] for column in columns.value_columns]
        for row in columns.table.rows
    ]
    ranked = [row for row in rows if {cell.removesuffix(".0") for cell in row} <= ranks]
    return len(ranked) >= max(len(rows) - 2, 2)


def _possible_ranks(count: int) -> set[str]:
    """Return the possible ranks among `count` items, as text: "1", "1.5", "2" and so on."""
    return {f"{halves / 2:g}" for halves in range(2, 2 * count + 1)}

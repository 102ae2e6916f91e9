"""Classify the columns of one block of a paper's table: label columns and value columns.

For example:

    Function  Dim  GWO           PSO
                   Mean   Std    Mean   Std
    F1        30   1.2    0.4    5.6    2.0

Here the first two columns have the *roles* "problem" and "dimensions". The other four are value
columns, whose headings give an algorithm and a statistic. A *block* is consecutive rows of numbers
with their headings. A *size* is a number of dimensions, *another measure* is anything but the
results, such as a time or a rank, and a *listed* algorithm is a name that the study file, or an
earlier attempt to read the table, showed to be an algorithm's. `NoSummariesError` means that the
table is not one of summary statistics.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

from swarmstudy.importing import headings
from swarmstudy.importing.formats.summaries.blocks import Block
from swarmstudy.importing.formats.summaries.labels import (
    NoSummariesError,
    ParsedLabel,
    is_a_size,
    parse_label,
    parse_numeric_cell,
    size_in,
)
from swarmstudy.importing.headings import holds_of
from swarmstudy.importing.problem_names import (
    OPTIMISERS_NAMED_LIKE_MEASURES,
    is_familiar_problem,
    is_numbered_problem,
)
from swarmstudy.importing.sample import Holds
from swarmstudy.importing.source import ResultsSource
from swarmstudy.importing.table import FileTable
from swarmstudy.importing.table_runs.layout import (
    stated_columns,
    stated_value_columns,
    with_stated_roles,
)
from swarmstudy.tabular.numbers import is_blank


class ValueColumn(NamedTuple):
    """A column of numbers, and what its headings say about them. Unknown fields are None or ""."""

    position: int  # the column's index
    statistic: str | None = None
    holds: Holds | None = None  # whether the numbers are errors or objective values
    algorithm: str = ""
    problem: str = ""
    dimensions: int | None = None
    second_statistic: str | None = "sd"  # the statistic of the second number in "1.5 ± 0.2"


@dataclass
class BlockColumns:
    """The classified columns of a block. Columns are referred to by their index."""

    table: FileTable  # the block, with each column's headings joined
    value_columns: list[ValueColumn] = field(default_factory=list)
    # The columns that label the rows, by role: "algorithm", "problem", "dimensions" or "statistic".
    roles: dict[str, int] = field(default_factory=dict)
    run_count_index: int | None = None  # the column that gives the number of runs for a whole row
    text_indexes: list[int] = field(default_factory=list)  # text columns left of the values
    label_indexes: list[int] = field(default_factory=list)  # label columns named in the study file

    @property
    def first_index(self) -> int:
        """Return the index of the first non-empty column; a table need not start at the edge."""
        return next(index for index in range(self.table.width) if any(self.table.column(index)))


def classify_columns(block: Block, source: ResultsSource) -> BlockColumns:
    """Classify the block's columns by the study file's `columns` key, or else by their content."""
    labels = _column_headings(block, source)
    header = [" ".join(parts) for parts in labels]
    table = FileTable(source, header, block.rows, None, tuple(range(1, len(header) + 1)))
    columns = BlockColumns(table)
    in_table = range(_width_without_side_notes(table))
    texts = [index for index in in_table if _is_text(table.column(index))]
    texts = [index for index in texts if not headings.names_a_winner(header[index])]
    numeric = [index for index in in_table if _has_numbers(table.column(index))]
    # If no heading says "Mean", a text column may name each row's statistic instead.
    if not any(
        parse_label(text).statistic == "mean" for index in numeric for text in labels[index]
    ):
        columns.roles = _statistic_column(table, texts)
    if source.keys.columns:
        return _apply_stated_columns(columns)
    _find_roles(columns, labels, texts, numeric)
    candidates = [
        i for i in numeric if i not in (*texts, *columns.roles.values(), columns.run_count_index)
    ]
    if (
        len(candidates) > 1
        and candidates[0] == columns.first_index
        and _is_an_index(table, candidates[0])
    ):
        del candidates[0]  # it holds row numbers
    _find_value_columns(columns, {index: labels[index] for index in candidates})
    columns.text_indexes = [index for index in texts if candidates and index < candidates[0]]
    return columns


def _width_without_side_notes(table: FileTable) -> int:
    """Return the number of columns before any notes that stand to the right of the table.

    Such notes are beyond the first empty column after the last heading.
    """
    after = max((index + 1 for index, text in enumerate(table.header) if text), default=table.width)
    return next((i for i in range(after, table.width) if not any(table.column(i))), table.width)


def _column_headings(block: Block, source: ResultsSource) -> list[list[str]]:
    """Return each column's headings, from top to bottom.

    A heading in an upper row also covers the empty cells to its right, as a merged cell does,
    unless it names a role, as "Function" does, and is not also an algorithm's name.
    """
    labels: list[list[str]] = [[] for _ in block.rows[0].cells]
    for header in block.headers:
        spanning = ""
        for index, text in enumerate(header):
            if text:
                is_role = _names_a_role(text) and not (
                    source.is_listed_algorithm(text) or text in OPTIMISERS_NAMED_LIKE_MEASURES
                )
                spanning = "" if header is block.headers[-1] or is_role else text
            if label := text or spanning:
                labels[index].append(label)
    return labels


def _names_a_role(heading: str) -> bool:
    """Return whether the heading names a role other than results, as "Function" or "Dim" does."""
    return headings.role_of(heading) not in (None, "errors", "values", "results")


def _is_text(cells: list[str]) -> bool:
    """Return whether most of the non-blank cells are not numbers."""
    filled = [cell for cell in cells if not is_blank(cell)]
    return 2 * sum(parse_numeric_cell(cell) is None for cell in filled) > len(filled)


def _has_numbers(cells: list[str]) -> bool:
    """Return whether the cells include a number and are not mostly text."""
    return any(map(parse_numeric_cell, cells)) and not _is_text(cells)


def _is_an_index(table: FileTable, index: int) -> bool:
    """Return whether the column only numbers the rows, under a heading such as "No."."""
    cells = [cell for cell in table.column(index) if parse_numeric_cell(cell)]
    return headings.names_an_index(table.header[index]) and all(map(str.isdecimal, cells))


def _statistic_column(table: FileTable, texts: list[int]) -> dict[str, int]:
    """Return {"statistic": index} for a column that names each row's statistic, or else {}.

    `texts` has the indexes of the text columns. The column sought has cells like "Mean", "Std",
    "Mean", "Std", and must begin with a statistic: a "Mean" below other labels is only the average
    of those rows.
    """
    for index in texts:
        cells = [cell for cell in table.column(index) if not headings.names_another_measure(cell)]
        statistics = [parse_label(cell).statistic for cell in cells]
        if "mean" in statistics and statistics[0]:
            return {"statistic": index}
    return {}


def _apply_stated_columns(columns: BlockColumns) -> BlockColumns:
    """Fill in `columns` from the `columns` key of the study file, and return it."""
    table, roles = with_stated_roles(columns.table)
    stated = table.source.keys.columns or {}
    columns.table, columns.label_indexes = table, sorted(stated_columns(table))
    columns.roles |= roles
    taken = {*columns.label_indexes, *columns.roles.values()}
    # "sd" goes first, since a pattern for means such as "{algorithm}" also matches "GWO_sd".
    for statistic in ("sd", "mean"):
        for match in stated_value_columns(table, statistic, taken) if statistic in stated else ():
            index, names = match.position, (match.algorithm, match.problem, match.dimensions)
            cells, heading = table.column(index), table.header[index]
            # A pattern such as "{algorithm}" also matches a heading such as "Time".
            fits_by_chance = any(names) and table.source.is_another_measure(heading)
            if any(map(parse_numeric_cell, cells)) and not fits_by_chance:
                column_statistic = None if "statistic" in columns.roles else statistic
                label = parse_label(heading)
                # An algorithm's name that resembles "Error" or "Fit" does not describe the numbers.
                holds = None if holds_of(match.algorithm) else label.holds or holds_of(heading)
                columns.value_columns.append(
                    ValueColumn(index, column_statistic, holds, *names, label.second_statistic)
                )
                taken.add(index)
    return columns


def _find_roles(
    columns: BlockColumns, labels: list[list[str]], texts: list[int], numeric: list[int]
) -> None:
    """Record in `columns` which columns give the algorithm, problem, dimensions and run count.

    They are recognised by their headings (`labels`), or else by their cells. `texts` and `numeric`
    are the indexes of the text and numeric columns. Raise `NoSummariesError` if a column numbers
    individual runs.
    """
    table, roles, source = columns.table, columns.roles, columns.table.source
    for index in sorted({*texts, *numeric} - set(roles.values())):
        heading_roles = {
            headings.role_of(label)
            for label in labels[index]
            if not source.is_listed_algorithm(label)
        }
        cells = {cell for cell in table.column(index) if cell and not is_total_label(cell, source)}
        has_no_fractions = all(cell.isdecimal() or not parse_numeric_cell(cell) for cell in cells)
        is_count = len(labels[index]) == 1 and parse_label(labels[index][0]).statistic == "count"
        # A column "Runs" that holds 1 and 2 numbers the runs, and does not count them.
        if is_count and has_no_fractions and not {"1", "2"} <= cells:
            columns.run_count_index = index
            continue
        if has_no_fractions and (
            "run" in heading_roles or (len(cells) > 2 and all(map(headings.names_a_run, cells)))
        ):
            raise NoSummariesError("a column numbers the runs")
        if not (cells and has_no_fractions):
            continue
        is_text = index in texts
        # The first column's role may be guessed from weaker signs: algorithms in its cells, or the
        # heading "F". But a cell such as de_F1_10d under "Problem" is not taken for an algorithm.
        words = {word for cell in cells for word in cell.split("_")}
        may_guess = index == columns.first_index and not (
            "problem" in heading_roles and any(map(source.is_a_problem, words))
        )
        if "dimensions" in heading_roles or (is_text and all(map(is_a_size, cells))):
            roles.setdefault("dimensions", index)
        elif is_text and (
            "algorithm" in heading_roles or (may_guess and are_algorithms(cells, source))
        ):
            roles.setdefault("algorithm", index)
        elif (
            heading_roles & {"problem", "instance"}
            or (may_guess and headings.normalised(table.header[index]) == "f")
            or (is_text and 2 * sum(map(is_numbered_problem, cells)) > len(cells))
        ):
            roles.setdefault("problem", index)


def _find_value_columns(columns: BlockColumns, labels: dict[int, list[str]]) -> None:
    """Set `columns.value_columns` to the candidate columns that hold results.

    `labels` maps each candidate's index to its headings. An unfamiliar name in a heading is
    provisionally taken as an algorithm's.
    """
    table, source = columns.table, columns.table.source
    shared = set.intersection(*map(set, labels.values())) if len(labels) > 1 else set()
    candidates = [
        candidate for i in labels if (candidate := _value_column(i, labels[i], shared, source))
    ]
    ignored = _columns_to_ignore(table, candidates)
    columns.value_columns = [column for column in candidates if column not in ignored]


def _value_column(
    index: int, labels: list[str], shared: set[str], source: ResultsSource
) -> ValueColumn | None:
    """Return the value column with the headings `labels`, or None if they name another measure.

    Headings that all columns have (`shared`) are used as a name only if there is no other. Raise
    `NoSummariesError` if a heading names a run or an iteration.
    """
    is_iteration = any(headings.iteration_of(text) is not None for text in labels)
    if is_iteration or any(map(headings.names_a_run, labels)):
        raise NoSummariesError("the columns are runs")
    # Skip headings that only name a role, such as "Algorithm", and take a listed name whole.
    parts = [
        ParsedLabel(None, None, text) if source.is_listed_algorithm(text) else parse_label(text)
        for text in labels
        if not _names_a_role(text)
        or source.is_another_measure(text)
        or source.is_listed_algorithm(text)
    ]
    names = [part.name for part in parts if part.name and not is_a_size(part.name)]
    names = [name for name in names if name not in shared] or names
    if any(map(source.is_another_measure, names)):
        return None
    unlisted = [name for name in names if not source.is_listed_algorithm(name)]
    holds_hints = [part.holds for part in parts] + list(map(holds_of, unlisted))
    # Words such as "Error" or "Fitness" describe the results, and are not part of a name. A single
    # letter, such as "F", may be a name.
    result_words = [
        n for n in unlisted if len(n) > 1 and headings.role_of(n) in headings.RESULT_ROLES
    ]
    names = [name for name in names if name not in result_words]
    problems = [name for name in names if source.is_a_problem(name)]
    texts = [*labels, *(part.name for part in parts)]
    return ValueColumn(
        index,
        statistic=next(filter(None, (part.statistic for part in reversed(parts))), None),
        holds=next(filter(None, holds_hints), None),
        algorithm=" ".join(name for name in names if name not in problems),
        problem=" ".join(problems),
        dimensions=next((size_in(text) for text in texts if is_a_size(text)), None),
        second_statistic=next(
            (part.second_statistic for part in parts if part.second_statistic != "sd"), "sd"
        ),
    )


def _columns_to_ignore(table: FileTable, candidates: list[ValueColumn]) -> list[ValueColumn]:
    """Return the candidate columns that do not hold results, judging by the other candidates.

    If some are headed as means, those without a statistic are ignored, but `NoSummariesError` is
    raised if they seem to be single runs or the results of other algorithms or problems.

    Otherwise, if any column has a recognised name (see `_is_named`), those with no name at all are
    ignored. If none has, those without a heading are ignored, unless all lack one. Where some
    columns have cells such as "1.5 ± 0.2", the others are also ignored unless they have a
    recognised name.
    """
    source = table.source

    def is_unheaded(column: ValueColumn) -> bool:
        """Return whether the heading is empty or a placeholder, such as "Var3"."""
        return headings.is_default_heading(table.header[column.position])

    def has_pairs(column: ValueColumn) -> bool:
        """Return whether any cell has two numbers, as in "1.5 ± 0.2"."""
        return any(p and p.spread for p in map(parse_numeric_cell, table.column(column.position)))

    if any(column.statistic == "mean" for column in candidates):
        ignored = [column for column in candidates if column.statistic is None]
        # There are single runs if the study file says so, or if several columns have no heading.
        has_runs = source.keys.runs or sum(map(is_unheaded, ignored)) > 1
        # "DE Range" beside "DE Mean" is only an unknown statistic, and not another algorithm.
        prefixes = tuple(
            f"{column.algorithm} " for column in candidates if column.statistic == "mean"
        )
        others = [column for column in ignored if not column.algorithm.startswith(prefixes)]
        if ignored and (has_runs or any(_is_named(column, source) for column in others)):
            raise NoSummariesError("the means stand beside other results")
    else:
        ignored = [
            column
            for column in candidates
            if is_unheaded(column) and not all(map(is_unheaded, candidates))
        ]
        # Beside named columns, an unnamed one such as "fmin" holds the optimum and not results.
        if any(_is_named(column, source) for column in candidates):
            ignored = [column for column in candidates if not (column.algorithm or column.problem)]
        if any(map(has_pairs, candidates)):
            ignored = [
                c for c in candidates if c in ignored or not (has_pairs(c) or _is_named(c, source))
            ]
    return ignored


def _is_named(column: ValueColumn, source: ResultsSource) -> bool:
    """Return whether the column's headings name a problem or a recognised algorithm."""
    return bool(column.problem) or source.is_an_algorithm(column.algorithm)


def are_algorithms(names: set[str], source: ResultsSource) -> bool:
    """Return whether some name is a recognised algorithm's, and none is a problem's."""
    return any(map(source.is_an_algorithm, names)) and not any(map(source.is_a_problem, names))


def is_total_label(label: str, source: ResultsSource) -> bool:
    """Return whether a row's label marks a total over the problems, such as "Average"."""
    is_a_name = is_familiar_problem(label) or source.is_listed_algorithm(label)
    return headings.names_a_total_or_measure(label) and not is_a_name

"""Attach labels (statistic, algorithm, problem and dimensions) to each number of a paper's table.

For example, in this block of rows, 0.4 is the "sd" of the algorithm GWO on the problem F1:

    Function  Statistic  GWO  PSO
    F1        Mean       1.2  5.6
              Std        0.4  2.0

A column that labels the rows has a *role*, here "problem" and "statistic". The others are value
columns. A *size* is a number of dimensions. `source` describes the file and collects remarks for
the user. `source.keys` has the study file's keys for it: `columns` states what the columns hold,
and `only` filters the rows.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from swarmstudy.importing import headings
from swarmstudy.importing.formats.summaries.blocks import Block
from swarmstudy.importing.formats.summaries.columns import (
    BlockColumns,
    ValueColumn,
    are_algorithms,
    classify_columns,
    is_total_label,
)
from swarmstudy.importing.formats.summaries.labels import (
    NoSummariesError,
    NumericCell,
    ParsedLabel,
    is_a_size,
    is_about_another_measure,
    parse_label,
    parse_numeric_cell,
    size_in,
)
from swarmstudy.importing.formats.summaries.unlabelled import (
    captions_of,
    default_label,
    is_clearly_summaries,
    second_numbers_are_deviations,
)
from swarmstudy.importing.sample import SAMPLE_KEYS, Holds
from swarmstudy.importing.source import ResultsSource
from swarmstudy.importing.table import FileTable, UnclearError
from swarmstudy.tabular.file import FileRow
from swarmstudy.tabular.numbers import is_blank
from swarmstudy.text.wording import MAX_NAMES, format_input, join_names, short_list


class ValueLocation(NamedTuple):
    """Where a value is in the file. The two mappings identify columns by heading or number."""

    line: int
    column: int  # from 1
    title: str  # the title of its block
    heading: str  # the heading of its column
    label_columns: Mapping[str, str | int]  # the columns that label its row, by role
    other_cells: Mapping[str | int, str]  # its row's cells outside the value columns, by column


@dataclass(frozen=True)
class TableValue:
    """One number of the table, as text, with its labels. Absent labels are empty or None."""

    text: str  # empty if the table marks it as missing, as with "NA"
    statistic: str  # such as "mean", "sd" or "best"; "count" for the number of runs
    holds: Holds | None  # whether it describes errors or objective values
    algorithm: str
    problem: str
    dimensions: int | None
    location: ValueLocation

    def with_title_as(self, role: str) -> "TableValue":
        """Return a copy with the block's title in this role: "algorithm" or "problem"."""
        if role == "algorithm":
            return replace(self, algorithm=self.location.title)
        return replace(self, problem=self.location.title)


def values_in_block(block: Block, source: ResultsSource) -> Iterator[TableValue]:
    """Yield each number of the block with its labels. A cell such as "1.5 ± 0.2" yields two.

    If a column gives the row's number of runs, that is yielded too, once for each value. Rows of
    totals or ranks are left out with a remark. So is a whole block whose caption is about something
    else, such as times, unless the study file states the columns. `NoSummariesError` is raised if
    the block does not seem to hold summary statistics.
    """
    caption = next(filter(is_about_another_measure, captions_of(block, source)), None)
    if caption and not source.keys.columns:
        lines = (row.line for row in block.rows)
        source.leave_out(
            lines,
            f"the values of {format_input(caption)} are left out, since they do not look like "
            "results",
        )
        return
    try:
        columns = classify_columns(block, source)
        if not source.keys.columns:
            resolve_names(columns)
    except UnclearError:
        if is_clearly_summaries(block, source):
            raise
        raise NoSummariesError("nothing says that the numbers are means") from None
    fallback_label = default_label(block, columns)
    table = _with_names_filled_in(columns).filtered_by_only()
    roles, left_out = columns.roles, {}  # `left_out` has the label of each unused row, by line
    column_uses = dict.fromkeys(columns.label_indexes, "label") | {
        index: role for role, index in roles.items()
    }
    table.record_use(
        column_uses
        if columns.run_count_index is None
        else column_uses | {columns.run_count_index: "count"}
    )
    value_positions = {column.position for column in columns.value_columns}
    accepts_deviations = second_numbers_are_deviations(block, columns)
    # A size may stand in the top left corner, above the label columns.
    corner_size = size_in(" ".join(table.header[: min(value_positions, default=0)]))
    label_columns = {role: table.reference_to(roles[role]) for role in SAMPLE_KEYS if role in roles}
    for row in table.rows:
        names = {role: row.cells[roles[role]] for role in SAMPLE_KEYS if role in roles}
        label = _row_label(row, columns) or fallback_label
        totals = [name for name in names.values() if name and is_total_label(name, source)]
        if label.statistic is None or totals:
            left_out[row.line] = totals[0] if totals else row.cells[roles["statistic"]]
            continue
        if label.name:  # as in "F1 mean"
            role = "algorithm" if _is_algorithm(label.name, columns) else "problem"
            names.setdefault(role, label.name)
        if "" in (names.get("algorithm"), names.get("problem")):
            raise table.unclear_error("found numbers without a name beside them", line=row.line)
        size = (
            _row_dimensions(table, row, roles.get("dimensions")) or corner_size or block.dimensions
        )
        other_indexes = (index for index in range(table.width) if index not in value_positions)
        other_cells = {table.reference_to(index): row.cells[index] for index in other_indexes}
        for column in columns.value_columns:
            cell = row.cells[column.position]
            is_mean = (column.statistic or label.statistic) == "mean"
            if not cell or (is_blank(cell) and is_mean):
                continue
            parsed = NumericCell("") if is_blank(cell) else parse_numeric_cell(cell)
            # A lone "(0.2)" where a mean belongs is valid only if its whole row is in brackets.
            if not parsed or (
                is_mean and not parsed.number and not _is_all_in_brackets(row, columns)
            ):
                message = f"found {format_input(cell)}; allowed: such as 1.5e-3, or 1.5e-3 ± 2e-4"
                raise source.error(
                    f"column {table.column_label(column.position)}: {message}", row.line
                )
            value = TableValue(
                parsed.number,
                column.statistic or label.statistic,
                column.holds or label.holds,
                column.algorithm or names.get("algorithm", ""),
                column.problem or names.get("problem", ""),
                column.dimensions or size,
                ValueLocation(
                    row.line,
                    column.position + 1,
                    block.title,
                    table.header[column.position],
                    label_columns,
                    other_cells,
                ),
            )
            if parsed.number or not parsed.spread:
                yield value
            # The column's heading says what a cell's second number is. If it has only the default,
            # "sd", the row's label decides. None means that the number is ignored.
            second_statistic = (
                label.second_statistic
                if column.second_statistic == "sd"
                else column.second_statistic
            )
            # The deviation in "1.5 ± 0.2" is not used if 1.5 is, say, a best result or a median.
            is_usable = second_statistic != "sd" or value.statistic in ("mean", "sd")
            if (
                parsed.spread
                and second_statistic
                and is_usable
                and (accepts_deviations or second_statistic != "sd")
            ):
                yield replace(value, text=parsed.spread, statistic=second_statistic)
            if columns.run_count_index is not None and not is_blank(
                row.cells[columns.run_count_index]
            ):
                yield replace(
                    value, text=row.cells[columns.run_count_index], statistic="count", holds=None
                )
    if left_out:
        labels = short_list(map(format_input, dict.fromkeys(left_out.values())))
        source.leave_out(left_out, f"these rows are not used: {labels}", for_label=True)


def _row_label(row: FileRow, columns: BlockColumns) -> ParsedLabel | None:
    """Return the label in the row's statistic column, or None if there is no such column.

    The label's `statistic` is None for a row of something else, such as ranks. `NoSummariesError`
    is raised if the row seems to be a single run.
    """
    if "statistic" not in columns.roles:
        return None
    text, source = row.cells[columns.roles["statistic"]], columns.table.source
    label = parse_label(text)
    if source.is_another_measure(label.name):
        return ParsedLabel(None, None, "")
    if label.statistic:
        return label
    if not text and _is_all_in_brackets(row, columns):
        return ParsedLabel("sd", None, "")  # in brackets, under the mean
    is_total = any(
        cell and is_total_label(cell, source) for cell in row.cells[: columns.roles["statistic"]]
    )
    if not is_total and (not text or parse_numeric_cell(text) or headings.names_a_run(text)):
        raise NoSummariesError(f"line {row.line} seems to be a run")
    return label


def _is_all_in_brackets(row: FileRow, columns: BlockColumns) -> bool:
    """Return whether every number in the row's value columns is bracketed, as in "(0.2)"."""
    parsed = (parse_numeric_cell(row.cells[column.position]) for column in columns.value_columns)
    return all(cell is None or not cell.number for cell in parsed)


def _is_algorithm(name: str, columns: BlockColumns) -> bool:
    """Return whether the name in a row label such as "GWO mean" is an algorithm, not a problem.

    That is so if the name is a recognised algorithm's, or if the table gives the problems
    elsewhere.
    """
    has_problem = "problem" in columns.roles or any(
        column.problem for column in columns.value_columns
    )
    return has_problem or columns.table.source.is_an_algorithm(name)


def _row_dimensions(table: FileTable, row: FileRow, index: int | None) -> int | None:
    """Return the size in column `index` of the row, such as 30 for "30D", or None if absent."""
    if index is not None and is_a_size(row.cells[index]):
        return size_in(row.cells[index])
    return table.dimensions_at(row, index)


def _with_names_filled_in(columns: BlockColumns) -> FileTable:
    """Return the table with the algorithm, problem and dimensions filled in on every row.

    A name that spans several rows is printed in only one of them: the first or the middle one. If
    the study file has a `columns` key but nothing labels the rows, a column with the problems F1,
    F2 and so on is added, and recorded in `columns.roles`.
    """
    table, roles = columns.table, columns.roles
    rows = [FileRow(line, list(cells)) for line, cells in table.rows]
    # A group of rows starts wherever the first statistic recurs; otherwise each row is a group.
    starts = list(range(len(rows)))
    if "statistic" in roles:
        statistics = [parse_label(cell).statistic for cell in table.column(roles["statistic"])]
        starts = [0, *(i for i in starts[1:] if statistics[i] == next(filter(None, statistics)))]
    # An empty cell gets the last name above it in its group, or else the group's first name other
    # than a total. A group with no such name continues the previous group's.
    for index in (roles[role] for role in SAMPLE_KEYS if role in roles):
        current_name = ""
        for group in (rows[start:end] for start, end in pairwise([*starts, len(rows)])):
            names = (row.cells[index] for row in group)
            current_name = next(
                (name for name in names if name and not is_total_label(name, table.source)),
                current_name,
            )
            for row in group:
                current_name = row.cells[index] = row.cells[index] or current_name
    lacks_labels = table.source.keys.columns and not (roles or table.source.problem)
    if (
        lacks_labels
        and len(rows) > 1
        and not any(column.problem for column in columns.value_columns)
    ):
        table.source.add_remark("the rows have no names, and are taken as problems from F1")
        roles["problem"] = table.width
        return replace(table, rows=rows).with_column([f"F{n + 1}" for n in range(len(rows))])
    return replace(table, rows=rows)


def resolve_names(columns: BlockColumns) -> None:
    """Decide which headings and text columns name algorithms and which name problems.

    The result is recorded in `columns`.
    """
    _resolve_problem_headings(columns)
    _resolve_text_columns(columns)
    _resolve_other_headings(columns)


def _has_problem_headings(columns: BlockColumns) -> bool:
    """Return whether the heading of any value column names a problem."""
    return any(column.problem for column in columns.value_columns)


def _heading_names(columns: BlockColumns) -> list[str]:
    """Return the distinct algorithm names in the value columns' headings, with "" for none."""
    return list(dict.fromkeys(c.algorithm for c in columns.value_columns if c.statistic != "count"))


def _as_problem(column: ValueColumn) -> ValueColumn:
    """Return the column with its algorithm name taken as its problem, unless it has a problem."""
    return column if column.problem else column._replace(algorithm="", problem=column.algorithm)


def _resolve_problem_headings(columns: BlockColumns) -> None:
    """Take all value columns' headings as problems, if any of them looks like a problem.

    If a column already gives each row's problem, take those headings as algorithms instead.
    """
    if not _has_problem_headings(columns):
        return
    if "problem" not in columns.roles:  # the other headings are unfamiliar problems
        columns.value_columns = list(map(_as_problem, columns.value_columns))
    else:  # the heading only resembles a problem's name, as "Shifted DE" does
        columns.value_columns = [
            c._replace(algorithm=f"{c.algorithm} {c.problem}".strip(), problem="")
            for c in columns.value_columns
        ]


def _resolve_text_columns(columns: BlockColumns) -> None:
    """Assign the role of algorithm or problem to text columns without a role, by their cells.

    If just one column is left over, it holds algorithms if the headings name only problems, or
    problems if the headings name a recognised algorithm and no problem.
    """
    table, roles, source = columns.table, columns.roles, columns.table.source
    has_problems, heading_names = _has_problem_headings(columns), _heading_names(columns)
    for index in (index for index in columns.text_indexes if index not in roles.values()):
        cells = {cell for cell in table.column(index) if cell and not is_total_label(cell, source)}
        if are_algorithms(cells, source):
            roles.setdefault("algorithm", index)
        elif any(map(source.is_a_problem, cells)) and not has_problems:
            roles.setdefault("problem", index)
    unassigned = [index for index in columns.text_indexes if index not in roles.values()]
    if len(unassigned) == 1 and has_problems and not any(heading_names):
        roles.setdefault("algorithm", unassigned[0])
    elif (
        len(unassigned) == 1
        and not has_problems
        and any(map(source.is_an_algorithm, heading_names))
    ):
        roles.setdefault("problem", unassigned[0])


def _resolve_other_headings(columns: BlockColumns) -> None:
    """Decide what the names in the value columns' headings are. So far they count as algorithms.

    They stay algorithms, become problems, or are taken as a measured quantity, like the "gap" in
    "mean_gap". A quantity's name is dropped, and so is its column if there is a plain "mean"
    column. `UnclearError` is raised if the names cannot be classified.
    """
    table, roles, source = columns.table, columns.roles, columns.table.source
    names, has_algorithm_column = _heading_names(columns), "algorithm" in roles
    statistics = [column.statistic for column in columns.value_columns]
    if len(names) == 2 and "" in names and len({*statistics}) == len(statistics):
        # One algorithm's statistics, only some of which repeat its name: GWO_mean, GWO_std, worst.
        names.remove("")
        columns.value_columns = [c._replace(algorithm=names[0]) for c in columns.value_columns]
    if len(names) < 2:
        if has_algorithm_column:  # then the name is a quantity, such as the "gap" in "mean_gap"
            columns.value_columns = [
                column._replace(algorithm="") for column in columns.value_columns
            ]
        return
    has_problem = _has_problem_headings(columns) or "problem" in roles or bool(source.problem)
    has_known_algorithm = any(map(source.is_an_algorithm, names))
    may_be_quantities = not has_known_algorithm and all(map(str.islower, names))
    has_plain_mean = any(c.statistic == "mean" and not c.algorithm for c in columns.value_columns)
    if has_plain_mean and not has_known_algorithm:  # keep "mean", and drop "mean_gap" beside it
        columns.value_columns = [column for column in columns.value_columns if not column.algorithm]
    elif has_algorithm_column and not has_problem and all(names) and not has_known_algorithm:
        columns.value_columns = list(map(_as_problem, columns.value_columns))
    elif has_algorithm_column or not all(names) or may_be_quantities:
        raise table.unclear_error(
            f"cannot tell what {join_names(filter(None, names), MAX_NAMES)} are"
        )
    elif not (has_problem or has_known_algorithm or "statistic" in roles):
        raise table.unclear_error(
            f"cannot tell if {join_names(names, MAX_NAMES)} are algorithms or problems"
        )

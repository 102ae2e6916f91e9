"""Read a table with many results in each row: one for each problem, each run or each algorithm.

Typical headers are "F1, F2, F3", "function, Run 1, Run 2" and "function, run, GWO, PSO". The runs
lie along one axis, and the samples (the runs of one algorithm on one problem) along the other. The
study file may give the runs' axis with `runs: rows` or `runs: columns`. This format is tried last,
so it raises UnclearError for a table that it cannot read. Remarks and cautions are messages for the
user about how the table was read, and are collected in `table.source`.
"""

from collections import Counter
from typing import Any

from swarmstudy.importing import headings
from swarmstudy.importing.formats.long_table import problem_column
from swarmstudy.importing.headings import MAX_STATISTICS
from swarmstudy.importing.problem_names import OPTIMISERS_NAMED_LIKE_MEASURES
from swarmstudy.importing.progress import (
    are_consistently_ordered,
    is_monotonic,
    look_like_progress,
    only_improves,
)
from swarmstudy.importing.sample import Direction, Sample
from swarmstudy.importing.table import FileTable
from swarmstudy.importing.table_runs.layout import ColumnLayout, ResultColumn
from swarmstudy.importing.table_runs.margins import (
    has_row_labels,
    with_header,
    without_note_and_summary_columns,
    without_summary_rows,
)
from swarmstudy.importing.table_runs.reading import iteration_curve_fields, read_runs
from swarmstudy.study.runs import Floats
from swarmstudy.tabular import numbers
from swarmstudy.tabular.rounding import infer_rounding
from swarmstudy.text.labels import normalise_label
from swarmstudy.text.wording import MAX_NAMES, format_count, format_input, join_names

NAME = "a wide table"

# A column's role is what its heading says it holds. Key columns identify a row, and hold no result.
_KEY_ROLES = ("algorithm", "problem", "instance", "dimensions", "run", "metric")


def read(table: FileTable) -> list[Sample]:
    """Return the table's samples. Raise UnclearError if its layout is ambiguous."""
    table = without_summary_rows(without_note_and_summary_columns(with_header(table)))
    key_columns = [index for role in _KEY_ROLES for index in table.columns_for(role)]
    label_column = 0 if 0 not in key_columns and has_row_labels(table) else None
    result_columns = [i for i in range(table.width) if i not in key_columns and i != label_column]
    if not result_columns:
        raise table.unclear_error("found no column of results, such as 'error' or 'fitness'")
    table.check_one_metric()
    column_names = [table.header[index] for index in result_columns]
    row_names = [""] * len(table.rows) if label_column is None else table.column(label_column)
    _check_are_results(table, result_columns, [*column_names, *row_names])

    direction = _run_direction(table, column_names, row_names)
    run_names, sample_names = (
        (row_names, column_names) if direction == "rows" else (column_names, row_names)
    )
    label_columns = table.columns_for("metric") + ([] if label_column is None else [label_column])
    # If nothing names the samples, their axis may count iterations instead.
    if not (key_columns or _has_names(sample_names)) and (
        curves := _read_as_curves(table, result_columns, direction, run_names)
    ):
        table.record_use(
            dict.fromkeys(label_columns, "label") | dict.fromkeys(result_columns, "progress")
        )
        return curves
    if _has_names(run_names) and not all(map(headings.names_a_run, run_names)):
        _check_may_be_runs(table, run_names, sample_names)
    # Runs with no labels at all, not even numbers, may really be statistics.
    if not (_has_names(run_names) or any(run_names) or table.columns_for("run")):
        _check_runs_are_not_statistics(table, result_columns, direction, sample_names)
    table.source.add_remark(f"each run is a {direction.removesuffix('s')}")

    role_columns = {role: table.column_for(role) for role in ("algorithm", "dimensions")}
    role_columns["problem"] = problem_column(table)
    roles = {role: index for role, index in role_columns.items() if index is not None}
    # The samples' labels name algorithms if a column or the file's name gives the problem.
    sample_role = "algorithm" if "problem" in roles or table.source.problem else "problem"
    if direction == "rows":
        names = _resolve_names(table, column_names, sample_role, roles)
        results = [
            ResultColumn(index, algorithm=name)
            if sample_role == "algorithm"
            else ResultColumn(index, problem=name)
            for index, name in zip(result_columns, names, strict=True)
        ]
        run_columns = table.columns_for("run")
        # An instance column helps a run column to identify the run, unless it names the problem.
        run_columns += [
            i for i in table.columns_for("instance") if run_columns and i != roles.get("problem")
        ]
        return read_runs(
            table, ColumnLayout(results, roles, run_columns, label_columns=label_columns)
        )
    # The runs are the columns, so each row is one sample. Its label names it. Rows with neither a
    # label nor a problem column get default names, which go into an extra column.
    if (label_column is not None or "problem" not in roles) and any(
        names := _resolve_names(table, row_names, sample_role, roles, unique=not key_columns)
    ):
        if label_column is None or names != row_names:
            table, label_column = table.with_column(names), table.width
        roles[sample_role] = label_column
    _check_rows_are_distinct(table, roles)
    results = [*map(ResultColumn, result_columns)]
    return read_runs(table, ColumnLayout(results, roles, label_columns=label_columns))


def _check_are_results(table: FileTable, columns: list[int], labels: list[str]) -> None:
    """Raise UnclearError if the cells in `columns` do not seem to be results.

    That is the case if a column has only text, or if one of the row and column `labels` names a
    measure, such as "Time" or "Best fitness", instead of a run, a problem or an algorithm.
    """
    for label in dict.fromkeys(labels):
        words = headings.words_of(label)
        is_measure = headings.names_another_measure(label) or bool(headings.role_of(label))
        # With a run column, rows are single runs, so a label such as "Mean shift" is just a name.
        if not table.columns_for("run"):
            is_measure = is_measure or any(word in ("mean", "std", "avg", "sd") for word in words)
        if table.source.keys.runs and headings.iteration_of(label) is not None:
            continue  # the study file says that these are runs, even if they are headed "Iter1"
        # A single character, such as "p" or "n", is taken for a name too.
        is_name = table.source.is_a_problem(label) or (len(words) == 1 and len(label) == 1)
        is_name = (
            is_name or table.source.is_listed_algorithm(label) or _is_an_optimiser(table, label)
        )
        if is_measure and not is_name and not headings.names_a_run(label):
            raise table.unclear_error(
                f"{format_input(label)} does not seem to name a run, problem or algorithm"
            )
    for index in columns:
        cells = [cell for cell in table.column(index) if not numbers.is_blank(cell)]
        if cells and not any(map(numbers.is_number, cells)):
            raise table.unclear_error(
                f"cannot tell what the text in column {table.column_label(index)} is"
            )


def _is_an_optimiser(table: FileTable, label: str) -> bool:
    """Return whether the label is the optimiser RUN or FES, not a run number or evaluation count.

    It is the optimiser if it heads a column that is not all whole numbers, and another column or
    the file's name gives the problem.
    """
    if label not in OPTIMISERS_NAMED_LIKE_MEASURES or label not in table.header:
        return False
    has_problem = problem_column(table) is not None or bool(table.source.problem)
    cells = table.column(table.header.index(label))
    return has_problem and not all(map(numbers.is_written_whole, cells))


def _run_direction(table: FileTable, column_names: list[str], row_names: list[str]) -> Direction:
    """Return whether the runs are the "rows" or the "columns".

    Raise UnclearError if neither the study file nor the table shows which.
    """
    if table.source.keys.runs:
        return table.source.keys.runs
    if all(map(headings.names_a_run, column_names)):
        return "columns"
    if table.columns_for("run") or all(map(headings.names_a_run, row_names)):
        return "rows"
    problem = problem_column(table)
    columns_are_named = _has_names(column_names)
    rows_are_named = problem is not None or _has_names(row_names)
    if columns_are_named != rows_are_named:  # the runs are the axis without names
        return "rows" if columns_are_named else "columns"
    if problem is not None and len({*table.column(problem)}) < len(table.rows):
        return "rows"  # a problem has several rows
    if table.source.problem and 1 in (len(row_names), len(column_names)):
        return "rows" if len(column_names) == 1 else "columns"  # the table is one sample
    found = (
        f"found {format_count(len(row_names), 'row')} and "
        f"{format_count(len(column_names), 'column')}"
    )
    if table.source.problem:
        raise table.unclear_error(
            f"{found} for one problem. CEC's files have 14 or 17 rows of falling errors, or 16 or "
            "1,000 if their name gives the function's number and size"
        )
    hint = "" if columns_are_named else ". Add `runs: rows` or `runs: columns`"
    raise table.unclear_error(f"{found}, and nothing says which are the runs{hint}")


def _check_may_be_runs(table: FileTable, run_names: list[str], sample_names: list[str]) -> None:
    """Raise UnclearError if the names of the supposed runs may be problems or algorithms.

    They may if one is a known problem or algorithm. They also may if both axes have names and
    nothing else gives the problem: the table then probably has one number for each algorithm and
    problem.
    """
    source = table.source
    is_familiar = any(source.is_a_problem(n) or source.is_an_algorithm(n) for n in run_names)
    has_problems = problem_column(table) is not None or any(map(source.is_a_problem, sample_names))
    if is_familiar or (_has_names(sample_names) and not (has_problems or source.problem)):
        raise table.unclear_error(
            f"cannot tell what labels such as {format_input(next(filter(None, run_names)))} refer "
            "to"
        )


def _read_as_curves(
    table: FileTable, columns: list[int], direction: Direction, run_names: list[str]
) -> list[Sample] | None:
    """Return samples with curves if each run's numbers are its progress, or else None.

    Progress is the best result after each iteration. Numbers that look like progress raise
    UnclearError unless the study file states `runs` and every curve is monotonic. All the runs form
    one sample, unless `run_names` are problems or algorithms: then each run is a sample of its own.
    """
    cells = [[row.cells[index] for index in columns] for row in table.rows]
    if not all(numbers.is_number(cell) for row in cells for cell in row):
        return None
    matrix = table.matrix(columns)
    curves, source = matrix if direction == "rows" else matrix.T, table.source
    # If the runs' axis is stated and the file has one problem, the other axis can only be progress.
    must_be_progress = (
        source.keys.runs and source.problem and curves.shape[1] > 1 and not _has_names(run_names)
    )
    all_improve = all(only_improves(curve, source.may_maximise) for curve in curves)
    if not (
        (must_be_progress and all_improve) or look_like_progress(list(curves), source.may_maximise)
    ):
        return None
    if not (source.keys.runs and all(map(is_monotonic, curves))):
        raise table.unclear_error("the numbers of each run look like its progress")
    source.add_remark(
        f"each {direction.removesuffix('s')} is a run's progress, and ends with its result"
    )
    iterations = tuple(range(1, curves.shape[1] + 1))
    final_texts = [row[-1] for row in cells] if direction == "rows" else cells[-1]
    rounding = infer_rounding([*final_texts, *cells[0]], table.decimal_mark)
    final_cells = [table.address(table.rows[-1], index) for index in columns]
    if direction == "rows":
        final_cells = [table.address(row, columns[-1]) for row in table.rows]
    # For each sample, extra arguments for `make_sample`, and an array [run, iteration].
    fields_and_curves: list[tuple[dict[str, Any], Floats]] = [
        ({"cells": tuple(final_cells)}, curves)
    ]
    if _has_names(run_names) and not all(map(headings.names_a_run, run_names)):
        are_problems = not (source.problem or any(map(source.is_an_algorithm, run_names)))
        role = "problem" if are_problems else "algorithm"
        fields_and_curves = [
            ({role: name, "cells": (final_cells[run],)}, curves[[run]])
            for run, name in enumerate(_resolve_names(table, run_names, role, {}))
        ]
    return [
        source.make_sample(
            sample_curves[:, -1],
            rounding=rounding,
            **fields,
            **iteration_curve_fields(source, sample_curves, iterations),
        )
        for fields, sample_curves in fields_and_curves
    ]


def _check_runs_are_not_statistics(
    table: FileTable, columns: list[int], direction: Direction, sample_names: list[str]
) -> None:
    """Check that a few unlabelled numbers for each sample are runs, and not statistics.

    They may be the best, worst, mean and so on, unless the study file states that there are this
    many runs. Raise UnclearError if two of them are in the same order on too many samples for
    chance, and `runs` is not stated. Add a caution in less certain cases.
    """
    run_count, source = len(columns) if direction == "columns" else len(table.rows), table.source
    if not 1 < run_count <= MAX_STATISTICS or source.keys.run_count == run_count:
        return
    cells = [row.cells[index] for row in table.rows for index in columns]
    is_ordered = False
    if all(map(numbers.is_number, cells)):
        matrix = table.matrix(columns)
        is_ordered = are_consistently_ordered(matrix if direction == "columns" else matrix.T)
    reason = (
        f"the {run_count} {direction} have no labels, and may be statistics such as best and mean"
    )
    if is_ordered and not source.keys.runs:
        raise table.unclear_error(f"{reason}: they are in the same order throughout")
    if is_ordered or (direction == "columns" and not source.keys.runs and len(sample_names) > 1):
        source.add_caution(
            f"{reason}; they are taken as runs, which `columns` can confirm or correct"
        )


def _has_names(cells: list[str]) -> bool:
    """Return whether any cell is a name, not a number, a blank or a default such as "Var1"."""
    return any(not (numbers.is_number(cell) or headings.is_default_heading(cell)) for cell in cells)


def _resolve_names(
    table: FileTable, cells: list[str], sample_role: str, roles: dict[str, int], unique: bool = True
) -> list[str]:
    """Return the names of the problems or algorithms that the row or column labels `cells` give.

    `sample_role` is "problem" or "algorithm", and `roles` has the roles that columns already fill.
    Unnamed problems are numbered from F1, and a single unnamed algorithm gets "". Add a caution if
    none of the names is known. Raise UnclearError if a name is missing, if the labels do not suit
    `sample_role`, if a column already fills that role or, with `unique`, if a label is repeated.
    """
    source = table.source
    may_be_function_numbers = all(map(str.isdecimal, cells)) and "0" not in cells
    if not _has_names(cells) and not may_be_function_numbers:
        if sample_role == "algorithm" and len(cells) > 1:
            raise table.unclear_error(
                f"found {len(cells)} sets of runs for one problem, without names"
            )
        if sample_role == "problem":
            source.add_remark("the problems have no names, and are numbered from F1")
        return [
            f"F{number}" if sample_role == "problem" else "" for number in range(1, len(cells) + 1)
        ]
    if "" in cells:
        raise table.unclear_error(
            f"{sample_role} {cells.index('') + 1} of {len(cells)} has no name"
        )
    name, occurrences = Counter(cells).most_common(1)[0]
    if unique and occurrences > 1:
        raise table.unclear_error(
            f"found {format_input(name)} {occurrences} times; name each {sample_role} once"
        )
    names = join_names(cells, MAX_NAMES)
    if sample_role in roles:
        raise table.unclear_error(f"cannot tell which of {names} has the results")
    if sample_role == "algorithm":
        if not _has_names(cells):
            raise table.unclear_error(f"cannot tell what {names} count")
        if not any(map(source.is_an_algorithm, cells)):
            source.add_caution(_unfamiliar_names_caution(names, "algorithms"))
    elif not any(map(source.is_a_problem, cells)) and _has_names(cells):
        if any(map(source.is_an_algorithm, cells)) and "algorithm" not in roles:
            raise table.unclear_error(f"{names} seem to be algorithms, but nothing names a problem")
        source.add_caution(_unfamiliar_names_caution(names, "problems"))
    return cells


def _unfamiliar_names_caution(names: str, role: str) -> str:
    """Return the caution that unknown names were assumed to be problems or algorithms."""
    return f"the names {names} are taken for {role}; confirm or correct that with `columns`"


def _check_rows_are_distinct(table: FileTable, roles: dict[str, int]) -> None:
    """Raise UnclearError if two rows have the same cells in all the columns of `roles`."""
    first_lines: dict[tuple[str, ...], int] = {}
    for row in table.rows:
        key = tuple(normalise_label(row.cells[index]) for index in roles.values())
        if (first := first_lines.setdefault(key, row.line)) != row.line:
            raise table.unclear_error(
                f"line {first} has the same algorithm and problem; give each pair one row",
                line=row.line,
            )

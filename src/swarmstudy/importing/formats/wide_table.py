"""A table with many results in a row: one for each problem, for each run or for each algorithm."""

from collections import Counter
from typing import Any

from swarmstudy.importing import headings
from swarmstudy.importing.formats.long_table import problem_column
from swarmstudy.importing.headings import MOST_STATISTICS
from swarmstudy.importing.problem_names import OPTIMISERS_NAMED_LIKE_MEASURES
from swarmstudy.importing.progress import (
    are_in_one_order,
    is_best_so_far,
    look_like_progress,
    only_improves,
)
from swarmstudy.importing.sample import Direction, Sample
from swarmstudy.importing.table import FileTable
from swarmstudy.importing.table_runs.layout import Layout, ResultColumn
from swarmstudy.importing.table_runs.margins import (
    has_labels,
    with_header,
    without_other_columns,
    without_summary_rows,
)
from swarmstudy.importing.table_runs.reading import by_iteration, read_runs
from swarmstudy.study.runs import Floats
from swarmstudy.tabular import numbers
from swarmstudy.tabular.rounding import rounding_of
from swarmstudy.text.labels import folded
from swarmstudy.text.wording import FEW_NAMES, count, listed, shown

NAME = "a wide table"

_KEY_ROLES = ("algorithm", "problem", "instance", "dimensions", "run", "metric")


def read(table: FileTable) -> list[Sample]:
    table = without_summary_rows(without_other_columns(with_header(table)))
    keys = [index for role in _KEY_ROLES for index in table.columns_for(role)]
    labels = 0 if 0 not in keys and has_labels(table) else None
    columns = [i for i in range(table.width) if i not in keys and i != labels]
    if not columns:
        raise table.unclear("found no column of results, such as 'error' or 'fitness'")
    table.check_one_metric()
    across = [table.header[index] for index in columns]
    down = [""] * len(table.rows) if labels is None else table.column(labels)
    _check_are_results(table, columns, [*across, *down])

    direction = _direction(table, across, down)
    of_runs, of_samples = (down, across) if direction == "rows" else (across, down)
    labelling = table.columns_for("metric") + ([] if labels is None else [labels])
    if not (keys or _are_names(of_samples)) and (
        curves := _curves(table, columns, direction, of_runs)
    ):
        table.use(dict.fromkeys(labelling, "label") | dict.fromkeys(columns, "progress"))
        return curves
    if _are_names(of_runs) and not all(map(headings.names_a_run, of_runs)):
        _check_may_be_runs(table, of_runs, of_samples)
    if not (_are_names(of_runs) or any(of_runs) or table.columns_for("run")):
        _check_are_no_statistics(table, columns, direction, of_samples)
    table.source.remark(f"each run is a {direction.removesuffix('s')}")

    found = {role: table.column_for(role) for role in ("algorithm", "dimensions")}
    roles = {r: i for r, i in (found | {"problem": problem_column(table)}).items() if i is not None}
    # What is not a run is a problem, or an algorithm if the problem is known from elsewhere.
    named = "algorithm" if "problem" in roles or table.source.problem else "problem"
    if direction == "rows":
        names = _names(table, across, named, roles)
        results = [
            ResultColumn(index, algorithm=name)
            if named == "algorithm"
            else ResultColumn(index, problem=name)
            for index, name in zip(columns, names, strict=True)
        ]
        run = table.columns_for("run")
        run += [i for i in table.columns_for("instance") if run and i != roles.get("problem")]
        return read_runs(table, Layout(results, roles, run, labels=labelling))
    if (labels is not None or "problem" not in roles) and any(
        names := _names(table, down, named, roles, unique=not keys)
    ):
        if labels is None or names != down:
            table, labels = table.with_column(names), table.width
        roles[named] = labels
    _check_rows_once(table, roles)
    results = [*map(ResultColumn, columns)]
    return read_runs(table, Layout(results, roles, labels=labelling))


def _check_are_results(table: FileTable, columns: list[int], labels: list[str]) -> None:
    """A column headed "Time" or a row labelled "Best fitness" is no problem, algorithm or run."""
    for label in dict.fromkeys(labels):
        words = headings.words_of(label)
        is_measure = headings.names_another_measure(label) or bool(headings.role_of(label))
        if not table.columns_for("run"):  # one run has no mean, so "Mean shift" is a name there
            is_measure = is_measure or any(word in ("mean", "std", "avg", "sd") for word in words)
        if table.source.keys.runs and headings.iteration_of(label) is not None:
            continue  # some call their runs so; progress under such headings is EvoloPy's format
        is_name = table.source.is_a_problem(label) or (len(words) == 1 and len(label) == 1)
        is_name = is_name or table.source.is_chosen(label) or _is_an_optimiser(table, label)
        if is_measure and not is_name and not headings.names_a_run(label):
            raise table.unclear(f"{shown(label)} does not seem to name a run, problem or algorithm")
    for index in columns:
        cells = [cell for cell in table.column(index) if not numbers.is_blank(cell)]
        if cells and not any(map(numbers.is_number, cells)):
            raise table.unclear(f"cannot tell what the text in column {table.shown(index)} is")


def _is_an_optimiser(table: FileTable, label: str) -> bool:
    """Return whether the label is RUN or FES, and heads real numbers where algorithms may."""
    if label not in OPTIMISERS_NAMED_LIKE_MEASURES or label not in table.header:
        return False
    has_problem = problem_column(table) is not None or bool(table.source.problem)
    cells = table.column(table.header.index(label))
    return has_problem and not all(map(numbers.is_written_whole, cells))


def _direction(table: FileTable, across: list[str], down: list[str]) -> Direction:
    """Whether the runs are the rows or the columns."""
    if table.source.keys.runs:
        return table.source.keys.runs
    if all(map(headings.names_a_run, across)):
        return "columns"
    if table.columns_for("run") or all(map(headings.names_a_run, down)):
        return "rows"
    problem = problem_column(table)
    names_columns, names_rows = _are_names(across), problem is not None or _are_names(down)
    if names_columns != names_rows:
        return "rows" if names_columns else "columns"
    if problem is not None and len({*table.column(problem)}) < len(table.rows):
        return "rows"
    if table.source.problem and 1 in (len(down), len(across)):
        return "rows" if len(across) == 1 else "columns"
    found = f"found {count(len(down), 'row')} and {count(len(across), 'column')}"
    if table.source.problem:
        raise table.unclear(
            f"{found} for one problem. CEC's files have 14 or 17 rows of falling errors, or 16 or "
            "1,000 if their name gives the function's number and size"
        )
    hint = "" if names_columns else ". Add `runs: rows` or `runs: columns`"
    raise table.unclear(f"{found}, and nothing says which are the runs{hint}")


def _check_may_be_runs(table: FileTable, of_runs: list[str], of_samples: list[str]) -> None:
    """With names on both sides, a table likely has one number for each algorithm and problem."""
    source = table.source
    is_familiar = any(source.is_a_problem(n) or source.is_an_algorithm(n) for n in of_runs)
    has_problems = problem_column(table) is not None or any(map(source.is_a_problem, of_samples))
    if is_familiar or (_are_names(of_samples) and not (has_problems or source.problem)):
        raise table.unclear(f"cannot tell what such as {shown(next(filter(None, of_runs)))} names")


def _curves(
    table: FileTable, columns: list[int], direction: Direction, names: list[str]
) -> list[Sample] | None:
    """A matrix in which each run's numbers, which have no names, are its progress.

    If the runs have the `names` of problems or algorithms, each of those has one run.
    """
    cells = [[row.cells[index] for index in columns] for row in table.rows]
    if not all(numbers.is_number(cell) for row in cells for cell in row):
        return None
    matrix = table.matrix(columns)
    curves, source = matrix if direction == "rows" else matrix.T, table.source
    # A file of one problem leaves these numbers nothing else to be, even if a run stalls early.
    is_asked = source.keys.runs and source.problem and curves.shape[1] > 1 and not _are_names(names)
    improve = all(only_improves(curve, source.may_maximise) for curve in curves)
    if not ((is_asked and improve) or look_like_progress(list(curves), source.may_maximise)):
        return None
    if not (source.keys.runs and all(map(is_best_so_far, curves))):
        raise table.unclear("the numbers of each run look like its progress")
    source.remark(
        f"each {direction.removesuffix('s')} is a run's progress, and ends with its result"
    )
    steps = tuple(range(1, curves.shape[1] + 1))
    ends = [row[-1] for row in cells] if direction == "rows" else cells[-1]
    rounding = rounding_of([*ends, *cells[0]], table.mark)
    finals = [table.address(table.rows[-1], index) for index in columns]
    if direction == "rows":
        finals = [table.address(row, columns[-1]) for row in table.rows]
    parts: list[tuple[dict[str, Any], Floats]] = [({"cells": tuple(finals)}, curves)]
    if _are_names(names) and not all(map(headings.names_a_run, names)):
        are_problems = not (source.problem or any(map(source.is_an_algorithm, names)))
        role = "problem" if are_problems else "algorithm"
        parts = [
            ({role: name, "cells": (finals[at],)}, curves[[at]])
            for at, name in enumerate(_names(table, names, role, {}))
        ]
    return [
        source.sample(each[:, -1], rounding=rounding, **named, **by_iteration(source, each, steps))
        for named, each in parts
    ]


def _check_are_no_statistics(
    table: FileTable, columns: list[int], direction: Direction, of_samples: list[str]
) -> None:
    """A few numbers for each problem, without labels, may be its best, worst, mean and so on."""
    size, source = len(columns) if direction == "columns" else len(table.rows), table.source
    if not 1 < size <= MOST_STATISTICS or source.keys.run_count == size:
        return
    cells = [row.cells[index] for row in table.rows for index in columns]
    is_ordered = False
    if all(map(numbers.is_number, cells)):
        matrix = table.matrix(columns)
        is_ordered = are_in_one_order(matrix if direction == "columns" else matrix.T)
    reason = f"the {size} {direction} have no labels, and may be statistics such as best and mean"
    if is_ordered and not source.keys.runs:
        raise table.unclear(f"{reason}: they are in the same order throughout")
    if is_ordered or (direction == "columns" and not source.keys.runs and len(of_samples) > 1):
        source.doubt(f"{reason}; they are taken as runs, which `columns` can confirm or correct")


def _are_names(cells: list[str]) -> bool:
    return any(not (numbers.is_number(cell) or headings.names_nothing(cell)) for cell in cells)


def _names(
    table: FileTable, cells: list[str], named: str, roles: dict[str, int], unique: bool = True
) -> list[str]:
    """Of the problems or algorithms that the rows or columns stand for."""
    source = table.source
    if not _are_names(cells) and not (all(map(str.isdecimal, cells)) and "0" not in cells):
        if named == "algorithm" and len(cells) > 1:
            raise table.unclear(f"found {len(cells)} sets of runs for one problem, without names")
        if named == "problem":
            source.remark("the problems have no names, and are numbered from F1")
        return [f"F{number}" if named == "problem" else "" for number in range(1, len(cells) + 1)]
    if "" in cells:
        raise table.unclear(f"{named} {cells.index('') + 1} of {len(cells)} has no name")
    name, times = Counter(cells).most_common(1)[0]
    if unique and times > 1:
        raise table.unclear(f"found {shown(name)} {times} times; name each {named} once")
    names = listed(cells, FEW_NAMES)
    if named in roles:
        raise table.unclear(f"cannot tell which of {names} has the results")
    if named == "algorithm":
        if not _are_names(cells):
            raise table.unclear(f"cannot tell what {names} count")
        if not any(map(source.is_an_algorithm, cells)):
            source.doubt(_unfamiliar(names, "algorithms"))
    elif not any(map(source.is_a_problem, cells)) and _are_names(cells):
        if any(map(source.is_an_algorithm, cells)) and "algorithm" not in roles:
            raise table.unclear(f"{names} seem to be algorithms, but nothing names a problem")
        source.doubt(_unfamiliar(names, "problems"))
    return cells


def _unfamiliar(names: str, role: str) -> str:
    return f"the names {names} are taken for {role}; confirm or correct that with `columns`"


def _check_rows_once(table: FileTable, roles: dict[str, int]) -> None:
    lines: dict[tuple[str, ...], int] = {}
    for row in table.rows:
        key = tuple(folded(row.cells[index]) for index in roles.values())
        if (first := lines.setdefault(key, row.line)) != row.line:
            raise table.unclear(f"line {first} has this problem too", line=row.line)

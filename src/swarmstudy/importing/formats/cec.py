"""Read the result matrices of the CEC optimisation competitions, such as jSO_5_10.txt.

A file has one algorithm's runs on one problem, which make one sample. A column is a run, and a row
has the errors (distances from the optimum) at a checkpoint (an evaluation count). An extra last row
may have the evaluations that each run used. The number of rows identifies the competition and its
rules. `source.keys` holds the settings that the study file gives for the file.
"""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from swarmstudy.functions.cec.competition import SOLVED_ERROR
from swarmstudy.importing import cec_rules, headings
from swarmstudy.importing.cec_rules import RULES_BY_ROWS, CompetitionRules
from swarmstudy.importing.problem_names import parse_problem_name
from swarmstudy.importing.sample import Sample
from swarmstudy.importing.source import ResultsSource
from swarmstudy.importing.table import FileTable
from swarmstudy.importing.used_cells import CellAddress
from swarmstudy.study.runs import Floats
from swarmstudy.tabular import numbers
from swarmstudy.tabular.rounding import Rounding, infer_rounding

NAME = "CEC's layout"

# The factor by which an evaluation count may be off, if it was recorded only once per generation.
_COUNT_SLACK = 1.05
_DISTINCTIVE_ROW_COUNTS = {14, 17}  # other matrices seldom have this many rows


class _CecMatrix(NamedTuple):
    """The numbers of a CEC file, arranged with a column for each run."""

    labels: list[str]  # the rows' labels, or [] if they have none
    numbers: Floats
    rounding: Rounding
    final_cells: tuple[CellAddress, ...]  # the cell of each run's final error


def read(table: FileTable) -> list[Sample] | None:
    """Return a list with the file's one sample, or None if the table is not in CEC's format.

    Raise an error if the format is CEC's but the problem, or a fact that the checkpoints need, is
    unknown.
    """
    source = table.source
    parts = cec_rules.parse_file_name(source.path.stem)
    if parts and not source.problem:
        source = source.with_name_parts(parts)
    elif parts and not source.dimensions and parts["function"] == source.problem:
        source = source.with_name_parts({"dimensions": parts["dimensions"]})
    if (matrix := _find_matrix(table, source)) is None:
        return None
    if not source.problem:
        raise table.unclear_error(
            "the file has CEC's layout, but its name does not say of which problem. Give a "
            'pattern, such as results: "jSO_{function}_{dimensions}.txt"'
        )
    rules = RULES_BY_ROWS[len(matrix.numbers)]
    # Several years have 16 rows. Only 2021 has file names with a setting such as "(101)", and only
    # 2020 has 5-D and 15-D problems.
    if rules is cec_rules.RULES_2020_OR_2021 and (
        source_2021 := cec_rules.with_2021_setting(source)
    ):
        source, rules = source_2021, cec_rules.RULES_2021
    elif (
        rules is cec_rules.RULES_2020_OR_2021 and source.dimensions in cec_rules.SIZES_ONLY_OF_2020
    ):
        rules = cec_rules.RULES_2020
    return [_build_sample(source, matrix, rules)]


def _build_sample(source: ResultsSource, matrix: _CecMatrix, rules: CompetitionRules) -> Sample:
    """Return the matrix as a sample, with the evaluations used if the file has them.

    Doubts about how to read the matrix are added to `source` as cautions for the report.
    """
    errors, extra_rows = matrix.numbers[: rules.rows], matrix.numbers[rules.rows :]
    labels = matrix.labels[: rules.rows]
    if rules is cec_rules.RULES_2024 and _has_first_population(matrix.numbers, source):
        errors, extra_rows, labels = matrix.numbers[1:], extra_rows[:0], matrix.labels[1:]
    # Many other files have CEC 2024's 1,000 rows, so those need further evidence.
    is_2024_by_name = source.path.stem.lower().endswith("_min_ev")
    is_surely_cec = rules is not cec_rules.RULES_2024 or len(extra_rows) or is_2024_by_name
    curves, are_errors = errors.T, source.keys.holds != "values"
    if not (is_surely_cec or (source.keys.holds and source.stated_budget(source.dimensions))):
        source.add_caution(
            "the 1,000 rows are taken as CEC 2024's: errors, over 10,000·D evaluations. If they "
            "are something else, such as iterations, state `holds` and `budget`"
        )
    # CEC stops a run at an error of 1e-8 (the floor), and counts errors up to that as 0. Do the
    # same, unless the file may not be CEC's and has tiny errors, which show that runs went further.
    has_floor = are_errors and (is_surely_cec or not ((curves > 0) & (curves < 1e-15)).any())
    if has_floor:
        curves = np.where(np.abs(curves) <= SOLVED_ERROR, 0.0, curves)
    sample = source.make_sample(
        curves[:, -1],
        cells=matrix.final_cells,
        holds="errors",
        rounding=replace(matrix.rounding, floor=SOLVED_ERROR if has_floor else 0.0),
        target=SOLVED_ERROR if has_floor else None,
        curves=curves,
        suites=rules.suites,
    )
    checkpoints = _stated_checkpoints(labels, rules)
    sample = cec_rules.with_checkpoints(sample, checkpoints or rules.checkpoints(source))
    if len(extra_rows) and are_errors and _can_be_evaluations(extra_rows[0], sample):
        return replace(sample, evaluations=extra_rows[0])
    if len(extra_rows) and are_errors:
        source.add_caution(
            f"row {rules.rows + 1} is not the evaluations used, since the errors above it "
            "disagree, so it is left out"
        )
    return sample


def _has_first_population(matrix: Floats, source: ResultsSource) -> bool:
    """Return whether a CEC 2024 matrix starts with an extra row for the initial population.

    A matrix with 1,001 rows has either such a first row, or a last row with the evaluations used.
    The former is assumed if the last row nowhere exceeds the row before, and so looks like errors.
    The exception is a last row that is lower throughout, but has only whole numbers close to the
    budget: those are the evaluations of unsolved runs with very large errors.
    """
    rules, before, last = cec_rules.RULES_2024, matrix[-2], matrix[-1]
    if len(matrix) == rules.rows or not (last <= before).all():
        return False
    budget = max(
        rules.checkpoints_for(source.dimensions or 0, source.stated_budget(source.dimensions)),
        default=0,
    )
    is_near_budget = (
        (last % 1 == 0) & (last * _COUNT_SLACK >= budget) & (last <= budget * _COUNT_SLACK)
    )
    return not (budget and (is_near_budget & (last < before)).all())


def _find_matrix(table: FileTable, source: ResultsSource) -> _CecMatrix | None:
    """Return the table's matrix, or None unless it has CEC's shape and its errors fall.

    The runs may be columns or rows. Summary columns such as "Mean", row labels and a header of run
    numbers are skipped. If a matrix is found, remarks for the user and a record of the cells used
    (which `importing.check` verifies) are added to `source`.
    """
    if any(source.is_a_problem(text) or source.is_an_algorithm(text) for text in table.header[1:]):
        return None  # the columns are problems or algorithms, not runs
    summary_columns = [
        i for i, text in enumerate(table.header) if i and headings.names_a_summary(text)
    ]
    for index in reversed(summary_columns):
        table = table.without_column(index)
    row_counts, header_line = _accepted_row_counts(source), None
    if len(table.rows) - 1 in row_counts and _are_run_numbers(table.rows[0].cells):
        header_line = table.rows[0].line
        table = replace(table, header=table.rows[0].cells, rows=table.rows[1:])
    # The checkpoints may be the rows, the columns, or the columns after a column of labels.
    if not {len(table.rows), table.width, table.width - 1} & row_counts:
        return None
    labels = table.column(0)
    # The index of the first column of errors: 1 if column 0 has labels or checkpoints, else 0.
    first_column = int(not any(map(numbers.is_number, labels)) or _first_column_rises(table))
    if (
        not {len(table.rows), table.width - first_column} & row_counts
        or table.width == first_column
    ):
        return None
    is_long = len(table.rows) > max(_DISTINCTIVE_ROW_COUNTS)
    if first_column and is_long and headings.role_of(table.heading(0)) == "iterations":
        return None  # a log with a row for each iteration
    cells = np.array([row.cells[first_column:] for row in table.rows], dtype=object)
    # A cell with text means another format, unless the file's name gives the problem: through the
    # user's pattern (`table.source`), or in CEC's style if there is no header. In that case
    # `table.matrix` raises an error for the cell.
    is_named_as_cec = table.source.problem or (source.problem and not table.header)
    if not is_named_as_cec and not all(map(numbers.is_number, cells.flat)):
        return None
    matrix = table.matrix(range(first_column, table.width))
    for direction, errors, texts in ("columns", matrix, cells), ("rows", matrix.T, cells.T):
        if (
            source.keys.runs in (None, direction)
            and len(errors) in row_counts
            and _errors_fall(errors, source)
        ):
            if header_line is not None:
                source.leave_out([header_line], f"line {header_line} is taken as a header")
            if direction == "rows":
                source.add_remark("each run is a row")
            last_row = RULES_BY_ROWS[len(errors)].rows - 1
            # Infer the rounding from three rows and from the smallest error above SOLVED_ERROR,
            # which best shows whether the file keeps significant digits or decimal places.
            unsolved = np.where(errors > SOLVED_ERROR, errors, np.inf)[: last_row + 1]
            examples = [*texts[[0, last_row // 2, last_row]].flat, texts.flat[unsolved.argmin()]]
            rounding = infer_rounding(examples, table.decimal_mark)
            # The role "progress" marks columns that hold results from during the runs.
            table.record_use(dict.fromkeys(range(table.width), "progress"))
            final_cells = (
                [
                    table.address(table.rows[last_row], column)
                    for column in range(first_column, table.width)
                ]
                if direction == "columns"
                else [table.address(row, first_column + last_row) for row in table.rows]
            )
            return _CecMatrix(
                labels if first_column and direction == "columns" else [],
                errors,
                rounding,
                tuple(final_cells),
            )
    return None


def _accepted_row_counts(source: ResultsSource) -> set[int]:
    """Return the numbers of rows with which this file is accepted as CEC's.

    Many other matrices have 16 or 1,000 rows, so those count only if the function's number and the
    dimensions are known.
    """
    name = parse_problem_name(source.problem, source.dimensions)
    has_number_and_size = name.number is not None and name.dimensions is not None
    return set(RULES_BY_ROWS) if has_number_and_size else _DISTINCTIVE_ROW_COUNTS


def _are_run_numbers(cells: list[str]) -> bool:
    """Return whether the cells are 1, 2, 3, ..., perhaps after the heading of a label column."""
    counts = [str(number) for number in range(1, len(cells) + 1)]
    return len(cells) > 2 and (cells == counts or cells[1:] == counts[:-1])


def _first_column_rises(table: FileTable) -> bool:
    """Return whether column 0 rises throughout its first 16 rows, as checkpoints do."""
    if len(table.rows) < 3 or not all(map(numbers.is_number, table.column(0))):
        return False
    return bool((np.diff([table.number_at(row, 0) for row in table.rows[:16]]) > 0).all())


def _errors_fall(matrix: Floats, source: ResultsSource) -> bool:
    """Return whether the columns look like errors at checkpoints, which almost never rise.

    A clearly negative number gives False, unless the row count is in `_DISTINCTIVE_ROW_COUNTS` or
    the study file says that the numbers are function values.
    """
    errors = matrix[: RULES_BY_ROWS[len(matrix)].rows]
    steps = np.diff(errors, axis=0)
    may_be_values = len(matrix) in _DISTINCTIVE_ROW_COUNTS or source.keys.holds == "values"
    if not may_be_values and (errors < -1e-4).any():
        return False
    # If nothing falls, each row could instead be a run with the same result. Accept such a matrix
    # only if the problem is named and there are at least two columns.
    has_evidence = (steps < 0).any() or (source.problem and matrix.shape[1] > 1)
    return bool(has_evidence and (steps > 0).mean() < 0.05)


def _stated_checkpoints(labels: list[str], rules: CompetitionRules) -> tuple[int, ...]:
    """Return the evaluation counts in row labels such as "FES 1000", or () if there are none."""
    counts = [int(found[1]) for text in labels if (found := re.search(r"(?<![.\d])(\d+)$", text))]
    # Labels that end at 100 or at the number of rows are likely to be percentages or row numbers.
    are_counts = len(counts) == rules.rows and counts[-1] > max(100, rules.rows)
    return tuple(counts) if are_counts and counts == sorted(set(counts)) else ()


def _can_be_evaluations(last_row: Floats, sample: Sample) -> bool:
    """Return whether the numbers in the last row can be the evaluations that each run used.

    No run can have ended before its error last changed, and a run ends once its error is 0.
    """
    counts, curves = np.array(sample.checkpoints), sample.curves
    assert curves is not None
    # For each run, the first checkpoint at which it has its final error.
    final_index = (curves == curves[:, -1:]).argmax(axis=1)
    earliest_end = np.append(0, counts)[final_index]  # the checkpoint before that one
    # A printed 0 shows that a run ended only if the file has enough decimals to resolve 1e-8.
    zero_means_solved = sample.rounding.likely.max_error(SOLVED_ERROR) <= SOLVED_ERROR
    latest_end = np.where((curves[:, -1] == 0) & zero_means_solved, counts[final_index], counts[-1])
    return bool(
        (
            (last_row * _COUNT_SLACK >= earliest_end)
            & (last_row <= latest_end * _COUNT_SLACK)
            & (last_row % 1 == 0)
        ).all()
    )

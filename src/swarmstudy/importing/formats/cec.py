"""The matrices of the CEC competitions: one problem, with a column for each run.

A row has the errors at a checkpoint. A last row may have the evaluations that each run used.
"""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from swarmstudy.functions.cec.competition import SOLVED_ERROR
from swarmstudy.importing import cec_rules, headings
from swarmstudy.importing.cec_rules import RULES_BY_ROWS, Rules
from swarmstudy.importing.ledger import CellAddress
from swarmstudy.importing.problem_names import name_in
from swarmstudy.importing.sample import Sample
from swarmstudy.importing.source import Source
from swarmstudy.importing.table import FileTable
from swarmstudy.study.runs import Floats
from swarmstudy.tabular import numbers
from swarmstudy.tabular.rounding import Rounding, rounding_of

NAME = "CEC's layout"

_LATE = 1.05  # a program may note its count only at the end of a generation
_TELLING_SHAPES = {14, 17}  # the numbers of rows that few matrices but CEC's have


class _Matrix(NamedTuple):
    labels: list[str]  # of the rows
    numbers: Floats  # with a column for each run
    rounding: Rounding
    finals: tuple[CellAddress, ...]  # the cell of each run's last error


def read(table: FileTable) -> list[Sample] | None:
    source = table.source
    parts = cec_rules.parts_of(source.path.stem)
    if parts and not source.problem:
        source = source.named(parts)
    elif parts and not source.dimensions and parts["function"] == source.problem:
        source = source.named({"dimensions": parts["dimensions"]})
    if (matrix := _matrix(table, source)) is None:
        return None
    if not source.problem:
        raise table.unclear(
            "the file has CEC's layout, but its name does not say of which problem. Give a "
            'pattern, such as results: "jSO_{function}_{dimensions}.txt"'
        )
    rules = RULES_BY_ROWS[len(matrix.numbers)]
    if rules is cec_rules.OF_2020_OR_2021 and (of_2021 := cec_rules.with_setting(source)):
        source, rules = of_2021, cec_rules.OF_2021
    elif rules is cec_rules.OF_2020_OR_2021 and source.dimensions in cec_rules.SIZES_ONLY_OF_2020:
        rules = cec_rules.OF_2020
    return [_sample(source, matrix, rules)]


def _sample(source: Source, matrix: _Matrix, rules: Rules) -> Sample:
    errors, used = matrix.numbers[: rules.rows], matrix.numbers[rules.rows :]
    labels = matrix.labels[: rules.rows]
    if rules is cec_rules.OF_2024 and _has_first_population(matrix.numbers, source):
        errors, used, labels = matrix.numbers[1:], used[:0], matrix.labels[1:]
    is_2024_by_name = source.path.stem.lower().endswith("_min_ev")
    is_certain = rules is not cec_rules.OF_2024 or len(used) or is_2024_by_name
    curves, are_errors = errors.T, source.keys.holds != "values"
    if not (is_certain or (source.keys.holds and source.budget(source.dimensions))):
        source.doubt(
            "the 1,000 rows are taken as CEC 2024's: errors, over 10,000·D evaluations. If they "
            "are something else, such as iterations, state `holds` and `budget`"
        )
    # A success is written as 0, as 1e-8, or as it was. Other programs go on far below that.
    has_floor = are_errors and (is_certain or not ((curves > 0) & (curves < 1e-15)).any())
    if has_floor:
        curves = np.where(np.abs(curves) <= SOLVED_ERROR, 0.0, curves)
    sample = source.sample(
        curves[:, -1],
        cells=matrix.finals,
        holds="errors",
        rounding=replace(matrix.rounding, floor=SOLVED_ERROR if has_floor else 0.0),
        target=SOLVED_ERROR if has_floor else None,
        curves=curves,
        suites=rules.suites,
    )
    checkpoints = _stated_checkpoints(labels, rules)
    sample = cec_rules.at_checkpoints(sample, checkpoints or rules.checkpoints(source))
    if len(used) and are_errors and _fits(used[0], sample):
        return replace(sample, evaluations=used[0])
    if len(used) and are_errors:
        source.doubt(
            f"row {rules.rows + 1} is not the evaluations used, since the errors above it "
            "disagree, so it is left out"
        )
    return sample


def _has_first_population(matrix: Floats, source: Source) -> bool:
    """Whether CEC 2024's 1,000 rows have one more before them, and not the evaluations after.

    Errors go on falling in the last row. So do evaluations after errors that exceed the budget,
    but such runs are unsolved, and have all spent that budget.
    """
    rules, before, last = cec_rules.OF_2024, matrix[-2], matrix[-1]
    if len(matrix) == rules.rows or not (last <= before).all():
        return False
    budget = max(rules.counts(source.dimensions or 0, source.budget(source.dimensions)), default=0)
    is_the_budget = (last % 1 == 0) & (last * _LATE >= budget) & (last <= budget * _LATE)
    return not (budget and (is_the_budget & (last < before)).all())


def _matrix(table: FileTable, source: Source) -> _Matrix | None:
    """None unless the table has CEC's shape, and its errors fall from checkpoint to checkpoint."""
    if any(source.is_a_problem(text) or source.is_an_algorithm(text) for text in table.header[1:]):
        return None
    summaries = [i for i, text in enumerate(table.header) if i and headings.names_a_summary(text)]
    for index in reversed(summaries):
        table = table.without_column(index)
    shapes, header_line = _shapes_for(source), None
    if len(table.rows) - 1 in shapes and _numbers_runs(table.rows[0].cells):
        header_line = table.rows[0].line
        table = replace(table, header=table.rows[0].cells, rows=table.rows[1:])
    if not {len(table.rows), table.width, table.width - 1} & shapes:
        return None
    labels = table.column(0)
    first = int(not any(map(numbers.is_number, labels)) or _rises(table))
    if not {len(table.rows), table.width - first} & shapes or table.width == first:
        return None
    is_long = len(table.rows) > max(_TELLING_SHAPES)
    if first and is_long and headings.role_of(table.heading(0)) == "iterations":
        return None
    cells = np.array([row.cells[first:] for row in table.rows], dtype=object)
    # In a file that is plainly meant as CEC's, a cell that is no number is a fault.
    is_plain = table.source.problem or (source.problem and not table.header)
    if not is_plain and not all(map(numbers.is_number, cells.flat)):
        return None
    matrix = table.matrix(range(first, table.width))
    for runs, errors, written in ("columns", matrix, cells), ("rows", matrix.T, cells.T):
        if source.keys.runs in (None, runs) and len(errors) in shapes and _falls(errors, source):
            if header_line is not None:
                source.leave_out([header_line], f"line {header_line} is taken as a header")
            if runs == "rows":
                source.remark("each run is a row")
            last = RULES_BY_ROWS[len(errors)].rows - 1
            # The least unsolved error shows best whether digits or decimals were kept.
            least = np.where(errors > SOLVED_ERROR, errors, np.inf)[: last + 1].argmin()
            telling = [*written[[0, last // 2, last]].flat, written.flat[least]]
            rounding = rounding_of(telling, table.mark)
            table.use(dict.fromkeys(range(table.width), "progress"))
            finals = (
                [table.address(table.rows[last], at) for at in range(first, table.width)]
                if runs == "columns"
                else [table.address(row, first + last) for row in table.rows]
            )
            return _Matrix(
                labels if first and runs == "columns" else [], errors, rounding, tuple(finals)
            )
    return None


def _shapes_for(source: Source) -> set[int]:
    """Many other matrices have 16 or 1,000 rows, so those need a function's number and a size."""
    name = name_in(source.problem, source.dimensions)
    is_named_as_cecs = name.number is not None and name.dimensions is not None
    return set(RULES_BY_ROWS) if is_named_as_cecs else _TELLING_SHAPES


def _numbers_runs(cells: list[str]) -> bool:
    """Whether they are 1, 2, 3, ..., perhaps after the heading of a column of labels."""
    counts = [str(number) for number in range(1, len(cells) + 1)]
    return len(cells) > 2 and (cells == counts or cells[1:] == counts[:-1])


def _rises(table: FileTable) -> bool:
    """Whether the first column counts up, as no run's errors do."""
    if len(table.rows) < 3 or not all(map(numbers.is_number, table.column(0))):
        return False
    return bool((np.diff([table.number(row, 0) for row in table.rows[:16]]) > 0).all())


def _falls(matrix: Floats, source: Source) -> bool:
    errors = matrix[: RULES_BY_ROWS[len(matrix)].rows]
    steps = np.diff(errors, axis=0)
    may_be_values = len(matrix) in _TELLING_SHAPES or source.keys.holds == "values"
    if not may_be_values and (errors < -1e-4).any():
        return False
    # Constant columns show no direction: they may as well be 14 runs with one result.
    shows = (steps < 0).any() or (source.problem and matrix.shape[1] > 1)
    return bool(shows and (steps > 0).mean() < 0.05)


def _stated_checkpoints(labels: list[str], rules: Rules) -> tuple[int, ...]:
    """The counts of evaluations at the end of the rows' labels, if that is what they are."""
    counts = [int(found[1]) for text in labels if (found := re.search(r"(?<![.\d])(\d+)$", text))]
    are_counts = len(counts) == rules.rows and counts[-1] > max(100, rules.rows)
    return tuple(counts) if are_counts and counts == sorted(set(counts)) else ()


def _fits(used: Floats, sample: Sample) -> bool:
    """Whether the last row can be the evaluations that each run used.

    No run can have ended before its error last changed, and a solved run ends once it is solved.
    """
    counts, curves = np.array(sample.checkpoints), sample.curves
    assert curves is not None
    settled = (curves == curves[:, -1:]).argmax(axis=1)
    earliest = np.append(0, counts)[settled]
    # With few decimals, an error reads as 0 well before the run is over.
    shows_target = sample.rounding.likely.half_step(SOLVED_ERROR) <= SOLVED_ERROR
    latest = np.where((curves[:, -1] == 0) & shows_target, counts[settled], counts[-1])
    return bool(((used * _LATE >= earliest) & (used <= latest * _LATE) & (used % 1 == 0)).all())

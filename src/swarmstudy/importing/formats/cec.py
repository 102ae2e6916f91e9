"""The matrices of the CEC competitions: one problem, with a column for each run.

CEC 2014 and 2017 have 14 rows: the error after 1, 2, 3, 5, 10, 20, ... 100% of the budget.
CEC 2022 has 16 rows of errors, and a 17th with the evaluations that each run used.
"""

import re
from dataclasses import replace

import numpy as np

from swarmstudy.functions.cec import competition
from swarmstudy.functions.cec.competition import PERCENTS, SOLVED_ERROR
from swarmstudy.importing import patterns
from swarmstudy.importing.sample import Sample
from swarmstudy.importing.source import Source
from swarmstudy.importing.table import FileTable
from swarmstudy.study.runs import Floats
from swarmstudy.tabular import numbers
from swarmstudy.tabular.file import FileRow
from swarmstudy.tabular.rounding import Rounding, rounding_of

NAME = "CEC's layout"
USUAL_NAME = "{algorithm}_{function}_{dimensions}"  # the organisers ask for it

_ROWS_2017, _ROWS_2022 = 14, 17
_SIZES = (2, 10, 20, 30, 50, 100)
_LATE = 1.05  # a program may note its count only at the end of a generation


def read(table: FileTable) -> list[Sample] | None:
    found = _matrix(table)
    if found is None:
        return None
    labels, matrix, cells = found
    source = _named(table.source)
    size = source.dimensions
    is_2022 = len(matrix) == _ROWS_2022
    checkpoints = _checkpoints(source, labels, is_2022)
    curves = matrix[: len(checkpoints)].T
    are_errors = source.keys.holds != "values"
    rounding = rounding_of(cells, table.mark)
    evaluations = None
    if are_errors:
        # A success is written as 0, as 1e-8, or as it was.
        curves = np.where(np.abs(curves) <= SOLVED_ERROR, 0.0, curves)
        evaluations = np.where(curves[:, -1] == 0, np.nan, checkpoints[-1])
    if is_2022 and are_errors and _fits(matrix[-1], curves, checkpoints, rounding):
        evaluations = matrix[-1]
    elif is_2022 and are_errors:
        source.doubt("row 17 is not the evaluations used, since the errors above it disagree, "
                     "so it is left out")  # fmt: skip
    sample = source.sample(
        curves[:, -1],
        dimensions=size,
        holds="errors",
        rounding=replace(rounding, floor=SOLVED_ERROR if are_errors else 0.0),
        budget=checkpoints[-1],
        target=SOLVED_ERROR if are_errors else None,
        evaluations=evaluations,
        checkpoints=checkpoints,
        curves=curves,
        suites=("cec2022",) if is_2022 else ("cec2014", "cec2017"),
    )
    return [sample]


def check_names(samples: list[Sample]) -> str | None:
    """What is wrong if the files' names have the size first, as those of some entries do."""
    pairs = [(s.algorithm, s.problem, s.dimensions) for s in samples if s.suites]
    sound = {who for who, name, _ in pairs if not (name.isdecimal() and int(name) in _SIZES)}
    if odd := [
        (name, n) for who, name, n in pairs if who not in sound and n not in (*_SIZES, None)
    ]:
        return (
            f"the names say function {odd[0][0]} in {odd[0][1]} dimensions, a size that CEC does "
            'not have. If the size comes first, write "..._{dimensions}_{function}.txt"; '
            "if not, state the `budget`"
        )
    return None


def _matrix(table: FileTable) -> tuple[list[str], Floats, list[str]] | None:
    """The rows' labels, the numbers with a column for each run, and some cells as written.

    None unless the table has CEC's shape, and its errors fall from checkpoint to checkpoint.
    """
    if len(table.rows) - 1 in (_ROWS_2017, _ROWS_2022) and _numbers_runs(table.rows[0].cells):
        table = replace(table, header=table.rows[0].cells, rows=table.rows[1:])
    labels = table.column(0)
    has_labels = not any(map(numbers.is_number, labels)) or _rises(table)
    first = int(has_labels)
    rows = [FileRow(line, cells[first:]) for line, cells in table.rows]
    if not {len(rows), table.width - first} & {_ROWS_2017, _ROWS_2022} or table.width == first:
        return None
    # In a file that is plainly meant as CEC's, a cell that is no number is a fault.
    is_plain = table.source.problem or (_has_usual_name(table.source) and not table.header)
    if not is_plain and not all(numbers.is_number(c) for r in rows for c in r.cells):
        return None
    matrix = np.array([[table.number(r, i) for i in range(first, table.width)] for r in table.rows])
    cells = np.array([row.cells for row in rows])
    for runs, errors, written in ("columns", matrix, cells), ("rows", matrix.T, cells.T):
        if table.source.keys.runs in (None, runs) and _falls(errors, table.source):
            if runs == "rows":
                table.source.remark("each run is a row")
            last = len(PERCENTS) - 1 if len(errors) == _ROWS_2017 else -2
            ends = [*written[0].tolist(), *written[last].tolist()]
            return labels if has_labels and runs == "columns" else [], errors, ends
    return None


def _numbers_runs(cells: list[str]) -> bool:
    """Whether they are 1, 2, 3, ..., perhaps after the heading of a column of labels."""
    counts = [str(number) for number in range(1, len(cells) + 1)]
    return len(cells) > 2 and (cells == counts or cells[1:] == counts[:-1])


def _rises(table: FileTable) -> bool:
    """Whether the first column counts up, as no run's errors do."""
    if len(table.rows) < 3 or not all(map(numbers.is_number, table.column(0))):
        return False
    return bool((np.diff([table.number(row, 0) for row in table.rows][:16]) > 0).all())


def _falls(matrix: Floats, source: Source) -> bool:
    if len(matrix) not in (_ROWS_2017, _ROWS_2022):
        return False
    steps = np.diff(matrix[:16], axis=0)
    # Constant columns show no direction: they may as well be 14 runs with one result.
    is_named = source.problem or _has_usual_name(source)
    shows = (steps < 0).any() or (is_named and matrix.shape[1] > 1)
    return bool(shows and (steps > 0).mean() < 0.05)


def _has_usual_name(source: Source) -> bool:
    return patterns.match(USUAL_NAME, source.path.stem, {}) is not None


def _named(source: Source) -> Source:
    if source.problem:
        return source
    parts = patterns.match(USUAL_NAME, source.path.stem, {})
    if parts is None:
        raise source.error(
            "the file has CEC's layout, but its name does not say of which problem. Give a "
            'pattern, such as results: "jSO_{function}_{dimensions}.txt"'
        )
    return source.named(parts)


def _checkpoints(source: Source, labels: list[str], is_2022: bool) -> tuple[int, ...]:
    """By the competition's rules, unless the study or the rows' labels state another budget."""
    size, budget = source.dimensions, source.budget(source.dimensions)
    if not size and (is_2022 or not budget):
        raise source.error(
            "CEC's checkpoints depend on the number of dimensions; put {dimensions} in the pattern"
        )
    if is_2022 and size:
        if not (budget := budget or competition.official_budget(size, is_2022)):
            raise source.error(f"CEC 2022 has no budget for {size} dimensions; state the `budget`")
        return tuple(competition.checkpoints(budget, size, is_2022))
    counts = [int(found[1]) for text in labels if (found := re.search(r"(?<![.\d])(\d+)$", text))]
    if len(counts) == len(PERCENTS) and counts[-1] > 100 and counts == sorted(set(counts)):
        return tuple(counts)
    budget = budget or competition.official_budget(size or 0, is_2022) or 0
    return tuple(competition.checkpoints(budget, size or 0, is_2022))


def _fits(used: Floats, curves: Floats, checkpoints: tuple[int, ...], rounding: Rounding) -> bool:
    """Whether row 17 can be the evaluations that each run used.

    No run can have ended before its error last changed, and a solved run ends once it is solved.
    """
    counts = np.array(checkpoints)
    settled = (curves == curves[:, -1:]).argmax(axis=1)
    earliest = np.append(0, counts)[settled]
    # With few decimals, an error reads as 0 well before the run is over.
    is_solved = (curves[:, -1] == 0) & (rounding.likely.half_step(SOLVED_ERROR) <= SOLVED_ERROR)
    latest = np.where(is_solved, counts[settled], counts[-1])
    return bool(((used * _LATE >= earliest) & (used <= latest * _LATE) & (used % 1 == 0)).all())

"""Group the result cells of an imported table into samples, and each sample's cells into runs.

A sample is the runs of one algorithm on one problem. A run is one cell, or several if the table
logs its progress (the best result so far). The counter is the column of evaluations or iterations
that orders such a log.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from swarmstudy.importing import headings
from swarmstudy.importing.progress import is_monotonic, look_like_progress, only_improves
from swarmstudy.importing.table import FileTable, UnclearError
from swarmstudy.importing.table_runs.layout import ColumnLayout
from swarmstudy.study.runs import Floats
from swarmstudy.tabular import numbers
from swarmstudy.tabular.file import FileRow
from swarmstudy.text import limits
from swarmstudy.text.spelling import parse_boolean
from swarmstudy.text.wording import comma_list, format_input

# Rows count as a progress log if the odds against their being in order by chance exceed this.
_MIN_ODDS_FOR_LOG = 1000
# If a run is on several rows that only improve and have more distinct results than this, the error
# message calls them its progress. Fewer results may come from different parameter settings.
_MAX_SETTINGS_IN_ORDER = 3


class SampleKey(NamedTuple):
    """The names and dimensions that identify a sample; "" or None where the table lacks one."""

    algorithm: str
    problem: str
    dimensions: int | None


class ResultCell(NamedTuple):
    """One result in the table, with its row and column index."""

    row: FileRow
    column: int
    result: float


RunCells = list[ResultCell]  # the cells of one run in order, ending with its final result


def cells_by_sample(table: FileTable, layout: ColumnLayout) -> dict[SampleKey, list[ResultCell]]:
    """Return the table's result cells for each sample.

    A cell with NaN or Inf is a run that found no finite value, and gets the result NaN. So does a
    blank cell in a row that is marked as infeasible. Other blank cells are skipped, with a caution
    for the user if there is a gap: a row without any result, or a blank before a later result of
    the same sample.
    """
    _check_run_limit(table, layout)
    roles = layout.roles
    cells: dict[SampleKey, list[ResultCell]] = defaultdict(list)
    blank_lines: dict[SampleKey, list[int]] = defaultdict(list)
    gap_lines: list[int] = []
    for row in table.rows:
        are_blank = [
            numbers.is_blank(row.cells[column.position]) for column in layout.result_columns
        ]
        blanks_are_runs = any(are_blank) and _is_marked_infeasible(table, roles, row)
        if all(are_blank) and not blanks_are_runs:
            gap_lines.append(row.line)
            continue
        algorithm, problem = (table.name_at(row, roles.get(r)) for r in ("algorithm", "problem"))
        dimensions = table.dimensions_at(row, roles.get("dimensions"))
        for column, is_blank in zip(layout.result_columns, are_blank, strict=True):
            key = SampleKey(
                column.algorithm or algorithm,
                column.problem or problem,
                column.dimensions or dimensions,
            )
            if is_blank and not blanks_are_runs:
                blank_lines[key].append(row.line)
                continue
            # This sample's earlier blanks are gaps. Trailing blanks just mean fewer runs.
            gap_lines += blank_lines.pop(key, ())
            result = math.nan if is_blank else table.number_at(row, column.position)
            cells[key].append(ResultCell(row, column.position, result))
    if gap_lines:
        what = (
            "empty cells among the runs"
            if len(layout.result_columns) > 1
            else "rows without a result"
        )
        lines = comma_list(str(line) for line in sorted(set(gap_lines)))
        table.source.add_caution(
            f"{what} are left out (line {lines}); write NaN for a run that failed"
        )
    return cells


def _check_run_limit(table: FileTable, layout: ColumnLayout) -> None:
    """Raise StudyError if the table has too many runs, before any cell is parsed.

    A table with a counter is not checked, since several of its results may belong to one run.
    """
    if (
        layout.counter_column is None
        and len(table.rows) * len(layout.result_columns) > limits.TRIALS
    ):
        cells = (
            row.cells[column.position] for row in table.rows for column in layout.result_columns
        )
        table.source.check_run_limit(sum(not numbers.is_blank(cell) for cell in cells))


def results_of(cells: list[ResultCell]) -> Floats:
    return np.array([cell.result for cell in cells])


def violation_in(table: FileTable, roles: Mapping[str, int], row: FileRow) -> float:
    """Return the constraint violation in a row, from the columns "violation" and "feasible".

    The violation is 0 for a feasible run, and inf for one that is infeasible by an unknown amount.
    If the two columns disagree, "feasible" decides. `roles` has the index of whichever of them
    exist. Raise StudyError if either cell cannot be read.
    """
    amount = 0.0
    if "violation" in roles and not numbers.is_blank(cell := row.cells[roles["violation"]]):
        amount = table.number_at(row, roles["violation"])
        if math.isnan(amount):  # `number_at` gives NaN for ±inf too
            amount = 0.0 if cell.lower().startswith("-inf") else math.inf
    if "feasible" not in roles:
        return max(amount, 0.0)
    cell = row.cells[roles["feasible"]]
    is_feasible = {"1": True, "0": False}.get(cell.removesuffix(".0"), parse_boolean(cell))
    if not isinstance(is_feasible, bool):
        place = f"in column {table.column_label(roles['feasible'])}"
        raise table.source.error(
            f"found {format_input(cell)} {place}; allowed: true, false, 1 or 0", row.line
        )
    return 0.0 if is_feasible else amount if amount > 0 else math.inf


def _is_marked_infeasible(table: FileTable, roles: Mapping[str, int], row: FileRow) -> bool:
    """Return whether the row marks its run as infeasible.

    Such a run counts even without a result, since programs often write none for it.
    """
    is_unmarked = "feasible" in roles and numbers.is_blank(row.cells[roles["feasible"]])
    return not is_unmarked and violation_in(table, roles, row) > 0


def group_into_runs(
    table: FileTable, layout: ColumnLayout, samples: dict[SampleKey, list[ResultCell]]
) -> dict[SampleKey, list[RunCells]]:
    """Return each sample's cells grouped into runs.

    Use the columns that identify runs, if there are any. Otherwise each cell is a run, unless the
    rows look like a progress log and the study file has no `runs` key to say that they are runs.
    """
    if layout.run_columns:
        return {key: _labelled_runs(table, layout, cells) for key, cells in samples.items()}
    if layout.counter_column is not None and not table.source.keys.runs:
        cells_by_column = {key: _group_by_run_labels(cells, []) for key, cells in samples.items()}
        if logged_runs := _PossibleLog(table, layout, layout.counter_column).runs(cells_by_column):
            return logged_runs
    return {key: [[cell] for cell in cells] for key, cells in samples.items()}


def _group_by_run_labels(cells: list[ResultCell], run_columns: list[int]) -> list[RunCells]:
    """Group the cells that are in the same column and have the same text in `run_columns`."""
    runs: dict[tuple[int | str, ...], RunCells] = defaultdict(list)
    for cell in cells:
        runs[(cell.column, *(cell.row.cells[index] for index in run_columns))].append(cell)
    return list(runs.values())


def _labelled_runs(
    table: FileTable, layout: ColumnLayout, cells: list[ResultCell]
) -> list[RunCells]:
    """Return the runs that the table's run columns identify, each sorted by the counter.

    Raise UnclearError if a run has several rows that cannot be its progress: the counter is missing
    or repeats a value, or the results both rise and fall.
    """
    runs, counter = _group_by_run_labels(cells, layout.run_columns), layout.counter_column
    for run in (run for run in runs if len(run) > 1):
        if counter is None or len({cell.row.cells[counter] for cell in run}) < len(run):
            raise _repeated_run_error(table, layout, run)
        run.sort(key=lambda cell: table.number_at(cell.row, counter))
        if not is_monotonic(results_of(run)):
            raise table.unclear_error(
                "the rows look like a run's progress, but column "
                f"{table.column_label(run[0].column)} both rises and falls, so it is not the best "
                "result so far",
                line=run[0].row.line,
            )
    return runs


def _repeated_run_error(table: FileTable, layout: ColumnLayout, run: RunCells) -> UnclearError:
    """Return the error for a run that appears on several rows.

    If the rows improve steadily, the error says that they look like progress. Otherwise, if the
    first two differ in a column that looks like a parameter setting, the error suggests filtering
    by that column or making it part of a name.
    """
    first, second = run[0].row, run[1].row
    message = f"this run is on {table.source.row_noun} {first.line} too"
    improves = only_improves(results_of(run), layout.may_rise(table))
    if improves and np.unique(results_of(run)).size > _MAX_SETTINGS_IN_ORDER:
        return table.unclear_error(f"{message}; its rows look like its progress", line=second.line)
    result_columns = {column.position for column in layout.result_columns}
    for index, (heading, first_cell, second_cell) in enumerate(
        zip(table.header, first.cells, second.cells, strict=False)
    ):
        # A parameter setting takes few distinct values, compared with the number of rows.
        is_a_setting = len(set(table.column(index))) <= max(len(run), math.isqrt(len(table.rows)))
        if (
            heading
            and first_cell != second_cell
            and is_a_setting
            and not (index in result_columns or headings.role_of(heading))
        ):
            message += f"; choose among them with, for example, `only: {{{heading}: {first_cell}}}`"
            suggestions = [
                {"only": {heading: first_cell}},
                *table.source.keys.suggest_label_columns([heading]),
            ]
            return table.unclear_error(message, *suggestions, line=second.line)
    return table.unclear_error(message, line=second.line)


class _PossibleLog:
    """A table with a counter but no run column, whose rows may be the progress of some runs."""

    def __init__(self, table: FileTable, layout: ColumnLayout, counter: int) -> None:
        self.table, self.layout, self.counter = table, layout, counter

    def runs(
        self, samples: dict[SampleKey, list[list[ResultCell]]]
    ) -> dict[SampleKey, list[RunCells]] | None:
        """Return each sample's runs if the rows are progress, or None if each row is a run.

        `samples` has, for each sample, a list of cells for each of its result columns. If the
        counter rises but the results do not fit a log, add a caution or raise UnclearError (see
        `_check_rising_counter`).
        """
        columns = [column for group in samples.values() for column in group]
        if any(np.isnan(self._counts(column)).any() for column in columns):
            return None
        for split in self._split_consecutive, self._split_interleaved:
            runs = {
                key: [run for cells in group for run in split(cells)]
                for key, group in samples.items()
            }
            if self._are_progress([run for group in runs.values() for run in group]):
                return runs
        self._check_rising_counter(columns)
        return None

    def _counts(self, cells: list[ResultCell]) -> Floats:
        """Return the counter's value in the row of each cell, or NaN where it is blank."""
        return self.table.costs((cell.row for cell in cells), self.counter)

    def _split_consecutive(self, cells: list[ResultCell]) -> list[RunCells]:
        """Split the cells into runs wherever the counter restarts, as in 1, 2, 3, 1, 2, 3."""
        starts = np.flatnonzero(np.diff(self._counts(cells)) <= 0) + 1
        return [cells[start:end] for start, end in pairwise([0, *starts, len(cells)])]

    def _split_interleaved(self, cells: list[ResultCell]) -> list[RunCells]:
        """Split the cells into runs whose rows are interleaved, as in the counts 1, 1, 2, 2, 3, 3.

        The k-th cell with each count goes to the k-th run. Unless all counts occur equally often,
        and more than once, each cell becomes its own run.
        """
        counts, occurrences = self._counts(cells), Counter[float]()
        runs: dict[int, RunCells] = defaultdict(list)
        for index in counts.argsort(kind="stable"):
            occurrences[counts[index]] += 1
            runs[occurrences[counts[index]]].append(cells[index])
        # Any rows can be sorted like this, so accept only runs that all have the same counts.
        have_same_counts = len(runs) > 1 and len(set(occurrences.values())) == 1
        return list(runs.values()) if have_same_counts else [[cell] for cell in cells]

    def _are_progress(self, runs: list[RunCells]) -> bool:
        """Return whether no run worsens, some run improves, and this is unlikely to be chance."""
        results, may_rise = list(map(results_of, runs)), self.layout.may_rise(self.table)
        if not all(only_improves(values, may_rise) for values in results if values.size > 1):
            return False
        if not any(values.size > 1 and np.unique(values).size > 1 for values in results):
            return False
        # Runs that all have the same counts are a log, however short they are.
        if len(runs) > 1 and len({tuple(self._counts(run)) for run in runs}) == 1:
            return True
        # The odds against n values being in order are about n!. They are squared (the logarithm is
        # doubled), since both the counts and the results are in order.
        log_permutations = sum(math.lgamma(len(run) + 1) for run in runs)
        return min(map(len, runs)) > 1 and 2 * log_permutations > math.log(_MIN_ODDS_FOR_LOG)

    def _check_rising_counter(self, columns: list[list[ResultCell]]) -> None:
        """Add a caution if the counter rises as in a log, although the rows are taken as runs.

        If the results rise too, and are not errors (distances from the optimum), the table may log
        a maximisation. Then raise UnclearError instead, and suggest `maximize: true`.
        """
        # `look_like_progress` and `only_improves` test for falling values, hence the negations.
        if not look_like_progress([-self._counts(column) for column in columns]):
            return
        negated = [-results_of(column) for column in columns]
        results_rise = all(
            np.unique(values).size > 2 and only_improves(values, False) for values in negated
        )
        if results_rise and self.layout.holds != "errors":
            reason = "the rows look like a run's progress, but their results rise"
            raise self.table.unclear_error(reason, {"maximize": True})
        self.table.source.add_caution(
            f"the rows are taken as runs, though column {self.table.column_label(self.counter)} "
            "counts up as in a log; if they are runs, add `runs: rows`"
        )

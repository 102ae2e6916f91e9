"""Gather a table's results into runs. A run has several only if they are its progress."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from swarmstudy.importing import headings
from swarmstudy.importing.progress import is_best_so_far, look_like_progress, only_improves
from swarmstudy.importing.table import FileTable, UnclearError
from swarmstudy.importing.table_runs.layout import Layout
from swarmstudy.study.runs import Floats
from swarmstudy.tabular import numbers
from swarmstudy.tabular.file import FileRow
from swarmstudy.text import limits
from swarmstudy.text.spelling import as_truth
from swarmstudy.text.wording import comma_list, shown

_ODDS_OF_A_LOG = 1000  # against both counts and results being in order by chance
_MOST_SETTINGS_IN_ORDER = 3  # more rows of one run that only improve are hardly other settings


class SampleKey(NamedTuple):
    algorithm: str
    problem: str
    dimensions: int | None


class ResultCell(NamedTuple):
    row: FileRow
    column: int
    result: float


Run = list[ResultCell]  # its progress, which ends with its final result


def cells_by_sample(table: FileTable, layout: Layout) -> dict[SampleKey, list[ResultCell]]:
    """NaN or Inf is a run that met no finite value. A blank is no run, unless it is infeasible."""
    _check_limit(table, layout)
    roles = layout.roles
    found: dict[SampleKey, list[ResultCell]] = defaultdict(list)
    blank: dict[SampleKey, list[int]] = defaultdict(list)
    gaps: list[int] = []
    for row in table.rows:
        are_blank = [numbers.is_blank(row.cells[column.position]) for column in layout.results]
        stays = any(are_blank) and says_infeasible(table, roles, row)
        if all(are_blank) and not stays:
            gaps.append(row.line)
            continue
        algorithm, problem = (table.name(row, roles.get(r)) for r in ("algorithm", "problem"))
        size = table.size(row, roles.get("dimensions"))
        for column, is_blank in zip(layout.results, are_blank, strict=True):
            key = SampleKey(
                column.algorithm or algorithm, column.problem or problem, column.dimensions or size
            )
            if is_blank and not stays:
                blank[key].append(row.line)
                continue
            # Blanks at the end only say that this one has fewer runs. Others are gaps.
            gaps += blank.pop(key, ())
            result = math.nan if is_blank else table.number(row, column.position)
            found[key].append(ResultCell(row, column.position, result))
    if gaps:
        what = "empty cells among the runs" if len(layout.results) > 1 else "rows without a result"
        lines = comma_list(str(line) for line in sorted(set(gaps)))
        table.source.doubt(f"{what} are left out (line {lines}); write NaN for a run that failed")
    return found


def _check_limit(table: FileTable, layout: Layout) -> None:
    """Without a clock, each result is a run, and they can be counted before any is read."""
    if layout.clock is None and len(table.rows) * len(layout.results) > limits.TRIALS:
        cells = (row.cells[column.position] for row in table.rows for column in layout.results)
        table.source.check_limit(sum(not numbers.is_blank(cell) for cell in cells))


def results_of(cells: list[ResultCell]) -> Floats:
    return np.array([cell.result for cell in cells])


def violation_in(table: FileTable, roles: Mapping[str, int], row: FileRow) -> float:
    """0 for a feasible run, and infinite for one that is infeasible by an unknown amount."""
    amount = 0.0
    if "violation" in roles and not numbers.is_blank(cell := row.cells[roles["violation"]]):
        amount = table.number(row, roles["violation"])
        if math.isnan(amount):
            amount = 0.0 if cell.lower().startswith("-inf") else math.inf
    if "feasible" not in roles:
        return max(amount, 0.0)
    cell = row.cells[roles["feasible"]]
    truth = {"1": True, "0": False}.get(cell.removesuffix(".0"), as_truth(cell))
    if not isinstance(truth, bool):
        place = f"in column {table.shown(roles['feasible'])}"
        raise table.source.error(
            f"found {shown(cell)} {place}; allowed: true, false, 1 or 0", row.line
        )
    return 0.0 if truth else amount if amount > 0 else math.inf


def says_infeasible(table: FileTable, roles: Mapping[str, int], row: FileRow) -> bool:
    """Such a run counts even if its result is blank, as programs often leave it."""
    is_silent = "feasible" in roles and numbers.is_blank(row.cells[roles["feasible"]])
    return not is_silent and violation_in(table, roles, row) > 0


def grouped_into_runs(
    table: FileTable, layout: Layout, samples: dict[SampleKey, list[ResultCell]]
) -> dict[SampleKey, list[Run]]:
    if layout.run:
        return {key: _numbered(table, layout, cells) for key, cells in samples.items()}
    if layout.clock is not None and not table.source.keys.runs:
        columns = {key: _by_labels(cells, []) for key, cells in samples.items()}
        if logged := _Log(table, layout, layout.clock).runs(columns):
            return logged
    return {key: [[cell] for cell in cells] for key, cells in samples.items()}


def _by_labels(cells: list[ResultCell], run_columns: list[int]) -> list[Run]:
    runs: dict[tuple[int | str, ...], Run] = defaultdict(list)
    for cell in cells:
        runs[(cell.column, *(cell.row.cells[index] for index in run_columns))].append(cell)
    return list(runs.values())


def _numbered(table: FileTable, layout: Layout, cells: list[ResultCell]) -> list[Run]:
    runs, clock = _by_labels(cells, layout.run), layout.clock
    for run in (run for run in runs if len(run) > 1):
        if clock is None or len({cell.row.cells[clock] for cell in run}) < len(run):
            raise _repeated(table, layout, run)
        run.sort(key=lambda cell: table.number(cell.row, clock))
        if not is_best_so_far(results_of(run)):
            raise table.unclear(
                f"the rows look like a run's progress, but column {table.shown(run[0].column)} "
                "both rises and falls, so it is not the best result so far",
                line=run[0].row.line,
            )
    return runs


def _repeated(table: FileTable, layout: Layout, run: Run) -> UnclearError:
    first, second = run[0].row, run[1].row
    message = f"this run is on {table.source.row_noun} {first.line} too"
    improves = only_improves(results_of(run), layout.may_rise(table))
    if improves and np.unique(results_of(run)).size > _MOST_SETTINGS_IN_ORDER:
        return table.unclear(f"{message}; its rows look like its progress", line=second.line)
    results = {column.position for column in layout.results}
    for index, (name, a, b) in enumerate(
        zip(table.header, first.cells, second.cells, strict=False)
    ):
        is_a_setting = len(set(table.column(index))) <= max(len(run), math.isqrt(len(table.rows)))
        if name and a != b and is_a_setting and not (index in results or headings.role_of(name)):
            message += f"; choose among them with such as `only: {{{name}: {a}}}`"
            choices = [{"only": {name: a}}, *table.source.keys.with_labels([name])]
            return table.unclear(message, *choices, line=second.line)
    return table.unclear(message, line=second.line)


class _Log:
    """Rows that name no run. They are progress if the results improve as the clock goes on."""

    def __init__(self, table: FileTable, layout: Layout, clock: int) -> None:
        self.table, self.layout, self.clock = table, layout, clock

    def runs(
        self, samples: dict[SampleKey, list[list[ResultCell]]]
    ) -> dict[SampleKey, list[Run]] | None:
        """Each sample has the cells of one column or more. None if each row is a run."""
        columns = [column for each in samples.values() for column in each]
        if any(np.isnan(self._counts(column)).any() for column in columns):
            return None
        for split in self._one_after_another, self._side_by_side:
            runs = {key: [run for c in each for run in split(c)] for key, each in samples.items()}
            if self._are_progress([run for each in runs.values() for run in each]):
                return runs
        self._check_order(columns)
        return None

    def _counts(self, cells: list[ResultCell]) -> Floats:
        return self.table.costs((cell.row for cell in cells), self.clock)

    def _one_after_another(self, cells: list[ResultCell]) -> list[Run]:
        """The next run begins where the count begins again."""
        starts = np.flatnonzero(np.diff(self._counts(cells)) <= 0) + 1
        return [cells[start:end] for start, end in pairwise([0, *starts, len(cells)])]

    def _side_by_side(self, cells: list[ResultCell]) -> list[Run]:
        """All runs at one count, and then all at the next."""
        counts, times = self._counts(cells), Counter[float]()
        runs: dict[int, Run] = defaultdict(list)
        for at in counts.argsort(kind="stable"):
            times[counts[at]] += 1
            runs[times[counts[at]]].append(cells[at])
        # Sorting puts any rows in order, so only runs with the same counts say anything.
        is_even = len(runs) > 1 and len(set(times.values())) == 1
        return list(runs.values()) if is_even else [[cell] for cell in cells]

    def _are_progress(self, runs: list[Run]) -> bool:
        results, may_rise = list(map(results_of, runs)), self.layout.may_rise(self.table)
        if not all(only_improves(each, may_rise) for each in results if each.size > 1):
            return False
        if not any(each.size > 1 and np.unique(each).size > 1 for each in results):
            return False
        # A few rows can improve by chance, but runs do not share their counts by chance.
        if len(runs) > 1 and len({tuple(self._counts(run)) for run in runs}) == 1:
            return True
        log_of_orders = sum(math.lgamma(len(run) + 1) for run in runs)
        return min(map(len, runs)) > 1 and 2 * log_of_orders > math.log(_ODDS_OF_A_LOG)

    def _check_order(self, columns: list[list[ResultCell]]) -> None:
        if not look_like_progress([-self._counts(column) for column in columns]):
            return
        negated = [-results_of(column) for column in columns]
        rise = all(np.unique(each).size > 2 and only_improves(each, False) for each in negated)
        if rise and self.layout.holds != "errors":
            reason = "the rows look like a run's progress, but their results rise"
            raise self.table.unclear(reason, {"maximize": True})
        self.table.source.doubt(
            f"the rows are taken as runs, though column {self.table.shown(self.clock)} counts up "
            "as in a log; if they are runs, add `runs: rows`"
        )

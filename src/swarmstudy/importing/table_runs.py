"""Read the runs in a table, once its layout is settled."""

import math
from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from swarmstudy.importing import headings
from swarmstudy.importing.curves import by_iteration
from swarmstudy.importing.feasibility import says_infeasible, violation_in
from swarmstudy.importing.layout import COSTS, FEASIBILITY, Layout
from swarmstudy.importing.progress import IN_ORDER, is_best_so_far, look_like_progress
from swarmstudy.importing.sample import Sample
from swarmstudy.importing.table import FileTable
from swarmstudy.study.runs import Floats
from swarmstudy.tabular import numbers
from swarmstudy.tabular.file import FileRow
from swarmstudy.tabular.rounding import NO_ROUNDING, rounding_of
from swarmstudy.text import limits
from swarmstudy.text.wording import comma_list


class _Key(NamedTuple):
    algorithm: str
    problem: str
    dimensions: int | None


class _Cell(NamedTuple):
    """One result, and where it stands."""

    row: FileRow
    column: int
    result: float


_Run = list[_Cell]  # its progress, which ends with its final result


def read_runs(table: FileTable, layout: Layout) -> list[Sample]:
    # Without a clock, each result is a run, and they can be counted before any is read.
    cells = (row.cells[column.position] for row in table.rows for column in layout.results)
    is_large = len(table.rows) * len(layout.results) > limits.TRIALS
    if is_large and {"evaluations", "iterations"}.isdisjoint(layout.roles):
        table.source.check_limit(sum(not numbers.is_blank(cell) for cell in cells))
    return _Reader(table, layout).samples()


class _Reader:
    def __init__(self, table: FileTable, layout: Layout) -> None:
        self.table, self.source, self.layout, self.at = table, table.source, layout, layout.roles
        self.clock = self.at.get("evaluations", self.at.get("iterations"))

    def samples(self) -> list[Sample]:
        groups = self._groups()
        is_log = self._is_log(groups.values())
        runs = {key: self._runs(cells, is_log) for key, cells in groups.items()}
        self._check_are_runs(runs.values())
        written: dict[str, list[_Cell]] = defaultdict(list)
        for key, cells in groups.items():
            written[key.algorithm] += cells
        roundings = {name: self._roundings(cells) for name, cells in written.items()}
        return [
            self._sample(each, **key._asdict(), **roundings[key.algorithm])
            for key, each in runs.items()
        ]

    def _groups(self) -> dict[_Key, list[_Cell]]:
        table, at = self.table, self.at
        groups: dict[_Key, list[_Cell]] = defaultdict(list)
        blank: dict[_Key, list[int]] = defaultdict(list)
        gaps: list[int] = []
        for row in table.rows:
            texts = [row.cells[column.position] for column in self.layout.results]
            stays = any(map(numbers.is_blank, texts)) and says_infeasible(table, at, row)
            if all(map(numbers.is_blank, texts)) and not stays:
                gaps.append(row.line)
                continue
            algorithm, problem = (table.name(row, at.get(r)) for r in ("algorithm", "problem"))
            size = table.size(row, at.get("dimensions"))
            for column, text in zip(self.layout.results, texts, strict=True):
                key = _Key(
                    column.algorithm or algorithm,
                    column.problem or problem,
                    column.dimensions or size,
                )
                if numbers.is_blank(text) and not stays:
                    blank[key].append(row.line)
                    continue
                # Blanks at the end only say that this one has fewer runs. Others are gaps.
                gaps += blank.pop(key, ())
                result = math.nan if numbers.is_blank(text) else table.number(row, column.position)
                groups[key].append(_Cell(row, column.position, result))
        if gaps:
            what = "empty cells among the runs" if len(texts) > 1 else "rows without a result"
            lines = comma_list(str(line) for line in sorted(set(gaps)))
            self.source.doubt(
                f"{what} are left out (line {lines}); write NaN for a run that failed"
            )
        return groups

    def _is_log(self, groups: Iterable[list[_Cell]]) -> bool:
        """Whether rows that name no run count up in evaluations or iterations, as progress does."""
        if self.clock is None or self.layout.run or self.source.keys.runs:
            return False
        columns = [each for cells in groups for each in self._by_run(cells)]
        return look_like_progress([-self._numbers(each, self.clock) for each in columns])

    def _by_run(self, cells: list[_Cell]) -> list[_Run]:
        runs: dict[tuple[Any, ...], _Run] = defaultdict(list)
        for cell in cells:
            runs[(cell.column, *(cell.row.cells[index] for index in self.layout.run))].append(cell)
        return list(runs.values())

    def _runs(self, cells: list[_Cell], is_log: bool) -> list[_Run]:
        """A run has several rows only if they are its progress, by evaluations or iterations."""
        if is_log:
            runs = [
                run for column in self._by_run(cells) for run in self._one_after_another(column)
            ]
        elif self.layout.run:
            runs = self._by_run(cells)
        else:
            return [[cell] for cell in cells]
        for run in (run for run in runs if len(run) > 1):
            if (clock := self.clock) is None or len({c.row.cells[clock] for c in run}) < len(run):
                raise self._repeated(run[0].row, run[1].row)
            run.sort(key=lambda cell: self.table.number(cell.row, clock))
            if not is_best_so_far(np.array([cell.result for cell in run])):
                raise self.table.unclear(
                    "the rows look like a run's progress, but column "
                    f"{self.table.shown(run[0].column)} both rises and falls, so it is not the "
                    "best result so far",
                    line=run[0].row.line,
                )
        return runs

    def _one_after_another(self, cells: list[_Cell]) -> list[_Run]:
        """The next run begins where the count begins again."""
        assert self.clock is not None
        starts = np.flatnonzero(np.diff(self._numbers(cells, self.clock)) <= 0) + 1
        return [cells[start:end] for start, end in pairwise([0, *starts, len(cells)])]

    def _repeated(self, first: FileRow, second: FileRow) -> Exception:
        results = {column.position for column in self.layout.results}
        cells = enumerate(zip(self.table.header, first.cells, second.cells, strict=False))
        choices = [
            (name, a)
            for index, (name, a, b) in cells
            if name and a != b and index not in results and not headings.role_of(name)
        ]
        message = f"this run is on line {first.line} too"
        if not choices:
            return self.table.unclear(message, line=second.line)
        name, first_value = choices[0]
        message += f"; choose among them with such as `only: {{{name}: {first_value}}}`"
        return self.table.unclear(message, {"only": {name: first_value}}, line=second.line)

    def _check_are_runs(self, samples: Iterable[list[_Run]]) -> None:
        finals = [np.array([run[-1].result for run in runs]) for runs in samples]
        may_rise = self.source.may_maximise and self.layout.holds != "errors"
        if not look_like_progress(finals, may_rise):
            return
        if not (self.layout.run or self.layout.says_runs or self.source.keys.runs):
            raise self.table.unclear(
                "each result is better than the one before, so these look like a run's progress, "
                "and not like independent runs"
            )
        self.source.doubt(IN_ORDER)

    def _roundings(self, cells: list[_Cell]) -> dict[str, Any]:
        mark, index = self.table.mark, self.at.get("violation")
        violations = () if index is None else (cell.row.cells[index] for cell in cells)
        return {
            "rounding": rounding_of((cell.row.cells[cell.column] for cell in cells), mark),
            "violation_rounding": NO_ROUNDING if index is None else rounding_of(violations, mark),
        }

    def _sample(self, runs: list[_Run], **facts: Any) -> Sample:
        last, at = [run[-1] for run in runs], self.at
        if seeds := self.table.run_numbers([cell.row for cell in last], self.layout.run):
            facts["seeds"] = seeds
        facts |= {cost: self._numbers(last, at[cost]) for cost in COSTS if cost in at}
        if any(role in at for role in FEASIBILITY):
            facts["violation"] = np.array([violation_in(self.table, at, c.row) for c in last])
        if any(len(run) > 1 for run in runs):
            facts |= self._progress(runs, facts["dimensions"])
        return self.source.sample([c.result for c in last], holds=self.layout.holds, **facts)

    def _progress(self, runs: list[_Run], dimensions: int | None) -> dict[str, Any]:
        assert self.clock is not None
        counts = {tuple(self._numbers(run, self.clock).tolist()) for run in runs}
        shared, by_evaluations = counts.pop(), "evaluations" in self.at
        if counts or not all(count >= (1 if by_evaluations else 0) for count in shared):
            self.source.remark("only each run's last row is used, since the runs share no counts")
            return {}
        curves = np.array([[cell.result for cell in run] for run in runs])
        if by_evaluations:
            return {"checkpoints": tuple(map(int, shared)), "curves": curves}
        return by_iteration(self.source, curves, tuple(map(int, shared)), dimensions)

    def _numbers(self, cells: list[_Cell], index: int) -> Floats:
        """Of a column of costs."""
        found = []
        for row, _, _ in cells:
            text = row.cells[index]
            found.append(np.nan if numbers.is_blank(text) else self.table.number(row, index))
            if found[-1] < 0 or found[-1] > limits.BUDGET:
                message = f"found {text} under {self.table.shown(index)}"
                raise self.source.error(f"{message}; allowed: 0 to {limits.BUDGET:.0e}", row.line)
        return np.array(found)

"""Read the runs in a table, once its layout is settled."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from swarmstudy.importing import headings
from swarmstudy.importing.curves import by_iteration
from swarmstudy.importing.feasibility import says_infeasible, violation_in
from swarmstudy.importing.layout import COSTS, FEASIBILITY, Layout
from swarmstudy.importing.progress import (
    IN_ORDER,
    is_best_so_far,
    look_like_progress,
    only_improves,
)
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


_ODDS_OF_A_LOG = 1000  # against both counts and results being in order by chance
_MOST_RUNS_SORTED = 19  # that pass without a doubt: people do sort them from best to worst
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
        self.may_rise = self.source.may_maximise and layout.holds != "errors"

    def samples(self) -> list[Sample]:
        groups = self._groups()
        runs = self._as_logs(groups) or {key: self._runs(cells) for key, cells in groups.items()}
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

    def _as_logs(self, groups: dict[_Key, list[_Cell]]) -> dict[_Key, list[_Run]] | None:
        """Rows that name no run are runs' progress if the results improve as the clock goes on."""
        if self.clock is None or self.layout.run or self.source.keys.runs:
            return None
        columns = {key: self._by_run(cells) for key, cells in groups.items()}
        for split in self._one_after_another, self._side_by_side:
            runs = {
                key: [run for column in each for run in split(column)]
                for key, each in columns.items()
            }
            if self._are_progress([run for each in runs.values() for run in each]):
                return runs
        clocks = [self._numbers(column, self.clock) for each in columns.values() for column in each]
        times = [set(np.unique(clock, return_counts=True)[1].tolist()) for clock in clocks]
        if all(
            len(each) == 1 and 1 < min(each) < len(clock)
            for each, clock in zip(times, clocks, strict=True)
        ):
            last = max(
                groups[next(iter(groups))],
                key=lambda cell: self._numbers([cell], self.clock or 0)[0],
            )
            choice = {"only": {self.table.heading(self.clock): last.row.cells[self.clock]}}
            reason = f"the same few counts recur in column {self.table.shown(self.clock)}"
            raise self.table.unclear(
                f"{reason}, so the rows do not seem to be runs of one budget", choice
            )
        if look_like_progress([-clock for clock in clocks]):
            rising = [-np.array([cell.result for cell in cells]) for cells in groups.values()]
            if self.layout.holds != "errors" and all(
                np.unique(each).size > 2 and only_improves(each, False) for each in rising
            ):
                reason = "the rows look like a run's progress, but their results rise"
                raise self.table.unclear(reason, {"maximize": True})
            self.source.doubt(
                f"the rows are taken as runs, though column {self.table.shown(self.clock)} counts "
                "up as in a log; if they are runs, add `runs: rows`"
            )
        return None

    def _are_progress(self, runs: list[_Run]) -> bool:
        assert self.clock is not None
        results = [np.array([cell.result for cell in run]) for run in runs]
        clocks = [self._numbers(run, self.clock) for run in runs]
        has_steps = any(np.unique(each).size > 1 for each in results)
        if not (has_steps and all(only_improves(each, self.may_rise) for each in results)):
            return False
        # A few rows can improve by chance, but runs do not share their counts by chance.
        share_counts = len(runs) > 1 and len({tuple(clock) for clock in clocks}) == 1
        lengths = [math.lgamma(len(run) + 1) for run in runs]
        return share_counts or (
            min(map(len, runs)) > 1 and 2 * sum(lengths) > math.log(_ODDS_OF_A_LOG)
        )

    def _side_by_side(self, cells: list[_Cell]) -> list[_Run]:
        """All runs at one count, and then all at the next."""
        assert self.clock is not None
        counts, times = self._numbers(cells, self.clock), Counter[float]()
        runs: dict[int, _Run] = defaultdict(list)
        for at in counts.argsort(kind="stable"):
            times[counts[at]] += 1
            runs[times[counts[at]]].append(cells[at])
        # Sorting puts any rows in order, so only runs with the same counts say anything.
        is_even = len(runs) > 1 and len(set(times.values())) == 1
        return list(runs.values()) if is_even else [[cell] for cell in cells]

    def _by_run(self, cells: list[_Cell]) -> list[_Run]:
        runs: dict[tuple[Any, ...], _Run] = defaultdict(list)
        for cell in cells:
            runs[(cell.column, *(cell.row.cells[index] for index in self.layout.run))].append(cell)
        return list(runs.values())

    def _runs(self, cells: list[_Cell]) -> list[_Run]:
        """A run has several rows only if they are its progress, by evaluations or iterations."""
        if not self.layout.run:
            return [[cell] for cell in cells]
        runs = self._by_run(cells)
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
        is_said = self.layout.run or self.layout.says_runs or self.source.keys.runs
        if not look_like_progress(finals, self.may_rise):
            long = [-each for each in finals if each.size > _MOST_RUNS_SORTED]
            if not is_said and self.layout.holds != "errors" and look_like_progress(long):
                self.source.doubt(
                    "the results rise in order. If they are sorted runs, add `runs`; if they are "
                    "progress, add `maximize: true`"
                )
            return
        if not is_said:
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

"""A table with a row for each run, and columns such as algorithm, problem, run and error."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np

from swarmstudy.importing import headings
from swarmstudy.importing.sample import Holds, Sample
from swarmstudy.importing.table import FileTable
from swarmstudy.study.runs import Floats
from swarmstudy.tabular import numbers
from swarmstudy.tabular.file import FileRow
from swarmstudy.tabular.rounding import rounding_of
from swarmstudy.text import limits
from swarmstudy.text.spelling import as_truth
from swarmstudy.text.wording import comma_list, shown

NAME = "a long table"
OUR_COLUMNS = ("algorithm", "problem", "seed", "best_value", "error", "success")

_COSTS = ("evaluations", "iterations", "seconds")
_OTHER_ROLES = ("algorithm", "dimensions", "metric", *_COSTS, "violation", "feasible")


def read(table: FileTable) -> list[Sample] | None:
    table = _with_our_failures(table)
    result = _result_column(table)
    if result is None:
        return None
    return _Reader(table, *result).samples()


def problem_column(table: FileTable) -> int | None:
    """Of a function's number and its name, the first."""
    return next(iter(table.columns_for("problem") or table.columns_for("instance")), None)


def _with_our_failures(table: FileTable) -> FileTable:
    """In our own trials.csv, a run with neither value nor error is one that met no finite value."""
    if tuple(table.header[: len(OUR_COLUMNS)]) != OUR_COLUMNS:
        return table
    rows = [
        row
        if any(row.cells[3:5])
        else FileRow(row.line, [*row.cells[:3], "NaN", "NaN", *row.cells[5:]])
        for row in table.rows
    ]
    return replace(table, rows=rows)


def _result_column(table: FileTable) -> tuple[int, Holds | None] | None:
    if any(map(headings.names_a_run, table.header)):
        return None
    found = {role: table.columns_for(role) for role in headings.RESULT_ROLES}
    # "Best" beside "Mean" sums runs up, and is no run itself.
    if any(headings.bare(heading) in ("mean", "median", "std") for heading in table.header):
        return None
    order = list(headings.RESULT_ROLES)
    lacks_errors = any(any(map(numbers.is_blank, table.column(i))) for i in found["errors"])
    if table.source.keys.holds == "values" or lacks_errors:
        order.append(order.pop(0))
    for role in order:
        columns = [i for i in found[role] if any(map(numbers.is_number, table.column(i)))]
        if len(columns) > 1:
            table.column_for(role)  # refuses them
        if columns:
            holds: dict[str, Holds] = {"errors": "errors", "values": "values"}
            return columns[0], holds.get(role)
    return None


class _Reader:
    def __init__(self, table: FileTable, result: int, holds: Holds | None) -> None:
        self.table, self.source, self.result, self.holds = table, table.source, result, holds
        self.at = {role: table.column_for(role) for role in _OTHER_ROLES}
        self.problem = problem_column(table)
        instances = [index for index in table.columns_for("instance") if index != self.problem]
        self.run = table.columns_for("run") + instances

    def samples(self) -> list[Sample]:
        table = self.table
        table.check_one_metric()
        used = {self.result, self.problem, *self.run, *self.at.values()}
        self.source.remark(f"the results are those under {shown(table.header[self.result])}")
        if unused := [
            text for index, text in enumerate(table.header) if text and index not in used
        ]:
            self.source.remark(f"these columns are not used: {comma_list(unused)}")
        groups: dict[tuple[str, str, int | None], list[FileRow]] = defaultdict(list)
        written: dict[str, list[str]] = defaultdict(list)
        blank = []
        for row in table.rows:
            if numbers.is_blank(row.cells[self.result]):
                blank.append(str(row.line))
                continue
            table.number(row, self.result)
            algorithm, problem = (table.name(row, i) for i in (self.at["algorithm"], self.problem))
            groups[algorithm, problem, table.size(row, self.at["dimensions"])].append(row)
            written[algorithm].append(row.cells[self.result])
        if blank:
            self.source.doubt(f"rows without a result are left out (line {comma_list(blank)})")
        rounding = {name: rounding_of(cells, table.mark) for name, cells in written.items()}
        return [
            self._sample(
                rows, algorithm=name, problem=problem, dimensions=size, rounding=rounding[name]
            )
            for (name, problem, size), rows in groups.items()
        ]

    def _sample(self, rows: list[FileRow], **facts: Any) -> Sample:
        runs = self._runs(rows)
        last = [run[-1] for run in runs]
        ids = [row.cells[self.run[-1]] for row in last] if self.run else []
        if ids and all(n.isdecimal() and len(n) < 19 for n in ids) and len({*ids}) == len(ids):
            facts["seeds"] = tuple(map(int, ids))
        facts |= {cost: self._numbers(last, self.at[cost]) for cost in _COSTS}
        if any(len(run) > 1 for run in runs):
            facts |= self._progress(runs)
        results = [self.table.number(row, self.result) for row in last]
        return self.source.sample(
            results, holds=self.holds, violation=self._violation(last), **facts
        )

    def _runs(self, rows: list[FileRow]) -> list[list[FileRow]]:
        """A run has several rows only if they are its progress, by evaluations or iterations."""
        runs: dict[tuple[Any, ...], list[FileRow]] = defaultdict(list)
        for row in rows:
            runs[tuple(row.cells[index] for index in self.run) or (row.line,)].append(row)
        clock = self.at["iterations"] if self.at["evaluations"] is None else self.at["evaluations"]
        for run in (run for run in runs.values() if len(run) > 1):
            if clock is None or len({row.cells[clock] for row in run}) < len(run):
                raise self._repeated(*run[:2])
            run.sort(key=lambda row: self.table.number(row, clock))
            steps = np.diff([self.table.number(row, self.result) for row in run])
            if (steps > 0).any() and (steps < 0).any():
                raise self._repeated(*run[:2])
        return list(runs.values())

    def _repeated(self, first: FileRow, second: FileRow) -> Exception:
        cells = zip(self.table.header, first.cells, second.cells, strict=True)
        differing = [(name, a) for name, a, b in cells if a != b and not headings.role_of(name)]
        advice = "give each run one row, or rows with its best result so far, by evaluations"
        if differing:
            advice = "choose among them with such as `only: {{{}: {}}}`".format(*differing[0])
        return self.source.error(f"this run is on line {first.line} too; {advice}", second.line)

    def _progress(self, runs: list[list[FileRow]]) -> dict[str, Any]:
        columns = [self._numbers(run, self.at["evaluations"]) for run in runs]
        counts = {() if column is None else tuple(column.tolist()) for column in columns}
        shared = counts.pop()
        if counts or not shared or not all(count >= 1 for count in shared):
            self.source.remark(
                "only each run's last row is used, since the runs share no counts of evaluations"
            )
            return {}
        curves = np.array([self._numbers(run, self.result) for run in runs])
        return {"checkpoints": tuple(map(int, shared)), "curves": curves}

    def _numbers(self, rows: list[FileRow], index: int | None) -> Floats | None:
        if index is None:
            return None
        found = []
        for row in rows:
            cell = row.cells[index]
            found.append(np.nan if numbers.is_blank(cell) else self.table.number(row, index))
            is_cost = index not in (self.result, self.at["violation"])
            if is_cost and (found[-1] < 0 or found[-1] > limits.BUDGET):
                message = f"found {cell} under {shown(self.table.header[index])}"
                raise self.source.error(f"{message}; allowed: 0 to {limits.BUDGET:.0e}", row.line)
        return np.array(found)

    def _violation(self, rows: list[FileRow]) -> Floats | None:
        """Infinite for a run that is infeasible by an unknown amount."""
        violation, index = self._numbers(rows, self.at["violation"]), self.at["feasible"]
        if index is None:
            return None if violation is None else np.fmax(violation, 0)
        feasible = [{"1": True, "0": False}.get(c := r.cells[index], as_truth(c)) for r in rows]
        for row, truth in zip(rows, feasible, strict=True):
            if not isinstance(truth, bool):
                message = f"found {shown(truth)} under 'feasible'; allowed: true, false, 1 or 0"
                raise self.source.error(message, row.line)
        amount = np.inf if violation is None else np.where(violation > 0, violation, np.inf)
        return np.where(feasible, 0.0, amount)

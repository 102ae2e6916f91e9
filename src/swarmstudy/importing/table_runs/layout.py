"""What each column of a table of runs is, as its headings or the entry's `columns` say."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from swarmstudy.importing import headings, patterns
from swarmstudy.importing.sample import SAMPLE_KEYS, Holds
from swarmstudy.importing.table import FileTable
from swarmstudy.tabular.numbers import is_number
from swarmstudy.text.faults import unknown_name
from swarmstudy.text.wording import FEW_NAMES, comma_list, listed, shown

COSTS = ("evaluations", "iterations", "seconds")
FEASIBILITY = ("violation", "feasible")
FIGURES = ("result", "mean", "sd")  # these may each have several columns
# How a run ended, and where or when it was made, are no reasons to keep it apart from the others.
_CIRCUMSTANCES = {
    *("stop", "reason", "status", "success", "solved", "converged", "exit", "termination"),
    *("machine", "host", "worker", "node", "core", "thread", "batch", "date", "day"),
}


class ResultColumn(NamedTuple):
    """With what its heading says. Columns that say the same hold runs of one sample."""

    position: int  # in the table
    algorithm: str = ""
    problem: str = ""
    dimensions: int | None = None


@dataclass(frozen=True)
class Layout:
    results: list[ResultColumn]
    roles: dict[str, int] = field(default_factory=dict)  # such as "problem" or "evaluations"
    run: list[int] = field(default_factory=list)  # the columns that together tell a run
    holds: Holds | None = None
    says_runs: bool = False  # labels such as "Run 1" do, even without a column for the run

    @property
    def clock(self) -> int | None:
        """The column by which the rows of one run's progress would count up."""
        return self.roles.get("evaluations", self.roles.get("iterations"))

    def may_rise(self, table: FileTable) -> bool:
        """Whether better results may be higher."""
        return table.source.may_maximise and self.holds != "errors"


def stated_roles(table: FileTable) -> dict[str, int]:
    """The column of each role that `columns` names, apart from the figures."""
    stated = table.source.keys.columns or {}
    roles = {role: _find(table, role, name) for role, name in stated.items() if role not in FIGURES}
    owners: dict[int, str] = {}
    for role, index in roles.items():
        if (first := owners.setdefault(index, role)) != role:
            raise table.source.error(f"columns: {table.shown(index)} is both {first} and {role}")
    return roles


def stated_figures(table: FileTable, role: str, taken: set[int]) -> list[ResultColumn]:
    """The column that `columns` names for "result", "mean" or "sd", or all that fit its pattern."""
    name = (table.source.keys.columns or {})[role]
    if isinstance(name, int) or name in table.header or not patterns.is_pattern(name):
        if (index := _find(table, role, name)) in taken:
            raise table.source.error(f"columns: {table.shown(index)} is named twice")
        return [ResultColumn(index)]
    found = []
    for index in range(table.width):
        heading = table.heading(index) if any(table.header) else str(table.positions[index])
        parts = patterns.match(name, heading, {}) if heading and index not in taken else None
        if parts is not None and (role != "result" or any(map(is_number, table.column(index)))):
            problem, size = parts.get("problem") or parts.get("function"), parts.get("dimensions")
            named = parts.get("algorithm", ""), problem or "", int(size) if size else None
            found.append(ResultColumn(index, *named))
    if not found:
        raise table.source.error(f"columns.{role}: no column of numbers fits {shown(name)}")
    return found


def _find(table: FileTable, role: str, name: str | int) -> int:
    if isinstance(name, int):
        found = [index for index, position in enumerate(table.positions) if position == name]
        if not found:
            raise table.source.error(f"columns.{role}: the file has nothing in column {name}")
        return found[0]
    found = [index for index, heading in enumerate(table.header) if heading == name]
    spelled = headings.bare(name)
    found = found or [
        i for i, heading in enumerate(table.header) if headings.bare(heading) == spelled
    ]
    if len(found) == 1:
        return found[0]
    if found or not any(table.header):
        cause = f"{len(found)} columns are headed {shown(name)}" if found else "there is no header"
        raise table.source.error(f"columns.{role}: {cause}; give the column's number, from 1")
    raise table.source.error(
        f"columns.{role}: {unknown_name('column', name, filter(None, table.header))}"
    )


def check_unused(table: FileTable, used: Collection[int], roles: Mapping[str, int]) -> None:
    source = table.source
    unused = [index for index in range(table.width) if index not in used]
    for index in unused:
        heading = table.header[index]
        if source.is_an_algorithm(heading) and is_number(table.rows[0].cells[index]):
            raise table.unclear(f"column {table.shown(index)} may hold an algorithm's results")
        if headings.hints_at_feasibility(heading) and roles.keys().isdisjoint(FEASIBILITY):
            source.doubt(
                f"column {table.shown(index)} is not used, so all runs count as feasible; if it "
                "tells which are, head it `feasible` or `violation`"
            )
        # With a column for the run, rows that do not belong together show as a run twice.
        if not (table.columns_for("run") or source.keys.runs):
            _check_sorts_nothing(table, index, [roles[key] for key in SAMPLE_KEYS if key in roles])
    if names := [table.header[index] for index in unused if table.header[index]]:
        source.remark(f"these columns are not used: {comma_list(names)}")


def _check_sorts_nothing(table: FileTable, index: int, keys: list[int]) -> None:
    """Rows with another setting, algorithm or problem would be pooled as runs of one kind."""
    heading = table.header[index]
    times = Counter(tuple(row.cells[each] for each in (index, *keys)) for row in table.rows)
    if len(times) == len({cells[1:] for cells in times}):
        return  # it only repeats what the other columns say
    is_factor = set(times.values()) == {max(times.values())} != {1}
    names = list(dict.fromkeys(table.column(index)))
    if table.source.are_familiar(names) or (
        is_factor and _CIRCUMSTANCES.isdisjoint(headings.words_of(heading))
    ):
        choice = [{"only": {heading: names[0]}}] if heading else []
        raise table.unclear(
            f"column {table.shown(index)} sorts the rows into {listed(names, FEW_NAMES)}, and "
            "nothing says what those are",
            *choice,
        )

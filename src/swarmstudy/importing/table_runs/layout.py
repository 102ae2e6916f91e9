"""What each column of a table of runs is, as its headings or the entry's `columns` say."""

from dataclasses import dataclass, field
from typing import NamedTuple

from swarmstudy.importing import headings, patterns
from swarmstudy.importing.sample import Holds
from swarmstudy.importing.table import FileTable
from swarmstudy.tabular.file import FileRow
from swarmstudy.tabular.numbers import is_number
from swarmstudy.text.faults import unknown_name
from swarmstudy.text.wording import shown

COSTS = ("evaluations", "iterations", "seconds")
FEASIBILITY = ("violation", "feasible")
FIGURES = ("result", "mean", "sd")  # these may each have several columns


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
    labels: list[int] = field(default_factory=list)  # other columns that name or number the rows

    @property
    def clock(self) -> int | None:
        """The column by which the rows of one run's progress would count up."""
        return self.roles.get("evaluations", self.roles.get("iterations"))

    def may_rise(self, table: FileTable) -> bool:
        """Whether better results may be higher."""
        return table.source.may_maximise and self.holds != "errors"


def with_stated_roles(table: FileTable) -> tuple[FileTable, dict[str, int]]:
    """Return the table, and the column of each role that `columns` names, apart from the figures.

    If a role has a list of columns, the table gains one in which their cells are joined.
    """
    roles: dict[str, int] = {}
    owners: dict[int, str] = {}
    for role, indexes in _stated(table).items():
        for index in indexes:
            if (first := owners.setdefault(index, role)) != role:
                message = f"columns: {table.shown(index)} is both {first} and {role}"
                raise table.source.error(message)
        roles[role] = indexes[0] if len(indexes) == 1 else table.width
        if len(indexes) > 1:
            table = table.with_column([_joined(table, row, indexes) for row in table.rows])
    return table, roles


def stated_columns(table: FileTable) -> set[int]:
    """Return the columns that `columns` names, apart from the figures."""
    return {index for indexes in _stated(table).values() for index in indexes}


def _stated(table: FileTable) -> dict[str, list[int]]:
    return {
        role: [_find(table, role, each) for each in (names if isinstance(names, list) else [names])]
        for role, names in (table.source.keys.columns or {}).items()
        if role not in FIGURES
    }


def _joined(table: FileTable, row: FileRow, indexes: list[int]) -> str:
    """Return a name such as "PSO swarm=30", in which each number has its heading."""
    parts = [(table.heading(index), row.cells[index]) for index in indexes if row.cells[index]]
    return " ".join(f"{key}={cell}" if key and is_number(cell) else cell for key, cell in parts)


def stated_figures(table: FileTable, role: str, taken: set[int]) -> list[ResultColumn]:
    """The column that `columns` names for "result", "mean" or "sd", or all that fit its pattern."""
    name = (table.source.keys.columns or {})[role]
    assert not isinstance(name, list)  # the schema allows lists for labels alone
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

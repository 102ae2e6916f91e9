"""Describe the role of each column in an imported table, such as "problem" or "result".

Roles come from the headings, or the user states them in the study file, as in `columns: {problem:
Task, result: Gap}`. The functions here resolve that `columns` key.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

from swarmstudy.importing import headings, patterns
from swarmstudy.importing.sample import Holds
from swarmstudy.importing.table import FileTable
from swarmstudy.tabular.file import FileRow
from swarmstudy.tabular.numbers import is_number
from swarmstudy.text.faults import unknown_name_message
from swarmstudy.text.wording import format_input

COST_ROLES = ("evaluations", "iterations", "seconds")
FEASIBILITY_ROLES = ("violation", "feasible")
# The "value roles": those of columns that hold results. Each may have several columns, if the study
# file gives a pattern for their headings, such as "{algorithm} mean".
VALUE_ROLES = ("result", "mean", "sd")


class ResultColumn(NamedTuple):
    """A column of results, with any algorithm, problem and dimensions that its heading gives.

    Columns that agree in all three hold runs of the same algorithm on the same problem.
    """

    position: int  # the column's index in the table
    algorithm: str = ""
    problem: str = ""
    dimensions: int | None = None


@dataclass(frozen=True)
class ColumnLayout:
    """The roles of the columns in a table of runs. Columns are given by index."""

    result_columns: list[ResultColumn]
    roles: dict[str, int] = field(default_factory=dict)  # the column index for each role
    run_columns: list[int] = field(default_factory=list)  # the columns that together identify a run
    holds: Holds | None = None  # "values", or "errors" (distances from the optimum), if known
    # Columns that name or number the rows, but are not used to identify runs.
    label_columns: list[int] = field(default_factory=list)

    @property
    def counter_column(self) -> int | None:
        """Return the column of evaluations, or else that of iterations, or else None.

        This column orders the rows if the table logs each run's progress.
        """
        return self.roles.get("evaluations", self.roles.get("iterations"))

    def may_rise(self, table: FileTable) -> bool:
        """Return whether higher results may be better. They never are if `holds` is "errors"."""
        return table.source.may_maximise and self.holds != "errors"


def with_stated_roles(table: FileTable) -> tuple[FileTable, dict[str, int]]:
    """Return the table, and the column index of each role in `columns` except the value roles.

    If a role has several columns, the returned table is a copy with an extra column that joins
    their cells, and the role gets that column's index. Raise StudyError if a column has two roles.
    """
    roles: dict[str, int] = {}
    role_by_index: dict[int, str] = {}
    for role, indexes in _stated_indexes_by_role(table).items():
        for index in indexes:
            if (first_role := role_by_index.setdefault(index, role)) != role:
                message = f"columns: {table.column_label(index)} is both {first_role} and {role}"
                raise table.source.error(message)
        roles[role] = indexes[0] if len(indexes) == 1 else table.width
        if len(indexes) > 1:
            table = table.with_column([_joined_name(table, row, indexes) for row in table.rows])
    return table, roles


def stated_columns(table: FileTable) -> set[int]:
    """Return the indexes of the columns that `columns` names, except for the value roles."""
    return {index for indexes in _stated_indexes_by_role(table).values() for index in indexes}


def _stated_indexes_by_role(table: FileTable) -> dict[str, list[int]]:
    """Return the column indexes of each role in `columns`, except the value roles."""
    return {
        role: [
            _find_column(table, role, name)
            for name in (names if isinstance(names, list) else [names])
        ]
        for role, names in (table.source.keys.columns or {}).items()
        if role not in VALUE_ROLES
    }


def _joined_name(table: FileTable, row: FileRow, indexes: list[int]) -> str:
    """Return the row's cells in these columns as one name, such as "PSO swarm=30".

    Empty cells are skipped, and a number is preceded by its column's heading, if there is one.
    """
    parts = [(table.heading(index), row.cells[index]) for index in indexes if row.cells[index]]
    return " ".join(
        f"{heading}={cell}" if heading and is_number(cell) else cell for heading, cell in parts
    )


def stated_value_columns(table: FileTable, role: str, taken: set[int]) -> list[ResultColumn]:
    """Return the columns that `columns` gives for the role "result", "mean" or "sd".

    That is one column, or all whose headings (or numbers, if there is no header) match a pattern
    such as "{algorithm} mean". A pattern skips the columns in `taken`, which already have a role,
    and for "result" also those without any numeric cell.

    Raise StudyError if the one column is missing or in `taken`, or if the pattern matches nothing.
    """
    name = (table.source.keys.columns or {})[role]
    assert not isinstance(name, list)  # the schema allows lists only for other roles
    if isinstance(name, int) or name in table.header or not patterns.is_pattern(name):
        if (index := _find_column(table, role, name)) in taken:
            raise table.source.error(
                f"columns: {table.column_label(index)} is named twice; give each role a column of "
                "its own"
            )
        return [ResultColumn(index)]
    matches = []
    for index in range(table.width):
        heading = table.heading(index) if any(table.header) else str(table.positions[index])
        parts = patterns.match(name, heading, {}) if heading and index not in taken else None
        if parts is not None and (role != "result" or any(map(is_number, table.column(index)))):
            problem, dimensions = (
                parts.get("problem") or parts.get("function"),
                parts.get("dimensions"),
            )
            names = (
                parts.get("algorithm", ""),
                problem or "",
                int(dimensions) if dimensions else None,
            )
            matches.append(ResultColumn(index, *names))
    if not matches:
        raise table.source.error(f"columns.{role}: no column of numbers fits {format_input(name)}")
    return matches


def _find_column(table: FileTable, role: str, name: str | int) -> int:
    """Return the index of the column with this heading, or with this number (from 1) in the file.

    If no heading matches exactly, compare normalised headings. Raise StudyError unless exactly one
    column matches. `role` is only for the message.
    """
    if isinstance(name, int):
        indexes = [index for index, position in enumerate(table.positions) if position == name]
        if not indexes:
            raise table.source.error(f"columns.{role}: the file has nothing in column {name}")
        return indexes[0]
    indexes = [index for index, heading in enumerate(table.header) if heading == name]
    normalised_name = headings.normalised(name)
    indexes = indexes or [
        i
        for i, heading in enumerate(table.header)
        if headings.normalised(heading) == normalised_name
    ]
    if len(indexes) == 1:
        return indexes[0]
    if indexes or not any(table.header):
        cause = (
            f"{len(indexes)} columns are headed {format_input(name)}"
            if indexes
            else "there is no header"
        )
        raise table.source.error(f"columns.{role}: {cause}; give the column's number, from 1")
    raise table.source.error(
        f"columns.{role}: {unknown_name_message('column', name, filter(None, table.header))}"
    )

"""Whether the runs of a table are feasible, by its columns `feasible` and `violation`."""

import math
from collections.abc import Mapping

from swarmstudy.importing.table import FileTable
from swarmstudy.tabular import numbers
from swarmstudy.tabular.file import FileRow
from swarmstudy.text.spelling import as_truth
from swarmstudy.text.wording import shown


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

"""The columns that a table of runs has besides: say that they are unused, or refuse to guess."""

from collections import Counter
from collections.abc import Collection, Mapping

from swarmstudy.importing import headings
from swarmstudy.importing.sample import SAMPLE_KEYS
from swarmstudy.importing.table import FileTable
from swarmstudy.importing.table_runs.layout import FEASIBILITY
from swarmstudy.tabular.numbers import is_number
from swarmstudy.text.wording import FEW_NAMES, comma_list, listed

# How a run ended, and where or when it was made, are no reasons to keep it apart from the others.
_CIRCUMSTANCES = {
    *("stop", "reason", "status", "success", "solved", "converged", "exit", "termination"),
    *("machine", "host", "worker", "node", "core", "thread", "batch", "date", "day"),
}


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

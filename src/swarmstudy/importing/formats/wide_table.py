"""A table with many results in a row: one for each problem, for each run or for each algorithm."""

from collections import Counter, defaultdict
from dataclasses import replace
from itertools import pairwise

from swarmstudy.importing import headings, patterns
from swarmstudy.importing.formats import cec
from swarmstudy.importing.formats.long_table import problem_column
from swarmstudy.importing.sample import Direction, Sample
from swarmstudy.importing.table import FileTable
from swarmstudy.tabular import numbers
from swarmstudy.tabular.file import FileRow
from swarmstudy.tabular.rounding import rounding_of
from swarmstudy.text.wording import comma_list, shown

NAME = "a wide table"

_KEY_ROLES = ("algorithm", "problem", "instance", "dimensions", "run", "metric")
_Key = tuple[str, str, int | None]  # algorithm, problem and dimensions


def read(table: FileTable) -> list[Sample]:
    table = _without_summaries(_without_notes(_with_header(table)))
    keys = [i for i, heading in enumerate(table.header) if headings.role_of(heading) in _KEY_ROLES]
    problem = problem_column(table)
    labels = 0 if 0 not in keys and _has_labels(table) else None
    columns = [i for i in range(table.width) if i not in keys and i != labels]
    if not columns:
        raise table.source.error("found no column of results, such as 'error' or 'fitness'")
    table.check_one_metric()

    # What is not a run is a problem, or an algorithm if the problem is known from elsewhere.
    named = "algorithm" if problem is not None or table.source.problem else "problem"
    runs = _direction(table, columns, labels, problem)
    if runs == "rows":
        names = _names(table, [table.header[index] for index in columns], named)
        _check_runs_once(table, keys)
    elif labels is None and problem is not None:
        names = [""] * len(table.rows)
    else:
        own = [""] * len(table.rows) if labels is None else table.column(labels)
        names = _names(table, own, named, unique=not keys)
    table.source.remark(f"each run is a {runs.removesuffix('s')}")

    algorithm, size = table.column_for("algorithm"), table.column_for("dimensions")
    if named == "algorithm" and algorithm is not None and any(names):
        raise table.source.error(
            f"cannot tell which of {comma_list(names)} has the results; "
            "name it 'error' or 'fitness'"
        )
    cells: dict[_Key, list[tuple[FileRow, int]]] = defaultdict(list)
    for place, row in enumerate(table.rows):
        known = {"algorithm": table.name(row, algorithm), "problem": table.name(row, problem)}
        dimensions = table.size(row, size)
        for position, index in enumerate(columns):
            key = known | {named: known[named] or names[position if runs == "rows" else place]}
            found = cells[key["algorithm"], key["problem"], dimensions]
            if runs == "columns" and found and found[0][0] is not row:
                raise table.source.error(f"line {found[0][0].line} has this problem too", row.line)
            found.append((row, index))
    return _samples(table, cells)


def _with_header(table: FileTable) -> FileTable:
    """A first row that only counts up is a header. Without one, every heading is empty."""
    if table.header:
        return table
    first, *rest = table.rows
    cells = [cell for cell in first.cells if not headings.names_a_summary(cell)]
    if cells and not numbers.is_number(cells[0]):  # the heading of a column of labels
        del cells[0]
    results = [cell for row in rest for cell in row.cells[1:]]
    if rest and _counts_up(cells, results):
        table.source.remark(f"line {first.line} is taken as a header")
        return replace(table, header=first.cells, rows=rest)
    return replace(table, header=[""] * table.width)


def _without_notes(table: FileTable) -> FileTable:
    for index in reversed(range(table.width)):
        if headings.names_notes(table.header[index]) and table.width > 1:
            table.source.remark(f"the column {shown(table.header[index])} is not used")
            table = table.without_column(index)
    return table


def _counts_up(cells: list[str], results: list[str]) -> bool:
    """Such as 1, 2, 3. Or such as 1, 3, 4, if the results are not whole numbers too."""
    if len(cells) < 2 or not all(cell.isdecimal() and len(cell) < 7 for cell in cells):
        return False
    counts = [int(cell) for cell in cells]
    if all(cell.lstrip("-").isdecimal() or not cell for cell in results):
        return len(counts) > 2 and counts[0] <= 1 and all(b == a + 1 for a, b in pairwise(counts))
    return (len(counts) > 2 or counts == [1, 2]) and all(a < b for a, b in pairwise(counts))


def _without_summaries(table: FileTable) -> FileTable:
    dropped = [heading for heading in table.header if headings.names_a_summary(heading)]
    only_summaries = not any(
        not headings.names_a_summary(heading) and not headings.role_of(heading)
        for heading in table.header[1:]
    )
    rows = []
    for row in table.rows:
        label = [cell for cell in row.cells[:3] if headings.names_a_summary(cell)]
        dropped += label
        rows += [] if label else [row]
    if not rows or (dropped and only_summaries and len(rows) == len(table.rows)):
        raise table.source.error(
            f"found only summaries ({comma_list([*dict.fromkeys(dropped)])}), but tests need each "
            "run's result. To compare with a paper's means, use `published`"
        )
    if dropped:
        table.source.remark(f"summaries are left out ({comma_list([*dict.fromkeys(dropped)])})")
    table = replace(table, rows=rows)
    for index in reversed(range(table.width)):
        if headings.names_a_summary(table.header[index]):
            table = table.without_column(index)
    # The labels of summaries may have had a column to themselves.
    return table if table.header[0] or any(table.column(0)) else table.without_column(0)


def _has_labels(table: FileTable) -> bool:
    """Whether the first column names or numbers the rows."""
    cells = table.column(0)
    if table.width == 1:
        return False
    if not any(map(numbers.is_number, cells)):
        return True
    corner = table.header[0]
    if any(table.header[1:]) and headings.bare(corner) in ("", "no", "id", "index", "unnamed0"):
        return True
    results = [cell for row in table.rows for cell in row.cells[1:]]
    if headings.names_nothing(corner) and _counts_up(cells, results):
        table.source.remark("the first column is taken to number the rows")
        return True
    return False


def _direction(
    table: FileTable, columns: list[int], labels: int | None, problem: int | None
) -> Direction:
    """Whether the runs are the rows or the columns."""
    if table.source.keys.runs:
        return table.source.keys.runs
    across = [table.header[index] for index in columns]
    down = [] if labels is None else table.column(labels)
    if all(map(headings.names_a_run, across)):
        return "columns"
    if table.columns_for("run") or (down and all(map(headings.names_a_run, down))):
        return "rows"
    names_columns, names_rows = _are_names(across), problem is not None or _are_names(down)
    if names_columns != names_rows:
        return "rows" if names_columns else "columns"
    if problem is not None and len({*table.column(problem)}) < len(table.rows):
        return "rows"
    if table.source.problem and 1 in (len(table.rows), len(columns)):
        return "rows" if len(columns) == 1 else "columns"
    found = f"found {len(table.rows)} rows and {len(columns)} columns"
    if table.source.problem:
        raise table.source.error(
            f"{found} for one problem. Allowed: one row or column of final results, or CEC's 14 "
            "or 17 rows of falling errors, with a column for each run"
        )
    message = f"{found}, and nothing says which are the runs. Add `runs: rows` or `runs: columns`"
    if patterns.match(cec.USUAL_NAME, table.source.path.stem, {}):
        message += ". A file of CEC's has 14 or 17 rows of falling errors"
    raise table.source.error(message)


def _are_names(cells: list[str]) -> bool:
    return any(not (numbers.is_number(cell) or headings.names_nothing(cell)) for cell in cells)


def _names(table: FileTable, cells: list[str], named: str, unique: bool = True) -> list[str]:
    """Of the problems or algorithms that the rows or columns stand for."""
    if not _are_names(cells) and not (all(map(str.isdecimal, cells)) and "0" not in cells):
        if named == "algorithm" and len(cells) > 1:
            raise table.source.error(
                f"found {len(cells)} sets of runs for one problem; name the algorithm of each"
            )
        if named == "problem":
            table.source.remark("the problems have no names, and are numbered from F1")
        return [f"F{number}" if named == "problem" else "" for number in range(1, len(cells) + 1)]
    if "" in cells:
        raise table.source.error(f"{named} {cells.index('') + 1} of {len(cells)} has no name")
    name, times = Counter(cells).most_common(1)[0]
    if unique and times > 1:
        raise table.source.error(f"found {shown(name)} {times} times; name each {named} once")
    return cells


def _check_runs_once(table: FileTable, keys: list[int]) -> None:
    lines: dict[tuple[str, ...], int] = {}
    for row in table.rows if table.columns_for("run") else ():
        if (first := lines.setdefault(tuple(row.cells[i] for i in keys), row.line)) != row.line:
            raise table.source.error(f"this run is on line {first} too", row.line)


def _samples(table: FileTable, cells: dict[_Key, list[tuple[FileRow, int]]]) -> list[Sample]:
    results: dict[_Key, list[float]] = {}
    written: dict[str, list[str]] = defaultdict(list)
    gaps = set()
    for key, places in cells.items():
        filled = [(row, i) for row, i in places if not numbers.is_blank(row.cells[i])]
        # Blanks at the end only say that this one has fewer runs.
        gaps |= {row.line for row, i in places[: len(filled)] if numbers.is_blank(row.cells[i])}
        results[key] = [table.number(row, index) for row, index in filled]
        written[key[0]] += [row.cells[index] for row, index in filled]
    if gaps:
        lines = comma_list([str(line) for line in sorted(gaps)])
        table.source.doubt(f"empty cells among the runs are left out (line {lines})")
    rounding = {name: rounding_of(texts, table.mark) for name, texts in written.items()}
    return [
        table.source.sample(
            found, algorithm=name, problem=problem, dimensions=size, rounding=rounding[name]
        )
        for (name, problem, size), found in results.items()
        if found
    ]

"""Give each number of a block its labels: statistic, algorithm, problem and size."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from swarmstudy.importing import headings
from swarmstudy.importing.formats.summaries.blocks import Block
from swarmstudy.importing.formats.summaries.columns import (
    Columns,
    columns_of,
    is_another_measure,
    sums_up,
)
from swarmstudy.importing.formats.summaries.labels import (
    Label,
    NoSummariesError,
    is_a_size,
    label_in,
    printed_in,
    size_in,
)
from swarmstudy.importing.sample import Holds
from swarmstudy.importing.source import Source
from swarmstudy.importing.table import FileTable
from swarmstudy.importing.unclear import UnclearError
from swarmstudy.tabular.file import FileRow
from swarmstudy.tabular.numbers import is_blank
from swarmstudy.text.wording import few, shown

_NAMES = ("algorithm", "problem", "dimensions")


class Place(NamedTuple):
    """Where a figure stands. Columns go by their heading or number, as in `columns`."""

    line: int
    title: str  # of its block
    heading: str
    keys: Mapping[str, str | int]  # the columns that label its row, by role
    beside: Mapping[str | int, str]  # its row's cells that are no figures


@dataclass(frozen=True)
class Figure:
    text: str
    statistic: str  # as `headings.STATISTIC_OF` has them, or "count" for the number of runs
    holds: Holds | None
    algorithm: str
    problem: str
    dimensions: int | None
    place: Place

    def with_title_as(self, role: str) -> "Figure":
        if role == "algorithm":
            return replace(self, algorithm=self.place.title)
        return replace(self, problem=self.place.title)


def figures_in(block: Block, source: Source) -> Iterator[Figure]:
    title = label_in(block.title)
    if is_another_measure(block.title, source) and not source.is_an_algorithm(block.title):
        source.remark(f"the rows under {shown(block.title)} are left out")
        return
    try:
        columns = columns_of(block, source)
    except UnclearError:
        if _says_what_figures_are(block, source):
            raise
        raise NoSummariesError("nothing says that the numbers are means") from None
    default = _default_label(block, columns, title)
    table = _with_names_filled_in(columns).filtered()
    roles, left_out = columns.roles, []
    positions = {column.position for column in columns.figures}
    are_ranks = _brackets_hold_ranks(columns)
    in_corner = size_in(" ".join(table.header[: min(positions, default=0)]))
    keys = {role: table.reference_to(roles[role]) for role in _NAMES if role in roles}
    for row in table.rows:
        names = {role: row.cells[roles[role]] for role in _NAMES if role in roles}
        label = _row_label(row, columns) or default
        if label.statistic is None or any(name and sums_up(name) for name in names.values()):
            left_out.append(str(row.line))
            continue
        if label.name:  # as in "F1 mean"
            names.setdefault(
                "algorithm" if _is_algorithm(label.name, columns) else "problem", label.name
            )
        if not all(names.get(role, "absent") for role in ("algorithm", "problem")):
            raise table.unclear("found figures without a name beside them", line=row.line)
        size = _size(table, row, roles.get("dimensions")) or in_corner or block.dimensions
        others = (index for index in range(table.width) if index not in positions)
        beside = {table.reference_to(index): row.cells[index] for index in others}
        for column in columns.figures:
            if is_blank(cell := row.cells[column.position]):
                continue
            if (printed := printed_in(cell)) is None:
                message = f"found {shown(cell)}; allowed: such as 1.5e-3, or 1.5e-3 ± 2e-4"
                raise source.error(f"column {table.shown(column.position)}: {message}", row.line)
            figure = Figure(
                printed.number,
                column.statistic or label.statistic,
                column.holds or label.holds,
                column.algorithm or names.get("algorithm", ""),
                column.problem or names.get("problem", ""),
                column.dimensions or size,
                Place(row.line, block.title, table.header[column.position], keys, beside),
            )
            if printed.number:
                yield figure
            if printed.spread and figure.statistic in ("mean", "sd") and not are_ranks:
                yield replace(figure, text=printed.spread, statistic="sd")
            if columns.count is not None and not is_blank(row.cells[columns.count]):
                yield replace(figure, text=row.cells[columns.count], statistic="count", holds=None)
    if left_out:
        source.remark(f"other rows are left out (line {few(left_out)})")


def _says_what_figures_are(block: Block, source: Source) -> bool:
    cells = [cell for row in block.rows for cell in row.cells]
    above = [cell for header in block.headers for cell in header]
    has_pairs = any(each and each.spread for each in map(printed_in, cells))
    has_means = any(label_in(text).statistic == "mean" for text in above + block.rows[0].cells)
    return has_pairs or has_means or bool(source.keys.run_count)


def _default_label(block: Block, columns: Columns, title: Label) -> Label:
    """For figures whose row and column name no statistic."""
    table, roles, source = columns.table, columns.roles, columns.table.source
    if (
        "statistic" in roles
        or source.keys.columns
        or any(c.statistic == "mean" for c in columns.figures)
    ):
        return Label("mean", None, "")
    for label in title, label_in(table.header[columns.first]), label_in(source.sheet):
        if label.statistic and label.statistic != "count" and not label.name:
            return label
    cells = (cell for column in columns.figures for cell in table.column(column.position))
    if any(each and each.spread for each in map(printed_in, cells)):
        is_median = "median" in headings.words_of(
            f"{block.title} {source.sheet} {source.path.stem}"
        )
        return Label("median" if is_median else "mean", None, "")

    # One number for each algorithm and problem is a mean, unless anything says otherwise.
    words = headings.words_of(f"{source.sheet} {source.path.stem}")
    is_other = any(
        headings.STATISTIC_OF.get(word, "mean") != "mean" or headings.names_another_measure(word)
        for word in words
        if len(word) > 1
    )
    has_algorithms = any(source.is_an_algorithm(column.algorithm) for column in columns.figures)
    is_grid = "problem" in roles and (has_algorithms or source.keys.run_count)
    if "algorithm" in roles:  # under its heading, the same table has always been read as one run
        has_problems = all(column.problem for column in columns.figures)
        is_headed = headings.role_of(table.header[roles["algorithm"]]) == "algorithm"
        is_grid = has_problems and (source.keys.run_count or not is_headed)
    is_named = all(column.algorithm or column.problem for column in columns.figures)
    if is_other or not (is_grid and is_named) or (source.keys.runs and not source.keys.run_count):
        raise NoSummariesError("nothing says that the numbers are means")
    source.remark("each number is taken as a mean")
    return Label("mean", None, "")


def _row_label(row: FileRow, columns: Columns) -> Label | None:
    """Its statistic is None for a row of something else, such as ranks."""
    if "statistic" not in columns.roles:
        return None
    text, source = row.cells[columns.roles["statistic"]], columns.table.source
    label = label_in(text)
    if headings.names_another_measure(label.name) and not source.is_a_problem(label.name):
        return Label(None, None, "")
    if label.statistic:
        return label
    figures = [printed_in(row.cells[column.position]) for column in columns.figures]
    if not text and all(each is None or not each.number for each in figures):
        return Label("sd", None, "")  # in brackets, under the mean
    is_total = any(cell and sums_up(cell) for cell in row.cells[: columns.roles["statistic"]])
    if not is_total and (not text or printed_in(text) or headings.names_a_run(text)):
        raise NoSummariesError(f"line {row.line} seems to be a run")
    return label


def _is_algorithm(name: str, columns: Columns) -> bool:
    has_problem = "problem" in columns.roles or any(each.problem for each in columns.figures)
    return has_problem or columns.table.source.is_an_algorithm(name)


def _size(table: FileTable, row: FileRow, index: int | None) -> int | None:
    if index is not None and is_a_size(row.cells[index]):
        return size_in(row.cells[index])
    return table.size(row, index)


def _with_names_filled_in(columns: Columns) -> FileTable:
    """A name that spans several rows stands in only one: the first, or that in the middle."""
    table, roles = columns.table, columns.roles
    rows = [FileRow(line, list(cells)) for line, cells in table.rows]
    starts = list(range(len(rows)))
    if "statistic" in roles:
        said = [label_in(cell).statistic for cell in table.column(roles["statistic"])]
        starts = [0, *(at for at in starts[1:] if said[at] == next(filter(None, said)))]
    for index in (roles[role] for role in _NAMES if role in roles):
        last = ""
        for group in (rows[start:end] for start, end in pairwise([*starts, len(rows)])):
            last = next(
                (r.cells[index] for r in group if r.cells[index] and not sums_up(r.cells[index])),
                last,
            )
            for row in group:
                last = row.cells[index] = row.cells[index] or last
    is_numbered = table.source.keys.columns and not (roles or table.source.problem)
    if is_numbered and len(rows) > 1 and not any(column.problem for column in columns.figures):
        table.source.remark("the rows have no names, and are taken as problems from F1")
        roles["problem"] = table.width
        return replace(table, rows=rows).with_column([f"F{n + 1}" for n in range(len(rows))])
    return replace(table, rows=rows)


def _brackets_hold_ranks(columns: Columns) -> bool:
    """As in "1.2e-03 (2)"."""
    cells = (cell for each in columns.figures for cell in columns.table.column(each.position))
    inside = {each.spread for each in map(printed_in, cells) if each and each.in_brackets}
    ranks = {
        f"{halves / 2:g}"
        for halves in range(2, 2 * max(len(columns.figures), len(columns.table.rows)) + 1)
    }
    if are_ranks := "1" in inside and inside <= ranks:
        columns.table.source.remark("the numbers in brackets are taken as ranks, and left out")
    return are_ranks

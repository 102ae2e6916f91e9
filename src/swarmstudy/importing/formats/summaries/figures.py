"""Give each number of a block its labels: statistic, algorithm, problem and size."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from swarmstudy.importing import headings
from swarmstudy.importing.formats.summaries.blocks import Block
from swarmstudy.importing.formats.summaries.columns import (
    Columns,
    FigureColumn,
    are_algorithms,
    columns_of,
    sums_up,
)
from swarmstudy.importing.formats.summaries.labels import (
    FigureCell,
    Label,
    NoSummariesError,
    is_a_size,
    is_about_another_measure,
    label_in,
    printed_in,
    size_in,
)
from swarmstudy.importing.formats.summaries.unlabelled import (
    captions_of,
    default_label,
    says_what_figures_are,
    second_numbers_are_of_use,
)
from swarmstudy.importing.sample import SAMPLE_KEYS, Holds
from swarmstudy.importing.source import Source
from swarmstudy.importing.table import FileTable, UnclearError
from swarmstudy.tabular.file import FileRow
from swarmstudy.tabular.numbers import is_blank
from swarmstudy.text.wording import FEW_NAMES, few, listed, shown


class Place(NamedTuple):
    """Where a figure stands. Columns go by their heading or number, as in `columns`."""

    line: int
    column: int  # from 1
    title: str  # of its block
    heading: str
    keys: Mapping[str, str | int]  # the columns that label its row, by role
    beside: Mapping[str | int, str]  # its row's cells that are no figures


@dataclass(frozen=True)
class Figure:
    text: str  # empty where the table has such as "NA"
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
    caption = next(filter(is_about_another_measure, captions_of(block, source)), None)
    if caption and not source.keys.columns:
        lines = (row.line for row in block.rows)
        source.leave_out(lines, f"the figures of {shown(caption)} are left out, as no results")
        return
    try:
        columns = columns_of(block, source)
        if not source.keys.columns:
            settle_names(columns)
    except UnclearError:
        if says_what_figures_are(block, source):
            raise
        raise NoSummariesError("nothing says that the numbers are means") from None
    default = default_label(block, columns)
    table = _with_names_filled_in(columns).filtered()
    roles, left_out = columns.roles, {}
    used = dict.fromkeys(columns.labels, "label") | {index: role for role, index in roles.items()}
    table.use(used if columns.count is None else used | {columns.count: "count"})
    positions = {column.position for column in columns.figures}
    uses_second = second_numbers_are_of_use(block, columns)
    in_corner = size_in(" ".join(table.header[: min(positions, default=0)]))
    keys = {role: table.reference_to(roles[role]) for role in SAMPLE_KEYS if role in roles}
    for row in table.rows:
        names = {role: row.cells[roles[role]] for role in SAMPLE_KEYS if role in roles}
        label = _row_label(row, columns) or default
        totals = [name for name in names.values() if name and sums_up(name, source)]
        if label.statistic is None or totals:
            left_out[row.line] = totals[0] if totals else row.cells[roles["statistic"]]
            continue
        if label.name:  # as in "F1 mean"
            role = "algorithm" if _is_algorithm(label.name, columns) else "problem"
            names.setdefault(role, label.name)
        if "" in (names.get("algorithm"), names.get("problem")):
            raise table.unclear("found figures without a name beside them", line=row.line)
        size = _size(table, row, roles.get("dimensions")) or in_corner or block.dimensions
        others = (index for index in range(table.width) if index not in positions)
        beside = {table.reference_to(index): row.cells[index] for index in others}
        for column in columns.figures:
            cell = row.cells[column.position]
            is_mean = (column.statistic or label.statistic) == "mean"
            if not cell or (is_blank(cell) and is_mean):
                continue
            printed = FigureCell("") if is_blank(cell) else printed_in(cell)
            # Alone in brackets, it is a deviation only in a row of such, under that of the means.
            if not printed or (
                is_mean and not printed.number and not _is_all_in_brackets(row, columns)
            ):
                message = f"found {shown(cell)}; allowed: such as 1.5e-3, or 1.5e-3 ± 2e-4"
                raise source.error(f"column {table.shown(column.position)}: {message}", row.line)
            figure = Figure(
                printed.number,
                column.statistic or label.statistic,
                column.holds or label.holds,
                column.algorithm or names.get("algorithm", ""),
                column.problem or names.get("problem", ""),
                column.dimensions or size,
                Place(
                    row.line,
                    column.position + 1,
                    block.title,
                    table.header[column.position],
                    keys,
                    beside,
                ),
            )
            if printed.number or not printed.spread:
                yield figure
            second = label.second if column.second == "sd" else column.second
            # The deviation of anything but the runs, as after a best result, is of no use.
            is_of_use = second != "sd" or figure.statistic in ("mean", "sd")
            if printed.spread and second and is_of_use and (uses_second or second != "sd"):
                yield replace(figure, text=printed.spread, statistic=second)
            if columns.count is not None and not is_blank(row.cells[columns.count]):
                yield replace(figure, text=row.cells[columns.count], statistic="count", holds=None)
    if left_out:
        labels = few(map(shown, dict.fromkeys(left_out.values())))
        source.leave_out(left_out, f"these rows are not used: {labels}", for_label=True)


def _row_label(row: FileRow, columns: Columns) -> Label | None:
    """Its statistic is None for a row of something else, such as ranks."""
    if "statistic" not in columns.roles:
        return None
    text, source = row.cells[columns.roles["statistic"]], columns.table.source
    label = label_in(text)
    if source.is_another_measure(label.name):
        return Label(None, None, "")
    if label.statistic:
        return label
    if not text and _is_all_in_brackets(row, columns):
        return Label("sd", None, "")  # in brackets, under the mean
    is_total = any(
        cell and sums_up(cell, source) for cell in row.cells[: columns.roles["statistic"]]
    )
    if not is_total and (not text or printed_in(text) or headings.names_a_run(text)):
        raise NoSummariesError(f"line {row.line} seems to be a run")
    return label


def _is_all_in_brackets(row: FileRow, columns: Columns) -> bool:
    figures = (printed_in(row.cells[column.position]) for column in columns.figures)
    return all(each is None or not each.number for each in figures)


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
    for index in (roles[role] for role in SAMPLE_KEYS if role in roles):
        last = ""
        for group in (rows[start:end] for start, end in pairwise([*starts, len(rows)])):
            names = (row.cells[index] for row in group)
            last = next((name for name in names if name and not sums_up(name, table.source)), last)
            for row in group:
                last = row.cells[index] = row.cells[index] or last
    is_numbered = table.source.keys.columns and not (roles or table.source.problem)
    if is_numbered and len(rows) > 1 and not any(column.problem for column in columns.figures):
        table.source.remark("the rows have no names, and are taken as problems from F1")
        roles["problem"] = table.width
        return replace(table, rows=rows).with_column([f"F{n + 1}" for n in range(len(rows))])
    return replace(table, rows=rows)


def settle_names(columns: Columns) -> None:
    _settle_problems_above(columns)
    _settle_names_beside(columns)
    _settle_other_names_above(columns)


def _has_problems_above(columns: Columns) -> bool:
    return any(column.problem for column in columns.figures)


def _names_above(columns: Columns) -> list[str]:
    return list(dict.fromkeys(c.algorithm for c in columns.figures if c.statistic != "count"))


def _as_problem(column: FigureColumn) -> FigureColumn:
    return column if column.problem else column._replace(algorithm="", problem=column.algorithm)


def _settle_problems_above(columns: Columns) -> None:
    if not _has_problems_above(columns):
        return
    if "problem" not in columns.roles:  # the other headings are just less familiar
        columns.figures = list(map(_as_problem, columns.figures))
    else:  # it only sounds like a problem, as "Shifted DE" does
        columns.figures = [
            c._replace(algorithm=f"{c.algorithm} {c.problem}".strip(), problem="")
            for c in columns.figures
        ]


def _settle_names_beside(columns: Columns) -> None:
    """Decide by their cells which columns of text name algorithms or problems."""
    table, roles, source = columns.table, columns.roles, columns.table.source
    has_problems, above = _has_problems_above(columns), _names_above(columns)
    for index in (index for index in columns.texts if index not in roles.values()):
        cells = {cell for cell in table.column(index) if cell and not sums_up(cell, source)}
        if are_algorithms(cells, source):
            roles.setdefault("algorithm", index)
        elif any(map(source.is_a_problem, cells)) and not has_problems:
            roles.setdefault("problem", index)
    spare = [index for index in columns.texts if index not in roles.values()]
    if len(spare) == 1 and has_problems and not any(above):
        roles.setdefault("algorithm", spare[0])
    elif len(spare) == 1 and not has_problems and any(map(source.is_an_algorithm, above)):
        roles.setdefault("problem", spare[0])


def _settle_other_names_above(columns: Columns) -> None:
    """Take the names above the figures for algorithms, unless something speaks against that."""
    table, roles, source = columns.table, columns.roles, columns.table.source
    names, has_algorithms = _names_above(columns), "algorithm" in roles
    statistics = [column.statistic for column in columns.figures]
    if len(names) == 2 and "" in names and len({*statistics}) == len(statistics):
        # One set of figures, of which only some repeat the name: GWO_mean, GWO_std, worst.
        names.remove("")
        columns.figures = [c._replace(algorithm=names[0]) for c in columns.figures]
    if len(names) < 2:
        if has_algorithms:  # the one name is that of the measure, as in mean_gap
            columns.figures = [column._replace(algorithm="") for column in columns.figures]
        return
    knows_problem = _has_problems_above(columns) or "problem" in roles or bool(source.problem)
    is_familiar = any(map(source.is_an_algorithm, names))
    may_be_measures = not is_familiar and all(map(str.islower, names))
    has_plain_mean = any(c.statistic == "mean" and not c.algorithm for c in columns.figures)
    if has_plain_mean and not is_familiar:  # such as mean_gap beside mean
        columns.figures = [column for column in columns.figures if not column.algorithm]
    elif has_algorithms and not knows_problem and all(names) and not is_familiar:
        columns.figures = list(map(_as_problem, columns.figures))
    elif has_algorithms or not all(names) or may_be_measures:
        raise table.unclear(f"cannot tell what {listed(filter(None, names), FEW_NAMES)} are")
    elif not (knows_problem or is_familiar or "statistic" in roles):
        raise table.unclear(f"cannot tell if {listed(names, FEW_NAMES)} are algorithms or problems")

"""What the columns of a block are: those that label its rows, and those with figures."""

from dataclasses import dataclass, field
from typing import NamedTuple

from swarmstudy.importing import headings
from swarmstudy.importing.formats.summaries.blocks import Block
from swarmstudy.importing.formats.summaries.labels import (
    Label,
    NoSummariesError,
    is_a_size,
    label_in,
    printed_in,
    size_in,
)
from swarmstudy.importing.headings import holds_of
from swarmstudy.importing.problem_names import (
    OPTIMISERS_NAMED_LIKE_MEASURES,
    is_familiar_problem,
    is_numbered_problem,
)
from swarmstudy.importing.sample import Holds
from swarmstudy.importing.source import Source
from swarmstudy.importing.table import FileTable
from swarmstudy.importing.table_runs.layout import stated_columns, stated_figures, with_stated_roles
from swarmstudy.tabular.numbers import is_blank


class FigureColumn(NamedTuple):
    """With what its headings say."""

    position: int
    statistic: str | None = None
    holds: Holds | None = None
    algorithm: str = ""
    problem: str = ""
    dimensions: int | None = None
    second: str | None = "sd"  # see `Label`


@dataclass
class Columns:
    table: FileTable  # the block, with each column's headings joined
    figures: list[FigureColumn] = field(default_factory=list)
    # Those that label the rows: "algorithm", "problem", "dimensions" and "statistic".
    roles: dict[str, int] = field(default_factory=dict)
    count: int | None = None  # the column with the number of runs of a whole row
    texts: list[int] = field(default_factory=list)  # those of text, to the left of the figures
    labels: list[int] = field(default_factory=list)  # those that `columns` names for the rows

    @property
    def first(self) -> int:
        """A table need not begin at the sheet's edge."""
        return next(index for index in range(self.table.width) if any(self.table.column(index)))


def columns_of(block: Block, source: Source) -> Columns:
    labels = _labels_above(block, source)
    header = [" ".join(each) for each in labels]
    table = FileTable(source, header, block.rows, None, tuple(range(1, len(header) + 1)))
    columns = Columns(table)
    within = range(_width_without_side_notes(table))
    texts = [index for index in within if _is_text(table.column(index))]
    texts = [index for index in texts if not headings.names_a_winner(header[index])]
    numeric = [index for index in within if _has_figures(table.column(index))]
    if not any(label_in(text).statistic == "mean" for index in numeric for text in labels[index]):
        columns.roles = _statistic_column(table, texts)
    if source.keys.columns:
        return _as_stated(columns)
    _find_roles(columns, labels, texts, numeric)
    found = [i for i in numeric if i not in (*texts, *columns.roles.values(), columns.count)]
    if len(found) > 1 and found[0] == columns.first and _is_an_index(table, found[0]):
        del found[0]
    _find_figures(columns, {index: labels[index] for index in found})
    columns.texts = [index for index in texts if found and index < found[0]]
    return columns


def _width_without_side_notes(table: FileTable) -> int:
    """Return where the table ends: at the first empty column after its last heading."""
    after = max((index + 1 for index, text in enumerate(table.header) if text), default=table.width)
    return next((i for i in range(after, table.width) if not any(table.column(i))), table.width)


def _labels_above(block: Block, source: Source) -> list[list[str]]:
    """For each column. A heading in an upper row goes on over the empty cells to its right."""
    labels: list[list[str]] = [[] for _ in block.rows[0].cells]
    for header in block.headers:
        spanning = ""
        for index, text in enumerate(header):
            if text:
                is_key = _is_key(text) and not (
                    source.is_chosen(text) or text in OPTIMISERS_NAMED_LIKE_MEASURES
                )
                spanning = "" if header is block.headers[-1] or is_key else text
            if label := text or spanning:
                labels[index].append(label)
    return labels


def _is_key(heading: str) -> bool:
    return headings.role_of(heading) not in (None, "errors", "values", "results")


def _is_text(cells: list[str]) -> bool:
    filled = [cell for cell in cells if not is_blank(cell)]
    return 2 * sum(printed_in(cell) is None for cell in filled) > len(filled)


def _has_figures(cells: list[str]) -> bool:
    return any(map(printed_in, cells)) and not _is_text(cells)


def _is_an_index(table: FileTable, index: int) -> bool:
    cells = [cell for cell in table.column(index) if printed_in(cell)]
    return headings.names_an_index(table.header[index]) and all(map(str.isdecimal, cells))


def _statistic_column(table: FileTable, texts: list[int]) -> dict[str, int]:
    """It begins with a statistic. A "Mean" below other rows only sums those up."""
    for index in texts:
        cells = [cell for cell in table.column(index) if not headings.names_another_measure(cell)]
        statistics = [label_in(cell).statistic for cell in cells]
        if "mean" in statistics and statistics[0]:
            return {"statistic": index}
    return {}


def _as_stated(columns: Columns) -> Columns:
    table, roles = with_stated_roles(columns.table)
    stated = table.source.keys.columns or {}
    columns.table, columns.labels = table, sorted(stated_columns(table))
    columns.roles |= roles
    taken = {*columns.labels, *columns.roles.values()}
    for statistic in ("sd", "mean"):  # "{algorithm}" fits the heading "GWO_sd" too
        for each in stated_figures(table, statistic, taken) if statistic in stated else ():
            index, names = each.position, (each.algorithm, each.problem, each.dimensions)
            cells, heading = table.column(index), table.header[index]
            fits_by_chance = any(names) and table.source.is_another_measure(heading)
            if any(map(printed_in, cells)) and not fits_by_chance:
                said = None if "statistic" in columns.roles else statistic
                label = label_in(heading)
                holds = None if holds_of(each.algorithm) else label.holds or holds_of(heading)
                columns.figures.append(FigureColumn(index, said, holds, *names, label.second))
                taken.add(index)
    return columns


def _find_roles(
    columns: Columns, labels: list[list[str]], texts: list[int], numeric: list[int]
) -> None:
    """Of the columns that label the rows, by their headings or else by what stands in them."""
    table, roles, source = columns.table, columns.roles, columns.table.source
    for index in sorted({*texts, *numeric} - set(roles.values())):
        said = {headings.role_of(label) for label in labels[index] if not source.is_chosen(label)}
        cells = {cell for cell in table.column(index) if cell and not sums_up(cell, source)}
        is_whole = all(cell.isdecimal() or not printed_in(cell) for cell in cells)
        is_count = len(labels[index]) == 1 and label_in(labels[index][0]).statistic == "count"
        if is_count and is_whole and not {"1", "2"} <= cells:  # "Runs" may number them too
            columns.count = index
            continue
        if is_whole and (
            "run" in said or (len(cells) > 2 and all(map(headings.names_a_run, cells)))
        ):
            raise NoSummariesError("a column numbers the runs")
        if not (cells and is_whole):
            continue
        is_text, is_first = index in texts, index == columns.first
        # Names such as de_F1_10d are no algorithms if the heading says that they are problems.
        words = {word for cell in cells for word in cell.split("_")}
        is_first = is_first and not ("problem" in said and any(map(source.is_a_problem, words)))
        if "dimensions" in said or (is_text and all(map(is_a_size, cells))):
            roles.setdefault("dimensions", index)
        elif is_text and ("algorithm" in said or (is_first and are_algorithms(cells, source))):
            roles.setdefault("algorithm", index)
        elif (
            said & {"problem", "instance"}
            or (is_first and headings.bare(table.header[index]) == "f")
            or (is_text and 2 * sum(map(is_numbered_problem, cells)) > len(cells))
        ):
            roles.setdefault("problem", index)


def _find_figures(columns: Columns, labels: dict[int, list[str]]) -> None:
    """The name in a heading is put down as an algorithm's, until `settle_names` knows better."""
    table, source = columns.table, columns.table.source
    shared = set.intersection(*map(set, labels.values())) if len(labels) > 1 else set()
    found = [each for i in labels if (each := _figure_column(i, labels[i], shared, source))]
    spare = _spare_columns(table, found)
    columns.figures = [column for column in found if column not in spare]


def _figure_column(
    index: int, labels: list[str], shared: set[str], source: Source
) -> FigureColumn | None:
    """None for one of another measure. Labels that are `shared` by all columns say little."""
    is_a_step = any(headings.iteration_of(text) is not None for text in labels)
    if is_a_step or any(map(headings.names_a_run, labels)):
        raise NoSummariesError("the columns are runs")
    parts = [
        Label(None, None, text) if source.is_chosen(text) else label_in(text)
        for text in labels
        if not _is_key(text) or source.is_another_measure(text) or source.is_chosen(text)
    ]
    names = [part.name for part in parts if part.name and not is_a_size(part.name)]
    names = [name for name in names if name not in shared] or names
    if any(map(source.is_another_measure, names)):
        return None
    of_results = [name for name in names if not source.is_chosen(name)]
    kinds = [part.holds for part in parts] + list(map(holds_of, of_results))
    of_results = [
        n for n in of_results if len(n) > 1 and headings.role_of(n) in headings.RESULT_ROLES
    ]
    names = [name for name in names if name not in of_results]
    problems = [name for name in names if source.is_a_problem(name)]
    sizes = [*labels, *(part.name for part in parts)]
    return FigureColumn(
        index,
        statistic=next(filter(None, (part.statistic for part in reversed(parts))), None),
        holds=next(filter(None, kinds), None),
        algorithm=" ".join(name for name in names if name not in problems),
        problem=" ".join(problems),
        dimensions=next((size_in(text) for text in sizes if is_a_size(text)), None),
        second=next((part.second for part in parts if part.second != "sd"), "sd"),
    )


def _spare_columns(table: FileTable, found: list[FigureColumn]) -> list[FigureColumn]:
    """Those that are unlike the figures: without a statistic, a name or pairs, as those have."""
    source = table.source

    def is_bare(column: FigureColumn) -> bool:
        return headings.names_nothing(table.header[column.position])

    def has_pairs(column: FigureColumn) -> bool:
        return any(p and p.spread for p in map(printed_in, table.column(column.position)))

    if any(column.statistic == "mean" for column in found):
        spare = [column for column in found if column.statistic is None]
        has_runs = source.keys.runs or sum(map(is_bare, spare)) > 1
        # "DE Range", beside "DE Mean", is one more statistic.
        names = tuple(f"{column.algorithm} " for column in found if column.statistic == "mean")
        others = [column for column in spare if not column.algorithm.startswith(names)]
        if spare and (has_runs or any(_is_named(column, source) for column in others)):
            raise NoSummariesError("the means stand beside other results")
    else:
        spare = [column for column in found if is_bare(column) and not all(map(is_bare, found))]
        if any(_is_named(column, source) for column in found):  # "fmin" is then the optimum
            spare = [column for column in found if not (column.algorithm or column.problem)]
        if any(map(has_pairs, found)):
            spare = [c for c in found if c in spare or not (has_pairs(c) or _is_named(c, source))]
    return spare


def _is_named(column: FigureColumn, source: Source) -> bool:
    return bool(column.problem) or source.is_an_algorithm(column.algorithm)


def are_algorithms(names: set[str], source: Source) -> bool:
    return any(map(source.is_an_algorithm, names)) and not any(map(source.is_a_problem, names))


def sums_up(label: str, source: Source) -> bool:
    is_a_name = is_familiar_problem(label) or source.is_chosen(label)
    return headings.names_a_total(label) and not is_a_name

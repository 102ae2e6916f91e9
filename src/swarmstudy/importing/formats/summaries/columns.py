"""What the columns of a block are: those that label its rows, and those with figures."""

from dataclasses import dataclass, field
from typing import NamedTuple

from swarmstudy.importing import headings
from swarmstudy.importing.familiar_names import is_familiar_problem, is_numbered_problem
from swarmstudy.importing.formats.summaries.blocks import Block
from swarmstudy.importing.formats.summaries.labels import (
    NoSummariesError,
    is_a_size,
    label_in,
    printed_in,
    size_in,
)
from swarmstudy.importing.headings import holds_of
from swarmstudy.importing.layout import stated_figures, stated_roles
from swarmstudy.importing.sample import Holds
from swarmstudy.importing.source import Source
from swarmstudy.importing.table import FileTable
from swarmstudy.tabular.numbers import is_blank
from swarmstudy.text.wording import FEW_NAMES, few, listed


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

    @property
    def first(self) -> int:
        """A table need not begin at the sheet's edge."""
        return next(index for index in range(self.table.width) if any(self.table.column(index)))


def columns_of(block: Block, source: Source) -> Columns:
    labels = _labels_above(block)
    header = [" ".join(each) for each in labels]
    table = FileTable(source, header, block.rows, None, tuple(range(1, len(header) + 1)))
    columns = Columns(table)
    texts = [index for index in range(table.width) if _is_text(table.column(index))]
    texts = [index for index in texts if not headings.names_a_winner(header[index])]
    numeric = [index for index in range(table.width) if _has_figures(table.column(index))]
    if not any(label_in(text).statistic == "mean" for index in numeric for text in labels[index]):
        columns.roles = _statistic_column(table, texts)
    if source.keys.columns:
        return _as_stated(columns)
    _find_roles(columns, labels, texts, numeric)
    found = [i for i in numeric if i not in (*texts, *columns.roles.values(), columns.count)]
    if len(found) > 1 and found[0] == columns.first and _is_an_index(table, found[0]):
        del found[0]
    _find_figures(columns, {index: labels[index] for index in found})
    for index in (i for i in range(table.width) if headings.hints_at_feasibility(header[i])):
        source.doubt(f"column {table.shown(index)} is not used: a summary counts as feasible")
    _settle_names(columns, [index for index in texts if found and index < found[0]])
    return columns


def _labels_above(block: Block) -> list[list[str]]:
    """For each column. A heading in an upper row goes on over the empty cells to its right."""
    labels: list[list[str]] = [[] for _ in block.rows[0].cells]
    for header in block.headers:
        spanning = ""
        for index, text in enumerate(header):
            if text:
                spanning = "" if header is block.headers[-1] or _is_key(text) else text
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
    table, stated = columns.table, columns.table.source.keys.columns or {}
    columns.roles |= stated_roles(table)
    taken = set(columns.roles.values())
    for statistic in ("sd", "mean"):  # "{algorithm}" fits the heading "GWO_sd" too
        for each in stated_figures(table, statistic, taken) if statistic in stated else ():
            index, names = each.position, (each.algorithm, each.problem, each.dimensions)
            cells, heading = table.column(index), table.header[index]
            is_pattern = any(names)
            if any(map(printed_in, cells)) and not (
                is_pattern and table.source.is_another_measure(heading)
            ):
                said = None if "statistic" in columns.roles else statistic
                holds, second = (
                    label_in(heading).holds or holds_of(heading),
                    label_in(heading).second,
                )
                columns.figures.append(FigureColumn(index, said, holds, *names, second))
                taken.add(index)
    return columns


def _find_roles(
    columns: Columns, labels: list[list[str]], texts: list[int], numeric: list[int]
) -> None:
    """Of the columns that label the rows, by their headings or else by what stands in them."""
    table, roles, source = columns.table, columns.roles, columns.table.source
    for index in sorted({*texts, *numeric} - set(roles.values())):
        said = {headings.role_of(label) for label in labels[index]}
        cells = {cell for cell in table.column(index) if cell and not sums_up(cell)}
        is_whole = all(cell.isdecimal() or not printed_in(cell) for cell in cells)
        is_count = len(labels[index]) == 1 and label_in(labels[index][0]).statistic == "count"
        if is_count and is_whole and not {"1", "2"} <= cells:  # "Runs" may number them too
            columns.count = index
            continue
        if "run" in said and is_whole:
            raise NoSummariesError("a column numbers the runs")
        if not (cells and is_whole):
            continue
        is_text, is_first = index in texts, index == columns.first
        if "dimensions" in said or (is_text and all(map(is_a_size, cells))):
            roles.setdefault("dimensions", index)
        elif is_text and ("algorithm" in said or (is_first and _are_algorithms(cells, source))):
            roles.setdefault("algorithm", index)
        elif (
            said & {"problem", "instance"}
            or (is_first and headings.bare(table.header[index]) == "f")
            or (is_text and 2 * sum(map(is_numbered_problem, cells)) > len(cells))
        ):
            roles.setdefault("problem", index)


def sums_up(label: str) -> bool:
    return headings.names_a_total(label) and not is_familiar_problem(label)


def _are_algorithms(names: set[str], source: Source) -> bool:
    return any(map(source.is_an_algorithm, names)) and not any(map(source.is_a_problem, names))


def _find_figures(columns: Columns, labels: dict[int, list[str]]) -> None:
    """The name in a heading is put down as an algorithm's, until `_settle_names` knows better."""
    table, source = columns.table, columns.table.source
    shared = set.intersection(*map(set, labels.values())) if len(labels) > 1 else set()
    found, left_out = [], []
    for index, texts in labels.items():
        parts = [
            label_in(text) for text in texts if not _is_key(text) or source.is_another_measure(text)
        ]
        names = [part.name for part in parts if part.name and not is_a_size(part.name)]
        names = [name for name in names if name not in shared] or names
        holds = next(filter(None, [p.holds for p in parts] + list(map(holds_of, names))), None)
        names = [
            n for n in names if len(n) == 1 or headings.role_of(n) not in headings.RESULT_ROLES
        ]
        is_bare_step = any(headings.iteration_of(text) is not None for text in texts)
        if is_bare_step or any(map(headings.names_a_run, names)):
            raise NoSummariesError("the columns are runs")
        if any(source.is_another_measure(name) for name in names):
            left_out.append(index)
            continue
        statistic = next(filter(None, (part.statistic for part in reversed(parts))), None)
        size = next(filter(None, (size_in(text) for text in texts if is_a_size(text))), None)
        problems = [name for name in names if source.is_a_problem(name)]
        others = " ".join(name for name in names if name not in problems)
        second = next((part.second for part in parts if part.second != "sd"), "sd")
        found.append(
            FigureColumn(index, statistic, holds, others, " ".join(problems), size, second)
        )

    def is_bare(column: FigureColumn) -> bool:
        return headings.names_nothing(table.header[column.position])

    def has_pairs(column: FigureColumn) -> bool:
        return any(p and p.spread for p in map(printed_in, table.column(column.position)))

    if any(column.statistic == "mean" for column in found):
        spare = [column for column in found if column.statistic is None]
        has_runs = source.keys.runs or sum(map(is_bare, spare)) > 1
        if spare and (has_runs or any(c.problem or _is_named(c, source) for c in spare)):
            raise NoSummariesError("the means stand beside other results")
    else:
        spare = [column for column in found if is_bare(column) and not all(map(is_bare, found))]
        if any(_is_named(column, source) for column in found):  # "fmin" is then the optimum
            spare = [column for column in found if not (column.algorithm or column.problem)]
        if any(map(has_pairs, found)):
            spare = [c for c in found if c in spare or not (has_pairs(c) or _is_named(c, source))]
    columns.figures = [column for column in found if column not in spare]
    if left_out := sorted(left_out + [column.position for column in spare]):
        source.remark(f"these columns are not used: {few(map(table.shown, left_out))}")


def _is_named(column: FigureColumn, source: Source) -> bool:
    return bool(column.problem) or source.is_an_algorithm(column.algorithm)


def _settle_names(columns: Columns, texts: list[int]) -> None:
    """Whether the names above the figures, and any beside them, are of algorithms or problems."""
    table, roles, source = columns.table, columns.roles, columns.table.source
    has_problems = any(column.problem for column in columns.figures)
    if has_problems and "problem" not in roles:  # the others are just less familiar
        columns.figures = [
            c if c.problem else c._replace(algorithm="", problem=c.algorithm)
            for c in columns.figures
        ]
    elif has_problems:  # such as "Shifted DE"
        columns.figures = [
            c._replace(algorithm=f"{c.algorithm} {c.problem}".strip(), problem="")
            for c in columns.figures
        ]
        has_problems = False
    for index in (index for index in texts if index not in roles.values()):
        cells = {cell for cell in table.column(index) if cell and not sums_up(cell)}
        if _are_algorithms(cells, source):
            roles.setdefault("algorithm", index)
        elif any(map(source.is_a_problem, cells)) and not has_problems:
            roles.setdefault("problem", index)
    spare = [index for index in texts if index not in roles.values()]
    names = list(dict.fromkeys(c.algorithm for c in columns.figures if c.statistic != "count"))
    if len(spare) == 1 and has_problems and not any(names):
        roles.setdefault("algorithm", spare[0])
    elif len(spare) == 1 and not has_problems and any(map(source.is_an_algorithm, names)):
        roles.setdefault("problem", spare[0])
    if len(names) < 2:
        if "algorithm" in roles and any(names):
            columns.figures = [column._replace(algorithm="") for column in columns.figures]
        return

    knows_problem = has_problems or "problem" in roles or bool(source.problem)
    is_familiar = any(map(source.is_an_algorithm, names))
    has_plain_mean = any(c.statistic == "mean" and not c.algorithm for c in columns.figures)
    if has_plain_mean and not is_familiar:  # such as mean_gap beside mean
        others = [table.shown(column.position) for column in columns.figures if column.algorithm]
        source.remark(f"these columns are not used: {few(others)}")
        columns.figures = [column for column in columns.figures if not column.algorithm]
    elif "algorithm" in roles and not knows_problem and all(names) and not is_familiar:
        columns.figures = [c._replace(algorithm="", problem=c.algorithm) for c in columns.figures]
    elif (
        "algorithm" in roles or not all(names) or (not is_familiar and all(map(str.islower, names)))
    ):
        raise table.unclear(f"cannot tell what {listed(filter(None, names), FEW_NAMES)} are")
    elif not (knows_problem or is_familiar or "statistic" in roles):
        raise table.unclear(f"cannot tell if {listed(names, FEW_NAMES)} are algorithms or problems")

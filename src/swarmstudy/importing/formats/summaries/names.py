"""Whether the names above a block's figures, and beside them, are of algorithms or of problems."""

from swarmstudy.importing.formats.summaries.columns import (
    Columns,
    FigureColumn,
    are_algorithms,
    sums_up,
)
from swarmstudy.text.wording import FEW_NAMES, few, listed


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
    """Of the columns of text whose headings have not told."""
    table, roles, source = columns.table, columns.roles, columns.table.source
    has_problems, above = _has_problems_above(columns), _names_above(columns)
    for index in (index for index in columns.texts if index not in roles.values()):
        cells = {cell for cell in table.column(index) if cell and not sums_up(cell)}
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
    """They stay those of algorithms, unless something speaks against that."""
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
        others = [table.shown(column.position) for column in columns.figures if column.algorithm]
        source.remark(f"these columns are not used: {few(others)}")
        columns.figures = [column for column in columns.figures if not column.algorithm]
    elif has_algorithms and not knows_problem and all(names) and not is_familiar:
        columns.figures = list(map(_as_problem, columns.figures))
    elif has_algorithms or not all(names) or may_be_measures:
        raise table.unclear(f"cannot tell what {listed(filter(None, names), FEW_NAMES)} are")
    elif not (knows_problem or is_familiar or "statistic" in roles):
        raise table.unclear(f"cannot tell if {listed(names, FEW_NAMES)} are algorithms or problems")

"""A guess at which columns of an unclear table name its problems, algorithms, runs and counts."""

from contextlib import suppress

import numpy as np

from swarmstudy.importing import headings
from swarmstudy.importing.formats.summaries.labels import label_in
from swarmstudy.importing.progress import look_like_progress
from swarmstudy.importing.sample import SAMPLE_KEYS
from swarmstudy.importing.table import FileTable
from swarmstudy.importing.table_runs.layout import COSTS, FEASIBILITY
from swarmstudy.study.runs import Floats
from swarmstudy.tabular import numbers

_ROLES = (*SAMPLE_KEYS, "run", *COSTS, *FEASIBILITY)


def likely_roles(table: FileTable, figures: list[int]) -> dict[str, int]:
    """What each column that does not hold results is likely to be."""
    source = table.source
    roles: dict[str, int] = {}
    for index, heading in enumerate(table.header):
        role = headings.role_of(heading)
        if role == "dimensions" and not are_whole(table.column(index)):
            continue  # an algorithm D
        if role in _ROLES and label_in(heading).statistic is None:
            roles.setdefault(role, index)
        elif role == "instance":
            roles.setdefault("problem", index)
    taken = {*figures, *roles.values()}
    texts = [i for i in range(table.width) if i not in taken and _may_be_names(table, i)]
    for role, is_one in ("algorithm", source.is_an_algorithm), ("problem", source.is_a_problem):
        for index in texts:
            if index not in roles.values() and any(map(is_one, set(table.column(index)))):
                roles.setdefault(role, index)
    has_problems_above = any(map(source.is_a_problem, table.header))
    for index in texts:
        lacking = [r for r in ("problem", "algorithm") if r not in roles]
        lacking = [
            r for r in lacking if r != "problem" or not (source.problem or has_problems_above)
        ]
        repeats_the_problem = "problem" in roles and source.is_a_problem(table.column(index)[0])
        if lacking and index not in roles.values() and not repeats_the_problem:
            roles[lacking[0]] = index
    for index in (index for index in figures[:-1] if index not in roles.values()):
        if are_whole(table.column(index)) and (
            role := _role_of_counts(table, index, figures, roles)
        ):
            roles.setdefault(role, index)
    return dict(sorted(roles.items(), key=lambda pair: pair[1]))


def _may_be_names(table: FileTable, index: int) -> bool:
    """A column headed "Best" names each row's winner, and one with "Mean" in it, statistics."""
    cells = table.column(index)
    has_statistics = "mean" in {label_in(cell).statistic for cell in cells[:5]}
    return any(cells) and not (has_statistics or headings.names_a_winner(table.header[index]))


def _role_of_counts(
    table: FileTable, index: int, figures: list[int], roles: dict[str, int]
) -> str | None:
    """Of a column of whole numbers: a clock if the results improve along it, or else the runs."""
    counts, words = _numbers(table, index), headings.words_of(table.header[index])
    steps = np.diff(counts)
    if not steps.any():
        return None
    of_evaluations = any(w.startswith(("eval", "call", "budget", "fe", "nf")) for w in words)
    later = [each for each in figures if each > index]
    if (steps > 0).mean() >= 0.5 and (fall_down(table, later) or "run" in roles or of_evaluations):
        is_dense = (steps[steps > 0] == 1).all()
        return "iterations" if is_dense and not of_evaluations else "evaluations"
    return "run" if counts.min() <= 1 and counts.max() <= len(set(counts.tolist())) else None


def are_whole(cells: list[str]) -> bool:
    written = (cell.removesuffix(".0") for cell in cells if numbers.is_number(cell))
    return all(cell.isdecimal() and len(cell) < 16 for cell in written)


def _numbers(table: FileTable, index: int) -> Floats:
    found = []
    for cell in table.column(index):
        with suppress(ValueError):
            found.append(numbers.number(cell, table.mark))
    return np.array(found)


def fall_down(table: FileTable, columns: list[int]) -> bool:
    return look_like_progress([_numbers(table, i) for i in columns], table.source.may_maximise)

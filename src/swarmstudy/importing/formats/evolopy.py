"""EvoloPy's tables, and others with a row for each run and a column for each iteration."""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from swarmstudy.importing import headings
from swarmstudy.importing.formats.long_table import problem_column
from swarmstudy.importing.headings import holds_of
from swarmstudy.importing.progress import is_best_so_far, look_like_progress, only_improves
from swarmstudy.importing.sample import PrintedSummary, Sample
from swarmstudy.importing.source import Source
from swarmstudy.importing.table import FileTable
from swarmstudy.importing.table_runs.grouping import violation_in
from swarmstudy.importing.table_runs.layout import FEASIBILITY
from swarmstudy.importing.table_runs.margins import without_summary_rows
from swarmstudy.importing.table_runs.reading import by_iteration, check_direction
from swarmstudy.study.runs import Floats
from swarmstudy.tabular import numbers
from swarmstudy.tabular.file import FileRow
from swarmstudy.tabular.rounding import Rounding, rounding_of

NAME = "a column for each iteration, as from EvoloPy"

_DECIMALS_OF_MEANS = 2  # EvoloPy rounds the means in its experiment.csv to these
_Groups = dict[tuple[str, str, int | None], list[int]]  # the rows of each algorithm, problem, size


def read(table: FileTable) -> list[Sample] | None:
    found = {headings.iteration_of(heading): index for index, heading in enumerate(table.header)}
    steps = dict(sorted((number, index) for number, index in found.items() if number is not None))
    if len(steps) < 2:
        return None
    table, source = without_summary_rows(table), table.source
    _check_steps_once(table, max(steps))
    words = [headings.bare(heading) for heading in table.header]
    is_evolopy = {"optimizer", "executiontime"} <= set(words)
    curves = _curves(table, list(steps.values()))
    if not (is_evolopy or _improve(curves, source.may_maximise)):
        return None  # some people call their runs iterations

    roles = _roles(table) | ({"seconds": words.index("executiontime")} if is_evolopy else {})
    stated = [index for role in headings.RESULT_ROLES for index in table.columns_for(role)][:1]
    run = table.columns_for("run")
    points = [index for index, word in enumerate(words) if word.endswith("individual")]
    used = dict.fromkeys(steps.values(), "progress") | dict.fromkeys(run, "run")
    table.use(used | {index: role for role, index in roles.items()})
    final = stated[0] if stated else steps[max(steps)]
    holds = "values" if is_evolopy else holds_of(table.header[stated[0]]) if stated else None
    finals = table.matrix(stated)[:, 0] if stated else curves[:, -1]
    groups = _groups(table, roles)
    are_means = is_evolopy and not points and _are_means(source, groups, finals)
    roundings = _roundings(table, groups, stated or [steps[min(steps)], steps[max(steps)]])
    samples = []
    for (algorithm, problem, size), at in groups.items():
        check_direction(table, curves[at], problem)
        runs = replace(table, rows=[table.rows[index] for index in at])
        facts: dict[str, Any] = {"algorithm": algorithm, "problem": problem, "dimensions": size}
        facts["cells"] = tuple(table.address(row, final) for row in runs.rows)
        if are_means:
            facts["summary"] = PrintedSummary({"mean": finals[at].item()}, source.keys.run_count)
        else:
            facts |= _of_each_run(runs, roles, run) | by_iteration(
                source, curves[at], tuple(steps), size
            )
        if not (stated or are_means or all(map(is_best_so_far, curves[at]))):
            who = algorithm or "the algorithm"
            source.doubt(f"runs of {who} get worse on the way; their ends are taken")
        samples.append(
            source.sample(finals[at], holds=holds, rounding=roundings[algorithm], **facts)
        )
    return samples


def _check_steps_once(table: FileTable, last: int) -> None:
    """Some programs log a second measure under the same headings."""
    ends = [i for i, heading in enumerate(table.header) if headings.iteration_of(heading) == last]
    if len(ends) > 1:
        keys = {role: table.reference_to(index) for role, index in _roles(table).items()}
        choices = ({"columns": keys | {"result": table.reference_to(end)}} for end in ends)
        raise table.unclear(
            f"found {table.shown(ends[0])} {len(ends)} times in the header", *choices
        )


def _improve(curves: Floats, may_rise: bool) -> bool:
    is_one_way = all(only_improves(curve, may_rise) for curve in curves) and np.diff(curves).any()
    return bool(is_one_way) or look_like_progress(list(curves), may_rise=True)


def _roles(table: FileTable) -> dict[str, int]:
    found = {role: table.column_for(role) for role in ("algorithm", "dimensions", *FEASIBILITY)}
    found["problem"] = problem_column(table)
    return {role: index for role, index in found.items() if index is not None}


def _roundings(table: FileTable, groups: _Groups, columns: list[int]) -> dict[str, Rounding]:
    written: dict[str, list[str]] = defaultdict(list)
    for (algorithm, _, _), at in groups.items():
        written[algorithm] += [table.rows[row].cells[column] for row in at for column in columns]
    return {algorithm: rounding_of(cells, table.mark) for algorithm, cells in written.items()}


def _of_each_run(runs: FileTable, roles: dict[str, int], run: list[int]) -> dict[str, Any]:
    facts: dict[str, Any] = {}
    if seeds := runs.run_numbers(runs.rows, run):
        facts["seeds"] = seeds
    if "seconds" in roles:
        facts["seconds"] = runs.costs(runs.rows, roles["seconds"])
    if not roles.keys().isdisjoint(FEASIBILITY):
        facts["violation"] = np.array([violation_in(runs, roles, row) for row in runs.rows])
    return facts


def _groups(table: FileTable, roles: dict[str, int]) -> _Groups:
    groups: _Groups = defaultdict(list)
    lines: dict[tuple[object, ...], int] = {}
    run = table.columns_for("run")
    for at, row in enumerate(table.rows):
        algorithm, problem = (table.name(row, roles.get(role)) for role in ("algorithm", "problem"))
        key = algorithm, problem, table.size(row, roles.get("dimensions"))
        groups[key].append(at)
        first = lines.setdefault((key, *(row.cells[index] for index in run)), row.line)
        if run and first != row.line:
            raise table.unclear(f"this run is on line {first} too", line=row.line)
    return groups


def _curves(table: FileTable, steps: list[int]) -> Floats:
    """A run that ended early keeps its last result."""
    rows = [FileRow(line, list(cells)) for line, cells in table.rows]
    for _, cells in rows:
        for before, index in pairwise(steps):
            if numbers.is_blank(cells[index]):
                cells[index] = cells[before]
    return replace(table, rows=rows).matrix(steps)


def _are_means(source: Source, groups: _Groups, finals: Floats) -> bool:
    """EvoloPy's experiment.csv has the header of its runs, but for their best points."""
    is_rounded = np.array_equal(finals, finals.round(_DECIMALS_OF_MEANS), equal_nan=True)
    are_means = (
        is_rounded and len(groups) == len(finals) and "details" not in source.path.name.lower()
    )
    if are_means:
        source.remark("these are means, and experiment_details.csv has the runs")
    return are_means

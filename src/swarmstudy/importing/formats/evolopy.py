"""EvoloPy's tables, and others with a row for each run and a column for each iteration."""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

import numpy as np

from swarmstudy.importing import headings
from swarmstudy.importing.curves import by_iteration
from swarmstudy.importing.formats.long_table import problem_column
from swarmstudy.importing.layout import holds_of
from swarmstudy.importing.margins import without_summary_rows
from swarmstudy.importing.progress import is_best_so_far
from swarmstudy.importing.sample import PrintedSummary, Sample
from swarmstudy.importing.table import FileTable
from swarmstudy.study.runs import Floats
from swarmstudy.tabular import numbers
from swarmstudy.tabular.file import FileRow
from swarmstudy.tabular.rounding import rounding_of
from swarmstudy.text.wording import few

NAME = "a column for each iteration, as from EvoloPy"

_DECIMALS_OF_MEANS = 2  # EvoloPy rounds the means in its experiment.csv to these


def read(table: FileTable) -> list[Sample] | None:
    found = {headings.iteration_of(heading): index for index, heading in enumerate(table.header)}
    steps = dict(sorted((number, index) for number, index in found.items() if number is not None))
    if len(steps) < 2:
        return None
    table = without_summary_rows(table)
    groups = _groups(table, list(steps.values()))
    stated = [index for role in headings.RESULT_ROLES for index in table.columns_for(role)]
    result = stated[0] if stated else None
    words = [headings.bare(heading) for heading in table.header]
    is_evolopy = {"optimizer", "executiontime"} <= set(words)
    holds = "values" if is_evolopy else None if result is None else holds_of(table.header[result])

    written: dict[str, list[str]] = defaultdict(list)
    for (algorithm, _, _), rows in groups.items():
        ends = [min(steps.values()), max(steps.values())] if result is None else [result]
        written[algorithm] += [row.cells[index] for row in rows for index in ends]
    roundings = {name: rounding_of(cells, table.mark) for name, cells in written.items()}
    are_means = is_evolopy and _are_means(table, list(groups.values()), max(steps.values()))
    samples = []
    for (algorithm, problem, size), rows in groups.items():
        curves = _curves(replace(table, rows=rows), list(steps.values()))
        finals = curves[:, -1] if result is None else [table.number(row, result) for row in rows]
        facts = {"algorithm": algorithm, "problem": problem, "dimensions": size, "holds": holds}
        sample = table.source.sample(finals, rounding=roundings[algorithm], **facts)
        if are_means:
            summary = PrintedSummary({"mean": float(finals[0])}, table.source.keys.run_count)
            samples.append(replace(sample, summary=summary))
            continue
        if result is None and not all(map(is_best_so_far, curves)):
            who = algorithm or "the algorithm"
            table.source.doubt(f"runs of {who} get worse on the way; their ends are taken")
        if is_evolopy:
            seconds = [table.number(row, words.index("executiontime")) for row in rows]
            sample = replace(sample, seconds=np.array(seconds))
        if seeds := table.run_numbers(rows, table.columns_for("run")):
            sample = replace(sample, seeds=seeds)
        samples.append(replace(sample, **by_iteration(table.source, curves, tuple(steps), size)))
    return samples


def _groups(table: FileTable, steps: list[int]) -> dict[tuple[str, str, int | None], list[FileRow]]:
    algorithm, problem = table.column_for("algorithm"), problem_column(table)
    size = table.column_for("dimensions")
    for index in (i for i in range(table.width) if i not in (algorithm, problem, *steps)):
        names = set(table.column(index))
        if None in (algorithm, problem) and len(names) > 1 and table.source.are_familiar(names):
            raise table.source.error(
                f"cannot tell what {few(sorted(names))} in column {table.shown(index)} are; head "
                "it 'algorithm' or 'problem'"
            )
    groups = defaultdict(list)
    for row in table.rows:
        groups[table.name(row, algorithm), table.name(row, problem), table.size(row, size)].append(
            row
        )
    return groups


def _curves(table: FileTable, steps: list[int]) -> Floats:
    """A run that ended early keeps its last result."""
    rows = [FileRow(line, list(cells)) for line, cells in table.rows]
    for _, cells in rows:
        for before, index in pairwise(steps):
            if numbers.is_blank(cells[index]):
                cells[index] = cells[before]
    return replace(table, rows=rows).matrix(steps)


def _are_means(table: FileTable, groups: list[list[FileRow]], last: int) -> bool:
    """EvoloPy's experiment.csv has the header of its runs, but for their best points."""
    if any(len(rows) > 1 for rows in groups) or any(
        "individual" in h.lower() for h in table.header
    ):
        return False
    finals = np.array([table.number(row, last) for row in table.rows])
    is_rounded = np.array_equal(finals, finals.round(_DECIMALS_OF_MEANS), equal_nan=True)
    if is_rounded and "details" not in table.source.path.name.lower():
        table.source.remark("these are means, and experiment_details.csv has the runs")
        return True
    return False

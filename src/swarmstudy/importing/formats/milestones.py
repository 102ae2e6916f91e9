"""The files of Daniel Molina's cec2017real package, whose milestones are percents of the budget.

Its text files have one run's milestones after another's. Its workbook has the mean error of each
function at each milestone, and no longer the runs, so that curve counts as one run.
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from swarmstudy.functions.cec.competition import PERCENTS, SOLVED_ERROR
from swarmstudy.importing import cec_rules, headings
from swarmstudy.importing.problem_names import is_numbered_problem
from swarmstudy.importing.sample import Sample
from swarmstudy.importing.table import FileTable
from swarmstudy.tabular import numbers
from swarmstudy.tabular.file import FileRow
from swarmstudy.tabular.rounding import Rounding, rounding_of
from swarmstudy.text.wording import few

NAME = "cec2017real's milestones"

_Runs = dict[tuple[str, int | None, int], list[list[FileRow]]]  # by problem, size and column


def read(table: FileTable) -> list[Sample] | None:
    words = [headings.bare(heading) for heading in table.header]
    if "milestone" not in words or table.columns_for("algorithm"):
        return None
    milestone, size = words.index("milestone"), table.column_for("dimensions")
    if {"dim", "error", "funcid"} <= set(words):
        function, columns = words.index("funcid"), [words.index("error")]
    else:
        function = None
        columns = [index for index, text in enumerate(table.header) if is_numbered_problem(text)]
    percents = [table.number(row, milestone) for row in table.rows] if columns else []
    if not percents or max(percents) > PERCENTS[-1]:
        return None
    roles = {function: "problem", size: "dimensions"}
    roles |= dict.fromkeys([milestone, *columns], "progress")
    table.use({index: role for index, role in roles.items() if index is not None})
    runs: _Runs = defaultdict(list)
    for row, percent in zip(table.rows, percents, strict=True):
        for column in (index for index in columns if not numbers.is_blank(row.cells[index])):
            problem = table.name(row, function) or table.header[column]
            so_far = runs[problem, table.size(row, size), column]
            if not so_far or percent <= table.number(so_far[-1][-1], milestone):
                so_far.append([])
            so_far[-1].append(row)
    if function is None and all(len(each) == 1 for each in runs.values()):
        table.source.doubt(
            "each function has one curve, which is taken as one run. The package's workbook has "
            "the mean of the runs there, so for tests name the folder of its text files"
        )
    rounding = rounding_of((cell for index in columns for cell in table.column(index)), table.mark)
    samples = (_sample(table, *key, each, milestone, rounding) for key, each in runs.items())
    return [sample for sample in samples if sample]


def _sample(
    table: FileTable,
    problem: str,
    size: int | None,
    column: int,
    runs: list[list[FileRow]],
    milestone: int,
    rounding: Rounding,
) -> Sample | None:
    source, curves, cells, unfinished = table.source, [], [], []
    for run in runs:
        # The package writes the percent that was reached, which may be past a milestone.
        percents = np.array([table.number(row, milestone) for row in run])
        errors = np.array([table.number(row, column) for row in run])
        if percents[-1] < PERCENTS[-1] and not errors[-1] <= SOLVED_ERROR:
            unfinished.append(str(run[-1].line))
            continue
        cells.append(table.address(run[-1], column))
        at = np.minimum(percents.searchsorted(PERCENTS), len(run) - 1)
        curves.append(np.where(np.abs(errors[at]) <= SOLVED_ERROR, 0.0, errors[at]))
    if unfinished:
        source.doubt(
            f"runs that end before the last milestone are left out (line {few(unfinished)})"
        )
    if not curves:
        return None
    size = size or source.dimensions
    checkpoints = cec_rules.OF_2017.counts(size or 0, source.budget(size))
    if not checkpoints:
        source.remark("the curves are drawn only if `budget` is stated")
    return source.sample(
        np.array(curves)[:, -1],
        cells=tuple(cells),
        problem=problem,
        dimensions=size,
        holds="errors",
        rounding=replace(rounding, floor=SOLVED_ERROR),
        budget=max(checkpoints, default=None),
        target=SOLVED_ERROR,
        checkpoints=checkpoints,
        curves=np.array(curves),
        suites=("cec2017",),
    )

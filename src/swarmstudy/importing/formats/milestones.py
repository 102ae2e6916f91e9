"""Read the files of Daniel Molina's cec2017real package.

They give the error at each milestone (a percentage of the budget). The text files list one run's
milestones after another's. The workbook has only the mean error of each function at each milestone,
so that curve counts as one run.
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
from swarmstudy.tabular.rounding import Rounding, infer_rounding
from swarmstudy.text.wording import short_list

NAME = "cec2017real's milestones"

# The rows of each run, by problem, number of dimensions and index of the column of errors.
_RowsOfRuns = dict[tuple[str, int | None, int], list[list[FileRow]]]


def read(table: FileTable) -> list[Sample] | None:
    """Return a sample for each problem and dimension, or None if the table has another format.

    For a workbook with one curve per function, add a caution that each curve counts as one run.
    """
    header = [headings.normalised(heading) for heading in table.header]
    if "milestone" not in header or table.columns_for("algorithm"):
        return None
    milestone_column, dimensions_column = header.index("milestone"), table.column_for("dimensions")
    if {"dim", "error", "funcid"} <= set(header):  # a text file
        function_column, error_columns = header.index("funcid"), [header.index("error")]
    else:  # the workbook, with a column for each function
        function_column = None
        error_columns = [
            index for index, text in enumerate(table.header) if is_numbered_problem(text)
        ]
    percents = (
        [table.number_at(row, milestone_column) for row in table.rows] if error_columns else []
    )
    if not percents or max(percents) > PERCENTS[-1]:  # a milestone cannot exceed 100%
        return None
    roles = {function_column: "problem", dimensions_column: "dimensions"}
    roles |= dict.fromkeys([milestone_column, *error_columns], "progress")
    table.record_use({index: role for index, role in roles.items() if index is not None})
    runs: _RowsOfRuns = defaultdict(list)
    for row, percent in zip(table.rows, percents, strict=True):
        for column in (index for index in error_columns if not numbers.is_blank(row.cells[index])):
            problem = table.name_at(row, function_column) or table.header[column]
            problem_runs = runs[problem, table.dimensions_at(row, dimensions_column), column]
            current_run = problem_runs[-1] if problem_runs else []
            if not current_run or percent <= table.number_at(current_run[-1], milestone_column):
                problem_runs.append([])  # the milestones start again, so this is a new run
            problem_runs[-1].append(row)
    if function_column is None and all(len(group) == 1 for group in runs.values()):
        table.source.add_caution(
            "each function has one curve, which is taken as one run. The package's workbook has "
            "the mean of the runs there, so for statistical tests, import the folder of its text "
            "files"
        )
    rounding = infer_rounding(
        (cell for index in error_columns for cell in table.column(index)), table.decimal_mark
    )
    samples = (
        _build_sample(table, *key, group, milestone_column, rounding) for key, group in runs.items()
    )
    return [sample for sample in samples if sample]


def _build_sample(
    table: FileTable,
    problem: str,
    dimensions: int | None,
    error_column: int,
    runs: list[list[FileRow]],
    milestone_column: int,
    rounding: Rounding,
) -> Sample | None:
    """Return the sample for these runs on one problem, or None if all of them are left out.

    A run that ends before the last milestone is left out, with a caution, unless it is solved: an
    error up to `SOLVED_ERROR` counts as 0.
    """
    source, curves, cells, unfinished_lines = table.source, [], [], []
    for run in runs:
        # cec2017real writes the percentage of the budget spent, which may be past a milestone.
        percents = np.array([table.number_at(row, milestone_column) for row in run])
        errors = np.array([table.number_at(row, error_column) for row in run])
        if percents[-1] < PERCENTS[-1] and not errors[-1] <= SOLVED_ERROR:
            unfinished_lines.append(str(run[-1].line))
            continue
        cells.append(table.address(run[-1], error_column))
        # For each milestone, the first row that reaches it, or else the run's last row.
        row_indexes = np.minimum(percents.searchsorted(PERCENTS), len(run) - 1)
        curves.append(
            np.where(np.abs(errors[row_indexes]) <= SOLVED_ERROR, 0.0, errors[row_indexes])
        )
    if unfinished_lines:
        source.add_caution(
            "runs that end before the last milestone are left out (line "
            f"{short_list(unfinished_lines)})"
        )
    if not curves:
        return None
    dimensions = dimensions or source.dimensions
    # The milestones as evaluation counts, or () if the budget is unknown.
    checkpoints = cec_rules.RULES_2017.checkpoints_for(
        dimensions or 0, source.stated_budget(dimensions)
    )
    if not checkpoints:
        source.add_remark("the curves are drawn only if `budget` is stated")
    return source.make_sample(
        np.array(curves)[:, -1],
        cells=tuple(cells),
        problem=problem,
        dimensions=dimensions,
        holds="errors",
        rounding=replace(rounding, floor=SOLVED_ERROR),
        budget=max(checkpoints, default=None),
        target=SOLVED_ERROR,
        checkpoints=checkpoints,
        curves=np.array(curves),
        suites=("cec2017",),
    )

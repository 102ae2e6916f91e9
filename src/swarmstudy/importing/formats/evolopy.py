"""Read a table with a row for each run and a column for each iteration, as EvoloPy writes.

A typical header is "Optimizer, objfname, ExecutionTime, Iter1, Iter2". A column's role is what it
holds, such as "algorithm", and a sample is the runs of one algorithm on one problem.
"""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from swarmstudy.importing import headings
from swarmstudy.importing.formats.long_table import problem_column
from swarmstudy.importing.headings import holds_of
from swarmstudy.importing.progress import is_monotonic, look_like_progress, only_improves
from swarmstudy.importing.sample import PrintedSummary, Sample
from swarmstudy.importing.source import ResultsSource
from swarmstudy.importing.table import FileTable
from swarmstudy.importing.table_runs.grouping import violation_in
from swarmstudy.importing.table_runs.layout import FEASIBILITY_ROLES
from swarmstudy.importing.table_runs.margins import without_summary_rows
from swarmstudy.importing.table_runs.reading import check_direction, iteration_curve_fields
from swarmstudy.study.runs import Floats
from swarmstudy.tabular import numbers
from swarmstudy.tabular.file import FileRow
from swarmstudy.tabular.rounding import Rounding, infer_rounding

NAME = "a column for each iteration, as from EvoloPy"

_DECIMALS_OF_MEANS = 2  # in EvoloPy's experiment.csv
# Row indexes, by algorithm, problem and number of dimensions.
_RowsBySample = dict[tuple[str, str, int | None], list[int]]


def read(table: FileTable) -> list[Sample] | None:
    """Return the table's samples, or None if it has another format.

    Which cells were read, and any remarks or cautions for the user, are recorded in `table.source`.
    """
    numbered = {headings.iteration_of(heading): i for i, heading in enumerate(table.header)}
    # The column index of each iteration, in the order of the iterations.
    iterations = dict(sorted((number, i) for number, i in numbered.items() if number is not None))
    if len(iterations) < 2:
        return None
    table, source = without_summary_rows(table), table.source
    _check_iterations_are_unique(table, max(iterations))
    header = [headings.normalised(heading) for heading in table.header]
    is_evolopy = {"optimizer", "executiontime"} <= set(header)
    curves = _read_curves(table, list(iterations.values()))
    if not (is_evolopy or _are_progress(curves, source.may_maximise)):
        return None  # the columns are runs that happen to be headed "Iter1", "Iter2" and so on

    roles = _role_columns(table) | (
        {"seconds": header.index("executiontime")} if is_evolopy else {}
    )
    # The table may have a column of final results besides the iterations. Use at most one.
    result_columns = [i for role in headings.RESULT_ROLES for i in table.columns_for(role)][:1]
    run_columns = table.columns_for("run")
    # EvoloPy writes each run's best point under "Individual". Its file of means lacks that column.
    point_columns = [index for index, word in enumerate(header) if word.endswith("individual")]
    used_roles = dict.fromkeys(iterations.values(), "progress") | dict.fromkeys(run_columns, "run")
    table.record_use(used_roles | {index: role for role, index in roles.items()})
    final_column = result_columns[0] if result_columns else iterations[max(iterations)]
    # `holds` is "errors" (distances from the optimum), "values", or None if that is unknown.
    holds = holds_of(table.header[final_column]) if result_columns else None
    holds = "values" if is_evolopy else holds
    final_results = table.matrix(result_columns)[:, 0] if result_columns else curves[:, -1]
    groups = _group_rows(table, roles)
    are_means = is_evolopy and not point_columns and _are_means(source, groups, final_results)
    first_and_last = [iterations[min(iterations)], iterations[max(iterations)]]
    roundings = _roundings(table, groups, result_columns or first_and_last)
    samples = []
    for (algorithm, problem, dimensions), row_indexes in groups.items():
        check_direction(table, curves[row_indexes], problem)
        sample_table = replace(table, rows=[table.rows[index] for index in row_indexes])
        fields: dict[str, Any] = {
            "algorithm": algorithm,
            "problem": problem,
            "dimensions": dimensions,
        }
        fields["cells"] = tuple(table.address(row, final_column) for row in sample_table.rows)
        if are_means:
            fields["summary"] = PrintedSummary(
                {"mean": final_results[row_indexes].item()}, source.keys.run_count
            )
        else:
            fields |= _per_run_fields(sample_table, roles, run_columns) | iteration_curve_fields(
                source, curves[row_indexes], tuple(iterations), dimensions
            )
        if not (result_columns or are_means or all(map(is_monotonic, curves[row_indexes]))):
            name = algorithm or "the algorithm"
            source.add_caution(
                f"runs of {name} sometimes get worse, so each run's last value is used, and not "
                "its best"
            )
        samples.append(
            source.make_sample(
                final_results[row_indexes], holds=holds, rounding=roundings[algorithm], **fields
            )
        )
    return samples


def _check_iterations_are_unique(table: FileTable, last_iteration: int) -> None:
    """Raise UnclearError if the last iteration's heading occurs more than once.

    Some programs log a second quantity under the same headings. The error suggests each of the
    repeated columns as the one with the final results.
    """
    last_columns = [
        i
        for i, heading in enumerate(table.header)
        if headings.iteration_of(heading) == last_iteration
    ]
    if len(last_columns) > 1:
        role_columns = {
            role: table.reference_to(index) for role, index in _role_columns(table).items()
        }
        suggestions = (
            {"columns": role_columns | {"result": table.reference_to(column)}}
            for column in last_columns
        )
        raise table.unclear_error(
            f"found {table.column_label(last_columns[0])} {len(last_columns)} times in the header",
            *suggestions,
        )


def _are_progress(curves: Floats, may_rise: bool) -> bool:
    """Return whether the rows look like progress, rather than independent results.

    They do if some row changes and every row only falls (or, with `may_rise`, only falls or only
    rises). They also do if they fall or rise too steadily for chance, whatever `may_rise` is.
    """
    all_improve = all(only_improves(curve, may_rise) for curve in curves) and np.diff(curves).any()
    return bool(all_improve) or look_like_progress(list(curves), may_rise=True)


def _role_columns(table: FileTable) -> dict[str, int]:
    """Return the indexes of the algorithm, problem, dimensions and feasibility columns, by role."""
    columns = {
        role: table.column_for(role) for role in ("algorithm", "dimensions", *FEASIBILITY_ROLES)
    }
    columns["problem"] = problem_column(table)
    return {role: index for role, index in columns.items() if index is not None}


def _roundings(table: FileTable, groups: _RowsBySample, columns: list[int]) -> dict[str, Rounding]:
    """Return how each algorithm's numbers were rounded, judged from its cells in these columns."""
    texts: dict[str, list[str]] = defaultdict(list)
    for (algorithm, _, _), row_indexes in groups.items():
        texts[algorithm] += [
            table.rows[row].cells[column] for row in row_indexes for column in columns
        ]
    return {
        algorithm: infer_rounding(cells, table.decimal_mark) for algorithm, cells in texts.items()
    }


def _per_run_fields(
    table: FileTable, roles: dict[str, int], run_columns: list[int]
) -> dict[str, Any]:
    """Return a sample's `seeds`, `seconds` and `violation` fields, where the table has them.

    `table` has only that sample's rows. The run numbers serve as seeds, and a violation is how far
    a run's result breaks the constraints.
    """
    fields: dict[str, Any] = {}
    if seeds := table.run_numbers(table.rows, run_columns):
        fields["seeds"] = seeds
    if "seconds" in roles:
        fields["seconds"] = table.costs(table.rows, roles["seconds"])
    if not roles.keys().isdisjoint(FEASIBILITY_ROLES):
        fields["violation"] = np.array([violation_in(table, roles, row) for row in table.rows])
    return fields


def _group_rows(table: FileTable, roles: dict[str, int]) -> _RowsBySample:
    """Return the row indexes of each sample. Raise UnclearError if a run appears twice."""
    groups: _RowsBySample = defaultdict(list)
    run_lines: dict[tuple[object, ...], int] = {}
    run_columns = table.columns_for("run")
    for row_index, row in enumerate(table.rows):
        algorithm, problem = (
            table.name_at(row, roles.get(role)) for role in ("algorithm", "problem")
        )
        key = algorithm, problem, table.dimensions_at(row, roles.get("dimensions"))
        groups[key].append(row_index)
        first_line = run_lines.setdefault(
            (key, *(row.cells[index] for index in run_columns)), row.line
        )
        if run_columns and first_line != row.line:
            raise table.unclear_error(
                f"this run is already on line {first_line}; remove one row, or give it another run "
                "number",
                line=row.line,
            )
    return groups


def _read_curves(table: FileTable, iteration_columns: list[int]) -> Floats:
    """Return the results as [row, iteration]. A run that ended early keeps its last result."""
    rows = [FileRow(line, list(cells)) for line, cells in table.rows]
    for _, cells in rows:
        for previous, index in pairwise(iteration_columns):
            if numbers.is_blank(cells[index]):
                cells[index] = cells[previous]
    return replace(table, rows=rows).matrix(iteration_columns)


def _are_means(source: ResultsSource, groups: _RowsBySample, final_results: Floats) -> bool:
    """Return whether the rows are means of runs, and tell the user if so.

    EvoloPy writes means to experiment.csv and runs to experiment_details.csv, with almost the same
    header. The means are recognised by one row for each sample, two decimals, and a file name
    without "details".
    """
    is_rounded = np.array_equal(
        final_results, final_results.round(_DECIMALS_OF_MEANS), equal_nan=True
    )
    are_means = (
        is_rounded
        and len(groups) == len(final_results)
        and "details" not in source.path.name.lower()
    )
    if are_means:
        source.add_remark("these are means, and experiment_details.csv has the runs")
    return are_means

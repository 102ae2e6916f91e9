"""Read a paper's table of means, with or without standard deviations, in any common layout.

For example:

    Function  GWO mean  GWO std  PSO mean  PSO std
    F1        1.2e-03   4.0e-04  5.6e-01   2.0e-01

Layouts differ only in where a number's labels (statistic, algorithm, problem and dimensions) are:
above it, beside it, or in the title of its block of rows. So `values.py` attaches the labels to
each number. This module then groups the numbers for one algorithm on one problem into a *summary*,
and returns each summary as a `Sample`. The argument `source` describes the table's file, holds the
study file's settings for it (`source.keys`), and collects remarks for the user.
"""

import math
from collections import defaultdict
from dataclasses import replace

from swarmstudy.importing.formats.summaries.blocks import may_have_summaries, split_into_blocks
from swarmstudy.importing.formats.summaries.labels import NoSummariesError, parse_numeric_cell
from swarmstudy.importing.formats.summaries.values import TableValue, values_in_block
from swarmstudy.importing.sample import Holds, PrintedSummary, Sample
from swarmstudy.importing.source import ResultsSource
from swarmstudy.importing.table import SuggestedKeys, UnclearError
from swarmstudy.importing.table_finding import decimal_mark_of
from swarmstudy.importing.used_cells import CellAddress
from swarmstudy.tabular import numbers
from swarmstudy.tabular.file import Cells
from swarmstudy.tabular.rounding import Rounding, infer_rounding
from swarmstudy.text import limits
from swarmstudy.text.labels import normalise_label
from swarmstudy.text.wording import format_input, short_list

NAME = "a table of summaries"

_PREVIEW_CELLS, _PREVIEW_ROWS = 5000, 40  # limits on the part of a table used to guess its format
_MIN_DIGITS = 3  # a mean that is printed with fewer digits may have lost trailing zeros
_Key = tuple[str, str, int | None]  # algorithm, problem and dimensions


def read_cells(cells: Cells, source: ResultsSource) -> list[Sample] | None:
    """Return a sample for each summary in the table, or None if the table has another format.

    Raise an error if the table cannot be read but is known to hold summaries, either from its
    contents or because the study file sets `columns.mean`.
    """
    stated_columns = source.keys.columns or {}
    if "mean" not in stated_columns and (stated_columns or not may_have_summaries(cells, source)):
        return None
    try:
        _check_first_rows(cells, source)
        summaries = group_into_summaries(
            select_result_values(_labelled_values(cells, source), source), source
        )
    except NoSummariesError as error:
        if stated_columns:
            raise source.error(f"columns.mean: {error}") from None
        parsed_cells = (
            parse_numeric_cell(cell) for row in cells.rows[:_PREVIEW_ROWS] for cell in row.cells
        )
        has_spread = [bool(cell_value.spread) for cell_value in parsed_cells if cell_value]
        # If most numeric cells are like "1.5 ± 0.2", no other format can read the table.
        if 2 * sum(has_spread) > len(has_spread):
            reason = "; ".join([str(error), *source.remarks])
            raise UnclearError(source.error(reason)) from None
        return None
    # The statistics that the table marks as missing, as with "NA", in each summary.
    missing = [{name for name, v in summary.items() if not v.text} for summary in summaries]
    if any("sd" in s and s["sd"].location is s["mean"].location for s in summaries):
        # Means and deviations share cells, so a mean alone marks its deviation as missing.
        missing = [names | {"sd"} for names in missing]
    summaries = [{name: v for name, v in summary.items() if v.text} for summary in summaries]
    mark = decimal_mark_of((v.text for s in summaries for v in s.values()), cells.separator)
    mean_texts: dict[str, list[str]] = defaultdict(list)
    for summary in summaries:
        mean_texts[summary["mean"].algorithm] += [summary["mean"].text]
    parsed = [{name: _parse_number(v, mark, source) for name, v in s.items()} for s in summaries]
    roundings = {name: infer_rounding(texts, mark) for name, texts in mean_texts.items()}
    return [
        _build_sample(
            summary, statistics, missing_names, _rounding(summary["mean"], roundings, mark), source
        )
        for summary, statistics, missing_names in zip(summaries, parsed, missing, strict=True)
    ]


def _labelled_values(cells: Cells, source: ResultsSource) -> list[TableValue]:
    """Return every number in the table, with its labels."""
    return [
        value
        for block in split_into_blocks(cells, source)
        for value in values_in_block(block, source)
    ]


def _check_first_rows(cells: Cells, source: ResultsSource) -> None:
    """Raise `NoSummariesError` early if the first rows of a large table are not summaries.

    This avoids reading all of a table that holds individual runs. The study file's `only` filter is
    ignored here, since it may match none of these rows.
    """
    preview_length = max(
        _PREVIEW_CELLS // max((len(row.cells) for row in cells.rows[:10]), default=1), 10
    )
    if len(cells.rows) > 4 * preview_length:
        unfiltered = replace(source.fresh_copy(), keys=replace(source.keys, only=None))
        _labelled_values(cells._replace(rows=cells.rows[:preview_length]), unfiltered)


def _parse_number(value: TableValue, mark: str | None, source: ResultsSource) -> float:
    """Return the value as a float, given the decimal mark. Raise an error if it is invalid."""
    try:
        number = numbers.cell_to_float(value.text, mark)
    except ValueError as error:
        raise source.error(str(error), value.location.line) from None
    if value.statistic == "sd" and number < 0:
        raise source.error(
            f"found {format_input(value.text)} as a standard deviation", value.location.line
        )
    if value.statistic == "count" and not (1 <= number <= limits.TRIALS and number % 1 == 0):
        raise source.error(
            f"found {format_input(value.text)} as the number of runs", value.location.line
        )
    return number


def _rounding(mean: TableValue, by_algorithm: dict[str, Rounding], mark: str | None) -> Rounding:
    """Return how this mean was rounded when it was printed. `mark` is the decimal mark.

    Papers mix formats, as when one column has 0.398 and -10.1532, so the rounding is inferred from
    this mean's own digits. The rounding of all of the algorithm's means, from `by_algorithm`, is
    used instead if this mean has too few digits or is not finite, or if those means were not
    rounded.
    """
    of_algorithm, number = by_algorithm[mean.algorithm], numbers.cell_to_decimal(mean.text, mark)
    is_short = not number.is_finite() or len(number.as_tuple().digits) < _MIN_DIGITS
    is_unrounded = of_algorithm.likely == Rounding().likely and of_algorithm.at_worst.digits is None
    return of_algorithm if is_short or is_unrounded else infer_rounding([mean.text], mark)


def _build_sample(
    summary: dict[str, TableValue],
    statistics: dict[str, float],
    marked_as_missing: set[str],
    rounding: Rounding,
    source: ResultsSource,
) -> Sample:
    """Return the sample for one summary.

    `statistics` has the summary's numbers, parsed; "count" is removed from it. Raise an error if
    that number of runs contradicts the study file's `run_count`.
    """
    mean = summary["mean"]
    places = (value.location for value in (mean, *summary.values()))
    stated_count, printed_count = source.keys.run_count, statistics.pop("count", math.nan)
    if stated_count and printed_count != stated_count and not math.isnan(printed_count):
        raise source.error(
            f"found {printed_count:.0f} runs, but `run_count` is {stated_count}", mean.location.line
        )
    return source.make_sample(
        [statistics["mean"]],
        cells=tuple(dict.fromkeys(CellAddress(place.line, place.column) for place in places)),
        algorithm=mean.algorithm,
        problem=mean.problem,
        dimensions=mean.dimensions,
        holds=mean.holds,
        rounding=rounding,
        summary=PrintedSummary(
            statistics,
            stated_count if math.isnan(printed_count) else int(printed_count),
            frozenset(marked_as_missing),
        ),
    )


def select_result_values(values: list[TableValue], source: ResultsSource) -> list[TableValue]:
    """Return the numbers of one kind (`holds`): errors, objective values, or unspecified (None).

    Errors are preferred, unless the study file says `holds: values`, or sets no `holds` and only
    another kind has standard deviations. Other kinds are left out with a remark. If every mean has
    a kind, numbers without one, such as a plain "Std", are kept too. Counts of runs are always
    kept. Raise `NoSummariesError` if there are no means.
    """
    kinds_of_means = {value.holds for value in values if value.statistic == "mean"}
    if not kinds_of_means:
        raise NoSummariesError("found no means")
    preference: list[Holds | None] = ["errors", "values"]
    if source.keys.holds == "values":
        preference = ["values", None, "errors"]
    choices: list[Holds | None] = [kind for kind in (*preference, None) if kind in kinds_of_means]
    kinds_with_sd = {value.holds for value in values if value.statistic == "sd" and value.text}
    sd_fits_any_kind = None in kinds_with_sd and None not in kinds_of_means
    if not (source.keys.holds or sd_fits_any_kind):
        # Prefer the kind that has standard deviations, since a t-test needs them.
        choices.sort(key=lambda kind: kind not in kinds_with_sd)
    kind = choices[0]
    wanted = {kind} if None in kinds_of_means else {kind, None}
    if others := [v for v in values if v.holds not in wanted and v.statistic != "count"]:
        source.leave_out(
            (value.location.line for value in others),
            f"it has several kinds of result, and only those of {kind or 'results'} are taken",
        )
    return [value for value in values if value.holds in wanted or value.statistic == "count"]


def group_into_summaries(
    values: list[TableValue], source: ResultsSource
) -> list[dict[str, TableValue]]:
    """Return a dict of values by statistic for each algorithm, problem and number of dimensions.

    Groups without a mean are left out, with a message to the user. Raise an error if two values
    have the same labels, or if most groups lack a mean.
    """
    summaries, clash = _group_by_labels(values)
    titles = {value.location.title for value in values}
    # If only some values have a problem's name, that name was probably misread from a heading such
    # as "Mean (Penalized)". The real names may then be the titles of the blocks.
    some_lack_problem = len({bool(value.problem) for value in values}) > 1
    if len(titles) > 1 and (clash or some_lack_problem or any(map(source.is_an_algorithm, titles))):
        # The blocks' titles may give the algorithm or problem that the rows and columns lack.
        missing_roles = [
            r for r in ("algorithm", "problem") if not any(getattr(v, r) for v in values)
        ]
        missing_roles += ["problem"] if some_lack_problem else []
        if any(map(source.is_a_problem, titles)) and "algorithm" in missing_roles:
            missing_roles.remove("algorithm")
        if missing_roles:
            summaries, clash = _group_by_labels(
                [value.with_title_as(missing_roles[0]) for value in values]
            )
    if clash:
        raise _clash_error(*clash, values, source)
    without_mean = [v for s in summaries if "mean" not in s for v in s.values() if v.text]
    if lines := _line_numbers(without_mean):
        if sum("mean" in summary for summary in summaries) < len(summaries) / 2:
            raise NoSummariesError(
                f"most statistics have no mean (line {short_list(map(str, lines))})"
            )
        needs_warning = any(value.statistic != "count" for value in without_mean)
        reason = f"statistics without a mean are left out (line {short_list(map(str, lines))})"
        source.leave_out(lines, reason, needs_warning)
    return [summary for summary in summaries if "mean" in summary]


def _clash_error(
    first: TableValue, second: TableValue, values: list[TableValue], source: ResultsSource
) -> Exception:
    """Return the exception to raise for two of the table's `values` that have the same labels.

    If the two are in one row and name an algorithm, the error asks the user to rename a column.
    Otherwise it is a `NoSummariesError` if the table may hold individual runs and the study file
    sets no `columns`, or else an `UnclearError` that suggests study-file keys to tell the rows
    apart.
    """
    here, there = first.location, second.location
    if here.line == there.line and first.algorithm:
        both = f"{format_input(here.heading)} and {format_input(there.heading)}"
        return source.error(f"the columns {both} name the same statistic; rename one", here.line)
    reason = (
        f"found a second {second.statistic} for the same algorithm and problem as line {here.line}"
    )
    # One mean and one deviation, whose headings serve as patterns in the suggestions.
    examples = {value.statistic: value for value in values if value.statistic in ("mean", "sd")}
    # A column outside the statistics may tell the two rows apart, if they differ in it. One that
    # holds a measurement, such as a time, is considered only if it has few distinct values.
    differing = [
        name for name, cell in here.other_cells.items() if cell != there.other_cells.get(name)
    ]
    measurements = [name for name in differing if source.is_another_measure(str(name))]
    differing = [name for name in differing if name not in measurements]
    # Three or more "best" values with the same labels may be individual runs, each with its best
    # result and the mean of its last population.
    bests = [v for v in values if v.statistic == "best" and _labels(v) == _labels(first)]
    may_be_runs = len(bests) > 2 and not differing and all(v.statistic != "count" for v in values)
    if (may_be_runs or "sd" not in examples) and not source.keys.columns:
        return NoSummariesError(reason)
    differing += [name for name in measurements if _has_few_values(name, values)]
    # Build suggestions for the study file's `columns` and `only` keys.
    columns = dict(here.label_columns)
    for name, value in examples.items():
        pattern = value.location.heading
        if value.algorithm:
            pattern = pattern.replace(value.algorithm, "{algorithm}")
        if pattern and pattern not in columns.values():
            columns[name] = pattern
    # Suggest the first differing column as the problem, algorithm or dimensions, or as a filter.
    missing_roles = [role for role in ("problem", "algorithm") if not getattr(first, role)]
    is_integer = differing and here.other_cells[differing[0]].isdecimal()
    if is_integer and differing[0] not in measurements and not first.dimensions:
        missing_roles.append("dimensions")
    suggestions: list[SuggestedKeys] = [
        {"columns": {role: name} | columns} for name in differing[:1] for role in missing_roles
    ]
    if differing and "problem" in columns:
        suggestions.append({"columns": columns | {"problem": [columns["problem"], differing[0]]}})
    filterable = [n for n in differing[:1] if isinstance(n, str) and _has_few_values(n, values)]
    suggestions += [{"only": {name: here.other_cells[name]}} for name in filterable]
    return UnclearError(source.error(reason, there.line), *suggestions, {"columns": columns})


def _has_few_values(column: str | int, values: list[TableValue]) -> bool:
    """Return whether the column's cells often repeat, as settings do and measurements do not."""
    distinct = {value.location.other_cells.get(column) for value in values}
    return len(distinct) <= max(len(_line_numbers(values)) / 2, 2)


def _line_numbers(values: list[TableValue]) -> list[int]:
    """Return the sorted numbers of the lines that hold these values."""
    return sorted({value.location.line for value in values})


def _labels(value: TableValue) -> _Key:
    """Return the value's labels other than its statistic, normalised for comparison."""
    return normalise_label(value.algorithm), normalise_label(value.problem), value.dimensions


def _group_by_labels(
    values: list[TableValue],
) -> tuple[list[dict[str, TableValue]], tuple[TableValue, TableValue] | None]:
    """Return (summaries, None), or ([], the first two values that clash).

    A summary is a dict of values by statistic. Two values clash if they have the same labels,
    unless one is marked as missing or both give the same number of runs.
    """
    summaries: dict[_Key, dict[str, TableValue]] = defaultdict(dict)
    for value in values:
        summary = summaries[_labels(value)]
        first = summary.setdefault(value.statistic, value)
        if not (first.text and value.text):
            summary[value.statistic] = first if first.text else value
        elif first is not value and (value.statistic, value.text) != ("count", first.text):
            return [], (first, value)
    return list(summaries.values()), None

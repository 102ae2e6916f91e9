"""A table of means, with or without deviations, in any of the layouts that papers print.

Such layouts differ only in where a number's labels stand: above it, beside it, or in the title of
its block. So each number gets its labels (`figures.py`), and equal labels make one summary.
"""

import math
from collections import defaultdict
from dataclasses import replace

from swarmstudy.importing.formats.summaries.blocks import blocks_in, may_have_summaries
from swarmstudy.importing.formats.summaries.figures import Figure, figures_in
from swarmstudy.importing.formats.summaries.labels import NoSummariesError, printed_in
from swarmstudy.importing.ledger import CellAddress
from swarmstudy.importing.sample import Holds, PrintedSummary, Sample
from swarmstudy.importing.source import Source
from swarmstudy.importing.table import Addition, UnclearError
from swarmstudy.importing.table_finding import decimal_mark_of
from swarmstudy.tabular import numbers
from swarmstudy.tabular.file import Cells
from swarmstudy.tabular.rounding import Rounding, rounding_of
from swarmstudy.text import limits
from swarmstudy.text.labels import folded
from swarmstudy.text.wording import few, shown

NAME = "a table of summaries"

_CELLS_TO_JUDGE, _ROWS_TO_JUDGE = 5000, 40
_FEWEST_DIGITS = 3  # a shorter number may have lost zeros at its end
_Key = tuple[str, str, int | None]  # algorithm, problem and dimensions


def read_cells(cells: Cells, source: Source) -> list[Sample] | None:
    stated = source.keys.columns or {}
    if "mean" not in stated and (stated or not may_have_summaries(cells, source)):
        return None
    try:
        _check_start(cells, source)
        summaries = grouped(of_the_results(_figures(cells, source), source), source)
    except NoSummariesError as error:
        if stated:
            raise source.error(f"columns.mean: {error}") from None
        printed = (printed_in(cell) for row in cells.rows[:_ROWS_TO_JUDGE] for cell in row.cells)
        are_pairs = [bool(each.spread) for each in printed if each]
        if 2 * sum(are_pairs) > len(are_pairs):  # no other format has so many
            reason = "; ".join([str(error), *source.remarks])
            raise UnclearError(source.error(reason)) from None
        return None
    missing = [{name for name, f in each.items() if not f.text} for each in summaries]
    if any("sd" in each and each["sd"].place is each["mean"].place for each in summaries):
        missing = [names | {"sd"} for names in missing]  # a cell with one number is no slip
    summaries = [{name: f for name, f in each.items() if f.text} for each in summaries]
    mark = decimal_mark_of((f.text for each in summaries for f in each.values()), cells.separator)
    columns: dict[str, list[str]] = defaultdict(list)
    for summary in summaries:
        columns[summary["mean"].algorithm] += [summary["mean"].text]
    values = [{name: _number(f, mark, source) for name, f in each.items()} for each in summaries]
    roundings = {name: rounding_of(texts, mark) for name, texts in columns.items()}
    return [
        _sample(summary, found, marked, _rounding(summary["mean"], roundings, mark), source)
        for summary, found, marked in zip(summaries, values, missing, strict=True)
    ]


def _figures(cells: Cells, source: Source) -> list[Figure]:
    return [figure for block in blocks_in(cells, source) for figure in figures_in(block, source)]


def _check_start(cells: Cells, source: Source) -> None:
    """The first rows of a large table show much sooner than all of them that it holds runs."""
    rows = max(_CELLS_TO_JUDGE // max((len(row.cells) for row in cells.rows[:10]), default=1), 10)
    if len(cells.rows) > 4 * rows:
        unfiltered = replace(source.with_own_remarks(), keys=replace(source.keys, only=None))
        _figures(cells._replace(rows=cells.rows[:rows]), unfiltered)


def _number(figure: Figure, mark: str | None, source: Source) -> float:
    try:
        number = numbers.number(figure.text, mark)
    except ValueError as error:
        raise source.error(str(error), figure.place.line) from None
    if figure.statistic == "sd" and number < 0:
        raise source.error(f"found {shown(figure.text)} as a standard deviation", figure.place.line)
    if figure.statistic == "count" and not (1 <= number <= limits.TRIALS and number % 1 == 0):
        raise source.error(f"found {shown(figure.text)} as the number of runs", figure.place.line)
    return number


def _rounding(mean: Figure, by_algorithm: dict[str, Rounding], mark: str | None) -> Rounding:
    """Papers mix formats, as in 0.398 above -10.1532, so a mean goes by its own digits."""
    shared, number = by_algorithm[mean.algorithm], numbers.exact(mean.text, mark)
    is_short = not number.is_finite() or len(number.as_tuple().digits) < _FEWEST_DIGITS
    has_all_digits = shared.likely == Rounding().likely and shared.at_worst.digits is None
    return shared if is_short or has_all_digits else rounding_of([mean.text], mark)


def _sample(
    summary: dict[str, Figure],
    figures: dict[str, float],
    marked_as_missing: set[str],
    rounding: Rounding,
    source: Source,
) -> Sample:
    mean = summary["mean"]
    places = (figure.place for figure in (mean, *summary.values()))
    stated, printed = source.keys.run_count, figures.pop("count", math.nan)
    if stated and printed != stated and not math.isnan(printed):
        raise source.error(
            f"found {printed:.0f} runs, but `run_count` is {stated}", mean.place.line
        )
    return source.sample(
        [figures["mean"]],
        cells=tuple(dict.fromkeys(CellAddress(place.line, place.column) for place in places)),
        algorithm=mean.algorithm,
        problem=mean.problem,
        dimensions=mean.dimensions,
        holds=mean.holds,
        rounding=rounding,
        summary=PrintedSummary(
            figures, stated if math.isnan(printed) else int(printed), frozenset(marked_as_missing)
        ),
    )


def of_the_results(figures: list[Figure], source: Source) -> list[Figure]:
    """Keep either the errors or the values of a table with both. A bare "Std" goes with either."""
    kinds = {figure.holds for figure in figures if figure.statistic == "mean"}
    if not kinds:
        raise NoSummariesError("found no means")
    order: list[Holds | None] = ["errors", "values"]
    if source.keys.holds == "values":
        order = ["values", None, "errors"]
    choices: list[Holds | None] = [kind for kind in (*order, None) if kind in kinds]
    with_spread = {figure.holds for figure in figures if figure.statistic == "sd" and figure.text}
    if not (source.keys.holds or None in with_spread - kinds):  # a test needs the deviations
        choices.sort(key=lambda kind: kind not in with_spread)
    kind = choices[0]
    wanted = {kind} if None in kinds else {kind, None}
    if others := [f for f in figures if f.holds not in wanted and f.statistic != "count"]:
        source.leave_out(
            (figure.place.line for figure in others),
            f"it has figures of several kinds, and those of {kind or 'results'} are taken",
        )
    return [figure for figure in figures if figure.holds in wanted or figure.statistic == "count"]


def grouped(figures: list[Figure], source: Source) -> list[dict[str, Figure]]:
    """Each summary's figures, by statistic."""
    summaries, clash = _by_labels(figures)
    titles = {figure.place.title for figure in figures}
    # In one block, a heading may only sound like a problem, as "Mean (Penalized)" does.
    has_stray_problem = len({bool(figure.problem) for figure in figures}) > 1
    if len(titles) > 1 and (clash or has_stray_problem or any(map(source.is_an_algorithm, titles))):
        # The titles of the blocks may name what the rows and columns do not.
        lacking = [r for r in ("algorithm", "problem") if not any(getattr(f, r) for f in figures)]
        lacking += ["problem"] if has_stray_problem else []
        if any(map(source.is_a_problem, titles)) and "algorithm" in lacking:
            lacking.remove("algorithm")
        if lacking:
            summaries, clash = _by_labels([figure.with_title_as(lacking[0]) for figure in figures])
    if clash:
        raise _twice(*clash, figures, source)
    meanless = [f for each in summaries if "mean" not in each for f in each.values() if f.text]
    if lines := _lines(meanless):
        if sum("mean" in each for each in summaries) < len(summaries) / 2:
            raise NoSummariesError(f"most figures have no mean (line {few(map(str, lines))})")
        is_doubt = any(figure.statistic != "count" for figure in meanless)
        reason = f"figures without a mean are left out (line {few(map(str, lines))})"
        source.leave_out(lines, reason, is_doubt)
    return [each for each in summaries if "mean" in each]


def _twice(first: Figure, second: Figure, figures: list[Figure], source: Source) -> Exception:
    here, there = first.place, second.place
    if here.line == there.line and first.algorithm:
        both = f"{shown(here.heading)} and {shown(there.heading)}"
        return source.error(f"the columns {both} name the same figure; rename one", here.line)
    reason = f"found a second {second.statistic} for what line {here.line} has already"
    examples = {
        figure.statistic: figure for figure in figures if figure.statistic in ("mean", "sd")
    }
    differing = [name for name, cell in here.beside.items() if cell != there.beside.get(name)]
    measures = [name for name in differing if source.is_another_measure(str(name))]
    differing = [name for name in differing if name not in measures]
    # Runs look like this if each has the mean of its last population beside its best result.
    bests = [f for f in figures if f.statistic == "best" and _labels(f) == _labels(first)]
    may_be_runs = len(bests) > 2 and not differing and all(f.statistic != "count" for f in figures)
    if (may_be_runs or "sd" not in examples) and not source.keys.columns:
        return NoSummariesError(reason)
    differing += [name for name in measures if _has_few_values(name, figures)]
    stated = dict(here.keys)
    for name, figure in examples.items():
        pattern = figure.place.heading
        if figure.algorithm:
            pattern = pattern.replace(figure.algorithm, "{algorithm}")
        if pattern and pattern not in stated.values():
            stated[name] = pattern
    lacking = [role for role in ("problem", "algorithm") if not getattr(first, role)]
    is_a_count = differing and here.beside[differing[0]].isdecimal()
    if is_a_count and differing[0] not in measures and not first.dimensions:
        lacking.append("dimensions")
    additions: list[Addition] = [
        {"columns": {role: name} | stated} for name in differing[:1] for role in lacking
    ]
    if differing and "problem" in stated:
        additions.append({"columns": stated | {"problem": [stated["problem"], differing[0]]}})
    choosable = [n for n in differing[:1] if isinstance(n, str) and _has_few_values(n, figures)]
    additions += [{"only": {name: here.beside[name]}} for name in choosable]
    return UnclearError(source.error(reason, there.line), *additions, {"columns": stated})


def _has_few_values(column: str | int, figures: list[Figure]) -> bool:
    """Return whether the column is like a setting, and unlike a measure, which seldom repeats."""
    values = {figure.place.beside.get(column) for figure in figures}
    return len(values) <= max(len(_lines(figures)) / 2, 2)


def _lines(figures: list[Figure]) -> list[int]:
    return sorted({figure.place.line for figure in figures})


def _labels(figure: Figure) -> _Key:
    return folded(figure.algorithm), folded(figure.problem), figure.dimensions


def _by_labels(
    figures: list[Figure],
) -> tuple[list[dict[str, Figure]], tuple[Figure, Figure] | None]:
    """Group the figures by their labels, or else return the first two whose labels clash."""
    summaries: dict[_Key, dict[str, Figure]] = defaultdict(dict)
    for figure in figures:
        summary = summaries[_labels(figure)]
        first = summary.setdefault(figure.statistic, figure)
        if not (first.text and figure.text):
            summary[figure.statistic] = first if first.text else figure
        elif first is not figure and (figure.statistic, figure.text) != ("count", first.text):
            return [], (first, figure)
    return list(summaries.values()), None

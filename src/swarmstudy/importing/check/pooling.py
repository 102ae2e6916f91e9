"""Check that imported runs are pooled into one sample only if they belong together.

A sample is the runs of one algorithm on one problem. If a further column, such as a population size
of 30 or 50, sorts them into groups that differ, the user must choose a group or keep the groups
apart. Such a column is "regular" if its values recur about equally often, or in one block each, as
those of a planned setting do. A "caution" is a warning in the report.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from enum import Enum
from itertools import groupby

import numpy as np

from swarmstudy.importing import headings
from swarmstudy.importing.check.reading import TableReading
from swarmstudy.importing.patterns import in_natural_order
from swarmstudy.importing.sample import OtherColumn, Sample
from swarmstudy.importing.source import ResultsSource
from swarmstudy.importing.table import SuggestedKeys, UnclearError
from swarmstudy.importing.used_cells import CellAddress
from swarmstudy.study.runs import Floats
from swarmstudy.tabular.numbers import is_written_whole
from swarmstudy.text.spelling import parse_boolean
from swarmstudy.text.wording import MAX_NAMES, format_input, join_names

# Other code recognises the caution that groups were pooled by this ending.
POOLED_CAUTION_ENDING = "they are pooled"
# Equal sets of results count as copies, rather than chance, if they have this many distinct values.
MIN_VALUES_FOR_COPY = 3
# The p-values below which groups count as different: for a regular column, for one with a single
# run for each value (a sweep), and for any other.
_LEVEL_IF_REGULAR, _LEVEL_IF_SWEPT, _LEVEL_IF_IRREGULAR = 0.05, 0.01, 1e-3
_MAX_GROUPS = 10  # an irregular column with more distinct values is a measurement
_MAX_SIZE_RATIO = 1.2  # groups count as equally large up to this ratio, to allow for lost runs
# Words in headings of columns that say how a run ended, which is no reason to keep runs apart.
_OUTCOME_WORDS = {
    "reason",
    "status",
    "success",
    "solved",
    "converged",
    "exit",
    "outcome",
    "message",
}
# Words for where or when a run was made. That should not matter, so only a clear difference counts.
_CIRCUMSTANCE_WORDS = {
    "machine",
    "host",
    "worker",
    "node",
    "core",
    "thread",
    "batch",
    "date",
    "day",
}
_SETTING_WORDS = {"budget", "limit", "pop", "popsize", "population", "swarm", "particles", "agents"}
_BUDGET = re.compile("budget|eval|fes|iter|gen", re.IGNORECASE)  # a budget's heading

# One item for each sample (not each group): its runs' cells in the column under test, and the runs'
# results. Within a sample, the runs with equal cells form a group.
_GroupedRuns = list[tuple[list[str], Floats]]


class Objection(Enum):
    """A reason not to pool the groups. The value is its wording in the error message."""

    DIFFER = "whose results differ"
    COPIES = "which have the same results, as copies would"
    NAMES = "which seem to be algorithms or problems"
    UNEXPLAINED = "and nothing says what those are"
    SWEEP = "each with one result"
    WEAK = "weak"  # weak evidence, which causes only a caution; this text is not shown


def with_other_columns(reading: TableReading) -> list[Sample]:
    """Return the samples, each with `other_columns` set to its cells in the columns to check.

    The columns to check are the unused ones, and those that count evaluations or iterations.
    Samples that hold summary statistics instead of runs are returned unchanged.
    """
    if reading.samples[0].summary:
        return reading.samples
    count_columns = [
        column for column in reading.columns if column.role in ("evaluations", "iterations")
    ]
    has_run_column = reading.has_column_for("run")
    columns = dict.fromkeys(
        OtherColumn(column.heading, column.number, column in count_columns, has_run_column)
        for column in (*reading.unused_columns, *count_columns)
    )
    return [
        replace(
            sample,
            other_columns={
                column: [
                    reading.text(CellAddress(cell.line, column.number)) for cell in sample.cells
                ]
                for column in columns
            },
        )
        for sample in reading.samples
    ]


def check_runs_belong_together(samples: list[Sample], source: ResultsSource) -> None:
    """Raise UnclearError if another column sorts a sample's runs into groups that should not mix.

    Add a caution to `source` instead if the evidence is weak, or if the user has confirmed with the
    study file's key `runs` that each row (or column) is a run.
    """
    # For each column that forbids pooling: its distinct values, and the error message.
    splitting: dict[OtherColumn, tuple[list[str], str]] = {}
    for column in dict.fromkeys(other for sample in samples for other in sample.other_columns):
        by_sample = [
            (s.other_columns[column], s.results) for s in samples if column in s.other_columns
        ]
        by_sample = [(cells, results) for cells, results in by_sample if len(set(cells)) > 1]
        if by_sample and (objection := _find_objection(column, by_sample, source)):
            names = in_natural_order({cell for cells, _ in by_sample for cell in cells})
            finding = (
                f"{_describe_column(column)} sorts the runs into {join_names(names, MAX_NAMES)}"
            )
            if objection is Objection.WEAK or source.keys.runs:
                source.add_caution(f"{finding}; {POOLED_CAUTION_ENDING}")
            else:
                splitting[column] = names, f"{finding}, {objection.value}"
    if splitting:
        # Report the shortest heading that is not empty, such as budget rather than elapsed_budget.
        column = min(splitting, key=lambda other: len(other.heading) or 99)
        names, message = splitting[column]
        choices = _suggestions(column, names, list(splitting), samples, source)
        if column.number and not _BUDGET.search(column.heading):
            message += ". If it only tells how a run ended, add `runs: rows`"
        raise UnclearError(source.error(message), *choices)


def _describe_column(column: OtherColumn) -> str:
    """Return the column's name for a message.

    Column 0 is not a real one: it holds each run's file name, with "{run}" for the run number.
    """
    if not column.number:
        return "the rest of the files' names"
    return f"column {format_input(column.heading or column.number)}"


def _find_objection(
    column: OtherColumn, groups: _GroupedRuns, source: ResultsSource
) -> Objection | None:
    """Return the reason not to pool the groups that this column makes, or None."""
    words = set(headings.words_of(column.heading))
    cells = [sample_cells for sample_cells, _ in groups]
    if words & _OUTCOME_WORDS or headings.names_notes(column.heading):
        return None
    is_regular = all(map(_is_regular, cells))
    if is_regular and any(_has_duplicate_groups(*group) for group in groups):
        return Objection.COPIES
    if source.are_problems_or_algorithms({name for sample_cells in cells for name in sample_cells}):
        return Objection.NAMES
    # Counts of evaluations or iterations matter only if they may be budgets that were set.
    if column.is_count and not (
        all(map(_all_values_recur, cells)) and _count_may_be_budget(groups, source)
    ):
        return None
    if not words & _CIRCUMSTANCE_WORDS and is_regular:
        if _kruskal_p_value(groups) < _LEVEL_IF_REGULAR:
            return Objection.DIFFER
        # Pool groups with similar results only if the runs are numbered, or if the study file
        # gives the columns' roles.
        is_confirmed = column.has_run_column or source.keys.columns
        return Objection.WEAK if is_confirmed else Objection.UNEXPLAINED
    if not words & _CIRCUMSTANCE_WORDS and _is_a_sweep(
        groups, heading_names_setting=bool(words & _SETTING_WORDS)
    ):
        return Objection.SWEEP
    if _is_a_measurement(column, groups) or _kruskal_p_value(groups) >= _LEVEL_IF_IRREGULAR:
        return None
    # The values of a planned setting have the same frequencies in every sample. Those of an outcome
    # of the runs, such as the number of restarts, do not.
    is_planned = len(cells) > 1 and all(
        Counter(sample_cells) == Counter(cells[0]) for sample_cells in cells
    )
    is_a_setting = is_planned or column.is_count or words & (_SETTING_WORDS | _CIRCUMSTANCE_WORDS)
    return Objection.DIFFER if is_a_setting else Objection.WEAK


def _is_a_measurement(column: OtherColumn, groups: _GroupedRuns) -> bool:
    """Return whether an irregular column is an outcome of the runs, by its heading or values."""
    heading, names = column.heading, {name for cells, _ in groups for name in cells}
    is_a_limit = column.is_count or not {*_SETTING_WORDS, "max"}.isdisjoint(
        headings.words_of(heading)
    )
    return (
        headings.hints_at_results(heading)
        or (headings.names_another_measure(heading) and not is_a_limit)
        or all(isinstance(parse_boolean(name), bool) or name in ("0", "1") for name in names)
        or len(names) > _MAX_GROUPS
        # In some sample, there are fewer than two runs for each value.
        or any(2 * len(set(cells)) > len(cells) for cells, _ in groups)
        # Each value goes with a single result, so the column may only restate the result.
        or all(len({*zip(cells, values, strict=True)}) == len({*cells}) for cells, values in groups)
    )


def _all_values_recur(cells: list[str]) -> bool:
    """Return whether every value occurs more than once."""
    return min(Counter(cells).values()) > 1


def _count_may_be_budget(groups: _GroupedRuns, source: ResultsSource) -> bool:
    """Return whether a column of evaluations or iterations may hold budgets.

    It may if, in some sample, the runs with the lowest count have a median result no better than
    the others'. If they are better in every sample, they probably just stopped early on reaching a
    target.
    """
    for cells, results in groups:
        losses = -results if source.may_maximise else results
        is_lowest = np.array(cells) == in_natural_order(cells)[0]
        if np.median(losses[is_lowest]) >= np.median(losses[~is_lowest]):
            return True
    return False


def _has_duplicate_groups(cells: list[str], results: Floats) -> bool:
    """Return whether two groups have the same results in the same order, and not by chance.

    It may be chance if the groups have few distinct results, or if all results are whole numbers.
    """
    by_cell = defaultdict(list)
    for cell, result in zip(cells, results.tolist(), strict=True):
        by_cell[cell].append(result)
    varied_groups = [
        tuple(group) for group in by_cell.values() if len(set(group)) >= MIN_VALUES_FOR_COPY
    ]
    return len(set(varied_groups)) < len(varied_groups) and bool((results % 1).any())


def _is_a_sweep(groups: _GroupedRuns, heading_names_setting: bool) -> bool:
    """Return whether each sample has one run for each value of a setting.

    A column of run numbers or seeds looks like that too. So the heading must name a setting, or the
    results must depend on the value.
    """
    values, _ = groups[0]
    if len(set(values)) < len(values) or any(cells != values for cells, _ in groups):
        return False
    if heading_names_setting and all(map(is_written_whole, values)):
        return True
    if all(map(str.isdecimal, values)) and np.ptp(list(map(int, values))) < len(values):
        return False  # consecutive integers are run numbers
    # Rank the results within each sample where they vary, then test if ranks depend on the value.
    ranks = [np.unique(results, return_inverse=True)[1] for _, results in groups if np.ptp(results)]
    return (
        len(ranks) > 1
        and _kruskal_p_value([(values * len(ranks), np.concatenate(ranks))]) < _LEVEL_IF_SWEPT
    )


def _is_regular(values: Sequence[Hashable]) -> bool:
    """Return whether two or more values all recur: about equally often, or in one block each."""
    occurrences = Counter(values).values()
    in_blocks = sum(1 for _ in groupby(values)) == len(occurrences)
    is_balanced = max(occurrences) <= _MAX_SIZE_RATIO * min(occurrences)
    return len(occurrences) > 1 and min(occurrences) > 1 and (in_blocks or is_balanced)


def looks_like_setting(samples: list[Sample]) -> bool:
    """Return whether the supposed results are the same few recurring values in every sample.

    They are then probably the levels of a setting, such as 30, 30, 30, 50, 50, 50. The first sample
    must have at least three runs per value on average.
    """
    levels = [sample.results.tolist() for sample in samples]
    are_alike = len({frozenset(values) for values in levels}) == 1
    return are_alike and len(levels[0]) >= 3 * len(set(levels[0])) and all(map(_is_regular, levels))


def _kruskal_p_value(groups: _GroupedRuns) -> float:
    """Return the Kruskal-Wallis p-value for a difference between the groups within samples.

    It is the smaller of the p-value for the sum of all samples' statistics and the lowest
    Bonferroni-corrected p-value of a single sample. It is 1 if no sample's results vary.
    """
    from scipy import stats  # slow to import, and few files get this far

    statistics, degrees = [], []
    for cells, results in groups:
        results = np.nan_to_num(results, nan=np.inf)
        if np.unique(results).size > 1:
            labels = np.array(cells)
            parts = [results[labels == label] for label in np.unique(labels)]
            statistics.append(stats.kruskal(*parts).statistic)
            degrees.append(len(parts) - 1)
    if not statistics:
        return 1.0
    lowest_corrected = np.min(stats.chi2.sf(statistics, degrees)) * len(statistics)
    return float(min(stats.chi2.sf(sum(statistics), sum(degrees)), lowest_corrected))


def _suggestions(
    column: OtherColumn,
    names: list[str],
    splitting: list[OtherColumn],
    samples: list[Sample],
    source: ResultsSource,
) -> Iterator[SuggestedKeys]:
    """Yield suggested study-file keys that keep the groups apart, or that select one of them.

    `names` are the values in `column`, and `splitting` has all the columns that forbid pooling.
    """
    if not column.number:  # the groups come from file names, and `names` are patterns for those
        yield from ({"results": pattern} for pattern in reversed(names))
        return
    # Of two columns with identical cells, one is enough.
    by_cells = {
        tuple(cell for sample in samples for cell in sample.other_columns.get(other, ())): other
        for other in splitting
    }
    references = [other.heading or other.number for other in by_cells.values()]
    # Two suggestions: to add the columns to the problem's name, or to the algorithm's. There are
    # none unless the study file has the key `columns`.
    keep_apart = source.keys.suggest_label_columns(references)
    # Suggest the largest budget first.
    likeliest = names[::-1] if _BUDGET.search(column.heading) else names
    select_one = [{"only": {column.heading: name}} for name in likeliest[:2] if column.heading]
    if samples[0].problem:
        yield from select_one + keep_apart
    # No problem name has been found, so one of the columns may hold it and another the algorithm.
    # With several columns, selecting by just one is therefore never the only suggestion.
    elif len(references) == 1 or keep_apart:
        yield from keep_apart[:1] + select_one

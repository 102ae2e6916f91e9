"""Check that runs are pooled only if no other column sorts them into groups that differ."""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from enum import Enum
from itertools import groupby

import numpy as np

from swarmstudy.importing import headings
from swarmstudy.importing.check.reading import Reading
from swarmstudy.importing.ledger import CellAddress
from swarmstudy.importing.patterns import in_counting_order
from swarmstudy.importing.sample import OtherColumn, Sample
from swarmstudy.importing.source import Source
from swarmstudy.importing.table import Addition, UnclearError
from swarmstudy.study.runs import Floats
from swarmstudy.tabular.numbers import is_written_whole
from swarmstudy.text.spelling import as_truth
from swarmstudy.text.wording import FEW_NAMES, listed, shown

POOLED_ANYWAY = "they are pooled"  # ends a doubt. No entry that raises it is offered.
FEWEST_TO_BE_A_COPY = 3  # different values, which two sets of runs do not share by chance
# The p-values below which groups differ, by the pattern of the column's values.
_LEVEL_IF_REGULAR, _LEVEL_IF_SWEPT, _LEVEL_IF_IRREGULAR = 0.05, 0.01, 1e-3
_MOST_GROUPS = 10  # of a column whose pattern is irregular
_UNEVEN = 1.2  # the ratio of group sizes that a few lost runs may cause
# How a run ended is a consequence of its result, and cannot be a reason to keep it apart.
_OUTCOMES = {"reason", "status", "success", "solved", "converged", "exit", "outcome", "message"}
# Where and when it was made should not matter, so only a clear difference counts.
_CIRCUMSTANCES = {"machine", "host", "worker", "node", "core", "thread", "batch", "date", "day"}
_SETTINGS = {"budget", "limit", "pop", "popsize", "population", "swarm", "particles", "agents"}
_BUDGET = re.compile("budget|eval|fes|iter|gen", re.IGNORECASE)  # the largest is offered first

Groups = list[tuple[list[str], Floats]]  # for each sample, its runs' cells and results


class Objection(Enum):
    """A reason not to pool the groups, in the words of the message."""

    DIFFER = "whose results differ"
    COPIES = "which have the same results, as copies would"
    NAMES = "which seem to be algorithms or problems"
    UNEXPLAINED = "and nothing says what those are"
    SWEEP = "each with one result"
    WEAK = "weak"  # it gives only a caution


def with_other_columns(reading: Reading) -> list[Sample]:
    """Return the samples, each with the cells beside its runs that might tell them apart."""
    if reading.samples[0].summary:
        return reading.samples
    counts = [each for each in reading.columns if each.role in ("evaluations", "iterations")]
    has_run_column = reading.has_column_for("run")
    columns = dict.fromkeys(
        OtherColumn(column.heading, column.number, column in counts, has_run_column)
        for column in (*reading.unused_columns, *counts)
    )
    return [
        replace(
            sample,
            other_columns={
                column: [reading.text(CellAddress(at.line, column.number)) for at in sample.cells]
                for column in columns
            },
        )
        for sample in reading.samples
    ]


def check_runs_belong_together(samples: list[Sample], source: Source) -> None:
    """Refuse runs that some other column sorts into groups that differ."""
    splitting = []
    for column in dict.fromkeys(each for sample in samples for each in sample.other_columns):
        groups = [
            (s.other_columns[column], s.results) for s in samples if column in s.other_columns
        ]
        groups = [(cells, results) for cells, results in groups if len(set(cells)) > 1]
        if groups and (objection := _objection(column, groups, source)):
            names = in_counting_order({cell for cells, _ in groups for cell in cells})
            sorts = f"{_named(column)} sorts the runs into {listed(names, FEW_NAMES)}"
            if objection is Objection.WEAK or source.keys.runs:
                source.doubt(f"{sorts}; {POOLED_ANYWAY}")
            else:
                splitting.append((column, names, f"{sorts}, {objection.value}"))
    if splitting:
        # Of two columns that say the same, such as elapsed_budget and budget, show the plainer.
        column, names, message = min(splitting, key=lambda each: len(each[0].heading) or 99)
        choices = _choices(column, names, [each[0] for each in splitting], samples, source)
        if column.number and not _BUDGET.search(column.heading):
            message += ". If it only tells how a run ended, add `runs: rows`"
        raise UnclearError(source.error(message), *choices)


def _named(column: OtherColumn) -> str:
    if not column.number:
        return "the rest of the files' names"
    return f"column {shown(column.heading or column.number)}"


def _objection(column: OtherColumn, groups: Groups, source: Source) -> Objection | None:
    """Return the reason why the groups should not be pooled, if there is one."""
    words, cells = set(headings.words_of(column.heading)), [each for each, _ in groups]
    if words & _OUTCOMES or headings.names_notes(column.heading):
        return None
    is_regular = all(map(_is_regular, cells))
    if is_regular and any(_repeat_each_other(*group) for group in groups):
        return Objection.COPIES
    if source.are_familiar({name for each in cells for name in each}):
        return Objection.NAMES
    if column.is_count and not (all(map(_recur, cells)) and _more_is_no_worse(groups, source)):
        return None
    if not words & _CIRCUMSTANCES and is_regular:
        if _p_value(groups) < _LEVEL_IF_REGULAR:
            return Objection.DIFFER
        is_confirmed = column.has_run_column or source.keys.columns
        return Objection.WEAK if is_confirmed else Objection.UNEXPLAINED
    if not words & _CIRCUMSTANCES and _is_a_sweep(groups, is_named=bool(words & _SETTINGS)):
        return Objection.SWEEP
    if _is_a_measure(column, groups) or _p_value(groups) >= _LEVEL_IF_IRREGULAR:
        return None
    # An outcome, such as the number of restarts, has other frequencies in each sample.
    is_planned = len(cells) > 1 and all(Counter(each) == Counter(cells[0]) for each in cells)
    is_a_setting = is_planned or column.is_count or words & (_SETTINGS | _CIRCUMSTANCES)
    return Objection.DIFFER if is_a_setting else Objection.WEAK


def _is_a_measure(column: OtherColumn, groups: Groups) -> bool:
    """Return whether an irregular column measures the runs, by its heading or by its values."""
    heading, names = column.heading, {name for cells, _ in groups for name in cells}
    is_a_limit = column.is_count or not {*_SETTINGS, "max"}.isdisjoint(headings.words_of(heading))
    return (
        headings.hints_at_results(heading)
        or (headings.names_another_measure(heading) and not is_a_limit)
        or all(isinstance(as_truth(name), bool) or name in ("0", "1") for name in names)
        or len(names) > _MOST_GROUPS
        or any(2 * len(set(cells)) > len(cells) for cells, _ in groups)
        # It may only restate the result.
        or all(len({*zip(*group, strict=True)}) == len({*group[0]}) for group in groups)
    )


def _recur(cells: list[str]) -> bool:
    return min(Counter(cells).values()) > 1


def _more_is_no_worse(groups: Groups, source: Source) -> bool:
    """Return False if the runs with the lowest count are the best, as those that stop early are."""
    for cells, results in groups:
        losses = -results if source.may_maximise else results
        is_lowest = np.array(cells) == in_counting_order(cells)[0]
        if np.median(losses[is_lowest]) >= np.median(losses[~is_lowest]):
            return True
    return False


def _repeat_each_other(cells: list[str], results: Floats) -> bool:
    """Return whether two groups have the same real-valued results, in the same order."""
    by_cell = defaultdict(list)
    for cell, result in zip(cells, results.tolist(), strict=True):
        by_cell[cell].append(result)
    telling = [tuple(each) for each in by_cell.values() if len(set(each)) >= FEWEST_TO_BE_A_COPY]
    return len(set(telling)) < len(telling) and bool((results % 1).any())


def _is_a_sweep(groups: Groups, is_named: bool) -> bool:
    """Return whether each sample has one run for each value of a setting.

    Runs' numbers look like that too, so the heading must name a setting, or results must differ.
    """
    values = groups[0][0]
    if len(set(values)) < len(values) or any(cells != values for cells, _ in groups):
        return False
    if is_named and all(map(is_written_whole, values)):
        return True
    if all(map(str.isdecimal, values)) and np.ptp(list(map(int, values))) < len(values):
        return False  # they count up, as runs do
    ranks = [np.unique(results, return_inverse=True)[1] for _, results in groups if np.ptp(results)]
    return (
        len(ranks) > 1
        and _p_value([(values * len(ranks), np.concatenate(ranks))]) < _LEVEL_IF_SWEPT
    )


def _is_regular(values: Sequence[Hashable]) -> bool:
    """Return whether the values recur as a setting's do: equally often, or in one block each."""
    times = Counter(values).values()
    in_blocks = sum(1 for _ in groupby(values)) == len(times)
    is_balanced = max(times) <= _UNEVEN * min(times)
    return len(times) > 1 and min(times) > 1 and (in_blocks or is_balanced)


def is_a_factor(samples: list[Sample]) -> bool:
    """Return whether the results are the same few values in each sample, as a setting's are."""
    levels = [sample.results.tolist() for sample in samples]
    are_alike = len({frozenset(each) for each in levels}) == 1
    return are_alike and len(levels[0]) >= 3 * len(set(levels[0])) and all(map(_is_regular, levels))


def _p_value(groups: Groups) -> float:
    """Return that of Kruskal and Wallis's test, for all samples together or for the clearest."""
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
    clearest = np.min(stats.chi2.sf(statistics, degrees)) * len(statistics)
    return float(min(stats.chi2.sf(sum(statistics), sum(degrees)), clearest))


def _choices(
    column: OtherColumn,
    names: list[str],
    splitting: list[OtherColumn],
    samples: list[Sample],
    source: Source,
) -> Iterator[Addition]:
    """Yield keys that keep the groups apart, or that choose one of them."""
    if not column.number:
        yield from ({"results": pattern} for pattern in reversed(names))
        return
    # Of two columns that sort the runs in the same way, one is enough.
    by_cells = {
        tuple(cell for sample in samples for cell in sample.other_columns.get(each, ())): each
        for each in splitting
    }
    references = [each.heading or each.number for each in by_cells.values()]
    apart = source.keys.with_labels(references)
    likeliest = names[::-1] if _BUDGET.search(column.heading) else names
    chosen = [{"only": {column.heading: name}} for name in likeliest[:2] if column.heading]
    if samples[0].problem:
        yield from chosen + apart
    elif len(references) == 1 or apart:  # several may be the problem and the algorithm
        yield from apart[:1] + chosen

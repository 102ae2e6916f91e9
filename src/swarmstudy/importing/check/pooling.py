"""Check that the runs of a sample belong together: no setting splits them, and none is a copy."""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np

from swarmstudy.importing import headings
from swarmstudy.importing.check.reading import Reading
from swarmstudy.importing.headings import MOST_STATISTICS
from swarmstudy.importing.ledger import CellAddress
from swarmstudy.importing.patterns import in_counting_order
from swarmstudy.importing.progress import IN_ORDER, look_like_progress
from swarmstudy.importing.sample import OtherColumn, Sample
from swarmstudy.importing.source import Source
from swarmstudy.importing.table import Addition, UnclearError
from swarmstudy.study.runs import Floats
from swarmstudy.tabular.numbers import is_written_whole
from swarmstudy.text.spelling import as_truth
from swarmstudy.text.wording import FEW_NAMES, few, listed, shown

POOLED_ANYWAY = "they are pooled"  # ends a doubt. No entry that raises it is offered.
# The p-values below which groups differ: if their pattern shows a setting, and otherwise.
_LEVEL_IF_DESIGNED, _LEVEL_IF_SWEPT, _LEVEL = 0.05, 0.01, 1e-3
_MOST_GROUPS = 10  # of a column whose pattern is irregular
_UNEVEN = 1.2  # the ratio of group sizes that a few lost runs may cause
_FEWEST_VALUES = 3  # that two sets of runs, or two curves, do not share by chance
_MOST_RUNS_SORTED = 19  # that pass without a doubt: people do sort them from best to worst
_FEWEST_BY_CHANCE = 5  # values that do not recur or average out by chance
# How a run ended is a consequence of its result, and cannot be a reason to keep it apart.
_OUTCOMES = {"reason", "status", "success", "solved", "converged", "exit", "outcome", "message"}
# Where and when it was made should not matter, so only a clear difference counts.
_CIRCUMSTANCES = {"machine", "host", "worker", "node", "core", "thread", "batch", "date", "day"}
_SETTINGS = {"budget", "limit", "pop", "popsize", "population", "swarm", "particles", "agents"}
_BUDGET = re.compile("budget|eval|fes|iter|gen", re.IGNORECASE)  # the largest is offered first

Groups = list[tuple[list[str], Floats]]  # for each sample, its runs' cells and results


def with_other_columns(reading: Reading) -> list[Sample]:
    """Return the samples, each with the cells beside its runs that might tell them apart."""
    if reading.samples[0].summary:
        return reading.samples
    counts = [each for each in reading.columns if each.role in ("evaluations", "iterations")]
    has_run_column = any(column.role == "run" for column in reading.columns)
    columns = {
        OtherColumn(column.heading, column.number, column in counts, has_run_column): column.number
        for column in (*reading.unused_columns, *counts)
    }
    return [
        replace(
            sample,
            other_columns={
                column: [reading.text(CellAddress(cell.line, number)) for cell in sample.cells]
                for column, number in columns.items()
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
        if groups and (verdict := _verdict(column, groups, source)):
            names = in_counting_order({cell for cells, _ in groups for cell in cells})
            sorts = f"{_named(column)} sorts the runs into {listed(names, FEW_NAMES)}"
            if verdict == "doubtful" or source.keys.runs:
                source.doubt(f"{sorts}; {POOLED_ANYWAY}")
            else:
                splitting.append((column, names, f"{sorts}, {verdict}"))
    if splitting:
        # Of two columns that say the same, such as elapsed_budget and budget, show the plainer.
        column, names, message = min(splitting, key=lambda each: len(each[0].heading) or 99)
        choices = _choices(column, names, [each[0] for each in splitting], samples, source)
        if column.number and not _BUDGET.search(column.heading):
            message += ". If it only tells how a run ended, add `runs: rows`"
        raise UnclearError(source.error(message), *choices)


def check_runs_are_no_progress(reading: Reading) -> None:
    """Refuse runs of which each is better than the one before, unless they are labelled as runs."""
    source, samples = reading.source, reading.samples
    if samples[0].summary or any(column.role == "progress" for column in reading.columns):
        return
    labels = [
        [column.heading for column in reading.columns if column.role == "result"],
        *(map(reading.text, each.addresses) for each in reading.columns if each.role == "label"),
    ]
    are_labelled = (
        source.keys.runs
        or len(samples[0].cells) < samples[0].results.size  # a cell has a list of runs
        or any(column.role == "run" for column in reading.columns)
        or any(all(map(headings.names_a_run, each)) for each in labels)
    )
    results, has_errors = [sample.results for sample in samples], samples[0].holds == "errors"
    if look_like_progress(results, source.may_maximise and not has_errors):
        if not are_labelled:
            reason = (
                "each result is better than the one before, so these look like a run's progress, "
                "and not like independent runs"
            )
            raise UnclearError(source.error(reason))
        source.doubt(IN_ORDER)
    long_samples = [-each for each in results if each.size > _MOST_RUNS_SORTED]
    if not (are_labelled or has_errors) and look_like_progress(long_samples):
        source.doubt(
            "the results rise in order. If they are sorted runs, add `runs`; if they are "
            "progress, add `maximize: true`"
        )


def check_runs_are_there_once(reading: Reading) -> None:
    """Refuse runs without numbers that repeat each other, as after pasting rows twice."""
    if any(column.role == "run" for column in reading.columns):
        return
    for sample in reading.samples:
        if (start := _start_of_repeat(list(map(str, sample.results)))) is not None:
            message = "from here on, runs repeat those before them; delete the copies"
            raise reading.source.error(
                message, sample.cells[min(start, len(sample.cells) - 1)].line
            )


def _start_of_repeat(results: list[str]) -> int | None:
    """Return where the first result recurs, if results recur more regularly than ties do."""
    times = Counter(results)
    if len(times) < _FEWEST_VALUES or times[results[0]] == 1:
        return None
    start = results.index(results[0], 1)
    first, following = results[:start], results[start : 2 * start]
    is_long = len(set(first)) >= _FEWEST_BY_CHANCE
    is_block = first == following and (is_long or len(results) == 2 * start)
    is_uniform = len(times) >= _FEWEST_BY_CHANCE and len(set(times.values())) == 1
    return start if is_block or is_uniform else None


def check_no_run_is_a_mean(reading: Reading) -> None:
    """Refuse runs among the last of which is the mean of those before, whatever its label."""
    samples = [
        each for each in reading.samples if np.unique(each.results).size >= _FEWEST_BY_CHANCE
    ]
    # The fewer the samples, the likelier is a match by chance.
    tolerance = 0.02 if len(samples) > 2 else 1e-4
    for place in range(-1, -MOST_STATISTICS, -1) if samples else ():
        if all(_is_mean_of_earlier(sample.results, place, tolerance) for sample in samples):
            line, column = samples[0].cells[max(place, -len(samples[0].cells))]
            message = f"the number in column {column} is the mean of the runs before it"
            raise reading.source.error(f"{message}; label it 'Mean', or take it out", line)


def _is_mean_of_earlier(results: Floats, place: int, tolerance: float) -> bool:
    earlier = results[:place]
    if earlier.size < _FEWEST_BY_CHANCE or not (results % 1).any():
        return False
    with np.errstate(all="ignore"):
        typical_distance = np.median(np.abs(earlier - np.median(earlier)))
        return bool(abs(results[place] - earlier.mean()) < tolerance * typical_distance)


def _named(column: OtherColumn) -> str:
    if not column.number:
        return "the rest of the files' names"
    return f"column {shown(column.heading or column.number)}"


def _verdict(column: OtherColumn, groups: Groups, source: Source) -> str | None:
    """Return why the groups must not be pooled, or "doubtful", or None if they may be."""
    words, cells = set(headings.words_of(column.heading)), [each for each, _ in groups]
    names = {name for each in cells for name in each}
    if words & _OUTCOMES or headings.names_notes(column.heading):
        return None
    if any(_repeat_each_other(*group) for group in groups):
        return "which have the same results, as copies would"
    if source.are_familiar(names):
        return "which seem to be algorithms or problems"
    if column.is_count and not (all(map(_recur, cells)) and _more_is_no_worse(groups, source)):
        return None
    if is_designed(cells) and not words & _CIRCUMSTANCES:
        if _p_value(groups) < _LEVEL_IF_DESIGNED:
            return "whose results differ"
        is_confirmed = column.has_run_column or source.keys.columns
        return "doubtful" if is_confirmed else "and nothing says what those are"
    if _is_a_sweep(cells) and not words & _CIRCUMSTANCES:
        ranks = [
            np.unique(results, return_inverse=True)[1] for _, results in groups if np.ptp(results)
        ]
        together = [(cells[0] * len(ranks), np.concatenate([[], *ranks]))]
        is_named = words & _SETTINGS and all(map(is_written_whole, names))
        if is_named or _p_value(together) < _LEVEL_IF_SWEPT:
            return "each with one result"
    is_measured = headings.names_another_measure(column.heading) and not words & {*_SETTINGS, "max"}
    are_truths = all(isinstance(as_truth(name), bool) or name in ("0", "1") for name in names)
    if (
        (is_measured and not column.is_count)
        or are_truths
        or headings.hints_at_results(column.heading)
    ):
        return None
    if len(names) > _MOST_GROUPS or any(2 * len(set(each)) > len(each) for each in cells):
        return None
    restates_results = all(len({*zip(*each, strict=True)}) == len({*each[0]}) for each in groups)
    if restates_results or _p_value(groups) >= _LEVEL:
        return None
    # An outcome, such as the number of restarts, has other frequencies in each sample.
    is_planned = len(cells) > 1 and all(Counter(each) == Counter(cells[0]) for each in cells)
    is_a_setting = is_planned or column.is_count or words & (_SETTINGS | _CIRCUMSTANCES)
    return "whose results differ" if is_a_setting else "doubtful"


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
    telling = [tuple(each) for each in by_cell.values() if len(set(each)) >= _FEWEST_VALUES]
    return len(set(telling)) < len(telling) and bool((results % 1).any())


def _is_a_sweep(samples: list[list[str]]) -> bool:
    """Return whether each sample has one run for each of the same values, in the same order."""
    first = samples[0]
    return len(set(first)) == len(first) and all(cells == first for cells in samples)


def is_designed(samples: Sequence[Sequence[Hashable]]) -> bool:
    """Return whether values recur as settings do: equally often, or in one block each."""

    def is_regular(values: Sequence[Hashable]) -> bool:
        times = Counter(values)
        in_blocks = sum(1 for _ in groupby(values)) == len(times)
        return len(times) > 1 and min(times.values()) > 1 and (in_blocks or _is_balanced(values))

    return all(map(is_regular, samples))


def is_a_factor(samples: list[Sample]) -> bool:
    """Return whether the results are the same few values in each sample, as a setting's are."""
    levels = [sample.results.tolist() for sample in samples]
    are_alike = len({frozenset(each) for each in levels}) == 1
    return are_alike and len(levels[0]) >= 3 * len(set(levels[0])) and is_designed(levels)


def _is_balanced(values: Sequence[Hashable]) -> bool:
    times = Counter(values).values()
    return min(times) > 1 and max(times) <= _UNEVEN * min(times)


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


def copies_among(files: list[list[Sample]], source: Source) -> set[int]:
    """Return the indexes of the files that are copies, given each file's samples.

    Two runs may well end alike. So a file is a copy only if it shares several numbers with another
    that no third has, or if its name says so too, as "run1 (1)" does beside "run1".
    """
    by_content: dict[tuple[tuple[Hashable, ...], bytes], list[int]] = defaultdict(list)
    numbers = [np.concatenate(list(map(_numbers_of, samples))) for samples in files]
    for index in sorted(range(len(files)), key=lambda index: len(files[index][0].file)):
        labels: tuple[Hashable, ...] = tuple(
            (each.algorithm, each.problem, each.dimensions) for each in files[index]
        )
        by_content[labels, numbers[index].tobytes()].append(index)
    versions = Counter(labels for labels, _ in by_content)
    copies: set[int] = set()
    for (labels, _), same in (item for item in by_content.items() if len(item[1]) > 1):
        others = [
            numbers[each[0]]
            for key, each in by_content.items()
            if key[0] == labels and each is not same
        ]
        unshared = np.setdiff1d(numbers[same[0]], np.concatenate([[], *others]))
        # If all files are alike and have one run, the algorithm may be deterministic.
        may_differ = versions[labels] > 1 or files[same[0]][0].results.size > 1
        for place, index in enumerate(same[1:], 1):
            originals = (files[earlier][0].file for earlier in same[:place])
            is_named_so = any(_extends(files[index][0].file, name) for name in originals)
            if is_named_so or (may_differ and unshared.size >= _FEWEST_VALUES):
                copies.add(index)
    if copies:
        names = few(files[index][0].file for index in sorted(copies))
        source.doubt(f"these files only repeat others, and are left out as copies: {names}")
    return copies


def _numbers_of(sample: Sample) -> Floats:
    progress = [] if sample.curves is None else [sample.curves]
    return np.concatenate([each.ravel() for each in (sample.results, *progress, *sample.traces)])


def _extends(name: str, original: str) -> bool:
    """Return whether the name is the original's with more words, as a copy's is.

    A number that is added must follow another, since "run (2)" beside "run" may be a second run.
    """
    words, wanted = (re.findall(r"[0-9]+|[^\W\d_]+", each) for each in (name, original))
    is_marked = False
    for before, word in pairwise(["", *words]):
        if wanted and word == wanted[0]:
            del wanted[0]
        else:
            is_marked |= before.isdecimal() or not word.isdecimal()
    return is_marked and not wanted

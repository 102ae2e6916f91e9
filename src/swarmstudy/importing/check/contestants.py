"""Check that the contestants are those columns or rows whose numbers behave like results.

A name is weak evidence: RUN and FES are optimisers, and M is the number of objectives. So a name
must agree with the numbers under it. Where the two disagree, the entry's `only` has to decide.
"""

import re
from collections import Counter, defaultdict
from itertools import islice, takewhile

import numpy as np

from swarmstudy.importing import headings
from swarmstudy.importing.check.pooling import is_a_factor
from swarmstudy.importing.check.reading import Reading
from swarmstudy.importing.check.series import (
    Series,
    series_of_contestant,
    series_of_rows_left_out,
    series_of_unused_columns,
)
from swarmstudy.importing.formats.summaries.labels import label_in
from swarmstudy.importing.problem_names import OPTIMISERS_NAMED_LIKE_MEASURES
from swarmstudy.importing.sample import Sample
from swarmstudy.importing.source import Source
from swarmstudy.importing.table import Addition, UnclearError
from swarmstudy.tabular.numbers import is_written_whole
from swarmstudy.text.labels import find_label
from swarmstudy.text.wording import few, shown

_ROWS_TO_JUDGE = 200
_MOST_NUMBERED = 9  # variants of one algorithm, if each has a single run
_EXTREMES = ("best", "worst", "min", "max")


class DroppedContestantError(UnclearError):
    """A known optimiser was left out for its name. The table can be read again with it."""

    name: str


def non_contestants(reading: Reading) -> list[str]:
    """Return the names that were read as contestants, but are settings or other measures.

    Refuse the reading if it is in doubt whether something is a contestant.
    """
    source = reading.source
    _check_heading_is_no_name(reading)
    _check_names_are_no_runs(reading)
    taken = list(dict.fromkeys(sample.algorithm for sample in reading.samples))
    chosen = source.chosen("algorithm")
    if not chosen and find_label(source.label, taken):
        return []  # the entry takes that one alone
    measures = [name for name in taken if _is_measure_of_another(name, taken, source)]
    settings, doubtful = _unlike_results(reading, measures)
    left_out = [
        series
        for series in (*series_of_unused_columns(reading), *series_of_rows_left_out(reading))
        if series.name not in taken and _may_be_results(series)
    ]
    dropped = [series.name for series in left_out]
    if chosen:  # the entry has decided
        doubtful, dropped = [], list(filter(source.is_chosen, dropped))
    elif reading.algorithm_columns:
        doubtful += [
            name for name in taken if _is_named_like_a_measure(name) and name not in settings
        ]
    in_doubt = list(dict.fromkeys(doubtful + dropped))
    certain = [name for name in taken if name not in (*measures, *settings, *in_doubt)]
    likely = doubtful + [s.name for s in left_out if s.name.isupper() and s.varies_like_results]
    choices = _only(*(list(dict.fromkeys(certain + more)) for more in (likely, [], in_doubt)))
    if dropped:
        raise _may_be_algorithms(dropped, source, choices)
    if doubtful:
        reason = source.error(
            f"{shown(doubtful[0])} is constant, has only whole numbers or is named like a measure. "
            "So it may be a setting, a count or the optimum, and no algorithm"
        )
        raise UnclearError(reason, *choices)
    for name in settings if not chosen else ():
        source.doubt(
            f"{shown(name)} is constant or has only whole numbers, and is left out as a setting; "
            "if it is an algorithm, list all of those in `only: {algorithm: [...]}`"
        )
    if measures:
        source.remark(f"these are left out, as other measures: {few(map(shown, measures))}")
    return measures + settings


def _only(*selections: list[str]) -> list[Addition]:
    return [{"only": {"algorithm": names}} for names in selections if names]


# What was left out


def _may_be_results(series: Series) -> bool:
    """Return False if the numbers are what the name says, or are unlike the results."""
    if series.agrees_with_name or (series.is_constant_or_whole and not series.is_zero):
        return False
    # Most optimisers' names are acronyms, but TIME and NFE are none.
    is_acronym = series.name.isalpha() and series.name.isupper()
    if headings.is_always_a_measure(series.name):
        is_acronym = series.name in OPTIMISERS_NAMED_LIKE_MEASURES
    return is_acronym or (series.varies_like_results and not series.is_zero)


def _may_be_algorithms(names: list[str], source: Source, choices: list[Addition]) -> UnclearError:
    known = [name for name in names if name in OPTIMISERS_NAMED_LIKE_MEASURES]
    reason = source.error(f"{shown(names[0])} may be an algorithm, whose results would be left out")
    if not known:
        return UnclearError(reason, *choices)
    error = DroppedContestantError(reason, *choices)
    error.name = known[0]
    return error


def _check_heading_is_no_name(reading: Reading) -> None:
    """Refuse to take one column for the only results, if those beside it may be algorithms' too.

    They may if one has a familiar name, or if the column's own heading is a weak reason: an
    acronym such as COST among ordinary words, or a statistic such as Best.
    """
    source, has_runs = reading.source, not reading.samples[0].summary
    if source.keys.columns or reading.algorithm_columns:
        return
    names = []
    for column in reading.unused_columns:
        numbers = set(map(reading.number_text, islice(column.addresses, _ROWS_TO_JUDGE))) - {""}
        if numbers and has_runs and source.is_an_algorithm(column.heading):
            raise _may_be_algorithms([column.heading], source, [])
        name = label_in(column.heading).name
        if _may_name_an_algorithm(name) and len(numbers) > 1:
            names += [] if all(map(is_written_whole, numbers)) else [name]
    if not names or reading.has_column_for("algorithm"):
        return
    heading = next((each.heading for each in reading.columns if each.role == "result"), "")
    are_capitals = all(column.heading == column.heading.upper() for column in reading.columns)
    if (acronym := re.match(r"[A-Z]+(?![^\W_])", heading)) and not are_capitals:
        names = list(dict.fromkeys([*names, acronym[0]]))
        raise _may_be_algorithms(names, source, _only(names))
    if has_runs and headings.names_a_summary(heading) and len(names) > 1:
        raise _may_be_algorithms(names, source, [])


def _may_name_an_algorithm(heading: str) -> bool:
    """Return False for a heading in lower case, a coordinate such as X1, or a known measure."""
    is_a_measure = headings.hints_at_results(heading) or headings.names_another_measure(heading)
    return not (is_a_measure or re.fullmatch(r"([a-z].*|[A-Z]_?[0-9]*)?", heading))


# What was taken


def _check_names_are_no_runs(reading: Reading) -> None:
    """Refuse many contestants with one run each, whose names differ only in a last number."""
    single = [s for s in reading.samples if s.results.size == 1 and not s.summary]
    names = {sample.algorithm for sample in single if sample.algorithm[-1:].isdecimal()}
    stems = Counter(filter(None, (name.rstrip("0123456789") for name in names)))
    if max(stems.values(), default=0) > _MOST_NUMBERED and not reading.source.chosen("algorithm"):
        stem, times = stems.most_common(1)[0]
        reason = reading.source.error(
            f"found {times:,} algorithms with one run each, named {shown(stem)} and a number. If "
            "that numbers the runs, give it a column of its own"
        )
        raise UnclearError(reason)


def _is_named_like_a_measure(name: str) -> bool:
    """Return whether the name is like Accuracy or Num_Items."""
    words = headings.words_of(name)
    is_one_word = len(words) == 1 and not name.isupper() and name.isalpha()
    return headings.hints_at_results(name) if is_one_word else words[:1] in (["num"], ["number"])


def _is_measure_of_another(name: str, contestants: list[str], source: Source) -> bool:
    """Return whether the name is like rank_pso, beside a contestant pso."""
    measure, _, other = name.partition("_")
    return (
        other in contestants
        and headings.is_always_a_measure(measure)
        and not source.is_chosen(name)
    )


def _unlike_results(reading: Reading, ignored: list[str]) -> tuple[list[str], list[str]]:
    """Return the contestants that are constant or whole: the settings, and those in doubt."""
    source, by_name = reading.source, defaultdict(list)
    for sample in (sample for sample in reading.samples if sample.algorithm not in ignored):
        by_name[sample.algorithm].append(sample)
    # A column with the heading "Algorithm" says what its cells are, unless the table is turned.
    is_turned = bool(reading.samples[0].summary and reading.problem_columns)
    if len(by_name) < 2 or not (reading.algorithm_columns or is_turned):
        return [], []
    is_headed = is_turned and any(
        headings.role_of(column.heading) == "algorithm" for column in reading.columns
    )
    counts = [name for name, samples in by_name.items() if _has_whole_extremes(samples)]
    suspects = {
        name: series
        for name, samples in by_name.items()
        if not (source.is_chosen(name) or _has_deviations(samples))
        for series in series_of_contestant(reading, samples)
        if series.is_constant_or_whole
        or is_a_factor(samples)
        or (series.is_a_size and name == next(iter(by_name)))
    }
    before_results = list(takewhile(suspects.__contains__, by_name))
    settings: list[str] = []
    doubtful = [
        n for n in counts if 2 * len(counts) < len(by_name) and not source.is_an_algorithm(n)
    ]
    for name, series in suspects.items():
        is_constant = np.ptp(series.values) == 0 and len(by_name[name]) > 1
        is_like = series.is_zero or (series.varies_like_results and not is_constant)
        # A setting stands before the results, and is the same for all runs on a problem.
        is_fixed = all(np.ptp(sample.results) == 0 for sample in by_name[name])
        is_placed = name in before_results and len(by_name) - len(suspects) > 1
        if is_fixed and is_placed and not (is_like or source.is_an_algorithm(name)):
            settings.append(name)
        elif not (is_like and (is_headed or source.is_an_algorithm(name))):
            doubtful.append(name)
    return settings, doubtful


def _has_deviations(samples: list[Sample]) -> bool:
    """Return whether there are any. A setting repeated in the row of deviations has none."""
    figures = [sample.summary.figures for sample in samples if sample.summary]
    return any("sd" in each and (each["sd"] != each["mean"] or not each["sd"]) for each in figures)


def _has_whole_extremes(samples: list[Sample]) -> bool:
    """Return whether the summaries are of small counts, as their best and worst runs show."""
    figures = [sample.summary.figures for sample in samples if sample.summary]
    extremes = [each[name] for each in figures for name in _EXTREMES if name in each]
    return len(set(extremes)) > 2 and all(x % 1 == 0 and abs(x) < 100 for x in extremes)

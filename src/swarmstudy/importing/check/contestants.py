"""Check that the right columns or rows of an imported table were read as algorithms.

A name alone is weak evidence: RUN and FES look like a run number and a count of evaluations, but
are also optimisers. So each name's series (the numbers under it) is examined too. If doubt remains,
the user must list the algorithms with `only: {algorithm: [...]}` in the study file.

A setting is a parameter of the experiment, and a measure is a quantity such as run time. A sample
is one algorithm's results on one problem: its runs, or a summary (statistics such as their mean).
"""

import re
from collections import Counter, defaultdict
from itertools import islice, takewhile

import numpy as np

from swarmstudy.importing import headings
from swarmstudy.importing.check.pooling import looks_like_setting
from swarmstudy.importing.check.reading import TableReading
from swarmstudy.importing.check.series import (
    NamedSeries,
    series_of_algorithm,
    series_of_rows_left_out,
    series_of_unused_columns,
)
from swarmstudy.importing.formats.summaries.labels import parse_label
from swarmstudy.importing.problem_names import OPTIMISERS_NAMED_LIKE_MEASURES
from swarmstudy.importing.sample import Sample
from swarmstudy.importing.source import ResultsSource
from swarmstudy.importing.table import SuggestedKeys, UnclearError
from swarmstudy.tabular.numbers import is_written_whole
from swarmstudy.text.labels import find_label
from swarmstudy.text.wording import format_input, short_list

_MAX_ROWS_TO_INSPECT = 200
# More single-run algorithms than this, named like DE1, DE2 and so on, are probably numbered runs.
_MAX_VARIANTS = 9
_EXTREMES = ("best", "worst", "min", "max")


class DroppedAlgorithmError(UnclearError):
    """A known optimiser was left out because its name, such as RUN, looks like a measure.

    The caller can read the table again with `name` marked as an algorithm.
    """

    name: str


def find_non_algorithms(reading: TableReading) -> list[str]:
    """Return the names that were read as algorithms, but are settings or measures.

    Tell the user of them with a caution (a warning in the report) or a remark. Raise UnclearError
    if it is uncertain whether a name that was read, or left out, is an algorithm.
    """
    source = reading.source
    _check_single_result_column(reading)
    _check_names_are_not_runs(reading)
    read_names = list(dict.fromkeys(sample.algorithm for sample in reading.samples))
    listed_names = source.names_in_only("algorithm")
    if not listed_names and find_label(source.label, read_names):
        return []  # the label in the study file selects one algorithm; the others do not matter
    measures = [name for name in read_names if _is_measure_of_another(name, read_names, source)]
    settings, doubtful = _find_settings_and_doubtful(reading, measures)
    left_out = [
        series
        for series in (*series_of_unused_columns(reading), *series_of_rows_left_out(reading))
        if series.name not in read_names and _may_be_results(series)
    ]
    dropped = [series.name for series in left_out]
    if listed_names:  # `only` settles all doubts, unless a name that it lists was left out
        doubtful, dropped = [], list(filter(source.is_listed_algorithm, dropped))
    elif reading.algorithm_columns:
        doubtful += [
            name for name in read_names if _is_named_like_a_measure(name) and name not in settings
        ]
    in_doubt = list(dict.fromkeys(doubtful + dropped))
    certain = [name for name in read_names if name not in (*measures, *settings, *in_doubt)]
    # Suggest three lists of algorithms: `certain + likely`, `certain`, and `certain + in_doubt`.
    likely = doubtful + [s.name for s in left_out if s.name.isupper() and s.varies_like_results]
    choices = _only_suggestions(
        *(list(dict.fromkeys(certain + extra_names)) for extra_names in (likely, [], in_doubt))
    )
    if dropped:
        raise _dropped_names_error(dropped, source, choices)
    if doubtful:
        reason = source.error(
            f"{format_input(doubtful[0])} is constant, has only whole numbers or is named like a "
            "measure. So it may be a setting, a count or the optimum, and not an algorithm"
        )
        raise UnclearError(reason, *choices)
    for name in settings if not listed_names else ():
        source.add_caution(
            f"{format_input(name)} is constant or has only whole numbers, and is left out as a "
            "setting; if it is an algorithm, list all the algorithms in `only: {algorithm: [...]}`"
        )
    if measures:
        source.add_remark(
            f"these are left out, as other measures: {short_list(map(format_input, measures))}"
        )
    return measures + settings


def _only_suggestions(*selections: list[str]) -> list[SuggestedKeys]:
    """Return a suggested `only` filter for each list of algorithms that is not empty."""
    return [{"only": {"algorithm": names}} for names in selections if names]


# Checks on the columns and rows that were left out


def _may_be_results(series: NamedSeries) -> bool:
    """Return whether a series that was left out may be an algorithm's results.

    Return False if its numbers are what its name says (such as ranks), or are constant or whole
    without all being 0. Otherwise its name must be an acronym, or its numbers must resemble the
    algorithms' results and not all be 0.
    """
    if series.agrees_with_name or (series.is_constant_or_whole and not series.is_zero):
        return False
    # Most optimisers' names are acronyms, but so are those of measures such as NFE.
    is_named_like_optimiser = series.name.isalpha() and series.name.isupper()
    if headings.is_always_a_measure(series.name):
        is_named_like_optimiser = series.name in OPTIMISERS_NAMED_LIKE_MEASURES
    return is_named_like_optimiser or (series.varies_like_results and not series.is_zero)


def _dropped_names_error(
    names: list[str], source: ResultsSource, choices: list[SuggestedKeys]
) -> UnclearError:
    """Return the error for names that were left out, but may be algorithms.

    It is a DroppedAlgorithmError if one of them is a known optimiser that is named like a measure.
    """
    known_optimisers = [name for name in names if name in OPTIMISERS_NAMED_LIKE_MEASURES]
    reason = source.error(
        f"{format_input(names[0])} may be an algorithm, whose results would be left out"
    )
    if not known_optimisers:
        return UnclearError(reason, *choices)
    error = DroppedAlgorithmError(reason, *choices)
    error.name = known_optimisers[0]
    return error


def _check_single_result_column(reading: TableReading) -> None:
    """Raise UnclearError if one column was read as the results, but others may be algorithms.

    In a table of runs, an unused numeric column with a known algorithm's name is enough. Otherwise,
    the table must have no column of algorithm names, and some unused columns must have varied
    numbers, not all whole, under headings that could name algorithms. The result column's heading
    must then be doubtful too. Either it starts with an acronym (such as COST) in a header that is
    not all capitals, or it is a statistic (such as Best) in a table of runs with several such
    unused columns.
    """
    source, has_runs = reading.source, not reading.samples[0].summary
    if source.keys.columns or reading.algorithm_columns:
        return
    candidates = []
    for column in reading.unused_columns:
        first_cells = islice(column.addresses, _MAX_ROWS_TO_INSPECT)
        numbers = set(map(reading.number_text, first_cells)) - {""}
        if numbers and has_runs and source.is_an_algorithm(column.heading):
            raise _dropped_names_error([column.heading], source, [])
        name = parse_label(column.heading).name
        if _may_name_an_algorithm(name) and len(numbers) > 1:
            candidates += [] if all(map(is_written_whole, numbers)) else [name]
    if not candidates or reading.has_column_for("algorithm"):
        return
    heading = next((column.heading for column in reading.columns if column.role == "result"), "")
    is_all_capitals = all(column.heading == column.heading.upper() for column in reading.columns)
    if (acronym := re.match(r"[A-Z]+(?![^\W_])", heading)) and not is_all_capitals:
        candidates = list(dict.fromkeys([*candidates, acronym[0]]))
        raise _dropped_names_error(candidates, source, _only_suggestions(candidates))
    if has_runs and headings.names_a_summary(heading) and len(candidates) > 1:
        raise _dropped_names_error(candidates, source, [])


def _may_name_an_algorithm(heading: str) -> bool:
    """Return whether the heading could be an algorithm's name.

    It cannot if it is empty, starts in lower case, is like X or X1, or names a result or measure.
    """
    is_a_quantity = headings.hints_at_results(heading) or headings.names_another_measure(heading)
    return not (is_a_quantity or re.fullmatch(r"([a-z].*|[A-Z]_?[0-9]*)?", heading))


# Checks on the columns and rows that were read as algorithms


def _check_names_are_not_runs(reading: TableReading) -> None:
    """Raise UnclearError for many algorithms with one run each, named like DE1, DE2 and so on.

    The check is skipped if `only` lists the algorithms.
    """
    single_runs = [s for s in reading.samples if s.results.size == 1 and not s.summary]
    names = {sample.algorithm for sample in single_runs if sample.algorithm[-1:].isdecimal()}
    stems = Counter(filter(None, (name.rstrip("0123456789") for name in names)))
    if max(stems.values(), default=0) > _MAX_VARIANTS and not reading.source.names_in_only(
        "algorithm"
    ):
        stem, name_count = stems.most_common(1)[0]
        reason = reading.source.error(
            f"found {name_count:,} algorithms with one run each, named {format_input(stem)} and a "
            "number. If that is the run's number, give it a column of its own"
        )
        raise UnclearError(reason)


def _is_named_like_a_measure(name: str) -> bool:
    """Return whether the name is one word for a result (Accuracy), or a count (Num_Items)."""
    words = headings.words_of(name)
    is_one_word = len(words) == 1 and not name.isupper() and name.isalpha()
    return headings.hints_at_results(name) if is_one_word else words[:1] in (["num"], ["number"])


def _is_measure_of_another(name: str, algorithms: list[str], source: ResultsSource) -> bool:
    """Return whether the name is like rank_pso, where pso is in `algorithms`.

    A name that the user listed as an algorithm never counts.
    """
    measure, _, other = name.partition("_")
    return (
        other in algorithms
        and headings.is_always_a_measure(measure)
        and not source.is_listed_algorithm(name)
    )


def _find_settings_and_doubtful(
    reading: TableReading, ignored: list[str]
) -> tuple[list[str], list[str]]:
    """Return two lists of the supposed algorithms whose numbers do not look like results.

    The first has the names that are surely settings, and the second the doubtful ones. Numbers are
    suspect if they are constant, whole, or a few repeated values, or if they come first and look
    like problem sizes. Names in `ignored` are skipped.
    """
    source, by_name = reading.source, defaultdict(list)
    for sample in (sample for sample in reading.samples if sample.algorithm not in ignored):
        by_name[sample.algorithm].append(sample)
    # Check the names only if they are column headings, or if the table is transposed: it has
    # summaries and a column for each problem, so a row may be an algorithm or a setting.
    is_transposed = bool(reading.samples[0].summary and reading.problem_columns)
    if len(by_name) < 2 or not (reading.algorithm_columns or is_transposed):
        return [], []
    has_algorithm_heading = is_transposed and any(
        headings.role_of(column.heading) == "algorithm" for column in reading.columns
    )
    count_like_names = [name for name, samples in by_name.items() if _has_whole_extremes(samples)]
    suspects = {
        name: series
        for name, samples in by_name.items()
        if not (source.is_listed_algorithm(name) or _has_deviations(samples))
        for series in series_of_algorithm(reading, samples)
        if series.is_constant_or_whole
        or looks_like_setting(samples)
        or (series.looks_like_problem_size and name == next(iter(by_name)))
    }
    leading_suspects = list(takewhile(suspects.__contains__, by_name))
    settings: list[str] = []
    # Extremes that look like counts are suspect only if under half of the names have them.
    doubtful = [
        n
        for n in count_like_names
        if 2 * len(count_like_names) < len(by_name) and not source.is_an_algorithm(n)
    ]
    for name, series in suspects.items():
        is_constant = np.ptp(series.values) == 0 and len(by_name[name]) > 1
        is_like_results = series.is_zero or (series.varies_like_results and not is_constant)
        # A setting is the same for all runs on a problem, and comes before all the unsuspected
        # names, of which there must be at least two.
        is_fixed = all(np.ptp(sample.results) == 0 for sample in by_name[name])
        precedes_results = name in leading_suspects and len(by_name) - len(suspects) > 1
        if is_fixed and precedes_results and not (is_like_results or source.is_an_algorithm(name)):
            settings.append(name)
        elif not (is_like_results and (has_algorithm_heading or source.is_an_algorithm(name))):
            doubtful.append(name)
    return settings, doubtful


def _has_deviations(samples: list[Sample]) -> bool:
    """Return whether any sample is a summary with a genuine standard deviation.

    A deviation that equals a non-zero mean does not count, since it may be a setting that is
    repeated in the rows of means and of deviations.
    """
    statistics = [sample.summary.statistics for sample in samples if sample.summary]
    return any(
        "sd" in values and (values["sd"] != values["mean"] or not values["sd"])
        for values in statistics
    )


def _has_whole_extremes(samples: list[Sample]) -> bool:
    """Return whether the summaries' best and worst results are varied small integers."""
    statistics = [sample.summary.statistics for sample in samples if sample.summary]
    extremes = [values[name] for values in statistics for name in _EXTREMES if name in values]
    return len(set(extremes)) > 2 and all(x % 1 == 0 and abs(x) < 100 for x in extremes)

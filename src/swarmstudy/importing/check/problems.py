"""Check that each name that was read as a problem in an imported table really is one.

The name may instead be that of a setting (such as a population size), a measure (such as accuracy),
or a last row of totals. A sample is the runs of one algorithm on one problem. `only` and `columns`
are keys in the study file, with which the user says what to import and what each column holds.
"""

from collections import defaultdict

import numpy as np

from swarmstudy.importing import headings
from swarmstudy.importing.check.pooling import looks_like_setting
from swarmstudy.importing.check.reading import TableReading
from swarmstudy.importing.check.series import MIN_ROW_SHARE
from swarmstudy.importing.sample import Sample
from swarmstudy.importing.table import UnclearError
from swarmstudy.tabular.numbers import is_written_whole
from swarmstudy.text.wording import format_input

_MIN_PROBLEMS_IN_TOTAL = 3  # with fewer other problems, none is taken for a total
# The most characters in a setting that is not a whole number, as in 0.95. A column that repeats a
# longer fraction is taken to hold an optimum that all runs found.
_MAX_SETTING_LENGTH = 4


def check_columns_are_problems(reading: TableReading) -> None:
    """Raise UnclearError if a supposed problem's column looks like a setting or a measure.

    Well-known problems, and those that the study lists, are trusted. Nothing is checked if `only`
    names the problems, or if fewer than two columns have a non-numeric problem name as heading.
    """
    source = reading.source
    names = {column.heading for column in reading.problem_columns}
    by_name: dict[str, list[Sample]] = defaultdict(list)
    for sample in reading.samples:
        if sample.problem in names and not sample.problem.isdecimal():
            by_name[sample.problem].append(sample)
    if len(by_name) < 2 or source.names_in_only("problem"):
        return
    integer_columns = [
        name
        for name, samples in by_name.items()
        if all(is_written_whole(reading.number_text(cell)) for s in samples for cell in s.cells)
    ]
    # The columns are likely to be problems if the user set `columns` or one is a known problem.
    is_confirmed = source.keys.columns or any(map(source.is_a_problem, by_name))
    suspects = []
    for name in (name for name in by_name if not source.is_a_problem(name)):
        results = np.concatenate([sample.results for sample in by_name[name]])
        is_short = name in integer_columns or len(f"{results[0]:g}") <= _MAX_SETTING_LENGTH
        is_fixed_setting = results.size > 2 and results[0] > 0 and np.ptp(results) == 0 and is_short
        # Whole numbers next to columns of fractions suggest a setting or a count.
        is_unusually_integer = (
            name in integer_columns and len(integer_columns) < len(by_name) and not is_confirmed
        )
        is_a_measure = headings.hints_at_results(name) and not source.keys.columns
        if (
            is_fixed_setting
            or looks_like_setting(by_name[name])
            or is_unusually_integer
            or is_a_measure
        ):
            suspects.append(name)
    if suspects:
        others = [name for name in by_name if name not in suspects]
        # Next to a setting that varies, unfamiliar headings are unlikely to be problems.
        others_are_problems = len(others) > 1 and not any(map(looks_like_setting, by_name.values()))
        # Each choice is a list of problems to import, which is suggested to the user.
        choices = [others, list(by_name)] if others_are_problems and is_confirmed else []
        # If the columns are measures, one of them holds the results, so first suggest each alone.
        choices[:0] = [[name] for name in filter(headings.hints_at_results, suspects)]
        reason = (
            f"column {format_input(suspects[0])} looks like a setting or a measure, not a problem"
        )
        raise UnclearError(
            source.error(reason), *({"only": {"problem": choice}} for choice in choices)
        )


def find_total_row(reading: TableReading) -> list[str]:
    """Return [name] if the last problem is really the sum or mean of the others, or else [].

    If it is, add a remark for the user. A name is never taken for a total if it is a known
    problem's, has a digit, or is listed in `only`.
    """
    source, last = reading.source, reading.samples[-1].problem
    if (
        source.is_a_problem(last)
        or any(map(str.isdigit, last))
        or last in source.names_in_only("problem")
    ):
        return []
    samples_by_algorithm: dict[tuple[str, int | None], list[Sample]] = defaultdict(list)
    for sample in (sample for sample in reading.samples if sample.results.size == 1):
        samples_by_algorithm[sample.algorithm, sample.dimensions].append(sample)
    matches = [
        _matches_total(total, others)
        for *others, total in samples_by_algorithm.values()
        if total.problem == last and len(others) >= _MIN_PROBLEMS_IN_TOTAL and total.results[0]
    ]
    # The last value must be the sum for most algorithms, or the mean for most algorithms.
    if not matches or np.sum(matches, axis=0).max() < MIN_ROW_SHARE * len(samples_by_algorithm):
        return []
    source.add_remark(f"{format_input(last)} is left out, as the sum or mean of the other problems")
    return [last]


def _matches_total(total: Sample, others: list[Sample]) -> tuple[bool, bool]:
    """Return whether `total` equals the others' sum, and whether it equals their mean.

    Both comparisons allow for rounding.
    """
    results = np.concatenate([sample.results for sample in others])
    value = float(total.results[0])
    tolerance = sum(s.rounding.likely.max_error(s.results[0]) for s in (total, *others))
    tolerance += 1e-9 * abs(value)
    # If all results are similar, any of them is near the mean, so allow at most 2% of their range.
    mean_tolerance = min(2 * tolerance / results.size, 0.02 * np.ptp(results))
    return abs(value - results.sum()) <= tolerance, abs(value - results.mean()) <= mean_tolerance

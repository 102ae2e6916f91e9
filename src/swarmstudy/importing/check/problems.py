"""Check that what was taken for a problem is one, and is no setting, other measure or total."""

from collections import defaultdict

import numpy as np

from swarmstudy.importing import headings
from swarmstudy.importing.check.pooling import is_a_factor
from swarmstudy.importing.check.reading import Reading
from swarmstudy.importing.check.series import MOST_ROWS
from swarmstudy.importing.sample import Sample
from swarmstudy.importing.table import UnclearError
from swarmstudy.tabular.numbers import is_written_whole
from swarmstudy.text.wording import shown

_FEWEST_SUMMED = 3
_LONGEST_SETTING = 4  # characters, as in 0.95. A longer constant is an optimum that all runs found.


def check_columns_are_problems(reading: Reading) -> None:
    """Refuse a column that was taken for an unfamiliar problem, but looks like something else."""
    source = reading.source
    names = {column.heading for column in reading.problem_columns}
    by_name: dict[str, list[Sample]] = defaultdict(list)
    for sample in reading.samples:
        if sample.problem in names and not sample.problem.isdecimal():
            by_name[sample.problem].append(sample)
    if len(by_name) < 2 or source.chosen("problem"):
        return
    whole = [
        name
        for name, samples in by_name.items()
        if all(is_written_whole(reading.number_text(at)) for s in samples for at in s.cells)
    ]
    is_confirmed = source.keys.columns or any(map(source.is_a_problem, by_name))
    suspects = []
    for name in (name for name in by_name if not source.is_a_problem(name)):
        results = np.concatenate([sample.results for sample in by_name[name]])
        is_short = name in whole or len(f"{results[0]:g}") <= _LONGEST_SETTING
        is_constant = results.size > 2 and results[0] > 0 and np.ptp(results) == 0 and is_short
        is_odd = name in whole and len(whole) < len(by_name) and not is_confirmed
        is_a_measure = headings.hints_at_results(name) and not source.keys.columns
        if is_constant or is_a_factor(by_name[name]) or is_odd or is_a_measure:
            suspects.append(name)
    if suspects:
        others = [name for name in by_name if name not in suspects]
        # Beside a setting that varies, unfamiliar headings are hardly problems.
        are_problems = len(others) > 1 and not any(map(is_a_factor, by_name.values()))
        choices = [others, list(by_name)] if are_problems and is_confirmed else []
        # If the columns are measures, one of them has the results.
        choices[:0] = [[name] for name in filter(headings.hints_at_results, suspects)]
        reason = f"column {shown(suspects[0])} looks like a setting or a measure, not a problem"
        raise UnclearError(source.error(reason), *({"only": {"problem": c}} for c in choices))


def totals_among(reading: Reading) -> list[str]:
    """Return the last problem's name if its numbers are the sums or means of the others'."""
    source, last = reading.source, reading.samples[-1].problem
    if source.is_a_problem(last) or any(map(str.isdigit, last)) or last in source.chosen("problem"):
        return []
    columns: dict[tuple[str, int | None], list[Sample]] = defaultdict(list)
    for sample in (sample for sample in reading.samples if sample.results.size == 1):
        columns[sample.algorithm, sample.dimensions].append(sample)
    matches = [
        _matches_total(total, others)
        for *others, total in columns.values()
        if total.problem == last and len(others) >= _FEWEST_SUMMED and total.results[0]
    ]
    if not matches or np.sum(matches, axis=0).max() < MOST_ROWS * len(columns):
        return []
    source.remark(f"{shown(last)} is left out, as the sum or mean of the other problems")
    return [last]


def _matches_total(total: Sample, others: list[Sample]) -> tuple[bool, bool]:
    """Return whether the number is the others' sum, and whether their mean, but for rounding."""
    results = np.concatenate([sample.results for sample in others])
    value = float(total.results[0])
    slack = sum(s.rounding.likely.half_step(s.results[0]) for s in (total, *others))
    slack += 1e-9 * abs(value)
    # Problems of one size have similar results, so a mean must also be close for their spread.
    slack_of_mean = min(2 * slack / results.size, 0.02 * np.ptp(results))
    return abs(value - results.sum()) <= slack, abs(value - results.mean()) <= slack_of_mean

"""Warn in the report when results seem to come from an unofficial version of CEC 2019.

Many MATLAB papers share a "CEC 2019" benchmark that is not the official suite. Its F2 and F3 are so
easy that nearly every run ends at their minima, so results at those minima identify it.
"""

import re
from collections.abc import Iterator

import numpy as np

from swarmstudy.analysis.cautions import Caution, Evidence
from swarmstudy.study.contestant import Contestant
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import Runs
from swarmstudy.text.wording import MAX_NAMES, join_names

# Matches names for the second and third function, such as "F2", "cec03" or "function_3".
_F2_OR_F3 = re.compile(r"(?:f|function|cec|cec(?:20)?19)[\s_-]?0?([23])(?![0-9])", re.IGNORECASE)
# By the function's number: its number of dimensions, and its minimum in the unofficial version.
_DIMENSIONS, _MINIMA = {2: 16, 3: 18}, {2: 17.3429, 3: 12.7024}
# Results may differ from those minima by 1: some copies of the code add 1 to every value, and an
# error is the value minus the official optimum of 1.
_OFFSETS = (-1, 0, 1)
# How near to a minimum a result must be. This allows for rounding to four significant digits, but
# excludes 12.712, where a weak search on the official F3 may end.
_TOLERANCE = 0.005


def find(evidence: Evidence) -> Iterator[Caution]:
    """Yield one caution that names the algorithms whose results match the unofficial version."""
    study = evidence.study
    suspects = {
        study.names.algorithm(algorithm.label): matches
        for algorithm in study.algorithms
        if (matches := _suspicious_results(evidence, algorithm))
    }
    if suspects:
        first_matches = next(iter(suspects.values()))
        examples = join_names(f"{x:.6g} on F{n}" for n, x in sorted(first_matches.items()))
        yield Caution(
            f"The results of {join_names(suspects, MAX_NAMES)} seem to be of a widely copied "
            f'MATLAB version of "CEC 2019", whose functions are not the official ones '
            f"({examples}).",
            "Its F2 and F3 have their minima near 17.343 and 12.7024, its F7 can be negative, and "
            "the others differ too. Such results cannot be compared with official ones.",
        )


def _suspicious_results(evidence: Evidence, algorithm: Contestant) -> dict[int, float]:
    """Return the algorithm's results that point to the unofficial version, by function number.

    These are results at that version's minima of F2 and F3, and negative results on F7.
    """
    precise, coarse = {}, {}  # `coarse` is for results that equal a minimum rounded to one decimal
    for problem in evidence.study.problems:
        if algorithm.has_trials and problem.settings.built_in:
            continue  # swarmstudy ran the algorithm itself, on a built-in function
        number, runs = _function_number(problem), evidence.runs[algorithm.label, problem.label]
        for result in _typical_results(runs):
            minima = [_MINIMA[number] + offset for offset in _OFFSETS] if number else []
            is_precise = runs.rounding.likely.max_error(result) < 2 * _TOLERANCE
            if is_precise and any(abs(result - minimum) <= _TOLERANCE for minimum in minima):
                precise[number] = result
            elif any(abs(result - round(minimum, 1)) < 1e-9 for minimum in minima):
                coarse[number] = result
            elif problem.settings.function == "cec2019.f7" and result < 0:
                precise[7] = result
    # A coarse match, such as 12.7, may be chance, so it needs a second match of either kind.
    return coarse | precise if precise or len(coarse) == 2 else {}


def _function_number(problem: StudyProblem) -> int:
    """Return 2 or 3 if the problem may be meant as F2 or F3 of CEC 2019, and otherwise 0."""
    function = problem.settings.built_in
    if function and not function.name.startswith("cec2019."):
        return 0
    match = _F2_OR_F3.search(function.name if function else problem.label)
    # The number of dimensions is 0 if an imported file does not give it.
    fits = match and problem.settings.dimensions in (0, _DIMENSIONS[int(match[1])])
    return int(match[1]) if match and fits else 0


def _typical_results(runs: Runs) -> list[float]:
    """Return the best and median result, and for a published summary the mean too.

    The results are objective values if those are known, and otherwise errors (distances from the
    optimum). Non-finite results are omitted.
    """
    if summary := runs.summary:
        optimum = summary.optimum if runs.has_values and np.isfinite(summary.optimum) else 0.0
        results = [
            optimum + statistic for statistic in (summary.best, summary.median, summary.mean)
        ]
    else:
        finals = runs.best_value if runs.has_values else runs.error
        results = [finals.min(), np.median(finals)]
    return [float(result) for result in results if np.isfinite(result)]

"""Check that an imported summary table has the same statistics for every algorithm and problem.

A gap is a statistic, such as the standard deviation, that one sample (one algorithm on one problem)
lacks and others have. Below, `missing[algorithm][problem]` says whether there is a gap.
"""

from collections import defaultdict
from itertools import pairwise

from swarmstudy.importing.problem_names import problem_name
from swarmstudy.importing.sample import Sample
from swarmstudy.importing.source import ResultsSource
from swarmstudy.importing.table import UnclearError
from swarmstudy.text.wording import MAX_NAMES, join_names, short_list

# How messages refer to these statistics.
_STATISTIC_NAMES = {"sd": "deviation", "best": "best result", "worst": "worst result"}


def check_same_statistics(samples: list[Sample], source: ResultsSource) -> None:
    """Add cautions about the gaps to `source`, or raise UnclearError if rows seem misplaced."""
    summaries = {sample: sample.summary for sample in samples if sample.summary}
    for statistic in dict.fromkeys(name for each in summaries.values() for name in each.statistics):
        name = _STATISTIC_NAMES.get(statistic, statistic)
        missing: dict[str, dict[str, bool]] = defaultdict(dict)
        unmarked = set()  # the algorithms that have a gap not marked with NA
        for sample, summary in summaries.items():
            missing[sample.algorithm][str(problem_name(sample))] = (
                statistic not in summary.statistics
            )
            if statistic not in (*summary.statistics, *summary.marked_as_missing):
                unmarked.add(sample.algorithm)
        ever_present = {
            algorithm: gaps for algorithm, gaps in missing.items() if not all(gaps.values())
        }
        # Rows may be misplaced only if an algorithm has the statistic on some problems, and lacks
        # it on another without saying NA.
        if not unmarked.isdisjoint(ever_present):
            _check_gaps_are_irregular(ever_present, name, source)
        _report_gaps(missing, name, source)


def _report_gaps(
    missing: dict[str, dict[str, bool]], statistic: str, source: ResultsSource
) -> None:
    """Add one caution for each group of algorithms that lack the statistic on the same problems."""
    by_problems: dict[str, list[str]] = defaultdict(list)
    for algorithm, gaps in missing.items():
        if missing_problems := [problem for problem, is_missing in gaps.items() if is_missing]:
            by_problems[
                "any problem" if all(gaps.values()) else short_list(missing_problems)
            ].append(algorithm)
    for problems, algorithms in by_problems.items():
        whose = f" of {join_names(algorithms, MAX_NAMES)}" if any(algorithms) else ""
        source.add_caution(f"there is no {statistic}{whose} on {problems}")


def _check_gaps_are_irregular(
    missing: dict[str, dict[str, bool]], statistic: str, source: ResultsSource
) -> None:
    """Raise UnclearError if the gaps form a pattern that misplaced rows would cause.

    `missing` holds only the algorithms that have the statistic somewhere. The pattern is suspect if
    there are several and all have the same gaps, or if one has a gap on every second problem out of
    four or more.
    """
    patterns = [list(gaps.values()) for gaps in missing.values()]
    is_shared = len(patterns) > 1 and all(gaps == patterns[0] for gaps in patterns)
    alternates = any(len(gaps) >= 4 and all(a != b for a, b in pairwise(gaps)) for gaps in patterns)
    if not (is_shared or alternates):
        return
    missing_problems = dict.fromkeys(
        p for gaps in missing.values() for p, is_gap in gaps.items() if is_gap
    )
    complete_problems = [
        problem for problem in next(iter(missing.values())) if problem not in missing_problems
    ]
    first_pattern = patterns[0]
    # Suggest importing only the complete problems, unless all values may be shifted by one row.
    # The sign of that is a shared gap on the first or last problem, in gaps that do not alternate.
    may_be_shifted = is_shared and not alternates and (first_pattern[0] or first_pattern[-1])
    suggestions = [] if may_be_shifted else [{"only": {"problem": complete_problems}}]
    message = (
        f"the {statistic} is missing on {short_list(missing_problems)}, in a pattern that rows out "
        "of place would cause. Check that each value is in its problem's row, and write NA where "
        "a value is missing"
    )
    raise UnclearError(source.error(message), *suggestions)

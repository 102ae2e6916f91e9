"""Warn in the report about trials that raised an error, crashed or ran past the timeout.

Such trials are part of the results only if the study file sets `on_failure: worst`.
"""

from collections import Counter
from collections.abc import Iterator

from swarmstudy.analysis.cautions import Caution, Evidence
from swarmstudy.text.wording import format_count, format_tally, join_names

_CAUSES = {"exception": "raised an error", "crash": "crashed", "timeout": "ran past the timeout"}


def find(evidence: Evidence) -> Iterator[Caution]:
    """Yield one caution that counts the failed trials by algorithm and by cause, if any failed.

    This includes trials on `moved_problems`, the copies of problems with a shifted optimum.
    """
    study = evidence.study
    failures = [
        (study.names.algorithm(algorithm.label), trial.cause)
        for algorithm in study.algorithms_to_run
        for problem in study.problems + study.moved_problems
        for trial in evidence.runs[algorithm.label, problem.label].failed_trials
    ]
    if failures:
        names, causes = zip(*failures, strict=True)
        by_algorithm = (
            f"of {names[0]} failed" if len(set(names)) == 1 else f"failed ({format_tally(names)})"
        )
        by_cause = join_names(
            f"{n:,} {_CAUSES[cause]}" for cause, n in Counter(causes).most_common()
        )
        yield Caution(
            f"{format_count(len(failures), 'trial')} {by_algorithm}: {by_cause}. "
            "A failed trial ranks below every other run; tables/failures.csv lists them.",
            "So the results also tell which code fails least, whether the fault lies in the "
            "algorithm or in the function. Comparisons with a failed trial use the Mann-Whitney U "
            "test, and its pairs of runs decide the ranks. Statistics of value and error cover the "
            "finished runs only, and can flatter an algorithm that has few.",
        )

"""Trials that raised an error, crashed or ran past the timeout, under `on_failure: worst`."""

from collections import Counter
from collections.abc import Iterator

from swarmstudy.analysis.cautions import Caution, Evidence
from swarmstudy.text.wording import count, listed, tallied

_CAUSES = {"exception": "raised an error", "crash": "crashed", "timeout": "ran past the timeout"}


def find(evidence: Evidence) -> Iterator[Caution]:
    study = evidence.study
    failures = [
        (study.names.algorithm(algorithm.label), each.cause)
        for algorithm in study.algorithms_to_run
        for problem in study.problems + study.moved_problems
        for each in evidence.runs[algorithm.label, problem.label].failed_trials
    ]
    if failures:
        names, causes = zip(*failures, strict=True)
        whose = f"of {names[0]} failed" if len(set(names)) == 1 else f"failed ({tallied(names)})"
        how = listed(f"{n:,} {_CAUSES[cause]}" for cause, n in Counter(causes).most_common())
        yield Caution(
            f"{count(len(failures), 'trial')} {whose}: {how}. A failed trial ranks below "
            "every other run; tables/failures.csv lists them.",
            "So the results also tell which code fails least, whether the fault lies in the "
            "algorithm or in the function. Comparisons with a failed trial use the Mann-Whitney U "
            "test, and its pairs of runs decide the ranks. Statistics of value and error cover the "
            "finished runs only, and can flatter an algorithm that has few.",
        )

"""Warn in the report about comparisons that could not be tested.

An algorithm that has only a paper's summary statistics, and no runs, is compared by Welch's test.
There is no test if either algorithm lacks a statistic that Welch's test needs.
"""

from collections.abc import Iterator

from swarmstudy.analysis.cautions import Caution, Evidence
from swarmstudy.analysis.tables.comparisons import compared_pairs
from swarmstudy.text.wording import MAX_NAMES, join_names


def find(evidence: Evidence) -> Iterator[Caution]:
    """Yield a caution that names the untested pairs of algorithms and their problems, if any."""
    study = evidence.study
    tested = set(map(tuple, evidence.comparisons[["algorithm", "other", "problem"]].to_numpy()))
    untested = [
        (pair, problem.label)
        for pair in compared_pairs(study)
        for problem in study.problems
        if (*pair, problem.label) not in tested
    ]
    if untested:
        pairs = (" against ".join(map(study.names.algorithm, pair)) for pair, _ in untested)
        problems = evidence.problem_names(problem for _, problem in untested)
        yield Caution(
            f"There is no test of {join_names(pairs, MAX_NAMES)} on {problems}.",
            "To test against a summary, both sides need a finite mean, a standard deviation and "
            "the number of runs, which an entry can state as `run_count`.",
        )
